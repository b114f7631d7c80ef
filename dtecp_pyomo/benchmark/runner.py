"""Run a benchmark into a folder, which keeps its rows, its networks and its report."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import asdict, astuple, fields
from functools import partial
from pathlib import Path
from typing import Any, get_args

from ..batch.executor import Executor
from ..batch.process import Failure
from ..errors import InputError
from ..io.tables.delimited import format_table
from ..io.text.atomic import check_can_write, write_atomically
from ..io.text.decoding import blame, read_text
from ..io.text.labels import guard, unguard
from .measurement import code_version, measure
from .references import References
from .report import by_method, markdown
from .runs import Row, Run, Settings

_COLUMNS = {field.name: field.type for field in fields(Row)}
_WAY_OUT = "name another --output folder"


class Benchmark:
    """Some runs, and the folder that keeps their rows. It goes on from the rows that are there."""

    def __init__(self, runs: Sequence[Run], settings: Settings, folder: Path, data_dir: Path | None) -> None:
        self._runs, self._settings = runs, settings
        self._data_dir = data_dir and data_dir.resolve()  # a worker may start in another folder
        self._references = References(data_dir)
        self._store = Store(folder, settings)

    def rows(self) -> list[Row]:
        """All rows in the folder: those of other runs, then ours in the order of the plan."""
        order = {run: place for place, run in enumerate(self._runs)}
        rows = map(self._references.annotate, self._store.load())
        return sorted(rows, key=lambda row: order.get(row.run, -1))

    def pending(self) -> list[Run]:
        done = {row.run for row in self.rows() if row.answered}
        return [run for run in self._runs if run not in done]

    def other_versions(self) -> set[str]:
        """The versions of this package, besides the running one, that saved rows come from."""
        return {row.version for row in self.rows() if row.answered} - {code_version()}

    def run(self, executor: Executor, on_row: Callable[[Row], None]) -> None:
        pending = self.pending()
        task = partial(measure, settings=self._settings, data_dir=self._data_dir)
        with closing(executor.run(task, pending, fresh=True)) as finished:
            for index, outcome in finished:
                if isinstance(outcome, Failure):
                    cells = pending[index]._asdict() | asdict(self._settings) | asdict(outcome)
                    outcome = Row(**cells), None
                row = self._references.annotate(outcome[0])
                self._store.add(row, network=outcome[1])
                on_row(row)

    def write_report(self) -> Path:
        from .figures import save_figures

        rows = self.rows()
        self._store.save(rows)
        figures = save_figures(by_method(rows), self._store.folder)
        return self._store.save_report(markdown(rows, figures))


class Store:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder, self._settings = folder, settings
        self._table, self._networks = folder / "results.csv", folder / "networks"
        try:
            self._networks.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder: {error.strerror}", folder) from None
        check_can_write(self._table)

    def load(self) -> list[Row]:
        if not self._table.exists():
            return []
        with blame(self._table):
            reader = csv.DictReader(io.StringIO(read_text(self._table)))
            try:
                if not set(Run._fields) <= set(reader.fieldnames or ()) <= _COLUMNS.keys():
                    raise InputError(f"these are not the columns of a benchmark: {_WAY_OUT}", line=1)
                return [self._parse(cells, reader.line_num) for cells in reader]
            except csv.Error as error:
                raise InputError(str(error), line=reader.line_num) from None

    def add(self, row: Row, network: dict[str, Any] | None) -> None:
        """Save a row in place of any earlier one of its run."""
        if network is not None:
            name = re.sub(r"[^\w.+]", "-", ".".join(row.run))
            write_atomically(self._networks / f"{name}.json", json.dumps(network).encode())
        self.save([*(old for old in self.load() if old.run != row.run), row])

    def save(self, rows: Iterable[Row]) -> None:
        cells = ([_cell(value) for value in astuple(row)] for row in rows)
        write_atomically(self._table, format_table(list(_COLUMNS), cells))

    def save_report(self, markdown: str) -> Path:
        path = self.folder / "results.md"
        write_atomically(path, markdown.encode(errors="backslashreplace"))
        return path

    def _parse(self, cells: dict[str, str], line: int) -> Row:
        if None in cells or None in cells.values():
            raise InputError("the row does not have one cell for each column", line=line)
        try:
            row = Row(**{name: _value(cell, _COLUMNS[name]) for name, cell in cells.items() if cell})
        except (TypeError, ValueError) as error:
            raise InputError(f"the row is damaged: {error}", line=line) from None
        for name, wanted in asdict(self._settings).items():
            if (found := getattr(row, name)) != wanted:
                found, wanted = (
                    "a cluster's" if value is None else f"{value:g}" for value in (found, wanted)
                )
                cause = f"this row ran with {name.replace('_', ' ')} {found}, not {wanted}"
                raise InputError(f"{cause}: use the same settings to resume, or {_WAY_OUT}", line=line)
        return row


def _cell(value: object) -> object:
    return guard(value) if isinstance(value, str) else value


def _value(cell: str, annotation: Any) -> Any:
    kind, *_ = get_args(annotation) or (annotation,)
    return unguard(cell) if kind is str else kind(cell)
