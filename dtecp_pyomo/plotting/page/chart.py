"""The Bokeh plot of a page, with an empty layer for each kind of mark, and the legend of those marks."""

from collections.abc import Collection
from typing import Any, NamedTuple

from bokeh import models
from bokeh.embed import json_item
from bokeh.resources import Resources

from ...io.outputs.colours import BLUE, GREEN, GREY, INK, PALE, PINK, RED, YELLOW


class Line(NamedTuple):
    label: str | None
    colour: str
    width: float
    opacity: float = 1
    dashes: tuple[int, ...] = ()


class Dot(NamedTuple):
    label: str | None
    fill: str | None
    outline: str | None
    size: float
    marker: Any = "circle"


# From the bottom up. A mark without a label shows what the reader has chosen.
MARKS: dict[str, Line | Dot] = {
    "roads": Line("road", PALE, 1),
    "corridors": Line("shared corridor", GREEN, 14, 0.35),
    "weak": Line("weak point", YELLOW, 9),
    "weak_sites": Dot("site that is a weak point", YELLOW, None, 18),
    "chosen": Line(None, "#63c5f5", 13),
    "chosen_sites": Dot(None, "#63c5f5", None, 24),
    "candidates": Line("candidate link", GREY, 1, 0.6),
    "ruled_out": Line("cheaper link, ruled out by a conflict", RED, 1, 0.7, (4, 3)),
    "built": Line("built link", GREY, 1.6),
    "new": Line("new link", BLUE, 3.5),
    "blamed": Line("link at fault", RED, 3),
    "blamed_sites": Dot("site at fault", None, RED, 18),
    "drops": Line("drop", INK, 1.5, 1, (2, 2)),
    "failed": Line(None, RED, 4),
    "islands": Dot("on an island", None, PINK, 14),
    "optional": Dot("optional site", "white", GREY, 6),
    "junctions": Dot("junction", "white", GREY, 5),
    "sites": Dot("site", INK, None, 7),
    "guessed": Dot("site without coordinates", None, INK, 8, "x"),
    "hubs": Dot("hub", INK, "white", 13, "square"),
    "lost": Dot(None, RED, "white", 11),
    "failed_sites": Dot(None, None, RED, 20, "circle_x"),
    "breaks": Dot(None, "white", RED, 16, "circle_x"),
    "leaders": Line(None, INK, 0.8),
}
_FONT = {"text_font": {"value": "system-ui, sans-serif"}, "text_align": "center", "text_baseline": "middle"}
_BADGE = {"text_font_size": "12px", "text_font_style": "bold", "border_radius": 7, "padding": (4, 3)}
_TEXTS: dict[str, dict[str, Any]] = {
    "names": {"text_font_size": "12px", "text_color": INK, "background_fill_color": "#ffffffb0"},
    "numbers": {**_BADGE, "text_color": "white", "background_fill_color": BLUE, "border_line_color": "white"},
    "weak_names": {**_BADGE, "text_color": INK, "background_fill_color": YELLOW, "border_line_color": INK},
}


def empty_chart() -> Any:
    plot = models.Plot(
        x_range=models.Range1d(),
        y_range=models.Range1d(),
        sizing_mode="stretch_both",
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
        title=None,
        lod_threshold=None,
    )
    zoom = models.WheelZoomTool(zoom_on_axis=False, speed=1 / 400)
    plot.add_tools(models.PanTool(), zoom)
    plot.toolbar.active_scroll = zoom
    tiles = models.TileRenderer(name="tiles", tile_source=models.WMTSTileSource(url=""), visible=False)
    plot.renderers = [tiles, *(_renderer(name, mark) for name, mark in MARKS.items())]
    for name, style in _TEXTS.items():
        source = models.ColumnDataSource({"x": [], "y": [], "text": []})
        plot.add_glyph(source, models.Text(x="x", y="y", text="text", **_FONT | style), name=name)
    plot.renderers.insert(2, plot.renderers.pop(-len(_TEXTS)))  # above the roads: a name must hide no link
    return json_item(plot)


def bokeh_script() -> str:
    return "\n".join(Resources("inline", components=["bokeh"], log_level="warn", minified=True).js_raw)


def legend(kinds: Collection[str]) -> str:
    shown = (mark for name, mark in reversed(MARKS.items()) if name in kinds and mark.label)
    return "".join(
        f'<li><svg width="26" height="18" aria-hidden="true">{_sample(mark)}</svg>{mark.label}</li>'
        for mark in sorted(shown, key=lambda mark: isinstance(mark, Dot))
    )


def _renderer(name: str, mark: Line | Dot) -> Any:
    glyph: Any
    if isinstance(mark, Line):
        glyph = models.MultiLine(xs="x", ys="y", line_color=mark.colour, line_width=mark.width)
        glyph.update(line_alpha=mark.opacity, line_dash=list(mark.dashes), line_join="round")
        glyph.line_cap = "butt" if mark.dashes else "round"
    else:
        glyph = models.Scatter(x="x", y="y", marker=mark.marker, size=mark.size, fill_color=mark.fill)
        glyph.update(line_color=mark.outline, line_width=1 if mark.outline in ("white", GREY) else 2)
    nothing = models.ColumnDataSource({"x": [], "y": []})
    return models.GlyphRenderer(name=name, glyph=glyph, data_source=nothing)


def _sample(mark: Line | Dot) -> str:
    if isinstance(mark, Line):
        stroke = f'stroke="{mark.colour}" stroke-width="{max(mark.width, 1.5)}" opacity="{mark.opacity}"'
        return f'<path d="M2 9H24" {stroke} stroke-dasharray="{" ".join(map(str, mark.dashes))}"/>'
    paint = f'fill="{mark.fill or "none"}" stroke="{mark.outline or "none"}" stroke-width="1.5"'
    outlines = {"x": "M9 5l8 8m0-8l-8 8", "square": "M7 3h12v12H7z"}
    if mark.marker in outlines:
        return f'<path d="{outlines[mark.marker]}" {paint}/>'
    return f'<circle cx="13" cy="9" r="{min(mark.size / 2, 8)}" {paint}/>'
