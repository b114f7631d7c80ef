"""The compiled searches. Importing any module here imports Numba, so ask `compiler.KERNEL` first.

    network    the candidate edges, their conflicts, and which are chosen
    ears       whether a move keeps the network two-edge-connected
    chains     the moves that make a network cheaper
    annealing  kicks that get the chains out of a local optimum
    tabu       the search for any network at all, where conflicts are dense

Nothing here allocates: `workspace` makes the arrays. Work is counted in steps of roughly equal time.
"""
