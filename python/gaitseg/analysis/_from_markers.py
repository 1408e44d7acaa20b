"""The `Gait` of a motion-capture trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._base.checks import Floats
from .._base.cycles import EVENTS
from .._base.doubts import doubt, pass_on
from .._base.plate import Plate
from .._base.recording import Recording
from .._channels.markers import SIDES, Roles, find_angles
from ..segmenters._held import without_held
from ..segmenters._spatial import Side, SpatialCycles, spatial, turning
from ..segmenters._tracked import tracked
from ._conflicts import View, check_both_feet, check_foot, check_stored, check_strides, check_table
from ._gait import STEP_LENGTHS, Gait, Scene, event_columns
from ._given import Given
from ._metres import in_metres
from ._plates import Contact, doubt_if_unused
from ._strides import events_of
from ._swaps import unswapped

# The lengths of a stride that `SpatialCycles` has no field for.
_MORE_LENGTHS = (*STEP_LENGTHS, "feet_apart_m", "belt_travel_m")
_LENGTHS = ("stride_length_m", *_MORE_LENGTHS)
# What a picture does not show.
_ACROSS = ("step_width_m", "feet_apart_m", "turn_deg")


def from_markers(
    recording: Recording,
    points: Recording,
    roles: Roles,
    given: Given | None,
    threshold_n: float,
    *,
    by_plates: bool,
) -> Gait:
    """Measure both feet between the `given` events, or else between those that are found.

    `points` is the recording with its columns joined into the markers that have the `roles`.
    """
    paths, is_metric, is_flat = in_metres(points, roles)
    rate, plates = recording.rate, recording.plates if is_metric and not is_flat else ()
    paths = unswapped(without_held(paths, rate), rate)
    used = {role: np.ascontiguousarray(path[:, :2]) if is_flat else path for role, path in paths.items()}
    trial = _core.analyze(
        [(used[f"{side}_heel"], used.get(f"{side}_toe")) for side in SIDES],
        used.get("pelvis"),
        rate,
        ([(plate.force, plate.corners.tolist(), plate.rate) for plate in plates], threshold_n),
        by_plates,
        None if given is None else [_in_samples(given, side, rate) for side in SIDES],
    )
    unknown = _unmeasurable(trial, is_metric=is_metric, is_flat=is_flat)
    found = {
        side: trial[side] | {name: np.full_like(trial[side][name], np.nan) for name in unknown}
        for side in SIDES
    }
    feet = {
        "left": _cycles(found["left"], "left", recording),
        "right": _cycles(found["right"], "right", recording),
    }
    by_plates_s = {side: found[side]["by_plates"] / rate for side in SIDES}
    gait = Gait(
        left=feet["left"],
        right=feet["right"],
        markers=roles,
        recording=recording,
        _events=event_columns(feet, "markers", by_plates_s) if given is None else given.columns,
        _strides={side: {name: found[side][name] for name in _MORE_LENGTHS} for side in SIDES},
        _scene=_scene(points, roles, paths, plates, is_metric, np.array(trial["up"])),
        _contacts=_contacts(found, rate),
    )
    _check(gait, found, given)
    if by_plates and len(gait._events["time_s"]):
        doubt_if_unused(plates, gait._contacts)
    return gait


def _in_samples(given: Given, side: str, rate: float) -> tuple[list[float], list[float], list[list[float]]]:
    """Return one foot's heel strikes, toe-offs and strides."""
    cycles = given.cycles(side, rate)
    strikes, lifts = ((times_s * rate).tolist() for times_s in events_of(cycles).values())
    strides_s = np.column_stack([cycles.start_s, cycles.events_s["toe_off"], cycles.end_s])
    return strikes, lifts, (strides_s * rate).tolist()


def _unmeasurable(trial: Mapping[str, Any], *, is_metric: bool, is_flat: bool) -> list[str]:
    """Return the measures that such markers cannot give, and warn where the user cannot have known that."""
    if trial["is_frontal"]:
        doubt("FrontalView")
    on_belt = np.concatenate([trial[side]["belt_travel_m"] for side in SIDES]) > 0
    if is_adrift := is_metric and trial["is_relative"] and not trial["is_frontal"] and on_belt.any():
        doubt("no_ground")
    lengths = _LENGTHS if is_adrift or trial["is_frontal"] or not is_metric else ()
    return [*lengths, *(_ACROSS if is_flat else ())]


def _cycles(found: dict[str, Any], side: Side, recording: Recording) -> SpatialCycles:
    rate = recording.rate
    for each in found["doubts"]:
        pass_on([each], rate, side)
    cycles = tracked(found | {"doubts": ()}, rate, "markers", len(recording))
    return spatial(
        # A lab may label a single stride in the middle of a walk.
        replace(cycles, _more_strikes_s=found["by_markers"][0] / rate),
        side=side,
        stride_length_m=found["stride_length_m"],
        turn_deg=found["turn_deg"],
        **turning(found["turning"], rate),
    )


def _contacts(found: Mapping[str, Any], rate: float) -> tuple[Contact, ...]:
    contacts = (
        Contact(side, start / rate, end / rate, plate, verdict)
        for side in SIDES
        for start, end, plate, verdict in found[side]["contacts"]
    )
    return tuple(sorted(contacts, key=lambda contact: np.fmin(contact.start_s, contact.end_s)))


def _scene(
    recording: Recording,
    roles: Roles,
    paths: dict[str, Floats],
    plates: Sequence[Plate],
    is_metric: bool,
    up: Floats,
) -> Scene:
    angles = {
        f"{side}_{joint}": recording[name][:, 0] * (np.degrees(1) if recording.units[name] == "rad" else 1)
        for (side, joint), name in find_angles(recording, roles).items()
    }
    return Scene(
        title=Path(str(recording.metadata.get("path", ""))).name,
        paths={role: path for role, path in paths.items() if role != "pelvis"},
        corners=np.reshape([plate.corners for plate in plates], (-1, 4, 3)),
        in_metres=is_metric,
        up=up,
        angles=angles,
    )


def _check(gait: Gait, found: Mapping[str, Any], given: Given | None) -> None:
    """Warn of conflicts, also with the markers if the events are `given`."""
    rate = gait.left.rate
    views_s = {side: _view_s(found[side], rate) for side in SIDES}
    by_markers_s = {
        side: {event: at / rate for event, at in zip(EVENTS, found[side]["by_markers"], strict=True)}
        for side in SIDES
    }
    for side in SIDES:
        check_foot(gait, side, views_s)
        if given is not None and given.is_stored:
            check_stored(gait, side, by_markers_s, views_s[side])
        elif given is not None:
            check_strides(gait, side)
    if given is not None and not given.is_stored:
        check_table(gait, by_markers_s, views_s)
    check_both_feet(gait)


def _view_s(foot: Mapping[str, Any], rate: float) -> View:
    return None if foot["in_view"] is None else np.array(foot["in_view"]) / rate
