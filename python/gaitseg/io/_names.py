"""Channel names and the units written in them."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

_SIMPLE_UNIT = (
    r"(?:[kcdmuµμnh]?(?:m|s|g|n|v|a|t|w|j|pa|hz|bar|rad|sec|gauss|nm|nmm|ohm)|deg|degs|degc|°[cf]?|º|%|‰|c|k|ga"
    r"|dps|rps|rpm|bpm|min|h|lbf?|kgf|psi|bw|lux|db|au|a\.u\.?|lsb|adc|raw|bits?|ticks?|counts?|frames?|1|-"
    r"|(?:milli|micro|nano)?(?:second|sec|met(?:er|re)|volt|tesla)s?|(?:degree|radian|newton|minute|hour)s?|grad"
    r"|unitless|no_units|local(?:_flux)?)(?:\^?-?[1-3]|⁻?[¹²³])?"
)
_UNIT = re.compile(rf"{_SIMPLE_UNIT}(?: ?[/*·. ] ?{_SIMPLE_UNIT}){{0,3}}|(?:h+:)?mm:ss[.:\w]*", re.IGNORECASE)
# Shimmer writes m/(s^2).
_BRACKETED_DIVISOR = re.compile(r"/\((.+)\)$")
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,24})[)\]]$")


def tidy(name: str) -> str:
    """Return a name as a keyboard would type it: plain spaces and brackets, accents joined to letters."""
    typed = name if name.isascii() else unicodedata.normalize("NFC", name).translate(_WIDE_BRACKETS)
    return " ".join(typed.split())


def is_unit(text: str) -> bool:
    """Tell whether a text is a unit, and not a qualifier such as the "left" of "Force (left)"."""
    return (
        len(text) < 25
        and not text.isdigit()
        and _UNIT.fullmatch(_BRACKETED_DIVISOR.sub(r"/\1", text)) is not None
    )


def unbracket(text: str) -> str:
    """Return a cell of a units row without its brackets."""
    match = _BRACKETED.match(text)
    return match[1].strip() if match else text


def split_units(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return names and units. A label stays whole if only its unit tells it from another."""
    names, units = [], []
    for label in labels:
        match = _BRACKETED.search(label)
        unit = match[1].strip() if match and match.start() and is_unit(match[1].strip()) else ""
        names.append(label[: match.start()].rstrip(" _") if match and unit else label)
        units.append(unit)
    kinds = Counter(name for name, _ in set(zip(names, units, strict=True)))
    return [name if kinds[name] == 1 else label for name, label in zip(names, labels, strict=True)], units


def distinct(names: Iterable[str], unnamed: str) -> list[str]:
    """Return the names with ``_2``, ``_3``... on repeats; an empty one is `unnamed` and its position."""
    given = [tidy(name) or f"{unnamed}_{position}" for position, name in enumerate(names, 1)]
    taken, seen, result = set(given), Counter[str](), []
    if len(taken) == len(given):
        return given
    for name in given:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}_{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}_{seen[name]}"
            taken.add(name)
        result.append(name)
    return result


def fill_right(cells: Sequence[str]) -> list[str]:
    """Repeat each cell over the empty ones to its right, as a merged cell is meant."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def distinct_stems(paths: list[Path]) -> Iterator[str]:
    """Yield a name for each file: its own, after its folder's if another input has that too.

    Names that differ only in case are one name on Windows and macOS.
    """
    paths = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100
    counts = Counter(path.stem.casefold() for path in paths)
    taken = {stem for stem, count in counts.items() if count == 1}
    for path in paths:
        stem = path.stem
        if counts[stem.casefold()] > 1:
            stem = base = f"{path.parent.name}_{stem}"
            number = 1
            while stem.casefold() in taken:
                number += 1
                stem = f"{base}_{number}"
            taken.add(stem.casefold())
        yield stem
