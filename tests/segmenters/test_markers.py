"""`segment_markers` on what labs and cameras really give: clips, gaps, swaps, other gaits and no gait."""

import warnings

import numpy as np
import pytest
from scipy.signal import butter, lfilter

import gaitseg as gs
from walks import rotation, times, truth, walk

both_grounds = pytest.mark.parametrize("treadmill", [False, True], ids=["floor", "treadmill"])


def foot(recording, side="left"):
    return recording[f"{side}_heel"].copy(), recording[f"{side}_toe"].copy()


def assert_events(cycles, recording, within_s, until_s=np.inf):
    """Every event away from the ends is found in time, and there is no other."""
    end_s = min(until_s, len(recording["pelvis"]) / recording.rate)
    for event, found in cycles.all_events_s.items():
        true = times(recording, "left", event)
        apart = np.abs(found[:, None] - true)
        assert apart.min(axis=0)[(true > 0.15) & (true < end_s - 0.15)].max() < within_s, event
        assert apart.min(axis=1)[(found > 0.15) & (found < end_s - 0.15)].max() < within_s, event


def quietly(heel, rate, **markers):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.GaitWarning)
        return gs.segment_markers(heel, rate, **markers)


@both_grounds
@pytest.mark.parametrize("given", [(), ("toe",), ("pelvis",), ("toe", "pelvis")])
def test_toe_and_pelvis_are_optional(treadmill, given):
    recording = walk(treadmill=treadmill)
    markers = {"toe": recording["left_toe"], "pelvis": recording["pelvis"]}
    cycles = gs.segment_markers(recording["left_heel"], 100, **{name: markers[name] for name in given})
    assert_events(cycles, recording, 0.04)


def test_one_point_given_as_both_heel_and_toe_is_a_heel_alone():
    heel = walk(30, 30)["left_heel"]
    assert gs.segment_markers(heel, 30, toe=heel) == gs.segment_markers(heel, 30)
    assert len(gs.segment_markers(heel, 30)) == 26


@pytest.mark.parametrize("lost", [np.nan, 0.0])
def test_a_lost_pelvis_costs_nothing_and_a_lost_toe_is_warned_of(lost):
    heel, toe = foot(walk())
    nothing = np.full_like(heel, lost)
    assert gs.segment_markers(heel, 100, toe=toe, pelvis=nothing) == gs.segment_markers(heel, 100, toe=toe)
    with pytest.warns(gs.GaitWarning, match="toe marker is missing throughout"):
        assert gs.segment_markers(heel, 100, toe=nothing) == gs.segment_markers(heel, 100)


@both_grounds
@pytest.mark.parametrize("rate", [25, 30])
def test_a_jittery_side_view_in_pixels(treadmill, rate):
    recording, rng = walk(30, rate, treadmill=treadmill), np.random.default_rng(0)
    heel, toe = (
        (path[:, [0, 2]] + rng.normal(0, 8, (len(path), 2))) * [0.25, -0.25] + [0, 600]
        for path in foot(recording)
    )
    assert_events(gs.segment_markers(heel, rate, toe=toe), recording, 0.05)


def test_a_side_view_cannot_be_mixed_with_three_dimensions():
    heel, toe = foot(walk())
    with pytest.raises(gs.InputError, match=r"toe is \(3000, 2\)"):
        gs.segment_markers(heel, 100, toe=toe[:, :2])


@both_grounds
@pytest.mark.parametrize("before_s", [0.1, 0.3, 0.5, 0.8])
def test_one_contact_in_a_clip_of_a_second_is_a_result(treadmill, before_s):
    recording = walk(treadmill=treadmill)
    strike_s = times(recording, "left", "heel_strike")[5]
    first = round(100 * (strike_s - before_s))
    heel, toe = (path[first : first + 100] for path in foot(recording))
    with pytest.warns(gs.GaitWarning, match="1 heel strike.*no whole stride"):
        cycles = gs.segment_markers(heel, 100, toe=toe)
    assert cycles.all_events_s["heel_strike"] == pytest.approx([strike_s - first / 100], abs=0.02)


@both_grounds
def test_no_clip_gives_an_event_that_is_not_there(treadmill):
    recording = walk(treadmill=treadmill)
    heel, toe = foot(recording)
    for first in range(500, 610, 3):
        for rows in (slice(first, first + 35), slice(first, first + 70)):
            for event, found in quietly(heel[rows], 100, toe=toe[rows]).all_events_s.items():
                apart = np.abs(found[:, None] + first / 100 - times(recording, "left", event))
                assert (apart.min(axis=1) < 0.08).all(), (rows, event)


@pytest.mark.parametrize("lost", [np.nan, 0.0])
@pytest.mark.parametrize("before", [7, 4, 1])
def test_a_short_gap_over_every_contact_does_not_move_it(lost, before):
    heel, toe = foot(walk())
    for strike_s in times(walk(), "left", "heel_strike")[:-1]:
        heel[round(100 * strike_s) - before :][:9] = toe[round(100 * strike_s) - before :][:9] = lost
    assert_events(gs.segment_markers(heel, 100, toe=toe), walk(), 0.03)


def test_no_stride_spans_a_long_run_of_zeros():
    heel, toe = foot(walk())
    heel[1000:1040] = 0
    cycles = gs.segment_markers(heel, 100, toe=toe)
    assert not ((cycles.start < 1040) & (cycles.end > 1000)).any()
    assert len(cycles) >= len(truth(walk())) - 2


@both_grounds
@pytest.mark.parametrize("lost", [np.nan, 0.0])
@pytest.mark.parametrize(
    "rows",
    [np.s_[1500:], np.s_[:1500], np.s_[1000:1150], np.s_[20:], np.arange(3000) % 270 < 30],
    ids=["second half", "first half", "a stride", "nearly all", "again and again"],
)
def test_the_heel_carries_on_where_the_toe_is_lost(treadmill, lost, rows):
    recording = walk(treadmill=treadmill)
    heel, toe = foot(recording)
    toe[rows] = lost
    with pytest.warns(gs.GaitWarning, match=r"event\(s\), the first at .* s, come from the heel alone"):
        cycles = gs.segment_markers(heel, 100, toe=toe)
    assert gs.evaluate(cycles, truth(recording)).f1 == 1
    assert_events(cycles, recording, 0.04)


def test_contacts_do_not_shift_where_the_toe_is_lost_even_if_it_lands_first():
    heel, toe = (path[::-1].copy() for path in foot(walk()))
    expected_s = gs.segment_markers(heel, 100, toe=toe).start_s
    assert np.median(gs.segment_markers(heel, 100).start_s - expected_s) > 0.05
    toe[1500:] = np.nan
    assert quietly(heel, 100, toe=toe).start_s == pytest.approx(expected_s, abs=0.02)


@pytest.mark.parametrize("after_strike", [-10, 20], ids=["over a heel's contact", "in stance"])
def test_a_gap_in_the_toe_that_hides_no_event_of_its_own_costs_nothing(after_strike):
    heel, toe = foot(walk())
    toe[round(100 * times(walk(), "left", "heel_strike")[9]) + after_strike :][:20] = np.nan
    assert gs.evaluate(gs.segment_markers(heel, 100, toe=toe), truth(walk()), tolerance_s=0.02).f1 == 1


def test_a_toe_that_leaves_the_view_a_little_before_the_heel_gives_no_warning():
    heel, toe = foot(walk())
    heel[2000:] = toe[1920:] = np.nan
    assert_events(gs.segment_markers(heel, 100, toe=toe), walk(), 0.04, until_s=19.2)


def test_a_runners_strides_with_no_toe_on_a_treadmill_are_left_out_with_a_warning():
    heel, toe = foot(walk(15, stance_pct=30, treadmill=True))
    toe[500:1000] = np.nan
    with pytest.warns(gs.GaitWarning, match=r"first from 5\.00 s.*left out"):
        cycles = gs.segment_markers(heel, 100, toe=toe)
    assert not ((cycles.start < 1000) & (cycles.end > 500)).any()
    assert len(cycles) >= 6


def swapped(recording, frames):
    mask = np.isin(np.arange(len(recording["pelvis"])), frames)[:, None]
    return [np.where(mask, *paths) for paths in zip(foot(recording, "right"), foot(recording), strict=True)]


@pytest.mark.parametrize(("rate", "frames"), [(30, 1), (30, 3), (100, 10)])
def test_legs_swapped_for_a_few_frames_at_any_phase_give_no_false_stride(rate, frames):
    recording = walk(60, rate, seed=3)
    heel, toe = swapped(
        recording, np.add.outer((np.arange(2, 58, 2.9) * rate).astype(int), np.arange(frames))
    )
    result = gs.evaluate(quietly(heel, rate, toe=toe), truth(recording))
    assert result.precision == 1
    assert result.recall > 0.9


def test_legs_that_stay_swapped_are_warned_of_with_the_time():
    heel, toe = swapped(walk(), np.arange(1500, 3000))
    with pytest.warns(gs.GaitWarning, match=r"jumps at 1(4\.9|5\.0)"):
        cycles = gs.segment_markers(heel, 100, toe=toe)
    assert cycles.duration_s == pytest.approx(1.1, abs=0.1)


def test_the_toe_of_the_other_foot_is_named_as_the_cause():
    with pytest.warns(gs.GaitWarning, match="not be on the same foot"):
        gs.segment_markers(walk()["left_heel"], 100, toe=walk()["right_toe"])


@both_grounds
def test_walking_backwards_lands_on_the_toe_and_gives_no_warning(treadmill):
    heel, toe = foot(walk(treadmill=treadmill))
    forwards = gs.segment_markers(heel, 100, toe=toe).all_events_s
    backwards = gs.segment_markers(heel[::-1], 100, toe=toe[::-1]).all_events_s
    assert backwards["heel_strike"] == pytest.approx(29.99 - forwards["toe_off"][::-1], abs=0.005)
    assert backwards["toe_off"] == pytest.approx(29.99 - forwards["heel_strike"][::-1], abs=0.005)


@both_grounds
@pytest.mark.parametrize(("speed_m_s", "stance_pct"), [(2.2, 42), (3, 35), (6, 24)])
def test_a_runners_toe_off_is_not_late(treadmill, speed_m_s, stance_pct):
    recording = walk(15, 200, speed_m_s=speed_m_s, stance_pct=stance_pct, treadmill=treadmill)
    heel, toe = foot(recording)
    assert_events(gs.segment_markers(heel, 200, toe=toe), recording, 0.03)


def test_a_runners_heel_alone_on_a_treadmill_is_warned_of():
    with pytest.warns(gs.GaitWarning, match="pass toe="):
        gs.segment_markers(walk(15, stance_pct=30, treadmill=True)["left_heel"], 100)


def test_a_toe_walker_lands_when_the_toe_does():
    # The toe stops as a heel does, and the heel comes down behind it a tenth of a second later.
    toe = walk()["left_heel"] + np.array([150, 0, 0])
    time_s = np.arange(3000) / 100
    since_s = time_s[:, None] - times(walk(), "left", "heel_strike")
    pitch = 0.7 - 0.6 * np.interp(since_s, [-0.05, 0.12, 0.4, 0.7], [0, 1, 1, 0]).sum(axis=1)
    heel = toe + 150 * np.column_stack([-np.cos(pitch), 0 * pitch, np.sin(pitch)])
    found = gs.segment_markers(heel, 100, toe=toe).all_events_s["heel_strike"]
    assert found == pytest.approx(times(walk(), "left", "heel_strike")[: len(found)], abs=0.02)
    assert len(found) >= 27


def test_a_foot_that_drags_and_never_rises_is_timed():
    heel, toe = (path * [0.3, 1, 0] for path in foot(walk()))
    assert_events(gs.segment_markers(heel, 100, toe=toe), walk(), 0.04)


def test_a_belt_may_speed_up_and_stop():
    recording = walk(60, speed_m_s=(0.4, 1.8), treadmill=True, pauses_s=((25, 35),))
    heel, toe = foot(recording)
    assert gs.evaluate(gs.segment_markers(heel, 100, toe=toe), truth(recording), tolerance_s=0.08).f1 == 1


def test_tiles_leave_no_seam():
    recording = walk(400, 50, treadmill=True, channels=("left_heel", "left_toe", "pelvis"))
    heel, toe = foot(recording)
    assert_events(gs.segment_markers(heel, 50, toe=toe), recording, 0.04)


def not_walking(kind):
    time_s, rng = np.arange(6000)[:, None] / 100, np.random.default_rng(1)
    turn = 2 * np.pi * time_s
    kick = np.clip(3 * np.sin(turn / 3), -1, 1)
    path = {
        "standing": lfilter(*butter(2, 1, fs=100), rng.normal(0, 10, (6000, 3)), axis=0),
        "wandering": lfilter(*butter(2, 2, fs=100), rng.normal(0, 900, (6000, 3)), axis=0),
        "pedalling": 170 * np.hstack([np.cos(1.3 * turn), 0 * turn, np.sin(1.3 * turn)]),
        "dangling": 450 * np.hstack([np.sin(0.3 * np.sin(turn)), 0 * turn, -np.cos(0.3 * np.sin(turn))]),
        "kicking": np.hstack([200 * kick, 0 * turn, 50 * kick]),
    }[kind]
    return [
        (path + offset + rng.normal(0, 0.3, path.shape)) @ rotation(1)
        for offset in ([0, 0, 50], [180, 0, 50])
    ]


@pytest.mark.parametrize("with_toe", [True, False], ids=["heel and toe", "heel"])
@pytest.mark.parametrize("kind", ["standing", "wandering", "pedalling", "dangling", "kicking"])
def test_what_is_not_walking_gives_no_events(kind, with_toe):
    heel, toe = not_walking(kind)
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        cycles = gs.segment_markers(heel, 100, toe=toe if with_toe else None)
    assert not len(cycles.all_events_s["heel_strike"])


def test_a_walk_is_not_swayed_by_the_ride_after_it():
    heel, toe = (
        np.vstack([walked, ridden - ridden[0] + walked[-1]])
        for walked, ridden in zip(foot(walk()), not_walking("pedalling"), strict=True)
    )
    cycles = quietly(heel, 100, toe=toe)
    assert_events(cycles, walk(), 0.04, until_s=29)
    assert cycles.end_s[-1] < 30.5


@pytest.mark.parametrize(
    ("group", "strike_ms", "lift_ms"),
    [("short", 14, 15), ("turning", 15, 17), ("knee-implant", 14, 20), ("running", 13, 12)],
)
def test_real_trials_are_timed_and_give_no_doubt(data_dir, group, strike_ms, lift_ms):
    errors_s = {"heel_strike": [], "toe_off": []}
    for path in sorted((data_dir.parent / "trials" / group).glob("*.npz")):
        with np.load(path) as trial, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "found .* no whole stride; their times are in all_events_s$")
            for side in ("left", "right"):
                cycles = gs.segment_markers(
                    trial[f"{side}_heel"], float(trial["rate"]), toe=trial[f"{side}_toe"]
                )
                for event, key in (("heel_strike", "contacts"), ("toe_off", "toe_offs")):
                    apart = np.abs(trial[f"{side}_{key}"][:, None] - cycles.all_events_s[event])
                    errors_s[event].extend(apart.min(axis=1, initial=1))
    for errors, limit_ms in zip(map(np.array, errors_s.values()), (strike_ms, lift_ms), strict=True):
        assert (errors < 0.1).mean() > 0.96
        assert 1000 * errors[errors < 0.1].mean() < limit_ms
