"""The checks of a simulated walk's tempo, pauses and turns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_floats, as_number
from .._base.errors import InputError
from ._shapes import RUNNING, WALKING, Style

_MAX_TURNS = 10_000
# A brisk half turn takes a second; this allows twice that rate.
_FASTEST_TURN_DEG_S = 360.0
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


def _as_values(name: str, value: ArrayLike, bounds: tuple[float, float], *, most: int = 100_000) -> Floats:
    values = np.atleast_1d(as_floats(name, value))
    if values.ndim != 1 or not 1 <= len(values) <= most:
        raise InputError(f"{name} must be a number or up to {most} numbers, got shape {values.shape}")
    for extreme in (values.min(), values.max()):
        as_number(name, float(extreme), at_least=bounds[0], at_most=bounds[1])
    return values


def as_stance(value: ArrayLike) -> Floats:
    """Return the share of a stride on the ground, for both feet or for each."""
    stance = _as_values("stance_pct", value, (_RUNNING_STANCE_PCT[0], _WALKING_STANCE_PCT[1]), most=2)
    if stance.max() > _RUNNING_STANCE_PCT[1] and stance.min() < _WALKING_STANCE_PCT[0]:
        raise InputError(
            "stance_pct must be from {} to {} for a walk or from {} to {} for a run, and both feet must do "
            "the same; got {}".format(*_WALKING_STANCE_PCT, *_RUNNING_STANCE_PCT, stance.tolist())
        )
    return stance


def as_tempo(
    stride_s: ArrayLike | None, speed_m_s: ArrayLike | None, *, running: bool
) -> tuple[Floats, Floats]:
    """Return stride times and speeds, of which one that is not given follows from the other."""
    tempo = _RUNNING_TEMPO if running else _WALKING_TEMPO
    usual = tempo.style
    note = " of a run" if running else ""
    given = usual.speed_m_s if speed_m_s is None else speed_m_s
    speed = _as_values(f"speed_m_s{note}", given, tempo.speed_m_s)
    if stride_s is None:
        stride = usual.stride_s * (usual.speed_m_s / speed) ** tempo.cadence_share
        return np.clip(stride, *tempo.stride_s), speed
    stride = _as_values(f"stride_s{note}", stride_s, tempo.stride_s)
    if speed_m_s is None:
        speed = np.clip(speed * (usual.stride_s / stride) ** (1 / tempo.cadence_share), *tempo.speed_m_s)
    return stride, speed


def as_pauses(value: ArrayLike, duration_s: float, *, running: bool) -> Floats:
    """Return a row of start and end for each pause."""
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
    if running and pauses.size:
        raise InputError(
            "pauses_s cannot be combined with a run (stance_pct below 50): a pause begins with both feet "
            "on the ground, as a runner's never are"
        )
    return borders.reshape(-1, 2)


def as_turns(value: ArrayLike, duration_s: float, pauses: Floats, *, treadmill: bool) -> Floats:
    """Return a row of start, end and degrees for each turn."""
    turns = as_floats("turns", value)
    if (turns.size and (turns.ndim not in (1, 2) or turns.shape[-1] != 3)) or turns.size > 3 * _MAX_TURNS:
        raise InputError(
            f"turns must be up to {_MAX_TURNS} (start_s, end_s, degrees) triples, got shape {turns.shape}"
        )
    turns = turns.reshape(-1, 3)
    if treadmill and len(turns):
        raise InputError("turns cannot be combined with treadmill=True, as a treadmill leads straight ahead")
    earliest_s = 0.0
    for start_s, end_s, degrees in turns:
        turn = f"({start_s:g}, {end_s:g}, {degrees:g})"
        if not earliest_s <= start_s < end_s <= duration_s:
            raise InputError(
                f"turns must ascend without overlap from 0 to duration_s={duration_s:g}, but {turn} does not"
            )
        if not abs(degrees) <= _FASTEST_TURN_DEG_S * (end_s - start_s):
            raise InputError(f"turns must be of at most {_FASTEST_TURN_DEG_S:g} degrees a second, got {turn}")
        if ((pauses[:, 0] < end_s) & (start_s < pauses[:, 1])).any():
            raise InputError(f"turns must lie outside pauses_s, as turning takes steps, but {turn} does not")
        earliest_s = end_s
    return turns
