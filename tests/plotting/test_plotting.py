import math
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, permutations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

from dtecp_pyomo import Inequality, InputError, Instance, Point, Progress, Result, Status, example
from dtecp_pyomo.plotting import (
    check_plot_path,
    plot_conflicts,
    plot_network,
    plot_point,
    plot_progress,
    save_network,
)
from dtecp_pyomo.result import Explanation, Stats, WeakPoint

RULED_OUT = "cheaper link, ruled out by a conflict"
CORNERS = {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (0, 1)}
RING = ["ab", "bc", "cd", "ad"]


@pytest.fixture
def ax():
    return Figure().subplots()


def square(ac=1, bd=1, **rules):
    costs = {"ab": 2, "bc": 2, "cd": 3, "ad": 2, "ac": ac, "bd": bd}
    instance = Instance.from_edges([(*link, cost) for link, cost in costs.items()], ids=costs, **rules)
    return replace(instance, coordinates=np.array(list(CORNERS.values()), dtype=float))


def result_of(instance, links=None, **changes):
    edges = tuple(instance.records(instance.positions(links or [])))
    cost = None if links is None else sum(edge.cost for edge in edges)
    status = Status.INFEASIBLE if links is None else Status.OPTIMAL
    result = Result(
        status=status,
        cost=cost,
        bound=cost,
        edges=edges,
        solver="scip",
        seconds=2,
        stats=Stats(),
        instance=instance,
    )
    return replace(result, **changes)


def layer(ax, label):
    return next((artist for artist in [*ax.collections, *ax.lines] if artist.get_label() == label), None)


def links_in(ax, label):
    corner = {place: name for name, place in CORNERS.items()}
    lines = layer(ax, label).get_segments() if layer(ax, label) else []
    return {"".join(sorted(corner[tuple(end)] for end in line[[0, -1]])) for line in lines}


def site_places(ax):
    return np.array(max(ax.collections, key=lambda artist: artist.zorder).get_offsets())


def key_of(ax):
    return ax.get_legend().get_title().get_text().split("\n")


def texts(ax):
    return {text.get_text() for text in ax.texts if not text.get_bbox_patch()}


def badges(ax):
    """Where each number points."""
    return {text.get_text(): text.xy for text in ax.texts if text.get_bbox_patch()}


def test_the_network_is_drawn_on_its_coordinates(ax):
    assert result_of(square(built=["cd"]), RING).plot(ax) is ax
    assert links_in(ax, "new link") == {"ab", "bc", "ad"}
    assert links_in(ax, "already built") == {"cd"}
    assert texts(ax) == set(CORNERS)
    assert badges(ax) == {"1": (0.5, 0), "2": (1, 0.5), "3": (0, 0.5)}


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({}, "New cost 6 km to survive the failure of any one link\nnetwork: 3 new links, proven optimal"),
        ({"status": Status.FEASIBLE, "bound": 6}, "3 new links, gap 50 % of the new cost"),
        ({"cost": 20}, "3 new links, objective 20, proven optimal"),
    ],
    ids=["optimal", "stopped", "a model's own objective"],
)
def test_the_title_leads_with_the_new_cost_and_the_requirement(ax, changes, title):
    instance = replace(square(built=["cd"]), cost_unit="km")
    assert plot_network(result_of(instance, RING, **changes), ax).get_title().endswith(title)


@pytest.mark.parametrize(
    ("is_globe", "label", "length"), [(True, "20 km", 0.3597), (False, "0.2 in x and y", 0.2)]
)
def test_the_scale_bar_is_true(ax, is_globe, label, length):
    instance = replace(square(), coordinates=square().coordinates + 59.5, geographic=is_globe)
    [bar] = plot_network(result_of(instance, RING), ax).artists  # a degree along 60° N has 55.6 km
    assert bar.txt_label.get_text() == label
    assert bar.size_bar.get_children()[0].get_width() == pytest.approx(length, rel=1e-3)


def test_what_lies_on_each_other_stays_visible(ax):
    trench = np.array([(0, 5), (3, 6), (6, 6), (9, 5.0)])
    places = {"a": (0, 0), "a2": (0, 0), "m": (4, 0), "b": (9, 0), "b2": (9, 0), "p": (0, 5), "q": (9, 5)}
    ends = [("a", "m"), ("m", "b"), ("a", "b"), ("a2", "b2"), ("a2", "b"), ("p", "q"), ("q", "p")]
    instance = Instance.from_edges([(*link, 1) for link in ends], nodes=places)
    points = np.array(list(places.values()), dtype=float)
    plot_network(
        result_of(replace(instance, coordinates=points, routes={5: trench, 6: trench[::-1]}), range(7)), ax
    )
    assert all(math.dist(*two) > 0.15 for two in combinations(site_places(ax), 2))
    lines = list(map(shapely.LineString, layer(ax, "chosen link").get_segments()))
    for one, other in permutations(lines, 2):
        assert one.interpolate(0.5, normalized=True).distance(other) > 0.07


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (square(conflicts=[("ab", "ac")]), {"ac"}),
        (square(groups={"duct": ["ab", "ac", "bd"]}), {"ac", "bd"}),
        (square(conflicts=[("ac", "bd")], groups={"duct": ["ac", "bd"]}), set()),
        (square(ac=2.5, bd=3, groups={"duct": ["ab", "ac", "bd"]}), {"ac"}),
        (square(conflicts=[("ab", "ac")], forbidden=["ac"]), set()),
    ],
    ids=["pair", "group", "no chosen rival", "too dear", "forbidden"],
)
def test_ruled_out_links_are_attractive_rivals_of_chosen_ones(ax, instance, expected):
    assert links_in(plot_network(result_of(instance, RING), ax), RULED_OUT) == expected


def test_parallel_links_lie_apart_whichever_way_they_point(ax):
    instance = Instance.from_edges([("a", "b", 2), ("b", "a", 2), ("a", "b", 1)], [(0, 2)])
    plot_network(result_of(instance, [0, 1]), ax)
    lines = [*layer(ax, "chosen link").get_segments(), *layer(ax, RULED_OUT).get_segments()]
    assert len(lines) == 3
    assert all(math.dist(p.mean(axis=0), q.mean(axis=0)) > 0.05 for p, q in combinations(lines, 2))


def test_a_map_has_true_proportions_at_its_middle_latitude(ax):
    instance = square()
    instance = replace(instance, coordinates=instance.coordinates + 59.5, geographic=True)
    assert plot_network(result_of(instance, RING), ax).get_aspect() == pytest.approx(2)


def test_the_names_on_the_example_do_not_overlap():
    figure = Figure(figsize=(8, 7), layout="constrained")
    ax = plot_network(result_of(example()), figure.subplots())
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 40
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize("size", [12, 2000])
def test_the_layout_is_repeatable_and_keeps_linked_sites_close(size):
    ring = Instance.from_edges([(node, (node + 1) % size, 1) for node in range(size)])
    first, second = (plot_network(result_of(ring, range(size)), Figure().subplots()) for _ in range(2))
    places = site_places(first)
    assert np.array_equal(places, site_places(second))
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() < 10 / size * np.ptp(places, axis=0).min()
    assert len(texts(first)) == (size if size == 12 else 0)


def test_without_a_network_the_explanation_is_marked(ax):
    instance = square()
    why = Explanation(kind="conflicts", message="no", nodes=("c",), conflicts=(instance.edges[:2],))
    plot_network(result_of(instance, explanation=why), ax)
    assert links_in(ax, "link at fault") == {"ab", "bc"}
    assert links_in(ax, "candidate link") == {"cd", "ad", "ac", "bd"}
    assert layer(ax, "site at fault").get_offsets().tolist() == [[1, 1]]
    assert "No network exists" in ax.get_title()


def test_every_bridge_of_an_infeasible_input_is_marked(ax):
    instance = square(forbidden=["ad", "ac", "bd"])
    plot_network(result_of(instance, explanation=Explanation(kind="degree", message="no")), ax)
    assert links_in(ax, "weak point: one link") == {"ab", "bc", "cd"}
    assert key_of(ax)[0] == "W1: link bc (b – c) cuts off 2 sites"


def test_a_dense_infeasible_upgrade_shows_its_built_links_and_bridges(ax):
    links = [(0, "p", 1), (1, "q", 1), *((*ends, 1) for ends in combinations(range(40), 2))]
    instance = Instance.from_edges(links, built=[0, 2, 3])
    plot_network(result_of(instance, explanation=Explanation(kind="degree", message="no")), ax)
    drawn = [layer(ax, label) for label in ("already built", "candidate link", "weak point: one link")]
    assert [len(lines.get_segments()) for lines in drawn] == [3, 1, 2]


def test_weak_points_are_marked_and_the_worst_are_numbered(ax):
    instance = square()
    ab, bc, cd, ad = instance.edges[:4]
    weak_points = (
        WeakPoint(kind="site", cut_off=3, site="b"),
        WeakPoint(kind="risk", cut_off=2, risk=r"$\duct$", edges=(ab, ad)),
        WeakPoint(kind="links", cut_off=1, edges=(ab, bc)),
        *(WeakPoint(kind="link", cut_off=1, edges=(edge,)) for edge in (cd, ab, bc, ad)),
    )
    plot_network(result_of(instance, RING, weak_points=weak_points, islands=(("d",),)), ax)
    ax.figure.draw_without_rendering()
    assert layer(ax, "weak point: a site").get_offsets().tolist() == [[1, 0]]
    assert layer(ax, "on an island").get_offsets().tolist() == [[0, 1]]
    assert links_in(ax, "weak point: a shared risk") == {"ab", "ad"}
    assert links_in(ax, "weak point: several links together") == {"ab", "bc"}
    assert [badges(ax)[name] for name in ("W1", "W2", "W4")] == [(1, 0), (0.5, 0), (0.5, 1)]
    assert key_of(ax)[:2] == ["W1: site b cuts off 3 sites", r"W2: risk $\duct$ (2 links) cuts off 2 sites"]
    assert key_of(ax)[2] == "W3: new link 1 (a – b) and new link 2 (b – c) cut off 1 site"
    assert key_of(ax)[-1] == "and 1 more weak point"


def test_numbers_do_not_cover_each_other(ax):
    instance = replace(square(), coordinates=np.array([(0, 0), (1, 0), (500, 500), (0, 1.0)]))
    weak_points = tuple(WeakPoint(kind="site", cut_off=1, site=site) for site in "acb")
    plot_network(result_of(instance, RING, weak_points=weak_points), ax).figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts if text.get_bbox_patch()]
    assert len(boxes) == 7 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_optional_sites_and_routes(ax):
    route = np.array([(0, 0), (0.5, -3), (1, 0)])
    instance = replace(square().with_requirement(optional=["d"]), routes={0: route})
    plot_network(result_of(instance, ["ab", "bc", "ac"]), ax)
    assert layer(ax, "optional site").get_offsets().tolist() == [[0, 1]]
    assert np.array_equal(layer(ax, "chosen link").get_segments()[0], route)
    assert ax.get_ylim()[0] < -3


@pytest.mark.parametrize(
    ("given", "drawn"),
    [
        ([178, -179, -172, 175], [178, 181, 188, 175]),
        ([359, 2, 5, 350], [359, 362, 365, 350]),
        ([-120, 0, 100, 140], [-120, 0, 100, 140]),
    ],
    ids=["across 180", "across 360", "around the world"],
)
def test_a_network_is_not_torn_at_the_edge_of_the_map(ax, given, drawn):
    points = np.column_stack([given, [-18.0, -17, -14, -20]])
    instance = replace(square(), coordinates=points, geographic=True, routes={0: points[:2]})
    plot_network(result_of(instance, RING), ax)
    assert site_places(ax)[:, 0].tolist() == drawn
    assert layer(ax, "chosen link").get_segments()[0][:, 0].tolist() == drawn[:2]
    assert instance.coordinates[:, 0].tolist() == given


def test_sites_without_coordinates_stand_near_their_neighbours(ax):
    links = ["ab", "am", "mb", "bp", "bq", "xy"]
    instance = Instance.from_edges([(*link, 1) for link in links], nodes="abmpqxyz")
    coordinates = np.array([(0, 0), (100, 0), *[(np.nan, np.nan)] * 6])
    plot_network(result_of(replace(instance, coordinates=coordinates), range(6)), ax)
    guessed = layer(ax, "site without coordinates").get_offsets().tolist()
    between, *spurs = guessed[:3]
    assert math.dist(between, (50, 0)) < 15 and all(5 < math.dist(spur, (100, 0)) < 15 for spur in spurs)
    assert all(-50 < y < 0 for _, y in guessed[3:])
    assert all(math.dist(*two) > 5 for two in combinations(guessed, 2))
    assert np.isnan(coordinates[2:]).all()


@pytest.mark.parametrize("located", [0, 1], ids=["no site", "one site"])
def test_hardly_any_coordinates(ax, located):
    instance = replace(square(), geographic=True)
    instance.coordinates[located:] = np.nan
    plot_network(result_of(instance, RING), ax).figure.draw_without_rendering()
    assert len({text.xy for text in ax.texts if np.isfinite(text.xy).all()}) == 4 + len(RING)


@pytest.mark.parametrize("rows", [[], [("a", "a", 1)], [("a", "b", 1), ("c", "d", 1)]])
def test_degenerate_instances_can_be_drawn(rows):
    instance = Instance.from_edges(rows, nodes="a")
    figure = Figure()
    network, progress, conflicts, point = figure.subplots(4)
    plot_network(result_of(instance, status=Status.UNKNOWN), network)
    plot_progress(result_of(instance, seconds=0), progress)
    plot_conflicts(instance, conflicts)
    plot_point(Point(instance, {}), ax=point)
    figure.draw_without_rendering()
    assert len(np.unique(site_places(network), axis=0)) == instance.node_count
    assert conflicts.get_title() == "network: no conflicts"


def test_progress_steps_through_the_history_to_the_result(ax):
    history = [Progress("root", 0.5, None, 5), Progress("tree", 1, 12, 7)]
    assert plot_progress(result_of(square(), RING, stats=Stats(history=history)), ax) is ax
    assert layer(ax, "bound").get_xydata().tolist() == [[0.5, 5], [1, 7], [2, 9]]
    np.testing.assert_array_equal(layer(ax, "best network").get_ydata(), [np.nan, 12, 9])


def test_a_group_is_one_hub(ax):
    assert plot_conflicts(square(conflicts=[("ac", "bd")], groups={"duct": [*RING, "ac"]}), ax) is ax
    assert len(layer(ax, "in conflict").get_segments()) == 1
    [hub] = layer(ax, "group").get_offsets().tolist()
    assert [spoke[0].tolist() for spoke in layer(ax, "member of a group").get_segments()] == [hub] * 5
    assert texts(ax) == {"duct", *RING, "ac", "bd"}


def test_a_point_shows_its_values_and_the_violated_inequality(ax):
    instance = square()
    point = Point(instance, {"ab": 1, "cd": 1, "bc": 0.5, "ad": 0.37})
    cut = Inequality(instance, ">=", 2, members=np.array([0, 1]), family="cut")
    assert plot_point(point, cut, ax) is ax
    assert links_in(ax, "value 1") == {"ab", "cd"}
    assert links_in(ax, "fractional") == {"bc", "ad"}
    assert links_in(ax, "in the inequality") == {"bc", "ad", "ac", "bd"}
    assert layer(ax, "node sets, one colour each").get_offsets().tolist() == [[0, 0], [1, 0]]
    assert {"1/2", "0.37"} <= {text.get_text() for text in ax.texts}
    assert ax.get_title() == "network: cut inequality violated (needs ≥ 2, has 0.87)"


def test_an_inequality_that_holds_is_not_called_violated(ax):
    point = Point(square(), {"ab": 0.5})
    assert plot_point(point, point.at_most(RING, 1), ax).get_title().endswith("holds (needs ≤ 1, has 0.5)")
    with pytest.raises(InputError, match="different networks"):
        plot_point(point, Inequality(example(), ">=", 2), ax)


def test_labels_stay_text(tmp_path):
    names = ["$a$", r"$\nonsense{$", "<b>&\x00"]
    instance = Instance.from_edges([(u, v, 1) for u, v in combinations(names, 2)], name=r"$\bad$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_network(result_of(instance, range(3)), tmp_path / "network.svg")
        ax = plot_conflicts(instance.with_rules(groups={r"$\bad$": [0, 1]}), Figure().subplots())
        ax.figure.savefig(tmp_path / "conflicts.svg")
    assert (
        r"$\bad$: 3 links, proven optimal" in ElementTree.parse(tmp_path / "network.svg").getroot().itertext()
    )
    assert r"$\bad$" in texts(ax)
    assert not any(text.get_parse_math() for text in ax.texts)


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.jpg", b"\xff\xd8")]
)
def test_the_extension_chooses_the_format(tmp_path, name, start):
    check_plot_path(tmp_path / name)
    assert not list(tmp_path.iterdir())
    save_network(result_of(square(), RING), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.txt", "must end in"),
        ("a", "must end in"),
        ("missing/a.png", "no folder"),
        ("folder.png", "a folder"),
    ],
)
def test_a_bad_path_is_refused_by_name(tmp_path, name, cause):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(InputError, match=cause) as caught:
        check_plot_path(tmp_path / name)
    assert caught.value.path == tmp_path / name


def test_matplotlib_loads_only_for_a_picture_and_needs_no_display(monkeypatch):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "MPLBACKEND"):
        monkeypatch.delenv(variable, raising=False)
    script = (
        "import sys, dtecp_pyomo as dtecp\n"
        "dtecp.example()._repr_html_()\n"
        "assert 'matplotlib' not in sys.modules\n"
        "print(dtecp.plotting.plot_conflicts(dtecp.example()).get_title())"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "Europe: 195 conflicting pairs on 121 links\n"
