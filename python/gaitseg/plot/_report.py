"""`report`: the page that a gait lab files for a visit."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats
from ..analysis._gait import Gait, name_of
from ..analysis._parameters import parameters
from ..analysis._profile import profile_of
from ..analysis._trials import Trials, as_trials
from ..analysis._variables import ANGLES, VARIABLES, Curves, Variable, clinical_curves
from ._style import A4_INCHES, COLOURS, GREY, INK, SILVER, drawable, note, printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 3
# In inches: a row of curves, the table and the profile, and the heading.
_ROW_HEIGHT, _FOOT_HEIGHT, _HEAD_HEIGHT = 1.68, 2.55, 0.74
_PHASE_PCT = np.linspace(0, 100, 101)
# An axis spans at least this much in each unit, so that a degree or two does not look like a finding.
_LEAST_SPAN = {"deg": 25, "Nm/kg": 1, "W/kg": 1.5}
# Each row of the table, with its name and its decimals.
_MEASURES = {
    "speed_m_s": ("Speed (m/s)", 2),
    "cadence": ("Cadence (steps/min)", 0),
    "stride_length_m": ("Stride length (m)", 2),
    "step_length_m": ("Step length (m)", 2),
    "step_width_m": ("Step width (m)", 2),
    "stride_s": ("Stride time (s)", 2),
    "step_s": ("Step time (s)", 2),
    "stance_pct": ("Stance (%)", 1),
    "double_support_pct": ("Double support (%)", 1),
}
_SMALL = 7
_HEADING_LETTERS = 125


def report(trials: Trials, *, reference: Trials | None = None) -> Figure:
    """Draw one page on a walker's trials, and return the Matplotlib figure.

    The pelvis, hip, knee and foot come first, then the moments and powers of the strides on a force plate.
    Each stride is a thin line, each side's mean a thick one, and its mean toe-off a dashed one. Below are the
    times and distances, as mean and standard deviation. Rows that no trial has are left out.

    Parameters
    ----------
    trials
        A `Gait`, a list of them, or a dict by name. The curves need the outputs of Plug-in Gait or the
        coordinates of OpenSim.
    reference
        The lab's own trials of typical walkers. They give a grey band of one standard deviation either side
        of their mean, a column in the table, and the bars of `gait_profile`.

    Examples
    --------
    >>> import gaitseg as gs
    >>> visit = [gs.analyze(gs.simulate.walk(8, seed=seed)) for seed in range(3)]
    >>> page = gs.plot.report(visit)
    """
    import matplotlib.pyplot as plt

    own = as_trials("trials", trials)
    typical = {} if reference is None else as_trials("reference", reference)
    return draw(plt.figure(), own, typical)


def draw(
    figure: Figure,
    trials: Mapping[Hashable, Gait],
    reference: Mapping[Hashable, Gait],
    *,
    steady: bool = False,
) -> Figure:
    """Fill an empty figure, with all strides or the `steady` ones."""
    own, typical = (clinical_curves(each.values(), steady=steady) for each in (trials, reference))
    table = parameters(trials, steady=steady)
    names = list(VARIABLES)
    rows = [names[first : first + _COLUMNS] for first in range(0, len(names), _COLUMNS)]
    rows = [row for row in rows if any(name in row for name, _ in own.strides)]
    heights = [_ROW_HEIGHT * len(rows)] * bool(rows) + [_FOOT_HEIGHT]
    figure.set_size_inches(A4_INCHES[0], sum(heights) + _HEAD_HEIGHT)
    figure.set_layout_engine("constrained", h_pad=0.04, w_pad=0.05, rect=(0.02, 0.01, 0.96, 0.98))
    figure.suptitle(
        _heading(trials, reference, steady), x=0.03, ha="left", fontsize=_SMALL + 1, parse_math=False
    )
    parts: Any = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if rows:
        panels = parts[0].subplots(len(rows), _COLUMNS, sharex=True, squeeze=False)
        for ax, name in zip(panels.flat, (name for row in rows for name in row), strict=True):
            _panel(ax, name, own, typical, table.groupby("side")["stance_pct"].mean())
        for ax in panels[-1]:
            ax.set_xlabel("Gait cycle (%)", fontsize=_SMALL)
    has_profile = any(key[0] in ANGLES for key in own.strides.keys() & typical.strides.keys())
    below = parts[-1].subplots(1, 1 + has_profile, width_ratios=[1.15, 1][: 1 + has_profile], squeeze=False)[
        0
    ]
    _times_and_distances(below[0], table, parameters(reference, steady=steady) if reference else None)
    if has_profile:
        _profile(below[1], profile_of(own, typical))
    return figure


def _heading(trials: Mapping[Hashable, Gait], reference: Mapping[Hashable, Gait], steady: bool) -> str:
    names = [name_of(gait) or str(key) if isinstance(key, int) else str(key) for key, gait in trials.items()]
    listed = printable(f"{len(trials)} trial(s): {', '.join(names)}")
    facts = ["Left is orange and right is blue."]
    facts += [f"Grey: mean and SD of {len(reference)} reference trial(s)."] * bool(reference)
    facts += ["Steady strides only."] * steady
    if doubted := sum(bool(gait.doubts) for gait in trials.values()):
        facts.append(f"{doubted} trial(s) have doubts: check their events.")
    return f"{textwrap.shorten(listed, _HEADING_LETTERS, placeholder=' ...')}\n{' '.join(facts)}"


def _panel(ax: Axes, name: str, own: Curves, typical: Curves, lifts_pct: pd.Series[float]) -> None:
    from matplotlib.collections import LineCollection

    if pooled := [typical.strides[name, side] for side in COLOURS if (name, side) in typical.strides]:
        _band(ax, drawable(np.concatenate(pooled)))
    counts = []
    for side, colour in COLOURS.items():
        if (strides := own.strides.get((name, side))) is not None:
            lines: Any = np.dstack(np.broadcast_arrays(_PHASE_PCT, drawable(strides)))
            ax.add_collection(
                LineCollection(lines, colors=colour, linewidths=0.4, alpha=min(0.6, 4 / len(lines)) ** 0.8)
            )
            ax.plot(_PHASE_PCT, drawable(strides).mean(axis=0), color=colour, lw=1.4, label=side)
            ax.axvline(lifts_pct.get(side, np.nan), color=colour, lw=0.7, ls="--")
        counts.append(f"{side[0].upper()} {0 if strides is None else len(strides)}")
    if not any((name, side) in own.strides for side in COLOURS):
        note(ax, "no data")
    _label(ax, VARIABLES[name], ", ".join(counts))


def _band(ax: Axes, strides: Floats) -> None:
    mean, sd = strides.mean(axis=0), strides.std(axis=0, ddof=1) if len(strides) > 1 else 0
    ax.fill_between(_PHASE_PCT, mean - sd, mean + sd, color=SILVER, alpha=0.7, lw=0.8, label="reference")


def _label(ax: Axes, variable: Variable, counts: str) -> None:
    ax.autoscale_view()
    low, high = ax.get_ylim()
    spare = max(0, _LEAST_SPAN[variable.unit] - (high - low)) / 2
    ax.set(xlim=(0, 100), ylim=(low - spare, high + spare))
    ax.axhline(0, color=GREY, lw=0.5, zorder=0)
    ax.set_title(variable.title, loc="left", fontsize=_SMALL + 1.5, pad=3)
    ax.set_title(counts, loc="right", fontsize=_SMALL - 1, color=GREY, pad=3)
    ax.set_ylabel(f"{variable.senses[0]}   ({variable.unit})   {variable.senses[1]}", fontsize=_SMALL)
    ax.tick_params(labelsize=_SMALL, length=2)
    ax.spines[["top", "right"]].set_visible(False)


def _times_and_distances(ax: Axes, own: pd.DataFrame, typical: pd.DataFrame | None) -> None:
    from matplotlib.transforms import Bbox

    columns = {side.capitalize(): own[own["side"] == side] for side in COLOURS}
    columns |= {} if typical is None else {"Reference": typical}
    cells = [
        [title, *(_cell(strides, name, decimals) for strides in columns.values())]
        for name, (title, decimals) in _MEASURES.items()
        if name == "cadence" or own[name].notna().any()
    ]
    cells.append(
        ["Strides (on a plate)", *(f"{len(rows)} ({rows['on_plate'].sum()})" for rows in columns.values())]
    )
    widths = np.array([1.45, *[1] * len(columns)])
    table = ax.table(
        cells,
        colLabels=["", *columns],
        colWidths=list(widths / widths.sum()),
        bbox=Bbox.unit(),
        edges="horizontal",
    )
    table.auto_set_font_size(False)
    table.set_fontsize(_SMALL + 0.5)
    for (row, column), cell in table.get_celld().items():
        cell.set(edgecolor=SILVER, linewidth=0.5)
        cell.set_text_props(ha="center" if column else "left")
        cell.PAD = 0.02
        if row == 0:
            cell.set_text_props(color=COLOURS.get(cell.get_text().get_text().lower(), INK), weight="bold")
    ax.set_title("Time and distance, mean ± SD of all strides", loc="left", fontsize=_SMALL + 1.5)
    ax.set_axis_off()


def _cell(strides: pd.DataFrame, name: str, decimals: int) -> str:
    if name == "cadence":
        return f"{120 / strides['stride_s'].mean():.0f}" if len(strides) else "-"
    values = strides[name].dropna()
    spread = f" ± {values.std():.{decimals}f}" if len(values) > 1 else ""
    return f"{values.mean():.{decimals}f}{spread}" if len(values) else "-"


def _profile(ax: Axes, profile: pd.DataFrame) -> None:
    titles, rows = (
        [*(each.title for each in ANGLES.values()), "Gait Profile Score"],
        np.arange(profile.shape[1]),
    )
    for shift, (side, colour) in zip((-0.2, 0.2), COLOURS.items(), strict=True):
        values = profile.loc[side].to_numpy(float)
        bars = ax.barh(rows + shift, np.nan_to_num(drawable(values)), 0.4, color=colour)
        ax.bar_label(
            bars,
            ["-" if np.isnan(value) else f"{value:.1f}" for value in values],
            padding=2,
            fontsize=_SMALL - 1.5,
        )
    ax.set_yticks(rows, titles)
    ax.get_yticklabels()[-1].set(weight="bold")
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.margins(x=0.12)
    ax.set_xlabel("RMS difference from the reference (deg)", fontsize=_SMALL)
    ax.set_title("Movement analysis profile", loc="left", fontsize=_SMALL + 1.5)
    ax.tick_params(labelsize=_SMALL, length=2)
    ax.spines[["top", "right"]].set_visible(False)
