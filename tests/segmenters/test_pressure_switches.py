import numpy as np
import pytest
from hypothesis import given

import gaitseg as gs
from odd_inputs import LAYOUTS, answers, odd_arrays, odd_numbers, or_refused

WALK = gs.simulate.walk(120, 100, channels=["left_heel_pressure", "left_forefoot_pressure"])
HEEL, FOREFOOT = np.rint(WALK["left_heel_pressure"]), np.rint(WALK["left_forefoot_pressure"])
SWITCHES = gs.switches_from_pressure(HEEL, FOREFOOT, 100)


def test_a_switch_closes_at_the_threshold_and_opens_a_quarter_below():
    triangle = np.tile(np.r_[0:50, 50:0:-1], 4)
    switches = gs.switches_from_pressure(triangle, 3 * triangle + 7, 100, threshold=0.41)
    assert np.flatnonzero(switches[:100, 0]).tolist() == list(range(21, 85))
    np.testing.assert_array_equal(switches[:, 0], switches[:, 1])


def test_cycles_start_at_the_true_heel_strikes():
    cycles = gs.segment_footswitch(SWITCHES, 100)
    strikes = WALK.events.query("side == 'left' and event == 'heel_strike'")["time_s"]
    np.testing.assert_allclose(cycles.start_s, strikes[:-1], atol=0.03)
    assert cycles.atypical_pct == 0


def test_units_layout_and_the_split_among_sensors_do_not_matter():
    sensors = np.column_stack([FOREFOOT // 3, FOREFOOT - FOREFOOT // 3])
    for layout in (*LAYOUTS, lambda load: load * 2.0**-40):
        np.testing.assert_array_equal(gs.switches_from_pressure(layout(HEEL), layout(sensors), 100), SWITCHES)


def test_drift_and_long_standing_do_not_move_the_threshold():
    drift, standing = np.linspace(0, 200, len(HEEL)), np.random.default_rng(0).normal(300, 2, 300_000)
    drifting = gs.switches_from_pressure(HEEL + drift, FOREFOOT - drift, 100)
    waiting = gs.switches_from_pressure(np.r_[HEEL, standing], np.r_[FOREFOOT, standing], 100)
    assert (drifting == SWITCHES).mean() > 0.99
    assert (waiting[: len(HEEL)] == SWITCHES).mean() > 0.99
    assert waiting[len(HEEL) :].all()


def test_a_heel_that_never_lands_stays_open():
    crosstalk = FOREFOOT / 100 + np.random.default_rng(0).normal(0, 0.5, len(HEEL))
    assert not gs.switches_from_pressure(crosstalk, FOREFOOT, 100)[:, 0].any()


def test_only_long_gaps_stay_missing():
    heel = HEEL.copy()
    heel[100:110], heel[500:511] = np.nan, np.inf
    missing = np.isnan(gs.switches_from_pressure(heel, FOREFOOT, 100))
    assert np.argwhere(missing).tolist() == [[row, 0] for row in range(500, 511)]


@pytest.mark.parametrize(
    "load", [np.ones(900), np.full(900, np.nan), [1, 2, 3], np.random.default_rng(0).normal(size=900)]
)
def test_no_walking_closes_no_switch_and_warns_once(load):
    with pytest.warns(gs.GaitWarning, match="no foot contacts") as caught:
        switches = gs.switches_from_pressure(load, load, 100)
    assert (len(caught), switches.shape, np.nansum(switches)) == (1, (len(load), 2), 0)


@pytest.mark.parametrize(
    ("heel", "message"), [([], "empty"), (HEEL[1:], "same number"), ([HEEL, HEEL], "transposed")]
)
def test_wrong_calls_name_their_cause(heel, message):
    with pytest.raises(gs.InputError, match=message):
        gs.switches_from_pressure(heel, FOREFOOT, 100)


@answers(0.2)
@given(odd_arrays(3), *map(odd_numbers, (100, 0.1, 0.1)))
def test_any_input_gives_switches_or_an_input_error(loads, rate, threshold, max_gap_s):
    with or_refused() as gave:
        switches = gs.switches_from_pressure(
            loads[:, 0], loads[:, 1:], rate, threshold=threshold, max_gap_s=max_gap_s
        )
        gave(np.flatnonzero(switches == 1))
        assert (np.isin(switches, [0, 1]) | np.isnan(switches)).all()
