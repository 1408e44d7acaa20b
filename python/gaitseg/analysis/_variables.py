"""The curves of a clinical report, in Plug-in Gait and in OpenSim, with one sign and one unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from .._base.units import factor
from ._cut import Cut, cuts_of
from ._gait import Gait


class Variable(NamedTuple):
    """One panel of the report."""

    title: str
    unit: str
    # What negative and positive values mean.
    senses: tuple[str, str]
    # Plug-in Gait's channel, and its component or None for their sum.
    channel: str
    component: int | None
    # OpenSim's coordinate, and its sign on the left and on the right.
    coordinate: str = ""
    signs: tuple[int, int] = (1, 1)


# The nine angles of the Gait Profile Score.
ANGLES = {
    "pelvic_tilt": Variable(
        "Pelvic tilt", "deg", ("post", "ant"), "PelvisAngles", 0, "pelvis_tilt", (-1, -1)
    ),
    "pelvic_obliquity": Variable(
        "Pelvic obliquity", "deg", ("down", "up"), "PelvisAngles", 1, "pelvis_list", (1, -1)
    ),
    "pelvic_rotation": Variable(
        "Pelvic rotation", "deg", ("ext", "int"), "PelvisAngles", 2, "pelvis_rotation", (-1, 1)
    ),
    "hip_flexion": Variable("Hip flexion", "deg", ("ext", "flex"), "HipAngles", 0, "hip_flexion"),
    "hip_adduction": Variable("Hip adduction", "deg", ("abd", "add"), "HipAngles", 1, "hip_adduction"),
    "hip_rotation": Variable("Hip rotation", "deg", ("ext", "int"), "HipAngles", 2, "hip_rotation"),
    "knee_flexion": Variable("Knee flexion", "deg", ("ext", "flex"), "KneeAngles", 0, "knee_angle"),
    "ankle_dorsiflexion": Variable(
        "Ankle dorsiflexion", "deg", ("plant", "dors"), "AnkleAngles", 0, "ankle_angle"
    ),
    "foot_progression": Variable("Foot progression", "deg", ("ext", "int"), "FootProgressAngles", 2),
}
KINETICS = {
    "hip_moment": Variable("Hip moment", "Nm/kg", ("flex", "ext"), "HipMoment", 0),
    "knee_moment": Variable("Knee moment", "Nm/kg", ("flex", "ext"), "KneeMoment", 0),
    "ankle_moment": Variable("Ankle moment", "Nm/kg", ("dors", "plant"), "AnkleMoment", 0),
    "hip_power": Variable("Hip power", "W/kg", ("abs", "gen"), "HipPower", None),
    "knee_power": Variable("Knee power", "W/kg", ("abs", "gen"), "KneePower", None),
    "ankle_power": Variable("Ankle power", "W/kg", ("abs", "gen"), "AnklePower", None),
}
VARIABLES = ANGLES | KINETICS
_CHANNELS = {name for each in VARIABLES.values() for name in (each.channel, each.coordinate)}


class Curves(NamedTuple):
    """The (strides, points) curves of some trials by variable and side, and the models behind them."""

    strides: dict[tuple[str, str], Floats]
    models: set[str]


def clinical_curves(trials: Iterable[Gait], *, steady: bool = False) -> Curves:
    """Return every stride's curves, less those with a gap, which would bend the mean."""
    found, models = defaultdict(list), set()
    for gait in trials:
        if gait.recording is None:
            continue
        chosen = {"left": gait.left.steady | (not steady), "right": gait.right.steady | (not steady)}
        for cut in cuts_of(gait, gait.recording, lambda output: output.name in _CHANNELS):
            for name, variable in VARIABLES.items():
                values = _as_variable(cut, name, variable)
                if values is not None and len(
                    values := values[chosen[cut.side][cut.strides] & np.isfinite(values).all(axis=1)]
                ):
                    found[name, cut.side].append(values)
                    models.add("OpenSim" if cut.name == variable.coordinate else "Plug-in Gait")
    return Curves({key: np.concatenate(parts) for key, parts in found.items()}, models)


def _as_variable(cut: Cut, name: str, variable: Variable) -> Floats | None:
    # A C3D file may give its angles the markers' unit.
    scale = 1 if variable.unit == "deg" and cut.unit == "mm" else factor(cut.unit, variable.unit)
    if scale is None or cut.name not in (variable.channel, variable.coordinate):
        return None
    if cut.name == variable.coordinate:
        values = scale * variable.signs[cut.side == "right"] * cut.values[..., 0]
        # Some of OpenSim's models bend the knee to negative angles.
        return np.asarray(-values if name == "knee_flexion" and np.nansum(values) < 0 else values)
    if cut.values.shape[2] != len("xyz"):
        return None
    return np.asarray(
        scale
        * (cut.values.sum(axis=2) if variable.component is None else cut.values[..., variable.component])
    )
