"""What the index of a pandas signal says of its clock, which an array no longer shows."""

import sys

import numpy as np

from .._base.checks import Floats
from .._base.doubts import doubt

# A clock's mean rate differs from the nominal one by far less than this share.
_RATE_TOLERANCE = 0.02
# An index of plain numbers may count in seconds, milliseconds, microseconds or nanoseconds.
_PER_SECOND = (1.0, 1e3, 1e6, 1e9)


def warn_of_index(name: str, signal: object, rate: float, max_gap_s: float) -> None:
    """Warn if a pandas signal's index skips more than `max_gap_s`, runs backwards or has another rate."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(signal, pandas.Series | pandas.DataFrame) or len(signal) < 3:
        return
    index = signal.index
    if index.dtype.kind in "mM":
        # An index of Arrow's types has the methods of times only as a Series.
        elapsed_s = pandas.Series(index - index[0]).dt.total_seconds()
        steps_s = np.diff(elapsed_s.to_numpy(dtype=float, na_value=np.nan))
    elif index.dtype.kind in "iuf" and not isinstance(index, pandas.RangeIndex):
        steps_s = _as_seconds(np.diff(np.asarray(index, dtype=float)), rate)
    else:
        return
    if not np.isfinite(steps_s).all():
        return
    jumps = np.abs(steps_s - 1 / rate) > max(max_gap_s, 0.5 / rate)
    usual_s = float(np.median(steps_s) if jumps.mean() > 0.5 else steps_s[~jumps].mean())
    if usual_s > 0 and abs(usual_s * rate - 1) > _RATE_TOLERANCE:
        doubt("index_has_other_rate", name=name, own_rate=1 / usual_s, rate=rate)
    elif 0 < jumps.mean() <= 0.5:
        first = int(jumps.argmax())
        figures = {"count": jumps.sum(), "step_s": steps_s[first], "after": index[first]}
        doubt("index_jumps", span_s=(first / rate, (len(index) - 1) / rate), name=name, **figures)


def _as_seconds(steps: Floats, rate: float) -> Floats:
    """Return the steps of an index with no unit in the unit that brings them nearest to one sample."""
    usual = float(np.median(steps))
    if not usual > 0:
        return np.full_like(steps, np.nan)
    # Row numbers say nothing of the rate.
    if usual == 1:
        return steps / rate
    return steps / min(_PER_SECOND, key=lambda per_second: abs(np.log(usual * rate / per_second)))
