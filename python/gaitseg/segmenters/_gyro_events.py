"""The four features of a shank gyroscope, after Chakraborty and Nandy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, as_choice, as_max_gap, as_signal
from .._base.cycles import Cycles, as_cycles, require_within
from .._base.errors import warn

if TYPE_CHECKING:
    import pandas as pd

# The share of a cycle by which the heel-strike trough may come before a heel strike that was found otherwise.
_STRIKE_LEAD = 0.05


def gyro_events(
    signal: ArrayLike,
    cycles: Cycles,
    *,
    polarity: Literal[1, -1] | None = None,
    max_gap_s: float = MAX_GAP_S,
) -> pd.DataFrame:
    """Find mid-swing, heel strike, foot flat and toe-off in each cycle of a shank gyroscope.

    With swing as the positive direction, mid-swing is the peak of the swing, heel strike the deepest
    trough in the first 30% of the stance after it, toe-off the deepest trough in the last half of that
    stance, and foot flat the highest peak between the two. A toe-off counts only if its swing is in the
    signal too. Each event is a sample of the signal as given, so low-pass a noisy one first.

    Parameters
    ----------
    signal
        Shape (n,): the sagittal angular rate, in any unit.
    cycles
        Cycles of the same recording, which may start at any phase. Where they start at heel strike, both
        borders count as 5% of a cycle earlier, so that each cycle gets the trough at its own start.
    polarity
        1 if swing is positive in `signal`, and -1 if it is negative. By default swing is the direction
        with the larger lobes.
    max_gap_s
        Missing stretches up to this long are bridged.

    Returns
    -------
    DataFrame
        One row per cycle. ``mid_swing_s``, ``heel_strike_s``, ``foot_flat_s`` and ``toe_off_s`` are times
        from the first sample; ``mid_swing``, ``heel_strike``, ``foot_flat`` and ``toe_off`` are the signal
        there, times the polarity, which is in ``attrs["polarity"]``. Both are NaN unless the cycle holds
        the event exactly once. ``complete`` is true if that is so for all four. A `GaitWarning` says if
        there are cycles but no events.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> events = gs.gyro_events(gs.preprocess.lowpass(walk["left_gyro"], walk.rate, cutoff_hz=10), cycles)
    >>> bool(events["complete"].mean() > 0.9)
    True
    """
    import pandas as pd

    values, cycles = as_signal("signal", signal), as_cycles("cycles", cycles)
    require_within(cycles, len(values))
    start, end = cycles.start, cycles.end
    if cycles.landmark == "heel_strike" and len(cycles):
        lead = round(_STRIKE_LEAD * float(np.median(end - start)))
        start, end = np.maximum(start - lead, 0), np.maximum(end - lead, 0)
    columns, sign = _core.gyro_events(
        values,
        cycles.rate,
        start.tolist(),
        end.tolist(),
        polarity=as_choice("polarity", polarity, (1, -1, None)),
        max_gap_s=as_max_gap(max_gap_s),
    )
    found = np.isfinite(list(columns.values()))
    if len(cycles) and not found.any():
        warn("no gait events found: no cycle holds one clear swing; is signal a gyroscope's sagittal rate?")
    table = pd.DataFrame(columns | {"complete": found.all(axis=0)}).rename_axis("cycle")
    table.attrs["polarity"] = sign
    return table
