"""Labels as text and back, and as a message shows them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ...attributes.values import WHOLE

_LOOKALIKES = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\xad\u200b\u200e\u200f\u2060")  # odd or unseen
_UNWRITABLE = re.compile("[\0-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]")  # XML or UTF-8 cannot hold them
_UUID = re.compile(r"(?i)[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}")
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")


def tidy(text: str) -> str:
    """Text without stray spaces, in which letters that look the same are the same."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_LOOKALIKES))).strip()


def name_of(label: Hashable) -> str:
    """A label as one line of text that every format can hold."""
    text = tidy(str(label))
    return text if text.isprintable() else tidy(_UNWRITABLE.sub(" ", text))


def names_of(labels: Iterable[Hashable]) -> list[str]:
    """A different name for each label, even for those that print alike, such as 1 and "1"."""
    names = [name_of(label) or "''" for label in labels]
    taken, seen = set(names), set()
    if len(taken) < len(names):
        for place, name in enumerate(names):
            if name in seen:
                while names[place] in taken:
                    names[place] += f" ({place})"
                taken.add(names[place])
            seen.add(name)
    return names


def is_uuid(name: str) -> bool:
    return bool(_UUID.fullmatch(name))


def are_serial(ids: Iterable[str]) -> bool:
    """Whether a program made up these ids, so that people know the sites by their names."""
    return all(re.fullmatch(r"n?\d+", name) or is_uuid(name) for name in ids)


def told_apart(names: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Each site's name, or its id if it has none. A repeated name gets the id added."""
    names = [name or key for name, key in zip(names, ids, strict=True)]
    uses = Counter(names)
    return names_of(
        name if uses[name] == 1 else f"{name} ({key[:8] if is_uuid(key) else key})"
        for name, key in zip(names, ids, strict=True)
    )


def guard(name: str) -> str:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{name}" if _FORMULA.match(name) and not WHOLE.fullmatch(name) else name


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def unique_places(names: Sequence[str]) -> dict[str, int]:
    """The place of each name, and -1 for one that is repeated."""
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        if name:
            places[name] = -1 if name in places else place
    return places


def quote(text: str) -> str:
    """A piece of the file, cut short for a message."""
    return repr(text if len(text) <= 60 else text[:60] + "…")


def some(labels: Sequence[object], most: int = 4) -> str:
    shown = ", ".join(quote(str(label)) for label in labels[:most])
    return f"{shown} and {len(labels) - most:,} more" if len(labels) > most else shown


def some_at(labels: Sequence[object], places: Iterable[Any]) -> str:
    return some([labels[place] for place in places])
