"""What all plots share: colours, axes, legends and checks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._base.checks import Floats, as_floats
from .._base.cycles import Cycles
from .._base.errors import InputError
from ..analysis._gait import Gait, feet_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Kind = TypeVar("_Kind")

# Okabe and Ito's palette, whose colours stay apart in the common forms of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#F0E442",
)
INK, GREY, SILVER, PALE = "#222222", "#888888", "#C4C4C4", "#EFEFEF"
COLOURS = {"left": VERMILION, "right": BLUE}
WIDE, NARROW, A4_INCHES = (8.0, 2.8), (4.6, 3.2), (8.27, 11.69)
# The ring around what a method chose.
CHOSEN: dict[str, Any] = {"marker": "o", "ls": "", "ms": 8, "mfc": "none", "color": INK, "zorder": 3}
# The legend entries that repeated calls on one axes have in common.
_SHARED = ("toe-off", "no cycle", "filled in")
# Matplotlib's own arithmetic on axis limits overflows not far beyond this.
_LARGEST = 1e150


def axes(ax: Axes | None, size: tuple[float, float], xlabel: str, ylabel: str) -> Axes:
    """Return the user's axes or those of a new figure, labelled."""
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=size, layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes or None, got {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def legend(ax: Axes, *, beside: bool = False, **options: Any) -> None:
    """Add a legend if anything has a label, `beside` the axes where data fills them."""
    # What repeated calls share goes after the curves that they add.
    entries = sorted(zip(*ax.get_legend_handles_labels(), strict=True), key=lambda entry: entry[1] in _SHARED)
    if entries:
        handles, labels = zip(*entries, strict=True)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
        ax.legend(handles, labels, frameon=False, fontsize="small", **place, **options)


def once(ax: Axes, label: str) -> str:
    """Return a label, or nothing if the legend has it already."""
    return "" if label in ax.get_legend_handles_labels()[1] else label


def note(ax: Axes, text: str = "no cycles") -> Axes:
    """Say in the axes why they show nothing."""
    box = {"facecolor": "white", "edgecolor": "none"}
    ax.text(0.5, 0.5, text, ha="center", va="center", color=INK, bbox=box, transform=ax.transAxes)
    return ax


def next_colour(ax: Axes) -> str:
    """Return the first colour that no line has yet, so that repeated calls can be told apart."""
    used = [line.get_color() for line in ax.lines]
    return min(PALETTE, key=used.count)


def drawn_feet(gait: Gait, label: str | None, colour: str | None) -> list[tuple[str, Cycles, str]]:
    """Return the label, strides and colour of each foot that has strides, or of the left if neither has."""
    feet = {side: foot for side, foot in feet_of(gait).items() if len(foot)} or {"left": gait.left}
    return [
        (f"{label}, {side}" if label else side, foot, colour or COLOURS[side]) for side, foot in feet.items()
    ]


def shade(ax: Axes, start: Floats, end: Floats, zorder: float = 0, **style: Any) -> None:
    """Shade spans of the x axis from bottom to top, as one artist."""
    from matplotlib.collections import PolyCollection

    if len(start):
        x = np.column_stack([start, start, end, end])
        corners: Any = np.dstack([x, np.broadcast_to([0, 1, 1, 0], x.shape)])
        spans = PolyCollection(
            corners, transform=ax.get_xaxis_transform(), linewidth=0, zorder=zorder, **style
        )
        ax.add_collection(spans, autolim=False)


def mean_band(ax: Axes, phase_pct: Floats, curves: Floats, colour: str, label: str) -> None:
    """Draw the mean of (cycles, points) curves, in a band of one sample standard deviation either side."""
    known = np.ma.masked_invalid(drawable(curves))
    mean = known.mean(axis=0).filled(np.nan)
    if len(curves) > 1:
        sd = known.std(axis=0, ddof=1).filled(np.nan)
        ax.fill_between(phase_pct, mean - sd, mean + sd, color=colour, alpha=0.22, linewidth=0)
    ax.plot(phase_pct, mean, color=colour, linewidth=1.6, label=f"{label} (n = {len(curves)})")


def drawable(values: Floats) -> Floats:
    """Return values with NaN for those that no axis can hold."""
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def as_span(value: object, whole_s: tuple[float, float]) -> tuple[float, float]:
    """Return the option ``span_s``."""
    if value is None:
        return whole_s
    span_s = drawable(as_floats("span_s", value))
    if span_s.shape != (2,) or not (
        span_s[0] < span_s[1] and span_s[0] < whole_s[1] and span_s[1] > whole_s[0]
    ):
        raise InputError(
            f"span_s must be (start, end) and overlap {whole_s[0]:g} to {whole_s[1]:g} s, got {value!r}"
        )
    return float(span_s[0]), float(span_s[1])


def as_result(name: str, value: object, kind: type[_Kind], source: str) -> _Kind:
    """Return an argument that must be the result of one method."""
    if isinstance(value, kind):
        return value
    raise InputError(f"{name} must be the result of {source}, got {type(value).__name__}")


def printable(text: str) -> str:
    """Return a name from a file without its control characters."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def as_text(name: str) -> str:
    """Return the same for a label in which Matplotlib would take dollars for a formula."""
    return printable(name).replace("$", r"\$")


def words(name: str) -> str:
    """Return an event's or landmark's name as it is written in a label."""
    return {"toe_off": "toe-off", "mid_swing": "mid-swing"}.get(name, name.replace("_", " "))
