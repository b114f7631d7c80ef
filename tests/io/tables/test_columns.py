from functools import partial

import pytest
from io_support import assert_refused, named_sets, noted, put, rows

from dtecp_pyomo.io import read


@pytest.mark.parametrize(
    "header",
    ["Node A,Node Z", "bus0,bus1", "InputID,TargetID", "from_id,to_id", "Start Node,End Node", "A-End,Z-End"],
)
def test_the_usual_headers(tmp_path, header):
    assert rows(read(put(tmp_path, "a.csv", f"{header},km\na,b,2\n"))) == [(0, "a", "b", 2)]


@pytest.mark.parametrize("header", ["Easting,Northing", "x_coord,y_coord", "POINT_X,POINT_Y"])
def test_other_names_for_x_and_y(tmp_path, header):
    assert rows(read(put(tmp_path, "a.csv", f"name,{header}\na,500,700\nb,503,704\n"))) == [(0, "a", "b", 5)]


@pytest.mark.parametrize(
    "header, cost",
    [
        ("lon1,lat1,lon2,lat2", 111.195),  # a degree of a meridian
        ("Lon A,Lat A,Lon Z,Lat Z", 111.195),
        ("start_lng,start_lat,end_lng,end_lat", 111.195),
        ("Site A Longitude,Site A Latitude,Site B Longitude,Site B Latitude", 111.195),
        ("x1,y1,x2,y2", 1),
    ],
)
def test_the_coordinates_of_both_ends_count_where_they_are_needed(tmp_path, header, cost):
    plain = read(put(tmp_path, "a.csv", f"from,to,{header}\na,b,8,50,8,51\n"))
    assert plain.coordinates.tolist() == [[8, 50], [8, 51]]
    assert plain.costs == pytest.approx([cost], abs=1e-3)
    priced = f"from,to,cost,{header}\na,b,7,8,50,8,51\nb,c,9,8,51,8,49\n"
    assert read(put(tmp_path, "b.csv", priced), upgrade=True).costs == pytest.approx([7, 9, cost], abs=1e-3)
    assert read(put(tmp_path, "c.csv", priced.replace("49", "#N/A"))).costs.tolist() == [7, 9]


def test_a_negative_cost_is_noted(tmp_path):
    text = "source,target,cost\na,b,0\nb,c,-1\n"
    assert noted(read(put(tmp_path, "a.csv", text)), "negative", "link 1 (b – c)")
    assert not noted(read(put(tmp_path, "b.csv", text.replace("-", ""))), "negative")


def test_columns_that_could_be_mistaken(tmp_path):
    survey = read(put(tmp_path, "a.csv", "source,from,to,length_m,length\nsurvey,a,b,2000,2\n"))
    assert rows(survey) == [(0, "a", "b", 2)] and noted(survey, "Not used: 'source', 'length_m'")
    twins = read(put(tmp_path, "b.csv", "from,to,from_id,to_id,cost\nMill,Ford,1,2,5\nMill,Ford,3,2,6\n"))
    assert twins.nodes == (1, 2, 3) and noted(twins, "share a name")


def test_two_equal_headers(tmp_path):
    assert read(put(tmp_path, "a.csv", "from,to,km,km\na,b,,2\nb,c,3,3\n")).costs.tolist() == [2, 3]
    path = put(tmp_path, "b.csv", "from,to,km,km\na,b,1,2\n")
    assert_refused(read, path, 1, "(column 3)", "(column 4)")
    for position in (4, "4", "#4"):
        assert read(path, columns={"cost": position}).costs.tolist() == [2]


@pytest.mark.parametrize("header", ["", "Od,Do,Cena\n"], ids=["no header", "unknown header"])
def test_columns_by_position_lose_no_row(tmp_path, header):
    path = put(tmp_path, "a.csv", header + "1,2,3\n2,4,5\n")
    built = put(tmp_path, "built.csv", "note,from,to\nold,4,2\n")
    instance = read(path, built=built, columns={"source": "1", "target": "2", "cost": "3"})
    assert rows(instance) == [(0, 1, 2, 3), (1, 2, 4, 5)] and instance.built.tolist() == [1]


@pytest.mark.parametrize("marker", ["nan", "NaN", "None", "null", "NULL", "<NA>", "N/A", "[]"])
def test_missing_values_are_no_names(tmp_path, marker):
    text = f"from,to,cost,group,risk,status\nNA,Nan,1,{marker},{marker},{marker}\n"
    instance = read(put(tmp_path, "a.csv", text))
    assert (
        instance.nodes == ("NA", "Nan") and not instance.conflicts.groups and not instance.requirement.risks
    )
    assert_refused(read, put(tmp_path, "b.csv", text.replace("Nan", marker)), 2, "target is missing")


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#NAME?", "#DIV/0!", "#NV", "#BEZUG!", "Err:502", "######"]
)
@pytest.mark.parametrize("column", range(5))
def test_error_cells_are_named(tmp_path, error, column):
    cells = ["a", "b", "1", "g", "built"]
    cells[column] = error
    path = put(tmp_path, "a.csv", f"from,to,cost,group,status,note\n#1,#2,1,#3,,{error}\n{','.join(cells)}\n")
    assert_refused(read, path, 3, f"cell {'ABCDE'[column]}3", error)


def test_a_printed_list_is_several_groups(tmp_path):
    text = "from,to,cost,group\na,b,1,\"['x', 'y, z']\"\nb,c,1,['x']\nc,a,1,\"[1, nan]\"\n"
    groups = read(put(tmp_path, "a.csv", text)).conflicts.groups
    assert named_sets(groups) == {"x": [0, 1], "y, z": [0], "1": [2]}


def test_a_risk_column_unless_it_is_a_rating(tmp_path):
    text = "from,to,cost,risk\na,b,1,{0}\nb,c,1,{0}\nc,a,1,{1}\n"
    shared = read(put(tmp_path, "a.csv", text.format("river", "")))
    assert named_sets(shared.requirement.risks) == {"river": [0, 1]} and not len(shared.conflicts)
    for ratings in (("high", "Low"), ("0.3", "1")):
        rated = read(put(tmp_path, "b.csv", text.format(*ratings)))
        assert not rated.requirement.risks and noted(rated, "rating")


def test_what_is_assumed_is_noted(tmp_path):
    path = put(tmp_path, "a.csv", "from,to,cost\nKöln,Bonn,1\nbonn,Köln,2\n".encode("cp1252"))
    assert noted(read(path), "Windows-1252") and not noted(read(path, encoding="cp1252"), "Windows-1252")
    assert noted(read(path), "'Bonn', 'bonn'")
    assert noted(
        read(put(tmp_path, "b.csv", "u,v,cost,risk\n1,2,1,river\n2,3,1,River.\n")), "different risks"
    )
    assert_refused(partial(read, columns={"risk": "srlg"}), path, None, "no column 'srlg'")
