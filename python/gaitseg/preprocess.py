"""Preparing a raw signal: an even clock, less noise, no standing at the ends, one channel from three."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base.checks import (
    MAX_GAP_S,
    Floats,
    as_channels,
    as_floats,
    as_integer,
    as_max_gap,
    as_number,
    as_rate,
    as_signal,
    same_length,
)
from ._base.errors import InputError, warn
from ._base.frozen import Frozen
from ._base.limits import require_affordable

__all__ = ["Trimmed", "lowpass", "magnitude", "resample", "trim_standing"]

_MAX_ORDER = 16
# Times in milliseconds ask for a thousand times the samples; no real use asks for this many.
_MAX_UPSAMPLING = 250


def resample(signal: ArrayLike, time_s: ArrayLike, rate: float, *, max_gap_s: float = MAX_GAP_S) -> Floats:
    """Interpolate a signal with uneven timestamps onto an even clock, by straight lines.

    Nothing is filtered. To go to a much lower rate without aliasing, resample at the device's own
    rate, apply `lowpass`, and resample again.

    Parameters
    ----------
    signal
        Shape (n,) or (n, channels).
    time_s
        The time of each sample in seconds, from any origin, never descending. Samples that share a
        time are averaged, and those with a missing time are left out.
    rate
        The new sampling rate in Hz.
    max_gap_s
        Where more than this is missing between two known values of a channel, beyond the usual
        interval between samples, the result is NaN.

    Returns
    -------
    numpy.ndarray
        Sample ``i`` lies ``i / rate`` after the first time, and none lies after the last.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.preprocess.resample([0, 10, 40], [0, 0.01, 0.04], 100).round(6).tolist()
    [0.0, 10.0, 20.0, 30.0, 40.0]
    """
    array = as_floats("signal", signal)
    table, times = as_channels("signal", array), as_signal("time_s", time_s)
    same_length(signal=table, time_s=times)
    rate = as_rate(rate)
    rows = _rows_spanning(times, rate, table.shape[1])
    even: Floats = _core.resample(table, times, rate, rows, as_max_gap(max_gap_s))
    return even.reshape(rows, *array.shape[1:])


def _rows_spanning(time_s: Floats, rate: float, columns: int) -> int:
    """Return how many samples at `rate` lie from the first time to the last."""
    known = time_s[np.isfinite(time_s)]
    if not len(known):
        raise InputError("time_s has no finite value; it must give the time of each sample in seconds")
    if len(back := np.flatnonzero(known[1:] < known[:-1])):
        raise InputError(
            f"time_s must not descend, but {known[back[0] + 1]} follows {known[back[0]]}; "
            "sort the samples by time, or unwrap a counter that starts over"
        )
    first, last = float(known[0]), float(known[-1])
    rows = (last - first) * rate + 1
    cause = (
        f"time_s spans {last - first:g} s in {len(known)} samples and rate is {rate:g} Hz; is it in seconds?"
    )
    if rows > _MAX_UPSAMPLING * len(known):
        raise InputError(f"the result would have over {_MAX_UPSAMPLING} times as many samples: {cause}")
    require_affordable(rows * columns, len(time_s) * columns, cause)
    rounding = min(1e-6 + math.ulp(first) * rate, 0.5)
    return int(rows + rounding)


def lowpass(
    signal: ArrayLike, rate: float, *, cutoff_hz: float, order: int = 4, max_gap_s: float = MAX_GAP_S
) -> Floats:
    """Smooth a signal with a Butterworth filter, run forwards and backwards so that nothing is delayed.

    On a complete signal this is ``scipy.signal.sosfiltfilt`` with ``butter(order, cutoff_hz, fs=rate)``.
    A stretch too short for SciPy's padding is padded by as much as it holds.

    Parameters
    ----------
    signal
        Shape (n,) or (n, channels).
    rate
        The sampling rate in Hz.
    cutoff_hz
        The frequency whose amplitude is halved by the two passes. It must be below ``rate / 2``.
    order
        The order of each pass. The "fourth-order zero-lag" filter of many gait papers is ``order=2``.
    max_gap_s
        Gaps up to this long are bridged and come back filled. Longer ones, and missing samples at
        either end, come back as NaN, and the stretches between them are filtered one by one.

    Returns
    -------
    numpy.ndarray
        The shape of `signal`.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> gs.preprocess.lowpass(walk["left_heel"], walk.rate, cutoff_hz=6, order=2).shape
    (3000, 3)
    """
    array = as_floats("signal", signal)
    smooth: Floats = _core.lowpass(
        as_channels("signal", array),
        as_rate(rate),
        as_number("cutoff_hz", cutoff_hz, above=0),
        as_integer("order", order, at_least=1, at_most=_MAX_ORDER),
        as_max_gap(max_gap_s),
    )
    return smooth.reshape(array.shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class Trimmed(Frozen):
    """What `trim_standing` kept.

    Attributes
    ----------
    signal
        The samples ``start:end`` of the input, as a read-only view.
    start, end
        Sample indices, with which other channels of the recording can be cut alike.
    start_s
        What to add to times found in `signal` to get times in the whole recording.
    """

    signal: Floats
    start: int
    end: int
    start_s: float


def trim_standing(signal: ArrayLike, rate: float, *, threshold: float = 0.2) -> Trimmed:
    """Cut off the standing before and after a walk. Pauses within it stay.

    The signal is active where its standard deviation over one second stays high for 1.5 s, which a
    single knock does not. Up to half a second of standing is kept at each end. Any lasting movement
    counts, walking or not. A signal that is flat, white noise, all missing or shorter than 2.4 s
    gives an empty result and a `GaitWarning`.

    Parameters
    ----------
    signal
        Shape (n,), or (n, channels) with all channels in one unit. Missing samples are left out.
    rate
        The sampling rate in Hz.
    threshold
        What counts as high, as a share of the highest standard deviation that the signal sustains.

    Examples
    --------
    >>> import gaitseg as gs
    >>> import numpy as np
    >>> gyro = np.pad(gs.simulate.walk(30)["left_gyro"], 1000)  # 10 s of standing at each end
    >>> walking = gs.preprocess.trim_standing(gyro, 100)
    >>> 9.4 < walking.start_s <= 10
    True
    """
    array = as_floats("signal", signal)
    table, rate = as_channels("signal", array), as_rate(rate)
    span = _core.active_span(table, rate, as_number("threshold", threshold, above=0, below=1))
    if span is None:
        warn("no walking found: the signal is flat, noise, missing, or too short to show lasting movement")
    start, end = span or (0, 0)
    return Trimmed(signal=array[start:end], start=start, end=end, start_s=start / rate)


def magnitude(signal: ArrayLike) -> Floats:
    """Return the length of the vector at each sample, which does not depend on how a sensor is turned.

    Parameters
    ----------
    signal
        Shape (n, axes). One channel, (n,), gives its absolute value.

    Returns
    -------
    numpy.ndarray
        Shape (n,); NaN where any axis is missing.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.preprocess.magnitude([[3, 4, 0], [0, 0, -2], [2, 3, 6]]).tolist()
    [5.0, 2.0, 7.0]
    """
    lengths: Floats = _core.magnitude(as_channels("signal", signal))
    return lengths
