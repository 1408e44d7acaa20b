"""Rows that are stamped when they arrive: a delay is no loss, and a loss is still found among delays."""

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

N = 6000
ROWS = np.arange(N)


def csv(times, rows=ROWS, **more):
    return pd.DataFrame({"time_s": np.round(times, 6), **more, "x": rows + 0.5}).to_csv(index=False)


def arrivals(rate, share, longest, *, drain=0.05, seed=0):
    """Return when samples pass a line that stalls at a `share` of them, for up to `longest` periods."""
    rng = np.random.default_rng(seed)
    stalls = (rng.random(N) < share) * rng.uniform(2, longest, N)
    stalls[0] = stalls[-2 * longest :] = 0
    ready = ROWS + stalls + rng.uniform(0, 0.05, N)
    return (np.maximum.accumulate(ready - drain * ROWS) + drain * ROWS) / rate


@pytest.mark.filterwarnings("ignore:.*spaced evenly")
@pytest.mark.parametrize("drain", [0.02, 0.2, 0.4])
@pytest.mark.parametrize(("share", "longest"), [(0.003, 8), (0.002, 100), (0.05, 6), (0.15, 5), (0.3, 12)])
def test_delays_leave_the_rate_the_length_and_the_times(read, share, longest, drain):
    walk = read(csv(arrivals(201, share, longest, drain=drain)))
    assert (walk.rate, len(walk)) == (pytest.approx(201, rel=2e-3), N)
    np.testing.assert_array_equal(walk["x"], ROWS + 0.5)


@pytest.mark.parametrize(("share", "longest"), [(0.003, 8), (0.05, 6), (0.3, 12)])
def test_a_loss_among_delays(read, share, longest):
    kept = np.delete(ROWS, range(3000, 3060))
    with pytest.warns(gs.GaitWarning, match="samples were lost"):
        walk = read(csv(arrivals(201, share, longest)[kept], kept))
    assert walk.rate == pytest.approx(201, rel=2e-3)
    assert abs(walk.metadata["lost_samples"] - 60) <= 1
    assert np.mean(np.abs(walk["x"] - np.arange(len(walk)) - 0.5) <= 1) > 0.98


def test_many_lost_packets_are_not_taken_for_a_lower_rate(read):
    kept = ROWS[np.repeat(np.r_[True, np.random.default_rng(1).random(N // 4 - 2) > 0.1, True], 4)]
    with pytest.warns(gs.GaitWarning, match=f"{N - len(kept)} of {N} samples were lost"):
        assert read(csv(kept // 4 * 0.04, kept)).rate == 100


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("rows", "packet", "jitter", "share"), [(300, 1, 0.2, 0.05), (3000, 4, 0.4, 0.3)])
def test_losses_among_jitter_are_not_taken_for_delays(read, rows, packet, jitter, share, seed):
    rng = np.random.default_rng(seed)
    arrived = np.r_[True, rng.random(rows // packet - 2) > share, True]
    times = np.repeat(np.arange(0, rows, packet) + rng.uniform(-jitter, jitter, len(arrived)), packet) / 128
    kept = np.flatnonzero(np.repeat(arrived, packet))
    with pytest.warns(gs.GaitWarning, match="samples were lost"):
        walk = read(csv(times[kept], kept))
    assert walk.rate == pytest.approx(128, rel=0.01)
    assert np.nanmax(np.abs(walk["x"] - 0.5 - np.arange(len(walk)) * 128 / walk.rate)) < 1


@pytest.mark.filterwarnings("ignore:.*were lost")
@pytest.mark.parametrize("seed", range(4))
def test_losses_that_jitter_hides_leave_the_times_true(read, seed):
    rng = np.random.default_rng(seed)
    kept = ROWS[rng.random(N) > 0.3]
    walk = read(csv((kept + rng.uniform(-0.35, 0.35, len(kept))) / 128, kept / 128))
    error_s = walk["x"] - np.arange(len(walk)) / walk.rate
    assert np.nanmax(error_s) - np.nanmin(error_s) < 2 / 128


@pytest.mark.filterwarnings("ignore:.*spaced evenly")
def test_packets_from_a_sensor_that_changes_pace_keep_true_time(read):
    times = np.cumsum(np.where(ROWS < N / 2, 0.01, 0.0102))
    walk = read(csv(times[ROWS // 4 * 4 + 3], times))
    assert walk.metadata["lost_samples"] == 0
    assert np.ptp(walk["x"] - np.arange(N) / walk.rate) < 0.06


def test_an_unbroken_counter_outranks_the_stamps(read):
    times = (ROWS + 3 * (ROWS > 2000)) / 100
    with pytest.warns(gs.GaitWarning, match="skips 3 step.*but the counter shows no loss"):
        walk = read(csv(times, FrameNumber=9000 + ROWS))
    np.testing.assert_array_equal(walk["x"], ROWS + 0.5)
    assert walk.duration_s == pytest.approx(60.03, abs=0.011)


def test_a_pause_outranks_an_unbroken_counter(read):
    with pytest.warns(gs.GaitWarning, match="longest gap, 30 s"):
        walk = read(csv(ROWS / 100 + 30 * (ROWS > 2000), PacketCounter=ROWS))
    assert (walk.rate, walk.duration_s) == (100, 90)


@pytest.mark.parametrize("shift", [1, -1], ids=["late", "early"])
def test_an_equal_row_is_no_repeat_if_the_clock_has_room_for_it(read, shift):
    stamps, values = ROWS.copy(), ROWS.copy()
    stamps[50] = values[50] = 50 + shift
    np.testing.assert_array_equal(read(csv(stamps / 200, values))["x"], values + 0.5)
