"""The names under which each role is known."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
MARK = "dtecp_mark"  # our own maps give this property to all that is neither a link nor a site
LINK_RULES = ("status", "built", "forbidden", "group", "risk")


def _joined(beginnings: str, endings: str) -> str:
    return " ".join(first + last for first in beginnings.split() for last in endings.split())


_SOURCE = "source from src u origin start tail von fromnode fromsite sourcenode sourcesite"
_TARGET = "target to dst v destination dest end head nach tonode tosite targetnode targetsite"
_SOURCE_ID = _joined(f"{_SOURCE} startnode input a nodea sitea", "id")
_TARGET_ID = _joined(f"{_TARGET} endnode b z nodeb nodez siteb sitez", "id")
_PLACE = "node site bus city pop station location loc name"
_NUMBER = "nr no number"
_LINK_ID = "linkid edgeid linknr linkno linknumber"
_LINE_ID = _joined("line cable span segment branch pipe", f"id {_NUMBER}")
_END_NAME = _joined("node site bus station junction vertex", f"name label code id {_NUMBER}") + " junction"
_SITE_NAME = ["name label sitename nodename", "city town location place"]
_AXES = {"x": "x", "y": "y", "latitude": "latitude lat", "longitude": "longitude lon long lng"}
_FIRST_END = "1 a from start source src origin sitea nodea site1 node1 aend"
_SECOND_END = "2 b z to end target dst dest destination siteb sitez nodeb nodez site2 node2 bend zend"
LENGTHS = "length distance dist km länge fibrelength fiberlength"
RISKS = "srlg srlgs sharedrisk riskgroup duct ducts conduit trench"

# The names of each role, in tiers: a name of an earlier tier wins, and two of one tier are ambiguous.
NAMES: dict[str, list[str]] = {
    "id": ["id", _LINK_ID, "link edge", _NUMBER],
    "source": [
        "source",
        f"{_SOURCE} {_joined('node site', '1 a')} aend",
        f"bus0 fbus city1 {_joined('from start source a', _PLACE)} {_joined(_PLACE, 'a from')}",
        _SOURCE_ID,
        f"fnode {_joined('from start source origin a', _END_NAME)}",
    ],
    "target": [
        "target",
        f"{_TARGET} {_joined('node site', '2 b')} bend zend",
        f"bus1 tbus city2 {_joined('to end target b z', _PLACE)} {_joined(_PLACE, 'b z to')}",
        _TARGET_ID,
        f"tnode {_joined('to end target destination b z', _END_NAME)}",
    ],
    "source_id": [_SOURCE_ID],
    "target_id": [_TARGET_ID],
    "cost": ["cost", "costs price kosten preis", "weight length distance dist km länge", LENGTHS],
    "status": ["status"],
    "built": ["built existing"],
    "forbidden": ["forbidden"],
    "group": ["group", "groups groupid conflictgroup"],
    "risk": ["risk", "risks"],
    "geometry": ["wkt geometry geom", "thegeom shape route location"],
    "site": ["site node", "id siteid nodeid", *_SITE_NAME, "bus busid", "frameindex"],
    "name": _SITE_NAME,
    "optional": ["optional"],
    "link": [_LINK_ID, "link edge", "id", _NUMBER],
    "first": [f"first firstlink firstedge {_joined('link edge id', '1 a')} e1"],
    "second": [f"second secondlink secondedge {_joined('link edge id', '2 b')} e2"],
    "third": [f"third {_joined('link edge id', '3 c')} e3"],
    "source1": [_joined(_SOURCE, "1 a")],
    "target1": [_joined(_TARGET, "1 a")],
    "source2": [_joined(_SOURCE, "2 b")],
    "target2": [_joined(_TARGET, "2 b")],
    "x": [_AXES["x"], "easting xcoord xcoordinate pointx"],
    "y": [_AXES["y"], "northing ycoord ycoordinate pointy"],
    **{axis: [_AXES[axis]] for axis in GLOBE},
    **{
        f"{end}_{axis}": [_joined(prefixes, names)]
        for end, prefixes in (("source", "source from"), ("target", "target to"))
        for axis, names in _AXES.items()
    },
}
# In a links table these may be mere notes, so they count only where the role is required.
_NAMES_IF_REQUIRED = {
    "link": [_LINE_ID],
    "first": ["line1 linea"],
    "second": ["line2 lineb"],
    "group": ["duct operator srlg risk riskgroup gruppe", f"{RISKS} risks"],
    **{
        f"{end}_{axis}": [f"{_joined(marks, names)} {_joined(names, marks)}"]
        for end, marks in (("source", _FIRST_END), ("target", _SECOND_END))
        for axis, names in _AXES.items()
    },
}
# Beside `from` and `to`, a `source` says where the data came from.
_SOURCE_OF = {"v": "u", "bus1": "bus0", "nodeb": "nodea", "nodez": "nodea", "tnode": "fnode"}
_SOURCE_PREFIX_OF = {"to": "from", "end": "start", "destination": "origin"}
# Columns without a role, by which other files may yet know the rows. One with no name holds R's row names.
_ID_LIKE = re.compile(
    r"(?!from|to|source|target|start|end).*(id|nr|no|num|number|key|code|index|idx|ref|name|label)"
    r"|line|cable|span|segment|row|unnamed0|"
)
_GEOMETRY_LIKE = re.compile(r"wkt.*|.+(wkt|geom|geometry)")

_TIERS = {role: [frozenset(tier.split()) for tier in tiers] for role, tiers in NAMES.items()}
_UNIT = re.compile(r"\(.*\)|\[.*\]|(?<=\w)[\s_]+(in[\s_]+)?(km|mi?|miles|eur|usd|gbp|chf|deg)$", re.DOTALL)
_FIBRE_PATH = re.compile(r"(?i)(networks/0/)?(spans|nodes)/0/")  # the Open Fibre Data Standard's tables
_FIBRE_NETWORK = ("id", "networks/0/id")  # there, these are the whole network's
FIBRE_NETWORK = "fibre network"  # the role of that column
_LONGEST_NAME = 200


def places_by_role(
    header: Sequence[str], roles: Collection[str], required: Collection[str] = ()
) -> dict[str, list[int]]:
    """For each role that the header has, the columns that fit it best."""
    header = [name[:_LONGEST_NAME] for name in header]
    found = {}
    if any(map(_FIBRE_PATH.match, header)):
        if networks := [place for place, name in enumerate(header) if name.lower() in _FIBRE_NETWORK]:
            found[FIBRE_NETWORK] = networks[:1]
        header = [name if _FIBRE_PATH.match(name) else "" for name in header]
    places = defaultdict(list)
    for place, name in enumerate(header):
        places[key_of(name)].append(place)

    for role in roles:
        more = _NAMES_IF_REQUIRED.get(role, ()) if role in required else ()
        for tier in (*_TIERS[role], *(frozenset(names.split()) for names in more)):
            if keys := tier.intersection(places):
                found[role] = sorted(place for key in keys for place in _plainest(places[key], header))
                break
    if "source" in found and "target" in found:
        target = key_of(header[found["target"][0]])
        prefixes = _SOURCE_PREFIX_OF.items()
        swapped = (new + target[len(old) :] for old, new in prefixes if target.startswith(old))
        if (partner := _SOURCE_OF.get(target) or next(swapped, "source")) != "source" and partner in places:
            found["source"] = places[partner]
    if "geometry" in roles and "geometry" not in found:
        for place, name in enumerate(header):  # a lone cell with spaces or marks is a title
            if _GEOMETRY_LIKE.fullmatch(key_of(name)) and (name.isidentifier() or sum(map(bool, header)) > 1):
                found.setdefault("geometry", []).append(place)
    if "id" in roles and "bus0" in places and "name" in places:  # PyPSA's tables
        found.setdefault("id", places["name"])
    return found


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """A name without its case, spaces and unit."""
    key = re.sub(r"[\W_]", "", _UNIT.sub("", _FIBRE_PATH.sub("", name.strip().casefold())))
    return "wkt" if re.fullmatch(r"wkt(srid\d+|geom|geometry)", key) else key


def is_id_like(name: str) -> bool:
    return bool(_ID_LIKE.fullmatch(key_of(name[:_LONGEST_NAME])))


def is_line_id(name: str) -> bool:
    """Such a column may number the links, or the longer lines that they are part of."""
    return key_of(name) in _LINE_ID.split()


def is_fibre_data(name: str) -> bool:
    return bool(_FIBRE_PATH.match(name))


def names_an_id(names: Iterable[str]) -> bool:
    """Whether a feature's properties hold an id, which then wins over the key that its format gives it."""
    return not {"id", "site", "node", "siteid", "nodeid", "linkid", "edgeid"}.isdisjoint(map(key_of, names))


def _plainest(places: list[int], header: Sequence[str]) -> list[int]:
    """`length` wins over `length_m`, which is the same thing in another unit."""
    return [place for place in places if not _UNIT.search(header[place].casefold())] or places
