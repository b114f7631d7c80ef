"""Esri Shapefiles: a `.shp` with the files of the same name beside it, or all of these in a zip file."""

from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from ...errors import InputError
from ..network.draft import Draft
from ..source import Source
from ..text.decoding import read_bytes
from ..text.signatures import SHAPEFILE
from .format import Format
from .gdal_layers import MapLayer, draft_of_map, private_copies, read_layer

_NEEDED, _HELPFUL = (".shp", ".shx", ".dbf"), (".prj", ".cpg")


def _recognises(source: Source) -> bool:
    is_zipped = bool(source.archive and source.archive.ending_in(".shp"))
    return is_zipped or (source.suffix == ".shp" and source.data.startswith(SHAPEFILE))


def _read(source: Source) -> Draft:
    if archive := source.archive:
        layers = [_layer(main, archive.names, archive.read, source) for main in archive.ending_in(".shp")]
    else:
        main = Path(source.path)
        beside = [
            main.with_suffix(case(suffix)) for suffix in _NEEDED + _HELPFUL for case in (str.lower, str.upper)
        ]
        layers = [_layer(str(main), [str(path) for path in beside if path.is_file()], read_bytes, source)]
    return draft_of_map(layers, "Shapefile", source)


def _layer(main: str, names: Iterable[str], read: Callable[[str], bytes], source: Source) -> MapLayer:
    stem = main[: -len(".shp")]
    parts = {name[len(stem) :].lower(): name for name in names if name.startswith(stem)}
    for suffix in _NEEDED:
        if suffix not in parts:
            raise InputError(f"the Shapefile lacks its {suffix} file, which must stand beside it")
    files = {f"map{suffix}": read(parts[suffix]) for suffix in _NEEDED + _HELPFUL if suffix in parts}
    _check_whole(files)
    encoding = source.options.encoding
    if not encoding and ".cpg" not in parts:
        source.options.note("The Shapefile has no .cpg file to name its encoding: --encoding names one.")
    with private_copies(files) as folder:
        return read_layer(folder / "map.shp", PurePosixPath(stem).name, encoding=encoding)


def _check_whole(files: dict[str, bytes]) -> None:
    """GDAL reads what there is of a file that was cut short, and gives no geometry for the rest."""
    for name in ("map.shp", "map.shx"):
        content = files[name]
        if not content.startswith(SHAPEFILE) or len(content) < 2 * int.from_bytes(content[24:28], "big"):
            raise InputError(f"the {Path(name).suffix} file is truncated or damaged")
    table = files["map.dbf"]
    rows, start, width = (int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if len(table) < start + rows * width or 100 + 8 * rows != len(files["map.shx"]):
        raise InputError("the .dbf file is truncated, or belongs to another Shapefile")


FORMAT = Format("Shapefile", _recognises, _read)
