"""The stances on force plates: which are clean, why the others are not, and which strides they begin."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from .._base.cycles import Cycles
from .._base.doubts import doubt
from .._base.plate import Plate

# For each verdict of the core, whether the force is that foot's alone, and why it does not time the stance.
_VERDICTS = {
    "Clean": (True, ""),
    "Noisy": (True, "too noisy to time the stance at this threshold"),
    "Beside": (True, "the other foot is over the plate too, but puts no load on it"),
    "PartlyOff": (False, "the foot is partly off the plate"),
    "Shared": (False, "the other foot is on the plate too"),
    "NoLoad": (False, "the plate shows no load, or misses samples"),
    "OutOfStep": (False, "the plate is loaded beside the stance, or is out of step with the markers"),
}
# Where the walker steps is chance. These are the equipment's.
_FAULTS = ("NoLoad", "OutOfStep")
# Even a toddler changes a plate's force by this many newtons.
_STEPPED_ON_N = 100
# A stride begins with a contact if they start within this share of it, as a corrected strike still does.
_SAME_START = 0.2


class Contact(NamedTuple):
    """One stance on one plate. An end that the recording cuts off is NaN."""

    side: str
    start_s: float
    end_s: float
    plate: int
    verdict: str

    @property
    def is_clean(self) -> bool:
        """Whether the plate's force is this foot's alone."""
        return _VERDICTS[self.verdict][0]

    @property
    def note(self) -> str:
        """Why the plate does not time the stance; empty if it does."""
        return _VERDICTS[self.verdict][1]


def opening_contacts(contacts: Sequence[Contact], side: str, cycles: Cycles) -> dict[int, Contact]:
    """Return the whole, clean contact that a stride begins with, by the index of each that has one."""
    found = {}
    for contact in contacts:
        if contact.side == side and contact.is_clean and contact.start_s < contact.end_s:
            stride = int(np.searchsorted(cycles.end_s, (contact.start_s + contact.end_s) / 2))
            if stride < len(cycles):
                start_s, end_s = cycles.start_s[stride], cycles.end_s[stride]
                if abs(contact.start_s - start_s) < _SAME_START * (end_s - start_s):
                    found[stride] = contact
    return found


def doubt_if_unused(plates: Sequence[Plate], contacts: Sequence[Contact]) -> None:
    """Warn if no contact is clean, and that is down to a plate and not to where the feet fell."""
    if any(contact.is_clean for contact in contacts):
        return
    reasons = {each.plate: each.note for each in contacts if each.verdict in _FAULTS}
    for index in set(range(len(plates))) - {each.plate for each in contacts}:
        if np.isnan(plates[index].corners).any() and _is_stepped_on(plates[index].force):
            reasons[index] = "the file does not say where it lies"
        elif not contacts and _is_stepped_on(plates[index].force):
            reasons[index] = "it is stepped on, but the markers show no foot where the file says that it lies"
    if reasons:
        doubt("plates_unused", reasons="; ".join(f"plates[{k}]: {reasons[k]}" for k in sorted(reasons)))


def _is_stepped_on(force: Floats) -> bool:
    return bool((np.fmax.reduce(force) - np.fmin.reduce(force) > _STEPPED_ON_N).any())
