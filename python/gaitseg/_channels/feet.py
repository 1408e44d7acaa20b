"""Which channels of a file are the two feet's insoles and inertial sensors."""

from __future__ import annotations

from typing import Literal, NamedTuple

from .._base.recording import Recording
from .insoles import find_load
from .markers import SIDES
from .triads import Triad, on_leg


class FootSensors(NamedTuple):
    """What one foot wears. Either kind may be empty."""

    # The recording, or its analog part.
    part: Recording
    load: tuple[str, ...]
    # The site that the inertial sensor's name says, and its accelerometer and gyroscope.
    site: Literal["foot", "shank"] | None
    triads: dict[str, Triad]

    @property
    def roles(self) -> dict[str, tuple[str, ...]]:
        """The channels of each kind that it has: ``"force"``, ``"accel"`` and ``"gyro"``."""
        roles = {"force": self.load} | {kind: triad.names for kind, triad in self.triads.items()}
        return {kind: names for kind, names in roles.items() if names}


def find_feet(recording: Recording) -> dict[str, FootSensors]:
    """Return each side's sensors, or nothing unless both feet have some."""
    for part in (recording, recording.analog):
        if part is not None:
            feet = {side: FootSensors(part, find_load(part, side), *on_leg(part, side)) for side in SIDES}
            # Force and movement give slightly different times, which would pass for an asymmetry.
            if not all(foot.load for foot in feet.values()) and all(foot.triads for foot in feet.values()):
                return {side: foot._replace(load=()) for side, foot in feet.items()}
            if all(foot.roles for foot in feet.values()):
                return feet
    return {}
