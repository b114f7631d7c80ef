"""Rows and columns from any kind of file, with each column known by its role."""
