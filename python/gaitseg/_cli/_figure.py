"""The figure of ``--plot``: for each file a row, with its cycles and its mean cycle."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

from .. import plot
from .._base.checks import Floats
from .._base.cycles import Cycles
from .._base.errors import InputError
from ._output import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".svg")
_MAX_FILES = 24


def new_figure(output: str, files: int, *, widths: tuple[int, ...] = (3, 1)) -> Figure:
    """Return a row of empty panels for each file, made without pyplot so that it needs no display."""
    from matplotlib.figure import Figure

    if Path(output).suffix.lower() not in _FORMATS:
        raise InputError(f"--plot must end in one of {', '.join(_FORMATS)}, got {output!r}")
    if files > _MAX_FILES:
        raise InputError(f"--plot draws at most {_MAX_FILES} files, got {files}")
    figure = Figure(figsize=(13, 3 * files), layout="constrained")
    figure.subplots(files, len(widths), width_ratios=widths)
    return figure


def draw(panels: list[Axes], signal: Floats, cycles: Cycles, file: str, label: str) -> None:
    """Fill one file's row."""
    plot.cycles(signal, cycles, ax=panels[0])
    plot.ensemble(signal, cycles, ylabel="", ax=panels[1])
    panels[0].set_title(printable(file), loc="left", parse_math=False)
    panels[0].set_ylabel(printable(label), parse_math=False)


def mark_failed(panels: list[Axes], file: str) -> None:
    """Leave one file's row blank but for its name."""
    for ax in panels:
        ax.clear()
        ax.set_axis_off()
    panels[0].set_title(f"{printable(file)}: failed", loc="left", parse_math=False)


def render(figure: Figure, output: str) -> bytes:
    """Return the figure in the format that the output's name asks for."""
    image = io.BytesIO()
    figure.savefig(image, format=Path(output).suffix[1:].lower(), dpi=150)
    return image.getvalue()
