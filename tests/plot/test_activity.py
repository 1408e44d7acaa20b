from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from matplotlib.figure import Figure

import gaitseg as gs

BERLIN = ZoneInfo("Europe/Berlin")


def draw(*walks, start_time=None):
    """Draws walks that are each given as their start in hours and their length in minutes."""
    strikes_s = np.concatenate(
        [[*(3600 * hour + np.arange(60 * minutes + 1)), np.nan] for hour, minutes in walks]
    )
    ax = gs.plot.activity(
        gs.Cycles.from_events(strikes_s, 100), start_time=start_time, ax=Figure().subplots()
    )
    ax.figure.draw_without_rendering()
    return ax


def bars(ax):
    """For each row, the hours at which its bars start and their share of a full bar."""
    rows = [patch.get_data() for patch in ax.patches]
    shares = [np.round((row.baseline - row.values) / 0.9, 6) for row in rows]
    return [
        {round(float(hour), 2): float(share) for hour, share in zip(row.edges, each, strict=False) if share}
        for row, each in zip(rows, shares, strict=True)
    ]


def words(labels):
    return [label.get_text() for label in labels]


def test_an_hour_shows_the_share_of_walking_along_one_axis():
    ax = draw((0.25, 5), (0.75, 15))
    share_pct, minutes, _ = ax.patches[0].get_data()
    assert ax.get_xlabel() == "Time (min)"
    assert share_pct @ np.diff(minutes) / 100 == pytest.approx(20)
    assert minutes[np.flatnonzero(share_pct)[0]] == 15


def test_a_night_is_labelled_with_the_local_clock_and_skips_the_lost_hour():
    ax = draw((5, 10), start_time=datetime(2024, 3, 30, 23, tzinfo=BERLIN))
    hours = list(dict.fromkeys(words(ax.get_xticklabels())))
    assert hours == ["23:00", "00:00", "01:00", "03:00", "04:00", "05:00"]


def test_days_get_a_row_each_and_a_walk_over_midnight_is_shared():
    ax = draw((1, 5), (13.75, 20), (72, 10), start_time="2024-05-06 10:05")
    assert words(ax.get_yticklabels()) == [
        "Mon 2024-05-06",
        "Tue 2024-05-07",
        "Wed 2024-05-08",
        "Thu 2024-05-09",
    ]
    assert bars(ax) == [{11: 0.5, 23.83: 1}, {0: 1}, {}, {10: 0.5, 10.17: 0.5}]
    assert words(ax.texts) == ["15 min", "10 min", "0 min", "10 min"]


def test_without_a_start_time_days_count_from_the_first_sample():
    ax = draw((2, 10), (30, 10))
    assert words(ax.get_yticklabels()) == ["Day 1", "Day 2"]
    assert bars(ax) == [{2: 1}, {6: 1}]


def test_rows_follow_the_clock_when_summer_time_ends():
    ax = draw((26, 10), (27, 10), (37, 10), start_time=datetime(2024, 10, 26, tzinfo=BERLIN))
    assert bars(ax) == [{}, {2: 1, 12: 1}]
    assert words(ax.texts) == ["0 min", "30 min"]


def test_a_year_labels_only_some_rows_and_unix_times_are_refused():
    assert len(draw((0, 1), (24 * 365, 1)).get_yticklabels()) <= 31
    with pytest.raises(gs.InputError, match="seconds from the first sample"):
        draw((1.7e9 / 3600, 1))
