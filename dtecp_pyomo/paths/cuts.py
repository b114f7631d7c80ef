"""Cuts among the portals: after link failures, and after the failure of a site or a risk.

    f(δ(S)) ≥ k                     if the side S parts terminals that need k paths,
    f(δ(S)) − f(F ∩ δ(S)) ≥ 1       if it parts terminals that must stay joined when the streets F fail.

The second holds only once both ends of each street of F are portals.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..graph.algorithms import components
from ..graph.demands import NO_TERMINAL, demands_of
from ..graph.failures import Failure
from ..separation.connectivity.shrinking import Minor, Shrinking
from ..separation.protocol import MIN_VIOLATION, ZERO
from .master import Master, Row
from .streets import NOWHERE
from .town import Town


class Cuts:
    def __init__(self, town: Town) -> None:
        instance, streets = town.instance, town.streets
        self._instance, self._streets, self._demands = instance, streets, demands_of(instance)
        self._risks = [streets.holding(links) for links in self._demands.failures.risks]
        self._site_at = np.full(streets.junction_count + 1, NOWHERE)
        self._site_at[streets.junction_of] = np.arange(instance.node_count)
        self.terminal_sets_after = cache(self._terminal_sets_after)

    def light_cuts(
        self, master: Master, flows: Floats, needs: Ints, distances: Floats
    ) -> Iterator[tuple[Row, Mask]]:
        """The broken rows of link failures. `needs` has the number of paths that each portal asks for."""
        for need in set(needs.tolist()) - {0}:
            terminal_sets = np.where(needs >= need, self._streets.pieces[master.portals], NO_TERMINAL)
            for side in _light_sides(master, flows, terminal_sets, need, distances):
                yield Row(need), side

    def heavy_failures(self, loads: Floats) -> Iterator[tuple[Failure, Mask]]:
        """The sites and risks that take more than the link failures allow for, each with its streets."""
        streets, harmless = self._streets, self._demands.paths - 1 + MIN_VIOLATION
        if self._instance.requirement.site_failures:
            for junction in np.flatnonzero(streets.degrees(loads) > 2 * harmless).tolist():
                yield Failure(site=int(self._site_at[junction])), streets.touching([junction])
        for risk, failed in enumerate(self._risks):
            if loads[failed].sum() > harmless:
                yield Failure(risk=risk), np.bincount(failed, minlength=len(streets)) > 0

    def cuts_after(
        self, failure: Failure, failed: Ints, master: Master, working: Floats, distances: Floats
    ) -> Iterator[tuple[Row, Mask]]:
        """The rows that the flows of the `working` paths break."""
        terminal_sets = self.terminal_sets_after(failure)[master.portals]
        tails, heads = (
            master.place_of[self._streets.tails[failed]],
            master.place_of[self._streets.heads[failed]],
        )
        for side in _light_sides(master, working, terminal_sets, 1, distances):
            crossing = failed[side[tails] != side[heads]]
            yield Row(1, crossing, -np.ones(len(crossing))), side

    def _terminal_sets_after(self, failure: Failure) -> Ints:
        streets, demands = self._streets, self._demands
        counts, pieces = streets.terminal_sets != NO_TERMINAL, streets.pieces
        of_sites = demands.terminal_sets_after(failure)
        changed = of_sites != demands.terminal_sets_after(Failure())
        if failure.site >= 0:
            counts[streets.junction_of[failure.site]] = changed[failure.site] = False
        if changed.any():  # not even all usable links survive this failure, so less is asked
            failed = demands.failures.links(failure)
            hit = streets.holding(failed)
            for piece in np.unique(pieces[streets.tails[hit]]).tolist():
                counts &= (pieces != piece) | self._leads_to(of_sites != NO_TERMINAL, piece, failed)
            working = np.delete(np.arange(len(streets)), hit)
            pieces = components(streets.junction_count, streets.tails[working], streets.heads[working])
        return np.where(counts, pieces, NO_TERMINAL).astype(np.int32)

    def _leads_to(self, sites: Mask, piece: int, failed: Ints) -> Mask:
        """The junctions that reach one of these sites without the piece. A forced link's end may not."""
        streets, instance = self._streets, self._instance
        outside = instance.usable & ~streets.spread(streets.pieces[streets.tails] == piece).astype(bool)
        outside[failed] = False
        parts = components(instance.node_count, instance.tails[outside], instance.heads[outside])
        leads = np.zeros(streets.junction_count + 1, dtype=bool)  # the last stands for NOWHERE
        leads[streets.junction_of[np.isin(parts, parts[sites])]] = True
        return leads[:-1]


def _light_sides(
    master: Master, flows: Floats, terminal_sets: Ints, need: int, distances: Floats
) -> Iterator[Mask]:
    is_terminal = terminal_sets != NO_TERMINAL
    if not is_terminal.any():
        return
    # No path joins two terminal sets. Tied together at one terminal each, they are one with the same cuts.
    first, *others = np.flatnonzero(is_terminal)[np.unique(terminal_sets[is_terminal], return_index=True)[1]]
    used = np.flatnonzero((flows > ZERO) & (master.ends[:, 0] != master.ends[:, 1]))
    ends = np.vstack([master.ends[used], *([first, other] for other in others)])
    weights, size = np.append(flows[used], [need] * len(others)), len(master.portals)
    graph = Minor(size, np.arange(size), ends[:, 0], ends[:, 1], weights)
    # A portal that no path reaches may lie on either side. On its neighbour's, a detour to it gains least.
    settled = np.flatnonzero(is_terminal | (graph.degrees > 0))
    like = settled[distances[:, settled].argmin(axis=1)]
    like[settled] = settled
    anchors = None if is_terminal[settled].all() else is_terminal
    for side in Shrinking(graph, need, anchors).light_sides(np.where(is_terminal, 0, NO_TERMINAL)):
        yield side[like]
