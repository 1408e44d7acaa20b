"""Which stances `analyze` times by a force plate."""

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import (
    plate,
    stance,
    trial,
)


def from_plates(gait):
    return gait.events.query("source == 'plate'")


@pytest.mark.parametrize(
    "options", [{}, {"offset_n": 35}, {"gain": -1}], ids=["plain", "not zeroed", "upside down"]
)
@pytest.mark.parametrize("threshold_n", [20, 50])
def test_a_clean_strike_is_timed_by_the_plate_between_samples(options, threshold_n):
    recording = trial(plates=[plate(("left", 2), **options), plate(("right", 3), **options)])
    gait, late_s = gs.analyze(recording, threshold_n=threshold_n), threshold_n / 20_000
    expected_s = np.ravel([stance("left", 2), stance("right", 3)]) + np.array([1, -1, 1, -1]) * late_s
    np.testing.assert_allclose(from_plates(gait).time_s, expected_s, atol=0.0002)
    assert list(from_plates(gait).side) == ["left", "left", "right", "right"]
    assert from_plates(gait).time_s.iloc[0] in gait.left.start_s
    assert from_plates(gs.analyze(recording, events="markers")).empty


@pytest.mark.parametrize(
    ("stances", "options"),
    [
        ([("left", 2)], {"noise_n": 12}),
        ([("left", 2)], {"gain": 0}),
        ([("left", 2)], {"gain": np.nan}),
        ([("left", 2)], {"shift_m": 0.25}),
        ([("left", 2)], {"shift_m": 0.66}),
        ([("left", 2)], {"shift_m": 1.32}),
        ([("left", 2), ("right", 2)], {"length_m": 1.2, "shift_m": 0.33}),
        ([("left", 2), ("right", 2)], {}),
    ],
    ids=[
        "noisy",
        "off",
        "missing",
        "half on",
        "other foot's place",
        "misplaced",
        "two feet",
        "unseen crossover",
    ],
)
def test_any_other_strike_falls_back_on_the_markers(stances, options):
    gait = gs.analyze(trial(plates=[plate(*stances, **options)]))
    pd.testing.assert_frame_equal(gait.events, gs.analyze(trial()).events)
