"""Real files from force plates, insoles, EMG systems and wearable loggers."""

from datetime import datetime

import numpy as np
import pytest

import gaitseg as gs


@pytest.mark.parametrize(
    ("name", "rate", "samples", "channel", "unit"),
    [
        ("cortex_Gait.anc", 1000, 5346, "L Rectus", ""),
        ("kistler_jump.txt", 1000, 8000, "Fz", "N"),
        ("loadsol.txt", 200, 1094, "PGV244-R::xGyro", "rad/s"),
        ("delsys_trigno.csv", 148.1481, 297, "Mini sensor 11: GYRO.Z 11", "°/s"),
        ("geneactiv.bin", 50, 900, "accel_z", "g"),
        ("axivity_ax6.cwa", 98.4, 10_360, "gyro_x", "deg/s"),
    ],
)
def test_rate_length_and_units(data_dir, name, rate, samples, channel, unit):
    walk = gs.read(data_dir / "devices" / name)
    assert (walk.rate, len(walk), walk.units[channel]) == (pytest.approx(rate, rel=1e-3), samples, unit)
    assert walk.metadata["lost_samples"] == 0


def test_kistlers_c3d_has_the_force_of_its_text_export(data_dir):
    text, binary = (gs.read(data_dir / f"devices/kistler_jump.{suffix}") for suffix in ("txt", "c3d"))
    assert (binary.rate, len(binary)) == (1000, 8000)
    np.testing.assert_allclose(binary.plates[0].force[:, 2], text["Fz"], atol=1)


def test_a_loggers_recording_lasts_as_long_as_its_stamps_say(data_dir):
    import actfast

    path = data_dir / "devices/axivity_ax6.cwa"
    walk, series = gs.read(path), actfast.read(path)["timeseries"]["high_frequency"]
    assert walk.duration_s == pytest.approx(np.ptp(series["datetime"]) / 1e9, abs=0.03)
    np.testing.assert_array_equal(walk[["accel_x", "accel_y", "accel_z"]], series["acceleration"])
    assert walk.start_time.replace(microsecond=0) == datetime(2019, 10, 29, 9, 3, 6)
    start = gs.read(data_dir / "devices/geneactiv.bin").start_time
    assert start.isoformat() == "2019-05-21T16:16:43.500000-04:00"


def test_a_loggers_lost_blocks_are_gaps_and_a_damaged_one_is_left_out_with_a_warning(data_dir, read):
    content = (data_dir / "devices/axivity_ax6.cwa").read_bytes()
    whole = read(content, "a.cwa")
    with pytest.warns(gs.GaitWarning, match="120 of 10360 samples were lost"):
        holed = read(content[: 512 * 100] + content[512 * 103 :], "a.cwa")
    np.testing.assert_array_equal(holed["gyro_z"][-5000:], whole["gyro_z"][-5000:])
    with pytest.warns(gs.GaitWarning, match="could not be read"):
        assert len(read(content[:-100] + b"\1" * 100, "a.cwa")) == 10_320
    with pytest.raises(gs.FormatError, match="Axivity"):
        read(content[:1024], "a.cwa")
