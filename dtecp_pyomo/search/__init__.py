"""What bounding, the heuristics and the pipeline share: the problem, and the state of its solve."""
