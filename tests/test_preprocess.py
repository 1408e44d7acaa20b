import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt

import gaitseg as gs
from gaitseg.preprocess import lowpass, magnitude, resample, trim_standing
from odd_inputs import LAYOUTS, answers, odd_arrays, odd_numbers, or_refused

NOISE = np.random.default_rng(0).normal(size=(3000, 3))


def stand_walk_stand(before_s=5, after_s=8):
    gyro = gs.simulate.walk(10, 100, channels=["left_gyro"])["left_gyro"]
    signal = np.concatenate([np.zeros(before_s * 100), gyro, np.zeros(after_s * 100)])
    return signal + 2 * np.random.default_rng(1).normal(size=len(signal))


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 8, 16])
@pytest.mark.parametrize(("cutoff_hz", "rate"), [(6, 100), (45, 100), (3, 2000)])
def test_lowpass_equals_scipy(order, cutoff_hz, rate):
    signal = NOISE.cumsum(axis=0) + 1000
    expected = sosfiltfilt(butter(order, cutoff_hz, fs=rate, output="sos"), signal, axis=0)
    np.testing.assert_allclose(
        lowpass(signal, rate, cutoff_hz=cutoff_hz, order=order), expected, atol=1e-6, rtol=0
    )


def test_lowpass_bridges_short_gaps_and_keeps_long_ones_in_their_own_channel():
    signal = NOISE[:, :2].copy()
    signal[100:110, 0], signal[500:511, 0], signal[0, 0] = np.nan, np.inf, np.nan
    smooth = lowpass(signal, 100, cutoff_hz=6)
    assert np.flatnonzero(np.isnan(smooth).any(axis=1)).tolist() == [0, *range(500, 511)]
    first = signal[1:500, 0]
    known = np.flatnonzero(np.isfinite(first))
    sos = butter(4, 6, fs=100, output="sos")
    np.testing.assert_allclose(smooth[1:500, 0], sosfiltfilt(sos, np.interp(range(499), known, first[known])))
    np.testing.assert_allclose(smooth[511:, 0], sosfiltfilt(sos, signal[511:, 0]))
    np.testing.assert_allclose(smooth[:, 1], sosfiltfilt(sos, signal[:, 1]))


def test_lowpass_takes_flat_missing_and_short_signals():
    assert (lowpass(np.full(50, 0.3), 100, cutoff_hz=6) == 0.3).all()
    assert np.isnan(lowpass(np.full(50, np.nan), 100, cutoff_hz=6)).all()
    assert lowpass([7], 100, cutoff_hz=6).tolist() == [7]
    expected = sosfiltfilt(butter(4, 6, fs=100, output="sos"), [1, 5, 2], padlen=2)
    np.testing.assert_allclose(lowpass([1, 5, 2], 100, cutoff_hz=6), expected)


def test_resample_equals_linear_interpolation():
    time_s = 12 + np.cumsum(np.random.default_rng(0).uniform(0.002, 0.008, len(NOISE)))
    even = resample(NOISE, time_s, 200)
    grid = np.arange(time_s[0], time_s[-1], 1 / 200)
    np.testing.assert_allclose(even[:, 2], np.interp(grid, time_s, NOISE[:, 2]), atol=1e-7)


@pytest.mark.parametrize("origin_s", [0, 0.1, 1.7e9 + 0.123])
def test_resample_leaves_an_even_signal_as_it_is(origin_s):
    for n in (1, 3, 30, 58, 1000):
        np.testing.assert_array_equal(resample(NOISE[:n], origin_s + np.arange(n) / 100, 100), NOISE[:n])


@pytest.mark.parametrize(("lost", "missing"), [(10, 0), (11, 11)])
def test_resample_bridges_dropped_packets_up_to_max_gap(lost, missing):
    kept = np.delete(np.arange(100), np.s_[40 : 40 + lost])
    even = resample(kept, kept / 100, 100)
    assert np.isnan(even).sum() == missing
    np.testing.assert_allclose(even[np.isfinite(even)], np.flatnonzero(np.isfinite(even)))


def test_resample_by_hand():
    assert resample([0, 2, 4], [0, 1, 2], 2).tolist() == [0, 1, 2, 3, 4]
    assert resample([0, 9, 1, 3], [0, np.nan, 1, 1], 2).tolist() == [0, 1, 2]
    assert np.isnan(resample([np.nan] * 3, [0, 1, 2], 1)).all()


@pytest.mark.parametrize("scale", [1, 2**-20])
def test_trim_standing_keeps_the_walk_and_ignores_a_knock(scale):
    signal = stand_walk_stand()
    signal[100:103] = 5000
    kept = trim_standing((signal + 40) * scale, 100)
    assert 440 <= kept.start <= 500
    assert 1500 <= kept.end <= 1560
    assert kept.start_s == kept.start / 100
    np.testing.assert_array_equal(kept.signal, (signal[kept.start : kept.end] + 40) * scale)


def test_trim_standing_keeps_pauses_gaps_and_walking_at_the_ends():
    signal = np.tile(stand_walk_stand(0, 6), 2)[:-600]
    signal[300:500] = np.nan
    kept = trim_standing(np.column_stack([signal, signal * 0]), 100)
    assert (kept.start, kept.end, kept.signal.shape) == (0, 2600, (2600, 2))


def test_trim_standing_finds_a_short_walk_in_a_long_wait():
    kept = trim_standing(stand_walk_stand(600, 600), 100)
    assert (kept.start, kept.end) == pytest.approx((60_000, 61_000), abs=60)


@pytest.mark.parametrize("signal", [np.ones(900), NOISE, np.full(900, np.nan), [1, 2, 3]])
def test_trim_standing_warns_when_nothing_moves(signal):
    with pytest.warns(gs.GaitWarning, match="no walking") as caught:
        assert len(trim_standing(signal, 100).signal) == 0
    assert len(caught) == 1


def test_magnitude_by_hand():
    np.testing.assert_array_equal(magnitude([[2, 3, -6], [0, 0, 0], [1, np.inf, 1]]), [7, 0, np.nan])
    assert magnitude([-2, 3]).tolist() == [2, 3]


CALLS = {
    "lowpass": lambda signal: lowpass(signal, 100, cutoff_hz=6),
    "magnitude": magnitude,
    "resample": lambda signal: resample(signal, np.arange(len(signal)) / 90, 100),
    "trim_standing": lambda signal: trim_standing(signal, 100).signal,
}


@pytest.mark.parametrize("name", CALLS)
def test_input_conventions(name):
    signal = np.rint(stand_walk_stand()[:, None] * [1, 2, 3])
    for layout in LAYOUTS:
        np.testing.assert_array_equal(CALLS[name](layout(signal)), CALLS[name](signal))
    for wrong, message in [([], "empty"), (signal.T, "transposed"), (signal * 1e300, "too large")]:
        with pytest.raises(gs.InputError, match=message):
            CALLS[name](wrong)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lowpass(NOISE, 100, cutoff_hz=50), "below half the rate, 50"),
        (lambda: lowpass(NOISE, 100, cutoff_hz=1e-9), "at least 0.001"),
        (lambda: lowpass(NOISE, 100, cutoff_hz=6, order=10**6), "order"),
        (lambda: resample([1, 2, 3], [0, 2, 1], 10), "1.0 follows 2.0"),
        (lambda: resample([1, 2, 3], [0, 1], 10), "same number"),
        (lambda: resample([1, 2], [np.nan] * 2, 10), "no finite value"),
        (lambda: resample(NOISE, np.arange(3000) * 10, 100), "in seconds"),
        (lambda: trim_standing(NOISE, 100, threshold=1), "threshold"),
    ],
)
def test_wrong_calls_name_their_cause(call, message):
    with pytest.raises(gs.InputError, match=message):
        call()


@answers(0.4)
@given(odd_arrays(2), odd_numbers(100), odd_numbers(0.2), odd_numbers(0.1), st.booleans())
def test_any_input_gives_a_result_or_an_input_error(signal, rate, option, max_gap_s, even):
    time_s = np.arange(len(signal)) / 100 if even else np.sort(signal[:, 0])
    with or_refused():
        smooth = lowpass(signal, rate, cutoff_hz=option, max_gap_s=max_gap_s)
        assert np.isfinite(smooth[np.isfinite(signal)]).all()
    with or_refused():
        assert not np.isinf(resample(signal, time_s, rate, max_gap_s=max_gap_s)).any()
    with or_refused():
        kept = trim_standing(signal, rate, threshold=option)
        assert 0 <= kept.start <= kept.end <= len(signal)
    with or_refused():
        assert (np.isfinite(magnitude(signal)) == np.isfinite(signal).all(axis=1)).all()


def test_a_very_long_clock_keeps_its_usual_interval():
    time_s = np.delete(np.arange(1_200_000.0), [700_000, 700_001])
    even = gs.preprocess.resample(time_s, time_s, 1)
    assert np.flatnonzero(np.isnan(even)).tolist() == [700_000, 700_001]
