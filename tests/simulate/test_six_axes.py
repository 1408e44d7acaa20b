"""The six-axis sensors are integrated here in the plainest way, and must lead to the walk's truth."""

from itertools import pairwise

import numpy as np
import pytest

import gaitseg as gs

TURNS = [(4, 7, 180), (11, 13, -90)]


def strikes(walk, side):
    """The heel strikes of one side, in samples."""
    times_s = walk.events.query("side == @side and event == 'heel_strike'")["time_s"]
    return np.round(times_s.to_numpy() * walk.rate).astype(int)


def attitudes(gyro, rate):
    """The rotation from the sensor's axes at each sample to those at the first."""
    found = [np.eye(3)]
    for turn in np.radians(gyro[1:] + gyro[:-1]) / 2 / rate:
        angle, cross = np.linalg.norm(turn), np.cross(np.eye(3), turn)
        step = (
            np.eye(3) + np.sinc(angle / np.pi) * cross + np.sinc(angle / 2 / np.pi) ** 2 / 2 * cross @ cross
        )
        found.append(found[-1] @ step)
    return np.array(found)


def mid_stances(walk, side):
    """The middle of the stillness that follows each heel strike but the last."""
    still = np.linalg.norm(walk[f"{side}_foot_gyro"], axis=1) < 1e-6
    runs = [a + np.flatnonzero(still[a:b]) for a, b in pairwise(strikes(walk, side))]
    return [run[len(run) // 2] for run in runs]


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"turns": TURNS},
        {"speed_m_s": [0.4, 2], "stance_pct": (58, 72), "variability_pct": 8},
        {"stance_pct": 35},
    ],
)
def test_integrating_the_foot_gives_the_true_lengths_and_turns(side, options):
    walk = gs.simulate.walk(20, 100, noise=0, **options)
    lengths_m, turns_deg = [], []
    for start, stop in pairwise(mid_stances(walk, side)):
        accel, gyro = (walk[f"{side}_foot_{name}"][start:stop] for name in ("accel", "gyro"))
        assert accel[0] == pytest.approx([0, 0, 9.81], abs=1e-6)
        attitude = attitudes(gyro, 100)
        moving = np.einsum("nij,nj->ni", attitude, accel) - [0, 0, 9.81]
        lengths_m.append(np.linalg.norm(np.cumsum(moving, axis=0).sum(axis=0)) / 100**2)
        turns_deg.append(np.degrees(np.arctan2(attitude[-1, 1, 0], attitude[-1, 0, 0])))
    assert len(lengths_m) >= 10
    assert lengths_m == pytest.approx(walk.metadata[f"{side}_stride_length_m"][:-1], rel=0.01)
    assert turns_deg == pytest.approx(walk.metadata[f"{side}_turn_deg"][:-1], abs=0.3)


@pytest.mark.parametrize("stance_pct", [55, 62, 72])
def test_the_foot_s_sharpest_jolt_is_its_landing(stance_pct):
    walk = gs.simulate.walk(10, 200, stance_pct=stance_pct)
    jolt = np.linalg.norm(np.diff(walk["left_foot_accel"], axis=0), axis=1)
    for strike in strikes(walk, "left")[1:-1]:
        assert -1 <= np.argmax(jolt[strike - 100 : strike + 100]) - 100 <= 6


def test_markers_follow_the_turns():
    walk = gs.simulate.walk(20, 1000, noise=0, turns=TURNS, pauses_s=[(1, 3)])
    landed = strikes(walk, "right")
    heel, toe = (walk[f"right_{name}"][landed, :2] @ [1, 1j] / 1000 for name in ("heel", "toe"))
    assert np.abs(np.diff(heel)) == pytest.approx(walk.metadata["right_stride_length_m"], abs=0.001)
    turns_deg = np.degrees(np.diff(np.unwrap(np.angle(toe - heel))))
    assert turns_deg == pytest.approx(walk.metadata["right_turn_deg"], abs=0.1)
    assert turns_deg.sum() == pytest.approx(90, abs=0.1)
    pelvis = walk["pelvis"][:, :2] @ [1, 1j]
    for start_s, end_s, degrees in ((3, 4, 0), (7, 11, 180), (13, 19, 90)):
        way = pelvis[end_s * 1000] - pelvis[start_s * 1000]
        assert way / abs(way) == pytest.approx(np.exp(1j * np.radians(degrees)), abs=0.03)
    assert np.linalg.norm((walk["right_heel"] - walk["pelvis"])[:, :2], axis=1).max() < 600


def test_a_turn_just_before_a_pause_is_made_in_full():
    walk = gs.simulate.walk(12, turns=[(4.9, 5, 30)], pauses_s=[(5, 8)])
    assert np.isfinite(walk[walk.channels]).all()
    assert sum(walk.metadata["left_turn_deg"]) == pytest.approx(30)


def test_the_back_turns_by_the_true_angles():
    walk = gs.simulate.walk(16, noise=0, turns=TURNS)
    attitude = attitudes(walk["back_gyro"], 100)[strikes(walk, "left")]
    turns_deg = np.degrees(np.diff(np.unwrap(np.arctan2(attitude[:, 1, 0], attitude[:, 0, 0]))))
    assert turns_deg == pytest.approx(walk.metadata["left_turn_deg"], abs=1.5)
    assert walk["back_accel"][450:650, 1].mean() > 1


@pytest.mark.parametrize("speed_m_s", [0.5, 1.3, 1.8])
def test_the_back_rises_and_falls_as_a_pendulum_of_the_true_step_length(speed_m_s):
    walk = gs.simulate.walk(16, 200, noise=0, speed_m_s=speed_m_s)
    accel = np.einsum("nij,nj->ni", attitudes(walk["back_gyro"], 200), walk["back_accel"])
    borders = np.sort(np.append(strikes(walk, "left"), strikes(walk, "right")))
    gravity = accel[borders[0] : borders[::2][-1]].mean(axis=0)
    up = accel @ gravity / np.linalg.norm(gravity) - 9.81
    speeds = [np.cumsum(up[a:b]) / 200 for a, b in pairwise(borders)]
    rise_m = np.array([np.ptp(np.cumsum(speed - speed.mean())) / 200 for speed in speeds])
    step_m = 1.25 * 2 * np.sqrt(2 * 0.98 * rise_m - rise_m**2)
    strides_m = (step_m[:-1] + step_m[1:])[::2]
    assert strides_m == pytest.approx(walk.metadata["left_stride_length_m"], rel=0.01)


def test_the_back_yaws_and_sways_to_the_same_side_as_real_ones(data_dir):
    def stride_harmonic(signal, contacts):
        whole = np.diff(contacts) < 1.5 * np.median(np.diff(contacts))
        at = np.linspace(contacts[:-1][whole], contacts[1:][whole], 100, endpoint=False)
        wave = np.fft.rfft(np.nanmedian(np.interp(at, np.arange(len(signal)), signal), axis=1))[1]
        return wave / abs(wave)

    yaws, sways = [], []
    for path in sorted((data_dir.parent / "wearables" / "back-stroke").glob("*.npz")):
        with np.load(path) as real:
            # These sensors were worn with x up and y to the left.
            yaws.append(stride_harmonic(real["gyro"][:, 0], real["contacts"] * real["rate"]))
            sways.append(stride_harmonic(real["accel"][:, 1], real["contacts"] * real["rate"]))
    walk = gs.simulate.walk()
    for real, signal in ((yaws, walk["back_gyro"][:, 2]), (sways, walk["back_accel"][:, 1])):
        assert abs(np.angle(stride_harmonic(signal, strikes(walk, "left")) / np.mean(real), deg=True)) < 30
