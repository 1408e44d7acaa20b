"""Equal cuts at one period: the baselines of Chakraborty and Nandy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, Floats, as_rate, as_signal
from .._base.cycles import Cycles, from_core
from .._base.doubts import keeps_doubts
from .._base.limits import MAX_CYCLE_S, MIN_CYCLE_S
from .._base.public import public
from ._scope import as_scope

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PeriodicCycles(Cycles):
    """The result of `segment_autocorrelation` and `segment_spectrum`. Its ``landmark`` is ``"arbitrary"``.

    Attributes
    ----------
    period_s
        The length of every cycle; NaN if no period was found.
    """

    period_s: float
    _periodogram: Mapping[str, Floats]

    @property
    def periodogram(self) -> pd.DataFrame:
        """The ``strength`` of each ``period_s`` that was considered, in ascending order of period.

        The strength is the autocorrelation over its value at lag 0, or a spectral line's share of the power.
        """
        import pandas as pd

        return pd.DataFrame(dict(self._periodogram))


@keeps_doubts
def segment_autocorrelation(
    signal: ArrayLike,
    rate: float,
    *,
    min_cycle_s: float = MIN_CYCLE_S,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
    check_rhythm: bool = True,
) -> PeriodicCycles:
    """Cut a signal into equal cycles, of the lag at which its circular autocorrelation peaks highest.

    This is a baseline: the cuts drift through the stride as soon as the pace changes, and run on through
    pauses. The lag is a whole number of samples. Of peaks within 1% of the highest, the first is taken.

    Parameters
    ----------
    signal
        Shape (n,), at least two cycles long.
    rate
        The sampling rate in Hz.
    min_cycle_s, max_cycle_s
        The limits of the period.
    max_gap_s
        Missing stretches up to this long are bridged. A longer one counts as the signal's mean, and the
        cuts start afresh after it.
    check_rhythm
        Whether to turn away a signal that repeats no more than noise would.

    Returns
    -------
    PeriodicCycles
        Empty, with a `GaitWarning`, if the signal is flat, noise, too short or all missing. Cycles come
        with a warning if their length is not the signal's period, or if they drift through the stride.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(22, variability_pct=0)
    >>> round(gs.segment_autocorrelation(walk["left_hip"], walk.rate).period_s, 2)
    1.1
    """
    return _cut(signal, rate, as_scope(min_cycle_s, max_cycle_s, max_gap_s, check_rhythm), spectrum=False)


@keeps_doubts
def segment_spectrum(
    signal: ArrayLike,
    rate: float,
    *,
    min_cycle_s: float = MIN_CYCLE_S,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
    check_rhythm: bool = True,
) -> PeriodicCycles:
    """Cut a signal into equal cycles, of the period of its strongest spectral line.

    This is a baseline, with the options, result and faults of `segment_autocorrelation`. Besides, the
    strongest line is often the second harmonic, which gives half strides.

    The period divides the signal's length, and need not be a whole number of samples. A signal longer
    than 150 times `max_cycle_s` (10 minutes by default) gets the summed spectra of pieces of that length.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(22, variability_pct=0)
    >>> round(gs.segment_spectrum(walk["left_hip"], walk.rate).period_s, 2)
    1.1
    """
    return _cut(signal, rate, as_scope(min_cycle_s, max_cycle_s, max_gap_s, check_rhythm), spectrum=True)


def _cut(
    signal: ArrayLike, rate: float, scope: tuple[float, float, float, bool], *, spectrum: bool
) -> PeriodicCycles:
    values, rate = as_signal("signal", signal), as_rate(rate)
    found = _core.segment_periodic(values, rate, scope, spectrum=spectrum)
    periodogram = {"period_s": found["periods"] / rate, "strength": found["strengths"]}
    return from_core(
        PeriodicCycles,
        found,
        rate,
        "arbitrary",
        len(values),
        period_s=found["period"] / rate,
        _periodogram=periodogram,
    )
