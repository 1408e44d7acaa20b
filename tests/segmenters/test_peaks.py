import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from odd_inputs import despite_doubts
from reference import peaks as reference


def dips(at, samples):
    """Narrow troughs of equal depth at the given samples."""
    return np.min([np.minimum(np.abs(np.arange(samples) - one), 15) for one in at], axis=0)


def period(channel, rate):
    """In samples, by the test for rhythm, which the reference does not repeat."""
    options = {
        "minima": True,
        "maxima": True,
        "threshold": None,
        "tolerance": 0.1,
        "repair": True,
        "max_fill": 4,
    }
    return gs._core.segment_peaks(channel[:, None].copy(), rate, (0.4, 4, 0.1, True), **options)["period"]


def assert_equals_reference(signal, rate, **options):
    periods = [period(channel, rate) for channel in signal.reshape(len(signal), -1).T]
    expected = reference.segment_peaks(signal, rate, periods, **options)
    found = gs.segment_peaks(signal, rate, **options)
    assert (found.channel, found.landmark, found.threshold) == (
        expected.channel,
        expected.landmark,
        expected.threshold,
    )
    assert found.peaks.tolist() == expected.peaks
    assert found.states.tolist() == expected.states
    assert list(zip(found.start, found.end, found.interpolated, strict=True)) == expected.cycles


def test_peakdet_by_hand():
    maxima, minima = gs.peakdet([1, 3, 3, 2, 3, 0, 0, 1, 4, 2, 2.5], 1)
    assert (maxima.tolist(), minima.tolist()) == ([1, 8], [5])
    assert maxima.dtype == minima.dtype == np.int64


def test_peakdet_passes_over_missing_samples():
    found = gs.peakdet([np.nan, 0, np.inf, 5, -np.inf, 0, np.nan, 5], 1)
    assert (found.maxima.tolist(), found.minima.tolist()) == ([3], [5])
    assert gs.peakdet([np.nan] * 3, 1) == gs.peakdet([2, 2, 2], 0)


@given(st.lists(st.floats(), min_size=1, max_size=40), st.floats(0, 1e308))
def test_peakdet_equals_the_reference(values, delta):
    maxima, minima, _ = reference.peakdet(np.where(np.isfinite(values), values, np.nan), delta)
    assert [found.tolist() for found in gs.peakdet(values, delta)] == [maxima, minima]


def test_a_false_peak_is_dropped_and_a_missing_one_filled_in():
    at = [50, 254, 354, 394, 452, 550]  # a mean distance of 100
    found = gs.segment_peaks(dips(at, 600), 100, extrema="min")
    assert found.peaks.tolist() == at
    assert found.states.tolist() == [2, 1, 1, 0, 1, 1]
    assert found.start.tolist() == [50, 152, 254, 354, 452]
    assert found.interpolated.tolist() == [True, True, False, False, False]
    assert (found.threshold, found.variance) == (0.2, pytest.approx(16 / 5))
    assert found[:2].variance == 0
    row = found.sweep.iloc[0]
    assert (row["n_cycles"], row["mean_s"], row["variance"]) == (5, 1, pytest.approx(np.var(np.diff(at))))

    raw = gs.segment_peaks(dips(at, 600), 100, extrema="min", repair=False)
    assert (raw.start.tolist(), raw.end.tolist()) == (at[:-1], at[1:])


def test_peaks_come_back_unrepaired_if_no_cycle_is_near_the_mean():
    at = np.cumsum([50, *[60, 140] * 5])
    with pytest.warns(gs.GaitWarning, match="not repaired"):
        found = gs.segment_peaks(dips(at, 1100), 100, extrema="min")
    assert found.start.tolist() == at[:-1].tolist()


@pytest.mark.parametrize(("max_fill", "filled", "bouts"), [(4, 0, 2), (6, 5, 1)])
def test_a_pause_is_filled_only_up_to_max_fill(max_fill, filled, bouts):
    at = [*range(50, 1000, 100), *range(1450, 2400, 100)]
    found = gs.segment_peaks(dips(at, 2400), 100, extrema="min", max_fill=max_fill)
    assert (len(found), found.interpolated.sum(), len(set(found.bout))) == (18 + filled, filled, bouts)


def test_the_most_regular_channel_wins_over_dead_and_noisy_ones():
    regular = dips(range(50, 2000, 100), 2000)
    uneven = dips(np.arange(50, 2000, 100) + np.resize([0, 6, -3], 20), 2000)
    noise = np.random.default_rng(0).normal(size=2000)
    found = gs.segment_peaks(np.column_stack([np.full(2000, np.nan), noise, uneven, regular]), 100)
    assert (found.channel, found.variance) == (3, 0)
    assert found.sweep.groupby("channel").size().to_dict() == {2: 122, 3: 122}


@pytest.mark.parametrize("options", [{}, {"extrema": "max", "tolerance": 0.25}, {"threshold": 0.155}])
@despite_doubts
def test_equals_the_reference_on_simulated_walks(options):
    channels = ["left_force", "left_gyro", "left_hip"]
    walk = gs.simulate.walk(40, 50, variability_pct=7, noise=4, pauses_s=[(15, 22)], channels=channels)
    for signal in (walk["left_force"], np.rint(walk["left_hip"]), walk[channels]):
        assert_equals_reference(signal, 50, **options)


@despite_doubts
def test_equals_the_reference_on_real_walks(corpus):
    for walk in list(corpus("shank-from-markers").values())[::2]:
        assert_equals_reference(walk["signal"], walk["rate"])
    for name in ("hunt1", "hunt13", "park5"):
        assert_equals_reference(corpus("force-patient")[name]["signal"][10_000:70_000:4], 75)


@despite_doubts
def test_finds_steps_or_strides_on_the_waist_after_a_stroke(corpus_dir):
    paths = sorted((corpus_dir.parent / "wearables" / "back-stroke").glob("*.npz"))
    assert len(paths) == 6
    for path in paths:
        with np.load(path) as walk:
            waist, rate, strikes = (
                gs.preprocess.magnitude(walk["accel"]),
                float(walk["rate"]),
                walk["contacts"],
            )
        found = gs.segment_peaks(waist, rate)
        per_stride = np.median(np.diff(strikes)) / np.median(found.duration_s)
        assert min(abs(per_stride - 1), abs(per_stride / 2 - 1)) < 0.03, path.stem
        assert found.duration_s.sum() > 0.7 * (strikes[-1] - strikes[0]), path.stem
        assert found.interpolated.mean() < 0.5, path.stem
        assert_equals_reference(waist, rate)


def test_strides_win_over_a_steadier_ripple_between_them():
    deep = np.arange(50, 3000, 120) + np.resize([0, 5, -4, 2], 25)
    signal = np.minimum(dips(deep, 3000), 9 + 0.4 * dips(deep + 58, 3000))
    found = gs.segment_peaks(signal, 100, extrema="min")
    assert found.sweep.query("eligible").nsmallest(1, "variance")["mean_s"].item() < 0.7
    assert found.start.tolist() == deep[:-1].tolist()
    with pytest.warns(gs.GaitWarning, match="steps or parts of strides"):
        gs.segment_peaks(signal, 100, extrema="min", threshold=0.2, repair=False)


def test_a_result_that_is_mostly_filled_in_gives_a_warning():
    at = np.arange(50, 3000, 100)
    # Two troughs in five are too shallow for any threshold.
    signal = np.minimum(dips(at[at % 500 < 300], 3000), 13 + dips(at, 3000) / 7.5)
    with pytest.warns(gs.GaitWarning, match=r"5\d% of the cycles were filled in"):
        assert len(gs.segment_peaks(signal, 100, extrema="min")) == 27


def test_a_result_that_leaves_out_the_strides_of_another_pace_gives_a_warning():
    at = np.cumsum([50, *[100] * 40, *[137] * 25])
    with pytest.warns(gs.GaitWarning, match=r"cover only 5\d% .* different speeds apart"):
        found = gs.segment_peaks(dips(at, at[-1] + 50), 100, extrema="min", tolerance=0.05, max_fill=2)
    assert found.end.tolist() == at[1:41].tolist()


@pytest.mark.usefixtures("data_dir")
def test_repair_lowers_the_variance_on_gaitpdb():
    walks = map(gs.datasets.load_gaitpdb, gs.datasets.records("gaitpdb", local=True))
    feet = [walk[side] for walk in walks for side in ("left_total", "right_total")]
    repaired = [gs.segment_peaks(foot, 100).variance for foot in feet]
    plain = [gs.segment_peaks(foot, 100, threshold=0.5, repair=False).variance for foot in feet]
    assert np.median(repaired) < np.median(plain)


@pytest.mark.usefixtures("data_dir")
@despite_doubts
def test_both_feet_of_every_gaitndd_record_give_cycles():
    for name in gs.datasets.records("gaitndd", local=True):
        walk = gs.datasets.load_gaitndd(name)
        for side in ("left", "right"):
            found = gs.segment_peaks(walk[side], walk.rate)
            assert len(found) > 50, (name, side)
            if (name, side) == ("als5", "right"):  # the sensor dies
                assert found.end_s[-1] < 175


@pytest.mark.parametrize(
    "option", [{"extrema": "both"}, {"threshold": 50}, {"tolerance": 0}, {"repair": "no"}, {"max_fill": 0}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(gs.InputError, match=next(iter(option))):
        gs.segment_peaks(np.zeros(100), 100, **option)
