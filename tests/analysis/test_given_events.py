"""`analyze` with a table of events."""

import io

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import plate, steady, trial


def on_plates():
    return trial(plates=[plate(("left", 2)), plate(("right", 3))])


def insoles():
    names = [f"{side}_{kind}" for side in ("left", "right") for kind in ("force", "foot_accel", "foot_gyro")]
    return gs.Recording({name: steady()[name] for name in names}, 100)


@pytest.mark.parametrize("make", [on_plates, insoles])
def test_a_gaits_own_events_give_it_back_through_a_csv_file(make):
    gait = gs.analyze(make())
    again = gs.analyze(make(), events=pd.read_csv(io.StringIO(gait.events.to_csv())))
    pd.testing.assert_frame_equal(again.events, gait.events)
    pd.testing.assert_frame_equal(gs.parameters(again), gs.parameters(gait))
    assert again.left.steady.tolist() == gait.left.steady.tolist()


def test_a_correction_is_used_as_it_is_however_far_it_lies_from_the_markers():
    gait = gs.analyze(on_plates())
    events = gait.events
    row = events.query("side == 'left' and event == 'heel_strike'").index[-1]
    events.loc[row, ["time_s", "source"]] = [events.time_s[row] - 0.15, None]
    again = gs.analyze(on_plates(), events=events.sample(frac=1, random_state=0))
    assert again.events.equals(events.fillna("manual"))
    assert again.left.duration_s[-1] == pytest.approx(gait.left.duration_s[-1] - 0.15)


def test_any_channels_will_do():
    recording = gs.Recording({"knee_angle_l": steady()["left_hip"]}, 100)
    gait = gs.analyze(recording, events=dict(steady().events))
    assert gait.recording is recording
    assert set(gait.events.source) == {"manual"}
    np.testing.assert_allclose(gs.parameters(gait).stride_s, 1.1)


def test_markers_that_are_not_recognised_are_not_passed_over_in_silence():
    with pytest.raises(gs.InputError, match="M1, M2"):
        gs.analyze(trial(names={"M1": "left_heel", "M2": "right_heel"}), events=steady().events)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda events: events.assign(time_s=events.time_s + 0.25), "is it this trial's"),
        (lambda events: events.replace({"side": {"left": "right", "right": "left"}}), "is it this trial's"),
        (lambda events: events.replace(events.time_s.max(), 99), "1 row.* outside its 8 s"),
        (lambda events: events.assign(event=[*events.event[:-1], "heelstrike"]), "1 row.*'heelstrike'"),
    ],
)
def test_a_table_that_does_not_fit_is_warned_of(change, message):
    with pytest.warns(gs.GaitWarning) as caught:
        gs.analyze(trial(), events=change(steady().events))
    assert pd.Series([str(each.message) for each in caught]).str.contains(message).any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda events: events.drop(columns="side"), "columns time_s, side, event"),
        (lambda events: events.assign(side="L"), "'left' or 'right', got 'L'"),
        (lambda events: events.assign(time_s=np.nan), "must be finite"),
        (lambda events: events.assign(time_s=1000 * events.time_s), "must be in seconds"),
        (lambda events: events[:0], "holds no 'heel_strike'"),
        (lambda _: "walk_events.csv", "or pass a table"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(change, message):
    with pytest.raises(gs.InputError, match=message):
        gs.analyze(trial(), events=change(steady().events))
