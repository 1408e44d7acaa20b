"""Marker trajectories cut into pieces, after de Boer, Abdi, Fielding and Nahavandi."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import (
    MAX_GAP_S,
    Floats,
    as_channels,
    as_choice,
    as_floats,
    as_max_gap,
    as_number,
    as_rate,
)
from .._base.errors import InputError, warn
from ._pieces import AXES, TrajectorySegments

__all__ = ["TrajectorySegments", "segment_trajectory"]

# With more markers than this, and than samples, an array is taken to be transposed.
_FEW_MARKERS = 64
# A step to or from the origin is a jump if it is this many times the marker's longest other step.
_JUMP = 2.0


def segment_trajectory(
    xyz: ArrayLike,
    rate: float,
    *,
    travel_axis: Literal["auto", "x", "y", "z", 0, 1, 2] | None = "auto",
    cutoff_hz: float | None = 6.0,
    max_gap_s: float = MAX_GAP_S,
) -> TrajectorySegments:
    """Cut each coordinate of marker trajectories into pieces, and describe each by nine features.

    This is the method of de Boer, Abdi, Fielding and Nahavandi (2017). A smoothed coordinate is cut
    wherever its velocity changes sign, or along the axis of travel its acceleration, unless the turn
    is no deeper than the recording's own noise. A piece of over 1.5 s is also cut between rest and
    movement. Any movement is cut, whether or not it is walking.

    Parameters
    ----------
    xyz
        Shape (n, 3) or (n, markers, 3), in any one unit. A marker that jumps to (0, 0, 0) counts as
        missing there, since many systems write a lost marker so.
    rate
        The sampling rate in Hz.
    travel_axis
        The axis that is cut by acceleration, by letter or index, or None for a treadmill. ``"auto"``
        takes those along which the markers make steady progress, either way round.
    cutoff_hz
        The cutoff of the zero-phase smoothing. With None, or from ``rate / 2`` up, there is none.
    max_gap_s
        Gaps up to this long are bridged, for each marker. No piece spans a longer one, and stretches
        of under 0.25 s between them are left out.

    Returns
    -------
    TrajectorySegments
        Empty, with a `GaitWarning`, if every marker is flat, white noise, missing or too short.

    References
    ----------
    N. de Boer, H. Abdi, M. Fielding and S. Nahavandi (2017). Segmentation and feature extraction of
    human gait motion. DesTech conference proceedings, KnE Engineering.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(10)
    >>> pieces = gs.segment_trajectory(walk["left_heel"], walk.rate)
    >>> pieces.travel_axes, pieces.reconstruct().shape
    ((0,), (1000, 3))
    """
    array, rate = as_floats("xyz", xyz), as_rate(rate)
    choice = as_choice("travel_axis", travel_axis, ("auto", *AXES, 0, 1, 2, None))
    found = _core.segment_trajectory(
        _lost_as_gaps(_as_markers(array)),
        rate,
        None if choice == "auto" else [choice in names for names in enumerate(AXES)],
        math.inf if cutoff_hz is None else as_number("cutoff_hz", cutoff_hz, above=0),
        as_max_gap(max_gap_s),
    )
    if not len(found["start"]):
        warn("no pieces found: every marker is flat, noise, missing or too short")
    marker, axis = np.divmod(found["coordinate"], 3)
    return TrajectorySegments(
        marker=marker,
        axis=axis,
        start_s=np.divide(found["start"], rate, out=found["start"]),
        end_s=np.divide(found["end"], rate, out=found["end"]),
        maximum=found["maximum"],
        minimum=found["minimum"],
        samples=found["samples"],
        travel_axes=tuple(i for i, travels in enumerate(found["travel"]) if travels),
        shape=array.shape,
        rate=rate,
        _last_s=(len(array) - 1) / rate,
    )


def _lost_as_gaps(markers: Floats) -> Floats:
    """Return the markers with NaN where one has jumped to the origin. One that moves there stays."""
    if markers[..., 0].all():
        return markers
    at_origin = np.count_nonzero(markers, axis=2) == 0
    if not at_origin.any():
        return markers
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.abs(np.diff(markers, axis=0)).max(axis=2)
        known, touches = np.isfinite(steps), at_origin[1:] | at_origin[:-1]
        jump = steps.max(axis=0, where=known & touches, initial=0)
        lost = jump > _JUMP * steps.max(axis=0, where=known & ~touches, initial=0)
    return np.where((at_origin & lost)[..., None], np.nan, markers)


def _as_markers(xyz: Floats) -> Floats:
    """Return positions as (n, markers, 3)."""
    if xyz.ndim < 3 or xyz.size == 0:
        return as_channels("xyz", xyz, columns=(3,))[:, None]
    if xyz.ndim == 3 and xyz.shape[2] == 3 and xyz.shape[1] <= max(len(xyz), _FEW_MARKERS):
        return xyz
    transposed = xyz.ndim == 3 and len(xyz) < max(xyz.shape)
    hint = "; it looks transposed, as time runs along axis 0" if transposed else ""
    raise InputError(f"xyz must have shape (n, 3) or (n, markers, 3), got {xyz.shape}{hint}")
