"""The rate, and each row's place in time."""

import io

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

N = 1000
ROWS = np.arange(N)
START = pd.Timestamp("2024-02-01 23:59:55")
DATES = START + pd.to_timedelta(10 * ROWS, unit="ms")


def csv(name, times, values=None, **more):
    values = np.arange(len(times)) + 0.5 if values is None else values
    return pd.DataFrame({name: times, **more, "x": values}).to_csv(index=False)


CLOCKS = {
    "time": ROWS / 100,
    "t": ROWS / 100 - 3,
    "Time [ms]": ROWS * 10,
    "TIME_MS": ROWS * 10 + 77,
    "timeMs": ROWS * 10,
    "Time/ms": ROWS * 10,
    "millis": ROWS * 10,
    "Timestamp (µs)": ROWS * 10_000,
    "ChipTimeUS": (ROWS * 10_000 - 5_000_000) % 2**32,
    "t_ns": ROWS * 10**7,
    "seconds_elapsed": ROWS / 100,
    "X [s]": ROWS / 100,
    "Time (min)": ROWS / 6000,
    "SampleTimeFine": ROWS * 100,
    "Sample Time Fine": (ROWS - 100) * 100 % 864_000_000,
    "sampletimefine": ROWS * 10_000,
    "timestamp": 1.7e9 + ROWS / 100,
    "TimeStamp": 1_700_000_000_000 + ROWS * 10,
    "epoch": 1_700_000_000_000_000 + ROWS * 10**4,
    "unix time": 1_700_000_000_000_000_123 + ROWS * 10**7,
    "datetime": DATES,
    "when": DATES.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
    "local time": (DATES + pd.Timedelta("53D 1h")).tz_localize("UTC").tz_convert("Europe/Berlin"),
    "Date Time": DATES.strftime("%d/%m/%Y %H:%M:%S.%f"),
    "Date/Time": DATES.strftime("%m/%d/%Y %I:%M:%S.%f %p"),
    "recorded": DATES.strftime("%d %b %Y %H:%M:%S.%f"),
    "logged": DATES.strftime("%Y-%m-%d %H:%M:%S:%f").str[:-3],
    "Time": DATES.strftime("%H:%M:%S.%f"),
    "Zeit": DATES.strftime("%H:%M:%S,%f"),
    "clock": DATES.strftime("%H:%M:%S:%f").str[:-3],
    "elapsed": DATES - START,
    "Elapsed Time": [f"{i // 6000}:{i % 6000 / 100:05.2f}" for i in ROWS + 5500],
}


@pytest.mark.parametrize("name", CLOCKS)
def test_every_kind_of_time_column(read, name):
    recording = read(csv(name, CLOCKS[name]))
    assert (recording.rate, recording.channels) == (100, ["x"])
    np.testing.assert_array_equal(recording["x"], ROWS + 0.5)


@pytest.mark.parametrize("step", [1, 10, 10_000, 0.5])
def test_a_unit_that_cannot_be_told_is_not_guessed(read, step):
    with pytest.raises(gs.FormatError, match=r"unit that cannot be told.*pass rate="):
        read(csv("time", ROWS * step))
    with pytest.warns(gs.GaitWarning, match="1 of 1000 samples were lost"):
        recording = read(csv("time", np.delete(ROWS, 5) * step), rate=128)
    assert (recording.rate, recording.channels, len(recording)) == (128, ["x"], N)


@pytest.mark.parametrize(
    ("name", "values"), [("stride_time", 1 + ROWS % 7 / 50), ("T", 20 + ROWS // 99), ("Time (%)", ROWS / 10)]
)
def test_a_channel_that_sounds_like_a_clock_is_not_one(read, name, values):
    np.testing.assert_array_equal(read(csv(name, values), rate=7)[name], values)


def test_a_date_column_beside_the_clock_time(read):
    assert read(csv("Date", DATES.strftime("%d.%m.%Y"), Time=DATES.strftime("%H:%M:%S.%f"))).rate == 100


@pytest.mark.parametrize(
    ("rate", "decimals"), [(120, 3), (60, 2), (102.4, 3), (59.94, 4), (512, 3), (148.148, 6), (2000, 4)]
)
def test_rounded_timestamps_give_the_rate_and_leave_the_values(read, rate, decimals):
    recording = read(csv("time", np.round(ROWS / rate, decimals)))
    assert recording.rate == pytest.approx(rate, rel=2e-4)
    np.testing.assert_array_equal(recording["x"], ROWS + 0.5)


def test_a_stated_rate_explains_coarse_timestamps(read):
    recording = read("# Sample rate: 75 Hz\n" + csv("time", np.round(ROWS / 75, 2)))
    assert (recording.rate, len(recording)) == (75, N)


@pytest.mark.parametrize("jitter", [0.05, 0.2, 0.3, 0.45])
def test_jitter_is_put_on_an_even_grid_and_is_not_loss(read, jitter):
    times = (ROWS + np.random.default_rng(1).uniform(-jitter, jitter, N)) / 100
    switch = (np.sin(7 * times) > 0) * 1.0
    recording = read(csv("time", times, np.sin(2 * np.pi * times), switch=switch))
    assert (recording.rate, len(recording)) == (pytest.approx(100, rel=1e-3), N)
    expected = np.sin(2 * np.pi * (times[0] + ROWS / recording.rate))
    np.testing.assert_allclose(recording["x"][:-1], expected[:-1], atol=0.007 if jitter < 0.1 else 0.003)
    assert set(recording["switch"]) == {0, 1}


def test_a_clock_that_changes_pace_keeps_true_time(read):
    times = np.cumsum(np.where(ROWS < 500, 0.01, 0.012))
    recording = read(csv("time", times, times))
    np.testing.assert_allclose(recording["x"][:-1], times[0] + ROWS[:-1] / recording.rate, atol=1e-9)


@pytest.mark.parametrize("jitter", [0, 0.05, 0.15])
@pytest.mark.parametrize("share", [0.01, 0.1, 0.4])
def test_lost_samples_keep_their_place_with_one_warning(read, jitter, share):
    rng = np.random.default_rng(2)
    kept = rng.random(N) > share
    kept[[0, -1]] = True
    times = (ROWS + rng.uniform(-jitter, jitter, N)) / 100
    with pytest.warns(gs.GaitWarning, match=f"{(~kept).sum()} of {N} samples were lost") as caught:
        recording = read(csv("time", times[kept], ROWS[kept] + 0.5))
    assert (len(caught), recording.metadata["lost_samples"]) == (1, (~kept).sum())
    assert recording.rate == pytest.approx(100, rel=5e-4)
    np.testing.assert_allclose(recording["x"], np.where(kept, ROWS + 0.5, np.nan), atol=2 * jitter)


@pytest.mark.parametrize("rate", [100, 50, 75, 1000])
def test_a_known_rate_does_not_pass_off_one_lost_sample_as_rounding(read, rate):
    times = np.round(np.delete(ROWS, 500) / rate, 2 if rate < 1000 else 3)
    with pytest.warns(gs.GaitWarning, match="were lost"):
        recording = read(csv("time", times), rate=rate)
    assert (len(recording), np.isnan(recording["x"]).sum()) == (N, 1)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("jitter", [0, 0.15])
def test_a_long_clock_places_channels_and_markers_alike(read, jitter, threads):
    rng, rows = np.random.default_rng(3), np.arange(300_000)
    kept = np.r_[True, rng.random(len(rows) - 2) > 0.01, True]
    # The drift is too large for the rows to keep their values, so with jitter they are interpolated.
    drift = 2 * jitter * np.sin(np.linspace(0, np.pi, len(rows)))
    times = (rows + drift + np.r_[0, rng.uniform(-jitter, jitter, len(rows) - 2), 0])[kept] / 100
    np.savez(content := io.BytesIO(), time=times, x=times, heel=np.outer(times, [1, 2, 3]))
    gs.set_num_threads(threads)
    try:
        with pytest.warns(gs.GaitWarning, match=f"{(~kept).sum()} of {len(rows)} samples were lost"):
            walk = read(content.getvalue(), "a.npz")
    finally:
        gs.set_num_threads(None)
    assert walk.rate == 100
    np.testing.assert_array_equal(np.isnan(walk["x"]), ~kept)
    np.testing.assert_allclose(walk["heel"], np.outer(walk["x"], [1, 2, 3]))
    # A sample beside a gap is the nearest row, and all others are exact.
    inner = kept & np.roll(kept, 1) & np.roll(kept, -1)
    np.testing.assert_allclose(walk["x"][inner], rows[inner] / 100, rtol=0, atol=1e-9)


def test_a_pause_of_no_whole_number_of_steps(read):
    times = ROWS / 100 + 2.004 * (ROWS >= 600)
    with pytest.warns(gs.GaitWarning, match="longest gap, 2 s, is before line 602"):
        recording = read(csv("time", times, times))
    assert np.isnan(recording["x"]).sum() == 200
    assert np.nanmax(np.abs(recording["x"] - np.arange(len(recording)) / recording.rate)) < 0.005


@pytest.mark.parametrize(("name", "wrap"), [("PacketCounter", 65536), ("counter", 256), ("Frame", 10**9)])
def test_a_counter_shows_losses_even_across_its_wrap(read, name, wrap):
    kept = np.delete(ROWS, [3, 4, 534, 535, 536, 537])
    with pytest.warns(gs.GaitWarning, match="6 of 1000"):
        recording = read(csv(name, (65_000 + kept) % wrap, kept + 0.5), rate=100)
    assert recording.channels == ["x"]
    np.testing.assert_array_equal(np.flatnonzero(recording["x"] == ROWS + 0.5), kept)


def test_row_numbers_do_not_hide_what_the_timestamps_show(read):
    with pytest.warns(gs.GaitWarning, match="1 of 1000"):
        assert len(read(csv("Sample", ROWS[:-1], time=np.delete(ROWS, 9) / 100))) == N


def test_a_counter_places_rows_that_arrive_in_packets(read):
    kept = np.delete(ROWS, [401, 402])
    with pytest.warns(gs.GaitWarning, match="2 of 1000"):
        recording = read(csv("time_ms", kept // 5 * 50, kept + 0.5, counter=kept))
    assert recording.rate == 100
    np.testing.assert_array_equal(np.flatnonzero(recording["x"] == ROWS + 0.5), kept)


@pytest.mark.parametrize(
    "times",
    [ROWS // 4 * 0.04, ROWS // 4 * 0.04 + ROWS % 4 * 1e-4, (ROWS + 70) // 100],
    ids=["packets", "arrival times", "whole seconds"],
)
def test_rows_that_share_a_stamp_are_spaced_evenly(read, times):
    with pytest.warns(gs.GaitWarning, match="spaced evenly, at 100 Hz"):
        recording = read(csv("time_s", times))
    np.testing.assert_array_equal(recording["x"], ROWS + 0.5)


def test_a_lost_packet_of_rows(read):
    kept = np.delete(ROWS, range(400, 404))
    with pytest.warns(gs.GaitWarning, match="4 of 1000"):
        recording = read(csv("time_s", kept // 4 * 0.04, kept + 0.5))
    np.testing.assert_array_equal(np.flatnonzero(recording["x"] == ROWS + 0.5), kept)


@pytest.mark.parametrize("name", ["time_s", "PacketCounter"])
def test_a_row_sent_twice_is_dropped(read, name):
    rows = np.insert(ROWS, 10, 9)
    with pytest.warns(gs.GaitWarning, match="1 repeated row.*line 12"):
        np.testing.assert_array_equal(read(csv(name, rows, rows + 0.5), rate=1)["x"], ROWS + 0.5)


def test_an_empty_time_cell_is_filled_in(read):
    assert len(read(csv("time", np.where(ROWS == 7, np.nan, ROWS / 100)))) == N


def test_disagreements_about_the_rate_are_reported(read):
    with pytest.warns(gs.GaitWarning, match="rate=120 disagrees with the file's 100 Hz"):
        assert read(csv("time", ROWS / 100), rate=120).rate == 120
    with pytest.warns(gs.GaitWarning, match="header states 50 Hz but 'time' gives 100"):
        assert read("# fs: 50\n" + csv("time", ROWS / 100)).rate == 100
    assert read(csv("time", ROWS / 100.1), rate=100).rate == 100


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (csv("time", np.where(ROWS == 500, 4.5, ROWS / 100)), "line 502: time runs backwards"),
        (csv("t", ROWS % 600 / 100), "line 602: time runs backwards"),
        (csv("time", DATES[::-1]), "line 3: time runs backwards"),
        (csv("PacketCounter", 30_000 + ROWS % 600), "line 602: time runs backwards"),
        (csv("time", ROWS / 100 + 1e9 * (ROWS > 700)), "line 703: the clock jumps"),
        (csv("Frame", ROWS + 10**12 * (ROWS > 700)), "line 703: the clock jumps"),
        (csv("time", np.where(ROWS == 5, np.inf, ROWS / 100)), "line 7: 'time' is empty or cannot be read"),
        (csv("time", np.where(ROWS == 5, "soon", DATES.astype(str))), "line 7: 'time' is empty or cannot"),
        (csv("time", ROWS // 2 / 100, sensor=["acc", "gyro"] * 500), "take turns in column 'sensor'"),
        (csv("time", ROWS // 2 / 100, sensor=ROWS % 2), "take turns in column 'sensor'"),
        (csv("PacketCounter", ROWS // 2, sensor=ROWS % 2), "take turns in column 'sensor'"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_broken_clock_is_an_error(read, content, message):
    with pytest.raises(gs.FormatError, match=message):
        read(content, rate=100)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dt%H:%M:%S.%fz", "%Y%m%dT%H%M%S.%f", "%H:%M:%S.%f+01:00", "%Y-%m-%d %H:%M:%S:%f"]
)
def test_rarer_forms_of_dates(read, form):
    recording = read(csv("time", DATES.strftime(form)))
    assert (recording.rate, len(recording)) == (100, N)


@pytest.mark.parametrize(
    ("name", "step"), [("Time (1/100 s)", 1), ("Time (0.1 ms)", 100), ("time_100ns", 10**5)]
)
def test_a_multiple_of_a_unit_is_not_the_unit(read, name, step):
    with pytest.raises(gs.FormatError, match="unit that cannot be told"):
        read(csv(name, ROWS * step))
    assert read(csv(name, ROWS * step), rate=100).channels == ["x"]


@pytest.mark.parametrize(("name", "wrap"), [("packet_cnt", 128), ("Count", 100), ("seq", 1000)])
def test_other_counters_show_their_losses(read, name, wrap):
    kept = np.delete(ROWS, [310, 311])
    with pytest.warns(gs.GaitWarning, match=f"2 of {N} samples were lost"):
        read(csv(name, (kept + 50) % wrap), rate=100)


def test_frames_that_start_again_are_no_wrap(read):
    with pytest.raises(gs.FormatError, match="line 102: time runs backwards"):
        read(csv("frame", ROWS % 100), rate=100)


@pytest.mark.parametrize("rate", [70, 80, 90])
def test_regular_gaps_suggest_the_rate_that_explains_them(read, rate):
    content = csv("time", np.round(ROWS / rate, 2))
    with pytest.warns(gs.GaitWarning, match=f"coarsely rounded; if so, pass rate={rate}"):
        read(content)
    assert len(read(content, rate=rate)) == N


@pytest.mark.parametrize(
    "names", [("EMG Time Series (s)", "ACC Time Series (s)"), ("time_left", "time_right")]
)
def test_channels_on_a_faster_clock_are_at_analog(read, names):
    walk = read(csv(names[0], ROWS / 1000, first=np.sin(ROWS), **{names[1]: ROWS / 100}))
    assert (walk.channels, walk.rate, walk.analog.channels, walk.analog.rate) == (["x"], 100, ["first"], 1000)
    assert read(csv(names[0], ROWS / 100, first=np.sin(ROWS), **{names[1]: ROWS / 100 + 5})).rate == 100


def test_clocks_of_one_name_place_their_own_channels(read):
    content = csv("X[s]", ROWS / 100, a=ROWS, Y=ROWS / 100 + 0.5, b=-ROWS, Z=ROWS / 400)
    with pytest.warns(gs.GaitWarning, match="rate=50 disagrees"):
        walk = read(content.replace("Y", "X[s]").replace("Z", "X[s]"), rate=50)
    assert (walk.rate, len(walk), walk.analog.rate, walk.analog.channels) == (50, N + 50, 200, ["x"])
    np.testing.assert_array_equal(walk[["a", "b"]][[49, 51, N]], [[49, np.nan], [51, -1], [np.nan, 50 - N]])


def test_clocks_of_one_name_share_the_unit_that_the_given_rate_shows(read):
    walk = read(csv("time", ROWS * 10, a=ROWS, Y=ROWS * 2).replace("Y", "time"), rate=100)
    assert (walk.rate, walk.analog.rate) == (100, 500)


@pytest.mark.parametrize("rates", [(100, 1000), (100, 1000, 50)])
def test_clocks_that_follow_their_channels_are_refused(read, rates):
    names = ",".join(f"x{rate},time_{rate}hz" for rate in rates)
    rows = "".join(",".join(f"{row}.5,{row / rate}" for rate in rates) + "\n" for row in ROWS)
    with pytest.raises(gs.FormatError, match="follow their channels"):
        read(f"{names}\n{rows}")


def test_a_running_total_of_time_is_no_second_clock(read):
    with pytest.raises(gs.FormatError, match="'stance_time_s' often stands still"):
        read(csv("time", ROWS / 100, a=ROWS, stance_time_s=np.cumsum(ROWS % 100 < 60) / 100))


@pytest.mark.parametrize("name", ["min", "stride_time (s)"])
def test_a_slowly_rising_channel_does_not_displace_the_time(read, name):
    content = csv("time", ROWS * 10, **{name: ROWS * 0.3})
    with pytest.raises(gs.FormatError, match="'time' rises by 10 a row"):
        read(content)
    assert len(read(content, rate=100).channels) == 2


def test_a_stated_rate_that_fits_the_time_in_no_unit(read):
    with pytest.warns(gs.GaitWarning, match="stated 100 Hz is used, though 'time' rises by 20"):
        read("# fs = 100\n" + csv("time", ROWS * 20))


@pytest.mark.parametrize(("name", "sensors"), [("Sensor", ["L", "R"]), ("device_id", [3, 7])])
def test_sensors_that_take_turns_with_times_of_their_own(read, name, sensors):
    with pytest.warns(gs.GaitWarning, match=f"take turns in column '{name}'"):
        read(csv("time", ROWS / 200, **{name: np.tile(sensors, N // 2)}))
    assert read(csv("time", ROWS / 200, **{name: np.repeat(sensors, N // 2)})).rate == 200
