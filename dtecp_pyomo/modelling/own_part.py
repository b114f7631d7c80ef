"""The part of a linear model that has the user's own variables y, as arrays.

It asks for `links @ x + terms @ y ≥ rhs`, and adds `costs @ y` to the objective. A model often has such a
row for each link, as in x[e] ≤ y. Once the bounds of y have taken in what the rows imply, the row of a link
that is left out always holds, so an LP or a core needs only the rows of its own links.

See "Own variables" in docs/algorithm.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask, marked
from ..graph.demands import site_demands
from ..instance import Instance
from ..separation import Inequality
from ..separation.tolerance import CLEAR_MARGIN, CONTINUOUS_MISS, NEGLIGIBLE, ROUNDING

_UNRESOLVED = 1e-8  # of the largest coefficient; with smaller ones, presolve can drop valid networks
_HUGE_VALUE, _SCALED_VALUE = 1e4, 1e3  # a variable that can be larger than the first is scaled to the second
_TIGHTENING_PASSES = 3  # a bound reaches so far along a chain of sums


@dataclass(frozen=True)
class OwnPart:
    costs: Floats
    lower: Floats
    upper: Floats
    integral: Mask
    links: sparse.csr_array  # with a column for each link of the instance
    terms: sparse.csr_array
    rhs: Floats
    origins: Ints  # ascending; the two rows that make up an equation have the same
    written: OwnPart | None = None  # what this was derived from, which has the last word
    is_open: bool = False  # separators may add rows, so no variable is known to be free of them

    @cached_property
    def least_cost(self) -> float:
        """Of any values within the bounds."""
        return float(self.least_terms(self.costs).sum())

    def least_terms(self, weights: Floats) -> Floats:
        """The least that each variable times its weight can be."""
        return -_most(-weights, self.lower, self.upper)

    @cached_property
    def in_play(self) -> Mask:
        """The variables that are left to decide. Each of the others has its value in `resting`."""
        in_rows = np.bincount(self.terms.indices, minlength=len(self.costs)) + self.is_open > 0
        return (in_rows & (self.lower < self.upper)) | np.isinf(self.least_terms(self.costs))

    @cached_property
    def resting(self) -> Floats:
        """The cheapest value of each variable that is not in play, and 0 for the others."""
        wished = np.select([self.costs > 0, self.costs < 0], [-np.inf, np.inf], 0.0)
        return np.where(self.in_play, 0.0, wished.clip(self.lower, self.upper))

    @cached_property
    def ruled_out(self) -> Ints:
        """The links that would break a row, whatever the other links and the variables are."""
        most = _row_sums(self.links, self.links.data.clip(0)) + _row_sums(self.terms, self._most_terms)
        room = most - self.rhs + self._margins
        return np.unique(self.links.indices[self.links.data.clip(max=0) < -room[_rows_of(self.links)]])

    @cached_property
    def involved_links(self) -> Ints:
        """The links that stand in some row."""
        links = (self.written or self).links
        return np.arange(links.shape[1]) if self.is_open else np.unique(links.indices)

    @cached_property
    def units(self) -> Floats:
        """A solver counts each variable in these powers of two.

        It takes a reduced cost of 10⁻⁷ for 0, which hides much on a total that can reach 10¹². CPLEX's Gomory
        cuts can fail at 10⁶ already.
        """
        rows, variables, weights = _rows_of(self.terms), self.terms.indices, np.abs(self.terms.data)
        bounds = np.maximum(np.abs(self.lower), np.abs(self.upper))
        sizes = np.where(self.integral & np.isfinite(bounds), bounds, 0.0)
        for _ in range(_TIGHTENING_PASSES):  # a term may have to make up for the largest of its row
            largest = _drowned(self.links)[1]
            np.maximum.at(largest, rows, weights * sizes[variables])
            np.maximum.at(sizes, variables, np.minimum(largest[rows] / weights, bounds[variables]))
        is_huge = (sizes > _HUGE_VALUE) & ~self.integral
        return 2.0 ** np.log2(np.where(is_huge, sizes / _SCALED_VALUE, 1)).astype(int)

    @property
    def has_large_totals(self) -> bool:
        return bool(np.abs(self.links.data).max(initial=0) > _HUGE_VALUE)

    @property
    def has_extreme_rows(self) -> bool:
        """Whether a solver that holds the rows as they are written cannot resolve some of them."""
        is_wide, largest = _drowned((self.written or self).links)
        return bool((is_wide | (largest * _UNRESOLVED > 1)).any())

    def filled(self, in_play: Floats) -> Floats:
        """The value of each variable, given a solver's values for those in play."""
        values = self.resting.copy()
        values[self.in_play] = in_play
        return np.where(self.integral, np.rint(values), values).clip(self.lower, self.upper)

    def holds(self, edges: Ints, values: Floats) -> bool:
        """Whether a network and values keep each row as it is written."""
        own, x = self.written or self, self._marked(edges)
        sizes = abs(own.links) @ x + abs(own.terms) @ np.abs(values) + np.abs(own.rhs)
        allowed = ROUNDING * sizes + CONTINUOUS_MISS * own._is_continuous
        return bool((own.links @ x + own.terms @ values >= own.rhs - allowed).all())

    def can_fail(self, edges: Ints) -> Mask:
        """The rows that some choice of these links and of values would break."""
        harm = self.links.data.clip(max=0) * self._marked(edges)[self.links.indices]
        least = _row_sums(self.links, harm) + self._least_of_terms
        return least < self.rhs - ROUNDING * (1 + np.abs(self.rhs))

    def for_networks_of(self, instance: Instance) -> tuple[OwnPart, list[Inequality]]:
        """With the bounds and rows that follow from these, and the rows that follow for x alone.

        Those rule out each link whose price no budget allows, so its huge coefficients can go.
        """
        most = _row_sums(self.links, self.links.data.clip(0)) - _unavoidable(self.links, instance)
        own = replace(self, written=self)
        for _ in range(_TIGHTENING_PASSES):
            own = own._tightened(most)
        allowed = np.setdiff1d(np.flatnonzero(instance.usable), own.ruled_out)
        barred = own.ruled_out
        rows = [Inequality(instance, "<=", 0, barred, np.ones(len(barred)))] if len(barred) else []
        own = replace(own, links=own.links @ sparse.diags_array(own._marked(allowed)))
        return own._with_switches()._coarsened()._on(allowed), rows + own._projected(instance)

    def within(self, edges: Ints) -> OwnPart:
        """For the networks that use no other links."""
        links = self.links @ sparse.diags_array(self._marked(edges))
        return replace(self, links=links)._tightened(_row_sums(links, links.data.clip(0)))._on(edges)

    def on_links(self, edges: Ints, kept: Ints, width: int) -> OwnPart:
        """For an instance of so many links, whose first are these. Of the others here, `kept` are built."""
        links = self.links[:, edges]
        links.resize((links.shape[0], width))
        written = self.written and self.written.on_links(edges, kept, width)
        return replace(self, links=links, rhs=self.rhs - self.links @ self._marked(kept), written=written)

    def given(self, network: Ints, *, loosely: bool = False) -> OwnPart:
        """What is left to decide once these links are built. `loosely` allows for rounding in their sums."""
        written, x = self.written or self, self._marked(network)
        rounding = loosely * ROUNDING / 2 * (abs(written.links) @ x + np.abs(written.rhs))
        rhs = written.rhs - written.links @ x - rounding
        rest = replace(written, costs=self.costs, lower=self.lower, upper=self.upper, rhs=rhs)
        return replace(rest, links=sparse.csr_array(rest.links.shape)).within(network)

    def _projected(self, instance: Instance) -> list[Inequality]:
        """The rows that links can break even with each variable at the bound that helps most."""
        links, helping = self.links, _row_sums(self.terms, self._most_terms)
        rounding = ROUNDING * (_row_sums(self.terms, np.abs(self._most_terms)) + np.abs(self.rhs))
        rhs = self.rhs - helping - rounding - CONTINUOUS_MISS * self._is_continuous
        rows = []
        for row in np.flatnonzero(_row_sums(links, links.data.clip(max=0)) < rhs).tolist():
            entries = slice(*links.indptr[row : row + 2])
            rows.append(Inequality(instance, ">=", rhs[row], links.indices[entries], links.data[entries]))
        return rows

    def _coarsened(self) -> OwnPart:
        """Relax each row whose link coefficients lie too far apart for a solver, to what it can resolve."""
        links, rows = self.links.copy(), _rows_of(self.links)
        is_wide, largest = _drowned(links)
        dropped = is_wide[rows] & (np.abs(links.data) < NEGLIGIBLE * largest[rows])
        rhs = self.rhs - _row_sums(links, links.data.clip(0) * dropped) - is_wide * CLEAR_MARGIN * largest
        links.data[dropped] = 0
        links.eliminate_zeros()
        # An equation becomes a range.
        origins = np.cumsum((np.diff(self.origins, prepend=-1) > 0) | is_wide, dtype=np.int64)
        # Huge rows are scaled down, as far as their smallest own term allows.
        terms, smallest = self.terms, np.full(len(rhs), np.inf)
        np.maximum.at(largest, _rows_of(terms), np.abs(terms.data))
        np.minimum.at(smallest, _rows_of(terms), np.abs(terms.data))
        factors = 2.0 ** -np.log2(np.minimum(largest * NEGLIGIBLE, smallest / NEGLIGIBLE).clip(1)).astype(int)
        scale = sparse.diags_array(factors)
        return replace(self, links=scale @ links, terms=scale @ terms, rhs=factors * rhs, origins=origins)

    def _on(self, edges: Ints) -> OwnPart:
        """Without the rows that hold anyway. An equation stays or goes as a whole."""
        rows = np.flatnonzero(np.isin(self.origins, self.origins[self.can_fail(edges)]))
        links, terms = self.links[rows], self.terms[rows]
        return replace(self, links=links, terms=terms, rhs=self.rhs[rows], origins=self.origins[rows])

    def _with_switches(self) -> OwnPart:
        """A row such as Σ x ≤ M y, for a whole number y, also gives x[e] ≤ y: an LP must then pay for y."""
        alone = np.flatnonzero(np.diff(self.terms.indptr) == 1)
        links, terms = self.links[alone], self.terms[alone]
        # What each row has to spare with its one variable at the bound that helps least.
        room = _row_sums(links, links.data.clip(0)) + (self._least_of_terms - self.rhs + self._margins)[alone]
        rows, taken = _rows_of(links), -links.data
        barred = (taken > room[rows].clip(0)) & np.isfinite(room[rows])
        useful = barred & self.integral[terms.indices[rows]] & (np.abs(terms.data[rows]) > taken)
        switches, count = terms[rows[useful]].sign(), int(useful.sum())
        entries = -np.ones(count), links.indices[useful], np.arange(count + 1)
        switched = sparse.csr_array(entries, (count, links.shape[1]))
        off = np.where(switches.data > 0, self.lower[switches.indices], -self.upper[switches.indices])
        return replace(
            self,
            links=sparse.vstack([self.links, switched], "csr"),
            terms=sparse.vstack([self.terms, switches], "csr"),
            rhs=np.append(self.rhs, off),
            origins=np.append(self.origins, self.origins.max(initial=0) + 1 + np.arange(count)),
        )

    def _tightened(self, most_of_links: Floats) -> OwnPart:
        """Each term must make up what the rest of its row cannot give."""
        rows, variables, weights = _rows_of(self.terms), self.terms.indices, self.terms.data
        needed = (self.rhs - most_of_links)[rows] - _sums_of_others(self.terms, self._most_terms)
        whole = np.ceil((needed - self._margins[rows]) / np.abs(weights))
        reach = np.where(self.integral[variables], whole, needed / np.abs(weights))
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, variables[weights > 0], reach[weights > 0])
        np.minimum.at(upper, variables[weights < 0], -reach[weights < 0])
        # Bounds never cross. The rows that would make them stay, for a solver to judge.
        lower = np.minimum(lower, self.upper)
        return replace(self, lower=lower, upper=np.maximum(upper, lower))

    @cached_property
    def _most_terms(self) -> Floats:
        return _most(self.terms.data, self.lower[self.terms.indices], self.upper[self.terms.indices])

    @cached_property
    def _least_of_terms(self) -> Floats:
        variables = self.terms.indices
        return -_row_sums(self.terms, _most(-self.terms.data, self.lower[variables], self.upper[variables]))

    @cached_property
    def _is_continuous(self) -> Mask:
        """The rows with a continuous variable."""
        return _row_sums(self.terms, ~self.integral[self.terms.indices]) > 0

    @cached_property
    def _margins(self) -> Floats:
        """No less than what each row may be missed by."""
        sizes = np.abs(self.rhs) + _row_sums(self.links, np.abs(self.links.data))
        return CONTINUOUS_MISS + 4 * ROUNDING * sizes

    def _marked(self, edges: Ints) -> Floats:
        return marked(self.links.shape[1], edges).astype(float)


def _drowned(links: sparse.csr_array) -> tuple[Mask, Floats]:
    """Whether each row has a coefficient that its largest drowns, and that largest."""
    rows, sizes, largest = _rows_of(links), np.abs(links.data), np.zeros(links.shape[0])
    np.maximum.at(largest, rows, sizes)
    return _row_sums(links, sizes < _UNRESOLVED * largest[rows]) > 0, largest


def _most(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    return weights * np.select([weights > 0, weights < 0], [upper, lower], 0.0)


def _rows_of(matrix: sparse.csr_array) -> Ints:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _row_sums(matrix: sparse.csr_array, entries: Floats | Mask) -> Floats:
    return np.bincount(_rows_of(matrix), entries, matrix.shape[0]).astype(float)


def _sums_of_others(matrix: sparse.csr_array, entries: Floats) -> Floats:
    """For each entry, no less than the sum of the others in its row. Entries may be +inf."""
    rows, endless = _rows_of(matrix), np.isinf(entries)
    finite = np.where(endless, 0, entries)
    error = ROUNDING * _row_sums(matrix, np.abs(finite)) * (np.diff(matrix.indptr) > 1)
    sums = _row_sums(matrix, finite)[rows] - finite + error[rows]
    return np.where(_row_sums(matrix, endless.astype(float))[rows] > endless, np.inf, sums)


def _unavoidable(links: sparse.csr_array, instance: Instance) -> Floats:
    """What each row loses at the least, if it counts against all links of a site that must have some."""
    usable, demands = np.flatnonzero(instance.usable), site_demands(instance)
    ends = np.append(instance.tails[usable], instance.heads[usable]), np.tile(usable, 2)
    stars = sparse.csr_array((np.ones(2 * len(usable)), ends), (instance.node_count, instance.edge_count))
    counted = ((links < 0).astype(float) @ stars.T).tocoo()
    whole = counted.data == np.diff(stars.indptr)[counted.col]
    links, losses = links.sorted_indices(), np.zeros(links.shape[0])
    for row, site in zip(counted.row[whole].tolist(), counted.col[whole].tolist(), strict=True):
        entries, star = slice(*links.indptr[row : row + 2]), slice(*stars.indptr[site : site + 2])
        weights = -links.data[entries][links.indices[entries].searchsorted(stars.indices[star])]
        losses[row] = max(losses[row], np.sort(weights)[: demands[site]].sum())
    return losses
