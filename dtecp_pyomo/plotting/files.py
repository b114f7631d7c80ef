"""Pictures as files."""

from io import BytesIO
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from ..errors import InputError
from ..io.text.atomic import check_can_write, write_atomically
from ..result import Result
from .network import plot_network
from .style import MAP_INCHES

_EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_plot_path(path: str | PathLike[str]) -> None:
    """Raise InputError unless `save_network` can write here. Nothing is left behind."""
    if Path(path).suffix.lower() not in _EXTENSIONS:
        raise InputError(f"the name of a picture must end in one of {', '.join(_EXTENSIONS)}", path)
    check_can_write(path)


def save_network(result: Result, path: str | PathLike[str]) -> None:
    """Draw a result into a file, atomically, in the format of its extension. It needs no display."""
    check_plot_path(path)
    figure = Figure(figsize=MAP_INCHES, layout="constrained")
    plot_network(result, figure.subplots())
    picture = BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    write_atomically(path, picture.getvalue())
