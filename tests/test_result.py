import pytest

import dtecp_pyomo as dtecp


def test_a_result_becomes_a_data_frame():
    pytest.importorskip("pandas")
    links = [("a", "b", 1), ("b", "c", 2), ("c", "a", 3), ("c", "a", 4)]
    frame = dtecp.solve(dtecp.Instance.from_edges(links, built=[1]), "scip").to_pandas()
    assert frame.to_dict("list") == {
        "id": [0, 1, 2],
        "source": ["a", "b", "c"],
        "target": ["b", "c", "a"],
        "cost": [1, 2, 3],
        "built": [False, True, False],
    }
