import re
import signal
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings
from licences import skip_without

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored. The tests that interrupt would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

LONGEST_ID = 48  # characters for one parameter


def pytest_addoption(parser):
    parser.addoption("--whole", action="store_true", help="run every case of the longest sweeps")


def pytest_collection_modifyitems(config, items):
    """A sweep marked `thorough(every=n)` is too long for CI, so only each nth case runs by default."""
    seen, kept = Counter(), []
    for item in items:
        sweep, mark = (item.path, item.originalname), item.get_closest_marker("thorough")
        step = mark.kwargs.get("every", 1) if mark and not config.getoption("whole") else 1
        if seen[sweep] % step == 0:
            kept.append(item)
        seen[sweep] += 1
    items[:] = kept


def pytest_make_parametrize_id(val, argname):
    """Name a case in plain words that are the same in every process, as parallel workers must agree."""
    words = re.sub(r"[^\w.,=/+-]+", " ", _in_words(val), flags=re.ASCII).strip()
    return words[:LONGEST_ID].strip() or f"no {argname}"


def _in_words(value):
    if value is None or isinstance(value, str | int | float | Path):
        return str(value)
    if isinstance(value, dict):
        return ",".join(f"{_in_words(key)}={_in_words(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(_in_words, value))
    if isinstance(value, set | frozenset):
        return ",".join(sorted(map(_in_words, value)))
    return getattr(value, "__name__", type(value).__name__)  # never bytes or an address


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return folder


@pytest.fixture(params=["scip", "gurobi", "cplex"])
def solver(request):
    return request.param


@pytest.fixture(params=["scip_persistent", "gurobi_persistent", "gurobi_persistent_v2", "cplex_persistent"])
def interface(request):
    """Pyomo's name for a solver that `attach` takes."""
    return request.param


def pytest_runtest_setup(item):
    """A test that names a solver, in its own name or in its parameters, needs that solver to run."""
    for name in ("gurobi", "cplex"):
        if name in item.name:
            skip_without(name)
