"""What `Stream` finds in a walk."""

import numpy as np
import pytest

import gaitseg as gs
from walks import rotation, times, walk

CHANNELS = [
    ("force", "left_force"),
    ("gyro", "left_gyro"),
    ("gyro", "left_foot_gyro"),
    ("hip", "left_hip"),
    ("accel", "back_accel"),
]
each_sensor = pytest.mark.parametrize(("sensor", "channel"), CHANNELS)


def played(signal, sensor, rate=100):
    return gs.Stream(rate, sensor=sensor).push(signal)


def found(update, name="heel_strike", after_s=0):
    return np.array(
        [event.time_s for event in update.events if event.name == name and event.time_s > after_s]
    )


def phase_error(update, source, sensor, span_s):
    """The RMS error in strides, which is NaN if a sample has no phase. The back may follow either foot."""
    rows = np.arange(*(round(at * source.rate) for at in span_s))

    def against(side):
        strikes = times(source, side, "heel_strike")
        true = np.interp(rows / source.rate, strikes, np.arange(len(strikes)))
        return np.sqrt(np.mean(((update.phase[rows] - true + 0.5) % 1 - 0.5) ** 2))

    return min(map(against, ("left", "right") if sensor == "accel" else ("left",)))


@each_sensor
@pytest.mark.parametrize("rate", [25, 60, 100, 149, 1000])
def test_the_phase_is_that_of_the_stride_at_any_rate(sensor, channel, rate):
    source = walk(20, rate)
    update = played(source[channel], sensor, rate)
    assert phase_error(update, source, sensor, (5, 18)) < 0.05
    assert update.stride_s == pytest.approx(1.1, abs=0.07)


@pytest.mark.parametrize(("sensor", "channel"), CHANNELS[:4])
@pytest.mark.parametrize("name", ["heel_strike", "toe_off"])
def test_each_event_comes_once_and_promptly(sensor, channel, name):
    update, true = played(walk(30)[channel], sensor), times(walk(30), "left", name)
    true = true[true > 5]
    events = [
        event
        for event in update.events
        if event.name == name and true[0] - 0.3 < event.time_s < true[-1] + 0.3
    ]
    np.testing.assert_allclose([event.time_s for event in events], true, atol=0.07)
    assert all(0 <= event.detected_s - event.time_s < 0.05 for event in events)


def test_the_back_gives_one_heel_strike_a_stride_and_no_toe_off():
    update = played(walk(60)["back_accel"], "accel")
    np.testing.assert_allclose(np.diff(found(update)), 1.1, atol=0.15)
    assert {event.name for event in update.events} == {"heel_strike"}


@pytest.mark.parametrize("change", [lambda accel: accel[:, 2], lambda accel: accel - accel.mean(axis=0)])
def test_an_accelerometer_with_one_axis_or_no_gravity_is_followed(change):
    update = played(change(walk(30)["back_accel"]), "accel")
    assert np.isfinite(update.phase[1000:]).all()
    assert np.median(np.diff(found(update))) == pytest.approx(1.1, abs=0.05)


@each_sensor
def test_the_phase_does_not_run_backwards(sensor, channel):
    steps = np.diff(played(walk(30, variability_pct=6)[channel], sensor).phase[600:])
    assert ((steps >= 0) | (steps < -0.85)).all()


@each_sensor
@pytest.mark.parametrize("factor", [1e-30, 57.3, -1, 1e30])
def test_unit_and_sign_do_not_matter(sensor, channel, factor):
    signal = walk(20)[channel]
    np.testing.assert_allclose(
        found(played(signal * factor, sensor), after_s=6), found(played(signal, sensor), after_s=6), atol=0.02
    )


@pytest.mark.parametrize(("sensor", "channel"), [("gyro", "left_foot_gyro"), ("accel", "back_accel")])
def test_the_mounting_does_not_matter(sensor, channel):
    signal = walk(20)[channel]
    np.testing.assert_allclose(
        found(played(signal @ rotation(2), sensor)), found(played(signal, sensor)), atol=0.01
    )


@each_sensor
def test_a_change_of_pace_is_followed(sensor, channel):
    source = walk(40, stride_s=(1.6, 0.9))
    assert phase_error(played(source[channel], sensor), source, sensor, (8, 38)) < 0.05


@each_sensor
def test_standing_has_no_phase_and_the_walk_is_taken_up_at_once(sensor, channel):
    source = walk(50, pauses_s=((0, 8), (20, 38)))
    update = played(source[channel], sensor)
    assert np.isnan(update.phase[np.r_[:800, 2150:3750]]).all()
    assert not [event for event in update.events if 21.5 < event.detected_s < 37.5]
    assert np.isnan(played(source[channel][:3000], sensor).stride_s)
    assert phase_error(update, source, sensor, (40, 48)) < 0.05


@pytest.mark.parametrize("sensor", ["force", "gyro", "hip", "accel"])
def test_sway_is_no_walk(sensor):
    sway = gs.preprocess.lowpass(np.random.default_rng(0).normal(size=12_000), 100, cutoff_hz=2)
    assert np.isfinite(played(sway + (100 if sensor == "accel" else 0), sensor).phase).mean() < 0.01


def test_pedalling_after_a_walk_loses_its_phase():
    gyro = walk(20)["left_gyro"]
    pedalling = np.sqrt(2) * gyro.std() * np.sin(2 * np.pi * np.arange(6000) / 110)
    assert np.isnan(played(np.r_[gyro, pedalling], "gyro").phase[3000:]).all()


def test_a_sensor_that_is_put_on_the_other_way_round_is_learnt_anew():
    source = walk(60, pauses_s=((20, 35),))
    gyro = source["left_gyro"] * np.where(np.arange(6000) < 2800, 1, -1)
    assert phase_error(played(gyro, "gyro"), source, "gyro", (42, 58)) < 0.04


@each_sensor
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300, 1e9])
def test_a_few_bad_samples_cost_no_stride(sensor, channel, bad):
    signal = walk(30)[channel].copy()
    signal[1003 : 1004 if bad == 1e9 else 1008] = bad
    assert phase_error(played(signal, sensor), walk(30), sensor, (12 if bad == 1e9 else 6, 28)) < 0.05


@each_sensor
@pytest.mark.parametrize("end", [1050, 3000])
def test_a_dropout_has_no_phase_and_is_lived_through(sensor, channel, end):
    signal = walk(40)[channel].copy()
    signal[1000:end] = np.nan
    update = played(signal, sensor)
    assert np.isnan(update.phase[1011:end]).all()
    assert not [event for event in update.events if 10.11 <= event.detected_s < end / 100]
    assert phase_error(update, walk(40), sensor, (end / 100 + 2, 38)) < 0.05


@pytest.mark.parametrize(("group", "within"), [("foot-gyro", 0.02), ("hip", 0.05), ("force-control", 0.03)])
def test_real_walks_have_their_phase(corpus_dir, group, within):
    for path in sorted((corpus_dir / group).glob("*.npz"))[:3]:
        with np.load(path) as real:
            if len(strikes := real["contacts"][3:30]) > 1:
                phase = played(real["signal"], str(real["sensor"]), float(real["rate"])).phase
                at_strikes = phase[np.minimum(strikes * real["rate"], len(phase) - 1).astype(int)]
                assert np.median(np.nan_to_num(np.abs((at_strikes + 0.5) % 1 - 0.5), nan=0.5)) < within
