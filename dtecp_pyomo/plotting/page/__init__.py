"""A plan as one HTML file that needs no network: the answer in words, a map, and tables beside it.

Bokeh draws the map, and its script is copied into the page. `page.js` fills the map and ties it to the
tables. Users' labels reach the page only as escaped text, or as JSON that the script writes as text.
"""

import json
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from ...io.outputs.answer import facts, headline
from ...io.outputs.layers import Layers
from ...io.outputs.plain import plain_label
from ...io.outputs.plan import Plan
from ...io.text.labels import name_of
from ...result import Result
from .chart import bokeh_script, empty_chart, legend
from .geography import Geography
from .tables import Tables

_TILES = "https://a.basemaps.cartocdn.com/light_all/{Z}/{X}/{Y}.png"  # OpenStreetMap's own refuse local files
_TILE_CREDIT = "© OpenStreetMap contributors, © CARTO"


@dataclass(frozen=True)
class Page:
    """What `Result.explore` returns. Jupyter shows it in a frame of its own."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        frame = 'title="Plan" sandbox="allow-scripts" style="width:100%;height:820px;border:0"'
        return f'<iframe {frame} srcdoc="{escape(self.html)}"></iframe>'


def explore(result: Result) -> Page:
    return Page(page_of(Plan.of(result)))


def page_of(plan: Plan) -> str:
    geography = Geography(plan)
    content = geography.content() | Tables(plan, geography).content() | {"credit": _TILE_CREDIT}
    links = Layers(plan, plain_label).links(with_cases=False).rows
    return Template(_asset("page.html")).substitute(
        name=_text(plan.instance.name),
        headline=_text(headline(plan)),
        facts="".join(f"<dt>{label}</dt><dd>{_text(text)}</dd>" for label, text in facts(plan)),
        legend=legend(geography.kinds_shown()),
        notes="".join(f"<li>{_text(note)}</li>" for note in (*plan.instance.notes, *geography.notes())),
        tiles=_TILES,
        style=_asset("page.css"),
        design=_json({"edges": [{key: row[key] for key in ("id", "source", "target")} for row in links]}),
        content=_json(content),
        chart=_json(empty_chart()),
        bokeh=bokeh_script(),
        script=_asset("map.js") + _asset("page.js"),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _text(text: object) -> str:
    return "\n".join(escape(name_of(line)) for line in str(text).split("\n"))


def _json(content: Any) -> str:
    """Without a "<", nothing in it can end its script element."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
