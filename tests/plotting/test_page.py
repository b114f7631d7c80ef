"""The page, in a real browser with no network."""

import io
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from browser import PHONE, chromium, layer, opened, screen_place, settle
from PIL import Image, ImageColor
from plans import MARKUP, town, upgrade

import dtecp_pyomo as dtecp
from dtecp_pyomo.io.outputs.colours import BLUE, GREY, RED, YELLOW

CHOSEN_ROW = 'tr[aria-selected="true"] td'


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def plan_file(tmp_path_factory):
    upgrade(MARKUP).save(path := tmp_path_factory.mktemp("page") / "plan.html")
    return path


@pytest.fixture(scope="module")
def page(browser, plan_file):
    with opened(browser, plan_file) as shown:
        yield shown


def mercator(longitude, latitude):
    return 6378137 * math.radians(longitude), 6378137 * math.log(math.tan(math.radians(45 + latitude / 2)))


def points_in(page, name):
    data = layer(page, name)
    return np.column_stack([np.ravel(data["x"]), np.ravel(data["y"])])


def at(*places):
    return pytest.approx(np.array([mercator(*place) for place in places]), abs=1)


def colours_on(page):
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    return {colour for count, colour in picture.getcolors(1 << 24) if count > 30}


def click(page, target):
    page.locator(target).first.click()
    settle(page)


def start_anew(page, tab):
    click(page, "#zoom-all")
    page.mouse.click(*screen_place(page, *mercator(3.2, 50.3)))  # on nothing
    click(page, f"#tabs button:has-text('{tab}')")


def test_it_leads_with_the_answer_and_draws(page):
    assert page.inner_text("h1") == "Build 1 new link, at a cost of 0.3 km"
    survives, proven, weak = page.locator("dd").all_inner_texts()
    assert "any one link, where possible" in survives and proven.startswith("No cheaper plan")
    assert weak.startswith("2 weak points") and weak.endswith("cuts off 2 sites.")
    assert {ImageColor.getrgb(colour) for colour in (BLUE, GREY, YELLOW)} <= colours_on(page)
    assert (layer(page, "numbers")["text"], layer(page, "weak_names")["text"]) == (["1"], ["W1", "W2"])


def test_a_row_selects_its_link_and_makes_the_case_for_it(page):
    start_anew(page, "New links")
    click(page, "tr.row")
    assert points_in(page, "chosen") == at((4, 50), (4, 51))
    assert page.locator(".losses span:last-child").all_inner_texts() == ["3 sites", "2 sites", "1 site"]
    click(page, ".losses button:last-child")
    assert points_in(page, "failed") == at((4, 50), (5, 50)) and points_in(page, "lost") == at((4, 50))


@pytest.mark.parametrize("way", ["plain", "slow", "right after another"])
def test_a_link_selects_its_row(page, way):
    start_anew(page, "Sites")
    link, nothing = screen_place(page, *mercator(4, 50.25)), screen_place(page, *mercator(3.2, 50.3))
    page.wait_for_timeout(400)
    if way == "right after another":
        page.mouse.click(*nothing)
    page.mouse.click(*link, delay=400 * (way == "slow"))
    assert page.locator(CHOSEN_ROW).all_inner_texts() == ["1", MARKUP[3], MARKUP[0], "0.300", "3"]


def test_a_weak_point_shows_who_is_cut_off(page):
    start_anew(page, "Weak points")
    click(page, "tr.row")
    assert points_in(page, "lost") == at((3.5, 51.4), (3, 51.5)) and page.inner_text(".lost").endswith(
        ": e, f"
    )
    assert ImageColor.getrgb(RED) in colours_on(page)


def test_labels_stay_text(page):
    start_anew(page, "Sites")
    assert page.locator("td:first-child").all_inner_texts()[:4] == MARKUP
    assert set(MARKUP) <= set(layer(page, "names")["text"])
    page.mouse.move(*screen_place(page, *mercator(5, 50)))
    assert page.locator("#tip:visible").inner_text() == MARKUP[1]
    assert page.inner_text(".name") == MARKUP[0] and page.title().startswith(MARKUP[0])
    assert page.locator("img, b").count() == 0
    page.fill("#find", "=a")
    assert page.locator("td:first-child").all_inner_texts() == ["=A1"]


def test_the_wheel_zooms_and_the_scale_bar_stays_true(page):
    start_anew(page, "Sites")
    widths = []
    for _ in range(2):
        (west, down), (east, _) = (
            screen_place(page, *mercator(longitude, 50.75)) for longitude in (3.5, 4.5)
        )
        bar, km = page.locator("#scale").bounding_box(), float(page.inner_text("#scale").removesuffix(" km"))
        assert km / bar["width"] * (east - west) == pytest.approx(70.4, rel=0.02)  # one degree at 50.75° N
        widths.append(east - west)
        page.mouse.move(west, down)
        page.mouse.wheel(0, -300)
        settle(page)
    assert widths[1] > 1.2 * widths[0]


def test_tiles_wait_for_the_reader(page):
    """The tile here is a picture in the address itself, so no server is asked."""
    svg = "<svg xmlns='http://www.w3.org/2000/svg' width='256' height='256' style='background:lime'/>"
    start_anew(page, "Sites")
    click(page, "#background summary")
    page.fill("#tile-address", "data:image/svg+xml," + svg + "#{Z}/{X}/{Y}")
    assert not page.is_checked("#tiles") and (0, 255, 0) not in colours_on(page)
    page.check("#tiles")
    assert any((0, 255, 0) in colours_on(page) for _ in range(50))
    page.uncheck("#tiles")
    click(page, "#background summary")
    assert (0, 255, 0) not in colours_on(page)


def test_a_town_on_a_phone(browser, tmp_path):
    town().save(tmp_path / "town.html")
    with opened(browser, tmp_path / "town.html", PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert [len(layer(page, name)["x"]) for name in ("new", "roads", "drops", "corridors")] == [
            7,
            1,
            1,
            1,
        ]
        page.locator("tr.row").first.tap()
        assert len(layer(page, "chosen")["x"]) == 3 and "It follows 3 roads." in page.inner_text("tr.detail")
        assert page.locator("#map").bounding_box()["y"] >= 0  # it stays in view above the table


def test_jupyter_shows_a_diagram_of_why_no_network_exists(browser, tmp_path):
    links = [("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "</iframe>", 1)]
    result = dtecp.solve(dtecp.Instance.from_edges(links), "scip")
    (tmp_path / "cell.html").write_text(f'<meta charset="utf-8">{result.explore()._repr_html_()}', "utf-8")
    with opened(browser, tmp_path / "cell.html") as page:
        frame = page.frames[-1]
        assert frame.inner_text("h1") == "No network exists" and "diagram" in frame.inner_text("#scale")
        click(frame, "tr.row")
        assert frame.inner_text(".lost").endswith(": </iframe>") and not frame.is_visible("#background")


@pytest.mark.thorough
def test_ten_thousand_links(browser, tmp_path):
    size, built = 10_000, upgrade()
    spiral = np.exp(1j * np.sqrt(np.arange(size))) * np.sqrt(np.arange(size))
    path = dtecp.Instance.from_edges([(site, site + 1, 1) for site in range(size - 1)])
    instance = replace(path, coordinates=np.column_stack([spiral.real, spiral.imag]))
    weak_points = dtecp.check(instance).weak_points
    result = replace(built, instance=instance, edges=instance.edges, cost=size - 1, weak_points=weak_points)
    result.save(tmp_path / "long.html")
    assert (tmp_path / "long.html").stat().st_size < 10_000_000  # lists of who is cut off would take 100 MB
    with opened(browser, tmp_path / "long.html") as page:
        click(page, "#tabs button:has-text('Weak points')")
        click(page, "tr.row")
        assert len(layer(page, "lost")["x"]) == size // 2 and page.locator("tr.row").count() == 100


@pytest.mark.parametrize(
    "rows", [[], [("a", "a", 1)], [("a", "b", 1), ("a", "b", 1)]], ids=["none", "loop", "two"]
)
def test_a_network_at_one_spot_has_a_page(rows):
    instance = dtecp.Instance.from_edges(rows, nodes="a")
    instance = replace(instance, coordinates=np.zeros((instance.node_count, 2)), geographic=True)
    html = dtecp.solve(instance, "scip").explore().html
    content = json.loads(re.search('id="content">([^<]*)', html)[1])
    assert content["names"] == list(instance.nodes) and len(content["lineMarks"]["new"]) == 2 * (
        len(rows) > 1
    )


def test_a_stopped_solve_says_what_is_proven():
    result = upgrade()
    stopped = replace(
        result, status=dtecp.Status.FEASIBLE, bound=5.15, stats=replace(result.stats, stopped_by="gap")
    )
    html = stopped.explore().html
    assert "stopped at the requested gap" in html and "None costs less than 0.15 km, a gap of 50.00%." in html
    content = json.loads(re.search('id="content">([^<]*)', html)[1])
    assert [table["title"] for table in content["tables"]] == [
        "New links",
        "Weak points",
        "Built links",
        "Sites",
    ]
