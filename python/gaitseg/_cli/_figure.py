"""The command line's figures. They are made without pyplot, so that they need no display."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from .._base.advice import option
from .._base.errors import InputError
from .._base.outputs import Kind
from ._terminal import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".svg")
_MAX_FILES = 24
# Matplotlib names itself at the start of a PNG or an SVG, and near the end of a PDF.
_MADE_BY_MATPLOTLIB = re.compile(
    rb"\x89PNG.{,99}Software\0Matplotlib|%PDF.*/Creator \(Matplotlib|<\?xml.{,999}<dc:title>Matplotlib",
    re.DOTALL,
)
# No figure is this large, so a larger file need not be read to its end.
_MAX_FIGURE_BYTES = 1 << 28


def _is_figure(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_MADE_BY_MATPLOTLIB.match(file.read(min(path.stat().st_size, _MAX_FIGURE_BYTES))))


FIGURE = Kind("a figure like those that gaitseg draws", _is_figure)


def check_format(keyword: str, output: str) -> None:
    """Refuse a figure's name that does not say one of the formats."""
    if Path(output).suffix.lower() not in _FORMATS:
        raise InputError(f"{option(keyword)} must end in one of {', '.join(_FORMATS)}, got {output!r}")


def new_figure(
    output: str, files: list[str], widths: tuple[int, ...]
) -> tuple[Figure, dict[str, list[Axes]]]:
    """Return a figure, and its row of empty panels for each file."""
    from matplotlib.figure import Figure

    check_format("plot", output)
    if len(files) > _MAX_FILES:
        raise InputError(f"{option('plot')} draws at most {_MAX_FILES} files, got {len(files)}")
    figure = Figure(figsize=(13, 3 * len(files)), layout="constrained")
    rows = figure.subplots(len(files), len(widths), width_ratios=widths, squeeze=False)
    return figure, dict(zip(files, map(list, rows), strict=True))


def name_row(panels: list[Axes], file: str, *, failed: bool) -> None:
    """Put a file's name over its row, and leave nothing else there if it failed."""
    for ax in panels if failed else ():
        ax.clear()
        ax.set_axis_off()
    panels[0].set_title(printable(file) + (": failed" if failed else ""), loc="left", parse_math=False)


def render(figure: Figure, suffix: str) -> bytes:
    """Return the figure in the format of that suffix."""
    image = io.BytesIO()
    figure.savefig(image, format=suffix[1:].lower(), dpi=150)
    return image.getvalue()
