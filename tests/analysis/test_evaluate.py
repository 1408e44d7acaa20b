import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import gaitseg as gs
from walks import truth, walk


def cycles(strikes, lifts=None):
    return gs.Cycles.from_events(strikes, 100, toe_off_s=lifts)


def test_a_case_worked_by_hand():
    # The false strike at 2.5 s spoils one cycle and makes two; the one at 5.2 s is too late.
    found = cycles([0.02, 1.04, 2.0, 2.5, 3.0, 4.0, 5.2], [0.63, 3.59])
    result = gs.evaluate(found, cycles(range(6), np.arange(5) + 0.6))
    assert result.matches.tolist() == [[0, 0], [1, 1], [4, 3]]
    assert (result.precision, result.recall, result.f1) == (3 / 6, 3 / 5, 6 / 11)
    np.testing.assert_allclose(result.errors_s["toe_off"], [0.03, np.nan, -0.01])
    np.testing.assert_allclose(result.timing.loc["toe_off"], [2, 0.01, 0.02 * np.sqrt(2), 0.02])
    assert result.timing.bias_s["heel_strike"] == pytest.approx(0.02)


def test_the_tolerance_is_inclusive():
    assert gs.evaluate(cycles([1.1, 2.1]), cycles([1, 2])).f1 == 1
    assert gs.evaluate(cycles([1.1, 2.11]), cycles([1, 2])).f1 == 0


strikes = st.lists(st.integers(0, 60), unique=True, max_size=20).map(lambda at: np.sort(at) / 10)


@given(strikes, strikes, st.sampled_from([0, 0.15, 0.55, 3.05]))
def test_the_matching_is_one_to_one_and_as_large_as_any(own, other, tolerance_s):
    a, b = (gs.Cycles.from_events(at, 100, max_cycle_s=None) for at in (own, other))
    near = np.maximum(abs(a.start_s[:, None] - b.start_s), abs(a.end_s[:, None] - b.end_s)) <= tolerance_s
    matches = gs.evaluate(a, b, tolerance_s=tolerance_s).matches
    assert len(matches) == near[linear_sum_assignment(near, maximize=True)].sum()
    assert near[tuple(matches.T)].all()
    assert (np.diff(matches, axis=0) > 0).all()


def test_other_landmarks_are_compared_by_their_heel_strikes():
    hip = gs.segment_hip(walk()["left_hip"], walk()["right_hip"], 100)
    result = gs.evaluate(hip, truth(walk()))
    assert (result.precision, result.n_found) == (1, len(hip) - 1)
    assert result.timing.mean_absolute_s["toe_off"] < 0.1
    assert gs.evaluate(truth(walk()), hip).recall == 1
    assert gs.evaluate(hip[np.arange(len(hip)) != 5], truth(walk())).n_found == len(hip) - 3


def test_cycles_without_heel_strikes_compare_only_with_their_like():
    peaks = gs.segment_peaks(walk()["left_hip"], 100)
    assert gs.evaluate(peaks[2:], peaks).precision == 1
    with pytest.raises(gs.InputError, match="no heel strikes"):
        gs.evaluate(peaks, truth(walk()))
    with pytest.raises(gs.InputError, match="reference must be Cycles"):
        gs.evaluate(peaks, [1.0, 2.0])


def test_empty_sides():
    result = gs.evaluate(cycles([]), cycles([0, 1]))
    assert (result.f1, result.recall, result.timing.n.sum()) == (0, 0, 0)
    assert np.isnan(result.precision)
    assert "F1 nan" in repr(gs.evaluate(cycles([]), cycles([])))
