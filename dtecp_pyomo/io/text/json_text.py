"""JSON, with errors that name their line."""

import json
import re
from typing import Any

from ...errors import InputError

_DEEPEST_LABEL = 100


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*"', text))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and looks_like_json(text[error.pos :]):
            cause = "a second JSON object starts here, as in JSON Lines: save all as one JSON or GeoJSON file"
            raise InputError(cause, line=error.lineno) from None
        at_end = error.pos >= len(text.rstrip()) - 5 or error.msg.startswith("Unterminated")
        doubt = ": is the file truncated?" if at_end else ""
        raise InputError(f"this is not valid JSON ({error.msg}){doubt}", line=error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None


def lines_of(pattern: str, text: str, expected: int) -> list[int]:
    """The line of each match, if there are as many as expected. The parser keeps no lines itself."""
    lines, line, counted = [], 1, 0
    for match in re.finditer(pattern, text):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        lines.append(line)
    return lines if len(lines) == expected else [0] * expected


def objects_in(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key, which may be absent."""
    items = [] if parent.get(key) is None else parent[key]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f'"{key}" must be a list of objects')
    return items


def hashable(saved: Any, depth: int = 0) -> Any:
    """A list as a tuple, which is how a label that was one is saved."""
    if depth > _DEEPEST_LABEL:
        raise InputError("a label is nested too deeply")
    return tuple(hashable(part, depth + 1) for part in saved) if isinstance(saved, list) else saved


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if value is not members[key] and value != members[key]:
                raise InputError(f"an object gives {key!r} twice, with different values")
    return members
