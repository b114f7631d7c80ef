"""The compiling machinery, on a tiny package of two kernels in new processes."""

import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from unittest.mock import ANY

import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.pipeline.kernels import KERNELS

SOURCES = {
    "__init__": "",
    "kernels": """
        import os, time
        import numpy as np
        from dtecp_pyomo.compiling import Kernel

        def warm_sum():
            from .sums import total
            note("sum")
            total(np.zeros(1))

        def warm_ramp():
            from .ramps import Parts, ramp
            while not os.path.exists(os.environ.get("GATE", ".")):
                time.sleep(0.05)
            note("ramp")
            ramp(Parts(np.zeros(1), 1))

        def note(name):
            with open(os.environ["NOTES"], "a") as notes:
                print(name, os.nice(0) if os.name == "posix" else 0, file=notes)

        SUM = Kernel(warm_sum, ["toy.sums", "toy.factor"])
        RAMP = Kernel(warm_ramp, ["toy.ramps"])
        """,
    "factor": """
        from dtecp_pyomo.compiling.jit import inlined

        @inlined
        def scaled(value):
            return 2 * value
        """,
    "sums": """
        from dtecp_pyomo.compiling.jit import entry_point
        from .factor import scaled

        @entry_point(allocates=False)
        def total(values):
            return scaled(values[0] + values[-1])
        """,
    "ramps": """
        from collections import namedtuple
        import numpy as np
        from dtecp_pyomo.compiling.jit import compiled, entry_point
        from dtecp_pyomo.compiling.references import by_reference

        Parts = namedtuple("Parts", "values length")

        @compiled
        def filled(parts):
            values = np.empty(parts.length)
            for index in range(parts.length):
                values[index] = parts.values[0] + index
            return values

        @entry_point
        def ramp(parts):
            return filled(by_reference(parts))
        """,
}
SUM = """
    SUM.request()
    numba_imported, at_once = "numba" in sys.modules, SUM.ready()
    assert SUM.wait()
    from toy.sums import total
    answer = dict(total=total(np.array([1.0, 2.0])), at_once=at_once, numba_imported=numba_imported)
    answer["compiled_here"] = bool(total.stats.cache_misses)
    """
BUILT_ELSEWHERE = {"total": 6, "at_once": False, "numba_imported": False, "compiled_here": False}
STORED = BUILT_ELSEWHERE | {"at_once": True}
BUILT_HERE = BUILT_ELSEWHERE | {"compiled_here": True, "numba_imported": ANY}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork")


@pytest.fixture
def run(tmp_path):
    (tmp_path / "code" / "toy").mkdir(parents=True)
    for name, source in SOURCES.items():
        (tmp_path / "code" / "toy" / f"{name}.py").write_text(textwrap.dedent(source))

    def run(program, path=tmp_path / "code", **variables):
        lines = ["import json, os, sys, numpy as np", f"sys.path.insert(0, {str(path)!r})"]
        lines += ["from toy.kernels import *", textwrap.dedent(program), "print(json.dumps(answer))"]
        defaults = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NOTES": str(tmp_path / "notes")}
        environment = os.environ | defaults | variables
        done = subprocess.run(
            [sys.executable, "-B", "-c", "\n".join(lines)], env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        return json.loads(done.stdout)

    return run


def test_code_is_stored_for_this_processor_only(run):
    assert run(SUM, NUMBA_CPU_NAME="generic") == BUILT_ELSEWHERE
    assert run(SUM) == BUILT_ELSEWHERE
    assert run(SUM) == STORED


@pytest.mark.thorough
def test_a_zip_file_with_no_writable_cache_folder(run, tmp_path):
    archive = shutil.make_archive(tmp_path / "toy", "zip", tmp_path / "code")
    assert run(SUM, path=archive, NUMBA_CACHE_DIR=f"{archive}/cache") == BUILT_ELSEWHERE


@pytest.mark.thorough
def test_a_change_to_any_module_or_a_damaged_file_is_noticed(run, tmp_path):
    assert run(SUM) == BUILT_ELSEWHERE
    next((tmp_path / "cache").glob("*/*.nbc")).write_bytes(b"cut short")
    assert run(SUM) == BUILT_ELSEWHERE
    factor = tmp_path / "code" / "toy" / "factor.py"
    factor.write_text(factor.read_text().replace("2 *", "10 *"))
    assert run(SUM) == BUILT_ELSEWHERE | {"total": 30}


@pytest.mark.thorough
@posix_only
def test_a_kernel_that_is_needed_now_overtakes_the_others(run, tmp_path):
    program = """
        RAMP.request()  # it stays at its gate
        assert SUM.wait() and not RAMP.ready()
        open(os.environ["GATE"], "w").close()
        assert RAMP.wait()
        from toy.ramps import Parts, ramp
        answer = [os.nice(0), ramp(Parts(np.array([5.0]), 3)).tolist(), len(ramp.stats.cache_misses)]
        """
    niceness, ramp, misses = run(program, GATE=str(tmp_path / "gate"))
    assert (ramp, misses) == ([5, 6, 7], 0)
    notes = (tmp_path / "notes").read_text().splitlines()
    assert [notes[0], notes[2]] == [f"sum {niceness}", f"ramp {max(niceness, 15)}"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    "obstacle",
    ["sys.executable = sys.exec_prefix = 'nowhere'", "import tempfile; tempfile.tempdir = os.devnull"],
    ids=["no second process", "no folder at all"],
)
def test_a_thread_compiles_as_a_last_resort(run, obstacle):
    assert run(obstacle + textwrap.dedent(SUM), NUMBA_CACHE_DIR=f"{os.devnull}/cache") == BUILT_HERE


@posix_only
def test_the_program_that_embeds_python_is_never_started(run, tmp_path):
    host = tmp_path / "qgis"
    host.write_text(f"#!/bin/sh\ntouch {tmp_path}/started\n")
    host.chmod(0o755)
    assert run(f"sys.executable = {str(host)!r}" + textwrap.dedent(SUM)) == BUILT_ELSEWHERE
    assert not (tmp_path / "started").exists()


@pytest.mark.thorough
def test_a_frozen_program_compiles_on_a_thread_and_only_once(run):
    frozen = "sys.frozen = True" + textwrap.dedent(SUM)
    assert run(frozen) == BUILT_HERE
    assert run(frozen) == STORED


@pytest.mark.parametrize(
    ("module", "addition", "cause"),
    [
        ("factor", "scaled = inlined(lambda value: open(value))", "TypingError"),
        pytest.param("ramps", "from numba.core import gone", "ImportError", marks=pytest.mark.thorough),
        pytest.param("factor", "import os; os.abort()", "crashed", marks=pytest.mark.thorough),
    ],
)
def test_a_failure_gives_one_warning(run, tmp_path, module, addition, cause):
    for name in {module, "factor"}:
        with (tmp_path / "code" / "toy" / f"{name}.py").open("a") as source:
            print(addition, file=source)
    program = f"""
        import warnings
        with warnings.catch_warnings(record=True, action="always") as caught:
            states = [SUM.wait(), SUM.ready(), SUM.wait(), {module == "ramps"} and RAMP.wait()]
        answer = [any(states), [str(warning.message) for warning in caught]]
        """
    ready, [message] = run(program)
    assert not ready and cause in message and "goes on without" in message


@pytest.mark.thorough
@pytest.mark.parametrize("breakage", ["sys.modules['numba'] = None", "sys.modules['llvmlite'] = None"])
def test_a_solve_needs_no_numba(run, breakage):
    program = f"""
        {breakage}
        import warnings, dtecp_pyomo as dtecp
        instances = [dtecp.benchmark.load_instance("random30_240_1")]
        instances.append(instances[0].with_requirement(site_failures=True))
        with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as caught:
            results = [dtecp.solve(instance, "scip", seed=0) for instance in instances]
        answer = [[result.status for result in results], [result.cost for result in results], len(caught)]
        """
    instance = dtecp.benchmark.load_instance("random30_240_1")
    both = instance, instance.with_requirement(site_failures=True)
    costs = [dtecp.solve(each, "scip", formulation="paper").cost for each in both]
    assert run(program, NUMBA_CACHE_DIR=os.environ.get("NUMBA_CACHE_DIR", "")) == [["optimal"] * 2, costs, 1]


@posix_only
@pytest.mark.thorough
@pytest.mark.parametrize("ending", ["SUM.wait()", "pass", "os._exit(0)"])
def test_an_unwritable_cache_leaves_nothing_behind(run, tmp_path, ending):
    (temporary := tmp_path / "temporary").mkdir()
    program = f"""
        SUM.request(urgent=True)
        answer = len(os.listdir(os.environ["TMPDIR"]))
        if {ending.startswith("os.")}:
            print(answer, flush=True)
        {ending}
        """
    assert run(program, NUMBA_CACHE_DIR=f"{os.devnull}/cache", TMPDIR=str(temporary)) == 1
    deadline = time.monotonic() + 30
    while any(temporary.iterdir()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_every_kernel_is_listed():
    package = Path(dtecp.__file__).parent
    sources = (path.read_text("utf-8") for path in package.rglob("*.py"))
    assert sum(len(re.findall(r"^\w+ = Kernel\(", text, re.MULTILINE)) for text in sources) == len(KERNELS)


@pytest.mark.thorough
@posix_only
def test_a_fork_does_not_wait_for_ever_and_a_caller_may_give_up(run):
    program = """
        gave_up = not SUM.wait(give_up=lambda: True)
        if (child := os.fork()) == 0:
            os._exit(7 * SUM.wait())
        answer = [gave_up, os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])]
        """
    assert run(program, PYTHONWARNINGS="ignore") == [True, 7]
