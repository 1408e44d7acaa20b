"""Which channels of a trial are curves of a gait cycle: a model's outputs, forces and muscles, by side."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._base.recording import Recording
from .markers import is_marker
from .sides import split_side, words_of
from .subjects import subjects_of

GROUND_FORCE = "GroundReactionForce"
_KINETIC_WORDS = frozenset({"force", "moment", "torque", "power", "grf", "reaction"})
_KINETIC_UNIT = re.compile(r"(k?N[ .*·-]?m{0,2}|W|nt|ntmm)(/kg)?")
# A plate's own channels, such as Fz1, Force.Fz1, F3Z2 or PF1Mx. They belong to no foot.
_OF_PLATE = re.compile(r"((Force|Moment)\.)?(F?PF?\d+)?[FMP]\d*[XYZ]\d*", re.IGNORECASE)
# What changes with the way that the walker goes through the lab: a segment's pose in Vicon's exports, and
# the ground's moment and scaled force in Plug-in Gait.
_IN_LAB_AXES = re.compile(r".*_[RTS][XYZ]|GroundReactionMoment|NormalisedGRF|ground_(force_p|torque_).")
# OpenSim's coordinates of the trunk, which are drawn over the cycles of both sides.
_OF_TRUNK = re.compile(r"pelvis_(tilt|list|rotation)|lumbar_(extension|bending|rotation)")
# Plug-in Gait divides its kinetics by the body's mass, and does not say so in a C3D file's units.
_PER_KG = re.compile(r"[A-Z][A-Za-z]+(Force|Moment|Power)")


class Output(NamedTuple):
    """One channel, under its name without side or subject."""

    name: str
    # None if it goes with both sides' cycles.
    side: str | None
    # The recording or its analog part, and the channel's full name there.
    part: Recording
    key: str

    @property
    def unit(self) -> str:
        """The unit of its values."""
        unit = self.part.units[self.key]
        return f"{unit}/kg" if self.is_modelled and unit in ("N", "Nmm", "W") else unit

    @property
    def is_modelled(self) -> bool:
        """Whether it is one of Plug-in Gait's forces, moments and powers."""
        return self.part[self.key].ndim == 2 and bool(_PER_KG.fullmatch(self.name))

    @property
    def is_kinetic(self) -> bool:
        """Whether it rests on a force plate, by its name or its unit."""
        return bool(words_of(self.name) & _KINETIC_WORDS or _KINETIC_UNIT.fullmatch(self.unit))

    @property
    def is_of_plate(self) -> bool:
        """Whether it is a plate's raw channel."""
        return bool(_OF_PLATE.fullmatch(self.key))

    @property
    def is_usual(self) -> bool:
        """Whether it is wanted if no channels are named: it has a side, and is no position in the lab."""
        if self.side is None:
            return bool(_OF_TRUNK.fullmatch(self.name))
        is_position = is_marker(self.part, self.key) and not words_of(self.name) & {"angles", *_KINETIC_WORDS}
        return not (is_position or _IN_LAB_AXES.fullmatch(self.name))


def find_outputs(recording: Recording, heel: str | None) -> Iterator[Output]:
    """Yield every channel of the walker who has the marker `heel`, if there is one."""
    subjects = subjects_of(recording)
    walker = None if heel is None else subjects.owner(heel)
    for part in (recording, recording.analog):
        if part is None:
            continue
        names = {}
        for key in part:
            owner, name = subjects.split(key)
            if not (walker and owner) or owner == walker:
                names[key] = _coordinate(name)
        known = set(names.values())
        for key, name in names.items():
            side, rest = split_side(name, known)
            yield Output(rest or name, side, part, key)


def _coordinate(name: str) -> str:
    """Return "knee_angle_r" for OpenSim's path "/jointset/knee_r/knee_angle_r/value"."""
    *path, state = name.split("/")
    if not name.startswith("/") or len(path) < 2:
        return name
    return path[-1] if state == "value" else f"{path[-1]}_{state}"
