import numpy as np
import pytest
from scipy.stats import ks_2samp

import gaitseg as gs
from accuracy import at_any_phase
from odd_inputs import despite_doubts
from reference import quasiperiodic as reference


def strides(lengths):
    """One lopsided shape, stretched to each of the lengths."""
    phase = 2 * np.pi * np.concatenate([np.arange(length) / length for length in lengths])
    return np.sin(phase) + 0.5 * np.sin(2 * phase + 0.3)


def assert_equals_reference(signal, rate, **options):
    found = gs.segment_quasiperiodic(signal, rate, **options)
    base = np.rint(np.multiply(found.base_s, rate)).astype(int)
    borders, distances, p_values = reference.segment_quasiperiodic(signal, rate, *base, **options)
    assert (found.start.tolist(), found.end.tolist()) == (borders[:-1].tolist(), borders[1:].tolist())
    np.testing.assert_allclose(found.distance, distances, rtol=1e-12)
    np.testing.assert_allclose(found.p_value, p_values, rtol=1e-10)
    assert gs.segment_quasiperiodic(signal, rate, base_s=found.base_s, **options) == found
    return found


def test_the_reference_statistic_is_scipys():
    rng = np.random.default_rng(0)
    for size in (2, 17, 80):
        a, b = rng.integers(9, size=40), rng.integers(12, size=size)
        assert reference.ks_statistic(a, b) == pytest.approx(ks_2samp(a, b).statistic, abs=1e-15)


def test_follows_a_changing_period_both_ways_from_the_base():
    lengths = [130, 110, 100, 125, 160, 200, 170, 190]
    found = gs.segment_quasiperiodic(strides(lengths), 100, base_s=(3.4, 4.65))
    np.testing.assert_allclose(found.end, np.cumsum(lengths), atol=2)
    assert (found.distance[3], found.p_value[3]) == (0, 1)
    assert found[3:].to_frame()["distance"].tolist() == found.distance[3:].tolist()


def test_finds_the_period_of_an_exactly_periodic_signal():
    found = gs.segment_quasiperiodic(np.tile(strides([113]), 12), 100)
    assert set(found.end - found.start) == {113}
    assert not found.distance.any()


@pytest.mark.parametrize("options", [{}, {"hausdorff": "amplitude"}, {"lock_phase": True}])
def test_equals_the_reference_on_simulated_walks(options):
    walk = gs.simulate.walk(15, 50, stride_s=[1.0, 1.5], variability_pct=5)
    for signal in (walk["left_gyro"], np.rint(walk["left_force"] / 20)):
        assert_equals_reference(signal, 50, **options)


@pytest.mark.parametrize("options", [{}, {"hausdorff": "amplitude"}, {"lock_phase": True}])
def test_equals_the_reference_on_real_walks(corpus, options):
    for walk in list(corpus("shank-from-markers").values())[::2]:
        assert_equals_reference(walk["signal"][:1800:2], walk["rate"] / 2, **options)


@despite_doubts
def test_the_period_does_not_run_off_to_several_strides(corpus):
    walk = corpus("force-control")["control3"]
    found = gs.segment_quasiperiodic(walk["signal"], walk["rate"])
    assert found.duration_s.mean() == pytest.approx(np.median(np.diff(walk["contacts"])), rel=0.05)


@despite_doubts
@pytest.mark.parametrize("lock_phase", [False, True])
def test_one_stride_is_found_again_after_a_stretch_that_is_none(lock_phase):
    walking = strides([100] * 12)
    signal = np.r_[walking, 1.5 * np.sin(np.arange(930) / 40), walking]
    found = gs.segment_quasiperiodic(signal, 100, base_s=(1, 2), lock_phase=lock_phase)
    np.testing.assert_allclose(found.duration_s[-8:], 1, atol=0.03)
    assert not lock_phase or (found.start[-8:] % 100 == 30).all()


def test_wandering_borders_give_a_warning_whose_remedy_works(corpus):
    walk = corpus("force-patient")["hunt19"]
    force, in_swing = walk["signal"][::3], walk["contacts"][50:52] - 0.2
    with pytest.warns(gs.GaitWarning, match="lock_phase=True"):
        assert at_any_phase(gs.segment_quasiperiodic(force, 100, base_s=in_swing), walk).f1 < 0.7
    locked = gs.segment_quasiperiodic(force, 100, base_s=in_swing, lock_phase=True)
    assert at_any_phase(locked, walk).f1 > 0.9


def test_a_base_of_two_strides_gives_a_warning():
    with pytest.warns(gs.GaitWarning, match="base cycle may not be one stride"):
        gs.segment_quasiperiodic(strides([100] * 12), 100, base_s=(2, 4))


def test_takes_the_best_window_where_none_passes():
    signal = np.r_[strides([50] * 8), strides([50] * 3) + 1.5]
    assert assert_equals_reference(signal, 50).p_value.min() < 0.05


def test_keeps_its_phase_across_a_pause_and_invents_no_cycle_in_it():
    walking = np.tile(strides([100]), 10)
    found = gs.segment_quasiperiodic(np.r_[walking, np.zeros(1237), walking], 100, base_s=(2, 3))
    assert found.start[found.bout == 0].tolist() == list(range(0, 1000, 100))
    np.testing.assert_allclose(found.start[found.bout == 1], range(2237, 3237, 100), atol=3)


@pytest.mark.parametrize(
    ("base_s", "cause"),
    [
        (1.0, r"\(start, end\)"),
        ((2, 1), r"\(start, end\)"),
        ((100, 200), "in seconds"),
        ((np.nan, 1e308), "in seconds"),
        ((0, 0.1), "min_cycle_s"),
        ((0, 6), "max_cycle_s"),
        ((9.5, 10.5), "gap"),
        ((11, 12), "flat"),
    ],
)
def test_a_base_that_is_no_cycle_is_refused(base_s, cause):
    signal = np.r_[strides([100] * 10), np.full(100, np.nan), np.zeros(200)]
    with pytest.raises(gs.InputError, match=f"base_s.*{cause}"):
        gs.segment_quasiperiodic(signal, 100, base_s=base_s)


def test_cycles_too_long_to_search_are_refused():
    with pytest.raises(gs.InputError, match="resample"):
        gs.segment_quasiperiodic(strides([50_000] * 3), 50_000)
