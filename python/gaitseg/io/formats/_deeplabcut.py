"""DeepLabCut's CSV files, of one animal or of several."""

import numpy as np

from ..._base.recording import Recording
from ..pose._people import Sightings, walkers_recording
from ..text._decode import Text
from ..text._dialect import trimmed
from ..text._labs import dialect_of
from ..text._rows import parse_rows

_HEADERS = (["scorer", "bodyparts", "coords"], ["scorer", "individuals", "bodyparts", "coords"])
_COORDS = ("x", "y", "likelihood")
# The individual that stands for what is no animal, such as a mark on the floor.
_NO_ANIMAL = "single"


def matches(text: Text) -> bool:
    """Tell whether the first rows are named as DeepLabCut's are, and its points are those of one picture."""
    header = _header(text)
    return bool(header) and set(header["coords"]) == set(_COORDS)


def read(text: Text) -> Recording:
    """Read the points of the one who walks, under the names that the project gave them."""
    request, header = text.request, _header(text)
    if len(text.head) <= len(header) or len({len(row) for row in header.values()}) > 1:
        raise request.error("has no rows below its header, or the header's rows differ in length")
    parts, coords = header["bodyparts"], header["coords"]
    keys = list(zip(header.get("individuals", [""] * len(parts)), parts, coords, strict=True))
    (frames, *columns), _ = parse_rows(
        text, dialect_of(text, text.head[0].text), ["frame", *parts], text.head[len(header)], len(text.data)
    )
    if any(column.dtype.kind != "f" for column in (frames, *columns)):
        raise request.error("has words below its header, where frames' numbers and coordinates belong")
    if not (len(frames) and (np.abs(frames) < 2**53).all() and (np.diff(np.floor(frames)) > 0).all()):
        raise request.error("the frames' numbers in its first column do not ascend")
    people = [who for who in dict.fromkeys(who for who, _, _ in keys) if who != _NO_ANIMAL] or [_NO_ANIMAL]
    names = list(dict.fromkeys(part for who, part, _ in keys if who in people))
    request.check_unpacked(8 * len(people) * len(frames) * len(names) * len(_COORDS))
    points = np.full((len(people), len(frames), len(names), len(_COORDS)), np.nan)
    for (who, part, coord), column in zip(keys, columns, strict=True):
        if who in people:
            points[people.index(who), :, names.index(part), _COORDS.index(coord)] = column
    numbers = np.floor(frames).astype(np.int64)
    sightings = Sightings(np.tile(numbers, len(people)), np.concatenate(points), names)
    return walkers_recording(request, sightings, (int(numbers[0]), int(numbers[-1])), "deeplabcut")


def _header(text: Text) -> dict[str, list[str]]:
    """Return the header's rows by their first cells, or nothing if they are not DeepLabCut's."""
    if not text.data.startswith((b"scorer", b'"scorer')):
        return {}
    split = dialect_of(text, text.head[0].text).split
    rows = [trimmed(split(line.text)) or [""] for line in text.head[: len(_HEADERS[-1])]]
    names = [row[0] for row in rows]
    return next(
        ({row[0]: row[1:] for row in rows[: len(each)]} for each in _HEADERS if names[: len(each)] == each),
        {},
    )
