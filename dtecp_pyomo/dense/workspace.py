"""The memory that one thread's searches work in. Pages that they never reach cost nothing."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .kernel.backtracking import PROGRESS, Backtracking
from .kernel.branching import BranchingWeights, Pseudocosts
from .kernel.certificate import Certificate
from .kernel.cliques import CliqueLimits, CliqueSearch
from .kernel.cuts import CutLimits, CutSearch
from .kernel.dive import NODE, Dive, NodeEffort
from .kernel.f_partitions import HandleLimits, HandleSearch
from .kernel.graph import Pieces
from .kernel.link_sets import LinkSet
from .kernel.propagation import Domain
from .kernel.relaxation import Relaxation
from .kernel.rows import Rows
from .kernel.simplex import Basis
from .kernel.stack import Stack
from .kernel.tableau import LANES, METER, SHAPE, Tableau, Tolerances
from .layout import Layout
from .scope import tableau_height

EFFORT, BRANCHING = NodeEffort(), BranchingWeights()
CLIQUES, CUTS, HANDLES = CliqueLimits(), CutLimits(), HandleLimits()
LOOK_AHEAD = 6  # propagation looks ahead at a cut with at most so many free links
LARGEST_CLIQUE = 24  # that separation grows; lifting goes on from there
STACK_FRAMES = 200
STACK_CELLS = 2**24  # beside room for one tableau of full size
MOST_ROWS, MOST_ENTRIES = 50_000, 2**22  # found along one dive
_NUDGE = 0.002  # of a step of the costs, for all links together


def dive(layout: Layout, history: Pseudocosts) -> tuple[Dive, np.ndarray]:
    """The kernel's parts, and the frames of its stack as records."""
    sites, links, words = layout.sites, layout.links, len(layout.free)
    height, width = tableau_height(sites, links), -(-links // LANES) * LANES
    frames = np.zeros(STACK_FRAMES, _frame(height, width, words))
    at_work = {name: frames[name].view(np.recarray)[0] for name in ("node", "shape")}
    at_work |= {name: frames[name][0] for name in frames.dtype.fields or () if name not in at_work}

    domain = _domain(layout, at_work["free"], at_work["chosen"])
    entries = np.empty(MOST_ENTRIES, np.int32), np.empty(MOST_ENTRIES)
    rows = Rows(_ints(MOST_ROWS + 1), *entries, np.empty(MOST_ROWS), at_work["written"])
    costs, tolerances = _nudged_costs(layout)
    tableau = Tableau(
        cells=_aligned(height, width),
        **{name: at_work[name] for name in Tableau._fields if name in at_work},
        costs=costs,
        point=np.zeros(links),
        places=_ints(links),
        tolerances=tolerances,
        meter=_record(METER),
    )
    parts = Dive(
        node=at_work["node"],
        lp=Relaxation(layout.graph, domain, rows, tableau, _ints(words), _ints(links), _ints(1)),
        proof=Certificate(layout.graph, domain, rows, np.zeros(links)),
        basis=Basis(_ints(words), _ints(words), _ints(width)),
        known=layout.known,
        cliques=_clique_search(links, words),
        cuts=CutSearch(CUTS, np.zeros(sites), np.zeros(sites), _ints(words)),
        handles=HandleSearch(HANDLES, np.zeros(sites), np.zeros(sites), _ints(words)),
        pseudocosts=history,
        stack=Stack(
            frames=frames.view(np.int64).reshape(len(frames), -1),
            cells=np.empty(STACK_CELLS + tableau.cells.size),
            cell_ends=_ints(len(frames)),
            depth=_ints(1),
        ),
        effort=EFFORT,
    )
    return parts, frames


def pseudocosts(layout: Layout) -> Pseudocosts:
    rises, counts = np.zeros((2, layout.links + 1, 2))
    rises[-1], counts[-1] = 1e-6, 1  # so that no score is 0
    return Pseudocosts(BRANCHING, rises, counts)


def backtracking(layout: Layout) -> Backtracking:
    domain = _domain(layout, layout.free.copy(), layout.chosen.copy())
    depth = min(layout.links, 4 * layout.sites) + 1  # each link tried serves a site, a component or a bridge
    trail = _ints(2, depth, len(layout.free))
    return Backtracking(layout.graph, domain, trail[0], trail[1], _ints(depth), _record(PROGRESS))


def _frame(height: int, width: int, words: int) -> np.dtype:
    fields: list[Any] = [("node", NODE), ("shape", SHAPE), ("written", np.int64, (1,))]
    fields += [("free", np.int64, (words,)), ("chosen", np.int64, (words,))]
    fields += [("basic", np.int64, (height,)), ("nonbasic", np.int64, (width,))]
    fields += [(name, float, (height,)) for name in ("values", "lower", "upper", "norms")]
    return np.dtype([*fields, ("prices", float, (width,)), ("rests_on", float, (width,))])


def _domain(layout: Layout, free: LinkSet, chosen: LinkSet) -> Domain:
    sites, words = layout.graph.stars.shape
    pieces = Pieces(_ints(sites), _ints(sites), _ints(sites, words), _ints(sites, words), _ints(sites))
    return Domain(free, chosen, pieces, np.zeros(sites), _ints(LOOK_AHEAD))


def _clique_search(links: int, words: int) -> CliqueSearch:
    sizes = LARGEST_CLIQUE + 1
    return CliqueSearch(
        limits=CLIQUES,
        members=_ints(sizes),
        weights=np.zeros(sizes),
        candidates=_ints(sizes, links),
        cursors=_ints(sizes),
        ends=_ints(sizes),
        reserves=np.zeros(sizes),
        clique=_ints(words),
        common_rivals=_ints(words),
    )


def _nudged_costs(layout: Layout) -> tuple[Floats, Tolerances]:
    """Ties would make the simplex method stall, so it works on slightly different costs. No proof does."""
    costs = layout.graph.costs
    nudges = np.random.default_rng(0).random(len(costs)) * _NUDGE * layout.precision.step / len(costs)
    typical = float(np.sort(np.abs(costs[costs != 0]))[: layout.sites].max(initial=1))
    drift = 1e-8 * typical * layout.sites + float(nudges.sum())
    tolerances = Tolerances(noise=1e-11, pivot=1e-6, primal=1e-7, dual=1e-11 * typical, drift=drift)
    return costs + nudges, tolerances


def _aligned(height: int, width: int) -> Floats:
    """Lines start where the processor's cache lines do, and do not all compete for the same ones."""
    stride = width + LANES * (width // LANES % 2 == 0)
    memory = np.zeros(height * stride + LANES)
    start = -memory.ctypes.data % 64 // memory.itemsize
    return memory[start : start + height * stride].reshape(height, stride)


def _record(fields: np.dtype) -> Any:
    return np.zeros(1, fields).view(np.recarray)[0]


def _ints(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)
