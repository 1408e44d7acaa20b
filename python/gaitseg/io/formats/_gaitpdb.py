"""The walks of PhysioNet's Gait in Parkinson's Disease, which have no header."""

import numpy as np

from ..._base.recording import Recording
from .._assemble import to_recording
from .._table import Table
from ..text._decode import Text
from ..text._dialect import SPACES, Dialect
from ..text._labs import filled
from ..text._rows import parse_rows

_RATE_HZ = 100.0
_SIDES = ("left", "right")
_CHANNELS = [f"{side}_{i}" for side in _SIDES for i in range(1, 9)] + [f"{side}_total" for side in _SIDES]
_NAMES = ["time", *_CHANNELS]
_LINES_TO_RECOGNISE = 20


def matches(text: Text) -> bool:
    """Tell whether the rows hold a time in steps of 0.01, eight forces per foot, and each foot's total."""
    lines = filled(text.head)[:_LINES_TO_RECOGNISE]
    try:
        rows = np.array([line.text.split() for line in lines], dtype=np.float64)
    except ValueError:
        return False
    if rows.shape != (_LINES_TO_RECOGNISE, len(_NAMES)):
        return False
    sums, totals = rows[:, 1:-2].reshape(len(rows), 2, -1).sum(axis=2), rows[:, -2:]
    timed = abs(np.median(np.diff(rows[:, 0])) * _RATE_HZ - 1) < 0.02
    return bool(timed and totals.any() and np.allclose(sums, totals, rtol=0, atol=0.1))


def read(text: Text) -> Recording:
    """Read a walk at the publisher's rate, from which its time column drifts by 8 ms in two minutes."""
    if not text.data.strip():
        raise text.request.error("the file is empty")
    (time_s, *forces), lines = parse_rows(text, Dialect(SPACES), _NAMES, text.head[0], len(text.data))
    if any(column.dtype.kind != "f" for column in (time_s, *forces)):
        raise text.request.error(f"is not a table of {len(_NAMES)} columns of numbers")
    frames = np.cumsum(np.round(np.diff(time_s, prepend=time_s[:1]) * _RATE_HZ))
    table = Table(["frame", *_CHANNELS], ["", *["N"] * len(forces)], [frames, *forces], lines, [_RATE_HZ])
    if (stuck := ~(np.diff(frames) > 0)).any():
        raise table.error(text.request, "the time does not advance", stuck.argmax() + 1)
    table.metadata = {"format": "gaitpdb"}
    return to_recording(text.request, table)
