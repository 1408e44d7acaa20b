"""The plot of trajectory pieces."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_choice, as_floats, as_integer
from .._base.errors import InputError
from ..segmenters._trajectory import TrajectorySegments
from . import _style as style
from ._trace import trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES: dict[str | int, int] = {"x": 0, "y": 1, "z": 2, 0: 0, 1: 1, 2: 2}


def trajectory(
    xyz: ArrayLike,
    segments: TrajectorySegments,
    *,
    marker: int = 0,
    axis: Literal["x", "y", "z", 0, 1, 2] | None = None,
    span_s: tuple[float, float] | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one coordinate of a marker, its pieces, and the curve rebuilt from their features.

    Parameters
    ----------
    xyz
        The trajectories that were segmented, (n, 3) or (n, markers, 3).
    segments
        From `segment_trajectory`, or from its ``scale_time`` or ``perturb`` to compare with the original.
    marker, axis
        The coordinate to draw. The default axis is the one that moves most, the axis of travel aside.
    span_s
        The (start, end) to show; the default is everything.
    unit
        The unit of `xyz`, for the label.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(10)
    >>> pieces = gs.segment_trajectory(walk["left_heel"], walk.rate)
    >>> ax = gs.plot.trajectory(walk["left_heel"], pieces, axis="z", unit="mm")
    """
    segments = style.as_result("segments", segments, TrajectorySegments, "segment_trajectory")
    measured = as_floats("xyz", xyz)
    if measured.shape[1:] != segments.shape[1:] or not measured.size:
        raise InputError(
            f"xyz must be laid out like what was segmented, {segments.shape}, got {measured.shape}"
        )
    marker = as_integer("marker", marker, at_least=0, at_most=math.prod(segments.shape[1:-1]) - 1)
    choice = as_choice("axis", axis, (*_AXES, None))
    number = _liveliest_axis(segments, marker) if choice is None else _AXES[choice]
    span_s = style.as_span(span_s, (0, max(len(measured), segments.shape[0]) / segments.rate))
    ylabel = f"Position along {'xyz'[number]}" + (f" ({unit})" if unit else "")
    ax = style.axes(ax, style.WIDE, "Time (s)", ylabel)

    def draw(curves: Floats, **look: object) -> None:
        trace(ax, curves.reshape(len(curves), -1)[:, 3 * marker + number], segments.rate, span_s, **look)

    draw(measured, color=style.SILVER, linewidth=3, label="measured")
    ax.set_xlim(span_s)
    own = (segments.marker == marker) & (segments.axis == number)
    if not own.any():
        return style.note(ax, "no pieces")
    draw(segments.reconstruct(), color=style.BLUE, linewidth=1, label="rebuilt")
    times_s = np.linspace(segments.start_s[own], segments.end_s[own], segments.samples.shape[1], axis=1)
    samples = style.drawable(segments.samples[own])
    for columns, colour, size, label in (
        (slice(1, -1), style.BLUE, 2.5, "samples"),
        ([0, -1], style.VERMILION, 4.5, "cuts"),
    ):
        points = times_s[:, columns].ravel(), samples[:, columns].ravel()
        ax.plot(*points, "o", color=colour, markersize=size, scaley=False, label=label)
    style.legend(ax, beside=True)
    return ax


def _liveliest_axis(segments: TrajectorySegments, marker: int) -> int:
    own = (segments.marker == marker) & ~np.isin(segments.axis, segments.travel_axes)
    return int(np.bincount(segments.axis[own], segments.amplitude[own], minlength=1).argmax())
