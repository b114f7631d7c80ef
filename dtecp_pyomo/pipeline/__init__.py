"""`solve` and its phases, in order."""
