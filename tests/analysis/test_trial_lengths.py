"""The lengths of `analyze`, in any axes and unit, and with markers lost."""

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import (
    NAMES,
    SPEED_M_S,
    STRIDE_S,
    assert_true_lengths,
    losing,
    named,
    steady,
    trial,
)
from walks import rotation, walk


@pytest.mark.parametrize("treadmill", [False, True])
@pytest.mark.parametrize("markers", [5, 4])
@pytest.mark.parametrize(("seed", "unit"), [(0, "mm"), (1, "m"), (2, ""), (3, "cm")])
def test_lengths_are_true_in_any_axes_and_unit(treadmill, markers, seed, unit):
    scale = {"mm": 1, "cm": 0.1}.get(unit, 0.001)
    names = dict(list(NAMES.items())[:markers])
    recording = trial(
        steady(treadmill=treadmill),
        names=names,
        change=lambda p: (p @ rotation(seed) + 300) * scale,
        unit=unit,
    )
    assert_true_lengths(gs.analyze(recording))


@pytest.mark.parametrize("treadmill", [False, True])
def test_heels_alone_are_enough(treadmill):
    assert_true_lengths(
        gs.analyze(trial(steady(treadmill=treadmill), names={"LHEE": "left_heel", "RHEE": "right_heel"}))
    )


@pytest.mark.parametrize("up", [[0, 1, 2], [2, 0, 1], [1, 2, 0]])
@pytest.mark.parametrize("first", range(100, 210, 15))
@pytest.mark.filterwarnings("ignore:.*no whole stride")
def test_a_clip_with_no_pelvis_finds_its_vertical(first, up):
    names = named("LHEE", "LTOE", "RHEE", "RTOE")
    gait = gs.analyze(trial(names=names, change=lambda path: path[first : first + 80, up]))
    assert gait._scene.up.tolist() == np.eye(3)[2, up].tolist()


@pytest.mark.parametrize(("speed_m_s", "stance_pct"), [(3, 32), (0.5, 72)])
def test_the_speed_on_a_treadmill_needs_no_stored_toe_offs(speed_m_s, stance_pct):
    run = walk(8, speed_m_s=speed_m_s, stance_pct=stance_pct, variability_pct=0, treadmill=True)
    gait = gs.analyze(trial(run, events=run.events.query("event == 'heel_strike'")), events="stored")
    np.testing.assert_allclose(gs.parameters(gait).speed_m_s, speed_m_s, rtol=0.01)


def test_feet_that_land_across_each_other_are_not_taken_for_swapped():
    paths = {name: steady()[role].copy() for name, role in NAMES.items()}
    for foot, inwards_mm in (("L", -100), ("R", 100)):
        # Each foot stands beyond the midline, and swings around the other.
        lifted = np.clip(np.gradient(paths[f"{foot}HEE"][:, 0]) / 25, 0, 1)
        for part in ("HEE", "TOE"):
            paths[foot + part][:, 1] += inwards_mm * (1 - 1.5 * lifted)
    assert (gs.parameters(gs.analyze(gs.Recording(paths, 100))).step_width_m < -0.04).all()


def test_a_unit_that_cannot_be_true_is_corrected_with_a_warning():
    with pytest.warns(gs.GaitWarning, match="unit as m, .* taken to be in mm"):
        assert_true_lengths(gs.analyze(trial(unit="m")))


def test_inches_are_used_if_stated_and_warned_of_if_not():
    assert_true_lengths(gs.analyze(trial(change=lambda path: path / 25.4, unit="in")))
    with pytest.warns(gs.GaitWarning, match="taken to be in cm.*inches fit as well"):
        gs.analyze(trial(change=lambda path: path / 25.4, unit=""))


def test_an_adult_in_cm_with_no_unit_gives_no_warning():
    assert_true_lengths(gs.analyze(trial(change=lambda path: path / 10, unit="")))


@pytest.mark.parametrize("treadmill", [False, True])
def test_a_toe_that_is_lost_halfway_costs_no_stride(treadmill):
    with pytest.warns(gs.GaitWarning, match="^right foot: the toe marker is missing at times"):
        assert_true_lengths(gs.analyze(losing("RTOE", np.s_[400:], steady(treadmill=treadmill))))


def test_stored_events_need_no_toe():
    assert_true_lengths(gs.analyze(losing("RTOE", np.s_[400:], events=steady().events), events="stored"))


@pytest.mark.parametrize("rows", [np.s_[400:], np.s_[1:], np.s_[:]])
def test_a_lost_pelvis_costs_nothing(rows):
    pd.testing.assert_frame_equal(*(gs.parameters(gs.analyze(r)) for r in (losing("SACR", rows), trial())))


def test_a_size_that_fits_no_unit_gives_times_but_no_lengths():
    with pytest.warns(gs.GaitWarning, match="fits none"):
        table = gs.parameters(gs.analyze(trial(change=lambda path: path * 0.005, unit="")))
    assert table.stride_s.notna().all()
    assert table[["stride_length_m", "step_width_m", "speed_m_s"]].isna().all(axis=None)


@pytest.mark.parametrize("radius_mm", [4000, -4000])
def test_a_bend_to_the_left_is_a_positive_turn(radius_mm):
    def bend(path):
        angle, radius = path[:, 0] / radius_mm, radius_mm - path[:, 1]
        return np.column_stack([radius * np.sin(angle), radius_mm - radius * np.cos(angle), path[:, 2]])

    turn_deg = gs.parameters(gs.analyze(trial(change=bend))).turn_deg
    np.testing.assert_allclose(turn_deg, np.degrees(1000 * SPEED_M_S * STRIDE_S / radius_mm), atol=0.5)


def test_walking_backwards_keeps_lengths_and_widths_positive():
    table = gs.parameters(gs.analyze(trial(change=lambda path: path[::-1])))
    np.testing.assert_allclose(table.speed_m_s, SPEED_M_S, rtol=0.01)
    assert (table.step_width_m > 0.05).all()
