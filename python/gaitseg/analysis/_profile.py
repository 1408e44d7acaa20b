"""`gait_profile`: how far a walker's angles lie from a lab's reference."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.doubts import doubt
from .._base.errors import InputError
from .._channels.markers import SIDES
from ._trials import Trials, as_trials, recording_of
from ._variables import ANGLES, Curves, clinical_curves

if TYPE_CHECKING:
    import pandas as pd

SCORE = "gait_profile_score_deg"


def gait_profile(trials: Trials, reference: Trials) -> pd.DataFrame:
    """Return each side's movement analysis profile and its Gait Profile Score.

    An angle's entry is the root mean square difference of two mean curves, at every 2% of the cycle: that of
    the side's strides in `trials`, and that of the same side's in `reference`. The score is the root mean
    square of the nine entries.

    Parameters
    ----------
    trials
        One walker's: a `Gait` from `analyze`, a list of them, or a dict by name. They need the angles of
        Plug-in Gait or the coordinates of OpenSim.
    reference
        The lab's own trials of typical walkers, from the same model.

    Returns
    -------
    pandas.DataFrame
        A row for ``"left"`` and one for ``"right"``, in degrees: ``pelvic_tilt_deg``,
        ``pelvic_obliquity_deg``, ``pelvic_rotation_deg``, ``hip_flexion_deg``, ``hip_adduction_deg``,
        ``hip_rotation_deg``, ``knee_flexion_deg``, ``ankle_dorsiflexion_deg``, ``foot_progression_deg`` and
        ``gait_profile_score_deg``. An angle that is missing makes the score NaN, with a `GaitWarning`.

    References
    ----------
    R. Baker et al., "The Gait Profile Score and Movement Analysis Profile", Gait and Posture 30(3):265, 2009.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(10)
    >>> def trial(offset_deg):
    ...     joints = ["Pelvis", "Hip", "Knee", "Ankle", "FootProgress"]
    ...     angle = walk["left_hip"][:, None] + [offset_deg] * 3
    ...     angles = {f"{side}{joint}Angles": angle for side in "LR" for joint in joints}
    ...     recording = gs.Recording(angles, walk.rate, units=dict.fromkeys(angles, "deg"))
    ...     return gs.analyze(recording, events=walk.events)
    >>> gs.gait_profile(trial(5), trial(0))["gait_profile_score_deg"].round(1).tolist()
    [5.0, 5.0]
    """
    found = {}
    for name, given in (("trials", trials), ("reference", reference)):
        gaits = as_trials(name, given).values()
        for gait in gaits:
            recording_of(gait, "gait_profile")
        found[name] = clinical_curves(gaits)
        if not any(variable in ANGLES for variable, _ in found[name].strides):
            raise InputError(
                f"{name} has no whole stride with joint angles, such as Plug-in Gait's LKneeAngles or "
                "OpenSim's knee_angle_l"
            )
    profile = profile_of(found["trials"], found["reference"])
    if lacking := [name for name in ANGLES if profile[f"{name}_deg"].isna().any()]:
        doubt("profile_lacks_angles", angles=", ".join(lacking))
    return profile


def profile_of(own: Curves, reference: Curves) -> pd.DataFrame:
    """Return the table of `gait_profile`, with NaN for what is missing."""
    import pandas as pd

    if len(own.models | reference.models) > 1:
        doubt("reference_of_other_model")

    def distance(key: tuple[str, str]) -> float:
        if key not in own.strides or key not in reference.strides:
            return np.nan
        difference = own.strides[key].mean(axis=0) - reference.strides[key].mean(axis=0)
        return float(np.sqrt(np.mean(difference[::2] ** 2)))

    columns = {f"{name}_deg": [distance((name, side)) for side in SIDES] for name in ANGLES}
    profile = pd.DataFrame(columns, index=pd.Index(SIDES, name="side"))
    return profile.assign(**{SCORE: (profile**2).mean(axis=1, skipna=False) ** 0.5})
