"""Simulated lab trials: both feet's markers, with force plates under chosen stances."""

import numpy as np

import gaitseg as gs
from walks import times, walk

NAMES = {"LHEE": "left_heel", "LTOE": "left_toe", "RHEE": "right_heel", "RTOE": "right_toe", "SACR": "pelvis"}
ROLES = list(NAMES.values())
SPEED_M_S, STRIDE_S = 1.2, 1.1


def steady(duration_s=8, rate=100, **options):
    """A walk whose every stride is SPEED_M_S * STRIDE_S long."""
    return walk(duration_s, rate, speed_m_s=SPEED_M_S, stride_s=STRIDE_S, variability_pct=0, **options)


def trial(source=None, *, names=NAMES, change=lambda path: path, unit="mm", **parts):
    """The markers of a walk under a lab's names, each passed through `change`."""
    source = steady() if source is None else source
    channels = {name: change(source[role].copy()) for name, role in names.items()}
    return gs.Recording(channels, source.rate, units=dict.fromkeys(channels, unit), **parts)


def stance(side, number):
    """The true strike and lift of one stance of the steady walk."""
    strike_s = times(steady(), side, "heel_strike")[number]
    lifts_s = times(steady(), side, "toe_off")
    return strike_s, lifts_s[lifts_s > strike_s][0]


def plate(*stances, length_m=0.5, shift_m=0.0, offset_n=0.0, noise_n=1.0, gain=1.0):
    """A plate at 1000 Hz, centred under the first of some (side, number) stances and loaded by them all.

    Its load rises by 20 N a millisecond from each true strike, and falls as fast to each lift.
    """
    time_s = np.arange(8000) / 1000
    load = sum(
        np.clip(20_000 * np.minimum(time_s - on, off - time_s), 0, 700)
        for on, off in (stance(*s) for s in stances)
    )
    side, row = stances[0][0], round(100 * np.mean(stance(*stances[0])))
    centre = (steady()[f"{side}_heel"][row] + steady()[f"{side}_toe"][row]) / 2000 * [1, 1, 0] + [
        shift_m,
        0,
        0,
    ]
    corners = centre + np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]) * [length_m / 2, 0.25, 0]
    force = np.outer(gain * load + offset_n + np.random.default_rng(0).normal(0, noise_n, 8000), [0, 0, 1])
    return gs.Plate(force, np.full_like(force, np.nan), corners, 1000)


def named(*names):
    return dict(zip(names, ROLES, strict=False))


def assert_true_lengths(gait):
    table = gs.parameters(gait)
    width_m = np.abs(steady()["left_heel"][:, 1] - steady()["right_heel"][:, 1]).min() / 1000
    assert len(table) >= 12
    np.testing.assert_allclose(table.stride_length_m, SPEED_M_S * STRIDE_S, rtol=0.01)
    np.testing.assert_allclose(table.step_length_m, SPEED_M_S * STRIDE_S / 2, rtol=0.01)
    np.testing.assert_allclose(table.speed_m_s, SPEED_M_S, rtol=0.01)
    np.testing.assert_allclose(table.step_width_m, width_m, atol=0.015)
    np.testing.assert_allclose(table.turn_deg, 0, atol=1)


def losing(name, rows, source=None, **parts):
    paths = {each: (source or steady())[role].copy() for each, role in NAMES.items()}
    paths[name][rows] = np.nan
    return gs.Recording(paths, 100, **parts)


def modelled(offsets_deg=None, **parts):
    """A trial with Plug-in Gait's outputs. Each angle is its side's hip flexion, plus any offset for its "
    "name."""
    channels, units = {name: steady()[role] for name, role in NAMES.items()}, dict.fromkeys(NAMES, "mm")
    for side in ("left", "right"):
        for joint in ("Pelvis", "Hip", "Knee", "Ankle", "FootProgress"):
            name = f"{side[0].upper()}{joint}Angles"
            channels[name] = steady()[f"{side}_hip"][:, None] + (offsets_deg or {}).get(name, np.zeros(3))
            units[name] = "deg"
        name = f"{side[0].upper()}AnkleMoment"
        channels[name], units[name] = np.outer(steady()[f"{side}_force"], [2, 0, 0]), "Nmm"
    return gs.Recording(channels, 100, units=units, **parts)
