from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from gaitseg.segmenters._spatial import spatial

BERLIN = ZoneInfo("Europe/Berlin")
# Breaks of 3 s and of 50 s.
CYCLES = gs.Cycles.from_events([1, 2, 3, np.nan, 6, 7, np.nan, 57, 58.5, 60], 100)
TIMING = ["start_s", "end_s", "duration_s", "n_strides", "cadence"]
SPACE = ["stride_length_m", "speed_m_s", "distance_m"]


@pytest.fixture(scope="module")
def tracked():
    walk = gs.simulate.walk(40, pauses_s=[(15, 25)], channels="left_gyro")
    return gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")


def with_lengths(cycles, lengths_m):
    return spatial(cycles, side="left", stride_length_m=lengths_m, turn_deg=np.zeros(len(cycles)))


def test_a_short_break_counts_in_the_duration_but_not_in_the_cadence():
    table = gs.bouts(CYCLES)
    assert list(table) == TIMING
    assert table.to_numpy().tolist() == [[1, 7, 6, 3, 120], [57, 60, 3, 2, 80]]


@pytest.mark.parametrize(("max_break_s", "n_strides"), [(0, [2, 1, 2]), (2.99, [2, 1, 2]), (50, [5])])
def test_max_break_s_decides_what_is_one_bout(max_break_s, n_strides):
    assert gs.bouts(CYCLES, max_break_s=max_break_s)["n_strides"].tolist() == n_strides


def test_cycles_that_were_left_out_make_a_break():
    cycles = gs.Cycles.from_events(np.arange(11), 100)
    assert gs.bouts(cycles[[0, 1, 7, 8, 9]])["n_strides"].tolist() == [2, 3]


def test_lengths_and_speed_come_from_the_measured_strides(tracked):
    first = tracked.bout == 0
    lengths_m = np.where(first, 1.3 * tracked.duration_s, np.nan)
    lengths_m[2] = np.nan
    table = gs.bouts(with_lengths(tracked, lengths_m))
    assert list(table) == TIMING + SPACE
    mean_m = np.nanmean(lengths_m)
    assert table.loc[0, SPACE].tolist() == pytest.approx([mean_m, 1.3, mean_m * first.sum()])
    assert table.loc[0, "cadence"] == pytest.approx(gs.summary(tracked[first])["cadence"])
    assert table.loc[1, SPACE].isna().all()


@pytest.mark.parametrize("start_time", [None, datetime(2024, 5, 6), datetime(2024, 5, 6, tzinfo=BERLIN)])
def test_no_cycles_give_the_same_columns_and_no_rows(tracked, start_time):
    cycles = with_lengths(tracked, np.ones(len(tracked)))
    full, empty = (gs.bouts(each, start_time=start_time) for each in (cycles, cycles[:0]))
    pd.testing.assert_frame_equal(empty, full[:0])


@pytest.mark.parametrize(
    "start_time",
    [
        datetime(2024, 5, 6, 23, 59, 30),
        pd.Timestamp("2024-05-06 23:59:30"),
        np.datetime64("2024-05-06T23:59:30"),
        "2024-05-06 23:59:30",
    ],
)
def test_clock_times_follow_from_the_first_sample(start_time):
    last = gs.bouts(CYCLES, start_time=start_time).iloc[-1]
    assert (str(last["start_time"]), str(last["end_time"])) == ("2024-05-07 00:00:27", "2024-05-07 00:00:30")


@pytest.mark.parametrize(
    ("start_time", "two_hours_later"),
    [
        (datetime(2024, 3, 31, 1, tzinfo=BERLIN), "2024-03-31 04:00:00+02:00"),
        (datetime(2024, 10, 27, 1, tzinfo=BERLIN), "2024-10-27 02:00:00+01:00"),
        (datetime(2024, 10, 27, 2, 30, tzinfo=BERLIN, fold=1), "2024-10-27 04:30:00+01:00"),
        (datetime(2024, 3, 31, 1, tzinfo=timezone(timedelta(hours=1))), "2024-03-31 03:00:00+01:00"),
        ("2024-03-31T01:00Z", "2024-03-31 03:00:00+00:00"),
    ],
)
def test_clock_times_keep_the_zone_and_follow_its_summer_time(start_time, two_hours_later):
    table = gs.bouts(gs.Cycles.from_events([7200, 7201], 100), start_time=start_time)
    assert str(table["start_time"][0]) == two_hours_later


@pytest.mark.parametrize(
    "options",
    [
        {"cycles": [1, 2]},
        {"max_break_s": -1},
        {"max_break_s": np.nan},
        *({"start_time": wrong} for wrong in (1.7e9, "05/06/2024", "now", "", pd.NaT, date(2024, 5, 6))),
        {"start_time": datetime(9999, 12, 31, 23, 59, 59)},
    ],
)
def test_a_wrong_argument_is_named(options):
    with pytest.raises(gs.InputError, match=next(iter(options))):
        gs.bouts(**{"cycles": CYCLES} | options)


@given(st.lists(st.floats(0.3, 12), min_size=1, max_size=40), st.floats(0, 15))
def test_every_stride_lies_in_one_bout_and_only_long_breaks_part_them(gaps_s, max_break_s):
    cycles = gs.Cycles.from_events(np.cumsum([0, 1, *gaps_s]), 100)
    table = gs.bouts(cycles, max_break_s=max_break_s)
    assert table["n_strides"].sum() == len(cycles)
    assert (table["start_s"].to_numpy()[1:] - table["end_s"].to_numpy()[:-1] > max_break_s).all()
    for bout in table.itertuples():
        own = cycles[(cycles.start_s >= bout.start_s) & (cycles.end_s <= bout.end_s)]
        assert len(own) == bout.n_strides
        assert (own.start_s[1:] - own.end_s[:-1] <= max_break_s + 1e-6).all()


def test_the_bouts_of_a_gait_span_both_feet_and_count_no_ground_twice():
    gait = gs.analyze(gs.simulate.walk(40, pauses_s=[(15, 25)]))
    both, left, right = map(gs.bouts, (gait, gait.left, gait.right))
    np.testing.assert_array_equal(both.start_s, np.minimum(left.start_s, right.start_s))
    np.testing.assert_array_equal(both.end_s, np.maximum(left.end_s, right.end_s))
    np.testing.assert_array_equal(both.n_strides, np.maximum(left.n_strides, right.n_strides))
    np.testing.assert_allclose(both[["cadence", "speed_m_s"]], left[["cadence", "speed_m_s"]], rtol=0.03)
    np.testing.assert_allclose(both.distance_m, np.maximum(left.distance_m, right.distance_m), rtol=0.03)
