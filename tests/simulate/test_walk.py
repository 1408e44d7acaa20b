import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs


def times(walk, side, event):
    events = walk.events
    return events["time_s"][(events["side"] == side) & (events["event"] == event)].to_numpy()


def mean_cycle(signal, rate, strikes_s):
    at_s = np.linspace(strikes_s[:-1], strikes_s[1:], 101)
    return np.nanmedian(np.interp(at_s * rate, np.arange(len(signal)), signal), axis=1)


def test_has_every_sensor_for_both_sides():
    walk = gs.simulate.walk(4, 50)
    flat = ["force", "heel_pressure", "forefoot_pressure", "gyro", "hip"]
    expected = {f"{side}_{name}": (200,) for side in ("left", "right") for name in flat}
    expected |= {
        f"{side}_{name}": (200, 3)
        for side in ("left", "right")
        for name in ("switches", "heel", "toe", "foot_accel", "foot_gyro")
    }
    assert {name: walk[name].shape for name in walk} == expected | {
        "pelvis": (200, 3),
        "trunk_accel": (200, 3),
        "back_accel": (200, 3),
        "back_gyro": (200, 3),
    }
    assert walk.units["left_gyro"] == "deg/s"


def test_the_seed_decides_the_walk_whatever_else_is_asked_for():
    walk = gs.simulate.walk(10, seed=4)
    assert np.array_equal(gs.simulate.walk(10, seed=4, channels="right_hip")["right_hip"], walk["right_hip"])
    assert gs.simulate.walk(10, 400, seed=4, noise=0).events.head(30).equals(walk.events.head(30))
    assert not gs.simulate.walk(10, seed=5).events.equals(walk.events)


def test_a_seed_gives_the_walk_that_it_gave_in_the_first_release():
    walk = gs.simulate.walk(20, seed=3, speed_m_s=[0.6, 1.6], pauses_s=[(9, 12)], atypical_pct=30)
    released = {
        "left_force": 358.016919,
        "left_heel_pressure": 75.668101,
        "left_switches": 0.501667,
        "left_gyro": 95.199802,
        "right_hip": 19.026944,
        "right_heel": 2470.351312,
        "right_toe": 2528.983434,
        "pelvis": 2745.996771,
        "trunk_accel": 3.643705,
    }
    assert {name: np.abs(walk[name]).mean() for name in released} == pytest.approx(released, abs=1e-6)


@pytest.mark.parametrize("side", ["left", "right"])
def test_force_and_switches_change_at_the_true_events(side):
    walk = gs.simulate.walk(20, 500, noise=0, atypical_pct=40, variability_pct=8, pauses_s=[(6, 9)])
    for down in (walk[f"{side}_force"] > 0, walk[f"{side}_switches"].any(axis=1)):
        edges = np.diff(down.astype(int))
        for event, step in (("heel_strike", 1), ("toe_off", -1)):
            found_s = (np.flatnonzero(edges == step) + 0.5) / 500
            np.testing.assert_allclose(found_s, times(walk, side, event), atol=0.002)


def test_stride_time_variability_and_stance_are_as_asked():
    walk = gs.simulate.walk(4000, 2, stride_s=1.3, variability_pct=5, stance_pct=(60, 68), channels="pelvis")
    for side, stance_pct in (("left", 60), ("right", 68)):
        cycles = gs.Cycles.from_events(
            times(walk, side, "heel_strike"), 100, toe_off_s=times(walk, side, "toe_off")
        )
        figures = gs.summary(cycles)
        assert figures["stride_s_mean"] == pytest.approx(1.3, abs=0.01)
        assert figures["stride_s_cv_pct"] == pytest.approx(5, abs=0.2)
        assert figures["stance_pct_mean"] == pytest.approx(stance_pct, abs=0.2)


def test_speed_moves_the_markers_and_sets_the_tempo():
    walk = gs.simulate.walk(60, speed_m_s=0.6)
    assert np.ptp(walk["pelvis"][:, 0]) == pytest.approx(0.6 * 60 * 1000, rel=0.01)
    assert np.abs(walk["left_heel"] - walk["pelvis"])[:, 0].max() < 500
    assert np.diff(times(walk, "left", "heel_strike")).mean() > 1.5
    assert np.ptp(gs.simulate.walk(60, treadmill=True)["left_heel"][:, 0]) < 1000


def test_several_stride_times_change_the_tempo():
    walk = gs.simulate.walk(100, stride_s=[1, 2], variability_pct=0)
    strides_s = np.diff(times(walk, "left", "heel_strike"))
    assert (np.diff(strides_s) > 0).all()
    assert strides_s[[0, -1]] == pytest.approx([1, 2], abs=0.04)


def test_a_pause_is_still_on_both_feet():
    walk = gs.simulate.walk(30, noise=0, pauses_s=[(0, 3), (10, 12), (12.1, 15), (25, 30)])
    for start, end in ((0, 3), (10, 15), (25, 30)):
        assert not walk.events["time_s"].between(start, end).any()
        assert np.ptp(walk[walk.channels][start * 100 : end * 100], axis=0).max() < 1e-6
        assert walk[["left_force", "right_force", "left_gyro"]][start * 100] == pytest.approx([350, 350, 0])
    assert walk.events["time_s"].between(15, 15.3).any()


def test_the_switches_spell_the_listed_classes():
    walk = gs.simulate.walk(200, atypical_pct=30, channels="left_switches")
    switches = walk["left_switches"].astype(int)
    letters = np.array(list("SPHF"))[2 * switches[:, 0] + switches[:, 1:].max(axis=1)]
    borders = np.ceil(times(walk, "left", "heel_strike") * 100).astype(int)
    spelled = ["".join(dict.fromkeys(part)) for part in np.split(letters, borders)[1:-1]]
    assert spelled == ["".join(dict.fromkeys(name)) for name in walk.metadata["left_classes"][:-1]]
    assert set(walk.metadata["left_classes"]) == {"HFPS", "PFPS", "FPS", "PS"}
    assert 100 * np.mean(np.array(spelled) != "HFPS") == pytest.approx(30, abs=8)


def test_noise_scales():
    clean, noisy = (gs.simulate.walk(noise=noise)["left_gyro"] for noise in (0, 5))
    assert (noisy - clean).std() == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize(
    ("group", "channel"),
    [("force-control", "left_force"), ("shank-healthy", "left_gyro"), ("hip", "left_hip")],
)
def test_waveforms_resemble_real_ones_at_the_same_phase(corpus, group, channel):
    walk = gs.simulate.walk()
    simulated = mean_cycle(walk[channel], walk.rate, times(walk, "left", "heel_strike"))
    real = [mean_cycle(w["signal"], w["rate"], w["contacts"]) for w in corpus(group).values()]
    assert abs(np.median([np.corrcoef(simulated, cycle)[0, 1] for cycle in real])) > 0.95


@pytest.mark.parametrize(
    "options",
    [
        {"duration_s": 0},
        {"duration_s": 1e6},
        {"rate": -1},
        {"seed": -1},
        {"stride_s": []},
        {"stride_s": [1, np.nan]},
        {"speed_m_s": 9},
        {"stance_pct": (60, 60, 60)},
        {"variability_pct": 50},
        {"noise": -1},
        {"pauses_s": [1, 2, 3]},
        {"pauses_s": [(5, 9), (8, 12)]},
        {"pauses_s": [(5, 40)]},
        {"turns": [1, 2]},
        {"turns": [(5, 9, 90), (8, 12, 90)]},
        {"turns": [(25, 35, 90)]},
        {"turns": [(5, 5.1, 180)]},
        {"turns": [(5, 9, np.nan)]},
        {"turns": [(5, 9, 90)], "pauses_s": [(8, 12)]},
        {"turns": [(5, 9, 90)], "treadmill": True},
        {"atypical_pct": 101},
        {"treadmill": "yes"},
        {"channels": ["left_knee"]},
        {"channels": []},
    ],
)
def test_a_wrong_setting_is_named(options):
    with pytest.raises(gs.InputError, match=next(iter(options))):
        gs.simulate.walk(**options)


@given(
    duration_s=st.floats(1e-9, 200),
    rate=st.floats(1e-9, 30),
    seed=st.integers(0, 2**64 - 1),
    stride_s=st.none() | st.lists(st.floats(0.5, 5), min_size=1, max_size=4),
    speed_m_s=st.none() | st.lists(st.floats(0.05, 3), min_size=1, max_size=4),
    stance_pct=st.tuples(st.floats(52, 80), st.floats(52, 80)),
    variability_pct=st.floats(0, 20),
    borders=st.lists(st.integers(0, 1000), unique=True, max_size=8),
)
def test_any_valid_settings_give_a_walk(duration_s, rate, borders, **options):
    pauses_s = np.reshape(sorted(borders)[: len(borders) // 2 * 2], (-1, 2)) / 1000 * duration_s
    walk = gs.simulate.walk(duration_s, rate, pauses_s=pauses_s, **options)
    assert np.isfinite(walk[walk.channels]).all()
    order = ["left heel_strike", "right toe_off", "right heel_strike", "left toe_off"]
    events = walk.events
    places = [order.index(f"{row.side} {row.event}") for row in events.itertuples()]
    assert (np.diff(places) % 4 == 1).all()
    for start, end in pauses_s:
        assert not events["time_s"].between(start + 1e-9, end - 1e-9).any()


@given(
    st.sampled_from(["duration_s", "rate", "stride_s", "noise", "pauses_s"]),
    st.floats().filter(lambda x: not 0 < x < 1e9),
)
def test_any_absurd_number_is_refused(name, value):
    if (name, value) != ("noise", 0):
        with pytest.raises(gs.InputError):
            gs.simulate.walk(**{name: value})
