"""`curves`: every side's channels over that side's cycles, as one long table."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Indices
from .._base.doubts import doubt
from .._base.errors import InputError
from .._base.recording import Recording
from .._base.units import factor
from .._channels.outputs import GROUND_FORCE, Output
from ._cut import POINTS, Cut, cuts_of, outputs_of
from ._emg import is_emg
from ._gait import Gait
from ._trials import Trials, as_trials, recording_of, stacked

if TYPE_CHECKING:
    import pandas as pd

_MOST_LISTED = 12


def curves(trials: Trials, channels: str | Sequence[str] | None = None) -> pd.DataFrame:
    """Return each side's channels over that side's strides, from 0 to 100%.

    Each channel is cut at its own rate. Moments, powers and forces come only from strides that are
    ``on_plate``. EMG is given as its envelope: without what lies below 20 Hz, rectified, and smoothed at 6
    Hz.

    Parameters
    ----------
    trials
        A `Gait` from `analyze`, a list of them, or a dict by name.
    channels
        Names without their side, such as ``"KneeAngles"``, ``"knee_angle"`` or ``"SOL"``; a full name gives
        that side alone. A channel with no side is cut by the strides of both. By default: all that have a
        side and are no marker, EMG, OpenSim's pelvis and trunk, and ``"GroundReactionForce"``. That is the
        plates' force in newtons, with x forwards, y towards the other foot and z up.

    Returns
    -------
    pandas.DataFrame
        The columns ``trial``, ``side``, ``cycle`` (the stride's index in that trial's `parameters`),
        ``channel``, ``component`` (``"x"``, ``"y"``, ``"z"`` or ``""``), ``pct`` and ``value``, which is NaN
        in a gap. Values are in the unit of the first trial that has the channel, and ``attrs["units"]`` names
        each.

    Raises
    ------
    InputError
        If no trial has a channel that is named, or two have it in units that cannot be converted.

    Examples
    --------
    >>> import gaitseg as gs
    >>> table = gs.curves(gs.analyze(gs.simulate.walk(10)), ["hip"])
    >>> table.groupby(["side", "pct"])["value"].mean().unstack("side").shape
    (101, 2)
    """
    named, wanted = as_trials("trials", trials), _as_names(channels)
    recordings = {name: recording_of(gait, "curves") for name, gait in named.items()}
    if wanted is not None:
        _require(
            wanted,
            [each for name in named for each in outputs_of(named[name], recordings[name])],
            recordings.values(),
        )
    cuts = {name: _cuts(gait, recordings[name], wanted) for name, gait in named.items()}
    every = [cut for own in cuts.values() for cut in own]
    units = {cut.name: cut.unit for cut in reversed(every)}
    empty = set(units) - {cut.name for cut in every if len(cut.strides)}
    if wanted and empty and any(len(gait.left) or len(gait.right) for gait in named.values()):
        doubt("no_stride_on_plate", channels=" and ".join(sorted(empty)))
    table = stacked({name: _rows(name, named[name], own, units) for name, own in cuts.items()})
    table = table.reset_index(drop=True)
    table.attrs["units"] = dict(reversed(units.items()))
    return table


def _as_names(channels: object) -> list[str] | None:
    if channels is None:
        return None
    names = list(channels) if isinstance(channels, Iterable) and not isinstance(channels, str) else [channels]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"channels must be one or more names, such as ['KneeAngles'], got {channels!r}")
    return [str(name) for name in names]


def _is_called(output: Output, name: str) -> bool:
    """Tell whether a name is a channel's: with or without its side, its subject, or a device's "Voltage."."""
    return name in (
        output.name,
        output.name.partition(".")[2] or None,
        output.key,
        output.key.rpartition(":")[2],
    )


def _require(wanted: list[str], outputs: list[Output], recordings: Iterable[Recording]) -> None:
    """Refuse the names that no trial has, and those that are no foot's."""
    known = [each.name for each in outputs if not each.is_of_plate]
    known += [GROUND_FORCE] * any(recording.plates for recording in recordings)
    for name in wanted:
        found = [each for each in outputs if _is_called(each, name)]
        if any(each.is_of_plate for each in found):
            raise InputError(f"{name!r} is a plate's, whichever foot is on it; ask for {GROUND_FORCE!r}")
        if not found and name not in known:
            near = difflib.get_close_matches(name, set(known), cutoff=0.5)
            usual = list(dict.fromkeys(each.name for each in outputs if each.is_usual))[:_MOST_LISTED]
            hint = f"did you mean {' or '.join(map(repr, near))}?" if near else f"some are {usual}"
            raise InputError(f"no trial has the channel {name!r}; {hint}")


def _cuts(gait: Gait, recording: Recording, wanted: list[str] | None) -> list[Cut]:
    def is_wanted(output: Output) -> bool:
        if wanted is None:
            return output.is_usual or (output.side is None and is_emg(output))
        return any(_is_called(output, name) for name in wanted)

    # A model's copy of the ground's force stands for its side of the plates' own.
    sides = {
        each.side for each in outputs_of(gait, recording) if each.name == GROUND_FORCE and is_wanted(each)
    }
    is_whole = wanted is None or GROUND_FORCE in wanted
    cuts = cuts_of(gait, recording, is_wanted, with_ground=is_whole or bool(sides))
    return [cut for cut in cuts if cut.name != GROUND_FORCE or is_whole or cut.side in sides]


def _rows(trial: Hashable, gait: Gait, cuts: list[Cut], units: dict[str, str]) -> pd.DataFrame:
    import pandas as pd

    numbers = _numbers(gait)
    curves, values = [], [np.empty((0, POINTS))]
    for cut in cuts:
        if (scale := factor(cut.unit, units[cut.name])) is None:
            raise InputError(
                f"{cut.name} is in {cut.unit} in the trial {trial!r}, but in {units[cut.name]} in an earlier "
                f"one; ask for other channels, or take those trials apart"
            )
        components = "xyz" if cut.values.shape[2] > 1 else [""]
        curves += [
            (cut.side, cycle, cut.name, axis)
            for cycle in numbers[cut.side][cut.strides]
            for axis in components
        ]
        values.append(scale * cut.values.transpose(0, 2, 1).reshape(-1, POINTS))
    kinds = {"side": str, "cycle": int, "channel": str, "component": str}
    table = pd.DataFrame(curves, columns=list(kinds)).astype(kinds)
    table = table.loc[table.index.repeat(POINTS)]
    return table.assign(pct=np.tile(np.arange(POINTS), len(curves)), value=np.concatenate(values).ravel())


def _numbers(gait: Gait) -> dict[str, Indices]:
    """Return the row of `parameters` that each foot's strides have."""
    rows = np.argsort(np.argsort(np.append(gait.left.start_s, gait.right.start_s), kind="stable"))
    return {"left": rows[: len(gait.left)], "right": rows[len(gait.left) :]}
