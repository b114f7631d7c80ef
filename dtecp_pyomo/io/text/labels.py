"""Labels as text, and back."""

import re
import unicodedata
from collections.abc import Hashable, Iterable

_LOOKALIKES = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\xad\u200b\u200e\u200f\u2060")  # odd or unseen
_UNWRITABLE = re.compile("[\0-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]")  # XML or UTF-8 cannot hold them
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # any longer would lose digits in a spreadsheet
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


def typed(names: list[str]) -> list[int] | list[str]:
    """Integers if that changes the spelling of none of them, so `007` stays text."""
    return [int(name) for name in names] if all(map(_WHOLE.fullmatch, names)) else names


def guard(name: str) -> str:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{name}" if _FORMULA.match(name) and not _WHOLE.fullmatch(name) else name


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
