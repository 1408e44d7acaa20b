"""Which stances `analyze` times by a force plate."""

import pickle
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from trials import (
    plate,
    stance,
    steady,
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
    ("stances", "options", "note", "is_warned"),
    [
        ([("left", 2)], {"noise_n": 12}, "too noisy", False),
        ([("left", 2)], {"gain": 0}, "no load", True),
        ([("left", 2)], {"gain": np.nan}, "misses samples", True),
        ([("left", 2)], {"shift_m": 0.25}, "partly off", False),
        ([("left", 2)], {"shift_m": 0.66}, "out of step", True),
        ([("left", 2)], {"shift_m": 1.32}, "no load", True),
        ([("left", 2), ("right", 2)], {"length_m": 1.2, "shift_m": 0.33}, "other foot is on", False),
        ([("left", 2), ("right", 2)], {}, "loaded beside", True),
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
def test_any_other_strike_falls_back_on_the_markers_and_says_why(stances, options, note, is_warned):
    with pytest.warns(gs.GaitWarning, match=f"no force plate .*{note}") if is_warned else nullcontext():
        gait = gs.analyze(trial(plates=[plate(*stances, **options)]))
    pd.testing.assert_frame_equal(gait.events, gs.analyze(trial()).events)
    assert gait.plate_contacts.note.str.contains(note).any()
    assert gs.parameters(gait).on_plate.sum() == gait.plate_contacts.clean.sum() == (note == "too noisy")


@pytest.mark.parametrize(("corners", "words"), [(np.nan, "does not say where"), (50, "markers show no foot")])
def test_a_plate_that_is_stepped_on_but_cannot_be_placed_is_warned_of(corners, words):
    sound = plate(("left", 2))
    with pytest.warns(gs.GaitWarning, match=words):
        gs.analyze(trial(plates=[replace(sound, corners=sound.corners + corners)]))


def test_a_faulty_plate_beside_a_sound_one_is_listed_with_no_warning():
    gait = gs.analyze(trial(plates=[plate(("left", 2)), plate(("right", 3), gain=0)]))
    assert gait.plate_contacts[["side", "plate", "clean"]].values.tolist() == [
        ["left", 0, True],
        ["right", 1, False],
    ]
    assert pickle.loads(pickle.dumps(gait)).plate_contacts.equals(gait.plate_contacts)
    assert b"gaitseg." not in pickle.dumps(gait)


@pytest.mark.parametrize(
    ("end", "offset", "newtons"),
    [(1, 3, [24]), (1, 20, [300]), (0, -3, [24]), (0, 12, [0]), (0, 330, [0]), (1, 15, [30] * 12)],
    ids=["after lift", "spike", "before strike", "bounce", "dropout", "ringing"],
)
def test_chatter_neither_discards_a_plate_nor_moves_its_events(end, offset, newtons):
    sound = plate(("left", 2))
    force, first = sound.force.copy(), round(1000 * stance("left", 2)[end]) + offset
    force[first : first + len(newtons), 2] = newtons
    found, expected = (
        from_plates(gs.analyze(trial(plates=[p]))) for p in (replace(sound, force=force), sound)
    )
    assert len(expected) == 2
    np.testing.assert_allclose(found.time_s, expected.time_s, atol=1e-4)


@pytest.mark.parametrize("events", ["detect", "markers", "stored"])
def test_a_stride_is_on_a_plate_whatever_timed_it(events):
    table = gs.parameters(
        gs.analyze(trial(plates=[plate(("right", 3))], events=steady().events), events=events)
    )
    ((side, start_s),) = table[table.on_plate][["side", "start_s"]].values
    assert (side, start_s) == ("right", pytest.approx(stance("right", 3)[0], abs=0.03))


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("c3d/treadmill_events.c3d", 5),
        ("c3d/fukuchi_WBDS19walkT01.c3d", 24),
        ("walks/fukuchi_running.c3d", 75),
    ],
)
def test_each_clean_contact_on_a_real_treadmill_bears_the_same_weight(data_dir, name, least):
    """A foot that strays onto the other belt adds to its impulse, or to what passes for its zero."""
    gait = gs.analyze(gs.read(data_dir / name))
    forces = gs.curves(gait, "GroundReactionForce").query("component == 'z'").groupby("cycle").value.mean()
    assert len(forces) >= least
    assert (forces / forces.median()).between(0.82, 1.18).all()
