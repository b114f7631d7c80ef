from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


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
