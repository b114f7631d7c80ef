"""Outcomes pickled in format version 1 look for `Failure` here."""

from ..batch.process import Failure

__all__ = ["Failure"]
