"""OpenSim, Vicon and Qualisys text files, written here as those programs lay them out."""

import numpy as np
import pytest

import gaitseg as gs

HEEL = np.array([[1.5, 2, 3], [np.nan] * 3, [7, 8, 9.25]])
TOE = np.array([[10, 20, 30], [40, 50, 60], [np.nan] * 3])

TRC = """PathFileType\t4\t(X/Y/Z)\twalk.trc
DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames
120.00\t120.00\t   3\t2\tmm\t120.00\t1\t3
Frame#\tTime\tL Heel\t\t\tToe\t\t\t
\t\tX1\tY1\tZ1\tX2\tY2\tZ2

1\t0.000\t1.5\t2\t3\t10\t20\t30\t5\t5\t5
2\t0.008\t\t\t\t40\t50\t60
3\t0.017\t7\t8\t9.25
"""
STORAGE = """Coordinates
version=1
nRows=3
nColumns=5
inDegrees=yes

Units are S.I. units (second, meters, Newtons, ...)
endheader
time\thip_flexion_r\tpelvis_tx\tknee_angle_r_moment\t/jointset/hip_r/hip_flexion_r/speed
  0.50\t  10.5\t0.1\t1\t2
  0.51\t  nan\t0.2\t1\t2
  0.52\t  12.5\t0.3\t1\t2
"""
EVENTS = """Events
100
Subject,Context,Name,Time (s),Description
Ann,Left,Foot Strike,61.01,The instant the heel strikes the ground
Ann,Right,Foot Off,61.02,"The instant the toe leaves the ground, or so"
Ann,General,Turn,61,

"""
DEVICES = (
    "Devices\n200\n,,Plate 1 - Force,,,EMG - Voltage,\nFrame,Sub Frame,Fx,Fy,Fz,TA\n,,N,N,N,V\n"
    + "".join(f"{6101 + i // 2},{i % 2},0,0,{-i},0.5\n" for i in range(6))
    + "\n"
)
MODEL = """Model Outputs
100
,,Ann:LHipAngles,,,Ann:PEL,,,
Frame,Sub Frame,X,Y,Z,RX,RY,RZ
,,deg,deg,deg,deg,deg,deg
6101,0,0,0,0,1,2,3
6102,0,30,1,2,1,2,3
6103,0

"""
TRAJECTORIES = """Trajectories
100
,,Ann:Heel,,,Ann:Toe,,,
Frame,Sub Frame,X,Y,Z,X,Y,Z
,,mm,mm,mm,mm,mm,mm
6101,0,1.5,2,3,10,20,30
6102,0,,,,40,50,60
6103,0,7,8,9.25,,,

"""
VICON = EVENTS + DEVICES + MODEL + TRAJECTORIES
QTM_HEADER = """NO_OF_FRAMES\t3
NO_OF_CAMERAS\t8
NO_OF_MARKERS\t2
FREQUENCY\t200
NO_OF_ANALOG\t0
ANALOG_FREQUENCY\t0
DESCRIPTION\t--
TIME_STAMP\t2024-02-01, 10:00:00.000\t1234.5
DATA_INCLUDED\t3D
EVENT\tLHS\t202\t1.005
MARKER_NAMES\tHeel\tToe
TRAJECTORY_TYPES\tMeasured\tMixed
"""
QTM_NAMES = "Frame\tTime\tHeel X\tHeel Y\tHeel Z\tToe X\tToe Y\tToe Z\t\n"
QTM_BARE = ["1.5\t2\t3\t10\t20\t30\n", "0.000\t0.000\t0.000\t40\t50\t60\n", "7\t8\t9.25\tNULL\tNULL\tNULL\n"]
QTM_ROWS = "".join(f"{201 + i}\t{1 + i / 200}\t{row}" for i, row in enumerate(QTM_BARE))
QUALISYS = QTM_HEADER + QTM_NAMES + QTM_ROWS


def through_a_spreadsheet(text, delimiter):
    rows = [line.replace(", ", " ").split(delimiter) for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(";".join(row + [""] * (width - len(row))).replace(".", ",") + "\r\n" for row in rows)


@pytest.mark.parametrize(
    "content", [TRC, TRC.encode("utf-16"), through_a_spreadsheet(TRC, "\t")], ids=range(3)
)
def test_trc(read, content):
    recording = read(content, "walk.trc")
    assert (recording.rate, recording.units) == (120, {"L Heel": "mm", "Toe": "mm"})
    np.testing.assert_array_equal(recording[["L Heel", "Toe"]], np.c_[HEEL, TOE])


def test_trc_written_with_spaces(read):
    recording = read(
        TRC.replace("L Heel", "Heel").replace("8\t\t\t\t", "8 0 0 0 ").replace("\t", " "), "a.trc"
    )
    np.testing.assert_array_equal(recording[["Heel", "Toe"]], np.c_[HEEL, TOE])


@pytest.mark.parametrize(("answer", "unit"), [("yes", "deg"), ("no", "rad")])
def test_storage_gives_only_its_angles_an_angles_unit(read, answer, unit):
    recording = read(STORAGE.replace("=yes", f"={answer}"), "walk.mot")
    assert (recording.rate, list(recording.units.values())) == (100, [unit, "m", "", f"{unit}/s"])
    np.testing.assert_array_equal(recording["hip_flexion_r"], [10.5, np.nan, 12.5])


@pytest.mark.parametrize(
    ("title", "units"),
    [("Speeds", ["deg/s", "m/s"]), ("Accelerations", ["deg/s^2", "m/s^2"]), ("ActuatorForces", ["", ""])],
)
def test_the_title_of_a_result_tells_what_its_coordinates_are(read, title, units):
    assert list(read(STORAGE.replace("Coordinates", title), "a.sto").units.values())[:2] == units


@pytest.mark.parametrize("claimed", [2, 4])
def test_storage_with_a_stale_count_of_rows(read, claimed):
    with pytest.warns(gs.GaitWarning, match=f"announces {claimed} rows but the file holds 3"):
        assert len(read(STORAGE.replace("nRows=3", f"nRows={claimed}"), "a.sto")) == 3


def test_storage_whose_last_row_repeats(read):
    rows = "".join(f"{i / 1000}\t{np.sin(i)}\n" for i in [*range(450), 449])
    with pytest.warns(gs.GaitWarning, match="1 repeated row"):
        assert len(read("nRows=451\nendheader\ntime\tq\n" + rows, "a.sto")) == 450


def test_storage_with_the_uneven_steps_of_an_integrator(read):
    times = np.cumsum(np.random.default_rng(0).choice([1e-5, 1e-4, 0.002, 0.01], 300))
    with pytest.warns(gs.GaitWarning, match="steps vary"):
        recording = read("endheader\ntime\tq\n" + "".join(f"{t}\t{t}\n" for t in times), "states.sto")
    np.testing.assert_allclose(recording["q"][:-1], times[0] + np.arange(len(recording) - 1) / recording.rate)


@pytest.mark.parametrize(
    "content",
    [VICON, "\ufeff" + VICON.replace("\n", "\r\n"), through_a_spreadsheet(VICON, ",")],
    ids=range(3),
)
def test_vicon_with_every_section(read, content):
    recording = read(content)
    assert (recording.rate, recording.analog.rate, recording.metadata["first_frame"]) == (100, 200, 6101)
    np.testing.assert_array_equal(recording[["Heel", "Toe"]], np.c_[HEEL, TOE])
    np.testing.assert_array_equal(recording["LHipAngles"][:, 0], [0, 30, np.nan])
    assert recording.units["Ann:LHipAngles"] == recording.units["Ann:PEL_RZ"] == "deg"
    np.testing.assert_array_equal(recording.analog["Plate 1 - Force_Fz"], -np.arange(6))
    events = recording.events.round(9).to_numpy().tolist()
    assert events == [[0, "", "Turn"], [0.01, "left", "heel_strike"], [0.02, "right", "toe_off"]]


def test_vicon_sections_stand_alone(read):
    assert read(TRAJECTORIES).channels == ["Ann:Heel", "Ann:Toe"]
    devices = read(EVENTS + DEVICES)
    assert (devices.rate, len(devices), devices.analog) == (200, 6, None)
    np.testing.assert_allclose(devices.events["time_s"], [0, 0.01, 0.02], atol=1e-9)
    assert read("Walk 3\n\nDevices\n\n" + TRAJECTORIES).analog is None


def test_vicon_cut_off_between_two_rows(read):
    with pytest.warns(gs.GaitWarning, match="end 0.01 s apart"):
        assert np.isnan(read(VICON[: VICON.index("6103,0,7")])["Heel"][2]).all()


def test_a_given_rate_moves_events_and_devices_with_the_samples(read):
    with pytest.warns(gs.GaitWarning, match="disagrees"):
        recording = read(VICON, rate=50)
    assert (recording.rate, recording.analog.rate) == (50, 100)
    np.testing.assert_allclose(recording.events["time_s"], [0, 0.02, 0.04], atol=1e-9)


@pytest.mark.parametrize(
    "content",
    [QUALISYS, QTM_HEADER + QTM_ROWS, QTM_HEADER + "".join(QTM_BARE), through_a_spreadsheet(QUALISYS, "\t")],
    ids=["whole", "no names", "no names or times", "spreadsheet"],
)
def test_qualisys_markers(read, content):
    recording = read(content, "walk.tsv")
    assert (recording.rate, recording.units) == (200, {"Heel": "mm", "Toe": "mm"})
    np.testing.assert_array_equal(recording[["Heel", "Toe"]], np.c_[HEEL, TOE])


def test_qualisys_events_count_from_the_first_row(read):
    assert read(QUALISYS).events.round(9).to_numpy().tolist() == [[0.005, "left", "heel_strike"]]


def test_qualisys_starts_at_its_first_row(read):
    assert read(QUALISYS).start_time.isoformat() == "2024-02-01T10:00:01"


def test_qualisys_analog_and_force_files(read):
    analog = read("NO_OF_SAMPLES\t2\nFREQUENCY\t1000\nCHANNEL_NAMES\tTA\tSOL\n1\t2\n0\t0\n")
    assert (analog.rate, analog[["TA", "SOL"]].tolist()) == (1000, [[1, 2], [0, 0]])
    for names in ("Force_X\tForce_Y\tForce_Z", "FX\tFY\tFZ"):
        force = read(f"NO_OF_SAMPLES\t2\nFREQUENCY\t1000\n\n{names}\n0\t0\t0\n1\t2\t3\n")
        assert force[names.split("\t")].tolist() == [[0, 0, 0], [1, 2, 3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TRC.replace("   3", "3000000000"), "announces 3000000000 samples but the file holds 3"),
        (TRC[:150], "incomplete"),
        (TRC[: TRC.index("\t50")], "line 8: .*truncated"),
        (TRC.replace("\tZ2", ""), "line 5: 5 axes"),
        (TRC.replace("120.00", "fast", 1), "line 3: DataRate is 'fast'"),
        (TRC.replace("40", "4o"), "line 8: '4o'"),
        ("CHANNEL_NAMES\ta\nCHANNEL_FREQUENCIES\t100\nCHANNEL_SAMPLE_COUNTS\t9\n1.5\n2.5\n", "announces 9"),
        (STORAGE.replace("version=1", "DataType=Vec3"), "Vec3"),
        (STORAGE.replace("0.52", "0.49"), "line 12: time runs backwards"),
        (STORAGE[: STORAGE.index("time")], "truncated"),
        (STORAGE.replace("endheader\n", "")[:60], "truncated"),
        (EVENTS, "no section with samples"),
        (VICON.replace("61.01", "soon"), "line 4: the event's time"),
        (VICON.replace("6102,0,,,,40", "6102,0,,,,x"), "line 35: 'x'"),
        (VICON[: VICON.index(",,Ann:Heel")], "Trajectories section is truncated"),
        (MODEL + TRAJECTORIES.replace("610", "910"), "different frames"),
        (QUALISYS.replace("FRAMES\t3", "FRAMES\t9"), "truncated"),
        (QTM_HEADER + "1\t2\t3\t4\n", "line 13: the row has 4 cells"),
        (QTM_HEADER.replace("200", "EXT") + "".join(QTM_BARE), "pass rate="),
        ("CHANNEL_NAMES\ta\tb\nCHANNEL_FREQUENCIES\t100\t200\n1\t2\n", "different rates"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_faults(read, content, message):
    with pytest.raises(gs.FormatError, match=message):
        read(content, "walk.mot" if content.startswith("Coordinates") else "walk.txt")


def test_a_trc_file_says_at_which_frame_it_starts(read):
    header = "PathFileType\nDataRate\tNumFrames\n100\t2\nFrame#\tTime\tA\n\t\tX\tY\tZ\n"
    assert read(header + "1251\t12.5\t1\t2\t3\n1252\t12.51\t1\t2\t3\n").metadata["first_frame"] == 1251
