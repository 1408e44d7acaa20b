"""C3D: every form of the specification, and what writers do besides."""

import contextlib
import os
import struct
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from c3d_files import PROCESSORS, c3d

POINTS = np.arange(1.0, 1 + 200 * 4 * 3).reshape(200, 4, 3)


def test_names_units_gaps_and_events_past_a_minute(read):
    points = POINTS.copy()
    points[5, 0], points[6] = np.nan, 0
    content = c3d(
        points,
        ["Zoë:Heel", "Zoë:LHip", "Toe", "Toe"],
        first=6001,
        POINT__ANGLES=["Zoë:LHip"],
        EVENT__USED=5,
        EVENT__TIMES=np.array([[1, 0.5], [1, 0.75], [1, 1.0], [0, 61.25], [1, 1.5]]),
        EVENT__LABELS=["Foot Strike", "RTO", "", "Left Heel Strike", "Turn"],
        EVENT__CONTEXTS=["Left", "", "RHS", "General", "General"],
    )
    recording = read(content, "no_suffix")
    assert recording.units == {"Zoë:Heel": "mm", "Zoë:LHip": "deg", "Toe": "mm", "Toe_2": "mm"}
    assert np.flatnonzero(np.isnan(recording["Heel"]).all(axis=1)).tolist() == [5, 6]
    np.testing.assert_array_equal(recording["LHip"], points[:, 1])
    assert recording.events.to_numpy().tolist() == [
        [0.5, "left", "heel_strike"],
        [0.75, "right", "toe_off"],
        [1.0, "right", "heel_strike"],
        [1.25, "left", "heel_strike"],
        [1.5, "", "Turn"],
    ]


NAMES = list("abcd")
RAMP = np.arange(-200, 200).reshape(200, 2, 1)


@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("processor", PROCESSORS)
def test_each_processor_and_kind_of_number(read, processor, floats):
    content = c3d(-POINTS, NAMES, RAMP, processor=processor, floats=floats, header_events={"RHS": 0.5})
    recording = read(content, "a.c3d")
    np.testing.assert_array_equal(recording[NAMES], -POINTS.reshape(200, -1))
    np.testing.assert_array_equal(recording.analog["A0"], RAMP.ravel())
    assert (recording.rate, recording.events.to_numpy().tolist()) == (100, [[0.5, "right", "heel_strike"]])


@pytest.mark.parametrize(
    ("coding", "offset"),
    [("SIGNED", -10), ("SIGNED", -10.0), ("UNSIGNED", 32770), ("UNSIGNED", 32770.0), ("", 32768)],
)
def test_analog_offsets_and_unsigned_values(read, coding, offset):
    scales = {"ANALOG__GEN_SCALE": 2.0, "ANALOG__SCALE": np.array([0.25]), "ANALOG__FORMAT": [coding]}
    content = c3d(POINTS, NAMES, RAMP + offset, rate=59.94, ANALOG__OFFSET=np.array([offset]), **scales)
    analog = read(content, "a.c3d").analog
    assert analog.rate == 119.88
    np.testing.assert_array_equal(analog["A0"], RAMP.ravel() / 2)


@pytest.mark.parametrize(("rate", "per_frame"), [(60000 / 1001, 20), (59.94, 14), (102.4, 10)])
def test_rates_that_do_not_divide_exactly(read, rate, per_frame):
    recording = read(c3d(POINTS, NAMES, np.ones((200, per_frame, 6)), rate=rate, floats=True), "a.c3d")
    np.testing.assert_array_equal(recording["d"], POINTS[:, 3])
    assert recording.analog.rate == pytest.approx(rate * per_frame)


def test_an_analog_rate_that_the_frames_contradict(read):
    with pytest.warns(gs.GaitWarning, match="given as 190 Hz but the frames hold 200"):
        assert read(c3d(POINTS, NAMES, RAMP, ANALOG__RATE=190.0), "a.c3d").analog.rate == 200


@pytest.mark.parametrize(
    "more",
    [
        {"POINT__RATE": None},
        {"ANALOG__RATE": None},
        {"rate": 0.0, "ANALOG__RATE": 200.0},
        {"POINT__FRAMES": None, "POINT__USED": None, "POINT__SCALE": None, "ANALOG__USED": None},
        {"POINT__FRAMES": 200.0},
        {"last": 50},
        {"last": 5000},
        {"ANALOG__USED": 0},
        {"POINT__USED": 5},
    ],
    ids=lambda more: " ".join(more),
)
def test_what_is_missing_or_stale_in_one_place_comes_from_another(read, more):
    recording = read(c3d(POINTS, NAMES, RAMP, **more), "a.c3d")
    assert (recording.rate, recording.analog.rate) == (100, 200)
    np.testing.assert_array_equal(recording["d"], POINTS[:, 3])


@pytest.mark.parametrize(("stated", "frames"), [(50, 50), (900, 200)])
def test_a_count_that_the_header_and_the_size_both_contradict(read, stated, frames):
    with pytest.warns(gs.GaitWarning, match=f"says {stated} frames.*say 200; {frames} were read"):
        assert len(read(c3d(POINTS, NAMES, POINT__FRAMES=stated), "a.c3d")) == frames


@pytest.mark.parametrize("more", [{}, {"POINT__RATE": 0.0}])
def test_analog_channels_alone(read, more):
    recording = read(c3d(POINTS[:, :0], [], RAMP, **more), "a.c3d")
    assert (recording.channels, recording.rate, len(recording), recording.analog) == (["A0"], 200, 400, None)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"POINT__FRAMES": 70_000.0},
        {"POINT__FRAMES": 70_000 - 65536},
        {"POINT__LONG_FRAMES": 70_000.0},
        {"TRIAL__ACTUAL_START_FIELD": np.array([1, 0]), "TRIAL__ACTUAL_END_FIELD": np.array([4464, 1])},
    ],
    ids=["uncounted", "float", "wrapped", "Visual3D", "Vicon"],
)
def test_more_frames_than_the_header_can_count(read, more):
    points = np.full((70_000, 1, 3), 7.0)
    np.testing.assert_array_equal(read(c3d(points, ["a"], **more), "long.c3d")["a"], points[:, 0])


def test_rotations_are_named_where_they_are_skipped(read):
    with pytest.warns(gs.GaitWarning, match="rotations of its 17 segment"):
        assert len(read(c3d(POINTS, NAMES, ROTATION__USED=17) + b"\1" * 5000, "a.c3d")) == 200
    with pytest.raises(gs.FormatError, match=r"17 segment.*no place for them"):
        read(c3d(POINTS[:, :0], [], ROTATION__USED=17), "a.c3d")


def with_segments(points, labels, **more):
    """Return a file with two segments whose origins are the first two of `POINTS`; one is once unseen."""
    poses = np.tile(np.r_[np.eye(4).ravel(), 0], (200, 2, 1))
    poses[:, :, 12:15], poses[7, 1, 16] = POINTS[:, :2], -1
    group = {"ROTATION__USED": 2, "ROTATION__LABELS": ["pelvis_4X4", "l_foot_4X4"], "floats": True} | more
    block = len(c3d(points, labels, **group)) // 512 + 1
    return c3d(points, labels, ROTATION__DATA_START=block, **group) + poses.astype("<f4").tobytes()


@pytest.mark.parametrize("markers", [0, 4])
def test_the_origins_of_segments_are_points(read, markers):
    walk = read(with_segments(POINTS[:, :markers], NAMES[:markers], ROTATION__RATIO=1), "a.c3d")
    assert walk.units == dict.fromkeys([*NAMES[:markers], "pelvis", "l_foot"], "mm")
    np.testing.assert_array_equal(walk["pelvis"], POINTS[:, 0])
    np.testing.assert_array_equal(walk["l_foot"][6:9], [POINTS[6, 1], [np.nan] * 3, POINTS[8, 1]])


def test_segments_that_are_cut_short_or_have_another_rate(read):
    with pytest.raises(gs.FormatError, match="truncated"):
        read(with_segments(POINTS[:, :0], [])[:-1], "a.c3d")
    for other in ({"ROTATION__RATIO": 2}, {"ROTATION__RATE": 50.0}):
        with pytest.warns(gs.GaitWarning, match="another rate"):
            assert read(with_segments(POINTS, NAMES, **other), "a.c3d").channels == NAMES


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@given(st.lists(st.tuples(st.integers(0, 1000), st.integers(0, 255)), max_size=4))
def test_any_edit_of_a_file_of_segments_is_read_or_refused(read, edits):
    content = bytearray(with_segments(POINTS[:, :0], []))
    for place, byte in edits:
        content[place] = byte
    with contextlib.suppress(gs.FormatError):
        assert 0 < len(read(bytes(content), "a.c3d")) < len(content)


def test_theias_own_file_has_the_origins_that_ezc3d_finds(data_dir):
    path = data_dir / "video" / "theia" / "rotations.c3d"
    walk, poses = gs.read(path), pytest.importorskip("ezc3d").c3d(str(path))["data"]["rotations"]
    assert (walk.rate, walk.channels[4:6]) == (85, ["l_foot", "l_toes"])
    np.testing.assert_array_equal([walk[name] for name in walk], poses[:3, 3].transpose(1, 2, 0))


@pytest.mark.parametrize("wrong", [3, 7, 9])
def test_the_size_decides_where_the_samples_start(read, wrong):
    by_header = bytearray(c3d(POINTS, NAMES))
    by_header[16] = wrong
    for content in (bytes(by_header), c3d(POINTS, NAMES, POINT__DATA_START=wrong)):
        np.testing.assert_array_equal(read(content, "a.c3d")["a"], POINTS[:, 0])
    with pytest.warns(gs.GaitWarning, match="size does not decide"):
        read(bytes(by_header) + bytes(5000), "a.c3d")


def test_the_headers_events_count_unless_the_group_has_their_kind(read):
    group = {"EVENT__TIMES": np.array([[0, 0.75]]), "EVENT__LABELS": ["RHS"]}
    events = read(c3d(POINTS, NAMES, header_events={"RHS": 0.5, "STOP": 1.5}, **group), "a.c3d").events
    assert events.to_numpy().tolist() == [[0.75, "right", "heel_strike"], [1.5, "", "STOP"]]


def test_any_path_is_read_in_this_process(read, monkeypatch):
    monkeypatch.setattr(sys, "executable", "")
    monkeypatch.setitem(sys.modules, "ezc3d", None)
    name = os.fsdecode(b"M\xfcller.c3d") if sys.platform == "linux" else "Müller.c3d"
    assert len(read(c3d(POINTS, NAMES), name)) == 200


WHOLE = c3d(POINTS, list("abcd"))
SEVEN_HUGE_DIMENSIONS = WHOLE.replace(b"\xff\x02\x01\x04abcd", b"\x04\x07" + b"\xff" * 6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WHOLE[:1], "damaged or misnamed"),
        (WHOLE[:300], "truncated"),
        (WHOLE[:700], "truncated"),
        (WHOLE[:-1000], "announces 200 frames but holds 176"),
        (WHOLE[:2] + b"\xff\xff" + WHOLE[4:-1000], "differ on what a frame holds"),
        (WHOLE[:515] + b"\x57" + WHOLE[516:], "no known processor"),
        (SEVEN_HUGE_DIMENSIONS, "'LABELS' claims more"),
        (WHOLE[:20] + struct.pack("<f", 50) + WHOLE[24:], "50 Hz and its parameters 100"),
        (b"time,x\n0,1\n", "named like a C3D file"),
    ],
    ids=range(9),
)
def test_damaged_files_are_refused(read, content, message):
    with pytest.raises(gs.FormatError, match=message):
        read(content, "walk.c3d")


def test_whole_numbers_with_no_scale_are_refused(read):
    content = bytearray(c3d(np.ones((5, 1, 3)), ["a"], POINT__SCALE=0.0))
    content[12:16] = bytes(4)
    with pytest.raises(gs.FormatError, match="no scale"):
        read(bytes(content), "trial.c3d")
