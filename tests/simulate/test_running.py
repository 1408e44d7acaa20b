import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from gaitseg.simulate._pedalling import pedalling

JOG = {"stance_pct": 35}
SPRINT = {"stance_pct": 21, "speed_m_s": 8}


def times(run, side, event):
    return run.events.query("side == @side and event == @event")["time_s"].to_numpy()


@pytest.mark.parametrize(("options", "contact_s"), [(JOG, 0.252), (SPRINT, 0.118)])
def test_each_contact_is_one_hump_that_carries_the_body_for_a_step(options, contact_s):
    run = gs.simulate.walk(10, 1000, noise=0, **options)
    strikes_s, others_s = times(run, "left", "heel_strike"), times(run, "right", "heel_strike")
    lifts_s = times(run, "left", "toe_off")[: len(strikes_s)]
    assert np.mean(lifts_s - strikes_s[: len(lifts_s)]) == pytest.approx(contact_s, abs=0.003)
    for strike_s, next_s in zip(strikes_s, others_s, strict=False):
        force = run["left_force"][int(strike_s * 1000) : int(next_s * 1000)]
        assert force.mean() == pytest.approx(700, rel=0.01)
        assert np.count_nonzero(np.diff(np.sign(np.diff(force[force > 0])))) == 1


@pytest.mark.parametrize("options", [JOG, SPRINT, {"stance_pct": (30, 48), "variability_pct": 20}])
def test_a_runner_flies_between_contacts(options):
    run = gs.simulate.walk(20, 500, noise=0, **options)
    order = ["left heel_strike", "left toe_off", "right heel_strike", "right toe_off"]
    assert (np.diff([order.index(f"{e.side} {e.event}") for e in run.events.itertuples()]) % 4 == 1).all()
    flying = run["left_force"] + run["right_force"] == 0
    assert flying.mean() == pytest.approx(1 - np.mean(options["stance_pct"]) / 50, abs=0.02)
    assert not run["trunk_accel"][flying].any()
    assert run["trunk_accel"].mean(axis=0) == pytest.approx([0, 0, 9.81], abs=0.15)


def test_a_runner_s_feet_stand_on_the_ground_and_keep_up_with_the_pelvis():
    run = gs.simulate.walk(20, 200, noise=0, **JOG)
    assert np.ptp(run["pelvis"][:, 0]) == pytest.approx(3 * 20 * 1000, rel=0.01)
    assert np.abs(run["left_toe"] - run["pelvis"])[:, 0].max() < 700
    loaded = run["left_force"] > 1200
    assert np.abs(np.gradient(run["left_toe"][:, 0])[loaded]).max() * 200 < 100
    assert abs(run["left_gyro"].mean()) < 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stance_pct": (40, 60)}, "both feet"),
        ({"stance_pct": 50}, "for a walk or"),
        ({"stance_pct": 10}, "stance_pct"),
        (JOG | {"pauses_s": [(5, 9)]}, "pauses_s cannot be combined with a run"),
        (JOG | {"speed_m_s": 0.5}, "speed_m_s of a run"),
        (JOG | {"stride_s": 2}, "stride_s of a run"),
    ],
)
def test_what_a_run_cannot_do_is_named(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.simulate.walk(**options)


@given(
    duration_s=st.floats(1e-3, 30),
    rate=st.floats(1e-3, 30),
    stride_s=st.none() | st.lists(st.floats(0.45, 1), min_size=1, max_size=3),
    speed_m_s=st.none() | st.lists(st.floats(1.5, 8), min_size=1, max_size=3),
    stance_pct=st.tuples(st.floats(20, 48), st.floats(20, 48)),
    variability_pct=st.floats(0, 20),
    turn_deg_s=st.floats(-360, 360),
)
def test_any_valid_settings_give_a_run(duration_s, rate, turn_deg_s, **options):
    run = gs.simulate.walk(duration_s, rate, turns=[(0, duration_s, turn_deg_s * duration_s)], **options)
    assert np.isfinite(run[run.channels]).all()
    assert len(run.metadata["left_turn_deg"]) == len(times(run, "left", "heel_strike")[1:])


def test_pedalling_has_nine_tenths_of_its_power_in_one_harmonic():
    ride = pedalling(60, 100, cadence_rpm=72)
    power = np.abs(np.fft.rfft(ride["left_gyro"])) ** 2
    first = np.abs(np.fft.rfftfreq(6000, 0.01) - 1.2) < 0.3
    assert power[first].sum() / power.sum() == pytest.approx(0.9, abs=0.02)
    assert ride.events.empty


def test_a_pedalling_foot_never_rests_and_only_the_road_shakes_the_trunk():
    ride = pedalling(20, 100, speed_m_s=0, noise=0)
    assert np.linalg.norm(np.diff(ride["left_toe"], axis=0), axis=1).min() * 100 > 1000
    assert np.linalg.norm(ride["trunk_accel"], axis=1) == pytest.approx(9.81, abs=0.3)
    assert np.linalg.norm(pedalling(vibration_m_s2=2)["trunk_accel"], axis=1).std() == pytest.approx(
        2, rel=0.1
    )
