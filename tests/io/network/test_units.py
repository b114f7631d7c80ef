"""The unit of the cost, from a header or from the geometry."""

import pytest
from io_support import put

from dtecp_pyomo import read
from dtecp_pyomo.attributes.units import unit_in

ENDS = "source,target,source_lon,source_lat,target_lon,target_lat"


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *(("Length (km)", "km"), ("km", "km"), ("length_m", "m"), ("Distance in miles", "mi")),
        *(("cost_eur", "EUR"), ("Price [k€]", "k€"), ("Cost (in million usd)", "million USD")),
        *(("spans/0/fibreLength", "km"), ("cost", ""), ("cost (estimated)", ""), ("cost (EUR/km)", "")),
        *(("cost per km", ""), ("cost in million EUR", ""), ("Cost (M)", ""), ("cost_m", "")),
    ],
)
def test_a_header_names_its_unit(header, unit):
    assert unit_in(header) == unit


@pytest.mark.parametrize(
    ("text", "upgrade", "unit", "is_mixed"),
    [
        ("source,target,Cost (EUR)\na,b,1\n", False, "EUR", False),
        ("site,lon,lat\na,1,2\nb,3,4\n", False, "km", False),
        ("site,x,y\na,1,2\nb,3,4\n", False, "", False),
        (f"{ENDS}\na,b,1,2,3,4\nb,c,3,4,5,5\n", True, "km", False),
        (f"{ENDS},length_km\na,b,1,2,3,4,9\nb,c,3,4,5,5,9\n", True, "km", False),
        (f"{ENDS},cost\na,b,1,2,3,4,9\nb,c,3,4,5,5,9\n", True, "km", True),
    ],
    ids=["column", "globe", "plane", "upgrade", "upgrade in km", "upgrade with costs"],
)
def test_the_unit_is_that_of_the_candidates(tmp_path, text, upgrade, unit, is_mixed):
    instance = read(put(tmp_path, "net.csv", text), upgrade=upgrade)
    assert (instance.cost_unit, instance.mixes_units) == (unit, is_mixed)
