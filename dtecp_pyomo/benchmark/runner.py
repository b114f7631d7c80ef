"""Run a benchmark into a folder."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path

from ..batch.executor import Executor
from ..batch.process import Failure
from .analysis import by_method
from .markdown import report
from .measurement import code_version, measure
from .plan import Run, Settings
from .references import References
from .rows import Row
from .store import Store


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
                    outcome = (
                        Row(**pending[index]._asdict(), **asdict(self._settings), **asdict(outcome)),
                        None,
                    )
                row = self._references.annotate(outcome[0])
                self._store.add(row, network=outcome[1])
                on_row(row)

    def write_report(self) -> Path:
        from .figures import save_figures

        rows = self.rows()
        self._store.save(rows)
        figures = save_figures(by_method(rows), self._store.folder)
        return self._store.save_report(report(rows, figures))
