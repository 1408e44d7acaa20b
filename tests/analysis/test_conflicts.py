"""What `analyze` says of events that cannot all be true."""

import pickle

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import (
    NAMES,
    losing,
    named,
    stance,
    steady,
    trial,
)
from walks import times


def conflicts(events):
    with pytest.warns(gs.GaitWarning) as caught:
        gs.analyze(trial(events=events), events="stored")
    return " ".join(str(warning.message) for warning in caught)


def test_a_missed_or_doubled_contact_is_warned_of_with_its_time():
    events, (before_s, _), (at_s, _) = steady().events, stance("left", 2), stance("right", 2)
    assert f"left foot lands twice with no right contact in between, at {before_s:.2f} s" in conflicts(
        events[events.time_s != at_s]
    )
    doubled = pd.concat([events, events[events.time_s == at_s].assign(time_s=at_s + 0.08)])
    assert f"right foot lands twice with no left contact in between, at {at_s:.2f} s" in conflicts(doubled)


def doubted(recording, **options):
    with pytest.warns(gs.GaitWarning) as caught:
        gait = gs.analyze(recording, **options)
    assert [each.message for each in gait.doubts] == [str(warning.message) for warning in caught]
    assert pickle.loads(pickle.dumps(gait)).doubts == gait.doubts
    return gait


def test_a_doubt_is_kept_with_its_span_on_the_gait_and_on_its_foot():
    events, (at_s, _) = steady().events, stance("left", 3)
    gait = doubted(
        trial(events=events.assign(time_s=events.time_s.replace(at_s, at_s - 0.2))), events="stored"
    )
    assert (gait.left.doubts, gait.right.doubts) == (gait.doubts, ())
    assert [each.kind for each in gait.doubts] == ["conflict"]
    assert (gait.doubts[0].start_s, gait.doubts[0].end_s) == pytest.approx((at_s - 0.2, at_s - 0.2))


def test_a_doubt_about_the_whole_trial_is_on_neither_foot():
    gait = doubted(trial(unit="m"))
    assert [(each.kind, each.start_s, each.end_s) for each in gait.doubts] == [("units", None, None)]
    assert gait.left.doubts == gait.right.doubts == gs.analyze(trial()).doubts == ()


def test_a_doubt_about_several_times_spans_them_all():
    gait = doubted(trial(names=named("RHEE", "RTOE", "LHEE", "LTOE", "SACR")))
    (crossed,) = gait.doubts
    borders_s = np.concatenate([gait.left.start_s, gait.left.end_s, gait.right.start_s, gait.right.end_s])
    assert (crossed.kind, crossed.start_s, crossed.end_s) == ("side", borders_s.min(), borders_s.max())


def test_one_contact_given_to_both_feet_is_warned_of():
    events, (at_s, _) = steady().events, stance("left", 3)
    both = pd.concat([events, events[events.time_s == at_s].assign(side="right")])
    assert f"both feet land at once at {at_s:.2f} s" in conflicts(both)


def test_swapped_sides_are_warned_of():
    events = steady().events
    assert "sides seem swapped" in conflicts(events.replace({"side": {"left": "right", "right": "left"}}))
    with pytest.warns(gs.GaitWarning, match=r"from 0\.\d+ s the left foot stays to the right"):
        gs.analyze(trial(names=named("RHEE", "RTOE", "LHEE", "LTOE", "SACR")))


def test_stored_toe_offs_on_the_wrong_side_are_warned_of():
    events = steady().events
    other = events.side.map({"left": "right", "right": "left"})
    messages = conflicts(events.assign(side=events.side.where(events.event == "heel_strike", other)))
    assert "stored left toe-off(s)" in messages
    assert "sides seem swapped" in messages


def test_stored_strides_that_skip_a_contact_are_warned_of():
    strikes = steady().events.query("event == 'heel_strike'")
    assert "two strides are measured as one" in conflicts(strikes[np.arange(len(strikes)) % 4 < 2])


@pytest.mark.parametrize("rows", [np.s_[:], np.s_[100:]])
def test_a_lost_toe_hides_no_conflict(rows):
    events = steady().events[steady().events.time_s != stance("right", 2)[0]]
    with pytest.warns(gs.GaitWarning) as caught:
        gs.analyze(losing("RTOE", rows, events=events), events="stored", markers={"right_toe": "RTOE"})
    assert any("left foot lands twice with no right contact" in str(warning.message) for warning in caught)


def left_strike(number):
    return steady().events[steady().events.time_s == stance("left", number)[0]]


@pytest.mark.parametrize(
    ("source", "change", "kind"),
    [
        (steady, lambda events: events.drop(left_strike(3).index), "conflict"),
        (
            steady,
            lambda events: pd.concat([events, left_strike(3).eval("time_s = time_s + 0.02")]),
            "irregular",
        ),
        (lambda: steady(12, pauses_s=((5, 6.5),)), lambda events: events, "irregular"),
        (lambda: steady(14, pauses_s=((5, 9),)), lambda events: events, None),
    ],
    ids=["missed strike", "doubled strike", "short pause", "long pause"],
)
@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
def test_stored_events_make_the_same_strides_as_from_events_and_no_odd_one_in_silence(source, change, kind):
    recording = trial(source(), events=change(source().events))
    gait = gs.analyze(recording, events="stored")
    given = gs.Gait.from_feet(truth_of(recording, "left"), truth_of(recording, "right"))
    columns = ["side", "start_s", "stride_s", "stance_s", "step_s", "double_support_s"]
    pd.testing.assert_frame_equal(gs.parameters(gait)[columns], gs.parameters(given)[columns])
    kinds = {each.kind for each in gait.left.doubts}
    assert kind in kinds if kind else not kinds
    assert {each.message for each in given.doubts} <= {each.message for each in gait.left.doubts}
    assert np.isfinite(gait.left.score).all()


def truth_of(recording, side):
    strikes_s, lifts_s = (times(recording, side, event) for event in ("heel_strike", "toe_off"))
    return gs.Cycles.from_events(strikes_s, recording.rate, toe_off_s=lifts_s)


def test_a_strike_that_is_stored_twice_on_one_frame_is_one():
    events = steady().events.round({"time_s": 2})
    twice = pd.concat([events, events.query("event == 'heel_strike'").eval("time_s = time_s + 0.001")])
    once, merged = (gs.analyze(trial(events=table), events="stored") for table in (events, twice))
    assert merged == once


def test_a_pause_and_a_foot_that_comes_into_view_late_are_no_conflict():
    source = steady(20, pauses_s=((8, 12),))
    paths = {name: source[role].copy() for name, role in NAMES.items()}
    paths["RHEE"][:300] = np.nan
    assert len(gs.analyze(gs.Recording(paths, 100)).right) >= 9


def test_conflicts_far_apart_are_doubts_of_their_own_with_one_warning():
    source = steady(40)
    lifts = source.events.query("side == 'left' and event == 'toe_off'")
    with pytest.warns(gs.GaitWarning, match="1 more place") as caught:
        gait = gs.analyze(trial(source), events=source.events.drop(lifts.index[[3, 30]]))
    assert len(caught) == 1
    assert [round(each.end_s - each.start_s, 1) for each in gait.doubts] == [1.1, 1.1]
    assert gait.right.steady[6:27].all()
    assert not gait.right.steady[[2, 29]].any()
