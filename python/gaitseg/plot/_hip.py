"""The plot of hip sub-phases."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_signal
from .._base.cycles import require_within
from ..segmenters._hip import HipCycles
from . import _style as style
from ._trace import values_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The least distance between the centres of two labels, in percent of the cycle.
_LABEL_PITCH_PCT = 8.0


def hip_phases(hip: ArrayLike, cycles: HipCycles, *, ax: Axes | None = None) -> Axes:
    """Draw the seven sub-phases of hip flexion over the reference, each with its mean deviation.

    Every sub-phase is stretched onto the reference's, as it is for scoring, so the gap between the
    curves is what the deviations measure. Those above the tolerance are bold and red. The band is one
    standard deviation either side of the mean; select one cycle to see it alone.

    Parameters
    ----------
    hip
        The angle that was segmented, in degrees. The offset of ``align="mean"`` is taken from it.
    cycles
        From `segment_hip`.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment_hip(walk["left_hip"], walk["right_hip"], walk.rate)
    >>> ax = gs.plot.hip_phases(walk["left_hip"], cycles)
    """
    hip, cycles = as_signal("hip", hip), style.as_result("cycles", cycles, HipCycles, "segment_hip")
    require_within(cycles, len(hip))
    ax = style.axes(ax, (7.0, 3.4), "Reference gait cycle from heel strike (%)", "Hip flexion (°)")
    ax.set_xlim(0, 100)
    reference_pct = np.linspace(0, 100, len(cycles.reference_deg))
    ax.plot(reference_pct, cycles.reference_deg, "--", color=style.INK, linewidth=1.2, label="reference")
    if not len(cycles):
        return style.note(ax)

    phase_pct = np.linspace(0, 100, 201)
    angles_deg = values_at(hip, cycles.rate, _times_s(cycles, phase_pct)) - cycles.offset_deg
    style.mean_band(ax, phase_pct, angles_deg, style.BLUE, "mean ± SD")
    _name_phases(ax, cycles)
    style.legend(ax, loc="lower left")
    return ax


def _times_s(cycles: HipCycles, phase_pct: Floats) -> Floats:
    """Return when each cycle passes each point of the reference."""
    origin_pct = cycles.reference_starts_pct["TSt"]
    since_pct = {name: (start - origin_pct) % 100 for name, start in cycles.reference_starts_pct.items()}
    order = sorted(since_pct, key=since_pct.__getitem__)
    knots_s = np.column_stack([*(cycles.events_s[name] for name in order), cycles.end_s])
    knots_pct = [*(since_pct[name] for name in order), 100]
    return np.array([np.interp((phase_pct - origin_pct) % 100, knots_pct, row) for row in knots_s])


def _name_phases(ax: Axes, cycles: HipCycles) -> None:
    """Shade every other sub-phase, and write names and deviations along the top."""
    start_pct = np.array(list(cycles.reference_starts_pct.values()))
    width_pct = (np.roll(start_pct, -1) - start_pct) % 100
    # The first sub-phase may start just before heel strike, at the right edge.
    shaded_pct = np.append(start_pct[::2], start_pct[::2] - 100)
    style.shade(ax, shaded_pct, shaded_pct + np.tile(width_pct[::2], 2), facecolor=style.PALE)

    middle_pct = (start_pct + width_pct / 2) % 100
    names, deviations_deg = list(cycles.reference_starts_pct), cycles.deviation_deg.mean(axis=0)
    place_pct = -np.inf
    for i in np.argsort(middle_pct):
        place_pct = max(middle_pct[i], place_pct + _LABEL_PITCH_PCT)
        over = deviations_deg[i] > cycles.tolerance_deg
        at_edge = place_pct < _LABEL_PITCH_PCT / 2
        ax.text(
            0.5 if at_edge else place_pct,
            0.985,
            f"{names[i]}\n{deviations_deg[i]:.1f}°",
            transform=ax.get_xaxis_transform(),
            ha="left" if at_edge else "center",
            va="top",
            fontsize="small",
            color=style.VERMILION if over else style.INK,
            fontweight="bold" if over else "normal",
        )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.16 * (high - low))
