"""The compiled searches. Importing any module here imports Numba, so ask `compiler.KERNEL` first.

    link_sets     sets of links, one bit for each
    graph         the core, and the pieces that some of its links join
    propagation   what follows from the links that are chosen and excluded
    backtracking  the search for any network at all, by propagation alone
    rows          the inequalities of the LP, as they were found
    tableau       the same LP, solved for its basic variables
    simplex       the dual simplex method
    certificate   the bounds that close nodes and fix links, which do not trust the tableau
    relaxation    what the separators share, and the rows that were known before
    cliques       separates conflicts
    cuts          separates connectivity
    f_partitions  separates parity
    branching     which link to branch on
    stack         the nodes that wait
    dive          the depth-first branch-and-cut that joins these parts

Nothing here allocates: `workspace` makes the arrays. Work is counted in steps of roughly a nanosecond.
"""
