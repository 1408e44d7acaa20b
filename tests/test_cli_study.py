"""``gaitseg analyze`` for a study: the report, the pages for review, corrected events and steady strides."""

import io
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gaitseg as gs
from gaitseg._cli import main

WALK = gs.simulate.walk(30, pauses_s=[(12, 18)], channels=["left_force", "right_force"])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("ann", "bob"):
        WALK.to_frame().to_csv(f"{name}.csv")
    Path("fixed").mkdir()

    def command(*words):
        code = main(["analyze", *map(str, words)])
        out, err = capsys.readouterr()
        return code, pd.read_csv(io.StringIO(out)) if out else None, err

    return command


def test_steady_leaves_out_the_strides_beside_a_pause(run):
    assert len(run("ann.csv", "--steady", "--summary", "all.csv")[1]) == len(run("ann.csv")[1]) - 4
    assert pd.read_csv("all.csv").left_n_cycles[0] == gs.analyze(WALK).left.steady.sum()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ann_events.csv", {}),
        ("ann.csv", {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}),
        ("ann_events (1).csv", {"sep": "\t", "encoding": "utf-16"}),
    ],
)
def test_a_corrected_table_is_used_for_its_trial_alone(run, name, options):
    gs.analyze(WALK).events.query("time_s < 10").to_csv(f"fixed/{name}", index=False, **options)
    code, table, err = run("ann.csv", "bob.csv", "--events", "fixed", "--review", "pages")
    assert (code, err) == (0, "")
    assert (table.groupby("file").start_s.max() > 10).tolist() == [False, True]
    assert '"trial": "bob"' in Path("pages/bob.html").read_text("utf-8")


def test_a_table_that_is_ambiguous_or_unreadable_fails_its_trial(run):
    for name in ("ann_events.csv", "ann_events (1).csv", "bob_events.csv"):
        Path("fixed", name).write_text("when,what\n1,2\n")
    code, _, err = run("ann.csv", "bob.csv", "--events", "fixed")
    assert (code, "keep the right one" in err, "bob_events.csv: is no table" in err) == (1, True, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--events", "plates"], "detect, markers, stored or a folder"),
        (["--events", "fixed"], "such as ann_events.csv"),
        (["--events", "."], "holds no table"),
        (["--reference", "bob.csv"], "is for --report"),
        (["--report", "page.doc"], "--report must end in"),
        (["--report", "a.pdf", "--reference", "bob.csv", "-o", "bob.csv"], "one of the inputs"),
    ],
)
def test_a_wrong_command_does_nothing(run, words, message):
    code, table, err = run("ann.csv", *words)
    assert (code, table, message in err) == (2, None, True)


def test_the_report_pools_the_files_over_the_reference(run, data_dir):
    for name in ("RCH.08", "HC002D06"):
        shutil.copyfile(data_dir / f"c3d/{name}.c3d", f"{name}.c3d")
    assert run("RCH.08.c3d", "ann.csv", "--report", "visit.svg", "--reference", "HC002D06.c3d")[::2] == (
        0,
        "",
    )
    page = Path("visit.svg").read_text("utf-8")
    assert "2 trial(s): RCH.08.c3d, ann.csv" in page
    assert "Gait Profile Score" in page


def test_a_reference_that_fails_costs_the_report_and_nothing_else(run):
    code, table, err = run("ann.csv", "--report", "visit.pdf", "--reference", "bob.csv", "none.c3d")
    assert (code, len(table) > 0, Path("visit.pdf").exists()) == (1, True, False)
    assert "1 of the reference's files failed" in err
