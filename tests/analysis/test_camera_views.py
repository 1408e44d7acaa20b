"""What `analyze` gives for each way of filming a walk."""

import itertools

import numpy as np
import pytest

import gaitseg as gs
from cameras import assert_true_events, filmed, from_the_front, from_the_side, in_3d, with_unsteady_depth
from trials import SPEED_M_S, STRIDE_S, steady
from walks import rotation, times, walk

LENGTHS = ["stride_length_m", "step_length_m", "speed_m_s"]


@pytest.mark.parametrize("rate", [25, 30, 60, 120])
@pytest.mark.parametrize("names", [("LHEE", "RHEE"), ("LHEE", "RHEE", "SACR", "LTOE", "RTOE")])
def test_a_depth_that_trembles_does_not_hide_the_events(rate, names):
    source = steady(8, rate)
    paths = with_unsteady_depth(source)
    assert_true_events(gs.analyze(filmed({name: paths[name] for name in names}, rate)), source, 0.09)


def test_the_axes_do_not_matter_where_the_depth_trembles():
    paths = with_unsteady_depth(steady(8, 60))
    plain = gs.analyze(filmed(paths, 60))
    turned = gs.analyze(filmed({name: path @ rotation(3).T for name, path in paths.items()}, 60))
    np.testing.assert_allclose(turned.events.time_s, plain.events.time_s, atol=0.02)


def test_a_pause_and_a_turn_give_no_false_events_where_the_depth_trembles():
    source = walk(24, 60, pauses_s=((7, 11),), turns=((15, 18, 180),))
    assert_true_events(gs.analyze(filmed(with_unsteady_depth(source), 60)), source, 0.12)


def test_a_clip_that_begins_just_before_a_landing_keeps_it():
    source = steady(8, 60)
    first = round(60 * (times(source, "left", "heel_strike")[2] - 0.12))
    gait = gs.analyze(filmed({n: path[first:] for n, path in with_unsteady_depth(source).items()}, 60))
    assert gait.left.all_events_s["heel_strike"][0] == pytest.approx(0.12, abs=0.07)


def test_keypoints_about_a_swaying_pelvis_give_times_and_no_lengths():
    source = steady(8, 60)
    paths = with_unsteady_depth(source)
    origin = in_3d(source)["SACR"]
    with pytest.warns(gs.GaitWarning, match="no steady ground"):
        gait = gs.analyze(filmed({name: path - origin for name, path in paths.items()}, 60))
    assert_true_events(gait, source, 0.09)
    assert gs.parameters(gait)[LENGTHS].isna().all(axis=None)


def test_clean_markers_keep_the_events_of_each_foot_alone():
    source = steady()
    alone = gs.segment_markers(source["left_heel"], 100, toe=source["left_toe"], pelvis=source["pelvis"])
    np.testing.assert_allclose(gs.analyze(filmed(in_3d(source), 100)).left.start_s, alone.start_s, atol=1e-6)


@pytest.mark.parametrize("unit", ["px", "pixels", ""])
def test_pixels_give_times_and_no_metres(unit):
    source = steady(8, 30)
    gait = gs.analyze(filmed(from_the_side(source), 30, unit))
    assert_true_events(gait, source, 0.06)
    assert gs.parameters(gait)[[*LENGTHS, "step_width_m", "turn_deg"]].isna().all(axis=None)


@pytest.mark.parametrize("flatten", [lambda path: path[:, [0, 2]], lambda path: path * [1, 0, 1]])
def test_a_side_view_in_metres_gives_lengths_and_no_width(flatten):
    table = gs.parameters(gs.analyze(filmed({n: flatten(p) for n, p in in_3d(steady()).items()}, 100, "m")))
    np.testing.assert_allclose(table.stride_length_m, SPEED_M_S * STRIDE_S, rtol=0.01)
    assert table.step_width_m.isna().all()


def test_pixels_that_are_called_metres_give_no_lengths():
    with pytest.warns(gs.GaitWarning, match="cannot be m"):
        gait = gs.analyze(filmed(from_the_side(steady(8, 30)), 30, "m"))
    assert np.isnan(gait.left.stride_length_m).all()


@pytest.mark.parametrize("order", [1, -1], ids=["towards", "away"])
def test_a_picture_along_the_walk_gives_a_warning(order):
    paths = {name: path[::order] for name, path in from_the_front(steady(5, 60)).items()}
    for call in (lambda: gs.analyze(filmed(paths, 60)), lambda: gs.segment_markers(paths["LHEE"], 60)):
        with pytest.warns(gs.GaitWarning) as caught:
            call()
        assert any("along the walk" in str(each.message) for each in caught)


def test_markers_of_two_and_of_three_columns_are_refused():
    with pytest.raises(gs.InputError, match=r"all be \(n, 3\) or all \(n, 2\)"):
        gs.analyze(filmed(in_3d(steady()) | {"RHEE": in_3d(steady())["RHEE"][:, :2]}, 100))


def test_opencaps_walk_has_each_event_in_its_turn(data_dir):
    """The keypoints leap by 0.3 m in its first second."""
    events = gs.analyze(gs.read(data_dir / "video" / "opencap_walk.trc")).events
    order = [("left", "heel_strike"), ("right", "toe_off"), ("right", "heel_strike"), ("left", "toe_off")]
    assert list(zip(events.side, events.event, strict=True)) == list(
        itertools.islice(itertools.cycle(order), 14)
    )
