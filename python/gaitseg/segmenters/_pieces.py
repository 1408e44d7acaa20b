"""`TrajectorySegments`: pieces with nine features, and new walks made from them."""

from __future__ import annotations

import html
import math
import reprlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import Floats, Indices, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import InputError
from .._base.frozen import Frozen
from .._base.limits import require_affordable
from .._base.public import public
from ._stages import SAMPLES, stage_columns
from ._warps import Clock, random_factors, random_steps, scaled_clock, stretched_ground

if TYPE_CHECKING:
    import pandas as pd

AXES = ("x", "y", "z")


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrajectorySegments(Frozen):
    """The pieces that `segment_trajectory` found, in order of marker, axis and time.

    A piece's nine features are `duration_s`, `maximum`, `minimum`, `amplitude` and five `samples`,
    all but the first in the unit of the input.

    Attributes
    ----------
    marker, axis
        Which coordinate each piece belongs to, as indices into the input.
    start_s, end_s
        The times of its first and last value. A piece starts where the one before it ends, gaps aside.
    maximum, minimum
        Its extremes.
    samples
        Shape (pieces, 5): its values at equal steps from start to end.
    travel_axes
        The axes that were cut by acceleration: one over ground, two on a diagonal, none on a treadmill.
    shape
        The shape of `reconstruct`'s result.
    rate
        The sampling rate in Hz.
    """

    marker: Indices
    axis: Indices
    start_s: Floats
    end_s: Floats
    maximum: Floats
    minimum: Floats
    samples: Floats
    travel_axes: tuple[int, ...]
    shape: tuple[int, ...]
    rate: float
    # The end of the walk, which falls between samples once time has been scaled.
    _last_s: float

    @property
    def duration_s(self) -> Floats:
        """The length of each piece in seconds."""
        return self.end_s - self.start_s

    @property
    def amplitude(self) -> Floats:
        """The maximum of each piece less its minimum."""
        return self.maximum - self.minimum

    def to_frame(self) -> pd.DataFrame:
        """Return one row per piece, with the five samples as ``sample_0`` to ``sample_4``.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(10)
        >>> list(gs.segment_trajectory(walk["left_heel"], walk.rate).to_frame())[:5]
        ['marker', 'axis', 'start_s', 'end_s', 'duration_s']
        """
        import pandas as pd

        names = ("marker", "axis", "start_s", "end_s", "duration_s", "maximum", "minimum", "amplitude")
        columns = {name: getattr(self, name) for name in names}
        columns |= {f"sample_{i}": values for i, values in enumerate(self.samples.T)}
        return pd.DataFrame(columns).rename_axis("piece")

    def stages(self, cycles: Cycles, *, min_amplitude: float = 0.1) -> pd.DataFrame:
        """Return the stages of each stride, numbered so that strides and people can be compared.

        Pieces are cut at the borders of the cycles. Small ones are then left out, and neighbours that
        go the same way are joined. A coordinate has no stages in a cycle in which it has a gap.

        Parameters
        ----------
        cycles
            Strides of the same recording, as from `segment_markers`. Their rate may differ.
        min_amplitude
            A piece is small unless it moves by more than this share of the coordinate's range in that cycle.

        Returns
        -------
        DataFrame
            One row per ``marker``, ``axis``, ``cycle`` and ``stage``, which counts from 1 as in the paper.
            ``rising`` says whether the coordinate rises or, along an axis of travel, whether its speed
            does. ``start_s``, ``end_s``, ``start_pct`` and ``end_pct`` place the stage, and the other
            columns are its nine features, taken from the rebuilt curve.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(10)
        >>> strikes = walk.events.query("side == 'left' and event == 'heel_strike'")["time_s"]
        >>> strides = gs.Cycles.from_events(strikes, walk.rate)
        >>> stages = gs.segment_trajectory(walk["pelvis"], walk.rate).stages(strides)
        >>> stages.query("axis == 2 and cycle == 0")["rising"].tolist()  # the pelvis bobs twice
        [False, True, False, True, False]
        """
        import pandas as pd

        cycles = as_cycles("cycles", cycles)
        min_amplitude = as_number("min_amplitude", min_amplitude, at_least=0, below=1)
        if len(cycles) and cycles.end_s[-1] > self._last_s + 1 / min(self.rate, cycles.rate) + 1e-9:
            raise InputError(
                f"cycles end at {cycles.end_s[-1]:g} s, but the trajectories at {self._last_s:g} s; "
                "pass cycles of the same recording"
            )
        tables = []
        for coordinate, curve in enumerate(self.reconstruct().reshape(self.shape[0], -1).T):
            marker, axis = divmod(coordinate, 3)
            own = (self.marker == marker) & (self.axis == axis)
            borders_s = np.union1d(self.start_s[own], self.end_s[own])
            travels = axis in self.travel_axes
            columns = stage_columns(curve, self.rate, borders_s, cycles, travels, min_amplitude)
            tables.append(pd.DataFrame({"marker": marker, "axis": axis} | columns))
        return pd.concat(tables, ignore_index=True)

    def reconstruct(self) -> Floats:
        """Rebuild the curves from the features alone, by shape-preserving cubics through the samples.

        The result is laid out like the input, at the same rate. What no piece covers is NaN.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(10)
        >>> gs.segment_trajectory(walk["left_heel"], walk.rate).reconstruct().shape
        (1000, 3)
        """
        curves: Floats = _core.rebuild_trajectory(self._features(), self.shape[0], math.prod(self.shape[1:]))
        return curves.reshape(self.shape)

    def scale_time(self, factor: ArrayLike) -> TrajectorySegments:
        """Return the walk slowed down or sped up, with all axes and markers on one clock.

        Parameters
        ----------
        factor
            One number from 0.01 to 100, where 2 takes twice as long. Or rows of
            ``(start_s, end_s, factor)`` that do not overlap, such as the pieces of one coordinate;
            the time outside them keeps its pace.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(10)
        >>> pieces = gs.segment_trajectory(walk["left_heel"], walk.rate)
        >>> pieces.scale_time(2).reconstruct().shape
        (1999, 3)
        """
        return self._retimed(scaled_clock(factor, self._last_s))

    def perturb(
        self,
        seed: int | np.random.Generator | None = None,
        *,
        time_sd: float = 0.05,
        amplitude_sd: float = 0.05,
    ) -> TrajectorySegments:
        """Return a new walk that varies at random about this one.

        All markers share one clock, and along each axis one distortion, so the curves stay continuous
        and in step. Lengths of limbs are not held fixed.

        Parameters
        ----------
        seed
            For ``numpy.random.default_rng``. The same seed gives the same walk; None gives a fresh one.
        time_sd
            Each half second is stretched by a random factor with mean 1 and this standard deviation.
        amplitude_sd
            Likewise for the movement of each coordinate about its mean and, along an axis of travel,
            for the ground covered in half a second.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(10)
        >>> pieces = gs.segment_trajectory(walk["left_heel"], walk.rate)
        >>> new_walks = [pieces.perturb(seed).reconstruct() for seed in range(5)]
        """
        time_sd = as_number("time_sd", time_sd, at_least=0, at_most=0.5)
        amplitude_sd = as_number("amplitude_sd", amplitude_sd, at_least=0, at_most=0.5)
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise InputError(
                f"seed must be a whole number from 0, a Generator or None, got {reprlib.repr(seed)}"
            ) from None
        if not len(self):
            return self
        steps_s = random_steps(self._last_s, self.shape[0])
        clock = Clock.from_factors(steps_s, random_factors(rng, time_sd, len(steps_s) - 1))
        samples = self.samples.copy()
        for axis in range(len(AXES)) if amplitude_sd else ():
            factors = random_factors(rng, amplitude_sd, len(steps_s))
            samples[self.axis == axis] = self._distorted(axis, steps_s, factors)
        return self._with_samples(samples)._retimed(clock)

    def _distorted(self, axis: int, steps_s: Floats, factors: Floats) -> Floats:
        own = self.axis == axis
        samples, marker, duration_s = self.samples[own], self.marker[own], self.duration_s[own]
        if axis in self.travel_axes:
            speed = self.amplitude[own].sum() / duration_s.sum()
            return stretched_ground(samples, speed * steps_s[1], factors)
        totals = np.bincount(marker, samples.mean(axis=1) * duration_s)[marker]
        means = (totals / np.bincount(marker, duration_s)[marker])[:, None]
        gains = np.interp(_sample_times(self.start_s[own], self.end_s[own]), steps_s, factors)
        distorted: Floats = means + gains * (samples - means)
        return distorted

    def _retimed(self, clock: Clock) -> TrajectorySegments:
        last_s = float(clock.new_s[-1])
        shape = (int(last_s * self.rate + 1e-6) + 1, *self.shape[1:])
        require_affordable(math.prod(shape), math.prod(self.shape), "use a smaller factor")
        start_s, end_s = (np.interp(times, clock.old_s, clock.new_s) for times in (self.start_s, self.end_s))
        if not (start_s * self.rate < end_s * self.rate).all():
            raise InputError("factor shrinks some pieces to nothing; use a larger one")
        # Where the pace changes within a piece, its samples have to be spaced equally again.
        inner = _core.trajectory_at(
            self._features(), np.interp(_sample_times(start_s, end_s), clock.new_s, clock.old_s) * self.rate
        )
        changes = np.searchsorted(clock.old_s, self.start_s, "right") < np.searchsorted(
            clock.old_s, self.end_s
        )
        samples = self.samples.copy()
        samples[changes, 1:-1] = inner[changes, 1:-1]
        moved = self._with_samples(samples)
        return replace(moved, start_s=start_s, end_s=end_s, shape=shape, _last_s=last_s)

    def _with_samples(self, samples: Floats) -> TrajectorySegments:
        """Return the pieces with new samples. An extreme that lies between samples keeps its margin."""
        above, below = self.maximum - self.samples.max(axis=1), self.samples.min(axis=1) - self.minimum
        return replace(
            self, samples=samples, maximum=samples.max(axis=1) + above, minimum=samples.min(axis=1) - below
        )

    def _features(self) -> tuple[Indices, Floats, Floats, Floats]:
        return 3 * self.marker + self.axis, self.start_s * self.rate, self.end_s * self.rate, self.samples

    def __len__(self) -> int:
        return len(self.start_s)

    def __repr__(self) -> str:
        travel = " and ".join(AXES[axis] for axis in self.travel_axes) or "no axis"
        return (
            f"<TrajectorySegments: {len(self)} piece(s) of {math.prod(self.shape[1:-1])} marker(s), "
            f"travel along {travel}, {self.rate:g} Hz>"
        )

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=10, float_format="{:.3f}".format)
        return f"<p>{html.escape(repr(self)[1:-1])}</p>{table}"


def _sample_times(start_s: Floats, end_s: Floats) -> Floats:
    return np.ascontiguousarray(np.linspace(start_s, end_s, SAMPLES, axis=1))
