"""DIMACS graphs as conflict graphs: vertex i is the i-th link."""

import re

import numpy as np

from ...arrays import Ints
from ...conflicts import Conflicts
from ...errors import InputError
from ..text.decoding import line_at
from ..text.limits import check_limit
from ..text.numbers import Numbers
from .lookup import check_pair_count

_COMMENT = r"[^\S\n]*(?:c(?![\w,;])|[#%]).*"
_HEADER = re.compile(
    rf"(?i)(?:{_COMMENT}\n|[^\S\n]*\n)*+[^\S\n]*(?P<p>p[^\S\n]+(?:[a-z]+[^\S\n]+)?)?"
    r"(?P<vertices>[0-9]{1,30})[^\S\n]+(?P<edges>[0-9]{1,30})[^\S\n]*(?=\n|\Z)"
)
_OWN_LINE = re.compile(r"(?im)^ *(p +(edges?|col)\b|e +\d+ +\d+ *$)")
# Comments, vertex weights (which mean nothing here), and the "e" before a pair.
_NOISE = re.compile(rf"(?im)^(?:{_COMMENT}|[^\S\n]*n[^\S\n].*|[^\S\n]*e(?=\s))")


def is_dimacs(text: str) -> bool:
    return bool(_HEADER.match(text) or _OWN_LINE.search(text[:20_000]))


def parse_dimacs(text: str, link_count: int, file_order: Ints | None = None) -> Conflicts:
    """`file_order` gives the position of each link of the network's file, if some of these were merged."""
    link_count = link_count if file_order is None else len(file_order)
    header = _HEADER.match(text)
    vertices, start = (int(header["vertices"]), header.end()) if header else (link_count, 0)
    line = line_at(text, start)
    check_limit("conflicts", int(header["edges"]) if header else 0, line)
    if vertices > link_count:
        cause = f"the conflict graph has {vertices:,} vertices, but there are only {link_count:,} links"
        raise InputError(cause, line=line)

    numbers = Numbers("\n" * (line - 1) + _NOISE.sub("", text[start:]))
    numbers.check_rows(2, "a conflict")
    places = np.arange(len(numbers)).reshape(-1, 2)
    check_limit("conflicts", len(places))
    pairs = numbers.whole(places, 1, vertices, "a vertex") - 1
    numbers.refuse(pairs[:, 0] == pairs[:, 1], "vertex {} is in conflict with itself", places[:, 0])
    if header:
        check_pair_count(pairs, int(header["edges"]), text.rstrip().count("\n") + 1)
    pairs = pairs if file_order is None else file_order[pairs]
    return Conflicts(pairs[pairs[:, 0] != pairs[:, 1]])
