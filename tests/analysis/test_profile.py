"""`gait_profile`, against worked examples."""

import numpy as np
import pytest

import gaitseg as gs
from trials import modelled, steady, trial


def test_worked_example():
    """On the left the nine angles are off by 3, 4, 0, 0, 0, 12, 0, 0 and 0 degrees: sqrt(169 / 9) is 13 / "
    "3."""
    offsets = {"LPelvisAngles": [3, -4, 0], "LHipAngles": [0, 0, 12], "RKneeAngles": [-6, 50, 50]}
    profile = gs.gait_profile(gs.analyze(modelled(offsets)), [gs.analyze(modelled())])
    assert profile.loc["left"].tolist() == pytest.approx([3, 4, 0, 0, 0, 12, 0, 0, 0, 13 / 3], abs=1e-9)
    assert profile.loc["right", ["knee_flexion_deg", "gait_profile_score_deg"]].tolist() == pytest.approx(
        [6, 2]
    )


def test_a_difference_that_changes_over_the_cycle_counts_by_its_root_mean_square():
    def gait(offset_deg):
        return gs.analyze(modelled({"LAnkleAngles": offset_deg}), events=steady().events)

    wave = np.outer(np.sin(2 * np.pi * np.arange(800) / 110), [10, 0, 0])
    profile = gs.gait_profile(gait(wave), [gait([2, 0, 0]), gait([-2, 0, 0])])
    assert profile.ankle_dorsiflexion_deg["left"] == pytest.approx(10 / np.sqrt(2), rel=0.015)


def opensim(knee_sign=1, unit="deg"):
    scale = {"deg": 1, "rad": np.pi / 180}[unit]
    angles = {
        f"knee_angle_{side[0]}": knee_sign * scale * steady()[f"{side}_hip"] for side in ("left", "right")
    }
    return gs.analyze(gs.Recording(angles, 100, units=dict.fromkeys(angles, unit)), events=steady().events)


def test_missing_angles_give_no_score_and_a_knee_may_bend_either_way():
    with pytest.warns(gs.GaitWarning, match="lack pelvic_tilt.*foot_progression"):
        profile = gs.gait_profile(opensim(-1, "rad"), opensim())
    assert profile.knee_flexion_deg.tolist() == pytest.approx([0, 0], abs=1e-9)
    assert profile.gait_profile_score_deg.isna().all()


@pytest.mark.filterwarnings("ignore:the Gait Profile Score takes")
def test_a_reference_from_another_model_is_warned_of():
    with pytest.warns(gs.GaitWarning, match="mix the angles"):
        gs.gait_profile(opensim(), gs.analyze(modelled()))


def test_a_reference_with_no_angles_is_refused():
    with pytest.raises(gs.InputError, match="reference has no whole stride with joint angles"):
        gs.gait_profile(gs.analyze(modelled()), gs.analyze(trial()))


def test_a_real_atypical_gait_lies_further_from_a_control_than_another_walker_does(data_dir):
    atypical, other, control = (
        gs.analyze(gs.read(data_dir / f"c3d/{n}.c3d")) for n in ("RCH.08", "FunctionalWalk", "HC002D06")
    )
    scores = [gs.gait_profile(gait, control).gait_profile_score_deg for gait in (atypical, other)]
    assert scores[0].min() > scores[1].max()
