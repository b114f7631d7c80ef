"""The inequality families, independent of any solver."""

from typing import TYPE_CHECKING

from ..lazy import lazy_exports

if TYPE_CHECKING:
    from .families import all_separators as all_separators
    from .protocol import Inequality as Inequality
    from .protocol import Point as Point
    from .protocol import Separator as Separator

_EXPORTS = {
    "families": ["all_separators"],
    "protocol": ["Inequality", "Point", "Separator"],
}
__getattr__, __dir__, __all__ = lazy_exports(__name__, _EXPORTS)
