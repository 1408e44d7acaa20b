"""Files as their publishers and devices wrote them."""

import functools

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs


@pytest.fixture(scope="module")
def sample(data_dir):
    return functools.cache(lambda name, rate=None: gs.read(data_dir / name, rate=rate))


@pytest.mark.parametrize(
    "name", ["FunctionalWalk", "Gait", "HC002D06", "MotionMonitorC3D", "RCH.08", "parkinson_SUB05_off_walk_8"]
)
def test_c3d_holds_all_that_ezc3d_finds(sample, data_dir, name):
    import ezc3d

    recording, content = sample(f"c3d/{name}.c3d"), ezc3d.c3d(str(data_dir / f"c3d/{name}.c3d"))
    points = np.stack([recording[channel] for channel in recording.channels])
    np.testing.assert_allclose(points, content["data"]["points"][:3].transpose(1, 2, 0), rtol=1e-6)
    analog = recording.analog
    np.testing.assert_allclose(analog[analog.channels], content["data"]["analogs"][0].T, rtol=1e-6)
    assert (recording.rate, analog.rate) == tuple(
        content["header"][k]["frame_rate"] for k in ("points", "analogs")
    )
    assert all(unit == "deg" for channel, unit in recording.units.items() if channel.endswith("Angles"))
    assert recording.events["time_s"].between(0, recording.duration_s).all()


def test_the_five_encodings_of_one_trial_agree(sample):
    first, *others = (
        sample(f"c3d/{n}")
        for n in ("pc_real.c3d", "pc_int.c3d", "Dec_real.c3d", "DEC_INT.C3D", "sgi_int.c3d")
    )
    for other in others:
        assert (other.rate, other.units) == (first.rate, first.units)
        # The integer forms resolve 0.28 mm.
        np.testing.assert_allclose(other[first.channels], first[first.channels], atol=0.3)
        np.testing.assert_allclose(other.analog.to_frame(), first.analog.to_frame(), rtol=1e-6)
        pd.testing.assert_frame_equal(other.events[:8], first.events[:8])
    assert set(first.events["event"]) >= {"heel_strike", "toe_off"}


@pytest.mark.parametrize(
    "name",
    ["c3d/Gait", "c3d/FunctionalWalk", "c3d/MotionMonitorC3D", "c3d/pc_int", "c3d/treadmill_events"],
)
def test_plates_are_those_that_ezc3d_finds(sample, data_dir, name):
    import ezc3d

    platforms = ezc3d.c3d(str(data_dir / f"{name}.c3d"), extract_forceplat_data=True)["data"]["platform"]
    for plate, theirs in zip(sample(f"{name}.c3d").plates, platforms, strict=True):
        metres, loaded = {"mm": 1e-3, "m": 1}[theirs["unit_position"]], ~np.isnan(plate.center_of_pressure)
        assert loaded[np.linalg.norm(plate.force, axis=1) > 100].all()
        np.testing.assert_allclose(plate.force, theirs["force"].T, atol=1e-9)
        np.testing.assert_allclose(plate.corners, theirs["corners"].T * metres, atol=1e-9)
        np.testing.assert_allclose(
            plate.center_of_pressure[loaded], theirs["center_of_pressure"].T[loaded] * metres, atol=1e-9
        )


@pytest.mark.parametrize("name", ["c3d/parkinson_SUB05_off_walk_8", "devices/bts_dynamic"])
def test_plates_that_ezc3d_fails_on_are_pressed_under_a_marker(sample, name):
    walk = sample(f"{name}.c3d")
    markers = np.stack([walk[channel] for channel in walk], axis=1) / 1000
    pressed = [plate for plate in walk.plates if plate.force[:, 1].max() > 600]
    assert len(pressed) == {"c": 4, "d": 1}[name[0]]
    for plate in pressed:
        peak = plate.force[:, 1].argmax()
        away = markers[round(peak * walk.rate / plate.rate)] - plate.center_of_pressure[peak]
        assert np.nanmin(np.linalg.norm(away, axis=1)) < 0.09


def test_a_plates_channels_carry_no_unit_that_they_are_not_in(sample):
    uncalibrated, scaled = sample("c3d/Gait.c3d"), sample("c3d/FunctionalWalk.c3d")
    assert (uncalibrated.analog.units["F1Z"], round(uncalibrated.plates[0].force[:, 2].max())) == ("", 799)
    assert list(scaled.analog.units.values())[:6] == ["N", "N", "N", "", "", ""]


def test_opensims_ground_reactions_are_plates(sample):
    walk = sample("opensim/grf_walk.mot")
    right, left = walk.plates
    np.testing.assert_array_equal(left.force[:, 1], walk["ground_force_l_vy"])
    assert np.isnan(right.center_of_pressure[0]).all()
    np.testing.assert_array_equal(right.center_of_pressure[1492, 0], walk["ground_force_r_px"][1492])


@pytest.mark.parametrize(
    "name", ["treadmill_events", "fukuchi_WBDS19walkT01", "parkinson_SUB05_off_walk_8", "HC002D06", "RCH.08"]
)
def test_events_match_the_labelled_walks_within_a_frame(sample, corpus, name):
    recording = sample(f"c3d/{name}.c3d")
    for side in ("left", "right"):
        walk = corpus("markers")[f"{name}-{side[0].upper()}"]
        for event, key in (("heel_strike", "contacts"), ("toe_off", "toe_offs")):
            times = recording.events.query(f"side == '{side}' and event == '{event}'")["time_s"]
            np.testing.assert_allclose(times, walk[key], atol=1 / recording.rate, rtol=0)


def test_the_vicon_csv_agrees_with_its_c3d(sample):
    text, binary = sample("vicon/Movement_trial.csv"), sample("vicon/Movement_trial.c3d")
    assert (text.rate, len(text)) == (binary.rate, len(binary))
    assert text.metadata["first_frame"] == binary.metadata["first_frame"]
    vectors = [name.removeprefix("Test:") for name in text if text[name].ndim == 2]
    assert len(vectors) > 70
    for name in vectors:
        np.testing.assert_allclose(text[name], binary[name], rtol=1e-5, atol=1e-3, err_msg=name)
    assert text.units["Test:LHipAngles"] == binary.units["LHipAngles"] == "deg"


def test_the_trc_agrees_with_its_c3d(sample):
    text, binary = sample("opensim/Gait.trc"), sample("c3d/Gait.c3d")
    # The C3D's copy is smoothed and covers fewer frames.
    difference = np.abs(text[text.channels] - binary[binary.channels])
    assert np.nanmax(difference, axis=0).max() < 10
    assert np.nanmedian(difference) < 0.5


@pytest.mark.parametrize(
    ("name", "given", "rate", "skip", "clock_columns"),
    [
        ("imu/feet_healthy.csv", 204.8, 204.8, 2, 1),
        ("imu/foot_multiple_sclerosis.csv", 102.4, 102.4, 1, 2),
        ("imu/ngimu_sensors.csv", None, 49.91, 1, 1),
        ("imu/ximu3_Inertial.csv", None, 49.915, 1, 1),
        ("imu/pololu.txt", 150, 150, 0, 0),
        ("imu/stroke_left_shank.txt", 100, 100, 13, 1),
        ("imu/stroke_lower_back.txt", 100, 100, 13, 1),
        ("imu/xsens_mt_old_walking_lowerLeg.txt", None, 120, 5, 1),
        ("gaitpdb/1.0.0/GaCo01_01.txt", None, 100, 0, 1),
        ("opensim/coordinates.sto", None, 1000, 9, 1),
        ("opensim/grf_walk.mot", None, 2000, 7, 1),
        ("opensim/subject_walk_armless_coordinates.mot", None, 100, 7, 1),
        ("opensim/dataWithNaNsWithSpaces.trc", None, 100, 6, 2),
    ],
)
def test_text_files_hold_what_numpy_finds(sample, data_dir, name, given, rate, skip, clock_columns):
    recording = sample(name, given)
    expected = np.loadtxt(data_dir / name, skiprows=skip, delimiter="," if name.endswith(".csv") else None)
    np.testing.assert_allclose(
        recording[recording.channels], expected[:, clock_columns:], rtol=1e-12, atol=1e-15
    )
    assert recording.rate == pytest.approx(rate, rel=5e-4)
    if given:
        with pytest.raises(gs.FormatError, match="pass rate="):
            sample(name)


def test_blank_markers_are_gaps(sample, data_dir):
    name = "opensim/dataWithBlanksForMissingMarkers.trc"
    expected = np.genfromtxt(data_dir / name, skip_header=6, delimiter="\t")
    recording = sample(name)
    assert recording.rate == 250
    np.testing.assert_allclose(recording[recording.channels], expected[:, 2:], rtol=1e-12)


def test_a_drifting_clock_is_followed(sample, data_dir):
    recording, rows = (
        sample("imu/yei_3space.txt"),
        np.loadtxt(data_dir / "imu/yei_3space.txt", delimiter=",", skiprows=1),
    )
    grid = rows[0, 0] + 1e6 * np.arange(len(rows)) / recording.rate
    np.testing.assert_allclose(recording["RawGyroZ"], np.interp(grid, rows[:, 0], rows[:, 3]), atol=1e-9)


@pytest.mark.parametrize("side", ["left", "right"])
def test_lost_xsens_packets_leave_the_stride_times(sample, data_dir, read, side):
    name = f"imu/stroke_{side}_shank.txt"
    lines = np.array((data_dir / name).read_text().splitlines(keepends=True))
    kept = np.random.default_rng(0).random(len(lines)) > 0.1
    kept[:14] = kept[-1] = True
    with pytest.warns(gs.GaitWarning, match=f"{(~kept).sum()} of {len(lines) - 13} samples were lost"):
        lossy = read("".join(lines[kept]), rate=100)
    whole, holed = (
        gs.segment(r[["Gyr_X", "Gyr_Y", "Gyr_Z"]], 100, sensor="gyro") for r in (sample(name, 100), lossy)
    )
    nearest = np.abs(whole.start_s[:, None] - holed.start_s).argmin(axis=1)
    assert len(whole) > 50
    assert abs(len(holed) - len(whole)) <= 1
    assert np.abs(holed.duration_s[nearest] - whole.duration_s).mean() < 0.01


def test_a_gaitpdb_walk_is_known_by_its_content(data_dir, read):
    rows = (data_dir / "gaitpdb/1.0.0/GaCo01_01.txt").read_bytes().splitlines(keepends=True)
    walk = read(b"".join(rows))
    assert (walk.rate, set(walk.units.values())) == (100, {"N"})
    assert walk.channels[7:9] + walk.channels[-2:] == ["left_8", "right_1", "left_total", "right_total"]
    with pytest.warns(gs.GaitWarning, match="30 of .* lost"):
        holed = read(b"".join(rows[:5000] + rows[5030:]))
    np.testing.assert_array_equal(holed["left_total"][5030:], walk["left_total"][5030:])
    with pytest.raises(gs.FormatError, match="pass rate="):
        read(b"".join(row.rpartition(b"\t")[0] + b"\t1\n" for row in rows[:100]))
