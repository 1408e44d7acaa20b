"""`segment` with no sensor, and what holds for every sensor."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, lfilter

import gaitseg as gs
from odd_inputs import LAYOUTS, answers, damaged, odd_numbers, or_refused
from walks import CHANNELS, SENSORS, segment, signal_of, times, truth, walk

# Each sensor, and the general tracker on the gyroscope.
MODES = [*((sensor, sensor) for sensor in SENSORS), ("gyro", None)]
every_mode = pytest.mark.parametrize(("source", "sensor"), MODES)


def phase(time_s, recording):
    """Times as strides of the left foot, with their fraction."""
    strikes = times(recording, "left", "heel_strike")
    return np.interp(time_s, strikes, np.arange(len(strikes)), left=np.nan, right=np.nan)


def assert_follows(cycles, recording, missed=2, spread=0.06):
    """Nearly every stride has a cycle, and all borders fall at one phase."""
    start, end = phase(cycles.start_s, recording), phase(cycles.end_s, recording)
    known = np.isfinite(start + end)
    assert known.sum() >= len(truth(recording)) - missed
    assert np.abs(end - start - 1)[known].max() < spread
    turns = np.exp(2j * np.pi * start[known])
    assert np.abs(np.angle(turns / turns.mean())).max() / (2 * np.pi) < spread


@pytest.mark.parametrize("channel", [*CHANNELS.values(), "left_heel_pressure", "left_switches"])
def test_any_signal_is_cut_once_per_stride(channel):
    cycles = gs.segment(walk()[channel], 100)
    assert_follows(cycles, walk())
    assert cycles.landmark == "template"
    assert not cycles.events_s
    assert cycles.template.stride_s == pytest.approx(1.1, abs=0.05)


def test_channels_in_different_units_outvote_a_dead_and_a_noisy_one():
    noise = np.random.default_rng(0).normal(0, 1e4, 3000)
    signal = np.column_stack([noise, walk()["left_hip"] * 1e-3, np.full(3000, 7.0), walk()["left_force"]])
    assert_follows(gs.segment(signal, 100), walk())


@pytest.mark.parametrize("stride_s", [0.7, 1.1, 1.4])
@pytest.mark.parametrize("columns", [slice(None), 2], ids=["three axes", "vertical"])
def test_a_stride_is_told_from_a_step_on_the_trunk(stride_s, columns):
    signal = walk(stride_s=stride_s)["trunk_accel"][:, columns]
    assert np.median(gs.segment(signal, 100).duration_s) == pytest.approx(stride_s, rel=0.05)


@pytest.mark.parametrize(("source", "sensor"), [mode for mode in MODES if mode[0] != "accel"])
@pytest.mark.parametrize("strides_s", [(0.62, 3.9), (3.9, 0.62, 0.62, 0.62)])
def test_the_whole_range_of_strides_is_followed_in_one_recording(source, sensor, strides_s):
    recording = walk(150, stride_s=strides_s, variability_pct=1)
    assert_follows(segment(signal_of(recording, source), 100, sensor), recording, missed=3, spread=0.1)


@every_mode
@pytest.mark.parametrize("rate", [20, 51.2, 2000])
def test_any_rate_works(source, sensor, rate):
    recording = walk(20, rate)
    assert_follows(segment(signal_of(recording, source), rate, sensor), recording)


@every_mode
@pytest.mark.parametrize("first_s", [5.0, 5.3, 5.6, 5.9])
def test_three_seconds_are_enough(source, sensor, first_s):
    signal = signal_of(walk(stride_s=1.3), source)[round(100 * first_s) :][:300]
    cycles = segment(signal, 100, sensor)
    assert len(cycles) in (1, 2)
    assert cycles.duration_s == pytest.approx(1.3, abs=0.12)


@every_mode
def test_no_cycle_lies_in_a_pause_and_the_strides_beside_it_are_kept(source, sensor):
    recording = walk(60, pauses_s=((20, 40),))
    cycles = segment(signal_of(recording, source), 100, sensor)
    assert not ((cycles.end_s > 20.5) & (cycles.start_s < 39.5)).any()
    assert cycles.bout.max() == 1
    assert len(cycles) >= len(truth(recording)) - (2 if source == "accel" or sensor is None else 0)


@pytest.mark.parametrize("sensor", [None, "force", "gyro", "hip"])
@pytest.mark.parametrize("loudness", [0.02, 3])
def test_walking_is_found_when_it_is_one_percent_of_a_recording(sensor, loudness):
    steps = signal_of(walk(), sensor or "gyro")
    signal = steps.mean() + np.random.default_rng(0).normal(0, loudness * steps.std(), 300_000)
    signal[170_000:173_000] = steps
    cycles = gs.segment(signal, 100, sensor=sensor)
    assert len(cycles) >= len(truth(walk())) - 3
    assert cycles.start_s[0] > 1698.5
    assert cycles.end_s[-1] < 1731.5


def noise(kind, seconds, columns):
    white = np.random.default_rng(seconds).normal(size=(100 * seconds, columns))
    time_s = np.arange(len(white))[:, None] / 100
    return {
        "white": white,
        "random walk": white.cumsum(axis=0),
        "sway": lfilter(*butter(2, 1, fs=100), white, axis=0),
        "tremor": np.sin(2 * np.pi * 5 * time_s) + 0.1 * white,
        "drift": time_s + 0 * white,
    }[kind]


@every_mode
@pytest.mark.parametrize("kind", ["white", "random walk", "sway", "tremor", "drift"])
@pytest.mark.parametrize("seconds", [20, 600])
def test_noise_gives_no_cycles(source, sensor, kind, seconds):
    signal = noise(kind, seconds, {"markers": 9, "accel": 3}.get(source, 1))
    with pytest.warns(gs.GaitWarning, match="^no gait cycles found"):
        assert len(segment(signal, 100, sensor)) == 0


@every_mode
def test_short_gaps_are_bridged_and_no_cycle_spans_a_long_one(source, sensor):
    signal = signal_of(walk(), source)
    whole = segment(signal, 100, sensor)
    signal[500:504], signal[1500:1550] = np.inf, np.nan
    cycles = segment(signal, 100, sensor)
    assert not ((cycles.start < 1550) & (cycles.end > 1500)).any()
    assert ((cycles.start <= 500) & (cycles.end > 500)).any()
    assert len(cycles) >= len(whole) - 3
    unbridged = segment(signal, 100, sensor, max_gap_s=0)
    assert not ((unbridged.start < 504) & (unbridged.end > 500)).any()


@every_mode
def test_a_long_recording_is_one_bout_and_the_same_on_any_number_of_threads(source, sensor):
    recording = walk(800, 50)
    results = []
    for threads in (1, 3):
        gs.set_num_threads(threads)
        results.append(segment(signal_of(recording, source), 50, sensor))
    gs.set_num_threads(None)
    assert results[0] == results[1]
    assert results[0].bout.max() == 0
    assert_follows(results[0], recording)


@every_mode
@pytest.mark.parametrize("factor", [2.0**-60, -1, 2.0**200])
def test_unit_and_sign_move_no_border(source, sensor, factor):
    signal = signal_of(walk(), source)
    plain, scaled = segment(signal, 100, sensor), segment(factor * signal, 100, sensor)
    np.testing.assert_array_equal(scaled.start_s, plain.start_s)
    if sensor in CHANNELS:
        assert (plain.polarity, scaled.polarity) == (1, np.sign(factor))


@every_mode
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_cycles(source, sensor, layout):
    signal = np.rint(100 * signal_of(walk(10), source))
    signal.flags.writeable = False
    given = layout(signal)
    if sensor == "markers":
        given = np.asanyarray(given)
    assert segment(given, 100, sensor) == segment(signal, 100, sensor)


@every_mode
@pytest.mark.parametrize(
    ("samples", "value", "reason"), [(3000, 1.5, "flat"), (3000, np.nan, "missing"), (3, 1.0, "too short")]
)
def test_no_walking_gives_one_warning_and_an_empty_result(source, sensor, samples, value, reason):
    signal = signal_of(walk(), source)
    with pytest.warns(gs.GaitWarning, match=reason) as caught:
        cycles = segment(np.full_like(signal[:samples], value), 100, sensor)
    assert len(caught) == 1
    assert (len(cycles), cycles.template, cycles.polarity, cycles.axis) == (0, None, None, None)
    pd.testing.assert_frame_equal(cycles.to_frame(), segment(signal, 100, sensor).to_frame()[:0])


def test_a_template_cuts_another_recording_at_the_same_phase():
    first, second = walk(), walk(seed=5, stride_s=1.3)
    learnt = gs.segment(first["left_gyro"], 100)
    template = pickle.loads(pickle.dumps(learnt.template))
    cycles = gs.segment(-0.0175 * second["left_gyro"], 100, template=template)
    assert (cycles.polarity, cycles.template) == (-1, template)
    assert_follows(cycles, second)
    shift = np.nanmedian(phase(cycles.start_s, second) % 1) - np.nanmedian(phase(learnt.start_s, first) % 1)
    assert abs(shift) < 0.03


@pytest.mark.parametrize("sensor", CHANNELS)
def test_a_sensor_takes_a_template_too(sensor):
    template = segment(signal_of(walk(), sensor), 100, sensor).template
    cycles = segment(signal_of(walk(seed=5), sensor), 100, sensor, template=template)
    assert cycles.template == template
    assert_follows(cycles, walk(seed=5))


@pytest.mark.parametrize("sensor", [None, "gyro"])
def test_the_odd_stride_has_the_lowest_score(sensor):
    signal = signal_of(walk(), "gyro")
    plain = gs.segment(signal, 100, sensor=sensor)
    stance = round(100 * truth(walk()).start_s[10]) + np.arange(20, 45)
    signal[stance] -= 250 * np.hanning(25)
    cycles = gs.segment(signal, 100, sensor=sensor)
    assert len(cycles) == len(plain)
    assert cycles[int(cycles.score.argmin())].start[0] < stance[12] < cycles.end[cycles.score.argmin()]
    assert len(cycles[cycles.score > plain.score.min() - 0.01]) == len(cycles) - 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"signal": []}, "signal is empty"),
        ({"signal": np.zeros((3, 500))}, "transposed"),
        ({"signal": np.zeros((500, 3)), "sensor": "force"}, r"shape \(n,\)"),
        ({"signal": np.zeros((500, 2)), "sensor": "gyro"}, r"\(n, 3\)"),
        ({"signal": np.zeros((500, 300))}, "at most 256"),
        ({"signal": [0, 1e308]}, "sample 1 is 1e308"),
        ({"rate": 0.01}, "at least 5 Hz"),
        ({"rate": "100"}, "rate"),
        ({"sensor": "imu"}, "'force', 'gyro'"),
        ({"polarity": 0}, "polarity must be one of"),
        ({"template": np.zeros(32)}, "template must be"),
        ({"max_gap_s": -1}, "max_gap_s"),
    ],
)
def test_a_wrong_call_names_its_fault(change, message):
    with pytest.raises(gs.InputError, match=message):
        gs.segment(**{"signal": np.zeros(500), "rate": 100} | change)


def test_a_template_for_other_channels_or_another_sensor_is_refused():
    template = gs.segment(walk()["left_gyro"], 100).template
    with pytest.raises(gs.InputError, match="1 channel"):
        gs.segment(walk()["trunk_accel"], 100, template=template)
    with pytest.raises(gs.InputError, match="sensor=None"):
        gs.segment(walk()["left_gyro"], 100, sensor="gyro", template=template)


@every_mode
@answers(0.1)
@settings(max_examples=150)
@given(data=st.data(), rate=odd_numbers(100), max_gap_s=odd_numbers(0.1))
def test_any_input_gives_valid_cycles_or_an_input_error(source, sensor, data, rate, max_gap_s):
    signal = data.draw(damaged(signal_of(walk(12), data.draw(st.sampled_from([source, source, *SENSORS])))))
    with or_refused() as gave:
        if sensor == "markers":
            signal = np.resize(signal, (len(signal), 9))
        cycles = segment(signal, rate, sensor, max_gap_s=max_gap_s)
        gave(cycles)
        borders = np.column_stack([cycles.start, cycles.end]).ravel()
        assert (np.diff([0, *borders, len(signal)]) >= 0).all()
        assert (cycles.start < cycles.end).all()
        assert ((cycles.score >= 0) & (cycles.score <= 1)).all()
        for at in cycles.events_s.values():
            assert not ((at < cycles.start_s) | (at > cycles.end_s)).any()
