"""The phases of a solve: the priced root LP, the primal heuristics, and branch-and-cut on a core."""
