"""A table's x, y and z columns of one name serve as a marker."""

import numpy as np
import pytest

import gaitseg as gs
from cameras import assert_true_events, from_the_side, in_3d
from trials import assert_true_lengths, steady

LANDMARKS = {"LHEE": "left_heel", "LTOE": "left_foot_index", "RHEE": "right_heel", "RTOE": "right_foot_index"}


@pytest.mark.parametrize(
    "pattern", ["{}_{a}", "{} {A}", "{}.Pos{A}", "{}:{A}", "{}{A}", "{a}_{}", "Ann:{}_{a}"]
)
def test_three_columns_are_a_marker_and_keep_their_names(pattern):
    columns = {
        pattern.format(name, a=axis, A=axis.upper()): path[:, k]
        for name, path in in_3d(steady()).items()
        for k, axis in enumerate("xyz")
    }
    gait = gs.analyze(gs.Recording(columns, 100))
    assert_true_lengths(gait)
    assert list(gait.recording) == list(columns)


def test_a_recordings_own_frame_comes_back_as_a_trial(tmp_path):
    steady().to_frame().to_csv(tmp_path / "walk.csv")
    assert_true_lengths(gs.analyze(gs.read(tmp_path / "walk.csv")))


def test_columns_can_be_named_as_markers():
    paths = dict(zip("ab", (in_3d(steady())[name] for name in ("LHEE", "RHEE")), strict=True))
    columns = {f"{name}_{axis}": path[:, k] for name, path in paths.items() for k, axis in enumerate("xyz")}
    gait = gs.analyze(gs.Recording(columns, 100), markers={"left_heel": "a", "right_heel": "b"})
    assert_true_events(gait, steady(), 0.06)


def mediapipe(paths):
    """A table with MediaPipe's names, whose hips both lie at the pelvis."""
    named = {name: paths[own] for own, name in LANDMARKS.items()}
    named |= dict.fromkeys(("left_hip", "right_hip"), paths["SACR"])
    columns = {
        f"{name}_{axis}": path[:, k].copy() for name, path in named.items() for k, axis in enumerate("xyz")
    }
    return columns | {f"{name}_visibility": np.full(len(paths["SACR"]), 0.9) for name in named}


def shares_of_a_picture(source):
    guess = np.random.default_rng(0).normal(0, 0.1, (len(source), 1))
    return {name: np.c_[path / 3000, guess] for name, path in from_the_side(source).items()}


def test_mediapipes_shares_of_a_picture_are_not_metres():
    gait = gs.analyze(gs.Recording(mediapipe(shares_of_a_picture(steady(8, 30))), 30))
    assert_true_events(gait, steady(8, 30), 0.06)
    assert np.isnan(gait.left.stride_length_m).all()


def test_a_point_of_low_visibility_is_a_gap():
    columns = mediapipe(shares_of_a_picture(steady(8, 30)))
    columns["left_heel_visibility"][100:130] = 0.1
    with pytest.warns(gs.GaitWarning, match="a contact is missed"):
        left = gs.analyze(gs.Recording(columns, 30)).left
    assert len(left) >= 3
    assert ((left.end <= 100) | (left.start >= 130)).all()


def test_mediapipes_real_corridor_is_doubted(data_dir):
    with pytest.warns(gs.GaitWarning, match="along the walk"):
        gait = gs.analyze(gs.read(data_dir / "video" / "mediapipe_front.csv", rate=60))
    np.testing.assert_allclose(gait.left.duration_s, 1.02, atol=0.05)


def test_a_sensors_three_axes_are_no_marker():
    columns = {
        f"{side}_ankle_{axis}": steady()[f"{side}_gyro"] * share
        for side in ("left", "right")
        for axis, share in zip("xyz", (0.1, 1, 0.2), strict=True)
    }
    gait = gs.analyze(gs.Recording(columns, 100, units=dict.fromkeys(columns, "deg/s")))
    assert set(gait.events.source) == {"sensor"}
