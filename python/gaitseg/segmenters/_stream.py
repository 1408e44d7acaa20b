"""`Stream`: the phase and the events of a walk, as its samples arrive."""

from __future__ import annotations

import threading
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import Floats, as_choice, as_floats, as_rate
from .._base.errors import InputError
from .._base.public import public
from .._base.sensors import SENSORS

# A long push is worked through in parts of this many samples, between which Ctrl-C is heard.
_PART = 4096


class Event(NamedTuple):
    """A heel strike or a toe-off, when it happened, and the sample at which it became known."""

    name: str
    time_s: float
    detected_s: float


class Update(NamedTuple):
    """What `Stream.push` returns."""

    phase: Floats
    stride_s: float
    events: tuple[Event, ...]


@public
class Stream:
    """Follow one sensor in real time, and say where in the stride the walker is now.

    It learns the walker's stride from the first two that are alike, and keeps learning. No axis, sign or unit
    needs to be known. It is not a safety device.

    Parameters
    ----------
    rate
        The sampling rate in Hz, at least 5.
    sensor
        As in `segment`, but not None, since the phase counts from a heel strike.

    Examples
    --------
    >>> walk = gs.simulate.walk(10)
    >>> stream = gs.Stream(walk.rate, sensor="gyro")
    >>> update = stream.push(walk["left_gyro"])
    >>> round(update.stride_s, 1)
    1.1
    """

    def __init__(self, rate: float, *, sensor: Literal["force", "gyro", "accel", "hip"]) -> None:
        self._rate, self._sensor = as_rate(rate), as_choice("sensor", sensor, tuple(SENSORS))
        self._lock = threading.Lock()
        self.reset()

    def reset(self) -> None:
        """Forget the walker and all samples. Times count from the next sample.

        Examples
        --------
        >>> stream = gs.Stream(100, sensor="hip")
        >>> _ = stream.push(gs.simulate.walk(10)["left_hip"])
        >>> stream.reset()
        >>> stream.push([20.0]).phase
        array([nan])
        """
        with self._lock:
            # One for each number of axes, until the first sample chooses; so no push has to make one.
            self._cores = {n: _core.Stream(self._rate, self._sensor, n) for n in SENSORS[self._sensor]}

    def push(self, samples: ArrayLike) -> Update:
        """Take the next samples. How they are split into pushes changes nothing.

        Parameters
        ----------
        samples
            (k,) or (k, 3), for any k from 0 up. **One sample of three axes is (1, 3).** Push NaN for each
            sample that was lost. A wrong shape is an `InputError`, and leaves the stream as it was.

        Returns
        -------
        update
            Its ``phase`` has one value per sample, from 0 at a heel strike to 1 at the next, or NaN when not
            walking. ``stride_s`` is the stride time that is expected now, or NaN. Each of its ``events`` has
            a ``name``, ``"heel_strike"`` or ``"toe_off"``; ``time_s``, when it happened; and ``detected_s``,
            the sample at which it became known. Times count from the stream's first sample.

        Examples
        --------
        >>> stream = gs.Stream(100, sensor="force")
        >>> [event.name for event in stream.push(gs.simulate.walk(5)["left_force"]).events][-2:]
        ['toe_off', 'heel_strike']
        """
        # The full check would take a third of a push's time.
        if type(samples) is np.ndarray and samples.dtype == np.float64 and samples.flags.aligned:
            given = samples
        else:
            given = as_floats("samples", samples)
        rows = given[:, None] if given.ndim == 1 else given
        with self._lock:
            core = self._core_for(rows, given.shape)
            if len(rows) <= _PART:
                phase, stride_s, events = core.push(rows)
            else:
                parts = [core.push(rows[first : first + _PART]) for first in range(0, len(rows), _PART)]
                phase, stride_s = np.concatenate([part[0] for part in parts]), parts[-1][1]
                events = [event for part in parts for event in part[2]]
        # A tuple made straight from an iterator leaves a spare one behind at each push, up to 100 kB of them.
        return Update(phase, stride_s, tuple([Event(*event) for event in events]))

    def _core_for(self, rows: Floats, shape: tuple[int, ...]) -> _core.Stream:
        if shape == (0,):
            return next(iter(self._cores.values()))
        if rows.ndim != 2 or (columns := rows.shape[1]) not in self._cores:
            wanted = " or ".join("(k,)" if n == 1 else f"(k, {n})" for n in self._cores)
            if len(self._cores) < len(SENSORS[self._sensor]):
                wanted += " like the earlier ones"
            one = "[[x, y, z]]" if 3 in self._cores else "[value]"
            raise InputError(f"samples must have shape {wanted}, got {shape}; one sample is {one}")
        if len(rows) and len(self._cores) > 1:
            self._cores = {columns: self._cores[columns]}
        return self._cores[columns]

    def __repr__(self) -> str:
        return f"Stream({self._rate:g}, sensor={self._sensor!r})"
