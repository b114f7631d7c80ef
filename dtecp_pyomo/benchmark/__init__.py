"""Batches of solves, and the benchmark."""
