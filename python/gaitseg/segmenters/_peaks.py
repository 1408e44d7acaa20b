"""Peak detection with repair, after Jiang, Wang, Kyrarini and Gräser."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.checks import MAX_GAP_S, Indices, as_channels, as_choice, as_flag, as_number, as_rate, as_signal
from .._base.cycles import Cycles, from_core
from .._base.doubts import keeps_doubts
from .._base.frozen import Frozen
from .._base.limits import MAX_CYCLE_S, MIN_CYCLE_S
from .._base.public import public
from ._scope import as_scope

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False)
class Extrema(Frozen):
    """The result of `peakdet`, which also unpacks as ``maxima, minima``.

    Attributes
    ----------
    maxima, minima
        Ascending sample indices. They alternate, and a maximum comes first.
    """

    maxima: Indices
    minima: Indices

    def __iter__(self) -> Iterator[Indices]:
        return iter((self.maxima, self.minima))


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PeakCycles(Cycles):
    """The result of `segment_peaks`. Its ``landmark`` is ``"minimum"`` or ``"maximum"``.

    Attributes
    ----------
    threshold
        The chosen threshold as a share of the signal's range; NaN if there are no cycles.
    channel
        The column that was cut; None if there are no cycles.
    peaks
        The sample indices of that threshold's peaks, before repair. Selection keeps them all.
    states
        One per peak: 0 if it was dropped, or else the number of cycles between it and the accepted peak
        next to it on the side of the initial cycle. All are 1 if nothing was repaired.
    """

    threshold: float
    channel: int | None
    peaks: Indices
    states: Indices
    _sweep: Mapping[str, NDArray[Any]]

    @property
    def variance(self) -> float:
        """The population variance of these cycles' lengths in samples squared; NaN if there are none."""
        return float(np.var(self.end - self.start)) if len(self) else math.nan

    @property
    def sweep(self) -> pd.DataFrame:
        """One row per ``channel``, ``extrema`` and ``threshold`` that was tried.

        ``n_cycles``, ``mean_s`` and ``variance`` (samples squared) describe the distances between peaks
        before repair, less those across a gap or pause. ``eligible`` marks those that compete by variance.
        A channel that is missing, flat or noise has no rows.
        """
        import pandas as pd

        return pd.DataFrame({**self._sweep, "extrema": np.where(self._sweep["extrema"], "max", "min")})


def peakdet(signal: ArrayLike, delta: float) -> Extrema:
    """Find alternating maxima and minima by Billauer's search.

    A maximum is confirmed once the signal has fallen more than `delta` below it, then a minimum likewise.
    The search looks for a maximum first, so a signal that starts by falling has one at its first sample.
    The last extreme is never confirmed, and the first sample of a plateau wins.

    Parameters
    ----------
    signal
        Shape (n,). Missing samples are passed over, however many there are.
    delta
        At least 0, in the signal's units.

    Returns
    -------
    Extrema
        Empty, with no warning, if nothing stands out by `delta`.

    Examples
    --------
    >>> import gaitseg as gs
    >>> maxima, minima = gs.peakdet([0, 5, 4, 5, 0, 1, 6, 2], 2)
    >>> maxima.tolist(), minima.tolist()
    ([1, 6], [4])
    """
    return Extrema(*_core.peakdet(as_signal("signal", signal), as_number("delta", delta, at_least=0)))


@keeps_doubts
def segment_peaks(
    signal: ArrayLike,
    rate: float,
    *,
    extrema: Literal["auto", "min", "max"] = "auto",
    threshold: float | None = None,
    tolerance: float = 0.1,
    repair: bool = True,
    max_fill: float = 4,
    min_cycle_s: float = MIN_CYCLE_S,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
    check_rhythm: bool = True,
) -> PeakCycles:
    """Cut steady walking at its most evenly spaced peaks, dropping false ones and filling in missing ones.

    The signal is scaled to 0..1, and `peakdet` runs with each threshold from 0.20 to 0.80. The peaks
    whose distances vary least are kept; ties go to the first channel, to minima, and to the lowest
    threshold. If those peaks do not keep the signal's own period, as happens on the waist, the threshold
    with the most peaks one period (or one step) apart is taken instead. Repair starts from the cycle
    nearest the expected length and works outwards.

    Parameters
    ----------
    signal
        Shape (n,), or (n, k) for channels that compete to be the reference. Each has its own gaps.
    rate
        The sampling rate in Hz.
    extrema
        Whether to cut at minima, as the paper does, at maxima, or at whichever vary less.
    threshold
        One threshold between 0 and 1, in place of the sweep. The signal's period then plays no part.
    tolerance
        A peak is accepted if its distance from the last accepted one is within this share of a whole
        number of mean cycles. If no single cycle is, the peaks come back unrepaired, with a warning.
    repair
        False keeps every peak and fills in none.
    max_fill
        A stretch of more than this many mean cycles with no accepted peak ends the bout.
    min_cycle_s, max_cycle_s
        A threshold is passed over unless it gives three peaks, and cycles within these limits on average.
        A wait of more than `max_cycle_s` for any peak is a pause, and counts in neither mean nor variance.
    max_gap_s
        Missing stretches up to this long are bridged. No cycle spans a longer one.
    check_rhythm
        Whether to pass over a channel that repeats no more than noise would.

    Returns
    -------
    PeakCycles
        Empty, with a `GaitWarning`, if the signal is flat, noise, too short or all missing. Cycles come
        with a warning if over 40% are filled in, if their length is not the signal's period, if over
        a quarter are unlike the rest or start at another point of the stride, or if they leave out
        over a third of the time in which the signal has peaks.

    Notes
    -----
    Repair makes cycle lengths uniform by construction, so it understates the variability of irregular
    gait. Cycles with a filled-in border are marked ``interpolated``.

    References
    ----------
    S. Jiang, X. Wang, M. Kyrarini and A. Gräser, "A Robust Algorithm for Gait Cycle Segmentation", 2017.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment_peaks(walk["left_hip"], walk.rate, extrema="min")
    >>> cycles.landmark, round(float(cycles.duration_s.mean()), 1)
    ('minimum', 1.1)
    """
    channels, rate = as_channels("signal", signal), as_rate(rate)
    extrema = as_choice("extrema", extrema, ("auto", "min", "max"))
    found = _core.segment_peaks(
        channels,
        rate,
        as_scope(min_cycle_s, max_cycle_s, max_gap_s, check_rhythm),
        minima=extrema != "max",
        maxima=extrema != "min",
        threshold=None if threshold is None else as_number("threshold", threshold, above=0, below=1),
        tolerance=as_number("tolerance", tolerance, above=0, below=1),
        repair=as_flag("repair", repair),
        max_fill=as_number("max_fill", max_fill, at_least=1),
    )
    channel, at_maxima, chosen = found["chosen"] or (None, extrema == "max", math.nan)
    return from_core(
        PeakCycles,
        found,
        rate,
        "maximum" if at_maxima else "minimum",
        len(channels),
        threshold=chosen,
        channel=channel,
        peaks=found["peaks"],
        states=found["states"],
        _sweep=found["sweep"],
    )
