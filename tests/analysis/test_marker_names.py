"""Which markers `analyze` takes, by their names."""

import numpy as np
import pytest

import gaitseg as gs
from trials import (
    NAMES,
    ROLES,
    assert_true_lengths,
    named,
    steady,
    trial,
)
from walks import truth


@pytest.mark.parametrize(
    "names",
    [
        "LHEE LTOE RHEE RTOE SACR",
        "lheel lmt2 rheel rmt2 sacrum",
        "L.Heel L.Toe.Tip R.Heel R.Toe.Tip V.Sacral",
        "L.Heel.Bottom L.MT1 R.Heel.Bottom R.MT1 VSAC",
        "Ann:LCAL Ann:LHLX Ann:RCAL Ann:RHLX Ann:SACR",
        "P01_L_FCC P01_L_FM2 P01_R_FCC P01_R_FM2 P01_SACR",
        "L_calc LBigToe R_calc RBigToe midHip",
        "LPCA LTOE RPCA RTOE",
        "heel_l toe_l heel_r toe_r",
        "LANK LTOE RANK RTOE",
    ],
)
def test_markers_are_recognised(names):
    gait = gs.analyze(trial(names=named(*names.split())))
    assert dict(gait.markers) == dict(zip(ROLES, names.split(), strict=False))
    assert (len(gait.left), gait.left.side, gait.right.side) == (len(truth(steady())), "left", "right")


def vicon_csv(rows):
    names = "".join(f",Ann:{name},," for name in NAMES)
    header = f"Trajectories\n100\n,{names}\nFrame,Sub Frame{',X,Y,Z' * 5}\n,{',mm' * 15}\n"
    return header + "".join(f"{k},0,{','.join(row)}\n" for k, row in enumerate(rows, 1))


def qualisys_tsv(rows):
    header = f"NO_OF_FRAMES\t{len(rows)}\nNO_OF_MARKERS\t5\nFREQUENCY\t100\nDATA_INCLUDED\t3D\n"
    return header + "".join("\t".join(row) + "\n" for row in [["MARKER_NAMES", *NAMES], *rows])


@pytest.mark.parametrize(("export", "name"), [(vicon_csv, "walk.csv"), (qualisys_tsv, "walk.tsv")])
def test_the_labs_text_exports_need_no_options(export, name, tmp_path):
    (tmp_path / name).write_text(export(steady()[ROLES].round(3).astype(str)))
    assert_true_lengths(gs.analyze(gs.read(tmp_path / name)))


def test_a_pair_is_averaged_for_the_pelvis_and_an_empty_marker_is_passed_over():
    paths = {name: steady()[role] for name, role in NAMES.items() if role != "pelvis"}
    paths |= {"LANK": paths["LHEE"], "RANK": paths["RHEE"], "LHEE": np.zeros((800, 3))}
    markers = gs.analyze(
        gs.Recording(paths | dict.fromkeys(["L_IPS", "R_IPS"], steady()["pelvis"]), 100)
    ).markers
    assert (markers["left_heel"], markers["right_heel"], markers["pelvis"]) == (
        "LANK",
        "RANK",
        ("L_IPS", "R_IPS"),
    )


def test_a_heel_is_not_paired_with_an_ankle_in_silence():
    both = trial(names=NAMES | {"LANK": "left_heel", "RANK": "right_heel"})
    assert gs.analyze(both, markers={"left_heel": "LANK"}).markers["right_heel"] == "RANK"
    with pytest.warns(gs.GaitWarning, match=r"at the ankle \(LANK and RHEE\)"):
        gs.analyze(trial(names=named("LANK", "LTOE", "RHEE", "RTOE")))


def test_unknown_markers_are_listed_and_can_be_named():
    recording = trial(names=named("M1", "M2", "M3", "M4"))
    with pytest.raises(gs.InputError, match=r"markers=\{.*M1, M2, M3, M4"):
        gs.analyze(recording)
    gait = gs.analyze(recording, markers=dict(zip(ROLES, recording.channels, strict=False)))
    assert gait.left == gs.analyze(trial(names=named("LHEE", "LTOE", "RHEE", "RTOE"))).left


def test_two_subjects_are_refused_until_one_marker_picks_one():
    recording = trial(names={f"{who}:{name}": role for who in ("Ann", "Bob") for name, role in NAMES.items()})
    with pytest.raises(gs.InputError, match=r"2 subjects.*markers=.*Ann:LHEE.*Bob:LHEE"):
        gs.analyze(recording)
    markers = gs.analyze(recording, markers={"left_heel": "Bob:LHEE", "pelvis": None}).markers
    assert list(markers.values()) == ["Bob:LHEE", "Bob:LTOE", "Bob:RHEE", "Bob:RTOE"]
    assert gs.analyze(recording, markers={"pelvis": ["Bob:SACR"]}).markers["left_heel"] == "Bob:LHEE"


def test_a_marker_that_is_never_seen_is_called_so_and_not_listed():
    with pytest.raises(gs.InputError, match=r"^LHEE is never seen.* has the markers RHEE$"):
        gs.analyze(gs.Recording({"LHEE": np.zeros((800, 3)), "RHEE": steady()["right_heel"]}, 100))
