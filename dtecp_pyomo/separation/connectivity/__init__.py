"""The rows that define the problem: cuts and partitions that must hold after each failure."""
