"""Cuts one trial's channels into the cycles of each side."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.checks import MAX_GAP_S, Floats, Indices
from .._base.cycles import Cycles
from .._base.recording import Recording
from .._channels.insoles import find_load, load_of
from .._channels.markers import SIDES, is_seen
from .._channels.outputs import GROUND_FORCE, Output, find_outputs
from .._channels.sides import words_of
from ._emg import envelope, is_emg
from ._gait import Gait
from ._ground import ground_force, walkers_axes
from ._parameters import on_plate
from ._plates import opening_contacts

POINTS = 101
# A stride's phase at which its foot is surely on the ground, also in a sprint, and a toddler's load then.
_IN_STANCE, _LOADED_N = 0.12, 60
_NOT_OF_SOLE = frozenset({"moment", "torque", "power", "hip", "knee", "ankle"})


class Cut(NamedTuple):
    """One channel over some strides of one side."""

    side: str
    name: str
    unit: str
    # The index of each stride among its foot's, and their values as (strides, points, components).
    strides: Indices
    values: Floats


def outputs_of(gait: Gait, recording: Recording) -> list[Output]:
    """Return the channels of the walker."""
    heel = gait.markers.get("left_heel")
    return list(find_outputs(recording, None if heel is None else str(heel)))


def cuts_of(
    gait: Gait, recording: Recording, is_wanted: Callable[[Output], bool], *, with_ground: bool = False
) -> Iterator[Cut]:
    """Yield the wanted channels of each side, and the plates' force in place of a model's copy of it."""
    outputs = outputs_of(gait, recording)
    has_plates = bool(recording.plates) and gait._scene is not None
    wanted = [each for each in outputs if is_wanted(each) and not (has_plates and each.name == GROUND_FORCE)]
    for side in SIDES:
        foot, clean = getattr(gait, side), np.flatnonzero(on_plate(gait, side))
        own = {each.name: each for each in outputs if each.side == side}
        for output in (each for each in wanted if each.side in (side, None)):
            is_muscle = is_emg(output)
            is_plain = is_muscle or not output.is_kinetic
            strides = np.arange(len(foot)) if is_plain else _with_force(output, side, foot, clean)
            values = _over(foot, strides, _signal(output, is_muscle=is_muscle), output.part.rate)
            if output.is_modelled and GROUND_FORCE in own:
                # The model may have passed over a clean contact, and then knows of no force.
                force = own[GROUND_FORCE]
                values[~is_seen(_in_stance(force.part[force.key], force.part.rate, foot))[strides]] = np.nan
            yield Cut(side, output.name, output.unit, strides, values)
        if with_ground and has_plates:
            yield Cut(side, GROUND_FORCE, "N", clean, _from_plates(gait, recording, side, clean))


def _with_force(output: Output, side: str, foot: Cycles, clean: Indices) -> Indices:
    """Return the strides in which a force, moment or power is known: as a rule, those on a `clean` plate."""
    words = words_of(output.name)
    is_plain_force = output.side and output.part[output.key].ndim == 1 and not words & _NOT_OF_SOLE
    if not (is_plain_force and (names := find_load(output.part, side))):
        return clean
    # An insole goes wherever the foot does. OpenSim's ground forces are one foot's too, but zero off the
    # plates.
    loaded = _in_stance(load_of(output.part, names), output.part.rate, foot) > _LOADED_N
    return np.flatnonzero(loaded | ("ground" not in words))


def _in_stance(signal: Floats, rate: float, foot: Cycles) -> Floats:
    """Return a signal's row at an instant of each stance."""
    rows = ((foot.start_s + _IN_STANCE * foot.duration_s) * rate).astype(int)
    return np.asarray(signal[rows.clip(0, len(signal) - 1)])


def _signal(output: Output, *, is_muscle: bool) -> Floats:
    values = output.part[output.key]
    if is_muscle:
        return envelope(values, output.part.rate)[:, None]
    if values.ndim == 1 or output.is_kinetic:
        return values.reshape(len(values), -1)
    # A model that cannot be solved in a frame gives zeros, as a lost marker does.
    return np.where(is_seen(values)[:, None], values, np.nan)


def _over(foot: Cycles, strides: Indices, signal: Floats, rate: float) -> Floats:
    """Return a signal over some strides, with NaN for those that outlast it."""
    start, end = foot.start_s[strides] * rate, foot.end_s[strides] * rate
    held = end <= len(signal) + rate / foot.rate
    values = np.full((len(strides), POINTS, signal.shape[1]), np.nan)
    values[held] = _core.normalize(
        np.ascontiguousarray(signal), start[held], end[held], rate, POINTS, MAX_GAP_S
    )
    return values


def _from_plates(gait: Gait, recording: Recording, side: str, strides: Indices) -> Floats:
    foot, values = getattr(gait, side), np.full((len(strides), POINTS, 3), np.nan)
    contacts = opening_contacts(gait._contacts, side, foot)
    for row, stride in enumerate(strides):
        if gait._scene is not None and (contact := contacts.get(stride)):
            start_s, end_s = foot.start_s[stride], foot.end_s[stride]
            axes = walkers_axes(gait._scene, side, (contact.end_s * foot.rate, end_s * foot.rate))
            times_s = np.linspace(start_s, end_s, POINTS)
            values[row] = ground_force(recording.plates[contact.plate], contact, axes, times_s)
    return values
