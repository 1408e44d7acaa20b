"""`analyze` on simulated trials: its arguments and its tables."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitseg as gs
from odd_inputs import answers, damaged, or_refused
from trials import (
    NAMES,
    ROLES,
    STRIDE_S,
    plate,
    steady,
    trial,
)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"markers": ["LHEE"]}, "must map roles"),
        ({"markers": {"heel": "LHEE"}}, "unknown role 'heel'"),
        ({"markers": {"left_heel": "LHEX"}}, "did you mean 'LHEE'"),
        ({"markers": {"left_heel": "RHEE"}}, "markers of their own"),
        ({"markers": {"pelvis": ["SACR", "RHEE"]}}, "markers of their own"),
        ({"threshold_n": 0}, "threshold_n"),
        ({"events": "plates"}, "'detect', 'markers', 'stored'"),
        ({"events": "stored"}, "has none"),
    ],
)
def test_a_wrong_call_names_its_cause(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.analyze(trial(), **options)


def test_the_tables_hold_both_feet():
    gait = gs.analyze(trial(steady(stance_pct=(60, 66))))
    table, figures = gs.parameters(gait), gs.summary(gait)
    assert list(table.columns[:2]) == ["side", "start_s"]
    assert list(table.side[:3]) == ["left", "right", "left"]
    left, right = figures[["left_stance_pct_mean", "right_stance_pct_mean"]]
    # Events that are each 15 ms off make up to three points of a stride.
    assert (left, right) == pytest.approx((60, 66), abs=3)
    assert figures["stance_pct_asymmetry_pct"] == pytest.approx(200 * (right - left) / (right + left))
    assert figures["left_cadence"] == pytest.approx(120 / STRIDE_S, rel=0.01)
    assert list(gait.events.columns) == ["time_s", "side", "event", "source"]
    assert pickle.loads(pickle.dumps(gait)) == gait
    assert b"gaitseg." not in pickle.dumps(gait)
    with pytest.raises(gs.InputError, match="both feet already"):
        gs.summary(gait, opposite=gait.left)


def test_stored_events_are_used_as_they_are_even_in_a_gap():
    def lose(path):
        path[300:400] = np.nan
        return path

    with pytest.warns(gs.GaitWarning, match="the markers show no (contact|lift)"):
        gait = gs.analyze(trial(change=lose, events=steady().events), events="stored")
    np.testing.assert_allclose(gait.events.time_s, steady().events.time_s)
    assert set(gait.events.source) == {"stored"}
    assert len(gait.left) == len(gs.analyze(trial()).left)
    assert np.isnan(gait.left.stride_length_m).sum() == 2


@answers(0.4)
@settings(max_examples=40)
@given(data=st.data(), events=st.sampled_from(["detect", "stored"]))
def test_any_input_gives_tables_or_an_input_error(data, events):
    paths = np.split(data.draw(damaged(steady()[ROLES])), 5, axis=1)
    with or_refused() as gave:
        channels = dict(zip(NAMES, paths, strict=True))
        recording = gs.Recording(channels, 100, events=steady().events, plates=[plate(("left", 2))])
        gait = gs.analyze(recording, events=events)
        gave(gait.left)
        assert (
            len(gs.parameters(gait))
            == len(gait.left) + len(gait.right)
            == gs.summary(gait).filter(like="n_cycles").sum()
        )
        assert gait.events.time_s.between(0, 8).all()
