"""`walk`: checks the settings, and puts timing, sensors and noise together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_choice, as_flag, as_floats, as_integer, as_number, as_rate
from .._base.errors import InputError
from .._base.recording import Recording
from ._gait import SIDES, Gait, is_running, plan_steps
from ._sensors import Channel, all_channels
from ._shapes import CONTACTS, RUNNING, WALKING, Style

_MAX_DURATION_S = 1e6
_MAX_VALUES = 2e8
_MAX_PAUSES = 100
_WALKING_STANCE_PCT = (52, 80)
_RUNNING_STANCE_PCT = (20, 48)


class _Tempo(NamedTuple):
    """The strides and speeds that a style allows. Cadence goes as speed to the power `cadence_share`."""

    style: Style
    stride_s: tuple[float, float]
    speed_m_s: tuple[float, float]
    cadence_share: float


# Walkers change speed by cadence and step length in equal parts; runners mostly lengthen their steps.
_WALKING_TEMPO = _Tempo(WALKING, (0.5, 5.0), (0.05, 3.0), 0.5)
_RUNNING_TEMPO = _Tempo(RUNNING, (0.45, 1.0), (1.5, 8.0), 0.25)


def walk(
    duration_s: float = 30,
    rate: float = 100,
    *,
    seed: int = 0,
    speed_m_s: ArrayLike | None = None,
    stride_s: ArrayLike | None = None,
    stance_pct: float | tuple[float, float] = 62,
    variability_pct: float = 2,
    noise: float = 1,
    pauses_s: ArrayLike = (),
    atypical_pct: float = 0,
    treadmill: bool = False,
    channels: str | Sequence[str] | None = None,
) -> Recording:
    """Simulate one person's straight walk or run, as every supported sensor would record it.

    The recording opens and closes in mid-walk. It has these channels, and a ``right_`` one for each
    ``left_`` one. Three columns are forward, left and up, except for the switches.

    ==========================  ======  =====  ======================================================
    ``left_force``              (n,)    N      total force under the foot
    ``left_heel_pressure``      (n,)    N      the part of it under the heel
    ``left_forefoot_pressure``  (n,)    N      the rest
    ``left_switches``           (n, 3)         heel, first and fifth metatarsal; 1 is closed
    ``left_gyro``               (n,)    deg/s  sagittal rate of the shank; swing is positive
    ``left_hip``                (n,)    deg    hip flexion
    ``left_heel``               (n, 3)  mm     marker
    ``left_toe``                (n, 3)  mm     marker
    ``pelvis``                  (n, 3)  mm     marker
    ``trunk_accel``             (n, 3)  m/s^2  accelerometer on the lower back, with gravity
    ==========================  ======  =====  ======================================================

    Parameters
    ----------
    duration_s, rate
        The length of the recording, and its sampling rate in Hz.
    seed
        The same seed and settings give the same walk. The steps do not depend on `rate`, `noise`
        or `channels`.
    speed_m_s, stride_s
        The speed (0.05 to 3) and the mean stride time (0.5 to 5). Give either, and the other follows
        as in real walkers; the default is 1.3 m/s and 1.1 s. Several values are spread evenly over
        the time spent walking: ``stride_s=[1.0, 1.6]`` slows down steadily. For a run the speed is
        1.5 to 8, the stride time 0.45 to 1, and the default 3 m/s and 0.72 s.
    stance_pct
        The mean share of a stride on the ground (52 to 80), or a pair for left and right. From 20
        to 48 it gives a run, with both feet in the air between contacts; 35 is usual for a jog.
    variability_pct
        The coefficient of variation of stride time (0 to 20). Amplitudes vary by about as much.
    noise
        White noise, as a multiple of a good sensor's: 3 N of force, 2 N of pressure, 2 deg/s,
        0.1 deg, 0.2 mm and 0.05 m/s^2. The switches have none.
    pauses_s
        Ascending (start, end) pairs. The walker halts with both feet down in the last double support
        before each start, and stands until its end, so no event falls inside. A run has no pauses.
    atypical_pct
        The chance that a foot lands forefoot first (class PFPS), flat (FPS) or on the forefoot alone
        (PS), in place of heel first (HFPS). It shows in the switches and pressures.
    treadmill
        Whether the markers stay in place.
    channels
        The channels to make, which saves time and memory on long walks. The default is all.

    Returns
    -------
    Recording
        Its ``events`` are the true ``"heel_strike"`` (first contact, by whichever part of the foot)
        and ``"toe_off"`` of each side. ``metadata["left_classes"]`` and ``["right_classes"]`` list
        the class of contact at each of that side's heel strikes.
    """
    duration_s = as_number("duration_s", duration_s, above=0, at_most=_MAX_DURATION_S)
    rate = as_rate(rate)
    seed = as_integer("seed", seed, at_least=0, at_most=2**64 - 1)
    noise = as_number("noise", noise, at_least=0, at_most=1000)
    pauses = _as_pauses(pauses_s, duration_s)
    stance = _as_stance(stance_pct)
    if is_running(stance) and len(pauses):
        raise InputError(
            "pauses_s cannot be combined with a run (stance_pct below 50): a pause begins with both feet "
            "on the ground, as a runner's never are"
        )
    known = all_channels(treadmill=as_flag("treadmill", treadmill))
    wanted = _as_wanted(channels, known)
    samples = max(round(duration_s * rate), 1)
    if (values := samples * sum(known[name].columns for name in wanted)) > _MAX_VALUES:
        raise InputError(
            f"duration_s={duration_s:g} at rate={rate:g} would make {values:.2g} values, and the limit is "
            f"{_MAX_VALUES:.0g}; ask for less, or for fewer channels="
        )

    steps = plan_steps(
        max(duration_s - np.diff(pauses).sum(), 1e-3),
        *_as_tempo(stride_s, speed_m_s, _RUNNING_TEMPO if is_running(stance) else _WALKING_TEMPO),
        stance,
        as_number("variability_pct", variability_pct, at_least=0, at_most=20),
        as_number("atypical_pct", atypical_pct, at_least=0, at_most=100),
        np.random.default_rng([0, seed]),
    )
    gait = Gait(steps, np.arange(samples) / rate, pauses)

    def record(name: str) -> Floats:
        clean = known[name].make(gait)
        rng = np.random.default_rng([1 + list(known).index(name), seed])
        return clean + rng.normal(0, noise * known[name].noise, clean.shape)

    events, classes = _truth(gait, (samples - 1) / rate)
    return Recording(
        {name: record(name) for name in wanted},
        rate,
        units={name: known[name].unit for name in wanted},
        events=events,
        metadata={"simulated": True, "seed": seed} | classes,
    )


def _truth(gait: Gait, last_s: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the events within the recording, and each side's classes of contact."""
    steps = gait.steps
    time_s = gait.clock_s(np.append(steps.strike_s, steps.lift_s))
    side = np.tile(np.resize(SIDES, len(steps.strike_s)), 2)
    event = np.repeat(["heel_strike", "toe_off"], len(steps.strike_s))
    kind = np.tile(np.array(list(CONTACTS))[steps.contact], 2)
    seen = (time_s >= 0) & (time_s <= last_s)
    return (
        {"time_s": time_s[seen], "side": side[seen], "event": event[seen]},
        {
            f"{name}_classes": kind[seen & (side == name) & (event == "heel_strike")].tolist()
            for name in SIDES
        },
    )


def _as_values(name: str, value: ArrayLike, bounds: tuple[float, float], *, most: int = 100_000) -> Floats:
    values = np.atleast_1d(as_floats(name, value))
    if values.ndim != 1 or not 1 <= len(values) <= most:
        raise InputError(f"{name} must be a number or up to {most} numbers, got shape {values.shape}")
    for extreme in (values.min(), values.max()):
        as_number(name, float(extreme), at_least=bounds[0], at_most=bounds[1])
    return values


def _as_stance(value: ArrayLike) -> Floats:
    stance = _as_values("stance_pct", value, (_RUNNING_STANCE_PCT[0], _WALKING_STANCE_PCT[1]), most=2)
    if stance.max() > _RUNNING_STANCE_PCT[1] and stance.min() < _WALKING_STANCE_PCT[0]:
        raise InputError(
            "stance_pct must be from {} to {} for a walk or from {} to {} for a run, and both feet must do "
            "the same; got {}".format(*_WALKING_STANCE_PCT, *_RUNNING_STANCE_PCT, stance.tolist())
        )
    return stance


def _as_tempo(
    stride_s: ArrayLike | None, speed_m_s: ArrayLike | None, tempo: _Tempo
) -> tuple[Floats, Floats]:
    """Return stride times and speeds, of which one that is not given follows from the other."""
    usual = tempo.style
    note = " of a run" if usual is RUNNING else ""
    given = usual.speed_m_s if speed_m_s is None else speed_m_s
    speed = _as_values(f"speed_m_s{note}", given, tempo.speed_m_s)
    if stride_s is None:
        return np.clip(
            usual.stride_s * (usual.speed_m_s / speed) ** tempo.cadence_share, *tempo.stride_s
        ), speed
    stride = _as_values(f"stride_s{note}", stride_s, tempo.stride_s)
    if speed_m_s is None:
        speed = np.clip(speed * (usual.stride_s / stride) ** (1 / tempo.cadence_share), *tempo.speed_m_s)
    return stride, speed


def _as_pauses(value: ArrayLike, duration_s: float) -> Floats:
    pauses = as_floats("pauses_s", value)
    if (
        pauses.size and (pauses.ndim not in (1, 2) or pauses.shape[-1] != 2)
    ) or pauses.size > 2 * _MAX_PAUSES:
        raise InputError(f"pauses_s must be up to {_MAX_PAUSES} (start, end) pairs, got shape {pauses.shape}")
    borders = pauses.ravel()
    if not (((borders >= 0) & (borders <= duration_s)).all() and (np.diff(borders) > 0).all()):
        raise InputError(
            f"pauses_s must ascend without overlap from 0 to duration_s={duration_s:g}, got {pauses.tolist()}"
        )
    return borders.reshape(-1, 2)


def _as_wanted(value: object, known: dict[str, Channel]) -> list[str]:
    if value is None:
        return list(known)
    names = value if isinstance(value, list | tuple) and value else [value]
    return list(dict.fromkeys(as_choice("channels", name, known) for name in names))
