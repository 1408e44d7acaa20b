import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import gaitseg as gs
from accuracy import at_any_phase
from fit_hip_reference import fit
from gaitseg.segmenters._hip import _REFERENCE_TERMS
from odd_inputs import LAYOUTS, answers, damaged, despite_doubts, odd_numbers, or_refused
from reference import hip as reference

# One stride of 1 s from heel strike: down to -10 at 56%, up to 34 at 89%.
CURVE = np.interp(np.arange(101), [0, 10, 56, 89, 100], [30, 27, -10, 34, 30])
HIP = np.tile(CURVE[:-1], 12)
OPPOSITE = np.roll(HIP, 50)
NOISE = np.random.default_rng(0).normal(size=(2, 30_000))


def assert_equals_reference(hip, opposite, rate):
    cycles = gs.segment_hip(hip, opposite, rate)
    expected = reference.segment_hip(hip, opposite, rate, cycles.reference_deg)
    np.testing.assert_array_equal([cycles.start, cycles.end], np.rint([expected["start"], expected["end"]]))
    for name in reference.PHASES:
        np.testing.assert_allclose(cycles.events_s[name] * rate, expected[name], atol=1e-8, rtol=0)
    np.testing.assert_allclose(cycles.deviation_deg, expected["deviation_deg"], atol=1e-8)
    np.testing.assert_array_equal(cycles.abnormal, expected["abnormal"])
    return cycles


def test_sub_phases_by_hand():
    cycles = gs.segment_hip(HIP, OPPOSITE, 100, reference=CURVE)
    down, up = 10 + 46 * 27 / 37, 56 + 33 * 10 / 44
    starts = {"LR": 102.6, "MSt": 106, "TSt": down, "PSw": 56, "ISw": up, "MSw": (up + 89) / 2, "TSw": 89}
    for name, pct in (starts | {"heel_strike": 102.6, "toe_off": up}).items():
        np.testing.assert_allclose(cycles.events_s[name], np.arange(11) + pct / 100)
    assert dict(cycles.reference_starts_pct) == pytest.approx(
        {name: pct % 100 for name, pct in starts.items()}
    )
    np.testing.assert_array_equal(cycles.start_s, cycles.events_s["TSt"])
    np.testing.assert_allclose(cycles.deviation_deg, 0, atol=1e-9)
    assert cycles.landmark == "terminal_stance"


def test_the_tables_of_sub_phases_by_hand():
    hip = HIP.copy()
    hip[310:340] += 12 * np.hanning(30) * (np.arange(30) < 20)
    cycles = gs.segment_hip(hip, OPPOSITE, 100, reference=CURVE)
    phases, summary = cycles.phases, cycles.phase_summary
    assert phases["phase"][:7].tolist() == list(reference.IN_TIME_ORDER)
    np.testing.assert_allclose(phases.groupby("cycle")["duration_pct"].sum(), 100)
    assert summary.index.tolist() == list(reference.PHASES)
    np.testing.assert_allclose(summary.loc["PSw"], [0.075, 0, 7.5, 0, 0, 0], atol=1e-9)
    np.testing.assert_allclose(summary["mean_deviation_deg"], cycles.deviation_deg.mean(axis=0))
    np.testing.assert_allclose(
        summary["sd_deviation_deg"], cycles.deviation_deg.std(axis=0, ddof=1), atol=1e-12
    )
    assert cycles[:0].phase_summary.isna().to_numpy().sum() == 7 * 6


def test_a_walk_that_the_default_reference_flags_gives_its_offset_and_range():
    default = gs.segment_hip(HIP, OPPOSITE, 100).reference_deg
    mean = default[:-1].mean()
    hip = np.tile(mean + 8 + 0.5 * (default[:-1] - mean), 12)
    with pytest.warns(gs.GaitWarning, match=r"11 of 11 .* \+8.0 degrees.* 0.50 times.*align"):
        gs.segment_hip(hip, np.roll(hip, 50), 100)
    assert gs.segment_hip(hip, np.roll(hip, 50), 100, reference=default).abnormal.all()


def test_a_deviation_shows_in_its_own_sub_phase():
    hip = HIP.copy()
    hip[310:340] += 12 * np.hanning(30)
    cycles = gs.segment_hip(hip, OPPOSITE, 100, reference=CURVE)
    assert np.argwhere(cycles.deviation_deg > 1e-9).tolist() == [[2, reference.PHASES.index("MSt")]]
    assert np.flatnonzero(cycles.abnormal).tolist() == [2]
    assert not gs.segment_hip(hip, OPPOSITE, 100, reference=CURVE, tolerance_deg=12).abnormal.any()


def test_deviation_is_the_rms_of_the_unshifted_angle():
    cycles = gs.segment_hip(HIP + 23, OPPOSITE, 100, reference=CURVE + 20)
    np.testing.assert_allclose(cycles.deviation_deg, 3)
    np.testing.assert_allclose(cycles.shift_deg, -18)


@despite_doubts
def test_only_the_stride_that_stays_above_zero_is_shifted():
    hip = HIP + 7
    hip[410:489] = np.interp(np.arange(10, 89), [10, 56, 89], [34, 4, 41])
    np.testing.assert_allclose(gs.segment_hip(hip, OPPOSITE, 100).shift_deg, [0] * 4 + [-9] + [0] * 6)


@despite_doubts
def test_minima_that_hover_about_zero_give_even_strides():
    hip = HIP + 10 + 0.3 * np.cos(np.pi * (np.arange(len(HIP)) - 56) / 100)
    np.testing.assert_allclose(gs.segment_hip(hip, OPPOSITE, 100).duration_s, np.ones(11), atol=0.01)


@despite_doubts
def test_a_ripple_at_the_end_is_not_taken_for_a_minimum():
    hip = np.r_[HIP[:1135], HIP[1134] + [1, 2]] + 20
    assert len(gs.segment_hip(hip, OPPOSITE[:1137], 100)) == 10


def test_noise_around_zero_gives_no_extra_cycle():
    cycles = gs.segment_hip(HIP + 2 * NOISE[0, :1200], OPPOSITE + 2 * NOISE[1, :1200], 100)
    np.testing.assert_allclose(cycles.duration_s, np.ones(11), atol=0.08)


@pytest.mark.filterwarnings("ignore:the default reference")
def test_noise_that_cuts_strides_in_pieces_gives_a_warning_whose_remedy_works(corpus):
    walk = corpus("hip")["vanderzee_p10_trial3-L"]
    noisy = [
        walk[name] + 5 * noise[: len(walk[name])]
        for name, noise in zip(("signal", "opposite"), NOISE, strict=True)
    ]
    with pytest.warns(gs.GaitWarning, match="smooth both hips"):
        assert at_any_phase(gs.segment_hip(*noisy, walk["rate"]), walk).precision < 0.5
    smooth = [gs.preprocess.lowpass(angle, walk["rate"], cutoff_hz=4) for angle in noisy]
    assert at_any_phase(gs.segment_hip(*smooth, walk["rate"]), walk).f1 > 0.8


@pytest.mark.parametrize("offset", [-50, -15, 0, 9, 40])
def test_aligning_takes_out_an_offset(offset):
    cycles = gs.segment_hip(HIP + offset, OPPOSITE, 100, reference=CURVE, align="mean")
    assert (len(cycles), cycles.offset_deg) == (11, pytest.approx(offset, abs=0.01))
    np.testing.assert_allclose(cycles.deviation_deg, 0, atol=0.01)


def test_the_default_reference_fits_the_published_curve(data_dir):
    pct, published, _ = np.loadtxt(data_dir / "hip_reference.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(gs.segment_hip(HIP, OPPOSITE, 100).reference_deg, published, atol=0.36)
    np.testing.assert_array_equal(fit(pct, published)[0], _REFERENCE_TERMS)


def test_a_reference_may_have_any_length_and_is_copied():
    curve = np.interp(np.linspace(0, 100, 1234), np.arange(101), CURVE)
    cycles = gs.segment_hip(HIP, OPPOSITE, 100, reference=curve)
    curve[:] = 0
    assert cycles.deviation_deg.max() < 0.3
    assert cycles.reference_deg[0] == 30


def test_a_long_gap_in_either_hip_ends_a_bout():
    hip, opposite = HIP.copy(), OPPOSITE.copy()
    hip[140:150], hip[420:431], opposite[880:891] = np.nan, np.nan, np.inf
    cycles = gs.segment_hip(hip, opposite, 100)
    assert (cycles.start // 100).tolist() == [0, 1, 2, 4, 5, 6, 7, 9, 10]
    assert np.flatnonzero(cycles.interpolated).tolist() == [0, 1]


def test_standing_and_squatting_hold_no_cycle():
    squats = 20 - 25 * np.cos(np.arange(400) * np.pi / 100)
    hip, opposite = (
        np.r_[x, x, x[:630], x[630] + NOISE[0, :3000], x[630:], [30] * 500, squats] for x in (HIP, OPPOSITE)
    )
    np.testing.assert_allclose(gs.segment_hip(hip, opposite, 100).duration_s, np.ones(34))


@pytest.mark.parametrize(
    ("gain", "curve", "cause"),
    [(-1, None, "try -hip"), (1, -CURVE, "try -reference"), (100, None, "is it in degrees")],
)
def test_the_wrong_sign_or_unit_gives_a_warning(gain, curve, cause):
    with pytest.warns(gs.GaitWarning, match=cause):
        assert len(gs.segment_hip(gain * HIP, gain * OPPOSITE, 100, reference=curve))


def test_results_select_pickle_and_take_any_layout():
    hip, opposite = np.rint(HIP), np.rint(OPPOSITE)
    cycles = gs.segment_hip(hip, opposite, 100)
    assert pickle.loads(pickle.dumps(cycles)) == cycles
    assert cycles[2:5].deviation_deg.shape == (3, 7)
    np.testing.assert_array_equal(cycles.to_frame()["PSw_deviation_deg"], cycles.deviation_deg[:, 3])
    for layout in LAYOUTS:
        assert gs.segment_hip(layout(hip), layout(opposite), 100) == cycles


@pytest.mark.parametrize(("rate", "offset", "stride_s"), [(50, 0, 1.0), (100, 8, 1.1), (500, 25, 2.2)])
@despite_doubts
def test_simulated_walks_equal_the_reference(rate, offset, stride_s):
    walk = gs.simulate.walk(
        60, rate, stride_s=stride_s, noise=3, pauses_s=[(20, 28)], channels=["left_hip", "right_hip"]
    )
    cycles = assert_equals_reference(walk["left_hip"] + offset, walk["right_hip"], rate)
    assert len(cycles) >= 52 / stride_s - 4
    assert cycles.bout[-1] == 1


@despite_doubts
def test_real_walks_equal_the_reference_and_find_the_labs_heel_strikes(corpus):
    errors = []
    for walk in corpus("hip").values():
        cycles = assert_equals_reference(walk["signal"], walk["opposite"], walk["rate"])
        misses = np.abs(cycles.events_s["heel_strike"][:, None] - walk["contacts"]).min(axis=1)
        errors.extend(misses[misses < 0.4])
        with pytest.warns(gs.GaitWarning, match="extension is positive|no whole stride"):
            gs.segment_hip(-walk["signal"], -walk["opposite"], walk["rate"])
    assert len(errors) >= 170
    assert np.median(errors) < 0.04


@pytest.mark.parametrize(
    ("hip", "opposite", "reason"),
    [
        (np.ones(900), np.ones(900), "flat"),
        (np.full(900, np.nan), np.ones(900), "missing"),
        ([9, -9, 9], [-9, 9, -9], "too short"),
        (*(20 * NOISE), "noise"),
        (*lfilter([5], [1, -0.95], NOISE), "against each other"),
        (np.radians(HIP), np.radians(OPPOSITE), "in degrees"),
        (HIP, HIP, "the other leg"),
        (HIP, HIP * np.nan, "the other leg"),
        (HIP[:120], OPPOSITE[:120], "no whole stride"),
    ],
)
def test_no_walking_gives_an_empty_result_and_one_warning(hip, opposite, reason):
    with pytest.warns(gs.GaitWarning, match=reason) as caught:
        cycles = gs.segment_hip(hip, opposite, 100, align="mean")
    assert (len(caught), cycles.deviation_deg.shape) == (1, (0, 7))
    assert list(cycles.to_frame()) == list(gs.segment_hip(HIP, OPPOSITE, 100).to_frame())


@pytest.mark.parametrize(
    ("hip", "options", "message"),
    [
        ([], {}, "empty"),
        (HIP[None], {}, "transposed"),
        (HIP[1:], {}, "same number"),
        (HIP, {"reference": np.radians(CURVE)}, "in degrees"),
        (HIP, {"reference": HIP}, "one cycle"),
        (HIP, {"reference": [30]}, "one cycle"),
        (HIP, {"reference": np.r_[CURVE, np.nan]}, "value 101 is nan"),
        (HIP, {"align": "median"}, "align"),
        (HIP, {"tolerance_deg": -1}, "tolerance_deg"),
    ],
)
def test_wrong_calls_name_their_cause(hip, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.segment_hip(hip, OPPOSITE, 100, **options)


@answers(0.2)
@given(
    damaged(np.column_stack([HIP, OPPOSITE])),
    st.none() | damaged(CURVE),
    st.sampled_from([None, "mean"]),
    *map(odd_numbers, (100, 4, 0.1)),
)
def test_any_input_gives_cycles_or_an_input_error(hips, curve, align, rate, longest_s, gap_s):
    with or_refused() as gave:
        cycles = gs.segment_hip(
            *hips.T, rate, reference=curve, align=align, max_cycle_s=longest_s, max_gap_s=gap_s
        )
        borders = np.column_stack(
            [*(cycles.events_s[name] for name in reference.IN_TIME_ORDER), cycles.end_s]
        )
        gave(cycles)
        assert (np.diff(np.r_[0, borders.ravel(), len(hips) / rate]) >= 0).all()
        assert np.isfinite(cycles.deviation_deg).all()
