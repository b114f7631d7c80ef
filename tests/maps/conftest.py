import pytest
from drawn import PLACES, Desk


@pytest.fixture
def plane(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(params=PLACES)
def globe(tmp_path, request):
    return Desk(tmp_path, request.param)
