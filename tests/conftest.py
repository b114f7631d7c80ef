import re
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

LONGEST_ID = 48  # characters for one parameter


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
    if request.param == "cplex":
        pytest.importorskip("cplex", reason="the cplex extra is not installed")
    return request.param
