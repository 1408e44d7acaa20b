"""The files of OpenPose, AlphaPose and DeepLabCut."""

import contextlib
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitseg as gs
from cameras import assert_true_events, from_the_side
from trials import steady

WALK = steady(6, 30)
# Where each model's documentation puts the heel or else the ankle, and the big toe, by its number of points.
PLACES = {
    15: {"LAnkle": 13, "RAnkle": 10},
    17: {"LAnkle": 15, "RAnkle": 16},
    18: {"LAnkle": 13, "RAnkle": 10},
    25: {"LHeel": 21, "RHeel": 24, "LBigToe": 19, "RBigToe": 22},
    26: {"LHeel": 24, "RHeel": 25, "LBigToe": 20, "RBigToe": 21},
    133: {"LHeel": 19, "RHeel": 22, "LBigToe": 17, "RBigToe": 20},
    136: {"LHeel": 24, "RHeel": 25, "LBigToe": 20, "RBigToe": 21},
}


def walker(count=25):
    """(frames, points, 3). Every point that is not of the foot lies at the pelvis."""
    paths = from_the_side(WALK)
    points = np.full((len(WALK), count, 3), 0.9)
    points[:, :, :2] = paths["SACR"][:, None]
    for name, place in PLACES[count].items():
        points[:, place, :2] = paths[name[0] + ("TOE" if "Toe" in name else "HEE")]
    return points


def bystander():
    """Someone larger, and seen more surely, who stands beside the middle of the walk."""
    still = walker()[len(WALK) // 2] * [1, 1.5, 1.1]
    return still + np.random.default_rng(0).normal(0, 1, walker().shape) * [1, 1, 0]


def openpose(folder, *people, key="pose_keypoints_2d"):
    for frame in range(len(WALK)):
        seen = [{key: person[frame].ravel().tolist()} for person in people][:: (-1) ** frame]
        (folder / f"walk_{frame:012}_keypoints.json").write_text(json.dumps({"version": 1.3, "people": seen}))
    return folder


def results(*people, name=lambda frame: f"{frame}.jpg"):
    frames = sorted(range(len(people[0])), key=str)
    return json.dumps(
        [{"image_id": name(k), "keypoints": p[k].ravel().tolist()} for k in frames for p in people]
    )


def deeplabcut(*people):
    names = [name for name in PLACES[25] for _ in range(3)]
    rows = [["scorer", *["DLC"] * len(names) * len(people)]]
    if len(people) > 1:
        rows += [["individuals", *(f"person{k}" for k in range(len(people)) for _ in names)]]
    rows += [["bodyparts", *names * len(people)], ["coords", *["x", "y", "likelihood"] * 4 * len(people)]]
    table = np.hstack([person[:, list(PLACES[25].values())].reshape(len(person), -1) for person in people])
    rows += [[frame, *row] for frame, row in enumerate(table)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture(params=[openpose, results, deeplabcut])
def read_people(request, tmp_path, read):
    if request.param is openpose:
        return lambda *people, rate=30: gs.read(openpose(tmp_path, *people), rate=rate)
    return lambda *people, rate=30: read(request.param(*people), "walk.txt", rate=rate)


def test_a_walker_is_read_in_pixels_and_analysed(read_people):
    recording = read_people(walker())
    np.testing.assert_allclose(recording["LHeel"], from_the_side(WALK)["LHEE"])
    assert recording.units["LHeel"] == "px"
    assert_true_events(gs.analyze(recording), WALK, 0.06)


def test_the_rate_is_asked_for(read_people):
    with pytest.raises(gs.FormatError, match="rate"):
        read_people(walker(), rate=None)


def test_an_unsure_point_is_a_gap(read_people):
    points = walker()
    points[40:50, 21, 2], points[60, 21] = 0.1, 0
    assert np.flatnonzero(np.isnan(read_people(points)["LHeel"][:, 0])).tolist() == [*range(40, 50), 60]


def test_of_two_people_the_one_who_walks_is_followed(read_people):
    with pytest.warns(gs.GaitWarning, match="2 people are seen"):
        recording = read_people(bystander(), walker())
    np.testing.assert_allclose(recording["RHeel"], walker()[:, 24, :2])


@pytest.mark.parametrize("count", PLACES)
def test_each_model_has_its_own_order(read, count):
    recording = read(results(walker(count)), "results.json", rate=30)
    for name, place in PLACES[count].items():
        np.testing.assert_allclose(recording[name], walker(count)[:, place, :2])
    assert_true_events(gs.analyze(recording), WALK, 0.08)


@pytest.mark.parametrize("name", [int, "take2_{:05}.png".format])
def test_images_are_put_in_the_order_of_their_numbers(read, name):
    np.testing.assert_allclose(
        read(results(walker(), name=name), "a.json", rate=30)["LHeel"], walker()[:, 21, :2]
    )


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_deeplabcuts_table_as_a_spreadsheet_saves_it(read, delimiter):
    recording = read(deeplabcut(walker()).replace(",", delimiter), rate=30)
    np.testing.assert_allclose(recording["LHeel"], walker()[:, 21, :2])


def test_an_old_openpose_folder_with_a_lost_file(tmp_path):
    openpose(tmp_path, walker(18), key="pose_keypoints")
    (tmp_path / f"walk_{7:012}_keypoints.json").unlink()
    with pytest.warns(gs.GaitWarning, match="1 frame"):
        ankle = gs.read(tmp_path, rate=30)["LAnkle"]
    assert np.flatnonzero(np.isnan(ankle[:, 0])).tolist() == [7]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            f"walk_{3:012}_keypoints.json",
            '{"people": [{"pose_keyp',
            "000000000003_keypoints.json is no frame",
        ),
        (f"run_{3:012}_keypoints.json", '{"people": []}', "several videos"),
    ],
)
def test_a_faulty_folder_is_refused_with_its_cause(tmp_path, name, content, cause):
    (openpose(tmp_path, walker()) / name).write_text(content)
    with pytest.raises(gs.FormatError, match=cause):
        gs.read(tmp_path, rate=30)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"version": 1.3, "people": []}', "read the folder"),
        (results(np.ones((2, 21, 3))), "21 points"),
        (results(walker()[:2], name=lambda frame: "first.png"), "no frame's number"),
        (results(walker()[:2], name=lambda frame: 10**15 * frame), "few of them hold anyone"),
    ],
    ids=["one frame", "unknown model", "no number", "far apart"],
)
def test_a_faulty_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(gs.FormatError, match=cause):
        read(content, "a.json", rate=30)


def test_a_real_runner_who_leaves_the_picture(data_dir):
    gait = gs.analyze(gs.read(data_dir / "video" / "openpose_running", rate=30))
    np.testing.assert_allclose(gs.parameters(gait).stride_s, [0.73] * 3, atol=0.05)


FEW = [np.round(person[:3]) for person in (walker(), bystander())]
FRAME = json.dumps({"people": [{"pose_keypoints_2d": person[0].ravel().tolist()} for person in FEW]})
TOKENS = [
    "",
    "\n",
    "9" * 400,
    *[
        "null",
        "[]",
        "{}",
        '"a"',
        "true",
        "NaN",
        "Infinity",
        "1e308",
        "-1e308",
        "0",
        "-1",
        "1e15",
        "[[1]]",
        "x",
        "single",
    ],
]


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@settings(max_examples=400)
@given(
    st.sampled_from([FRAME, results(*FEW), deeplabcut(*FEW), deeplabcut(FEW[0])]),
    st.lists(st.tuples(st.integers(0, 60) | st.integers(0, 1000), st.sampled_from(TOKENS)), max_size=4),
    st.sampled_from([30, 1e-9, 1e9]),
)
def test_any_edit_gives_a_recording_or_a_format_error(tmp_path, seed, edits, rate):
    pieces = re.split(r"([][{},:\n])", seed)
    for place, token in edits:
        pieces[place % len(pieces)] = token
    (tmp_path / "a_0.json").write_text(FRAME)
    (tmp_path / "a_1.json").write_text("".join(pieces))
    with contextlib.suppress(gs.FormatError):
        assert 0 < len(gs.read(tmp_path if seed is FRAME else tmp_path / "a_1.json", rate=rate)) < 10**6
