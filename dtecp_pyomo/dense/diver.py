"""Drives the kernel through one subtree at a time, and takes the nodes that it leaves open out of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints
from . import workspace
from .kernel.branching import Pseudocosts
from .kernel.dive import NODE, WAITING, advance
from .kernel.link_sets import NONE, LinkSet
from .kernel.rows import Rows
from .layout import Layout, as_rows, members
from .scope import SLICE


@dataclass(frozen=True, eq=False)
class Subtree:
    """A waiting node without its tableau, but with the basis to rebuild that from."""

    bound: float
    node: np.ndarray  # one record of type NODE, with the branch that is still to be applied
    free: LinkSet
    chosen: LinkSet
    basic_links: Ints
    binding: Rows

    @classmethod
    def root_of(cls, layout: Layout) -> Subtree:
        node = np.zeros(1, NODE)
        node["stage"], node["link"], node["bound"] = WAITING, NONE, -math.inf
        no_rows = as_rows(sparse.csr_array((0, layout.links)), np.empty(0))
        return cls(-math.inf, node, layout.free, layout.chosen, NO_INTS, no_rows)

    @property
    def bytes(self) -> int:
        arrays = self.node, self.free, self.chosen, self.basic_links, *self.binding
        return sum(array.nbytes + 128 for array in arrays)


class Diver:
    def __init__(self, layout: Layout, pseudocosts: Pseudocosts) -> None:
        self._dive, self._frames = workspace.dive(layout, pseudocosts)
        self.meter, self._last_node = self._dive.lp.tableau.meter, 0

    def start(self, subtree: Subtree, nodes: int) -> None:
        """After so many nodes, `advance` hands back what is left."""
        lp, binding = self._dive.lp, subtree.binding
        self._last_node, self._dive.stack.depth[0] = self.meter.nodes + nodes, 0
        self._frames["node"][:1] = subtree.node
        self._dive.node.has_tableau = False
        lp.domain.free[:], lp.domain.chosen[:] = subtree.free, subtree.chosen
        for target, source in zip(lp.rows, binding, strict=True):
            target[: len(source)] = source
        height, width = len(subtree.basic_links), len(binding.sides)
        lp.tableau.shape.height, lp.tableau.shape.width = height, width
        lp.tableau.basic[:height], lp.tableau.nonbasic[:width] = subtree.basic_links, ~np.arange(width)

    def advance(self, cutoff: float) -> int:
        """Search for one slice, and say why it has ended."""
        return advance(self._dive, float(cutoff), int(self.meter.steps + SLICE), int(self._last_node))

    def wind_up(self) -> None:
        """Hand back after the node at work."""
        self._last_node = 0

    def bound(self) -> float:
        """That of all that is left of the subtree."""
        return float(self._open_frames()["node"]["bound"].min())

    def network(self) -> Ints:
        return members(self._dive.lp.support)

    def point(self) -> Floats:
        """That of a recent node."""
        return np.nan_to_num(self._dive.lp.tableau.point).clip(0, 1)

    def open_subtrees(self) -> list[Subtree]:
        """Once the dive is handing back."""
        frames = self._open_frames()
        return [self._subtree(frames[depth : depth + 1]) for depth in range(len(frames))]

    def _open_frames(self) -> np.ndarray:
        return self._frames[: self._dive.stack.depth[0] + 1]

    def _subtree(self, frames: np.ndarray) -> Subtree:
        frame, node = frames[0], frames["node"].copy()
        basic = frame["basic"][: frame["shape"]["height"]]
        nonbasic = frame["nonbasic"][: frame["shape"]["width"]]
        binding = _picked(self._dive.lp.rows, ~nonbasic[nonbasic < 0])
        domain = frame["free"].copy(), frame["chosen"].copy()
        return Subtree(float(node["bound"][0]), node, *domain, basic[basic >= 0], binding)


def _picked(rows: Rows, picked: Ints) -> Rows:
    lengths = rows.starts[picked + 1] - rows.starts[picked]
    starts = np.concatenate([[0], lengths.cumsum()])
    entries = np.arange(starts[-1]) + np.repeat(rows.starts[picked] - starts[:-1], lengths)
    return Rows(
        starts, rows.links[entries], rows.weights[entries], rows.sides[picked], np.array([len(picked)])
    )
