"""Which column plays which role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from ..text.decoding import quote
from ..text.labels import tidy

_SOURCE = "source from src u origin start tail von fromnode fromsite sourcenode sourcesite"
_TARGET = "target to dst v destination dest end head nach tonode tosite targetnode targetsite"
_NUMBER = "nr no number"
_LINK_ID = "linkid edgeid linknr linkno linknumber"
_AXES = {"x": "x", "y": "y", "latitude": "latitude lat", "longitude": "longitude lon long lng"}


def _numbered(names: str, *endings: str) -> str:
    return " ".join(name + ending for name in names.split() for ending in endings)


# The names of each role, in tiers: a name of an earlier tier wins, and two of one tier are ambiguous.
_NAMES: dict[str, list[str]] = {
    "id": ["id", _LINK_ID, "link edge", _NUMBER],
    "source": ["source", f"{_SOURCE} {_numbered('node site', '1', 'a')} aend"],
    "target": ["target", f"{_TARGET} {_numbered('node site', '2', 'b')} bend zend"],
    "cost": ["cost", "costs price kosten preis", "weight length distance dist km länge"],
    "status": ["status"],
    "built": ["built existing"],
    "forbidden": ["forbidden"],
    "group": ["group", "groups groupid conflictgroup"],
    "site": ["site node", "id siteid nodeid", "name label sitename nodename", "city town location place"],
    "link": [_LINK_ID, "link edge", "id", _NUMBER],
    "first": [f"first firstlink firstedge {_numbered('link edge id', '1', 'a')} e1"],
    "second": [f"second secondlink secondedge {_numbered('link edge id', '2', 'b')} e2"],
    "third": [f"third {_numbered('link edge id', '3', 'c')} e3"],
    "source1": [_numbered(_SOURCE, "1", "a")],
    "target1": [_numbered(_TARGET, "1", "a")],
    "source2": [_numbered(_SOURCE, "2", "b")],
    "target2": [_numbered(_TARGET, "2", "b")],
    **{axis: [names] for axis, names in _AXES.items()},
    **{
        f"{end}_{axis}": [_numbered(prefixes, *names.split())]
        for end, prefixes in (("source", "source from"), ("target", "target to"))
        for axis, names in _AXES.items()
    },
}
# In a links table these may be mere notes, so they count only where the role is required.
_NAMES_IF_REQUIRED = {"group": ["duct operator srlg risk riskgroup gruppe"]}
_UNIT = re.compile(r"\(.*\)|\[.*\]|(?<=\w)[\s_]+(in[\s_]+)?(km|mi?|miles|eur|usd|gbp|chf|deg)$", re.DOTALL)

# Without these a file still reads, so a misspelt name for one would go unnoticed.
_SILENT_ROLES = {"id", "cost", "status", "built", "forbidden", "group", "site", *_AXES}


@dataclass(frozen=True)
class Layout:
    """One kind of table."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ",".join(self.required)


@dataclass
class Options:
    """What the user said about the files."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    _found: set[str] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        for role in sorted(self.columns.keys() - _NAMES.keys()):
            raise InputError(f"--column has no role {role!r}: the roles are {', '.join(_NAMES)}")

    def declines(self, role: str) -> bool:
        """Whether the user said `--column ROLE=`: no column plays this role."""
        return self.columns.get(role) == ""

    def candidates(self, header: Sequence[str], layout: Layout) -> dict[str, list[int]]:
        """For each role that the header has, the columns that fit it best."""
        exact = [tidy(name).casefold() for name in header]
        named = {role: tidy(name).casefold() for role, name in self.columns.items() if name}
        if "id" in named and "link" not in named:
            named["link"] = named["id"]
        roles = [role for role in (*layout.required, *layout.optional) if not self.declines(role)]
        claimed = {named[role] for role in roles if role in named}
        keys = ["" if name in claimed else re.sub(r"[\W_]", "", _UNIT.sub("", name)) for name in exact]
        found = {}
        for role in roles:
            tiers = _NAMES[role] + (_NAMES_IF_REQUIRED.get(role, []) if role in layout.required else [])
            places = [place for place, name in enumerate(exact) if name == named.get(role)]
            for tier in map(str.split, tiers):
                places = places or [place for place, key in enumerate(keys) if key in tier]
            if places:
                found[role] = places
        return found

    def assign(self, header: Sequence[str], layout: Layout) -> dict[str, int]:
        """The column of each role that the header has."""
        found = self.candidates(header, layout)
        for role, places in found.items():
            names = [tidy(header[place]) for place in places]
            if len(names) > 1:
                same = len({name.casefold() for name in names}) == 1
                fix = "rename one" if same else f"choose one with --column {role}=NAME"
                raise InputError(f"{' and '.join(map(quote, names))} could each be the {role}: {fix}")
            if names[0].casefold() == tidy(self.columns.get(role, "")).casefold():
                self.note_found(role)
        return {role: places[0] for role, places in found.items()}

    def note_found(self, role: str) -> None:
        self._found.add(role)

    def check_all_found(self) -> None:
        for role, name in self.columns.items():
            if name and role in _SILENT_ROLES and role not in self._found:
                raise InputError(f"there is no column {name!r} for --column {role}={name}")
