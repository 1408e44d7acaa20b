"""Which side of the body a channel's name says."""

from __future__ import annotations

import re
from collections.abc import Collection

# A name's words: runs of capitals, words in lower or camel case, and numbers.
WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
SIDE_OF_WORD = {"l": "left", "lt": "left", "left": "left", "r": "right", "rt": "right", "right": "right"}
_SEPARATORS = " _.-"
_TWINS = {"L": "R", "R": "L", "l": "r", "r": "l"}


def words_of(name: str) -> set[str]:
    """Return a name's words in lower case."""
    return {word.lower() for word in WORD.findall(name)}


def split_side(name: str, names: Collection[str]) -> tuple[str | None, str]:
    """Return a channel's side, or None, and its name without that.

    A letter that runs into capitals or a number, as in ``RSOL`` or ``L5``, is a side only if the other
    side's twin is among the `names`.
    """
    matches = list(WORD.finditer(name))
    for match in matches:
        if (side := SIDE_OF_WORD.get(match[0].lower())) and not name[match.end() :][:1].isdigit():
            return side, _without(name, *match.span())
    for at in (match.start() for match in matches):
        if name[at] in _TWINS and name[:at] + _TWINS[name[at]] + name[at + 1 :] in names:
            return SIDE_OF_WORD[name[at].lower()], _without(name, at, at + 1)
    return None, name


def _without(name: str, start: int, end: int) -> str:
    before, after = name[:start], name[end:]
    if not before or before[-1] in _SEPARATORS:
        after = after.lstrip(_SEPARATORS)
    return (before + after).rstrip(_SEPARATORS)
