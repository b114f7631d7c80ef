"""Drawings that once went wrong, through the command line."""

import json

import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.cli import main

RING = 36.5191


@pytest.fixture
def run(data, monkeypatch, capsys):
    def in_case(case, command):
        if not (data.parent / "cases" / case).is_dir():
            pytest.skip("the small cases are not beside the data folder")
        monkeypatch.chdir(data.parent / "cases" / case)
        status = main(command.split())
        return status, capsys.readouterr().out

    return in_case


@pytest.mark.parametrize(
    ("case", "flags", "sites", "links", "cost", "new_cost"),
    [
        ("t-junction", "net.geojson --upgrade", 6, 7, 43.6591, 0),
        ("ring-as-one-line", "ring.kml --upgrade", 4, 4, RING, 0),
        ("parts-meet-at-site", "net.geojson --upgrade", 4, 4, RING, 0),
        ("ends-miss", "net.geojson --snap 2", 4, 4, 36.5143, 36.5143),
        ("antimeridian-parts", "net.geojson --snap 30", 2, 2, 2545.8682, 2545.8682),
        ("two-line-layers", "plant.gpkg --sheet *", 4, 4, RING, RING),
        ("sites-beside-roads", "schools.geojson --roads roads.geojson", 6, 5, 31.4815, 31.4815),
        ("dual-homing", "links.csv --hubs hubs.txt", 4, 3, 3, 3),
    ],
)
def test_the_right_network(run, case, flags, sites, links, cost, new_cost):
    status, text = run(case, f"solve {flags} --json")
    result = json.loads(text)
    assert (status, len(result["instance"]["sites"]), len(result["edges"])) == (0, sites, links)
    assert (result["cost"], result["new_cost"]) == pytest.approx((cost, new_cost), abs=1e-4)


@pytest.mark.parametrize(
    ("case", "command", "status", "words"),
    [
        ("t-junction", "solve net.geojson --upgrade --no-split", 0, ["11.1", "passes through"]),
        ("ends-miss", "check net.geojson --where-possible", 0, ["Valid, but in 4 pieces", "--snap 2 "]),
        ("antimeridian-parts", "check net.geojson", 1, ["27 m", "--snap 30 "]),
        ("sites-beside-roads", "solve schools.geojson --roads roads.geojson", 0, ["22 m", "14 m"]),
        ("overlapping-routes", "check net.geojson", 0, ["1 shared corridor", "3,595 m"]),
        ("overlapping-routes", "check net.geojson --corridor 10", 1, ["risk 0 + 2", "1 site cut off"]),
        ("upgrade-same-trench", "solve net.geojson --upgrade --site-failures", 0, ["2 shared corridors"]),
        (
            "upgrade-same-trench",
            "solve net.geojson --upgrade --site-failures --corridor 10",
            3,
            ["no network"],
        ),
    ],
)
def test_the_right_words(run, case, command, status, words):
    found, text = run(case, command)
    assert found == status and [word for word in words if word not in text] == []


def test_the_only_infeed_is_the_worst_weak_point(run):
    _, text = run("supply-side-cut-off", "solve feeder.csv --hubs hubs.txt --where-possible --json")
    worst = json.loads(text)["weak_points"][0]
    assert (worst["edges"][0]["id"], worst["cut_off"]) == ("infeed", 6)


def test_only_the_served_sites_count(plane):
    links = plane.text("source,target,cost\na,b,1\nb,c,1\nc,a,1\nc,d,5\nd,a,5\n")
    sites = plane.text("site,optional\na,yes\nb,\nc,\nd,\n")
    instance = dtecp.read(links, sites=sites, served=plane.text("a\nb\n", "txt"))
    assert instance.requirement.optional.tolist() == [2, 3] and dtecp.solve(instance).cost == 3
    with_hub = dtecp.read(links, served=plane.text("b\n", "txt"), hubs=plane.text("site\nd\n"))
    assert dtecp.solve(with_hub).cost == 12
    for rule in ("served", "hubs"):
        with pytest.raises(dtecp.InputError, match="line 2: there is no site 'e'"):
            dtecp.read(links, **{rule: plane.text("a\ne\n", "txt")})
        with pytest.raises(dtecp.InputError, match="lists no sites"):
            dtecp.read(links, **{rule: plane.text("site\n")})
        with pytest.raises(dtecp.InputError, match="with_requirement"):
            dtecp.read(links, **{rule: ["a", "b"]})


def test_layers_by_name(run):
    pyogrio = pytest.importorskip("pyogrio", reason="the gis extra is not installed")
    assert run("two-line-layers", "check plant.gpkg")[0] == 2
    lines = [f"--sheet {name}" for name, kind in pyogrio.list_layers("plant.gpkg") if "Line" in kind]
    assert run("two-line-layers", f"check plant.gpkg {' '.join(lines)}")[0] == 0
    assert run("two-line-layers", f"check plant.gpkg {lines[0]}")[0] == 1
