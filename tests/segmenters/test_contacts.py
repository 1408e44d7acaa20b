"""Contacts are found one by one: in short clips, in odd walks, and not in what is no walking."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, lfilter

import gaitseg as gs
from gaitseg.simulate._pedalling import pedalling
from walks import CHANNELS, agreement, rotation, signal_of, times, truth, walk


def strikes(recording, *sides):
    return np.sort(np.concatenate([times(recording, side, "heel_strike") for side in sides or ["left"]]))


def found_strikes(cycles):
    return np.sort(
        np.r_[cycles.all_events_s["heel_strike"], cycles.all_events_s.get("opposite_heel_strike", [])]
    )


def distance(these, those):
    """How far each of these times is from the nearest of those."""
    return np.abs(np.asarray(these)[:, None] - those).min(axis=1)


def bump(signal, centre_s, width_s, height):
    first, length = round(100 * (centre_s - width_s / 2)), round(100 * width_s)
    signal[first : first + length] += height * np.hanning(length)


@pytest.mark.parametrize(
    ("sensor", "within_s"), [("force", 0.01), ("gyro", 0.03), ("hip", 0.05), ("accel", 0.05)]
)
def test_one_contact_in_a_second_is_a_result(sensor, within_s):
    first_s = round(strikes(walk())[5] - (0.35 if sensor in ("force", "accel") else 0.7), 2)
    clip = signal_of(walk(), sensor)[round(100 * first_s) :][: 80 if sensor == "accel" else 105]
    with pytest.warns(
        gs.GaitWarning, match=r"^found 1 heel strike\(s\) .* no whole stride; [^.]*$"
    ) as caught:
        cycles = gs.segment(clip, 100, sensor=sensor)
    assert (len(cycles), len(caught)) == (0, 1)
    assert cycles.all_events_s["heel_strike"] + first_s == pytest.approx([strikes(walk())[5]], abs=within_s)


@pytest.mark.parametrize("sensor", ["force", "gyro", "hip"])
def test_events_outside_whole_cycles_are_kept_and_survive_selection(sensor):
    signal = signal_of(walk(), sensor)[40:1030]
    cycles = gs.segment(signal, 100, sensor=sensor)
    lifts = cycles.all_events_s["toe_off"]
    assert lifts[0] < cycles.start_s[0]
    assert distance(lifts + 0.4, times(walk(), "left", "toe_off")).max() < 0.04
    assert np.isin(np.r_[cycles.start_s, cycles.end_s], cycles.all_events_s["heel_strike"]).all()
    np.testing.assert_array_equal(cycles[2:4].all_events_s["toe_off"], lifts)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("empty_s", [0.1, 3, 60])
def test_a_floor_plate_is_struck_once(sign, empty_s):
    strike, lift = round(1000 * strikes(walk())[3]), round(1000 * truth(walk()).events_s["toe_off"][3])
    empty = np.zeros(round(1000 * empty_s))
    force = np.r_[empty, walk(30, 1000, noise=0)["left_force"][strike : lift + 1], empty]
    force += np.random.default_rng(0).normal(0, 2, len(force))
    with pytest.warns(gs.GaitWarning, match=r"^found 1 heel strike\(s\) and 1 toe-off[^.]*$"):
        cycles = gs.segment(sign * force, 1000, sensor="force")
    found = np.r_[cycles.all_events_s["heel_strike"], cycles.all_events_s["toe_off"]]
    assert found == pytest.approx([empty_s, empty_s + (lift - strike) / 1000], abs=0.012)
    assert cycles.polarity == sign


def test_a_glitch_on_an_empty_plate_is_no_contact():
    force = np.random.default_rng(0).normal(0, 1, 5000)
    force[2500:2503] = 300
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        assert len(found_strikes(gs.segment(force, 1000, sensor="force"))) == 0


@pytest.mark.parametrize(("stride_s", "stance_pct"), [(0.75, 38), (0.55, 22)])
@pytest.mark.parametrize("sides", [["left"], ["left", "right"]])
def test_a_runner_on_one_plate_or_two(stride_s, stance_pct, sides):
    run = walk(15, 1000, stride_s=stride_s, stance_pct=stance_pct)
    cycles = gs.segment(sum(run[f"{side}_force"] for side in sides), 1000, sensor="force")
    assert distance(strikes(run, *sides)[1:-1], cycles.all_events_s["heel_strike"]).max() < 0.008
    assert np.median(cycles.duration_s) == pytest.approx(stride_s, rel=0.02)
    assert gs.summary(cycles)["stance_pct_mean"] == pytest.approx(stance_pct, abs=2)


@pytest.mark.parametrize("sensor", ["gyro", "accel"])
def test_a_run_is_followed_on_a_wearable(sensor):
    run = walk(30, stride_s=0.7, stance_pct=35)
    cycles = gs.segment(signal_of(run, sensor), 100, sensor=sensor)
    assert agreement(cycles, run).f1 > 0.97


def test_a_walker_with_both_feet_on_one_plate_is_told_so():
    with pytest.warns(gs.GaitWarning, match="both feet on this plate"):
        gs.segment(walk()["left_force"] + walk()["right_force"], 100, sensor="force")


def test_events_that_a_stray_foot_spoils_are_left_out():
    force, lifts = signal_of(walk(), "force"), times(walk(), "left", "toe_off")
    for lift_s in lifts[[5, 12, 20]]:
        force[round(100 * lift_s) - 10 :][:30] += 230 * np.hanning(30) ** 0.5
    with pytest.warns(gs.GaitWarning, match=r"3 event\(s\) were left out"):
        cycles = gs.segment(force, 100, sensor="force")
    assert len(cycles) == len(truth(walk()))
    assert distance(cycles.all_events_s["toe_off"], lifts).max() < 0.02


@pytest.mark.parametrize("sensor", ["gyro", "accel"])
def test_a_sensor_may_be_put_on_another_way_between_bouts(sensor):
    recording = walk(60, pauses_s=((25, 35),))
    signal = signal_of(recording, sensor)
    if sensor == "gyro":
        signal = np.column_stack([signal, np.random.default_rng(0).normal(0, 2, (6000, 2))])
    signal[3000:] = signal[3000:] @ (-rotation(1) if sensor == "gyro" else np.diag([1, -1, -1]))
    found = found_strikes(gs.segment(signal, 100, sensor=sensor))
    true = strikes(recording, *["left", "right"][: 1 + (sensor == "accel")])
    assert (distance(true, found) < 0.05).mean() > 0.96
    assert (distance(found, true) < 0.05).mean() > 0.96


def test_a_shank_that_rocks_in_a_slow_stance_has_not_swung():
    recording = walk(60, stride_s=2, stance_pct=72)
    signal = signal_of(recording, "gyro")
    for strike_s in strikes(recording)[[3, 4, 5, 11, 17]]:
        bump(signal, strike_s + 0.75, 0.4, 0.45 * signal.max())
    assert agreement(gs.segment(signal, 100, sensor="gyro"), recording).f1 == 1


def test_a_swing_that_never_crosses_zero_still_lands():
    signal = signal_of(walk(), "gyro")
    for strike in truth(walk()).start[[4, 9, 10]]:
        signal[strike - 5 : strike + 45] = np.maximum(
            signal[strike - 5 : strike + 45], np.linspace(8, 10, 50)
        )
    cycles = gs.segment(signal, 100, sensor="gyro")
    assert agreement(cycles, walk()).f1 == 1


def test_the_small_steps_that_start_and_end_a_walk_are_kept():
    recording = walk(40, pauses_s=((0.5, 8), (30, 39.9)))
    signal, true = signal_of(recording, "gyro"), strikes(recording)
    inside = true[(true > 8) & (true < 30)]
    signal[: round(100 * inside[0]) + 30] *= 0.3
    signal[round(100 * inside[-2]) + 30 :] *= 0.3
    assert distance(inside, found_strikes(gs.segment(signal, 100, sensor="gyro"))).max() < 0.04


def test_a_hip_that_walks_backwards_warns():
    with pytest.warns(gs.GaitWarning, match="backwards"):
        gs.segment(walk()["left_hip"][::-1], 100, sensor="hip")


def test_bending_over_loses_no_step():
    angle = np.radians(np.interp(np.arange(3000), [800, 1400, 2000, 2600], [0, 45, 45, 0]))
    forward, left, up = walk()["trunk_accel"].T
    tilted = (forward + 1j * up) * np.exp(1j * angle)
    found = found_strikes(gs.segment(np.column_stack([tilted.real, left, tilted.imag]), 100, sensor="accel"))
    assert distance(strikes(walk(), "left", "right")[1:-1], found).max() < 0.05


def test_a_stride_is_two_steps_however_faint_one_is():
    signal = signal_of(walk(), "accel")
    phase = np.interp(np.arange(3000) / 100, strikes(walk()), np.arange(len(strikes(walk()))))
    loud = np.cos(np.pi * (phase - 0.08))[:, None] ** 4
    signal[:, [0, 2]] = [0, 9.81] + (signal[:, [0, 2]] - [0, 9.81]) * loud
    with pytest.warns(gs.GaitWarning, match="limp"):
        cycles = gs.segment(signal, 100, sensor="accel")
    assert np.median(cycles.duration_s) == pytest.approx(1.1, abs=0.02)


def test_the_quick_steps_of_a_small_child_are_followed():
    recording = walk(20, stride_s=0.55, speed_m_s=0.8, variability_pct=4)
    assert agreement(gs.segment(recording["trunk_accel"], 100, sensor="accel"), recording).f1 > 0.95


@pytest.mark.parametrize("sensor", ["gyro", "hip", "accel"])
def test_a_ride_gives_no_strides_and_does_not_harm_the_walk_before_it(sensor):
    steps, ride = signal_of(walk(), sensor), pedalling(300, 100)[CHANNELS[sensor]]
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        gs.segment(ride, 100, sensor=sensor)
    alone = gs.segment(steps, 100, sensor=sensor)
    cycles = gs.segment(
        np.concatenate([steps, np.linspace(steps[-1], ride[0], 500), ride]), 100, sensor=sensor
    )
    assert cycles.end_s[-1] < 31
    # The last stride runs into the change of posture.
    assert cycles.start_s[: len(alone) - 1] == pytest.approx(alone.start_s[:-1], abs=0.01)
    assert cycles.score[: len(alone) - 1] == pytest.approx(alone.score[:-1], abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_a_vehicle_is_not_walking(seed):
    road = np.random.default_rng(seed).normal(size=(60_000, 3))
    bounce = lfilter(*butter(1, [1.2, 1.8], "band", fs=100), road, axis=0)
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        gs.segment(bounce / bounce.std() * [0.25, 0.25, 0.7] + [0, 0, 9.81], 100, sensor="accel")


def test_sitting_down_and_bending_are_not_walking():
    time_s = np.arange(6000) / 100
    moves = np.exp(-(((time_s % 10 - 5) / 0.8) ** 2))
    pitch, push = np.radians(50) * moves, 9.81 + 2 * moves * np.sin(2 * np.pi * 1.3 * time_s)
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        gs.segment(
            np.column_stack([push * np.sin(pitch), 0 * push, push * np.cos(pitch)]), 100, sensor="accel"
        )


@pytest.mark.parametrize("source", ["force", "gyro", "hip"])
@pytest.mark.parametrize("sensor", CHANNELS)
def test_a_signal_of_another_sensor_names_it(source, sensor):
    if source == sensor:
        assert len(gs.segment(signal_of(walk(), source), 100, sensor=sensor)) >= 26
        return
    with pytest.warns(gs.GaitWarning, match=f'sensor="{source}"'):
        gs.segment(signal_of(walk(), source), 100, sensor=sensor)


def test_three_axes_of_the_wrong_kind_or_place_are_noticed():
    with pytest.warns(gs.GaitWarning, match='sensor="accel"'):
        gs.segment(walk()["trunk_accel"], 100, sensor="gyro")
    with pytest.warns(gs.GaitWarning, match='sensor="gyro"'):
        gs.segment(np.outer(walk()["left_gyro"], [0.6, 0, 0.8]), 100, sensor="accel")


INDICES = {
    "dates": pd.date_range("2024-03-01", periods=3000, freq="10ms", tz="UTC"),
    "durations": pd.timedelta_range(0, periods=3000, freq="10ms"),
    "seconds": pd.Index(np.arange(3000) / 100),
    "milliseconds": pd.Index(np.arange(3000) * 10),
    "rows": pd.RangeIndex(3000),
}


@pytest.mark.parametrize("kind", INDICES)
def test_an_index_that_shows_a_gap_warns_and_an_even_one_does_not(kind):
    series = pd.Series(walk()["left_gyro"], INDICES[kind])
    assert gs.segment(series, 100, sensor="gyro") == gs.segment(series.to_numpy(), 100, sensor="gyro")
    with pytest.warns(gs.GaitWarning, match="first by 5.01 s"):
        gs.segment(series.drop(series.index[1000:1500]), 100, sensor="gyro")


@pytest.mark.parametrize("kind", ["dates", "durations", "seconds", "milliseconds"])
def test_an_index_with_another_rate_warns(kind):
    with pytest.warns(gs.GaitWarning, match="100 samples a second, but rate is 120"):
        gs.segment(pd.Series(walk()["left_gyro"], INDICES[kind]), 120, sensor="gyro")
    with pytest.warns(gs.GaitWarning, match="index of heel"):
        gs.segment_markers(pd.DataFrame(walk()["left_heel"], INDICES[kind]), 120, toe=walk()["left_toe"])


@pytest.mark.parametrize(
    "turn", [np.diag([-1, 1, -1]), np.eye(3)[[1, 2, 0]]], ids=["flipped", "another axis"]
)
def test_a_gyroscope_may_be_turned_round_with_no_rest(turn):
    signal = np.column_stack([walk(60)["left_gyro"], np.random.default_rng(0).normal(0, 20, (6000, 2))])
    signal[3700:] = signal[3700:] @ turn
    cycles = gs.segment(signal, 100, sensor="gyro")
    result = agreement(cycles, walk(60))
    assert result.f1 > 0.95
    assert result.timing.mean_absolute_s["heel_strike"] < 0.02


def test_zeros_from_a_logger_that_is_off_are_a_gap():
    signal, lost = signal_of(walk(60), "accel"), signal_of(walk(60), "accel")
    signal[1003:5007], lost[1003:5007] = 0, np.nan
    assert gs.segment(signal, 100, sensor="accel") == gs.segment(lost, 100, sensor="accel")


def test_raw_counts_with_an_offset_are_tracked_with_a_warning():
    with pytest.warns(gs.GaitWarning, match="rhythm was followed"):
        cycles = gs.segment(2048 + 12 * walk()["trunk_accel"][:, 2], 100, sensor="accel")
    assert agreement(cycles, walk()).f1 > 0.95


@pytest.mark.parametrize("sensor", CHANNELS)
@pytest.mark.parametrize("row", [0, 20_001, 39_999])
def test_a_gap_or_a_huge_value_anywhere_in_a_long_recording_is_noticed(sensor, row):
    signal = signal_of(walk(800, 50), sensor)
    signal[row] = np.nan
    cycles = gs.segment(signal, 50, sensor=sensor, max_gap_s=0)
    assert len(cycles) > 700
    assert not ((cycles.start < row) & (cycles.end > row)).any()
    signal[row] = 1e150
    with pytest.raises(gs.InputError, match=f"sample {row} is 1e150"):
        gs.segment(signal, 50, sensor=sensor)


@pytest.mark.parametrize("sensor", CHANNELS)
@pytest.mark.parametrize(("glitch", "samples"), [(32767, 1), (-1e9, 3), (1e60, 1), (-9999, 30), (32767, 300)])
def test_a_glitch_costs_only_the_strides_around_it(sensor, glitch, samples):
    signal = signal_of(walk(120), sensor)
    plain = found_strikes(gs.segment(signal, 100, sensor=sensor))
    signal[6000 : 6000 + samples] = glitch
    found = found_strikes(gs.segment(signal, 100, sensor=sensor))
    assert distance(plain[np.abs(plain - 61) > 15], found).max() < 0.01


@pytest.mark.parametrize("sensor", ["hip", "gyro"])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_large_movement_does_not_outvote_the_short_walk_after_it(sensor, sign):
    steps = signal_of(walk(), sensor)[:900]
    # A hip stands up from a chair, and a gyroscope is turned over.
    movement = 85 * np.hanning(240)[120:] if sensor == "hip" else 900 * np.hanning(50)
    before = np.r_[np.full(300, movement[0]), movement, np.zeros(200)]
    signal = np.r_[sign * before + (steps[0] if sensor == "hip" else 0), steps]
    cycles = gs.segment(signal, 100, sensor=sensor)
    assert cycles.polarity == 1
    assert distance(strikes(walk())[1:7] + len(before) / 100, found_strikes(cycles)).max() < 0.05


@pytest.mark.parametrize(
    ("name", "side", "near_s"), [("GaCo01_01", "left", 53.4), ("GaPt07_01", "left", 25.5)]
)
def test_an_insole_keeps_the_events_of_a_slow_unloading_or_an_early_touch(data_dir, name, side, near_s):
    cycles = gs.segment(gs.datasets.load_gaitpdb(name)[f"{side}_total"], 100, sensor="force")
    around = cycles[abs(cycles.start_s - near_s) < 3]
    assert len(set(around.bout)) == 1
    assert np.isfinite(around.events_s["toe_off"]).all()


def test_a_load_that_is_never_negative_has_to_linger_far_longer_to_be_a_stray():
    def spoilt(samples):
        force = signal_of(walk(), "force")
        for lift_s in times(walk(), "left", "toe_off")[[5, 12, 20]]:
            force[round(100 * lift_s) - 10 :][:samples] += 230 * np.hanning(samples) ** 0.5
        return gs.segment(force.clip(0), 100, sensor="force")

    assert np.isfinite(spoilt(30).events_s["toe_off"]).all()
    with pytest.warns(gs.GaitWarning, match="3 event"):
        spoilt(40)
