"""SCIP: its adapter, the plug-ins that call the cut loop, its settings, and the translation from Pyomo."""

from .adapter import ScipAdapter

ADAPTER = ScipAdapter
