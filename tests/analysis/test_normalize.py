import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from odd_inputs import LAYOUTS, answers, odd_arrays, odd_numbers, or_refused

CYCLES = gs.Cycles.from_events([0.105, 1.2371, 2.29, 3.5], 100)
SIGNAL = np.random.default_rng(0).integers(-99, 99, size=(400, 2)).astype(float)


def test_curves_run_between_the_exact_borders():
    curves = gs.normalize(SIGNAL, CYCLES)
    assert curves.shape == (3, 101, 2)
    times = np.linspace(CYCLES.start_s, CYCLES.end_s, 101, axis=1)
    np.testing.assert_allclose(curves[..., 1], np.interp(times * 100, range(400), SIGNAL[:, 1]), atol=1e-9)
    np.testing.assert_array_equal(gs.normalize(SIGNAL[:, 1], CYCLES), curves[..., 1])


def test_a_cycle_that_ends_with_the_signal_holds_the_last_sample():
    curves = gs.normalize(np.arange(10), gs.Cycles.from_events([0.05, 0.45, 1], 10), points=3)
    assert curves.tolist() == [[0.5, 2.5, 4.5], [4.5, 7.25, 9]]


def test_short_gaps_are_bridged_and_long_ones_are_nan():
    ramp = np.arange(400.0)
    ramp[20:30], ramp[130:141], ramp[:7] = np.nan, np.inf, np.nan
    curves = gs.normalize(ramp, gs.Cycles.from_events([0.07, 1.07, 2.07], 100))
    expected = np.array([np.arange(7.0, 108), np.arange(107, 208)])
    np.testing.assert_allclose(curves, np.where((expected >= 130) & (expected < 141), np.nan, expected))


def test_flat_missing_and_empty_inputs():
    assert (gs.normalize(np.full(400, 0.3), CYCLES) == 0.3).all()
    assert np.isnan(gs.normalize(np.full(400, np.nan), CYCLES)).all()
    assert gs.normalize([1, 2, 3], CYCLES[:0], points=5).shape == (0, 5)
    assert gs.normalize(SIGNAL, CYCLES[:0]).shape == (0, 101, 2)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_curves(layout):
    np.testing.assert_array_equal(gs.normalize(layout(SIGNAL), CYCLES), gs.normalize(SIGNAL, CYCLES))


@pytest.mark.parametrize(
    ("signal", "cycles", "points", "message"),
    [
        ([], CYCLES, 101, "empty"),
        (SIGNAL.T, CYCLES, 101, "transposed"),
        ([1, 2, 3], CYCLES, 101, "only 3 samples"),
        (SIGNAL, [0, 100], 101, "must be Cycles"),
        (SIGNAL, CYCLES, 1, "points"),
        (np.zeros(9000), gs.Cycles.from_events(np.arange(9000), 1), 100_000, "GiB"),
    ],
)
def test_wrong_calls_name_their_cause(signal, cycles, points, message):
    with pytest.raises(gs.InputError, match=message):
        gs.normalize(signal, cycles, points=points)


@answers(0.15)
@given(odd_arrays(2), st.integers(-1, 300), odd_numbers(0.1))
def test_any_input_gives_curves_or_an_input_error(signal, points, max_gap_s):
    with or_refused():
        curves = gs.normalize(signal, CYCLES, points=points, max_gap_s=max_gap_s)
        assert curves.shape == (3, points, 2)
        assert not np.isinf(curves).any()


@pytest.mark.parametrize("rate", [25, 102.4, 1000])
def test_a_signal_at_another_rate_is_cut_at_it_and_never_wrongly_in_silence(rate):
    cycles = gs.segment(gs.simulate.walk(30)["left_force"], 100, sensor="force")
    clock_s = np.arange(round(30 * rate)) / rate
    found_s = gs.normalize(clock_s, cycles, rate=rate)
    np.testing.assert_allclose(found_s, np.linspace(cycles.start_s, cycles.end_s, 101).T)
    with (
        pytest.warns(gs.GaitWarning, match=f"its rate is {rate} Hz")
        if rate > 100
        else pytest.raises(gs.InputError, match="rate=")
    ):
        gs.normalize(clock_s, cycles)


def test_cycles_from_events_do_not_know_their_recordings_length():
    assert gs.normalize(np.arange(9000.0), gs.Cycles.from_events([1, 2], 100))[0, -1] == 200
