import numpy as np
import pytest

import gaitseg as gs
from odd_inputs import despite_doubts
from reference import quasiperiodic as reference


@pytest.mark.parametrize("segmenter", [gs.segment_autocorrelation, gs.segment_spectrum])
@pytest.mark.parametrize("cycles", [8, 1000])
def test_a_tone_is_cut_at_its_period(segmenter, cycles):
    found = segmenter(7 + np.sin(2 * np.pi * np.arange(125 * cycles) / 125), 100)
    assert found.period_s == 1.25
    assert found.start.tolist() == list(range(0, 125 * cycles, 125))
    assert found.periodogram.set_index("period_s")["strength"][1.25] > 0.8


def test_the_spectrum_takes_a_stronger_harmonic_for_the_period():
    phase = 2 * np.pi * np.arange(1250) / 125
    signal = np.sin(phase) + 1.5 * np.sin(2 * phase)
    with pytest.warns(gs.GaitWarning, match="about 0.62 s, but the signal repeats every 1.25 s.*min_cycle_s"):
        assert gs.segment_spectrum(signal, 100).period_s == 0.625
    assert gs.segment_spectrum(signal, 100, min_cycle_s=0.8).period_s == 1.25
    assert gs.segment_autocorrelation(signal, 100).period_s == 1.25


@pytest.mark.parametrize("segmenter", [gs.segment_autocorrelation, gs.segment_spectrum])
def test_cuts_that_drift_through_the_stride_give_a_warning(segmenter):
    hip = gs.simulate.walk(60, stride_s=[1.0, 1.15], channels="left_hip")["left_hip"]
    with pytest.warns(gs.GaitWarning, match="equal cuts drift"):
        assert len(segmenter(hip, 100)) > 45


def test_a_stride_of_two_like_steps_gives_no_warning():
    phase = 2 * np.pi * np.arange(2200) / 110
    assert gs.segment_autocorrelation(np.sin(2 * phase) + 0.15 * np.sin(phase), 100).period_s == 1.1


def assert_equals_reference(signal, rate):
    found = gs.segment_autocorrelation(signal, rate)
    assert found.period_s == reference.autocorrelation_period(signal, rate) / rate
    lags = np.rint(found.periodogram["period_s"] * rate).astype(int)
    expected = reference.circular_autocorrelation(signal, lags)
    np.testing.assert_allclose(found.periodogram["strength"], expected, atol=1e-12)
    assert gs.segment_spectrum(signal, rate).period_s == reference.spectrum_period(signal, rate) / rate


@despite_doubts
def test_equal_the_reference_on_simulated_walks():
    walk = gs.simulate.walk(61.07, stride_s=[1.0, 1.3])
    for channel in ("left_gyro", "left_force", "left_hip"):
        assert_equals_reference(walk[channel], walk.rate)


@despite_doubts
def test_equal_the_reference_on_real_walks(corpus):
    for walk in corpus("shank-from-markers").values():
        assert_equals_reference(walk["signal"], walk["rate"])
