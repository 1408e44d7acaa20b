"""`segment_markers`, for the paths of one foot's markers."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, as_channels, as_max_gap, as_rate, same_length
from ._tracked import TrackedCycles, tracked


def segment_markers(
    heel: ArrayLike, rate: float, *, toe: ArrayLike, pelvis: ArrayLike, max_gap_s: float = MAX_GAP_S
) -> TrackedCycles:
    """Cut one foot's marker paths from heel strike to heel strike, with ``toe_off``.

    The lab's axes and unit are free, and so is the walk: over ground, on a treadmill, back and forth.

    Parameters
    ----------
    heel
        The heel marker, (n, 3).
    rate
        The sampling rate in Hz, at least 5.
    toe
        A marker on the forefoot of the same foot, (n, 3).
    pelvis
        The sacrum marker, or the mean of the pelvis markers, (n, 3).
    max_gap_s
        Missing samples (NaN or infinite, in any marker) are bridged up to this long. No cycle spans
        a longer gap.
    """
    given = {"heel": heel, "toe": toe, "pelvis": pelvis}
    markers = {name: as_channels(name, path, columns=(3,)) for name, path in given.items()}
    same_length(**markers)
    rate = as_rate(rate)
    return tracked(
        _core.segment_markers(**markers, rate=rate, max_gap_s=as_max_gap(max_gap_s)), rate, "markers"
    )
