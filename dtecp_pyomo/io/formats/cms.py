"""The `.cms` and `.gcc` files of the literature on spanning trees with conflicts.

Both hold three counts (nodes, edges, conflicts), `u v cost` per edge, and `u1 v1 u2 v2` per conflict.
"""

import re
from dataclasses import replace

import numpy as np

from ...conflicts import Conflicts
from ...errors import InputError
from ..network.draft import Draft, numbered
from ..rules.lookup import check_pair_count, links_between
from ..source import Format, Source
from ..text.decoding import blame
from ..text.limits import check_limit
from ..text.numbers import Numbers


def _read(source: Source) -> Draft:
    text = re.sub(r"#.*", "", source.text)
    title = re.match(r"\s*+.*[^\d\s].*", text)
    numbers = Numbers(text, title.end() if title else 0)
    if len(numbers) < 3:
        raise InputError("the counts of nodes, edges and conflicts are missing", line=numbers.line(3))
    counts = numbers.whole(np.arange(3), 0, 10**15, "a count").tolist()
    for index, what in enumerate(("sites", "links", "conflicts")):
        check_limit(what, counts[index], numbers.line(index))
    size, count, promised = counts
    if not size:
        raise InputError("the network has no sites", line=numbers.line(0))

    edges_end, last_line = 3 + 3 * count, text.rstrip().count("\n") + 1
    numbers.check_rows(3, f"each of the {count} edges", 3, edges_end)
    if len(numbers) < edges_end:
        cause = f"the file ends after {len(numbers) // 3 - 1} of {count} edges: is it truncated?"
        raise InputError(cause, line=last_line)
    numbers.check_rows(4, "a conflict", edges_end)
    if (len(numbers) - edges_end) % 4:
        raise InputError("each count, edge and conflict takes a line of its own", line=numbers.line(0))
    edges = np.arange(3, edges_end).reshape(-1, 3)
    ends = numbers.whole(edges[:, :2], 0, size - 1, "a node")
    instance = numbered(source.name, range(size), ends, numbers.values[edges[:, 2]])

    places = np.arange(edges_end, len(numbers)).reshape(-1, 2)
    ends = numbers.whole(places, 0, size - 1, "a node")
    links = links_between(instance, ends[:, 0], ends[:, 1])
    for row in np.flatnonzero(links < 0)[:1]:
        with blame(line=numbers.line(places[row, 0])):
            instance.position(ends[row].tolist())  # raises, and says whether it is missing or ambiguous
    pairs = links.reshape(-1, 2)
    numbers.refuse(pairs[:, 0] == pairs[:, 1], "a link is in conflict with itself", places[::2, 0])
    check_pair_count(pairs, promised, last_line)
    return Draft(instance=replace(instance, conflicts=Conflicts(pairs)), cost="the edge's weight")


FORMAT = Format("a .cms or .gcc file", lambda source: source.suffix in (".cms", ".gcc"), _read)
