"""The line that a simulated walker follows over the ground.

A place is a complex number, in millimetres: its real part points forward from the start, and its
imaginary part to the left. Multiplying by ``exp(1j * heading)`` turns it.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats

Places = NDArray[np.complex128]

# A turn is traced in this many straight pieces, each of about a centimetre in a half turn.
_PIECES = 256
# A turn that is cut short by an early halt still needs some way in which to happen.
_SHORTEST_TURN_MM = 1.0


class Course:
    """A straight line with turns, each of which sets in and dies away smoothly."""

    def __init__(self, borders_mm: Floats, turns_rad: Floats) -> None:
        """Take a row with the distances at which each turn starts and ends, and its angle."""
        done = np.linspace(0, 1, _PIECES + 1)
        lengths_mm = np.maximum(np.diff(borders_mm), _SHORTEST_TURN_MM)
        eased = done - np.sin(2 * np.pi * done) / (2 * np.pi)
        headings = (np.cumsum(turns_rad) - turns_rad)[:, None] + turns_rad[:, None] * eased
        self._at_mm = np.maximum.accumulate(np.append(0, borders_mm[:, :1] + lengths_mm * done))
        self._heading_rad = np.append(0, headings)
        astray = np.exp(1j * self._heading_rad) - 1
        self._detour_mm = np.append(0, np.cumsum(np.diff(self._at_mm) * (astray[1:] + astray[:-1]) / 2))
        self._last_astray = astray[-1]

    def heading_rad(self, travel_mm: Floats) -> Floats:
        """Return the direction after some way along the line, positive to the left."""
        return np.asarray(np.interp(travel_mm, self._at_mm, self._heading_rad))

    def place_mm(self, travel_mm: Floats) -> Places:
        """Return the place after some way along the line."""
        beyond_mm = np.maximum(travel_mm - self._at_mm[-1], 0)
        detour_mm = np.interp(travel_mm, self._at_mm, self._detour_mm) + beyond_mm * self._last_astray
        return np.asarray(travel_mm + detour_mm)
