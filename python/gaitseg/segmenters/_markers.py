"""`segment_markers`, for the paths of one foot's markers."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, as_channels, as_max_gap, as_rate, same_length
from .._base.doubts import keeps_doubts
from .._base.errors import InputError
from ._held import without_held
from ._index import warn_of_index
from ._tracked import TrackedCycles, tracked


@keeps_doubts
def segment_markers(
    heel: ArrayLike,
    rate: float,
    *,
    toe: ArrayLike | None = None,
    pelvis: ArrayLike | None = None,
    max_gap_s: float = MAX_GAP_S,
) -> TrackedCycles:
    """Cut one foot's marker paths from heel strike to heel strike, with ``toe_off``.

    The lab's axes and unit are free, and so is the gait: walking or running, over ground or on a treadmill,
    forwards or backwards. A ``heel_strike`` is the foot's first contact, with whichever part. Each is found
    on its own, so a clip with no whole stride still has its events in ``all_events_s``.

    Parameters
    ----------
    heel
        The heel marker, or else an ankle: (n, 3), or (n, 2) from a side view. A picture that was taken along
        the walk gives a `GaitWarning`. For one camera's keypoints, `analyze` is surer, as it has both feet.
    rate
        The sampling rate in Hz, at least 5.
    toe
        A marker on the forefoot of the same foot. Without it, toe-off is less exact, and the walk is taken
        to be forwards. Where it is lost for long, the heel alone carries on, and a `GaitWarning` says so.
    pelvis
        The sacrum marker, or the mean of the pelvis markers. It times nothing: where there is no ``toe``, it
        gives the walker's size, by which a small step is told from a shift of the foot.
    max_gap_s
        Missing samples (NaN, infinite, zero on every axis, or held at their last position) are bridged up to
        this long. No cycle spans a longer gap in the heel.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk()
    >>> len(gs.segment_markers(walk["left_heel"], walk.rate, toe=walk["left_toe"]))
    26
    """
    given = {"heel": heel} | {
        name: path for name, path in (("toe", toe), ("pelvis", pelvis)) if path is not None
    }
    markers = {name: as_channels(name, path, columns=(3, 2)) for name, path in given.items()}
    same_length(**markers)
    if len({path.shape[1] for path in markers.values()}) > 1:
        shapes = ", ".join(f"{name} is {path.shape}" for name, path in markers.items())
        raise InputError(f"the markers must all be (n, 3) or all (n, 2), but {shapes}")
    rate, max_gap_s = as_rate(rate), as_max_gap(max_gap_s)
    warn_of_index("heel", heel, rate, max_gap_s)
    markers = without_held(markers, rate)
    found = _core.segment_markers(markers["heel"], markers.get("toe"), markers.get("pelvis"), rate, max_gap_s)
    return tracked(found, rate, "markers", len(markers["heel"]))
