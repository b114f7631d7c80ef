"""One timed and verified solve. It runs in a process of its own, so that the peak memory is its own."""

import faulthandler
import hashlib
import math
import os
import platform
import re
import sys
from contextlib import suppress
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..batch.process import Failure
from ..result import Result, relative_gap
from ..verify import check
from .runs import Row, Run, Settings, split_variant
from .suites import load_instance


def measure(run: Run, settings: Settings, data_dir: Path | None) -> tuple[Row, dict[str, Any] | None]:
    """The run's row, and its network as `--json` gives it."""
    from ..io import result_to_dict
    from ..pipeline.solving import solve, warm_up

    # A run that hangs must not hold up the batch. This prints where it hung, and ends the process.
    faulthandler.dump_traceback_later(min(2 * settings.time_limit + 300, 1e6), exit=True)
    warm_up(run.solver)
    _forget_peak_memory()
    instance = load_instance(run.instance, data_dir)
    formulation, families = split_variant(run.formulation)
    row = Row(
        **run._asdict(),
        **asdict(settings),
        status="error",
        nodes=instance.node_count,
        edges=instance.edge_count,
        conflicts=len(instance.conflicts),
        version=code_version(),
        machine=_machine(),
    )
    try:
        result = solve(
            instance,
            run.solver,
            formulation=formulation,
            families=families,
            time_limit=settings.time_limit,
            threads=settings.threads,
            seed=settings.seed,
            explain=0,
        )
    except Exception as error:
        return replace(row, **asdict(Failure.of(error))), None
    return with_result(row, result), None if result.cost is None else result_to_dict(result)


def with_result(row: Row, result: Result) -> Row:
    stats = result.stats
    row = replace(
        row,
        status=str(result.status),
        cost=result.cost,
        bound=result.bound,
        gap=result.gap,
        seconds=result.seconds,
        cuts=stats.cuts["cut"],
        f_partitions=stats.cuts["f_partition"],
        cliques=stats.cuts["clique"],
        odd_cycles=stats.cuts["odd_cycle"],
        root_gap=relative_gap(result.cost, stats.root_bound),
        tree_nodes=stats.tree_nodes,
        first_network_seconds=stats.first_network_seconds,
        python_share=max(0.0, 1 - stats.native_seconds / result.seconds) if result.seconds else None,
        core_edges=stats.core_edges,
        peak_memory_mb=_peak_memory_mb(),
        stopped_by=stats.stopped_by or "",
    )
    if result.cost is None:
        return row
    verdict = check(result.instance, result.edges)
    faults = list(verdict.faults)
    if not math.isclose(verdict.cost, result.cost, rel_tol=1e-9):
        faults.append(f"the links cost {verdict.cost}, not {result.cost}")
    return replace(row, status="invalid", message="; ".join(faults)) if faults else row


def code_version() -> str:
    """The release and a digest of the source, which tells apart the edits between releases."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{version('dtecp-pyomo')}+{digest.hexdigest()[:8]}"


def _machine() -> str:
    processor = _system_fact("/proc/cpuinfo", "model name") or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _forget_peak_memory() -> None:
    """Compiling during the warm-up can take more memory than the solve."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_memory_mb() -> float | None:
    # On Linux getrusage would also count the parent's peak.
    if peak := _system_fact("/proc/self/status", "VmHWM"):
        return int(peak.split()[0]) * 1024 / 1e6
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return None


def _system_fact(path: str, name: str) -> str | None:
    with suppress(OSError):
        if found := re.search(rf"^{name}\s*:\s*(.+)$", Path(path).read_text(), re.MULTILINE):
            return found[1]
    return None
