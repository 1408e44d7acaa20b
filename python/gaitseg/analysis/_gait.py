"""`Gait`: both feet of one walk."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats
from .._base.cycles import Cycles, as_cycles
from .._base.doubts import Doubt, doubt, gathering, spans_of
from .._base.errors import InputError
from .._base.frozen import Frozen
from .._base.public import public
from .._base.recording import Recording
from ..segmenters._spatial import Side, SpatialCycles, spatial
from ._measure import doubt_unless_alternating
from ._plates import Contact
from ._strides import as_tracked, events_of, has_strikes

if TYPE_CHECKING:
    import pandas as pd

# The columns of `parameters` that take both feet's positions.
STEP_LENGTHS = ("step_length_m", "step_width_m")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scene(Frozen):
    """What a figure needs of the recording."""

    # The name of the file, if there was one.
    title: str
    # Each role's path, and each plate's corners, in metres if `in_metres`.
    paths: Mapping[str, Floats]
    corners: Floats
    in_metres: bool
    up: Floats
    # The sagittal angles in degrees, under names such as "left_knee".
    angles: Mapping[str, Floats]


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gait(Frozen):
    """Both feet's strides and events in one trial, for `parameters`, `summary` and `plot.gait`.

    It comes from `analyze` or `Gait.from_feet`; the constructor is not part of the interface.

    Attributes
    ----------
    left, right
        Each foot's strides, with their lengths.
    markers
        The channel that was used for each role. That of ``"pelvis"`` is a tuple if it is a mean of several.
        Of sensors, the roles are ``"left_force"``, ``"left_accel"``, ``"left_gyro"`` and the right's, each
        with a tuple. It is empty after `from_feet`.
    recording
        The recording that was analysed, which `curves` reads. None after `from_feet`.
    doubts
        A `Doubt` for each thing that the call warned of. Those about one foot are in its ``doubts`` too.
    """

    left: SpatialCycles
    right: SpatialCycles
    markers: Mapping[str, str | tuple[str, ...]]
    _events: Mapping[str, NDArray[np.generic]]
    # By side, more columns with a value per stride.
    _strides: Mapping[str, Mapping[str, Floats]]
    # None if no markers are known.
    _scene: Scene | None
    doubts: tuple[Doubt, ...] = field(default=(), compare=False)
    recording: Recording | None = field(default=None, compare=False)
    _contacts: tuple[Contact, ...] = field(default=(), compare=False)

    @staticmethod
    def from_feet(left: Cycles, right: Cycles) -> Gait:
        """Join the results of two feet, from any sensors.

        Each foot becomes `SpatialCycles` with the same cycles, and what its sensor cannot measure is NaN.
        Their doubts are carried over with no new warning. A `GaitWarning` says if the feet do not alternate,
        or if one comes from a trunk sensor that could not tell them apart.

        Parameters
        ----------
        left, right
            Results with heel strikes, or selections of them, whose times count from the same instant.
            Their sensors and rates may differ.

        Raises
        ------
        InputError
            If a result has no heel strikes, as that of `segment_peaks`, or its ``side`` is the other one.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(30)
        >>> left = gs.segment(walk["left_force"], walk.rate, sensor="force")
        >>> right = gs.segment(walk["right_force"], walk.rate, sensor="force")
        >>> print(round(gs.summary(gs.Gait.from_feet(left, right))["left_step_s_mean"], 2))
        0.55
        """
        feet = {"left": as_foot("left", left), "right": as_foot("right", right)}
        carried = [
            replace(each, message=f"{side} foot: " + each.message.removeprefix(f"{side} foot: "))
            for side, foot in feet.items()
            for each in foot.doubts
        ]
        with gathering() as doubts:
            for side, given in (("left", left), ("right", right)):
                with gathering() as own:
                    if len(given) and "opposite_heel_strike" in given.events_s and _side_of(given) is None:
                        doubt("either_foot", foot=side)
                feet[side] = replace(feet[side], doubts=(*given.doubts, *own))
            doubt_unless_alternating(left, right, "left and right")
        return with_doubts(of_sensors(feet), (*carried, *doubts))

    @property
    def events(self) -> pd.DataFrame:
        """Every event in order of time: ``time_s``, ``side``, ``event`` and ``source``.

        The source is ``"plate"``, ``"markers"`` or ``"stored"``, and ``"sensor"`` for insoles and wearables.
        Events from a table keep theirs, or are ``"manual"``.
        """
        import pandas as pd

        return pd.DataFrame(dict(self._events)).astype({"side": str, "event": str, "source": str})

    @property
    def plate_contacts(self) -> pd.DataFrame:
        """Every stance that the markers show on a force plate, and why the plate was not used if it was not.

        The columns are ``side``, ``start_s``, ``end_s``, ``plate`` (its index in ``recording.plates``),
        ``clean`` (whether the force is that foot's alone) and ``note``, which is empty if the plate can
        time the stance too.
        """
        import pandas as pd

        rows = [(*each[:-1], each.is_clean, each.note) for each in self._contacts]
        kinds = {"side": str, "start_s": float, "end_s": float, "plate": int, "clean": bool, "note": str}
        return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)

    # The scene and the contacts are stored as plain types, so that a pickle names no private module.
    def __getstate__(self) -> dict[str, Any]:
        scene, contacts = self._scene and self._scene.__getstate__(), tuple(map(tuple, self._contacts))
        return super().__getstate__() | {"_scene": scene, "_contacts": contacts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "doubts" not in state:
            # In an older pickle the feet come from `analyze`, and so are no selections.
            state = state | {side: replace(state[side], _outside_s=None) for side in ("left", "right")}
        scene = state["_scene"] and Scene(**state["_scene"])
        contacts = tuple(Contact(*row) for row in state.get("_contacts", ()))
        super().__setstate__(state | {"_scene": scene, "_contacts": contacts})

    def __repr__(self) -> str:
        sources = self._events["source"]
        return (
            f"<Gait: {len(self.left)} left and {len(self.right)} right stride(s); {len(sources)} event(s), "
            f"{np.sum(sources == 'plate')} from plates>"
        )


def feet_of(gait: Gait) -> dict[str, SpatialCycles]:
    """Return each foot by its side."""
    return {"left": gait.left, "right": gait.right}


def name_of(gait: Gait) -> str:
    """Return the name of the file that was analysed, or "" if there was none."""
    if gait.recording is None:
        return "" if gait._scene is None else gait._scene.title
    return Path(str(gait.recording.metadata.get("path", ""))).name


def of_sensors(feet: Mapping[str, SpatialCycles], **more: Any) -> Gait:
    """Return the `Gait` of two feet whose places are not known, with any `more` fields."""
    unknown = {side: dict.fromkeys(STEP_LENGTHS, np.full(len(foot), np.nan)) for side, foot in feet.items()}
    usual: dict[str, Any] = {
        "markers": {},
        "_events": event_columns(feet, "sensor"),
        "_strides": unknown,
        "_scene": None,
    }
    return Gait(left=feet["left"], right=feet["right"], **usual | more)


def with_doubts(gait: Gait, doubts: tuple[Doubt, ...], **own: tuple[Doubt, ...]) -> Gait:
    """Return a `Gait` with its doubts and those of each foot. Any of them makes both feet unsteady."""
    left, right = (
        replace(foot, doubts=own.get(side, foot.doubts), _doubted_s=spans_of(doubts))
        for side, foot in feet_of(gait).items()
    )
    return replace(gait, left=left, right=right, doubts=doubts)


def event_columns(
    feet: Mapping[str, Cycles], source: str, by_plates_s: Mapping[str, Floats] | None = None
) -> dict[str, NDArray[np.generic]]:
    """Return the columns of `Gait.events`. The events are from one `source`, except those of plates."""
    parts = [(side, event, at) for side, foot in feet.items() for event, at in events_of(foot).items()]
    counts = [len(at) for _, _, at in parts]
    by_plate = np.concatenate([np.isin(at, (by_plates_s or {}).get(side, ())) for side, _, at in parts])
    columns = {
        "time_s": np.concatenate([at for _, _, at in parts]),
        "side": np.repeat([side for side, _, _ in parts], counts),
        "event": np.repeat([event for _, event, _ in parts], counts),
        "source": np.where(by_plate, "plate", source),
    }
    order = np.argsort(columns["time_s"], kind="stable")
    return {name: column[order] for name, column in columns.items()}


def _side_of(cycles: Cycles) -> Side | None:
    return cycles.side if isinstance(cycles, SpatialCycles) else None


def as_foot(side: Side, value: object) -> SpatialCycles:
    """Return an argument of `from_feet` as one foot of a `Gait`."""
    cycles = as_cycles(side, value)
    if not has_strikes(cycles):
        raise InputError(
            f"{side} starts at {cycles.landmark!r} and holds no heel strikes; segment with a sensor"
        )
    if _side_of(cycles) not in (side, None):
        raise InputError(
            f"{side} holds the strides of the {_side_of(cycles)} foot; pass the left foot first and the "
            "right one second. A trunk sensor gives either, with side= of segment_imu"
        )
    if isinstance(cycles, SpatialCycles):
        return replace(cycles, side=side)
    unknown = np.full(len(cycles), np.nan)
    return spatial(as_tracked(cycles), side=side, stride_length_m=unknown, turn_deg=unknown)
