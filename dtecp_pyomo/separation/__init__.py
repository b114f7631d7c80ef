"""The inequality families, independent of any solver."""

from .protocol import Inequality, Point, Separator

__all__ = ["Inequality", "Point", "Separator"]
