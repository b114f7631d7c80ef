"""A table of links or of sites."""

from ..network.links import NETWORK_LAYOUTS, network_of
from .format import Format

FORMAT = Format(
    "tables", lambda _: True, lambda source: network_of(source.table(*NETWORK_LAYOUTS), source.name)
)
