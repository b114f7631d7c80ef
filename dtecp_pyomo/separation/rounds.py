"""The one round of separation, for the root LP, a core's LP and a tree. It takes no row on trust."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from .conflicts.support import DisjunctionSeparator
from .protocol import Inequality, Point, Separator
from .tolerance import cuts_from, is_broken

_LONGEST_REST = 50  # rounds for which a family that finds nothing is passed over


@dataclass(frozen=True)
class RoundPolicy:
    """How much one round looks for. The problem's own rules are asked for whatever has been found."""

    enough_rows: float = math.inf  # with so many, the strengthening families wait
    rows_per_family: int | None = None  # of those
    first_family_only: bool = False
    paced: bool = False  # a strengthening family that keeps finding nothing is asked less often, as in a tree
    needs_conflict_rows: bool = False  # the LP has started without them, so they count as rules


class _Plugin:
    """A separator with all that it declares (see `Separator`), and how it has fared."""

    def __init__(self, separator: Separator) -> None:
        self.separator, self.name, self.lazy = separator, separator.name, separator.lazy
        self.frequency: int = getattr(separator, "frequency", 1)
        self.special_case_of: str | None = getattr(separator, "special_case_of", None)
        self.finds_conflict_rows: bool = getattr(separator, "finds_conflict_rows", False)
        self._misses = self._rest = 0

    def is_rested(self) -> bool:
        self._rest -= 1
        return self._rest < 0

    def record(self, success: bool) -> None:
        """Every two misses add one turn of rest, and a success forgives over half of them."""
        self._misses = max(self._misses // 2 - 1, 0) if success else self._misses + 1
        self._rest = min(self._misses // 2, _LONGEST_REST)


class Rounds:
    def __init__(
        self,
        separators: Sequence[Separator],
        policy: RoundPolicy,
        on_cut: Callable[[Inequality], object] = lambda row: None,
    ) -> None:
        """`on_cut` gets each violated row as its separator wrote it."""
        self._plugins, self._policy, self.on_cut = list(map(_Plugin, separators)), policy, on_cut
        if policy.needs_conflict_rows and not any(plugin.finds_conflict_rows for plugin in self._plugins):
            self._plugins.insert(0, _Plugin(DisjunctionSeparator()))
        if policy.paced:  # a special case waits for the general family
            self._plugins.sort(key=lambda plugin: plugin.special_case_of is not None)

    def separate(self, point: Point, node: int = 0, *, rules_only: bool = False) -> list[Inequality]:
        """Rows that cut off the point, fit for a solver. Below a tree's root, give the node's number."""
        policy, cuts, fruitful = self._policy, list[Inequality](), set[str | None]()
        for plugin in self._plugins:
            is_rule = plugin.lazy or (policy.needs_conflict_rows and plugin.finds_conflict_rows)
            is_covered = policy.paced and plugin.special_case_of in fruitful
            if not is_rule and (rules_only or is_covered or len(cuts) >= policy.enough_rows):
                continue
            may_rest = node or (policy.paced and not is_rule)
            if node % plugin.frequency or (may_rest and not plugin.is_rested()):
                continue
            most = None if is_rule else policy.rows_per_family
            found = list(islice(violations(plugin.separator, point), most))
            if not (rules_only and point.is_integer):
                plugin.record(bool(found))
            for row, relaxed in found:
                self.on_cut(row)
                cuts += relaxed
                fruitful.add(plugin.name)
            if found and policy.first_family_only:
                break
        return cuts


def violations(separator: Separator, point: Point) -> Iterator[tuple[Inequality, list[Inequality]]]:
    """Each row of the separator that the point really breaks, under its name, and the cuts that it gives."""
    for row in separator.separate(point):
        if row.family != separator.name:
            row = replace(row, family=separator.name)
        if cuts := cuts_from(row, point):
            yield row, cuts


def keeps_rules(separators: Iterable[Separator], network: Point) -> bool:
    """Whether an integer point keeps every lazy row."""
    rows = (row for separator in separators if separator.lazy for row in separator.separate(network))
    return not any(is_broken(row, network) for row in rows)
