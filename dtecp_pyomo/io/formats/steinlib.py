"""SteinLib's STP files (T. Koch, A. Martin, S. Voß, 2000). Terminals are served, and other nodes optional."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..network.draft import Draft, numbered
from ..rules.columns import with_optional
from ..source import Format, Source
from ..text.labels import some
from ..text.limits import check_limit
from ..text.numbers import Numbers

_SECTIONS = {
    "graph": ("nodes", "edges", "arcs", "e", "a"),
    "terminals": ("terminals", "t", "root"),
    "coordinates": ("dd",),
}


def _recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)\A\s*33D32945|^ *SECTION[ \t]+Graph\b", source.text[:20_000]))


def _read(source: Source) -> Draft:
    file = _File(source)
    size = file.count("nodes")
    check_limit("sites", size, file.line("nodes"))
    edges, arcs = (file.rows(letter, 3, counted_by) for letter, counted_by in (("e", "edges"), ("a", "arcs")))
    ends = np.concatenate([_nodes(numbers, 3, size)[:, :2] for numbers in (edges, arcs)])
    costs = np.concatenate([edges.values[2::3], arcs.values[2::3]])
    instance = numbered(source.name, range(1, size + 1), ends, costs)
    if "terminals" in file.entries or "t" in file.entries:
        terminals = _nodes(file.rows("t", 1, "terminals"), 1, size), _nodes(file.rows("root", 1), 1, size)
        instance = with_optional(instance, np.setdiff1d(np.arange(size), np.concatenate(terminals)))
        source.options.note("Only the terminals are served. The other sites are optional.")
    instance = replace(instance, coordinates=_coordinates(file.rows("dd", 3), size))
    return Draft(instance=instance, cost="the edge's weight", directed_at=file.line("a"))


class _File:
    """Each keyword's entries, with their lines."""

    def __init__(self, source: Source) -> None:
        self.entries: dict[str, list[tuple[int, str]]] = defaultdict(list)
        section, skipped, line = None, [], 0
        for line, row in enumerate(source.text.rstrip().split("\n"), start=1):
            keyword, rest, *_ = *row.partition("#")[0].lower().split(None, 1), "", ""
            if keyword == "section" and section is None:
                section = rest.strip()
                skipped += [section] if section not in (*_SECTIONS, "comment", "comments") else []
            elif keyword == "end":
                section = None
            elif keyword in _SECTIONS.get(section or "", ()):
                self.entries[keyword].append((line, rest))
            elif keyword and section in ("graph", "terminals"):
                cause = f"{keyword.upper()[:20]} in the section {section} is not supported"
                raise InputError(cause, line=line)
            elif keyword == "eof":
                break
        else:
            raise InputError("EOF is missing: is the file truncated?", line=line)
        if skipped:
            source.options.note(f"Sections that are not used: {some(skipped)}.")

    def line(self, keyword: str) -> int | None:
        return self.entries[keyword][0][0] if keyword in self.entries else None

    def count(self, keyword: str) -> int:
        numbers = self.rows(keyword, 1)
        if len(numbers) != 1:
            raise InputError(f"{keyword.capitalize()} must be given once", line=self.line(keyword))
        return int(numbers.whole(np.arange(1), 0, 10**15, "a count")[0])

    def rows(self, keyword: str, width: int, counted_by: str | None = None) -> Numbers:
        entries = self.entries.get(keyword, [])
        check_limit("links", len(entries))
        if counted_by and (entries or counted_by in self.entries) and self.count(counted_by) != len(entries):
            cause = f"promises {self.count(counted_by)}, but there are {len(entries)}"
            raise InputError(f"{counted_by.capitalize()} {cause}", line=self.line(counted_by))
        lines = [1] + [line for line, _ in entries]
        text = "".join(
            "\n" * (line - before) + (rest or "?")
            for before, (line, rest) in zip(lines, entries, strict=False)
        )
        numbers = Numbers(text)  # each entry stands on its own line, for the messages
        numbers.check_rows(width, keyword.upper())
        return numbers


def _nodes(numbers: Numbers, width: int, size: int, columns: int = 2) -> Ints:
    """The positions of the nodes that lead each row."""
    return numbers.whole(np.arange(len(numbers)).reshape(-1, width)[:, :columns], 1, size, "a node") - 1


def _coordinates(numbers: Numbers, size: int) -> Floats | None:
    if not len(numbers):
        return None
    points = np.full((size, 2), np.nan)
    points[_nodes(numbers, 3, size, columns=1).ravel()] = numbers.values.reshape(-1, 3)[:, 1:]
    return points


FORMAT = Format("SteinLib STP", _recognises, _read)
