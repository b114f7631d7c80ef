"""Known optima and the paper's times, where the data folder has them."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from ..errors import InputError
from .runs import Row
from .suites import AS_TREE

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Known:
    status: str  # "optimal", "infeasible" or "open"
    lower: float | None
    upper: float | None


class References:
    def __init__(self, data_dir: Path | None) -> None:
        self.known = _by_name(data_dir, "known-optima.csv", _known)
        trees = _by_name(data_dir, "published-trees.csv", _published_tree)
        self.known |= {f"conflict-graphs/{name}{AS_TREE}": known for name, known in trees.items()}
        self.published = _by_name(data_dir, "published-results.csv", _published_seconds)

    def annotate(self, row: Row) -> Row:
        if row.instance in self.published:
            basic, full = self.published[row.instance]
            row = replace(row, published_basic_seconds=basic, published_full_seconds=full)
        if row.instance in self.known and row.answered:
            row = replace(row, comparison=compare(row, self.known[row.instance]))
        return row


def compare(row: Row, known: Known) -> str:
    """Whether a verified row `agrees`, `improves` on an open instance, or `disagrees`, and how."""
    if row.status == "infeasible":
        if known.upper is not None:
            return f"disagrees: infeasible, but a network of cost {known.upper:.12g} is known"
        return "agrees" if known.status == "infeasible" else "improves: proven infeasible"
    if known.status == "infeasible":
        return "agrees" if row.cost is None else "disagrees: a network, but known to be infeasible"
    if _below(row.cost, known.lower):
        return f"disagrees: cost {row.cost:.12g} is below the known lower bound {known.lower:.12g}"
    if _below(known.upper, proven := row.cost if row.status == "optimal" else row.bound):
        return f"disagrees: bound {proven:.12g} is above the known network's cost {known.upper:.12g}"

    gains = []
    if row.cost is not None and known.upper is None:
        gains.append("first network")
    if _below(row.cost, known.upper):
        gains.append(f"cost {row.cost:.12g} < {known.upper:.12g}")
    if _below(known.lower, proven):
        gains.append(f"bound {proven:.12g} > {known.lower:.12g}")
    return f"improves: {', '.join(gains)}" if gains else "agrees"


def _below(low: float | None, high: float | None) -> bool:
    return low is not None and high is not None and high - low > 1e-9 * max(abs(low), abs(high))


def _known(cells: dict[str, str]) -> Known:
    return Known(cells["status"], *(float(cells[end]) if cells[end] else None for end in ("lower", "upper")))


def _published_tree(cells: dict[str, str]) -> Known:
    return _known({**cells, "status": "optimal" if cells["lower"] == cells["upper"] else "open"})


def _published_seconds(cells: dict[str, str]) -> tuple[float, float]:
    return float(cells["basic_seconds"]), float(cells["full_seconds"])


def _by_name(data_dir: Path | None, file: str, parse: Callable[[dict[str, str]], Entry]) -> dict[str, Entry]:
    if data_dir is None or not (path := data_dir / file).is_file():
        return {}
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream, restval="")
        try:
            return {cells["name"]: parse(cells) for cells in reader}
        except KeyError as column:
            raise InputError(f"the column {column} is missing", path, 1) from None
        except (ValueError, csv.Error) as error:
            raise InputError(str(error), path, reader.line_num) from None
