"""pandas and GeoPandas frames as sheets. Whoever holds one has imported pandas, so we need not."""

import sys
from collections.abc import Iterator
from typing import Any

from ...attributes.values import cell_of
from ..text.limits import check_limit
from .columns import Row
from .sheets import Sheet


def is_frame(thing: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(thing, pandas.DataFrame | pandas.Series)


def frame_sheet(frame: Any) -> Sheet:
    """The header is line 1, as in the frame's CSV file. An index that says something is a column."""
    check_limit("rows", len(frame))
    frame = frame.to_frame() if frame.ndim == 1 else frame
    header = [cell_of(name) for name in frame.columns]
    columns = [_cells(frame.iloc[:, place]) for place in range(len(header))]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        labels_rows = set(map(cell_of, index[:2])) <= set(header)  # as in a matrix
        if index.name not in frame.columns and (index.name or index.dtype.kind != "i" or labels_rows):
            is_unnamed_site = not index.name and frame.index.nlevels == 1 and not labels_rows
            header.insert(0, "frame index" if is_unnamed_site else cell_of(index.name))
            columns.insert(0, _cells(index.to_series()))
        elif not index.name and index.tolist() != list(range(len(frame))):  # rules may go by these numbers
            header.append("index")
            columns.append(_cells(index.to_series().where(frame.notna().any(axis=1).to_numpy())))

    def rows() -> Iterator[Row]:
        yield 1, header
        yield from enumerate(map(list, zip(*columns, strict=True)), start=2)

    return Sheet(None, rows, usual_decimal=".")


def point_column(frame: Any) -> str | None:
    """The name of a GeoDataFrame's geometry, if that holds points."""
    name = getattr(frame, "active_geometry_name", None)
    return name if isinstance(name, str) and frame.geom_type.isin(["Point", "MultiPoint"]).any() else None


def _cells(series: Any) -> list[str]:
    prefix = ""
    if series.dtype.name == "geometry":
        if series.crs is not None:
            is_on_earth = not series.crs.is_engineering
            series, prefix = (series.to_crs(4326), "SRID=4326;") if is_on_earth else (series, "SRID=0;")
        series = series.to_wkt(rounding_precision=-1)
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if missing else prefix + value if prefix else cell_of(value) for value, missing in pairs]
