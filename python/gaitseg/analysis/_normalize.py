"""Cycles on a common time axis."""

from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, Floats, as_channels, as_floats, as_integer, as_max_gap, as_rate
from .._base.cycles import Cycles, as_cycles, require_within
from .._base.limits import require_affordable

_MAX_POINTS = 100_000


def normalize(
    signal: ArrayLike,
    cycles: Cycles,
    *,
    points: int = 101,
    max_gap_s: float = MAX_GAP_S,
    rate: float | None = None,
) -> Floats:
    """Stretch each cycle of a signal onto 0 to 100% of its duration.

    Values are interpolated linearly from ``cycles.start_s`` to ``cycles.end_s``, both included, so
    borders that fall between samples are honoured. A cycle that ends just past the last sample
    holds that sample's value.

    Parameters
    ----------
    signal
        Shape (n,) or (n, channels): any signal of the same recording, from its first instant on.
    cycles
        From a segmenter or from `Cycles.from_events`.
    points
        The number of evenly spaced points per cycle; 101 gives one per percent.
    max_gap_s
        Gaps up to this long are bridged, in each channel. Points within a longer one are NaN.
    rate
        The signal's sampling rate in Hz, if it is not ``cycles.rate``, as for EMG beside markers. A
        `GaitWarning` says if the signal's length does not fit the recording that was segmented.

    Returns
    -------
    numpy.ndarray
        Shape (cycles, points), or (cycles, points, channels) for a two-dimensional signal.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> mean_cycle = gs.normalize(walk["left_hip"], cycles).mean(axis=0)
    >>> mean_cycle.shape
    (101,)
    """
    array = as_floats("signal", signal)
    table = as_channels("signal", array)
    cycles = as_cycles("cycles", cycles)
    points = as_integer("points", points, at_least=2, at_most=_MAX_POINTS)
    rate = cycles.rate if rate is None else as_rate(rate)
    require_within(cycles, len(table), rate)
    require_affordable(len(cycles) * points * table.shape[1], table.size, f"use fewer points than {points}")
    start, end = cycles.start_s * rate, cycles.end_s * rate
    curves: Floats = _core.normalize(table, start, end, rate, points, as_max_gap(max_gap_s))
    return curves.reshape(len(cycles), points, *array.shape[1:])
