"""Zones, summer time, pauses, and the date and time at which a recording starts."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

START = datetime(2024, 5, 1, 9, 0)
PLUS_ONE = timezone(timedelta(hours=1))


def stamps(start=START, count=300):
    return pd.date_range(start, periods=count, freq="10ms")


def csv(times, **more):
    return pd.DataFrame({**more, "time": times, "x": np.arange(len(times)) + 0.5}).to_csv(index=False)


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", START),
        ("%Y/%m/%d %H:%M:%S.%f CEST", START),
        ("%d.%m.%Y %H:%M:%S,%f", START),
        ("%b %d, %Y %I:%M:%S.%f %p", START),
        ("%Y%m%dT%H%M%S.%fZ", START.replace(tzinfo=timezone.utc)),
        ("%Y-%m-%d %H:%M:%S.%f+0100 [Europe/London]", START.replace(tzinfo=PLUS_ONE)),
        ("%Y-%m-%d %H:%M:%S.%f GMT+1", START.replace(tzinfo=PLUS_ONE)),
        ("%m/%d/%Y %H:%M:%S.%f", None),
        ("%H:%M:%S.%f", None),
    ],
)
def test_the_start_is_given_unless_it_is_absent_or_ambiguous(read, form, start):
    walk = read(csv(stamps().strftime(form)))
    assert (walk.rate, len(walk), walk.start_time) == (100, 300, start)
    assert start is None or walk.start_time.utcoffset() == start.utcoffset()


def test_the_start_from_unix_time_a_date_column_and_parquet(read, tmp_path):
    unix = read(csv(1_714_554_000_000 + 10 * np.arange(300)))
    assert unix.start_time == START.replace(tzinfo=timezone.utc)
    assert read(csv(stamps().strftime("%H:%M:%S.%f"), Date="2024-05-01")).start_time == START
    assert read(csv(np.arange(300) / 100)).start_time is None
    pd.DataFrame({"x": np.ones(300)}, stamps().tz_localize("Asia/Tokyo")).to_parquet(tmp_path / "a.parquet")
    assert gs.read(tmp_path / "a.parquet").start_time.isoformat() == "2024-05-01T09:00:00+09:00"


@pytest.mark.parametrize("start", ["2024-10-27 00:59:58", "2024-03-31 00:59:58"], ids=["ends", "begins"])
def test_summer_time(read, start):
    local = stamps(start, 400).tz_localize("UTC").tz_convert("Europe/Berlin")
    with pytest.warns(gs.GaitWarning, match="taken for summer time"):
        without_zone = read(csv(local.tz_localize(None)))
    for walk in (without_zone, read(csv(local))):
        assert (walk.rate, len(walk)) == (100, 400)


def test_an_hour_back_by_day_is_a_fault(read):
    with pytest.raises(gs.FormatError, match="line 302: time runs backwards"):
        read(csv(stamps("2024-05-01 14:59:57").append(stamps("2024-05-01 14:00"))))


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S.%f", "%m/%d/%Y %H:%M:%S.%f"])
@pytest.mark.parametrize(("start", "hours"), [(START, 1), (datetime(2024, 2, 29, 23), 2)])
def test_a_long_pause_in_a_short_file(read, form, start, hours):
    with pytest.warns(gs.GaitWarning, match="were lost"):
        walk = read(csv(stamps(start).append(stamps(start + timedelta(hours=hours))).strftime(form)))
    assert (walk.rate, walk["x"][hours * 360_000], walk.duration_s) == (100, 300.5, hours * 3600 + 3)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%Y%m%d"])
@pytest.mark.parametrize("first", ["2024-05-20", "2024-02-28", "2024-02-01"])
def test_a_pause_of_days_counts_in_full(read, form, first):
    days = [pd.Timestamp(first) + timedelta(days=days) for days in (0, 2)]
    times = [f"{day:{form}} 12:00:{tenth / 10:04.1f}" for day in days for tenth in range(0, 500, 5)]
    with pytest.warns(gs.GaitWarning, match="were lost"):
        walk = read(csv(times))
    assert np.nanargmax(walk["x"] > 100) / walk.rate == 2 * 86_400


@pytest.mark.parametrize("first_day", [45_413.375, 739_373.375])
def test_day_numbers_of_spreadsheets_and_matlab(read, first_day):
    walk = read(csv(first_day + np.arange(300) / 100 / 86_400))
    assert (walk.rate, len(walk), walk.start_time) == (100, 300, START)


def test_arrows_times_keep_their_zone_and_their_rate(tmp_path):
    frame = pd.DataFrame({"time": stamps().tz_localize("Europe/Berlin"), "x": np.sin(np.arange(300) / 16)})
    frame = frame.convert_dtypes(dtype_backend="pyarrow")
    frame.to_parquet(tmp_path / "a.parquet")
    assert gs.read(tmp_path / "a.parquet").start_time.isoformat() == "2024-05-01T09:00:00+02:00"
    gyro = gs.simulate.walk(10)["left_gyro"]
    index = pd.Index(stamps(count=1000), dtype="timestamp[ms][pyarrow]")
    with pytest.warns(gs.GaitWarning, match="100 samples a second"):
        gs.segment(pd.Series(gyro, index), 120, sensor="gyro")
