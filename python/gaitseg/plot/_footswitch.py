"""The plot of foot-switch classes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.checks import as_integer
from ..segmenters._footswitch import FootswitchCycles
from . import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PHASES = {
    "H": ("heel contact", style.SKY),
    "F": ("flat foot", style.GREEN),
    "P": ("push-off", style.ORANGE),
    "S": ("swing", style.SILVER),
}
# A phase narrower than this share of the longest bar has no room for its letter.
_NARROWEST_LETTERED = 0.03
_LONGEST_NAME = 12


def footswitch(cycles: FootswitchCycles, *, top: int = 10, ax: Axes | None = None) -> Axes:
    """Draw each class of cycle as a bar of its phases' mean durations, with its count and share.

    Parameters
    ----------
    cycles
        From `segment_footswitch`.
    top
        How many classes to show at most, the most frequent first.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(60, atypical_pct=20)
    >>> ax = gs.plot.footswitch(gs.segment_footswitch(walk["left_switches"], walk.rate))
    """
    cycles = style.as_result("cycles", cycles, FootswitchCycles, "segment_footswitch")
    counts = list(cycles.class_counts.items())[: as_integer("top", top, at_least=1, at_most=50)]
    ax = style.axes(ax, (7.0, max(1 + 0.36 * len(counts), 1.9)), "Mean time from first contact (s)", "")
    if not counts:
        return style.note(ax)

    rows = {name: row for row, (name, _) in enumerate(counts)}
    phases = cycles.class_phases.reset_index()
    phases = phases[phases["class"].isin(rows)]
    end_s = phases.groupby("class")["mean_s"].cumsum()
    for letter, (name, colour) in _PHASES.items():
        if len(own := phases[phases["phase"] == letter]):
            width_s = own["mean_s"]
            left_s = end_s[own.index] - width_s
            bars = ax.barh(
                own["class"].map(rows), width_s, 0.72, left_s, color=colour, label=f"{letter}: {name}"
            )
            letters = [letter if width > _NARROWEST_LETTERED * end_s.max() else "" for width in width_s]
            ax.bar_label(bars, letters, label_type="center", color=style.INK, fontsize="small")

    def label(name: str, count: int) -> str:
        short = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"
        return f"{short}: {count} ({100 * count / len(cycles):.0f}%)"

    ax.set_yticks(range(len(counts)), [label(*item) for item in counts])
    ax.set(ylim=(len(counts) - 0.45, -0.55), ylabel="Class: cycles")
    ax.tick_params(axis="y", length=0)
    style.legend(ax, beside=True)
    return ax
