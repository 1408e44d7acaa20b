"""`walk`: checks the settings, and puts timing, sensors and noise together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_choice, as_flag, as_integer, as_number, as_rate
from .._base.errors import InputError
from .._base.recording import Recording
from ._channels import Channel, all_channels
from ._gait import SIDES, Gait, is_running, plan_steps
from ._markers import footprints_mm, headings_rad
from ._settings import as_pauses, as_stance, as_tempo, as_turns
from ._shapes import CONTACTS

_MAX_DURATION_S = 1e6
# Six million samples of every channel, or 2.5 GB.
_MAX_VALUES = 3.1e8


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
    turns: ArrayLike = (),
    atypical_pct: float = 0,
    treadmill: bool = False,
    channels: str | Sequence[str] | None = None,
) -> Recording:
    """Simulate one person's walk or run, as every supported sensor would record it.

    The recording opens and closes in mid-walk. It has these channels, and a ``right_`` one for each
    ``left_`` one. Three columns are forward, left and up, except for the switches. Markers keep
    the directions of the start, and a sensor's axes turn with it.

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
    ``left_foot_accel``         (n, 3)  m/s^2  six-axis sensor at the heel: acceleration with gravity
    ``left_foot_gyro``          (n, 3)  deg/s  and rate of turn
    ``back_accel``              (n, 3)  m/s^2  six-axis sensor on the lower back
    ``back_gyro``               (n, 3)  deg/s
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
        0.1 deg, 0.2 mm and 0.05 m/s^2, and 0.3 deg/s in the six-axis sensors. The switches have none.
    pauses_s
        Ascending (start, end) pairs. The walker halts with both feet down in the last double support
        before each start, and stands until its end, so no event falls inside. A run has no pauses.
    turns
        Ascending (start_s, end_s, degrees) triples, positive to the left, outside the pauses and not on
        a treadmill. The walker keeps up speed along a curve, which shows in the markers and the six-axis
        sensors.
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
        the class of contact at each of that side's heel strikes. ``["left_stride_length_m"]`` and
        ``["left_turn_deg"]``, and the same for the right, list the heel's way in a straight line and the
        change of heading between each two successive heel strikes of that side.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(20, 200, speed_m_s=0.8, pauses_s=[(8, 12)])
    >>> walk["left_heel"].shape, walk.units["left_heel"]
    ((4000, 3), 'mm')
    >>> bool(walk.events["time_s"].between(8, 12).any())
    False
    """
    duration_s = as_number("duration_s", duration_s, above=0, at_most=_MAX_DURATION_S)
    rate = as_rate(rate)
    seed = as_integer("seed", seed, at_least=0, at_most=2**64 - 1)
    noise = as_number("noise", noise, at_least=0, at_most=1000)
    treadmill = as_flag("treadmill", treadmill)
    stance = as_stance(stance_pct)
    pauses = as_pauses(pauses_s, duration_s, running=is_running(stance))
    bends = as_turns(turns, duration_s, pauses, treadmill=treadmill)
    known = all_channels(treadmill=treadmill)
    wanted = _as_wanted(channels, known)
    samples = max(round(duration_s * rate), 1)
    if (values := samples * sum(known[name].columns for name in wanted)) > _MAX_VALUES:
        raise InputError(
            f"duration_s={duration_s:g} at rate={rate:g} would make {values:.2g} values, and the limit is "
            f"{_MAX_VALUES:.2g}; ask for less, or for fewer channels="
        )

    steps = plan_steps(
        max(duration_s - np.diff(pauses).sum(), 1e-3),
        *as_tempo(stride_s, speed_m_s, running=is_running(stance)),
        stance,
        as_number("variability_pct", variability_pct, at_least=0, at_most=20),
        as_number("atypical_pct", atypical_pct, at_least=0, at_most=100),
        np.random.default_rng([0, seed]),
    )
    gait = Gait(steps, samples, rate, pauses, bends)

    def record(name: str) -> Floats:
        clean = known[name].make(gait)
        rng = np.random.default_rng([1 + list(known).index(name), seed])
        return clean + rng.normal(0, noise * known[name].noise, clean.shape)

    last_s = (samples - 1) / rate
    return Recording(
        {name: record(name) for name in wanted},
        rate,
        units={name: known[name].unit for name in wanted},
        events=_true_events(gait, last_s),
        metadata={"simulated": True, "seed": seed} | _true_strides(gait, last_s),
    )


def _true_events(gait: Gait, last_s: float) -> dict[str, Any]:
    """Return the events within the recording."""
    steps = gait.steps
    time_s = gait.clock_s(np.append(steps.strike_s, steps.lift_s))
    side = np.tile(np.resize(SIDES, len(steps.strike_s)), 2)
    event = np.repeat(["heel_strike", "toe_off"], len(steps.strike_s))
    seen = (time_s >= 0) & (time_s <= last_s)
    return {"time_s": time_s[seen], "side": side[seen], "event": event[seen]}


def _true_strides(gait: Gait, last_s: float) -> dict[str, Any]:
    """Return each side's classes of contact, and its lengths and turns between them."""
    time_s = gait.clock_s(gait.steps.strike_s)
    seen = np.flatnonzero((time_s >= 0) & (time_s <= last_s))
    classes, prints_mm = np.array(list(CONTACTS))[gait.steps.contact], footprints_mm(gait)
    truth = {}
    for number, side in enumerate(SIDES):
        own = seen[seen % 2 == number]
        truth[f"{side}_classes"] = classes[own].tolist()
        truth[f"{side}_stride_length_m"] = (np.abs(np.diff(prints_mm[own])) / 1000).tolist()
        truth[f"{side}_turn_deg"] = np.degrees(np.diff(headings_rad(gait)[own])).tolist()
    return truth


def _as_wanted(value: object, known: dict[str, Channel]) -> list[str]:
    if value is None:
        return list(known)
    names = value if isinstance(value, list | tuple) and value else [value]
    return list(dict.fromkeys(as_choice("channels", name, known) for name in names))
