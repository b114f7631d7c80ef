"""DIMACS graphs as conflict graphs: vertex i is the i-th link."""

import re
from dataclasses import replace

import numpy as np

from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import Instance
from ..network.lookup import check_pair_count
from ..text.decoding import FilePath, blame, line_at, read_text
from ..text.limits import check_limit
from ..text.stream import Numbers

_COMMENT = r"[^\S\n]*(?:c(?![\w,;])|[#%]).*"
_HEADER = re.compile(
    rf"(?i)(?:{_COMMENT}\n|[^\S\n]*\n)*+[^\S\n]*(?P<p>p[^\S\n]+(?:[a-z]+[^\S\n]+)?)?"
    r"(?P<vertices>[0-9]{1,30})[^\S\n]+(?P<edges>[0-9]{1,30})[^\S\n]*(?=\n|\Z)"
)
# Comments, vertex weights (which mean nothing here), and the "e" before a pair.
_NOISE = re.compile(rf"(?im)^(?:{_COMMENT}|[^\S\n]*n[^\S\n].*|[^\S\n]*e(?=\s))")


def read_dimacs(path: FilePath, instance: Instance) -> Instance:
    """The instance with the conflicts of a DIMACS file added."""
    with blame(path):
        return parse_dimacs(read_text(path), instance)


def is_dimacs(text: str) -> bool:
    return bool(
        _HEADER.match(text) or re.search(r"(?im)^ *(p +(edges?|col)\b|e +\d+ +\d+ *$)", text[:20_000])
    )


def parse_dimacs(text: str, instance: Instance) -> Instance:
    header = _HEADER.match(text)
    if not header:
        first = re.search(rf"(?im)^(?!{_COMMENT})[^\S\n]*\S", text)
        line = line_at(text, first.start() if first else len(text))
        raise InputError("a DIMACS graph starts with 'p edge VERTICES EDGES'", line=line)
    vertices, promised, line = int(header["vertices"]), int(header["edges"]), line_at(text, header.end())
    check_limit("conflicts", promised, line)
    if vertices > instance.edge_count:
        cause = (
            f"the conflict graph has {vertices:,} vertices, but there are only {instance.edge_count:,} links"
        )
        raise InputError(cause, line=line)

    numbers = Numbers("\n" * (line - 1) + _NOISE.sub("", text[header.end() :]))
    numbers.check_rows(2, "a conflict")
    places = np.arange(len(numbers)).reshape(-1, 2)
    pairs = numbers.whole(places, 1, vertices, "a vertex") - 1
    numbers.refuse(pairs[:, 0] == pairs[:, 1], "vertex {} is in conflict with itself", places[:, 0])
    check_pair_count(pairs, promised, text.rstrip().count("\n") + 1)
    known = instance.conflicts
    return replace(instance, conflicts=Conflicts(np.concatenate([known.pairs, pairs]), known.groups))
