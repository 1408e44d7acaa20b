"""Pooled trials, symmetry, phase coordination and DFA."""

import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from gaitseg.analysis._variability import boxes


def gait_of(strides_s, phases=0.5, stances=(0.6, 0.6)):
    """Strides of the left foot, in each of which the right lands at a phase."""
    left_s = np.cumsum([1, *strides_s])
    right_s = left_s[:-1] + phases * np.asarray(strides_s)
    feet = [
        gs.Cycles.from_events(at, 1000, toe_off_s=at[:-1] + stance * np.diff(at))
        for at, stance in zip((left_s, right_s), stances, strict=True)
    ]
    return gs.Gait.from_feet(*feet)


def test_trials_are_stacked_under_their_names():
    quick, slow = gait_of([1] * 4), gait_of([1.5] * 3)
    table = gs.parameters({"quick": quick, ("ann", 2): slow})
    assert table.trial.tolist() == ["quick"] * 7 + [("ann", 2)] * 5
    pd.testing.assert_frame_equal(table[7:].drop(columns="trial"), gs.parameters(slow))
    assert gs.parameters([quick, slow]).trial.unique().tolist() == [0, 1]
    assert gs.summary([quick]).equals(gs.summary(quick))


def test_the_mean_is_of_all_strides_and_variability_never_bridges_two_trials():
    figures = gs.summary([gait_of([0.9, 1.1]), gait_of([1.8, 2.0, 2.2]), gait_of([1.6])])
    assert figures["left_n_cycles"] == 6
    assert figures["left_stride_s_mean"] == pytest.approx(1.6)
    assert figures["left_stride_s_sd"] == pytest.approx(np.sqrt((0.02 + 0.08) / 3))
    assert gs.summary([gait_of([1] * 5), gait_of([1.5] * 5)])["phase_coordination_pct"] == pytest.approx(
        0, abs=1e-9
    )


@pytest.mark.parametrize(
    ("trials", "message"),
    [
        ([], "no trials"),
        ({"a": 1}, "int for the trial 'a'"),
        ("walk.c3d", "must be Cycles"),
        ([gait_of([1]).left], "must be a Gait"),
    ],
)
def test_anything_but_trials_is_refused(trials, message):
    with pytest.raises(gs.InputError, match=message):
        gs.summary(trials)


def test_symmetry_is_left_less_right():
    gait = gait_of([1] * 5, stances=(0.6, 0.7))
    for figures in (gs.summary(gait), gs.summary(gait.right, opposite=gait.left)):
        assert figures["stance_s_symmetry_pct"] == pytest.approx(100 * -0.1 / 0.65)
        assert figures["swing_pct_symmetry_pct"] == pytest.approx(100 * 10 / 35)


def test_new_entries_go_after_the_released_ones():
    names = list(gs.summary(gait_of([1] * 3)).index)
    assert names.index("left_swing_pct_mean") == names.index("step_width_m_asymmetry_pct") + 1


def test_the_phase_coordination_index_of_a_worked_example():
    """Phases of 162, 180, 171 and 189 degrees: mean 175.5, SD 11.619, and 9 off 180 on average."""
    phases = np.array([162, 180, 171, 189]) / 360
    expected = 100 * 11.619 / 175.5 + 100 * 9 / 180
    gait = gait_of([1] * 4, phases, stances=(0.6, 0.65))
    assert gs.summary(gait)["phase_coordination_pct"] == pytest.approx(expected, abs=1e-3)
    # The foot with the longer swing is the reference, on whichever side it is.
    mirrored = gs.Gait.from_feet(
        *(
            gs.Cycles.from_events(
                foot.all_events_s["heel_strike"], 1000, toe_off_s=foot.all_events_s["toe_off"]
            )
            for foot in (gait.right, gait.left)
        )
    )
    assert gs.summary(mirrored)["phase_coordination_pct"] == pytest.approx(expected, abs=1e-3)


def nolds_dfa(series):
    # Its package cannot be imported before Python 3.12, but the one module that holds `dfa` can.
    folder = Path(importlib.util.find_spec("nolds").origin).parent
    spec = importlib.util.spec_from_file_location("nolds_measures", folder / "measures.py")
    spec.loader.exec_module(measures := importlib.util.module_from_spec(spec))
    return measures.dfa(series, nvals=boxes(len(series)), overlap=False, fit_exp="poly")


@pytest.mark.parametrize("count", [100, 263, 2000])
def test_dfa_equals_nolds(count):
    strides_s = 1.1 + np.convolve(np.random.default_rng(count).normal(0, 0.01, count), [1, 0.6, 0.3], "same")
    assert gs.summary(gait_of(strides_s))["left_stride_s_dfa"] == pytest.approx(
        nolds_dfa(strides_s), abs=1e-9
    )
    assert (boxes(count)[0], boxes(count)[-1] <= count / 4) == (4, True)


def test_dfa_of_independent_strides_is_about_a_half():
    noise = np.random.default_rng(0).normal(1, 0.02, (30, 600))
    assert gs.summary(list(map(gait_of, noise)))["left_stride_s_dfa"] == pytest.approx(0.5, abs=0.05)


def test_dfa_needs_a_hundred_strides_in_one_trial_and_bridges_none():
    noise = np.random.default_rng(0).normal(0, 0.02, (2, 600))
    exponents = [
        gs.summary(gait_of(mean + each))["left_stride_s_dfa"]
        for mean, each in zip((1, 1.4), noise, strict=True)
    ]
    pooled = gs.summary([gait_of(1 + noise[0]), gait_of(1.4 + noise[1])])
    assert pooled["left_stride_s_dfa"] == pytest.approx(np.mean(exponents))
    assert np.isnan(gs.summary([gait_of(1 + noise[0, :99])] * 3)["stride_s_dfa"])
    assert np.isnan(gs.summary(gait_of([1.1] * 200))["stride_s_dfa"])


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
def test_dfa_is_lower_in_huntingtons_disease_than_in_controls(data_dir):
    medians = {}
    for group in ("control", "hunt"):
        gaits = [gs.analyze(gs.read(path)) for path in sorted(data_dir.glob(f"gaitndd/1.0.0/{group}*.hea"))]
        exponents = [gs.summary(gait)["left_stride_s_dfa"] for gait in gaits]
        assert exponents == pytest.approx([nolds_dfa(gait.left.duration_s) for gait in gaits], abs=1e-9)
        medians[group] = np.median(
            [gs.summary(gait, steady=True, outlier_sd=3)["stride_s_dfa"] for gait in gaits]
        )
    assert medians["hunt"] < medians["control"] - 0.1
