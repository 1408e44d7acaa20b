"""The footprints and force plates of a trial, seen from above."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Floats
from ..analysis._gait import Gait, Scene
from ._style import COLOURS, GREY, PALE, axes, drawable, note

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A foot is drawn where it is this long after its strike: flat on the ground, even in running.
_FLAT_S = 0.1
# A plate is drawn if it comes this near to the footprints.
_NEAR_M = 0.4
# Half of a sole's outline, in lengths from the heel marker to the toe marker, along that line and across it.
_HALF_SOLE = np.array([[0, 0], [0.03, 0.1], [0.15, 0.15], [0.5, 0.15], [0.95, 0.23], [1.2, 0.17], [1.3, 0]])
_SOLE = np.vstack([_HALF_SOLE, _HALF_SOLE[-2:0:-1] * [1, -1]])


def footprints(ax: Axes, gait: Gait, scene: Scene) -> None:
    """Draw each footprint in the lab, with the walk's main line across the page. A plate's is filled."""
    from matplotlib.collections import PolyCollection

    unit = " (m)" if scene.in_metres else ""
    axes(ax, (0, 0), f"Along the walk{unit}", f"Across{unit}")
    floor = _floor_axes(scene)
    strikes = gait.events.query("event == 'heel_strike'")
    for side, colour in COLOURS.items():
        own, heel = strikes[strikes["side"] == side], scene.paths[f"{side}_heel"]
        rows = (
            np.rint((own["time_s"].to_numpy() + _FLAT_S) * gait.left.rate).astype(int).clip(0, len(heel) - 1)
        )
        heels = drawable(heel[rows] @ floor)
        toe = scene.paths.get(f"{side}_toe", np.full_like(heel, np.nan))
        along = drawable(toe[rows] @ floor) - heels
        fills = np.where(own["source"] == "plate", colour, "none")
        # With no toe to show which way the foot points, the heel is drawn as a dot.
        if (no_toe := np.isnan(along[:, 0])).any():
            ax.scatter(*heels[no_toe].T, facecolors=fills[no_toe], edgecolors=colour, zorder=2)
        soles = heels[:, None] + _SOLE[:, :1] * along[:, None] + _SOLE[:, 1:] * along[:, None, ::-1] * [-1, 1]
        ax.add_collection(
            PolyCollection(
                list(soles[~no_toe]),
                facecolors=list(fills[~no_toe]),
                edgecolors=colour,
                linewidths=0.9,
                zorder=2,
            )
        )
    _plates(ax, scene.corners @ floor)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    on_belt = any((columns["belt_travel_m"] > 0).any() for columns in gait._strides.values())
    title = "Footprints on the treadmill" if on_belt else "Footprints"
    ax.set_title(f"{title}; filled where a plate gave the strike", loc="left", fontsize="small")
    if not len(strikes):
        note(ax, "no heel strikes")


def _plates(ax: Axes, plates: Floats) -> None:
    """Draw the plates with their numbers, except those far away, which would shrink the footprints."""
    walked = ax.dataLim.padded(_NEAR_M) if ax.has_data() else None
    for number, corners in enumerate(plates, 1):
        low, high = corners.min(axis=0), corners.max(axis=0)
        if np.isfinite(corners).all() and (
            walked is None or ((low < walked.max) & (high > walked.min)).all()
        ):
            ax.fill(*corners.T, facecolor=PALE, edgecolor=GREY, lw=0.8)
            ax.annotate(
                str(number), (low[0], high[1]), (2, -2), textcoords="offset points", va="top", color=GREY
            )


def _floor_axes(scene: Scene) -> Floats:
    """Return as columns the level axis nearest to the way that the heels go, and the one to its left."""
    heel = drawable(np.vstack([scene.paths["left_heel"], scene.paths["right_heel"]]))
    heel = heel[np.isfinite(heel).all(axis=1)]
    level = np.eye(3) - np.outer(scene.up, scene.up)
    spread = (heel @ level).std(axis=0) if len(heel) else np.zeros(3)
    # The vertical has no level part, and must lose even to a walker who stands still.
    along = level[np.where(level.diagonal() > 0.5, spread, -1).argmax()]
    along = along / np.linalg.norm(along)
    return np.column_stack([along, np.cross(scene.up, along)])
