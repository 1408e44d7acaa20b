"""Legs that swap their labels, and points that are held at their last position."""

import numpy as np
import pytest

import gaitseg as gs
from cameras import assert_true_events, filmed, from_the_side, in_3d
from trials import steady
from walks import times, walk


def swapped(paths, rows):
    mixed = {name: path.copy() for name, path in paths.items()}
    for left, right in (("LHEE", "RHEE"), ("LTOE", "RTOE")):
        mixed[left][rows], mixed[right][rows] = paths[right][rows], paths[left][rows]
    return mixed


def held(paths, start, end=None, names=None):
    stuck = {name: path.copy() for name, path in paths.items()}
    for name in names or paths:
        stuck[name][start:end] = paths[name][start - 1]
    return stuck


@pytest.mark.parametrize("rate", [30, 60])
@pytest.mark.parametrize("span_s", [(3, 3.04), (3, 3.3), (2.1, 5.4), (0, 2.5), (6, 10)])
def test_swapped_legs_are_undone_however_long_it_lasts(rate, span_s):
    paths = from_the_side(steady(10, rate))
    with pytest.warns(gs.GaitWarning, match="each other's labels"):
        gait = gs.analyze(filmed(swapped(paths, slice(*(round(rate * at) for at in span_s))), rate))
    np.testing.assert_allclose(gait.events.time_s, gs.analyze(filmed(paths, rate)).events.time_s)
    assert_true_events(gait, steady(10, rate), 0.06)


def test_legs_that_swap_as_they_pass_each_other_are_undone():
    source = steady(10, 60)
    paths = from_the_side(source)
    passing = np.flatnonzero(np.diff(np.sign(paths["LHEE"][:, 0] - paths["RHEE"][:, 0]))) + 1
    with pytest.warns(gs.GaitWarning, match="each other's labels"):
        gait = gs.analyze(filmed(swapped(paths, slice(passing[4], passing[9])), 60))
    assert_true_events(gait, source, 0.06)


def test_a_swap_that_a_filter_has_blurred_is_undone():
    source = steady(10, 60)
    mixed = swapped(from_the_side(source), slice(190, 350))
    with pytest.warns(gs.GaitWarning) as caught:
        gait = gs.analyze(
            filmed({n: gs.preprocess.lowpass(p, 60, cutoff_hz=10) for n, p in mixed.items()}, 60)
        )
    assert "each other's labels" in str(caught[0].message)
    strikes = gait.left.all_events_s["heel_strike"]
    assert len(strikes) >= 7
    assert np.abs(strikes[:, None] - times(source, "left", "heel_strike")).min(axis=1).max() < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_turns_and_pauses_are_not_taken_for_swaps(seed):
    source = walk(30, 30, seed=seed, pauses_s=((8, 11),), turns=((15, 17, 180),))
    assert gs.analyze(filmed(in_3d(source), 30)).doubts == ()


@pytest.mark.parametrize("start", range(150, 183, 4))
def test_a_walker_who_is_held_to_the_end_takes_no_false_stride(start):
    source = steady(8, 30)
    stuck = held(from_the_side(source), start)
    gait = gs.analyze(filmed(stuck, 30))
    assert_true_events(gait, source, 0.06, (0.4, start / 30 - 0.3))
    alone = gs.segment_markers(stuck["LHEE"], 30, toe=stuck["LTOE"]).all_events_s["heel_strike"]
    assert np.abs(alone[:, None] - times(source, "left", "heel_strike")).min(axis=1).max() < 0.06


@pytest.mark.parametrize("start", range(300, 366, 11))
def test_nor_does_one_who_is_held_and_then_filtered(start):
    source = steady(8, 60)
    smooth = {
        n: gs.preprocess.lowpass(p, 60, cutoff_hz=6) for n, p in held(from_the_side(source), start).items()
    }
    assert_true_events(gs.analyze(filmed(smooth, 60)), source, 0.08, (0.4, start / 60 - 0.6))


def test_no_stride_spans_a_foot_that_is_held():
    with pytest.warns(gs.GaitWarning, match="a contact is missed"):
        gait = gs.analyze(filmed(held(from_the_side(steady(10, 30)), 130, 160, ("LHEE", "LTOE")), 30))
    assert len(gait.left) >= 4
    assert ((gait.left.end < 131) | (gait.left.start > 158)).all()


def test_whole_pixels_that_repeat_in_stance_are_not_held():
    source = steady(8, 60)
    paths = {name: np.round(path[:, [0, 2]] * [200, -200]) + 500 for name, path in in_3d(source).items()}
    assert_true_events(gs.analyze(filmed(paths, 60)), source, 0.06)
