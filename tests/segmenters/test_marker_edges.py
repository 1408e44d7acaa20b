"""A filter's ripple at the edge of a recording, or of a gap, is no event, and a true one there stays."""

from itertools import product

import numpy as np
import pytest

import gaitseg as gs
from walks import times, walk

RIPPLE_MM = np.array([14, 8, 4, 1])


def found(heel, toe, event, rate=100):
    return gs.segment_markers(heel, rate, toe=toe).all_events_s[event]


@pytest.mark.parametrize("into_stance_s", [0.2, 0.3, 0.4])
@pytest.mark.parametrize("has_gap", [False, True])
def test_a_ripple_where_the_markers_begin_is_no_strike(into_stance_s, has_gap):
    first = round(100 * (times(walk(10), "left", "heel_strike")[3] + into_stance_s))
    paths = [walk(10)[name].copy() for name in ("left_heel", "left_toe")]
    for path in paths:
        path[first : first + 4, 0] -= RIPPLE_MM
        path[first - 100 if has_gap else 0 : first] = np.nan
    assert abs(found(*paths, "heel_strike") - first / 100).min() > 0.5


@pytest.mark.parametrize("into_stance_s", [0.2, 0.3, 0.4])
def test_a_ripple_on_the_last_frames_is_no_toe_off(into_stance_s):
    end = round(100 * (times(walk(10), "left", "heel_strike")[4] + into_stance_s))
    paths = [walk(10)[name][:end].copy() for name in ("left_heel", "left_toe")]
    for path in paths:
        path[-4:, 0] += 2 * RIPPLE_MM[::-1]
    assert end / 100 - found(*paths, "toe_off").max() > 0.5


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
def test_real_trials_keep_a_strike_on_their_first_frames_and_hardly_gain_one_by_a_ripple(corpus_dir):
    kept, gained = [], []
    for path, side in product(sorted(corpus_dir.parent.glob("trials/turning/*.npz")), ("left", "right")):
        with np.load(path) as trial:
            rate, paths = float(trial["rate"]), [trial[f"{side}_heel"], trial[f"{side}_toe"]]
        for strike_s in found(*paths, "heel_strike", rate)[:2]:
            if (first := round((strike_s - 0.05) * rate)) >= 0:
                kept.append((found(*(each[first:] for each in paths), "heel_strike", rate) < 0.1).any())
            for later_s in (0.15, 0.25, 0.35):
                rippled = [each[round((strike_s + later_s) * rate) :].astype(float) for each in paths]
                way = rippled[0][50] - rippled[0][0]
                for each in rippled:
                    each[:4] -= np.outer(RIPPLE_MM / 1000, way / np.linalg.norm(way))
                gained.append((found(*rippled, "heel_strike", rate) < 0.1).any())
    assert len(kept) > 10
    assert all(kept)
    assert np.mean(gained) < 0.05
