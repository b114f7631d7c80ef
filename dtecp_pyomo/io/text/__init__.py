"""Bytes, encodings, labels and numbers: what every format is made of."""
