import pickle
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

EVENTS = {"time_s": [0.2, 0.1], "side": ["left", "right"], "event": ["toe_off", "heel_strike"]}


@pytest.fixture
def recording():
    channels = {
        "Ann:Heel": np.arange(12).reshape(4, 3),
        "force": [1, 2, 3, 4],
        "Ann:x": [0] * 4,
        "Bo:x": [1] * 4,
    }
    analog = gs.Recording({"Fz": np.zeros(40)}, 100)
    return gs.Recording(channels, 10, units={"Heel": "mm", "force": "N"}, events=EVENTS, analog=analog)


def test_indexing(recording):
    assert recording["force"].dtype == np.float64
    assert recording["Heel"].shape == (4, 3)
    assert recording[["force", "Heel"]][1].tolist() == [2, 3, 4, 5]
    assert recording["force (N)"].tolist() == recording["force[N]"].tolist() == [1, 2, 3, 4]
    assert [name for name in ("Heel", "x", "force (kg)", 3) if name in recording] == ["Heel"]
    assert (len(recording), recording.duration_s, list(recording)) == (4, 0.4, recording.channels)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Forse", "did you mean 'force'"),
        ("x", "ambiguous"),
        ("Fz", r"recording\.analog"),
        ("qqq", "the channels are 'Ann:Heel'"),
        (0, "no channel 0"),
        ([], r"no channel \[\]"),
    ],
)
def test_an_unknown_name(recording, name, message):
    with pytest.raises(gs.InputError, match=message) as error:
        recording[name]
    assert isinstance(error.value, KeyError)


def test_a_column_left_out_as_text_says_so():
    with pytest.raises(gs.InputError, match="holds text"):
        gs.Recording({"a": [1]}, 1, metadata={"text_columns": ["side"]})["side"]


def test_channels_are_read_only_and_the_input_is_neither_copied_nor_frozen():
    values = np.zeros(5)
    channel = gs.Recording({"a": values}, 1)["a"]
    assert np.shares_memory(channel, values)
    assert (values.flags.writeable, channel.flags.writeable) == (True, False)


def test_any_real_array_like():
    frame = pd.DataFrame({"a": pd.array([1, None], dtype="Int64"), 2: [True, False]})
    np.testing.assert_array_equal(gs.Recording(frame, 1)[["a", "2"]], [[1, 1], [np.nan, 0]])
    masked = np.ma.masked_array([1, 2], [False, True])
    np.testing.assert_array_equal(gs.Recording({"a": masked}, 1)["a"], [1, np.nan])


def test_tables(recording):
    frame = recording.to_frame()
    assert list(frame)[:4] == ["Ann:Heel_x", "Ann:Heel_y", "Ann:Heel_z", "force"]
    assert (frame.index.name, frame.index.tolist()) == ("time_s", [0, 0.1, 0.2, 0.3])
    assert recording.events["event"].tolist() == ["heel_strike", "toe_off"]
    assert recording.analog.events.dtypes.equals(recording.events.dtypes)


@pytest.mark.parametrize("kind", [np.array, list])
def test_a_point_in_a_picture_has_two_columns(kind):
    recording = gs.Recording({"heel": kind([[1.0, 2], [3, 4], [5, 6]]), "a": [7, 8, 9]}, 30)
    assert recording["heel"].shape == (3, 2)
    assert recording.to_frame().to_dict("list") == {"heel_x": [1, 3, 5], "heel_y": [2, 4, 6], "a": [7, 8, 9]}


@pytest.mark.parametrize("absent", [None, np.nan, pd.NA])
def test_an_event_with_no_side_has_an_empty_one(absent):
    events = pd.DataFrame(EVENTS | {"side": ["left", absent]})
    assert gs.Recording({"a": [1]}, 1, events=events).events["side"].tolist() == ["", "left"]


def test_it_survives_pickling(recording):
    copy = pickle.loads(pickle.dumps(recording))
    pd.testing.assert_frame_equal(copy.to_frame(), recording.to_frame())
    assert (copy.units, copy.analog.rate) == (recording.units, 100)


def test_display_is_short_and_escaped():
    recording = gs.Recording({f"<b>{i}": [0.0] for i in range(100)}, 1, units={"<b>0": "<i>"})
    assert len(repr(recording)) < 150
    assert "<b>" not in recording._repr_html_()
    assert "<i>" not in recording._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"channels": np.zeros(3)}, "mapping"),
        ({"channels": {}}, "empty"),
        ({"channels": {"a": []}}, "empty"),
        ({"channels": {"a": ["x"]}}, "real numbers"),
        ({"channels": {"a": np.zeros((3, 50))}}, "transposed"),
        ({"channels": {"a": [1], "b": [1, 2]}}, "same number of samples"),
        ({"channels": pd.DataFrame([[1, 2]], columns=["a", "a"])}, "twice"),
        ({"rate": np.nan}, "rate"),
        ({"units": {"b": "N"}}, "no channel 'b'"),
        ({"units": "N"}, "units must be a mapping"),
        ({"events": {"time_s": [1]}}, "columns time_s, side, event"),
        ({"events": EVENTS | {"side": ["left"]}}, "one value per event"),
        ({"analog": {}}, "analog must be a Recording"),
    ],
)
def test_wrong_calls(arguments, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Recording(**{"channels": {"a": [1.0]}, "rate": 1} | arguments)


@pytest.mark.parametrize("kind", [np.array, pd.Index])
def test_names_may_come_in_an_array(kind):
    recording = gs.Recording({"a": [1, 2], "b": [3, 4]}, 100)
    assert recording[kind(["b", "a"])].tolist() == [[3, 1], [4, 2]]


def test_plates_and_start_time_survive_a_pickle_and_may_be_absent_from_one():
    plate = gs.Plate(np.ones((4, 3)), np.zeros((4, 3)), np.full((4, 3), np.nan), 200)
    recording = gs.Recording({"a": [1, 2]}, 100, plates=[plate], start_time=datetime(2024, 5, 1))
    copy = pickle.loads(pickle.dumps(recording))
    assert (copy.plates, copy.start_time) == ((plate,), datetime(2024, 5, 1))
    assert not copy.plates[0].force.flags.writeable
    del recording._plates, recording._start_time
    older = pickle.loads(pickle.dumps(recording))
    assert (older.plates, older.start_time) == ((), None)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gs.Recording({"a": [1]}, 1, plates=[np.ones(3)]), "sequence of Plate"),
        (lambda: gs.Recording({"a": [1]}, 1, start_time="today"), "must be a datetime"),
        (lambda: gs.Plate(np.ones((5, 3)), np.ones((4, 3)), np.ones((4, 3)), 1), "same number of samples"),
        (lambda: gs.Plate(np.ones((5, 3)), np.ones((5, 3)), np.ones((3, 4)), 1), "corners must have shape"),
    ],
)
def test_wrong_plates_and_times(build, message):
    with pytest.raises(gs.InputError, match=message):
        build()
