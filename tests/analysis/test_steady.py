"""Which strides are steady."""

import numpy as np
import pytest

import gaitseg as gs
from trials import steady, trial
from walks import walk

PAUSED = gs.simulate.walk(40, pauses_s=[(15, 22)])
SEGMENTERS = {
    "force": lambda w: gs.segment(w["left_force"], 100, sensor="force"),
    "any": lambda w: gs.segment(w["left_hip"], 100),
    "markers": lambda w: gs.segment_markers(w["left_heel"], 100, toe=w["left_toe"]),
    "back": lambda w: gs.segment_imu(w["back_accel"], 100, site="lower_back"),
    "analyze": lambda w: gs.analyze(w).right,
}


@pytest.mark.parametrize("name", SEGMENTERS)
def test_the_strides_beside_a_pause_are_not_steady_but_those_at_the_recordings_ends_are(name):
    cycles = SEGMENTERS[name](PAUSED)
    (last,) = np.flatnonzero(np.diff(cycles.bout))
    assert not cycles.steady[[last, last + 1]].any()
    assert np.delete(cycles.steady, [0, last, last + 1, -1]).all()
    assert name == "any" or cycles.steady[[0, -1]].all()
    assert cycles[1::3].steady.tolist() == cycles.steady[1::3].tolist()


def test_a_gap_in_the_recording_is_no_stop():
    force = walk(30)["left_force"].copy()
    force[1200:1600] = np.nan
    cycles = gs.segment(force, 100, sensor="force")
    assert (cycles.bout[-1], cycles.steady.all()) == (1, True)


def test_a_single_stride_that_a_lab_labelled_in_mid_walk_is_steady():
    gait = gs.analyze(trial(), events=steady().events.query("3 < time_s < 5"))
    assert len(gs.parameters(gait, steady=True)) == len(gs.parameters(gait)) > 0


def test_the_strides_in_and_beside_a_turn_are_not_steady():
    turning = gs.simulate.walk(30, turns=[(12, 15, 180)])
    cycles = gs.segment_imu(turning["left_foot_accel"], 100, site="foot", gyro=turning["left_foot_gyro"])
    turn = gs.turns(cycles).iloc[0]
    within = np.flatnonzero((cycles.end_s > turn.start_s) & (cycles.start_s < turn.end_s))
    assert np.flatnonzero(~cycles.steady).tolist() == list(range(within[0] - 1, within[-1] + 2))


def test_a_doubt_about_one_foot_makes_both_unsteady_in_its_span():
    markers = {name: walk(20)[name].copy() for name in ("left_heel", "left_toe", "right_heel", "right_toe")}
    markers["left_toe"][700:1100] = np.nan
    with pytest.warns(gs.GaitWarning):
        gait = gs.analyze(gs.Recording(markers, 100))
    (doubt,) = gait.doubts
    for foot in (gait.left, gait.right):
        assert foot.steady.tolist() == ((foot.end_s < doubt.start_s) | (foot.start_s > doubt.end_s)).tolist()


def test_the_tables_keep_the_steady_strides_under_their_numbers():
    gait = gs.analyze(PAUSED)
    table, kept = gs.parameters(gait), gs.parameters(gait, steady=True)
    assert kept.equals(table.loc[kept.index])
    assert len(kept) == gait.left.steady.sum() + gait.right.steady.sum() == len(table) - 4
    assert gs.summary(gait, steady=True)[["left_n_cycles", "left_n_outliers"]].tolist() == [
        len(gait.left) - 2,
        0,
    ]
    own = gs.Cycles.from_events([0.5, 1.5, 2.5, 3.5, 20, 21, 22, 23], 100)
    assert gs.parameters(own, steady=True).index.tolist() == [0, 1, 4]


def test_real_steady_strides_vary_far_less_than_those_with_the_turn_and_the_ends(corpus_dir):
    spreads = []
    for path in sorted((corpus_dir.parent / "wearables" / "foot-voisard").glob("*.npz")):
        with np.load(path) as worn:
            strides = gs.segment_imu(worn["accel"], float(worn["rate"]), site="foot", gyro=worn["gyro"])
        assert strides.steady.mean() > 0.3
        spreads.append([gs.summary(strides, steady=each)["stride_length_m_cv_pct"] for each in (False, True)])
    every, steady_only = np.median(spreads, axis=0)
    assert steady_only < 4 < 12 < every
