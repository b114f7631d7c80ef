"""The convex hull of all feasible networks of a small instance, by enumeration and exact arithmetic.

A set of links is a bit mask over the usable links.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Ints, Mask, chunks, marked
from .backbone import backbone_of, with_backbone
from .errors import InputError
from .graph.demands import NO_TERMINAL, demands_of, parted_sets
from .graph.failures import Failure
from .graph.subgraph import Subgraph
from .instance import EdgeId, Instance
from .separation.protocol import Inequality, Terms

__all__ = ["MAX_LINKS", "Polytope"]

MAX_LINKS = 24  # time and memory double with each link
_CHUNK = 1 << 16


class Polytope:
    """The convex hull of all networks that meet the requirement and the rules of `instance`.

    Raises:
        InputError: The instance has more than `MAX_LINKS` usable links.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._links = np.flatnonzero(instance.usable)
        backbone = backbone_of(instance)
        if (count := len(self._links) + len(backbone)) > MAX_LINKS:
            raise InputError(
                f"{instance.name} has {count} usable links, but a polytope is enumerated "
                f"for at most {MAX_LINKS}: take a part of the graph, or forbid some links"
            )
        self._ids = [instance.edge_ids[link] for link in self._links.tolist()]
        networks = _feasible_sets(with_backbone(instance), np.append(self._links, backbone))
        self._networks = networks & np.int32((1 << len(self._links)) - 1)

    @property
    def network_count(self) -> int:
        return len(self._networks)

    def networks(self) -> Iterator[tuple[EdgeId, ...]]:
        """Yields each feasible network, as link ids."""
        return (self._named(int(network)) for network in self._networks)

    @cached_property
    def essential_edges(self) -> tuple[EdgeId, ...]:
        """The links that every network holds. There are none if there is no network."""
        return self._named(int(np.bitwise_and.reduce(self._networks))) if self.network_count else ()

    @cached_property
    def dimension(self) -> int:
        """The dimension of the polytope: −1 if it is empty."""
        return _dimension(self._networks, len(self._links))

    def is_valid(
        self, inequality: Inequality | Terms, sense: str | None = None, rhs: float | Fraction | None = None
    ) -> bool:
        """Returns whether every network satisfies the inequality, as in `is_valid({e: 2, f: 1}, ">=", 2)`.

        Args:
            inequality: An `Inequality`, or else its terms: links, or a mapping from links to coefficients.
            sense, rhs: With terms, ">=" or "<=", and the right-hand side.

        Raises:
            InputError: A link is unknown, a number is not finite, or the sense is wrong.
        """
        return self._face(inequality, sense, rhs) is not None

    def is_facet(
        self, inequality: Inequality | Terms, sense: str | None = None, rhs: float | Fraction | None = None
    ) -> bool:
        """Returns whether the inequality is valid, and tight on a face one dimension below the polytope's.

        `inequality`, `sense`, `rhs` and the errors are those of `is_valid`.
        """
        face = self._face(inequality, sense, rhs)
        if face is None or not len(face):
            return False
        return _dimension(face, len(self._links)) == self.dimension - 1

    def __repr__(self) -> str:
        sizes = f"{self.network_count} networks, dimension {self.dimension}"
        return f"<Polytope of {self.instance.name!r}: {sizes}>"

    def _named(self, links: int) -> tuple[EdgeId, ...]:
        return tuple(edge for bit, edge in enumerate(self._ids) if links >> bit & 1)

    def _face(self, inequality: Inequality | Terms, sense: str | None, rhs: Any) -> Ints | None:
        """The networks that meet the inequality with equality, or None if one breaks it."""
        *coefficients, least = self._whole_row(inequality, sense, rhs)
        # Two tables, each for half of the links, give any network's sum in two look-ups.
        half = len(coefficients) // 2
        dtype = np.int64 if sum(map(abs, [*coefficients, least])) < 2**63 else object
        have = _subset_sums(coefficients[:half], dtype)[self._networks & ((1 << half) - 1)]
        need = (least - _subset_sums(coefficients[half:], dtype))[self._networks >> half]
        return None if (have < need).any() else self._networks[have == need]

    def _whole_row(self, terms: Inequality | Terms, sense: str | None, rhs: Any) -> list[int]:
        """The same inequality as a ≥ row of integers: one for each usable link, then the right-hand side."""
        if isinstance(terms, Inequality):
            if sense is not None or rhs is not None:
                raise InputError("an Inequality has its own sense and right-hand side: pass it alone")
            return self._whole_row(terms.coefficients, terms.sense, terms.rhs)
        if sense not in (">=", "<="):
            raise InputError(f"the sense of an inequality is '>=' or '<=', not {sense!r}")
        by_link = dict.fromkeys(self._links.tolist(), Fraction(0))
        for name, value in terms.items() if isinstance(terms, Mapping) else ((name, 1) for name in terms):
            link, coefficient = self.instance.position(name), _exact(value)
            if link in by_link:  # the others are 0 in every network
                by_link[link] += coefficient
        row = [*by_link.values(), _exact(rhs)]
        scale = math.lcm(*(value.denominator for value in row)) * (1 if sense == ">=" else -1)
        return [int(value * scale) for value in row]


def _exact(number: Any) -> Fraction:
    """A float counts as the decimal that it prints as, so that 0.1 + 0.2 is 0.3."""
    try:
        return Fraction(int(number) if isinstance(number, bool | np.bool_) else str(number))
    except (ValueError, ZeroDivisionError):
        cause = f"a coefficient or right-hand side must be a finite number, not {number!r}"
        raise InputError(cause) from None


def _subset_sums(values: list[int], dtype: type) -> NDArray[Any]:
    sums: NDArray[Any] = np.zeros(1, dtype=dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _feasible_sets(instance: Instance, links: Ints) -> Ints:
    demands, usable = demands_of(instance), Subgraph(instance, links)
    is_parted = parted_sets(demands.terminal_sets, usable.pieces())
    if is_parted or instance.requirement.fails_with_its_hub(usable.size):
        return np.empty(0, dtype=np.int32)
    sets = np.flatnonzero(~_fragile(instance, usable)).astype(np.int32)
    bits = 1 << np.arange(len(links), dtype=np.int32)
    built = bits[np.isin(links, np.append(instance.built, demands.forced))].sum(dtype=np.int32)
    sets = sets[sets & built == built]
    conflicts = instance.conflicts.restricted_to(links)
    for rivals in [*conflicts.pairs, *conflicts.groups.values()]:
        sets = sets[np.bitwise_count(sets & bits[rivals].sum(dtype=np.int32)) < 2]
    return sets


def _fragile(instance: Instance, usable: Subgraph) -> Mask:
    """For each set of links, whether some failure parts a terminal set.

    The largest such sets hold all links outside a cut, and those that fail. The rest are their subsets.
    """
    demands, cuts = demands_of(instance), _Cuts(usable)
    bits = 1 << np.arange(len(usable.edges), dtype=np.int32)
    fragile = marked(1 << len(bits), cuts.outside(demands.terminal_sets))
    for _ in range(min(demands.paths - 1, len(bits))):
        before = fragile.copy()
        for bit in bits:
            fragile.reshape(-1, 2, bit)[:, 1] |= before.reshape(-1, 2, bit)[:, 0]
    failures = [Failure(site=site) for site in range(usable.size) if instance.requirement.site_failures]
    for failure in failures + [Failure(risk=risk) for risk in range(len(instance.requirement.risks))]:
        failed = bits[np.isin(usable.edges, demands.failures.links(failure))].sum(dtype=np.int32)
        fragile[cuts.outside(demands.terminal_sets_after(failure)) | failed] = True
    for bit in bits:
        without, with_link = fragile.reshape(-1, 2, bit).swapaxes(0, 1)
        without |= with_link
    return fragile


class _Cuts:
    """All cuts of a graph. A side is a bit mask over the sites, less the first site of each component."""

    def __init__(self, graph: Subgraph) -> None:
        bits = 1 << np.arange(len(graph.edges), dtype=np.int32)
        self._site_bits = np.zeros(graph.size, dtype=np.int32)
        self._outside = np.array([bits.sum()], dtype=np.int32)  # the links that do not leave each side
        for site in np.delete(np.arange(graph.size), np.unique(graph.pieces(), return_index=True)[1]):
            star = bits[(graph.tails == site) | (graph.heads == site)].sum(dtype=np.int32)
            self._site_bits[site] = len(self._outside)
            self._outside = np.concatenate([self._outside, self._outside ^ star])

    def outside(self, terminal_sets: Ints) -> Ints:
        """For each cut that parts a terminal set, the links outside it."""
        sides = np.arange(len(self._outside), dtype=np.int32)
        parts = np.zeros(len(sides), dtype=bool)
        for label in np.unique(terminal_sets[terminal_sets != NO_TERMINAL]):
            members = self._site_bits[terminal_sets == label]
            inside = np.bitwise_count(sides & members.sum(dtype=np.int32))
            parts |= (inside > 0) & (inside < len(members))
        return self._outside[parts]


def _dimension(sets: Ints, link_count: int) -> int:
    """The dimension of the affine hull. With a column of ones added to X, it is rank(XᵀX) − 1."""
    gram = np.zeros((link_count + 1, link_count + 1), dtype=np.int64)
    for part in chunks(len(sets), _CHUNK):
        chunk = sets[part, None] | 1 << link_count
        rows = (chunk >> np.arange(link_count + 1, dtype=np.int32) & 1).astype(np.float32)
        gram += (rows.T @ rows).astype(np.int64)  # exact: these are counts far below 2²⁴
    return _rank(gram.tolist()) - 1


def _rank(rows: list[list[int]]) -> int:
    """Bareiss elimination, in which every division is exact."""
    rank, previous = 0, 1
    for column in range(len(rows)):
        pivot = next((row for row in rows if row[column]), None)
        if pivot is not None:
            rows = [
                [(a * pivot[column] - b * row[column]) // previous for a, b in zip(row, pivot, strict=True)]
                for row in rows
                if row is not pivot
            ]
            rank, previous = rank + 1, pivot[column]
    return rank
