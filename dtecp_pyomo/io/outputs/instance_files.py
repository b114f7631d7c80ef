"""Write an instance as the CSV files that `read` takes."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...attributes.names import GLOBE, PLANE
from ...errors import InputError
from ...instance import Instance
from ..network.links import end_roles
from ..rules.lookup import id_names
from ..tables.delimited import format_table
from ..text.atomic import write_atomically
from ..text.decoding import FilePath
from ..text.labels import guard, names_of
from .plain import cell_text


def write_instance(instance: Instance, folder: FilePath) -> list[Path]:
    """Write the links, then any conflicts and any groups. `read(paths[0], paths[1:])` reads them back."""
    linked = np.zeros(instance.node_count, dtype=bool)
    linked[instance.tails] = linked[instance.heads] = True
    for node in np.flatnonzero(~linked)[:1]:
        raise InputError(f"site {instance.nodes[node]} has no link, so a table of links cannot hold it")

    ids, conflicts = [guard(str(name)) for name in id_names(instance)], instance.conflicts
    rows = _link_rows(instance, ids)
    contents = {"": format_table(next(rows), rows)}
    if len(conflicts.pairs):
        pairs = ((ids[first], ids[second]) for first, second in conflicts.pairs.tolist())
        contents["-conflicts"] = format_table(("first", "second"), pairs)
    if conflicts.groups:
        groups = zip(names_of(conflicts.groups), conflicts.groups.values(), strict=True)
        members = ((guard(name), ids[link]) for name, links in groups for link in links)
        contents["-groups"] = format_table(("group", "link"), members)

    name = re.sub(r"[^\w .-]", "_", instance.name).strip(". ") or "network"
    return write_files({f"{name}{ending}.csv": content for ending, content in contents.items()}, folder)


def write_files(contents: dict[str, bytes], folder: FilePath) -> list[Path]:
    """Make the folder, and write each content under its name."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}", folder) from None
    paths = [Path(folder, name) for name in contents]
    for path, content in zip(paths, contents.values(), strict=True):
        write_atomically(path, content)
    return paths


def _link_rows(instance: Instance, ids: list[str]) -> Iterator[list[str]]:
    """The header, then each link."""
    statuses = dict.fromkeys(instance.built.tolist(), "built")
    statuses |= dict.fromkeys(instance.forbidden.tolist(), "forbidden")
    header = ["id", "source", "target", "cost", *(["status"] if statuses else [])]
    points: list[list[str]] = [[]] * instance.node_count
    if instance.coordinates is not None:
        header += end_roles(GLOBE if instance.geographic else PLANE)
        points = [[cell_text(x) if np.isfinite(x) else "" for x in point] for point in instance.coordinates]
    yield header
    sites = list(map(guard, names_of(instance.nodes)))
    links = zip(instance.tails.tolist(), instance.heads.tolist(), instance.costs.tolist(), strict=True)
    for link, (tail, head, cost) in enumerate(links):
        status = [statuses.get(link, "")] if statuses else []
        yield [
            ids[link],
            sites[tail],
            sites[head],
            cell_text(cost),
            *status,
            *points[tail],
            *points[head],
        ]
