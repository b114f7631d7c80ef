"""`dtecp bench`."""

import threading
import time
from argparse import Namespace
from datetime import timedelta
from typing import Self

from ..benchmark import DaskExecutor, Executor, LocalExecutor
from ..benchmark.report import by_method, speed_up_table, totals
from ..benchmark.runner import Benchmark
from ..benchmark.runs import Row, Settings, plan_runs
from ..io.outputs.wording import counted, percent
from .console import Console, aligned, number
from .exits import Exit, raise_on_signals


def run(args: Namespace, console: Console) -> Exit:
    local = args.scheduler is None
    executor: Executor = LocalExecutor(args.workers) if local else DaskExecutor(args.scheduler)
    runs = plan_runs(args.instances, args.solver or ["scip"], args.formulation or ["full"], args.data)
    settings = Settings(
        time_limit=args.time_limit,
        threads=args.threads,
        seed=args.seed,
        workers=args.workers if local else None,
    )
    benchmark = Benchmark(runs, settings, args.output, args.data)
    done = len(runs) - len(benchmark.pending())
    if done and not args.quiet:
        console.tell(f"Resuming: {done} of {counted(len(runs), 'run')} already in {args.output}.")
    if others := benchmark.other_versions():
        console.tell(f"Warning: {args.output} holds rows from other code ({', '.join(sorted(others))}).")

    status = Exit.OK
    try:
        with raise_on_signals(), _Meter(console, done, len(runs), args.quiet) as meter:
            benchmark.run(executor, meter.count)
    except KeyboardInterrupt:
        console.tell("Interrupted. The finished rows are saved, and the same command goes on from them.")
        status = Exit.STOPPED

    rows = benchmark.rows()
    if rows:
        report = benchmark.write_report()
        if not args.quiet:
            console.answer(*_overview(rows), f"Report: {report}")
    faults = [f"FAULT: {row.title}: {row.remark}" for row in rows if row.faulty]
    console.tell(*faults)
    return Exit.FAULTY if faults else status


def _overview(rows: list[Row]) -> list[str]:
    methods = by_method(rows)
    lines = ["", *aligned(totals(methods)), ""]
    if len(comparisons := speed_up_table(methods)) > 1:
        lines += [*aligned(comparisons, text_columns=2), ""]
    return lines


class _Meter:
    """A line for each finished run, and a clock on a terminal."""

    def __init__(self, console: Console, done: int, total: int, quiet: bool) -> None:
        self._console, self._done, self._total, self._quiet = console, done, total, quiet
        self._over = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._clock.join()

    def count(self, row: Row) -> None:
        self._done += 1
        parts = [f"{row.status} in {row.seconds:.2f} s"] if row.answered else []
        if row.cost is not None:
            parts.append(f"cost {number(row.cost)}" + ("" if row.proven else f", gap {percent(row.gap)}"))
        if row.remark:
            parts.append(f"FAULT: {row.remark}" if row.faulty else row.remark)
        if not self._quiet:
            self._console.tell(f"[{self._done}/{self._total}] {row.title}: {', '.join(parts)}")

    def _tick(self) -> None:
        start = time.monotonic()
        while not (self._quiet or self._over.wait(0.5)):
            elapsed = timedelta(seconds=int(time.monotonic() - start))
            self._console.status(f"{self._done} of {self._total} done, {elapsed} elapsed")
