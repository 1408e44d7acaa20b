"""`review`: a page on which a trial's events are checked and corrected."""

from __future__ import annotations

import html
import os
from pathlib import Path

from .._base.errors import InputError
from .._base.outputs import write
from ..analysis._gait import Gait, name_of
from ..io._request import as_path
from ._page import PAGE, as_page, content_of

_FRAME_HEIGHT_PX = 760


class Review:
    """A page that shows itself in Jupyter. It comes from `review`."""

    def __init__(self, gait: Gait) -> None:
        self._content, self._trial = content_of(gait), Path(name_of(gait)).stem

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page as one HTML file. It replaces an earlier such page, and no other file."""
        target = as_path(path, "path")
        write(target, as_page(self._content, self._trial or target.stem).encode(), PAGE)

    def _repr_html_(self) -> str:
        # A frame of its own keeps the page's keys and styles apart from the notebook's.
        page = html.escape(as_page(self._content, self._trial or "trial"))
        style = f"width: 100%; height: {_FRAME_HEIGHT_PX}px; border: 0"
        sandbox = "allow-scripts allow-downloads"
        return f'<iframe title="Gait events" sandbox="{sandbox}" style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        return f"<Review: {len(self._content['events'])} event(s); show it in Jupyter, or call .save(path)>"


def review(gait: Gait) -> Review:
    """Make a page on which to check and correct a trial's events, with no network and no server.

    It draws each foot's signals with their events, the doubts, and the stride times. Events are dragged,
    added and deleted with the mouse or the keys. Its button saves them as ``<trial>_events.csv``, the table
    that ``analyze(recording, events=pandas.read_csv(...))`` takes.

    Parameters
    ----------
    gait
        The result of `analyze`. That of `Gait.from_feet` has events but no signals.

    Returns
    -------
    object
        It shows itself in Jupyter, and its ``save(path)`` writes one self-contained HTML file.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.review(gs.analyze(gs.simulate.walk(8))).save("walk.html")
    """
    if not isinstance(gait, Gait):
        raise InputError(f"gait must be one Gait, from analyze, got {type(gait).__name__}")
    return Review(gait)
