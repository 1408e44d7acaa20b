"""`gait`: one page on a trial, for a clinician to check and file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Flags, Floats
from ..analysis._gait import Gait, Scene, name_of
from ..analysis._normalize import normalize
from ..analysis._parameters import parameters
from ..analysis._signals import Signal, signals_of
from ._floor import footprints
from ._statistics import stride_times
from ._style import (
    A4_INCHES,
    COLOURS,
    GREY,
    INK,
    ORANGE,
    as_result,
    as_text,
    axes,
    drawable,
    legend,
    mean_band,
    note,
    printable,
)
from ._trace import trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

# The heights of the rows: events, footprints, left against right, and joint angles.
_ROW_HEIGHTS = (4.4, 2.3, 1.9, 2.1)
# With no markers, in inches: a foot's signal, the bars of stance, stride times and left against right, the
# title.
_SIGNAL_HEIGHT, _BARS_HEIGHT, _SENSOR_HEIGHTS, _TITLE_HEIGHT = 1.7, 1.1, (2.2, 1.9), 0.6
_JOINTS = {"hip": "Hip flexion (°)", "knee": "Knee flexion (°)", "ankle": "Ankle dorsiflexion (°)"}
# Each compared column, with its title and its decimals.
_COMPARED = {
    "speed_m_s": ("Speed\n(m/s)", 2),
    "stride_length_m": ("Stride\nlength (m)", 2),
    "step_length_m": ("Step\nlength (m)", 2),
    "step_width_m": ("Step\nwidth (m)", 2),
    "stride_s": ("Stride\ntime (s)", 2),
    "stance_pct": ("Stance\n(%)", 0),
    "double_support_pct": ("Double\nsupport (%)", 0),
}
_FILLS = {"plate": INK, "markers": "white", "stored": GREY, "sensor": "white"}
# The time axis shows no more than this, so that single events can still be checked.
_MAX_SPAN_S = 15.0
_MARGIN_S = 0.5


def gait(gait: Gait) -> Figure:
    """Draw one A4 page on a trial, and return the Matplotlib figure.

    From the top: each foot's heel and toe heights with its events, filled by their source; stance and
    swing of both feet; footprints and force plates from above; left against right, with a dot per stride;
    and the mean hip, knee and ankle angles, if the file has them.

    Of insoles or wearables it draws their signals with the events, stance and swing, stride times, and left
    against right in whatever they measure.

    Of a long trial, the panels over time show 15 s from the first event. Call ``set_xlim`` on one of them
    to see another part.

    Parameters
    ----------
    gait
        The result of `analyze` or `Gait.from_feet`.

    Examples
    --------
    >>> import gaitseg as gs
    >>> page = gs.plot.gait(gs.analyze(gs.simulate.walk(8)))
    """
    import matplotlib.pyplot as plt

    result = as_result("gait", gait, Gait, "analyze or Gait.from_feet")
    return draw(plt.figure(), result)


def draw(figure: Figure, gait: Gait) -> Figure:
    """Fill an empty figure."""
    figure.set_layout_engine("constrained", h_pad=0.06, w_pad=0.06, rect=(0.02, 0.01, 0.96, 0.98))
    figure.suptitle(_title(gait), x=0.03, ha="left", fontsize="medium", parse_math=False)
    if gait._scene is None:
        _sensors_page(figure, gait)
    else:
        _markers_page(figure, gait, gait._scene)
    return figure


def _markers_page(figure: Figure, gait: Gait, scene: Scene) -> None:
    joints = [joint for joint in _JOINTS if any(name.endswith(joint) for name in scene.angles)]
    figure.set_size_inches(A4_INCHES)
    heights = _ROW_HEIGHTS if joints else _ROW_HEIGHTS[:-1]
    rows: Any = figure.subfigures(len(heights), height_ratios=heights)
    left, right, bars = rows[0].subplots(3, sharex=True, height_ratios=[3, 3, 1])
    right.sharey(left)
    span_s = _span_s(gait, len(scene.paths["left_heel"]) / gait.left.rate)
    for ax, side in zip((left, right), COLOURS, strict=True):
        _signals(ax, gait, side, signals_of(gait, side), span_s)
    _phases(bars, gait)
    bars.set_xlim(span_s)
    footprints(rows[1].subplots(), gait, scene)
    _left_against_right(rows[2], gait)
    if joints:
        for ax, joint in zip(rows[3].subplots(1, len(joints), squeeze=False)[0], joints, strict=True):
            _angle(ax, gait, scene, joint)


def _sensors_page(figure: Figure, gait: Gait) -> None:
    """Draw the panels over time that the sensors allow, then stride times and left against right."""
    signals = {side: found[:1] for side in COLOURS if (found := signals_of(gait, side))}
    heights = [_SIGNAL_HEIGHT * len(signals) + _BARS_HEIGHT, *_SENSOR_HEIGHTS]
    figure.set_size_inches(A4_INCHES[0], sum(heights) + _TITLE_HEIGHT)
    rows: Any = figure.subfigures(len(heights), height_ratios=heights)
    ratios = [3] * len(signals) + [1]
    *panels, bars = rows[0].subplots(len(ratios), sharex=True, height_ratios=ratios, squeeze=False)[:, 0]
    span_s = _span_s(gait, gait.events["time_s"].to_numpy().max(initial=0) + _MARGIN_S)
    for ax, side in zip(panels, signals, strict=True):
        _signals(ax, gait, side, signals[side], span_s)
    # A sensor that sees no toe-off has no bars, so the strikes are marked by themselves.
    strikes = gait.events.query("event == 'heel_strike'")
    bars.plot(strikes["time_s"], (strikes["side"] == "right").astype(int), "|", color=INK, label="strike")
    _phases(bars, gait)
    bars.set_xlim(span_s)
    stride_times(gait, ax=rows[1].subplots())
    _left_against_right(rows[2], gait)


def _title(gait: Gait) -> str:
    counts = gait.events["source"].value_counts()
    sources = ", ".join(f"{count} {printable(str(source))}" for source, count in counts.items()) or "none"
    strides = f"{len(gait.left)} left and {len(gait.right)} right stride(s)"
    return f"{printable(name_of(gait))}\n{strides}. Events by source: {sources}".strip()


def _signals(ax: Axes, gait: Gait, side: str, signals: list[Signal], span_s: tuple[float, float]) -> None:
    """Draw a foot's signals, with its strikes on the first and its toe-offs on the last."""
    axes(ax, (0, 0), "", f"{side.capitalize()} foot\n{as_text(signals[0].quantity)}")
    for signal, line in zip(signals, ("-", ":"), strict=False):
        trace(
            ax,
            signal.values,
            signal.rate,
            span_s,
            color=COLOURS[side],
            lw=1.2,
            ls=line,
            label=as_text(signal.name),
        )
    events = gait.events[gait.events["side"] == side]
    for (event, source), at in events.groupby(["event", "source"])["time_s"]:
        is_strike = event == "heel_strike"
        signal = signals[0 if is_strike else -1]
        values = drawable(signal.values)
        seen = np.flatnonzero(np.isfinite(values))
        level = np.interp(at * signal.rate, seen, values[seen]) if len(seen) else np.zeros(len(at))
        label = f"{'strike' if is_strike else 'toe-off'}, {as_text(str(source))}"
        ax.plot(
            at,
            level,
            "v" if is_strike else "^",
            ms=6,
            mec=INK,
            mfc=_FILLS.get(str(source), ORANGE),
            label=label,
        )
    legend(ax, beside=True)


def _phases(ax: Axes, gait: Gait) -> None:
    axes(ax, (0, 0), "Time (s)", "")
    for row, (side, colour) in enumerate(COLOURS.items()):
        events = gait.events[gait.events["side"] == side]
        time_s, is_strike = events["time_s"].to_numpy(), (events["event"] == "heel_strike").to_numpy()
        spans = np.column_stack([time_s[:-1], np.diff(time_s)])
        whole = _are_whole(gait, side, time_s)
        for name, starts, alpha in (("stance", is_strike, 1.0), ("swing", ~is_strike, 0.2)):
            shown: Any = spans[starts[:-1] & ~starts[1:] & whole]
            ax.broken_barh(
                shown, (row - 0.4, 0.8), color=colour, alpha=alpha, lw=0, label="" if row else name
            )
    ax.set_yticks([0, 1], ["Left", "Right"])
    ax.set_ylim(1.5, -0.5)
    legend(ax, beside=True, borderaxespad=0)


def _are_whole(gait: Gait, side: str, time_s: Floats) -> Flags:
    """Return which intervals between a foot's events lie in a stride, or have the heel in view throughout."""
    cycles, middle_s = getattr(gait, side), (time_s[:-1] + time_s[1:]) / 2
    in_stride = np.searchsorted(cycles.start_s, middle_s) > np.searchsorted(cycles.end_s, middle_s)
    if gait._scene is None:
        return np.asarray(in_stride)
    lost_s = np.flatnonzero(np.isnan(gait._scene.paths[f"{side}_heel"][:, 0])) / cycles.rate
    return np.asarray(in_stride | (np.diff(np.searchsorted(lost_s, time_s)) == 0))


def _span_s(gait: Gait, end_s: float) -> tuple[float, float]:
    time_s = gait.events["time_s"]
    start_s = max(0.0, min(time_s.min() - _MARGIN_S, end_s - _MAX_SPAN_S)) if len(time_s) else 0.0
    return start_s, min(end_s, start_s + _MAX_SPAN_S)


def _left_against_right(row: SubFigure, gait: Gait) -> None:
    table = parameters(gait)
    names = [
        name
        for name in _COMPARED
        if gait._scene is not None or name == "stride_s" or table[name].notna().any()
    ]
    for ax, name in zip(row.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        _compare(ax, {side: table[name][table["side"] == side].dropna().to_numpy() for side in COLOURS}, name)


def _compare(ax: Axes, values: dict[str, Any], name: str) -> None:
    title, decimals = _COMPARED[name]
    labels = []
    for column, (side, strides) in enumerate(values.items()):
        labels.append(f"{side[0].upper()}\n" + (f"{strides.mean():.{decimals}f}" if len(strides) else "-"))
        if len(strides):
            ax.bar(column, strides.mean(), 0.7, color=COLOURS[side], alpha=0.45)
            across = np.linspace(-0.25, 0.25, len(strides) + 2)[1:-1]
            ax.plot(column + across, strides, "o", ms=2.5, color=COLOURS[side])
    ax.set_title(title, fontsize="small")
    ax.set_xticks([0, 1], labels)
    ax.set(xlim=(-0.6, 1.6), yticks=[])
    ax.tick_params(length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)


def _angle(ax: Axes, gait: Gait, scene: Scene, joint: str) -> None:
    axes(ax, (0, 0), "Gait cycle (%)", _JOINTS[joint])
    for side, colour in COLOURS.items():
        cycles, angle = getattr(gait, side), scene.angles.get(f"{side}_{joint}")
        if angle is not None and len(cycles):
            mean_band(ax, np.linspace(0, 100, 101), normalize(angle, cycles), colour, side)
            stance_pct = parameters(cycles)["stance_pct"].mean()
            ax.axvline(stance_pct, color=colour, lw=0.8, ls="--")
    ax.set_xlim(0, 100)
    if not ax.lines:
        note(ax)
