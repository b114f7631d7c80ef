"""Pages in headless Chromium, with no network."""

import os
import shutil
from contextlib import contextmanager

import pytest

DESKTOP, PHONE = {"width": 1366, "height": 800}, {"width": 390, "height": 800}
QUIET = "gpu quic background-networking component-update sync"


@contextmanager
def chromium():
    """CI sets DTECP_REQUIRE_BROWSER, so that a browser that failed to install is no silent skip."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("DTECP_REQUIRE_BROWSER") else pytest.skip)(
            "Chromium is not on the PATH"
        )
    api = pytest.importorskip("playwright.sync_api", reason="the dev extra is not installed")
    flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox does not start for root
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=flags, chromium_sandbox=not is_root
        )
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, viewport=DESKTOP):
    """The page once it is drawn. It must log no error and request nothing."""
    context = browser.new_context(viewport=viewport, offline=True, has_touch=viewport is PHONE)
    page, complaints, requests = context.new_page(), [], []
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("console", lambda line: line.type in ("error", "warning") and complaints.append(line.text))
    page.on("request", lambda request: requests.append(request.url))
    try:
        page.goto(path.as_uri())
        frame = page.frames[-1]
        frame.locator("body[data-ready]").wait_for()
        settle(frame)
        yield page
    finally:
        context.close()
        assert not complaints, complaints
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def settle(page):
    page.evaluate("async () => { for (let n = 0; n < 4; n++) await new Promise(requestAnimationFrame); }")


def layer(page, name):
    """What Bokeh draws in one layer of the map."""
    script = "name => Bokeh.documents[0].get_model_by_name(name).data_source.data"
    return page.evaluate(script, name)


def screen_place(page, x, y):
    script = """([x, y]) => {
        const [plot] = Bokeh.documents[0].roots();
        const { left, bottom, width, height } = document.getElementById("map").getBoundingClientRect();
        const share = (value, range) => (value - range.start) / (range.end - range.start);
        return [left + width * share(x, plot.x_range), bottom - height * share(y, plot.y_range)];
    }"""
    return page.evaluate(script, [x, y])
