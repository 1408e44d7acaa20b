"""`Gait.from_feet`, and that two feet measure the same in a `Gait` as through ``opposite=``."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import trial
from walks import times, truth, walk

SIDES = ("left", "right")
OTHER = dict(zip(SIDES, SIDES[::-1], strict=True))


def by_force(side, rate=100, **options):
    return gs.segment(walk(20, rate, **options)[f"{side}_force"], rate, sensor="force")


def by_back(side):
    return gs.segment_imu(
        walk(20)["back_accel"], 100, site="lower_back", gyro=walk(20)["back_gyro"], side=side
    )


FEET = {
    "force": by_force,
    "another rate": lambda side: by_force(side, 250),
    "selection": lambda side: by_force(side)[[0, 1, 2, 5, 6, 9]],
    "empty": lambda side: by_force(side)[:0],
    "events": lambda side: truth(walk(20), side),
    "switches": lambda side: gs.segment_footswitch(walk(20)[f"{side}_switches"], 100),
    "hip": lambda side: gs.segment_hip(walk(20)[f"{side}_hip"], walk(20)[f"{OTHER[side]}_hip"], 100),
    "foot": lambda side: gs.segment_imu(
        walk(20)[f"{side}_foot_accel"], 100, site="foot", gyro=walk(20)[f"{side}_foot_gyro"]
    ),
    "back": by_back,
}


def assert_both_ways_agree(gait, left, right, **options):
    table, figures = gs.parameters(gait, **options), gs.summary(gait, **options)
    for side, own, other in (("left", left, right), ("right", right, left)):
        alone = gs.parameters(own, opposite=other, **options)
        np.testing.assert_array_equal(table[table.side == side][alone.columns], alone)
        for name, value in gs.summary(own, opposite=other, **options).items():
            # With no side of its own, the first foot is taken for the left.
            is_told = side == "left" or getattr(own, "side", None) or getattr(other, "side", None)
            if "_symmetry" in name:
                np.testing.assert_equal(figures[name], value if is_told else -value or value)
            elif name != "phase_coordination_pct" or side == "left":
                np.testing.assert_equal(figures.get(f"{side}_{name}", figures.get(name)), value)


@pytest.mark.parametrize("outlier_sd", [None, 1])
@pytest.mark.parametrize(("one", "other"), [(kind, each) for kind in FEET for each in {kind: 0, "force": 0}])
def test_any_two_feet_measure_the_same_both_ways(one, other, outlier_sd):
    left, right = FEET[one]("left"), FEET[other]("right")
    gait = gs.Gait.from_feet(left, right)
    assert_both_ways_agree(gait, left, right, outlier_sd=outlier_sd)
    assert (gait.left.side, gait.right.side, gait.doubts) == ("left", "right", ())
    if len(left):
        assert gs.parameters(gait).step_s.median() == pytest.approx(0.55, abs=0.05)


def test_what_a_sensor_cannot_measure_is_nan():
    gait = gs.Gait.from_feet(FEET["foot"]("left"), FEET["switches"]("right"))
    table = gs.parameters(gait)
    assert table.columns.equals(gs.parameters(gs.analyze(trial())).columns)
    assert table.groupby("side").speed_m_s.mean().tolist() == pytest.approx([1.3, np.nan], 0.03, nan_ok=True)
    assert table[["step_length_m", "step_width_m"]].isna().all(axis=None)
    assert isinstance(gait.right, gs.SpatialCycles)
    assert pickle.loads(pickle.dumps(gait)) == gait
    assert b"gaitseg." not in pickle.dumps(gait)


def test_the_events_are_all_that_were_given():
    events = gs.Gait.from_feet(*(truth(walk(20), side) for side in SIDES)).events
    pd.testing.assert_frame_equal(events, walk(20).events.assign(source="sensor"))


def test_a_short_trial_uses_the_events_outside_the_other_foots_strides():
    gait = gs.analyze(trial(change=lambda path: path[:190]))
    assert gs.parameters(gait).double_support_s.count() == len(gait.left) + len(gait.right) > 0
    assert_both_ways_agree(gait, gait.left, gait.right)
    left = gs.Cycles.from_events([1, 2], 100, toe_off_s=[1.6])
    right = gs.Cycles.from_events([1.5], 100, toe_off_s=[1.1])
    assert gs.parameters(left, opposite=right).double_support_s.tolist() == pytest.approx([0.2])


@pytest.mark.parametrize("kind", ["force", "events", "switches"])
def test_cycles_that_are_left_out_or_filled_in_lend_no_events(kind):
    left, right = by_force("left"), FEET[kind]("right")
    doubtful = np.isin(np.arange(len(right)), [4, 5, 6])
    during = (left.start_s > right.start_s[4]) & (left.start_s < right.end_s[6])
    for opposite in (
        right[~doubtful],
        pickle.loads(pickle.dumps(right[~doubtful]))[:],
        replace(right, interpolated=doubtful),
    ):
        missing = gs.parameters(left, opposite=opposite).double_support_s.isna()
        assert missing[1:-1].tolist() == during[1:-1].tolist()
        events = gs.Gait.from_feet(left, opposite).events.query("side == 'right'")
        assert not events.time_s.between(right.start_s[4], right.end_s[6], "neither").any()
    assert gs.parameters(left, opposite=right[:]).equals(gs.parameters(left, opposite=right))


def test_the_feets_doubts_are_carried_over_with_no_new_warning():
    with pytest.warns(gs.GaitWarning):
        right = gs.Cycles.from_events([10, 120, 230], 100)
    gait = gs.Gait.from_feet(by_force("left"), right)
    assert (gait.left.doubts, gait.right.doubts) == ((), right.doubts)
    assert gait.doubts == (replace(right.doubts[0], message=f"right foot: {right.doubts[0].message}"),)


@pytest.mark.parametrize(
    "right",
    [
        lambda: by_force("left"),
        lambda: by_force("right", stride_s=1.25),
        lambda: gs.Cycles.from_events(times(walk(20), "right", "heel_strike") + 100, 100),
    ],
    ids=["the same foot", "another walk", "another clock"],
)
def test_feet_that_cannot_be_a_pair_are_warned_of_once(right):
    with pytest.warns(gs.GaitWarning, match="left and right do not alternate") as caught:
        gait = gs.Gait.from_feet(by_force("left"), right())
    gs.summary(gait)
    assert (len(caught), [each.kind for each in gait.doubts]) == (1, ["conflict"])


def test_a_trunk_that_does_not_know_its_foot_is_warned_of():
    left = replace(by_back("left"), side=None)
    with pytest.warns(gs.GaitWarning, match="^left foot: .* may be either's"):
        gait = gs.Gait.from_feet(left, by_force("right"))
    assert [each.kind for each in gait.doubts] == [each.kind for each in gait.left.doubts] == ["side"]


@pytest.mark.parametrize(
    ("left", "message"),
    [
        (lambda: by_back("right"), "left holds the strides of the right foot"),
        (lambda: gs.segment_peaks(walk(20)["left_hip"], 100), "left starts at .* holds no heel strikes"),
        (lambda: walk(20)["left_force"], "left must be Cycles"),
    ],
)
def test_a_wrong_call_names_its_cause(left, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Gait.from_feet(left(), by_force("right"))


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
def test_methods_that_found_nothing_make_an_empty_gait():
    flat = np.zeros(1000)
    for none in (
        gs.segment_hip(flat, flat, 100),
        gs.segment_footswitch(flat, 100),
        gs.segment(flat, 100, sensor="accel"),
    ):
        gait = gs.Gait.from_feet(none, none)
        assert (len(gs.parameters(gait)), len(gait.events), gs.summary(gait)["left_n_cycles"]) == (0, 0, 0)
