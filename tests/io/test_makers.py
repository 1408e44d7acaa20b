"""Motive, Qualisys' MATLAB and force exports, and APDM, written here as those programs lay them out."""

import contextlib
import re

import h5py
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from gaitseg._channels.triads import one_wearable
from gaitseg._cli import main

MOTIVE = """Format Version,1.23,Take Notes,,Capture Frame Rate,200,Export Frame Rate,100,Length Units,Meters

,Type,Bone,Bone,Bone,Bone Marker,Marker,Marker,Marker
,Name,Ann:LFoot,Ann:LFoot,Ann:LFoot,Ann:LHEE,Ann:LHEE,Ann:LHEE,Ann:LHEE
,ID,1,1,1,2,3,3,3
,,Rotation,Position,Mean Marker Error,Position,Position,Position,Position
Frame,Time (Seconds),W,X,,X,X,Y,Z
0,0.000000,1.0,0.5,0.001,0.11,0.1,0.2,0.3
1,0.010000,1.0,0.6,0.001,0.41,,,
"""
MARKERS = np.arange(1.0, 1 + 2 * 4 * 30).reshape(2, 4, 30)
FORCE = np.arange(900.0).reshape(3, 300)


@pytest.mark.parametrize(
    "content",
    [
        MOTIVE,
        MOTIVE.replace(",", ";").replace(".", ","),
        re.sub(",(Type|Name|ID),", ",,", MOTIVE),
        "Study 4\n" + MOTIVE,
    ],
    ids=["plain", "semicolons", "rows with no labels", "below a title"],
)
def test_motives_columns_are_named_after_their_markers(read, content):
    take = read(content)
    assert list(take.units.items()) == [
        ("Ann:LFoot Rotation W", ""),
        ("Ann:LFoot X", "m"),
        ("Ann:LFoot Mean Marker Error", ""),
        ("Ann:LHEE Bone Marker X", "m"),
        *((f"Ann:LHEE {axis}", "m") for axis in "XYZ"),
    ]
    assert take.rate == 100
    np.testing.assert_array_equal(take["LHEE X"], [0.1, np.nan])
    np.testing.assert_array_equal(take["3_Position_Y"], take["LHEE Y"])


@pytest.mark.parametrize("clock", [("", ""), ("1\t0\t", "2\t0.01\t")])
def test_a_qualisys_force_file_needs_no_names(read, clock):
    rows = "".join(start + "\t".join("123456789") + "\n" for start in clock)
    plate = read("NO_OF_SAMPLES\t2\nFREQUENCY\t100\nDATA_INCLUDED\tForce\n" + rows)
    found = [(plate[name][0], plate.units[name]) for name in ("Force_Z", "Moment_X", "COP_Y")]
    assert (plate.rate, found) == (100, [(3, "N"), (4, "Nm"), (8, "mm")])


def capture(labels=("LHEE", "RHEE")):
    plate = {"Frequency": 1000, "Force": FORCE, "COP": -FORCE}
    return {
        "StartFrame": 101,
        "FrameRate": 100,
        "Trajectories": {"Labeled": {"Labels": np.array(labels, object), "Data": MARKERS[: len(labels)]}},
        "Analog": {"Labels": np.array(["EMG"], object), "Frequency": 1000, "Data": FORCE[:1]},
        "Force": [plate | {"ForcePlateName": name} for name in "AB"],
        "Events": {"Label": "LHS", "Frame": 126, "Time": 1.25},
    }


@pytest.mark.parametrize("labels", [("LHEE",), ("LHEE", "RHEE")])
def test_a_qualisys_matlab_export(tmp_path, labels):
    scipy.io.savemat(tmp_path / "a.mat", {"walk": capture(labels)})
    walk = gs.read(tmp_path / "a.mat")
    assert (walk.rate, walk.units, walk.metadata["first_frame"]) == (100, dict.fromkeys(labels, "mm"), 101)
    np.testing.assert_array_equal(walk["LHEE"], MARKERS[0, :3].T)
    assert walk.events.to_numpy().tolist() == [[0.25, "left", "heel_strike"]]
    assert (walk.analog.rate, walk.analog.channels) == (1000, ["EMG", "A_Force", "A_COP", "B_Force", "B_COP"])
    np.testing.assert_array_equal(walk.analog["B_Force"], FORCE.T)
    assert gs.read(tmp_path / "a.mat", key="walk/Analog").rate == 1000


def test_one_of_several_qualisys_captures(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"a": capture(), "b": capture("X"), "c": capture(list("XYZ"))})
    with pytest.raises(gs.FormatError, match="several captures; pass as key= one of 'a', 'b', 'c'"):
        gs.read(tmp_path / "a.mat")
    assert gs.read(tmp_path / "a.mat", key="b").channels == ["X"]
    with pytest.raises(gs.FormatError, match="3 labels for 2 rows"):
        gs.read(tmp_path / "a.mat", key="c")


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@given(
    st.data(), st.sampled_from([[], "EXT", 0, -1, np.nan, 1e300, np.ones(4), np.ones((2, 2, 2, 2)), {"a": 1}])
)
def test_any_field_of_a_qualisys_capture_may_be_odd(tmp_path, data, value):
    inner = whole = capture()
    while isinstance(inner[key := data.draw(st.sampled_from(list(inner)))], dict | list):
        inner = inner[key] if isinstance(inner[key], dict) else inner[key][0]
    inner[key] = value
    scipy.io.savemat(tmp_path / "a.mat", {"walk": whole})
    with contextlib.suppress(gs.FormatError):
        assert 0 < len(gs.read(tmp_path / "a.mat")) <= 300


def test_apdms_csv_gives_each_sensor_its_site(read):
    header = "Format=7,101,,,Lumbar,,,102,,,Left Foot,,\nTime" + ",Accelerometer,,,Gyroscope,," * 2
    rows = "".join(f"\n0.0{i},1,1,1,2,2,2,3,3,3,4,4,4" for i in range(5))
    walk = read(header + "\n" + ",X,Y,Z" * 4 + rows)
    for site, values in (("lower_back", [1, 2]), ("foot", [3, 4])):
        assert one_wearable(walk, site, None)[["accel", "gyro"]][0, ::3].tolist() == values
    assert walk["102_Accelerometer_X"][0] == 3


def test_apdms_hdf5_sensors_are_joined_under_their_sites(tmp_path, capsys):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for number, site, first in ((101, "Lumbar", 0), (102, "Left Foot", 2)):
            sensor, samples = file.create_group(f"Sensors/{number}"), np.arange(first, 300)
            sensor["Accelerometer"] = np.outer(samples, [1.0, 2, 3])
            sensor["Time"] = 1_700_000_000_000_000 + 10_000 * samples
            sensor.create_group("Configuration").attrs["Label 0"] = np.bytes_(site)
            file[f"Processed/{number}/Orientation"] = np.ones((300, 4))
    walk = gs.read(tmp_path / "a.h5")
    np.testing.assert_array_equal(walk["Left Foot_Accelerometer"][2:], walk["Lumbar_Accelerometer"][2:])
    assert main(["info", str(tmp_path / "a.h5"), "--key", "Sensors/102"]) == 0
    assert "298 samples" in capsys.readouterr().out
