"""The compiling machinery, on a tiny package of two kernels in new processes."""

import json
import os
import shutil
import subprocess
import sys
import textwrap

import pytest

SOURCES = {
    "__init__": "",
    "kernels": """
        import os
        import numpy as np
        from dtecp_pyomo.compiling import Kernel

        def warm_sum():
            from .sums import total
            note("sum")
            total(np.zeros(1))

        def warm_ramp():
            from .ramps import Parts, ramp
            note("ramp")
            ramp(Parts(np.zeros(1), 1))

        def note(name):
            with open(os.environ["NOTES"], "a") as notes:
                print(name, os.getpid(), file=notes)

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
def test_kernels_compile_in_order_in_one_other_process(run, tmp_path):
    program = """
        RAMP.request(), SUM.request()
        assert SUM.wait() and RAMP.ready()
        from toy.ramps import Parts, ramp
        answer = [os.getpid(), ramp(Parts(np.array([5.0]), 3)).tolist(), len(ramp.stats.cache_misses)]
        """
    caller, ramp, misses = run(program)
    first, second, *_ = (line.split() for line in (tmp_path / "notes").read_text().splitlines())
    assert (ramp, misses, first[0], second[0]) == ([5, 6, 7], 0, "ramp", "sum")
    assert first[1] == second[1] != str(caller)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "obstacle",
    ["sys.executable = 'no such program'", "import tempfile; tempfile.tempdir = os.devnull"],
    ids=["no second process", "no folder at all"],
)
def test_a_thread_compiles_as_a_last_resort(run, obstacle):
    answer = run(obstacle + textwrap.dedent(SUM), NUMBA_CACHE_DIR=f"{os.devnull}/cache")
    assert (answer["total"], answer["at_once"], answer["compiled_here"]) == (6, False, True)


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
