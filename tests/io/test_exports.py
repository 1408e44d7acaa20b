"""Devices' text exports, with made-up values, and the general rules that they call for."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

EXPORTS = Path(__file__).parent / "exports"
ROWS = "".join(f"{i / 100},{i}.5,{-i}.25\n" for i in range(600))
WARNINGS = {"captury.csv": "names only some of the 15 columns"}


@pytest.mark.parametrize(
    "row", pd.read_csv(EXPORTS / "expected.csv").to_dict("records"), ids=lambda r: r["file"]
)
def test_each_export(row, recwarn):
    walk = gs.read(EXPORTS / row["file"], rate=row["rate"] if row["file"] == "captury.csv" else None)
    assert (walk.rate, len(walk)) == (pytest.approx(row["rate"], rel=1e-5), row["samples"])
    assert walk[row["channel"]][0] == row["first"]
    assert np.isfinite(walk[row["channel"]]).all()
    assert pd.isna(row["unit"]) or walk.units[row["channel"]] == row["unit"]
    assert not [name for name in walk if "time" in name.lower()]
    said = [str(w.message) for w in recwarn if w.category is gs.GaitWarning]
    assert len(said) == (row["file"] in WARNINGS)
    assert all(WARNINGS[row["file"]] in message for message in said)


def test_delsys_has_its_emg_at_analog_and_its_units():
    walk = gs.read(EXPORTS / "delsys_emgworks.csv")
    assert (walk.units, walk.analog.units) == ({"Sensor 1: GYRO.X 1": "deg/s"}, {"Sensor 1: EMG 1": "V"})
    assert (walk.analog.rate, len(walk.analog)) == (1259.259, 40)


@pytest.mark.parametrize(("name", "word"), [("tekscan.asf", "Tekscan"), ("xsensor.csv", "XSENSOR")])
def test_pressure_mats_are_named(name, word):
    with pytest.raises(gs.FormatError, match=f"{word}.*one matrix per frame"):
        gs.read(EXPORTS / name)


@pytest.mark.parametrize(
    "header",
    [
        "Device:,x,y\nScale:,1.5,2.5\ntime,a,b\n",
        "time,a,b\nGain,10,20\nOffset,0.5,0.5\n",
        "time,a,b\ns,N,N\nRange,5,5\n",
    ],
)
def test_rows_of_settings_above_or_below_the_names(read, header):
    walk = read(header + ROWS)
    assert (walk.channels, walk.rate, walk["a"][0]) == (["a", "b"], 100, 0.5)


def test_a_first_row_with_a_word_for_its_time_is_no_setting(read):
    with pytest.raises(gs.FormatError, match="line 2: 'oops'"):
        read("time,a,b\noops,1.5,2.5\n" + ROWS)


def test_a_note_beyond_the_last_column_is_kept(read):
    walk = read("time,a,b\n" + ROWS.replace("-7.25\n", "-7.25,turns here\n", 1))
    assert (len(walk), walk.metadata["notes"]) == (600, [(9, "turns here")])


def test_a_long_footer_needs_a_blank_line_above_it(read):
    cameras = "".join(f"Camera {i},1.5,2.5\n" for i in range(30))
    assert len(read(f"time,a,b\n{ROWS}\n{cameras}")) == 600
    with pytest.raises(gs.FormatError, match="line 602: 'Camera 0'"):
        read(f"time,a,b\n{ROWS}{cameras}")


@pytest.mark.parametrize(("form", "month", "day"), [("M/d/yyyy", 2, 3), ("dd/MM/yyyy", 3, 2)])
def test_actigraphs_raw_csv_gives_its_start(read, form, month, day):
    walk = read(
        f"--- Data File Created By ActiGraph GT3X+ date format {form} at 30 Hz  Filter Normal ---\n"
        "Serial Number: X\nStart Time 09:30:00\nStart Date 02/03/2024\n-----\nX,Y,Z\n" + "0.1,0.2,0.9\n" * 9
    )
    assert (walk.rate, walk.start_time) == (30, datetime(2024, month, day, 9, 30))


def test_a_first_row_of_whole_numbers_with_a_mistyped_time_is_no_setting(read):
    with pytest.raises(gs.FormatError, match="line 2: 'about 0'"):
        read("time,a,b\nabout 0,1200,50\n" + ROWS)


@pytest.mark.parametrize(
    ("names", "usual", "slipped"),
    [("label", "walk", "walk"), ("label", "", "turn"), ("label,side", "walk,left", "walk,left")],
)
def test_a_label_that_a_decimal_comma_pushes_past_the_end_is_no_note(read, names, usual, slipped):
    rows = [f"{i / 100},{i}.5,{usual}\n" for i in range(600)]
    rows[7] = f"0.07,7,5,{slipped}\n"
    with pytest.raises(gs.FormatError, match="line 9: the row has more cells"):
        read(f"time,a,{names}\n" + "".join(rows))
