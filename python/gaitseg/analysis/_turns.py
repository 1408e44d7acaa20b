"""`turns`: a table of the turns in a recording's unbroken heading."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, as_number
from .._base.doubts import doubt
from .._base.errors import InputError, warn
from .._base.times import covers, distinct, united
from ..segmenters._spatial import TURN_DEG, SpatialCycles
from ._gait import Gait
from ._steps import all_steps, all_strikes, is_selection

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("start_s", "end_s", "angle_deg", "peak_deg_s")
# Each foot turns in its own swing, so one may begin as long as a slow step after the other has ended.
_STEP_S = 1.0


class _Heading(NamedTuple):
    """One foot's or one sensor's turns of any size, and the (start, end) rows in which they could be seen."""

    turns: Mapping[str, NDArray[Any]]
    known_s: Floats


def turns(x: SpatialCycles | Gait, *, min_deg: float = TURN_DEG) -> pd.DataFrame:
    """Return one row for each turn, whether it lies in strides, between them or far from any.

    A turn is a change of heading to one side that peaks above 15 deg/s, and it lasts while the rate stays
    above 5 deg/s (El-Gohary et al. 2014). The sway of each stride is smoothed away first.

    An empty table with no warning means that the walker did not turn. A `GaitWarning` says if the heading is
    unknown, as without a gyroscope, or if it is lost for a time.

    Parameters
    ----------
    x
        The result of `segment_imu` with a gyroscope, or a `Gait`, whose two feet are averaged. A selection
        of strides gives the turns of the whole recording, with a warning. On a wrist or in a pocket only
        turns in walking are given.
    min_deg
        The least size of a turn that is listed.

    Returns
    -------
    pandas.DataFrame
        - ``start_s``, ``end_s``: from when the heading is 5 degrees off its old direction until it is within
          5 degrees of the new one, in seconds from the first sample.
        - ``angle_deg``: the whole change, positive to the left. It may exceed 360. Of a turn that the
          recording's start or end cuts off, it is the part that was recorded.
        - ``peak_deg_s``: the fastest smoothed rate, always positive.
        - ``n_steps``: the heel strikes that were found in that time. One leg's sensor counts two for each.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30, turns=[(8, 11, 180), (20, 22, -90)])
    >>> strides = gs.segment_imu(walk["back_accel"], walk.rate, site="lower_back", gyro=walk["back_gyro"])
    >>> gs.turns(strides)["angle_deg"].round(-1).tolist()
    [180.0, -90.0]
    """
    import pandas as pd

    if not isinstance(x, SpatialCycles | Gait):
        raise InputError(
            f"x must be SpatialCycles, from segment_imu, or a Gait, from analyze, got {type(x).__name__}"
        )
    min_deg = as_number("min_deg", min_deg, at_least=0)
    feet = [x.left, x.right] if isinstance(x, Gait) else [x]
    headings = [heading for foot in feet if (heading := _heading(foot))]
    if headings:
        _warn_of_feet(feet)
        _warn_of_headings(headings, min_deg)
    else:
        _say_why_not(feet)

    found = _merged([_walkers(each.turns) for each in headings], [each.known_s for each in headings])
    listed = np.abs(found["angle_deg"]) >= min_deg
    columns = {name: found[name][listed] for name in _COLUMNS}
    steps_s = distinct(*map(all_strikes, feet)) if isinstance(x, Gait) else all_steps(x)
    n_steps = np.searchsorted(steps_s, columns["end_s"]) - np.searchsorted(steps_s, columns["start_s"])
    return pd.DataFrame(columns | {"n_steps": n_steps.astype(np.int64)}).rename_axis("turn")


def _heading(foot: SpatialCycles) -> _Heading | None:
    if foot._turns is None or foot._heading_s is None or not len(foot._heading_s):
        return None
    return _Heading(foot._turns, foot._heading_s)


def _walkers(found: Mapping[str, NDArray[Any]]) -> dict[str, Floats]:
    return {name: found[name][found["is_walkers"]] for name in _COLUMNS}


def _merged(feet: Sequence[Mapping[str, Floats]], known_s: Sequence[Floats]) -> Mapping[str, Floats]:
    """Return the turns of one foot, or the mean of two feet's."""
    if len(feet) < 2:
        return feet[0] if feet else dict.fromkeys(_COLUMNS, np.empty(0))
    sides = [
        _mean([{name: foot[name][side * foot["angle_deg"] > 0] for name in foot} for foot in feet], known_s)
        for side in (1, -1)
    ]
    order = np.argsort(np.concatenate([side["start_s"] for side in sides]))
    return {name: np.concatenate([side[name] for side in sides])[order] for name in _COLUMNS}


def _mean(feet: Sequence[Mapping[str, Floats]], known_s: Sequence[Floats]) -> dict[str, Floats]:
    """Join the feet's turns to one side that follow within a step. A foot that stays put counts as zero."""
    start_s, end_s = united(
        np.concatenate([np.column_stack([foot["start_s"], foot["end_s"]]) for foot in feet]), _STEP_S
    ).T
    angles, peaks = np.zeros((2, len(feet), len(start_s)))
    for foot, angle, peak in zip(feet, angles, peaks, strict=True):
        turn = np.searchsorted(start_s, foot["start_s"], "right") - 1
        np.add.at(angle, turn, foot["angle_deg"])
        np.maximum.at(peak, turn, foot["peak_deg_s"])
    # A foot that was lost for part of a turn has missed some of it. If both were, the fuller one counts.
    counts = np.array([covers(spans_s, start_s, end_s) for spans_s in known_s])
    counts |= ~counts.any(axis=0) & (np.abs(angles) == np.abs(angles).max(axis=0))
    return {
        "start_s": start_s,
        "end_s": end_s,
        "angle_deg": (angles * counts).sum(axis=0) / counts.sum(axis=0),
        "peak_deg_s": (peaks * counts).sum(axis=0) / counts.sum(axis=0),
    }


def _say_why_not(feet: Sequence[SpatialCycles]) -> None:
    if not any(foot._heading_doubts for foot in feet):
        doubt("no_heading")
    _repeat_doubts(feet)


def _repeat_doubts(feet: Sequence[SpatialCycles]) -> None:
    for message in dict.fromkeys(each.message for foot in feet for each in foot._heading_doubts):
        warn(message)


def _warn_of_feet(feet: Sequence[SpatialCycles]) -> None:
    """Say what is amiss with the results. One foot that has a heading is enough."""
    measured = [foot for foot in feet if _heading(foot)]
    _repeat_doubts(measured)
    if any(each.kind == "clipping" for foot in measured for each in foot.doubts):
        doubt("turns_clipped")
    if any(is_selection(foot) for foot in feet):
        doubt("turns_of_selection")


def _warn_of_headings(headings: Sequence[_Heading], min_deg: float) -> None:
    """Say where turns are missing from the table."""
    lost_s = united(np.concatenate([each.known_s for each in headings])).ravel()[1:-1].reshape(-1, 2)
    if len(lost_s):
        span_s = lost_s[0, 0], lost_s[-1, 1]
        doubt("heading_breaks", span_s=span_s, count=len(lost_s), total_s=np.diff(lost_s).sum())
    for found, _ in headings:
        if (out := ~found["is_walkers"] & (np.abs(found["angle_deg"]) >= min_deg)).any():
            span_s = found["start_s"][out][0], found["end_s"][out][-1]
            doubt("turns_of_sensor", span_s=span_s, count=out.sum())
