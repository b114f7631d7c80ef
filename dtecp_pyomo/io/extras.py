"""Libraries that only an extra installs."""

from importlib import import_module
from typing import Any

from ..errors import InputError


def gis_library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"this needs {name}: pip install 'dtecp-pyomo[gis]'") from None
