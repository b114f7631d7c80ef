"""The independent check of a network. It shares no code with separation, and needs no solver."""

from .failures import Survey
from .verdict import Verdict, check, check_positions, list_sites

__all__ = ["Survey", "Verdict", "check", "check_positions", "list_sites"]
