"""Several files as one recording."""

import contextlib
from datetime import datetime, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from c3d_files import c3d
from gaitseg._cli import main

UNIX_S = 1_700_000_000


@pytest.fixture
def ramp(tmp_path):
    """Writes a file whose channels hold the time, so that every joined sample shows where it belongs."""

    def write(name, start_s=0.0, rate=100, seconds=10, channels=("x",), epoch_s=UNIX_S, lost=()):
        time_s = np.delete(start_s + np.arange(round(seconds * rate)) / rate, list(lost))
        (tmp_path / name).parent.mkdir(exist_ok=True)
        table = pd.DataFrame({"time (s)": epoch_s + time_s, **dict.fromkeys(channels, time_s)})
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.mark.parametrize("epoch_s", [UNIX_S, 0, 5000])
@pytest.mark.parametrize(
    ("start_s", "rate"), [(0.37, 100), (-0.37, 100), (0.374, 100), (0.2, 52), (-0.1, 200)]
)
def test_files_are_joined_by_their_stamps(ramp, epoch_s, start_s, rate):
    both = gs.read([ramp("a.csv", epoch_s=epoch_s), ramp("b.csv", start_s, rate, 10, ["y (N)"], epoch_s)])
    assert (both.rate, len(both), both.units) == (100, 1000, {"x": "", "y": "N"})
    covered = (both["x"] > start_s - 1e-6) & (both["x"] < start_s + 10 - 1 / rate + 1e-6)
    np.testing.assert_allclose(both["y"], np.where(covered, both["x"], np.nan), atol=1e-5)
    assert both.start_time == (datetime.fromtimestamp(UNIX_S, timezone.utc) if epoch_s == UNIX_S else None)


def test_lost_samples_are_not_bridged(ramp):
    with pytest.warns(gs.GaitWarning, match="b.csv: 50 of 500 samples were lost"):
        both = gs.read([ramp("a.csv"), ramp("b.csv", 0.003, 50, lost=range(100, 150))])
    assert np.isnan(both["b_x"][200:299]).all()
    assert np.isfinite(both["b_x"][301:990]).all()


def test_names_that_collide_get_their_files_stem(ramp):
    assert gs.read([ramp("acc.csv"), ramp("gyro.csv", channels="xy")]).channels == ["acc_x", "gyro_x", "y"]
    assert gs.read((ramp("left/imu.csv"), ramp("right/imu.csv"))).channels == ["left_imu_x", "right_imu_x"]


@pytest.mark.parametrize(
    ("other", "doubt"), [({"start_s": 6}, "only 4 s of the 10 s of 'b'"), ({"rate": 1000}, "name it first")]
)
def test_what_the_first_grid_loses_is_said(ramp, other, doubt):
    with pytest.warns(gs.GaitWarning, match=doubt):
        gs.read([ramp("a.csv"), ramp("b.csv", **other)])


def test_files_of_other_times_or_clocks_are_refused(ramp, tmp_path):
    for other in ({"start_s": 10}, {"epoch_s": 0}):
        with pytest.raises(gs.FormatError, match=r"b\.csv.*do not overlap"):
            gs.read([ramp("a.csv"), ramp("b.csv", **other)])
    (tmp_path / "b.csv").write_text("time,y\n2023-11-14 22:13:20.00,1\n2023-11-14 22:13:20.01,2\n")
    with pytest.raises(gs.FormatError, match="time zone"):
        gs.read([ramp("a.csv"), tmp_path / "b.csv"])
    for paths, cause in (
        ([], "path of a file"),
        ([ramp("a.csv")] * 2, "twice"),
        ([ramp("a.csv"), 1], "each item"),
    ):
        with pytest.raises(gs.InputError, match=cause):
            gs.read(paths)


def test_files_with_no_stamps_start_together(ramp, tmp_path):
    np.save(tmp_path / "b.npy", -np.arange(1000) / 100)
    both = gs.read([ramp("a.csv"), tmp_path / "b.npy"], rate=100)
    np.testing.assert_allclose(both["column_1"], -both["x"])
    with pytest.warns(gs.GaitWarning, match="share no clock"):
        gs.read([ramp("a.csv", seconds=9.9), tmp_path / "b.npy"], rate=100)


def test_events_analog_channels_and_plates_move_with_their_file(ramp, tmp_path):
    analog = (0.5 + np.arange(1900) / 200).reshape(950, 2, 1)
    trial = c3d(np.ones((950, 1, 3)), ["heel"], analog, first=51, floats=True, header_events={"RHS": 2.0})
    (tmp_path / "b.c3d").write_bytes(trial)
    names = [f"ground_force_{kind}{axis}" for kind in "vp" for axis in "xyz"]
    time_s = 0.25 + np.arange(9750) / 1000
    forces = pd.DataFrame({"time": time_s, **dict.fromkeys(names, 100 + time_s)})
    (tmp_path / "c.mot").write_text("nRows=9750\nendheader\n" + forces.to_csv(sep="\t", index=False))
    whole = gs.read([ramp("a.csv", epoch_s=0), tmp_path / "b.c3d", tmp_path / "c.mot"])
    assert whole.events.to_numpy().tolist() == [[2.0, "right", "heel_strike"]]
    assert np.isnan(whole["heel"][:, 0]).tolist() == [True] * 50 + [False] * 950
    assert whole.analog["A0"][400] == 2
    assert whole.plates[0].force[2000, 0] == pytest.approx(102)


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@given(st.floats(-3, 3), st.floats(2, 300), st.integers(2, 200))
def test_any_two_grids_give_the_right_values_or_an_error(ramp, start_s, rate, rows):
    with contextlib.suppress(gs.FormatError):
        both = gs.read(
            [ramp("a.csv", seconds=2, epoch_s=9), ramp("b.csv", start_s, rate, rows / rate, epoch_s=9)]
        )
        # A file's rate may be rounded, which moves its last sample by up to a step.
        assert not (np.abs(both["b_x"] - both["a_x"]) > 1 / rate).any()


def test_the_commands_join_and_guard_every_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    walk = gs.simulate.walk(20)
    for kind, first in (("accel", 0), ("gyro", 37)):
        table = pd.DataFrame(walk[f"left_foot_{kind}"], 1000 * UNIX_S + 10 * np.arange(2000), list("xyz"))
        table[first:].to_csv(f"{kind}.csv", index_label="epoch (ms)")
    command = ["imu", "accel.csv", "gyro.csv", "--join", "--site", "foot", "-o"]
    assert main([*command, "strides.csv"]) == 0
    strides = pd.read_csv("strides.csv")
    assert set(strides["file"]) == {"accel.csv"}
    assert strides["stride_length_m"].median() == pytest.approx(1.43, abs=0.05)
    assert main(["info", "accel.csv", "gyro.csv", "--join"]) == 0
    assert "gyro_z" in capsys.readouterr().out
    assert main(["info", "accel.csv", "gyro.csv"]) == main([*command, "gyro.csv"]) == 2
