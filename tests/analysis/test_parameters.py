from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from gaitseg.segmenters._spatial import spatial

SECONDS = np.arange(1.0, 8.0)
LEFT = gs.Cycles.from_events(SECONDS, 100, toe_off_s=SECONDS + 0.6)
RIGHT = gs.Cycles.from_events(np.arange(9) + 0.45, 200, toe_off_s=np.arange(9) + 1.1)
NONE = gs.Cycles.from_events([], 100)


def cut_elsewhere(strikes_s, lifts_s, borders_s):
    """Cycles between other borders, each with the events that fall inside it."""
    cycles = gs.Cycles.from_events(borders_s, 100)
    events = {"heel_strike": strikes_s, "toe_off": lifts_s}
    inside = {name: times[np.searchsorted(times, cycles.start_s)] for name, times in events.items()}
    return replace(cycles, landmark="minimum", events_s=inside)


def test_worked_example():
    expected = {
        "stride_s": 1,
        "stance_s": 0.6,
        "swing_s": 0.4,
        "stance_pct": 60,
        "step_s": 0.55,
        "double_support_s": 0.1 + 0.15,
        "double_support_pct": 25,
        "single_support_s": 0.35,
        "swing_pct": 40,
    }
    table = gs.parameters(LEFT, opposite=RIGHT)
    assert list(table.columns) == list(expected)
    np.testing.assert_allclose(table, np.tile(list(expected.values()), (6, 1)))
    assert table.index.equals(LEFT.to_frame().index)
    assert list(gs.parameters(LEFT).columns) == [*list(expected)[:4], "swing_pct"]


def test_summary_of_the_worked_example():
    figures = gs.summary(LEFT, opposite=RIGHT)
    assert figures["n_cycles"] == 6
    assert figures["cadence"] == pytest.approx(120)
    assert figures["stance_s_mean"] == pytest.approx(0.6)
    assert figures["stance_s_asymmetry_pct"] == pytest.approx(100 * 0.05 / 0.625)
    assert figures["step_s_asymmetry_pct"] == pytest.approx(20)
    assert not gs.summary(LEFT).index.str.contains("asymmetry|step").any()


@pytest.mark.parametrize(("offset_s", "last_stance_s"), [(0.3, np.nan), (0.8, 0.64)])
def test_events_are_paired_in_time_wherever_the_cycles_start(offset_s, last_stance_s):
    strikes_s = np.array([0, 1, 2.1, 3, 4.2, 5])
    lifts_s = strikes_s + np.array([0.6, 0.61, 0.62, 0.63, 0.64, 0.65])
    table = gs.parameters(cut_elsewhere(strikes_s, lifts_s, strikes_s[:5] + offset_s))
    np.testing.assert_allclose(table["stride_s"], [1.1, 0.9, 1.2, 1.2])
    np.testing.assert_allclose(table["stance_s"], [0.61, 0.62, 0.63, last_stance_s])
    np.testing.assert_allclose(table["swing_s"], [0.49, 0.28, 0.57, np.nan])


def test_nothing_is_measured_across_a_cycle_that_was_left_out():
    cycles = cut_elsewhere(SECONDS, SECONDS + 0.6, SECONDS[:-1] + 0.3)[[0, 1, 3, 4]]
    assert set(cycles.bout) == {0}
    table = gs.parameters(cycles)
    np.testing.assert_allclose(table["stride_s"], 1)
    np.testing.assert_allclose(table["swing_s"], [0.4, np.nan, 0.4, np.nan])


def test_nothing_is_measured_across_a_pause():
    events = gs.simulate.walk(60, pauses_s=[(20, 30)], variability_pct=0, channels="pelvis").events
    times = dict(iter(events.groupby(["side", "event"])["time_s"]))
    left, right = (
        gs.Cycles.from_events(times[side, "heel_strike"], 100, toe_off_s=times[side, "toe_off"])
        for side in ("left", "right")
    )
    table = gs.parameters(left, opposite=right)
    assert (table.max() - table.min()).max() < 1e-6
    assert table["double_support_pct"].mean() == pytest.approx(24)


def test_a_gap_in_the_other_foot_leaves_nan():
    table = gs.parameters(LEFT, opposite=RIGHT[[0, 1, 4, 5, 6]])
    np.testing.assert_allclose(table["step_s"], [0.55, 0.55, np.nan, 0.55, 0.55, 0.55])
    np.testing.assert_allclose(table["double_support_s"], [0.25, 0.25, np.nan, np.nan, 0.25, 0.25])


def test_running_has_steps_but_no_support_phases():
    left, right = (gs.Cycles.from_events(SECONDS + s, 100, toe_off_s=SECONDS + s + 0.4) for s in (0, 0.5))
    table = gs.parameters(left, opposite=right)
    np.testing.assert_allclose(table["step_s"], 0.5)
    assert table[["double_support_s", "single_support_s"]].isna().all(axis=None)


def test_cycles_without_events_give_stride_time_alone():
    table = gs.parameters(replace(LEFT, landmark="minimum", events_s={}), opposite=RIGHT)
    np.testing.assert_allclose(table.pop("stride_s"), 1)
    assert table.isna().all(axis=None)


def test_trunk_cycles_give_step_time_by_themselves():
    trunk = replace(LEFT, events_s={"heel_strike": LEFT.start_s, "opposite_heel_strike": LEFT.start_s + 0.45})
    np.testing.assert_allclose(gs.parameters(trunk)["step_s"], 0.55)


@pytest.mark.parametrize("shift_s", [0, 0.02, -0.02, 100])
def test_the_same_foot_or_another_clock_warns(shift_s):
    with pytest.warns(gs.GaitWarning, match="do not alternate") as caught:
        gs.summary(LEFT, opposite=gs.Cycles.from_events(SECONDS + shift_s, 100))
    assert len(caught) == 1


def test_filled_in_borders_count_in_the_mean_but_not_in_variability():
    cycles = gs.Cycles.from_events(np.cumsum([0, 0.9, 1.3, 1.3, 1.0, 1.1]), 100)
    figures = gs.summary(replace(cycles, interpolated=np.array([0, 1, 1, 0, 0], bool)))
    names = ["n_interpolated", "stride_s_mean", "stride_s_sd", "stride_s_cv_pct"]
    assert figures[names].tolist() == pytest.approx([2, 1.12, 0.1, 10])


def test_outliers_are_dropped_and_counted():
    cycles = gs.Cycles.from_events(np.cumsum([0, 1, 1, 1, 1.8, 1, 1.01, 0.6, 1]), 100)
    table = gs.parameters(cycles, outlier_sd=3)
    assert table.index.tolist() == [0, 1, 2, 4, 5, 7]
    assert table.attrs["n_outliers"] == 2
    assert gs.summary(cycles, outlier_sd=3)[["n_cycles", "n_outliers"]].tolist() == [6, 2]
    assert gs.summary(cycles)[["n_cycles", "n_outliers"]].tolist() == [8, 0]


def test_empty_and_single_cycles():
    assert gs.parameters(NONE, opposite=RIGHT).columns.equals(gs.parameters(LEFT, opposite=RIGHT).columns)
    figures = gs.summary(NONE, opposite=NONE, outlier_sd=3)
    assert figures.index.equals(gs.summary(LEFT, opposite=RIGHT).index)
    assert figures.dropna().to_dict() == {"n_cycles": 0, "n_interpolated": 0, "n_outliers": 0}
    assert np.isnan(gs.summary(LEFT[0], opposite=NONE)[["stride_s_sd", "step_s_mean"]]).all()


@pytest.mark.parametrize("function", [gs.parameters, gs.summary])
@pytest.mark.parametrize("wrong", [{"cycles": SECONDS}, {"opposite": "right"}, {"outlier_sd": 0}])
def test_wrong_calls(function, wrong):
    with pytest.raises(gs.InputError, match=next(iter(wrong))):
        function(**{"cycles": LEFT} | wrong)


@st.composite
def any_cycles(draw):
    strikes_s = np.cumsum(draw(st.lists(st.floats(0.02, 6), max_size=8)))
    cycles = gs.Cycles.from_events(strikes_s, 100, max_cycle_s=None)
    if draw(st.booleans()):
        cycles = replace(cycles, landmark="minimum")

    def per_cycle(strategy, dtype):
        return np.array([draw(strategy) for _ in cycles], dtype=dtype)

    share = st.floats(0, 1) | st.just(np.nan)
    events = {
        name: cycles.start_s + per_cycle(share, float) * cycles.duration_s
        for name in ("heel_strike", "toe_off")
    }
    cycles = replace(cycles, events_s=events, interpolated=per_cycle(st.booleans(), bool))
    return cycles[per_cycle(st.integers(0, 5), bool)]


@pytest.mark.filterwarnings("ignore:the heel strikes of cycles")
@given(any_cycles(), any_cycles(), st.none() | st.floats(1e-300, 1e308))
def test_any_cycles_give_consistent_parameters(cycles, opposite, outlier_sd):
    table = gs.parameters(cycles, opposite=opposite, outlier_sd=outlier_sd)
    assert len(table) + table.attrs["n_outliers"] == len(cycles)
    assert not (table < 0).any(axis=None)
    assert not ((table["stance_s"] + table["swing_s"] - table["stride_s"]).abs() > 1e-9).any()
    assert not (
        (table["double_support_s"] + table["single_support_s"] - table["stance_s"]).abs() > 1e-9
    ).any()
    assert not np.isinf(gs.summary(cycles, opposite=opposite, outlier_sd=outlier_sd)).any()


@pytest.mark.filterwarnings("ignore:the waveform leaves its sign in doubt")
@pytest.mark.parametrize("number", range(1, 16, 2))
def test_controls_agree_with_the_publishers_stride_table(data_dir, number):
    walk = gs.datasets.load_gaitndd(f"control{number}")
    published = gs.datasets.gaitndd_strides(f"control{number}")
    left, right = (gs.segment(walk[side], walk.rate, sensor="force") for side in ("left", "right"))
    first_s, last_s = published["time_s"].iloc[[0, -1]]
    figures = gs.summary(left[(left.end_s > first_s - 0.2) & (left.end_s < last_s + 0.2)], opposite=right)
    assert figures["stride_s_mean"] == pytest.approx(published["left_stride_s"].mean(), abs=0.001)
    assert figures["stance_pct_mean"] == pytest.approx(published["left_stance_pct"].mean(), abs=1.5)
    assert figures["double_support_pct_mean"] == pytest.approx(
        published["double_support_pct"].mean(), abs=2.5
    )


def test_spatial_cycles_add_length_speed_and_turn():
    timed = gs.segment(gs.simulate.walk(10)["left_force"], 100, sensor="force")
    lengths = np.linspace(1.0, 1.4, len(timed))
    cycles = spatial(timed, side="left", stride_length_m=lengths, turn_deg=lengths - 1.1)[2:]
    table = gs.parameters(cycles)
    assert list(table.columns[-4:]) == ["stride_length_m", "speed_m_s", "turn_deg", "swing_pct"]
    np.testing.assert_allclose(table.speed_m_s, lengths[2:] / timed.duration_s[2:])
    np.testing.assert_array_equal(cycles.to_frame().stride_length_m, lengths[2:])
    figures = gs.summary(
        cycles, opposite=gs.segment(gs.simulate.walk(10)["right_force"], 100, sensor="force")
    )
    assert figures["stride_length_m_mean"] == pytest.approx(lengths[2:].mean())
    assert figures[["turn_deg_cv_pct", "stride_length_m_asymmetry_pct"]].isna().all()
