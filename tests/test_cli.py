import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import gaitseg as gs
from gaitseg._cli import main

WALK = gs.simulate.walk(20)
GYRO = ["--channel", "left_gyro", "--sensor", "gyro"]
TRUE_S = WALK.events.query("side == 'left' and event == 'heel_strike'")["time_s"].to_numpy()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds walk.csv, and gives its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)
    WALK.to_frame().filter(regex="force|gyro|hip|switches|accel").round(3).to_csv("walk.csv")

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return code, out, err

    return run


def table(text):
    return pd.read_csv(io.StringIO(text))


def channels(*names):
    return [word for name in names for word in ("--channel", name)]


def test_demo_runs_as_a_module():
    done = subprocess.run(
        [sys.executable, "-m", "gaitseg", "demo"], capture_output=True, text=True, check=True
    )
    assert "simulated" in done.stdout
    assert "26 of 26 cycles found" in done.stdout
    assert not done.stderr


def test_info_lists_channels_rate_and_events(run, data_dir):
    code, out, _ = run("info", data_dir / "c3d" / "treadmill_events.c3d")
    assert code == 0
    for expected in ("100 Hz", "LHipAngles", "deg, 3 axes", "analog channels", "left heel_strike"):
        assert expected in out


def test_segment_writes_what_python_gives(run):
    code, out, err = run("segment", "walk.csv", *GYRO)
    assert (code, err) == (0, "")
    cycles = gs.segment(gs.read("walk.csv")["left_gyro"], 100, sensor="gyro")
    rows = table(out)
    assert list(rows.columns[:2]) == ["file", "cycle"]
    assert set(rows["file"]) == {"walk.csv"}
    np.testing.assert_allclose(rows["heel_strike_s"], cycles.start_s, atol=1e-6)
    np.testing.assert_allclose(rows["heel_strike_s"], TRUE_S[:-1], atol=0.03)
    np.testing.assert_allclose(rows["stance_pct"], gs.parameters(cycles)["stance_pct"], atol=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        channels("left_force"),
        [*channels(*(f"trunk_accel_{axis}" for axis in "xyz")), "--sensor", "accel"],
        [*channels("left_hip", "right_hip"), "--method", "hip"],
        [*channels(*(f"left_switches_{axis}" for axis in "xyz")), "--method", "footswitch"],
        *(
            [*channels("left_hip"), "--method", m]
            for m in ("peaks", "quasiperiodic", "autocorrelation", "spectrum")
        ),
    ],
)
def test_every_method(run, options):
    code, out, _ = run("segment", "walk.csv", *options)
    assert code == 0
    assert table(out)["stride_s"].mean() == pytest.approx(np.diff(TRUE_S).mean(), abs=0.03)


@pytest.mark.parametrize(
    "options",
    [
        [*channels("LHEE", "LTOE", "LPSI"), "--method", "markers"],
        [*channels("LHipAngles"), "--sensor", "hip"],
        [*channels("LHipAngles", "RHipAngles"), "--method", "hip"],
    ],
)
def test_motion_capture(run, data_dir, options):
    path = data_dir / "c3d" / "treadmill_events.c3d"
    code, out, _ = run("segment", path, *options)
    strikes_s = gs.read(path).events.query("side == 'left' and event == 'heel_strike'")["time_s"]
    assert code == 0
    assert table(out)["stride_s"].median() == pytest.approx(strikes_s.diff().median(), abs=0.03)


def test_a_real_shank_csv_becomes_a_table_and_a_figure_in_five_lines_or_one_command(run, data_dir):
    export = gs.read(data_dir / "imu" / "stroke_left_shank.txt", rate=100)
    export.to_frame()["Gyr_Y"].rename("gyro_y").to_csv("shank.csv")

    walk = gs.read("shank.csv")
    cycles = gs.segment(walk["gyro_y"], walk.rate, sensor="gyro")
    gs.parameters(cycles).to_csv("strides.csv")
    gs.plot.cycles(walk["gyro_y"], cycles, ax=Figure().subplots()).figure.savefig("cycles.png")

    command = "segment shank.csv --channel gyro_y --sensor gyro -o command.csv --plot command.png"
    assert run(*command.split()) == (0, "", "")
    assert len(cycles) > 100
    np.testing.assert_allclose(
        *(pd.read_csv(f)["stance_s"] for f in ("strides.csv", "command.csv")), atol=1e-6
    )
    assert all(Path(name).stat().st_size > 20_000 for name in ("cycles.png", "command.png"))


def test_one_bad_file_fails_the_command_but_not_the_others(run):
    Path("bad.c3d").write_bytes(b"not a walk")
    code, out, err = run(
        "segment", "bad.c3d", "walk.csv", "absent.csv", *GYRO, "-o", "out.csv", "--plot", "out.png"
    )
    assert (code, out) == (1, "")
    assert [
        name in line for name, line in zip(["bad.c3d", "absent.csv", "2 of 3"], err.splitlines(), strict=True)
    ] == [True] * 3
    assert len(pd.read_csv("out.csv")) == len(TRUE_S) - 1
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_no_walking_is_a_warning_and_an_empty_table(run):
    pd.DataFrame({"time_s": np.arange(500) / 100, "left_gyro": 0.0}).to_csv("still.csv", index=False)
    code, out, err = run("segment", "still.csv", *GYRO, "--plot", "still.pdf")
    assert code == 0
    assert err.startswith("gaitseg: warning: still.csv")
    assert out.splitlines() == run("segment", "walk.csv", *GYRO)[1].splitlines()[:1]


def test_a_missing_rate_is_asked_for_by_its_option(run):
    pd.DataFrame({"left_gyro": WALK["left_gyro"]}).to_csv("bare.csv", index=False)
    code, _, err = run("segment", "bare.csv", *GYRO)
    assert code == 1
    assert "--rate" in err
    assert len(table(run("segment", "bare.csv", *GYRO, "--rate", 100)[1])) == len(TRUE_S) - 1


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--channel", "left_giro"], 1, "did you mean 'left_gyro'"),
        ([], 2, "--channel"),
        ([*GYRO, "--method", "peaks"], 2, "not allowed"),
        ([*GYRO, "--rate", "0"], 2, "positive"),
        (["--channel", "left_hip", "--method", "hip"], 2, "the other hip"),
        ([*channels("left_force", "right_force"), "--sensor", "force"], 2, "once for each side"),
        ([*GYRO, "-o", "nowhere/out.csv"], 2, "no folder"),
        ([*GYRO, "-o", "."], 2, "is a folder"),
        ([*GYRO, "--plot", "out.doc"], 2, ".png"),
        ([*GYRO, "--plot", "out.png", "-o", "./out.png"], 2, "cannot both"),
    ],
)
def test_mistakes_get_a_message_and_write_nothing(run, options, code, message):
    result = run("segment", "walk.csv", *options)
    assert result[:2] == (code, "")
    assert message in result[2]
    assert [path.name for path in Path().iterdir()] == ["walk.csv"]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_never_overwritten(run, link):
    before = Path("walk.csv").read_bytes()
    if link:
        link("walk.csv", "other.csv")
    code, _, err = run(
        "segment", "walk.csv", *GYRO, "-o", "other.csv" if link else Path("walk.csv").absolute()
    )
    assert code == 2
    assert "one of the inputs" in err
    assert Path("walk.csv").read_bytes() == before


def test_the_signal_files_of_a_wfdb_record_count_as_inputs(run, data_dir):
    for path in (data_dir / "gaitndd" / "1.0.0").glob("control1.*"):
        shutil.copyfile(path, path.name)
    code, _, err = run("segment", "control1.hea", "--channel", "left-foot", "-o", "control1.rit")
    assert code == 2
    assert "one of the inputs" in err


def test_a_failure_leaves_the_old_output_and_no_draft(run, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    run("segment", "walk.csv", "--channel", "left_force", "-o", "out.csv")
    old = Path("out.csv").read_text()
    assert run("segment", "absent.csv", *GYRO, "-o", "out.csv")[0] == 1
    monkeypatch.setattr(os, "fsync", full_disk)
    code, _, err = run("segment", "walk.csv", *GYRO, "-o", "out.csv")
    assert (code, err) == (1, "gaitseg: error: out.csv: No space left on device\n")
    assert Path("out.csv").read_text() == old
    assert sorted(path.name for path in Path().iterdir()) == ["out.csv", "walk.csv"]


def test_a_pipe_is_written_to_and_not_replaced(run):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        assert run("segment", "walk.csv", *GYRO, "-o", "pipe")[0] == 0
        assert len(table(pipe.read())) == len(TRUE_S) - 1
    assert Path("pipe").is_fifo()


def test_a_closed_pipe_ends_quietly(run):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "gaitseg", "info", "walk.csv"], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("name", ["=1+1.csv", "+1.csv", "-1.csv", "@SUM(1).csv", " =1.csv"])
def test_names_that_look_like_formulas_stay_text(run, name):
    shutil.copyfile("walk.csv", name)
    assert set(table(run("segment", *GYRO, "--", name)[1])["file"]) == {f"'{name}"}


def test_odd_names_neither_break_the_plot_nor_reach_the_terminal(run):
    name = "$\\nonsense{$\x1b[2J.csv"
    shutil.copyfile("walk.csv", name)
    code, out, _ = run("segment", name, *GYRO, "--plot", "out.png")
    assert code == 0
    assert "\x1b" not in out + run("info", name)[1]


def test_names_are_escaped_in_html():
    assert "<script>" not in gs.Recording({"<script>": [1]}, 1, units={"<script>": "<script>"})._repr_html_()


WORDS = [
    "walk.csv",
    "absent",
    "",
    "--channel",
    "left_gyro",
    "--rate",
    "nan",
    "1e308",
    "5",
    "--sensor",
    "gyro",
    "--method",
    "markers",
]


@given(st.sampled_from(["info", "segment"]), st.lists(st.sampled_from(WORDS), max_size=6))
def test_any_arguments_give_an_exit_code_and_a_reason(run, command, words):
    code, out, err = run(command, *words)
    assert out if code == 0 else err


@pytest.mark.parametrize("folder", ["", "./"])
def test_messages_name_their_file_once(run, folder):
    Path("flat.csv").write_text("time,left_gyro\n" + "".join(f"{row / 100},1\n" for row in range(500)))
    _, _, err = run("segment", f"{folder}flat.csv", f"{folder}missing.csv", *GYRO, "--rate", 50)
    assert [line.count(".csv") for line in err.splitlines()] == [1, 1, 1, 0]


@pytest.fixture
def trials(run, data_dir):
    """Two different trials of one name in the working folder."""
    for folder, source in (("ann", "walks/schreiber_short.c3d"), ("bob", "c3d/Gait.c3d")):
        Path(folder).mkdir()
        shutil.copyfile(data_dir / source, Path(folder, "walk.c3d"))
    return ["ann/walk.c3d", "bob/walk.c3d"]


def test_analyze_writes_every_output_past_a_bad_file_and_keeps_namesakes_apart(run, trials):
    outputs = ["-o", "strides.csv", "--summary", "out/trials.csv", "--plot", "out", "--write-events", "a/b"]
    gs.simulate.walk(5, channels="trunk_accel").to_frame().to_csv("walk.csv")
    code, out, err = run("analyze", trials[0], "walk.csv", "none.c3d", trials[1], *outputs)
    assert (code, out) == (1, "")
    assert "walk.csv: found no marker" in err
    assert "--marker left_heel=NAME" in err
    assert "2 of 4 files failed" in err
    strides, summary = pd.read_csv("strides.csv"), pd.read_csv("out/trials.csv", index_col="file")
    assert list(summary.index) == trials
    for file in trials:
        gait, stem = gs.analyze(gs.read(file)), file.replace("/", "_").removesuffix(".c3d")
        np.testing.assert_allclose(
            strides.speed_m_s[strides.file == file], gs.parameters(gait).speed_m_s, atol=1e-6
        )
        assert summary.left_cadence[file] == pytest.approx(gs.summary(gait)["left_cadence"])
        np.testing.assert_allclose(gs.read(f"a/b/{stem}.c3d").events.time_s, gait.events.time_s, atol=1e-4)
        assert Path(f"out/{stem}.pdf").read_bytes().startswith(b"%PDF")


def test_analyze_takes_markers_and_events_as_the_function_does(run, trials):
    code, out, err = run(
        "analyze", trials[1], "--marker", "left_heel=LANK", "--marker", "pelvis=", "--events", "markers"
    )
    gait = gs.analyze(gs.read(trials[1]), markers={"left_heel": "LANK", "pelvis": None}, events="markers")
    assert (code, err) == (0, "")
    np.testing.assert_allclose(table(out).start_s, gs.parameters(gait).start_s, atol=1e-6)


def test_analyze_keeps_the_rows_of_a_file_that_cannot_take_events(run, data_dir):
    code, out, err = run("analyze", data_dir / "opensim" / "Gait.trc", "--write-events", "out")
    assert (code, len(table(out))) == (1, 3)
    assert "not a C3D file" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--write-events", "ann"], "one of the inputs"),
        (["--summary", "ann/walk.c3d"], "one of the inputs"),
        (["-o", "a.csv", "--summary", "a.csv"], "cannot both go"),
        (["-o", "out/walk.pdf", "--plot", "out"], "cannot both go"),
        (["--summary", "-"], "cannot both go"),
        (["--plot", "walk.csv"], "not a folder"),
        (["--marker", "heel=LHEE"], "ROLE=NAME"),
        (["--marker", "left_toe=A", "--marker", "left_toe=B"], "more than one"),
        (["--threshold-n", "-5"], "--threshold-n"),
    ],
)
def test_analyze_refuses_a_wrong_command_before_it_writes(run, trials, options, message):
    before = {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}
    code, _, err = run("analyze", trials[0], *options)
    assert code == 2
    assert message in err
    assert {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")} == before


def test_a_terminal_gets_a_progress_bar(run, trials, monkeypatch):
    assert run("analyze", *trials)[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0/2" in run("analyze", *trials)[2]


def test_the_markers_method_needs_only_a_heel(run, trials):
    code, out, _ = run("segment", trials[0], "--method", "markers", *channels("L_FCC"))
    assert (code, len(table(out))) == (0, 1)
