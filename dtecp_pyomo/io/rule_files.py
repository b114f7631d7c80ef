"""The files that go with a network. Each reader returns the instance with one more file's rules."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from ..arrays import NO_INTS, Ints
from ..attributes.names import key_of
from ..conflicts import Conflicts
from ..instance import Instance
from .formats.dimacs import is_dimacs, parse_dimacs
from .network.assembly import Assembled
from .network.lookup import listed_sites
from .network.rules import CONFLICT_LAYOUTS, LIST_LAYOUTS, conflicts_in, united, with_built, with_forbidden
from .network.sites import optional_rows, with_optional
from .source import Source
from .tables.columns import Layout, Naming
from .text.wording import quote

_RISK_WORDS = ("srlg", "risk", "sharedrisk")


def _conflicts(network: Assembled, source: Source) -> Instance:
    known = network.instance.conflicts
    more, header = _link_sets(network, source)
    if key_of(header).startswith(_RISK_WORDS):
        source.options.note(
            f"Each {quote(header)} counts as a conflict, which allows only one of its links. "
            "If its links fail together, give the file as --risks instead."
        )
    pairs = np.concatenate([known.pairs, more.pairs])
    return replace(network.instance, conflicts=Conflicts(pairs, united(known.groups, more.groups)))


def _risks(network: Assembled, source: Source) -> Instance:
    """A file of risks looks like one of conflicts. A pair is a risk of two links."""
    instance, naming = network.instance, source.options.columns
    names = {role: name for role, name in naming.names.items() if role not in ("risk", "group")}
    names |= {"group": naming.names["risk"]} if naming.names.get("risk") else {}
    source.options = replace(source.options, columns=Naming(names))
    sets, _ = _link_sets(network, source)
    naming.found.update("risk" if role == "group" else role for role in source.options.columns.found)
    ids = instance.edge_ids
    pairs: dict[Hashable, Ints] = {f"{ids[pair[0]]} + {ids[pair[1]]}": pair for pair in sets.pairs}
    risks = united(instance.requirement.risks, sets.groups | pairs)
    return replace(instance, requirement=replace(instance.requirement, risks=risks))


def _link_sets(network: Assembled, source: Source) -> tuple[Conflicts, str]:
    """A file's pairs and groups, and what it calls the groups."""
    if source.suffix in (".col", ".clq", ".dimacs") or is_dimacs(source.text):
        return parse_dimacs(source.text, network.instance.edge_count, network.file_order), ""
    table = source.table(*CONFLICT_LAYOUTS)
    return conflicts_in(network.instance, table), table.headers.get("group", "")


def _optional(network: Assembled, source: Source) -> Instance:
    """All sites of the list, or those that its `optional` column marks."""
    table = source.table(Layout(("site",), ("name", "optional")))
    if "optional" in table:
        table = table.take(optional_rows(table, source.options).tolist())
    return with_optional(network.instance, listed_sites(network.instance, table) if len(table) else NO_INTS)


RULE_READERS: dict[str, Callable[[Assembled, Source], Instance]] = {
    "conflicts": _conflicts,
    "built": lambda network, source: with_built(network.instance, source.table(*LIST_LAYOUTS)),
    "forbidden": lambda network, source: with_forbidden(network.instance, source.table(*LIST_LAYOUTS)),
    "risks": _risks,
    "optional": _optional,
}
