import numpy as np
import pytest

import gaitseg as gs

TIME_S = np.arange(601) / 100
TURN = 2 * np.pi * TIME_S
# Travel along x at a speed that peaks each second, sway once and bounce twice per second.
WAVES = np.column_stack([1000 * TIME_S + 100 * np.sin(TURN), 30 * np.sin(TURN), 900 + 20 * np.cos(2 * TURN)])
STRIDES = gs.Cycles.from_events([1, 2, 3, np.nan, 4, 5], 1000)


def stages(xyz, cycles=STRIDES, **options):
    return gs.segment_trajectory(xyz, 100).stages(cycles, **options)


def test_stages_by_hand():
    found = stages(WAVES).set_index(["axis", "cycle"])
    for cycle, start_s in enumerate(STRIDES.start_s):
        travel, sway, bounce = (found.loc[axis, cycle] for axis in range(3))
        assert travel["rising"].tolist() == [False, True]
        assert sway["stage"].tolist() == [1, 2, 3]
        assert sway["rising"].tolist() == [True, False, True]
        np.testing.assert_allclose(sway["start_s"], start_s + np.array([0, 0.25, 0.75]))
        np.testing.assert_allclose(sway["end_pct"], [25, 75, 100])
        np.testing.assert_allclose(sway["amplitude"], [30, 60, 30], atol=0.3)
        np.testing.assert_allclose(bounce["duration_s"], [0.25] * 4)


def test_a_small_turn_does_not_renumber_the_stages():
    xyz = WAVES.copy()
    xyz[225:275, 1] = np.interp(np.arange(50), [0, 15, 35, 50], [30, -2, 2, -30])
    assert stages(xyz, min_amplitude=0).query("axis == 1 and cycle == 1")["stage"].max() == 5
    assert stages(xyz).query("axis == 1").groupby("cycle").size().tolist() == [3, 3, 3]


def test_a_stride_with_a_gap_has_no_stages_of_that_marker():
    xyz = np.stack([WAVES, WAVES], axis=1)
    xyz[230:260, 1] = np.nan
    assert stages(xyz).groupby("marker")["cycle"].unique().map(list).tolist() == [[0, 1, 2], [0, 2]]


def test_no_cycles_or_no_pieces_give_an_empty_table():
    with pytest.warns(gs.GaitWarning, match="no pieces"):
        still = stages(np.ones_like(WAVES))
    for empty in (still, stages(WAVES, STRIDES[:0])):
        assert (len(empty), list(empty)) == (0, list(stages(WAVES)))


@pytest.mark.parametrize(
    ("cycles", "options", "cause"),
    [
        ([1, 2], {}, "must be Cycles"),
        (gs.Cycles.from_events([5, 7], 100), {}, "same recording"),
        (STRIDES, {"min_amplitude": 10}, "min_amplitude"),
    ],
)
def test_wrong_calls_name_their_cause(cycles, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        stages(WAVES, cycles, **options)


def test_real_strides_mostly_have_the_same_stages(corpus):
    alike = []
    for walk in corpus("markers").values():
        strides = gs.Cycles.from_events(walk["contacts"], walk["rate"])
        if len(strides) >= 5:
            found = gs.segment_trajectory(walk["pelvis"], walk["rate"]).stages(strides)
            counts = found.groupby(["axis", "cycle"]).size()
            alike.extend(counts.groupby("axis").agg(lambda own: own.value_counts(normalize=True).max()))
    assert len(alike) >= 12
    assert np.median(alike) > 0.7
