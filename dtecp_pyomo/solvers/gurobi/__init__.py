"""Gurobi: an adapter for each of Pyomo's two persistent interfaces, and the environment that they run in."""

from .adapter import FollowingGurobiAdapter, GurobiAdapter

ADAPTER = GurobiAdapter
FOLLOWING_ADAPTER = FollowingGurobiAdapter
