"""Cycles and their classes from foot switches."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.checks import (
    MAX_GAP_S,
    Floats,
    as_channels,
    as_choice,
    as_max_gap,
    as_number,
    as_rate,
    same_length,
)
from .._base.cycles import PER_CYCLE, Cycles, from_core
from .._base.doubts import keeps_doubts
from .._base.errors import InputError, warn
from .._base.limits import MAX_CYCLE_S, MIN_CYCLE_S
from .._base.public import public

if TYPE_CHECKING:
    import pandas as pd

_TYPICAL = "HFPS"
_MAX_LEVELS = 64


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FootswitchCycles(Cycles):
    """What `segment_footswitch` found. Counts and tables describe the selected cycles.

    The phases are H (heel alone), F (flat foot), P (forefoot alone, or push-off) and S (swing).

    Attributes
    ----------
    classes
        The sequence of phases of each cycle, such as ``"HFPS"``.
    mode_s
        The most frequent duration of the candidate cycles, by which they were merged; NaN if none.
    """

    classes: NDArray[np.str_] = field(metadata=PER_CYCLE)
    mode_s: float
    # Of all cycles that were found, so that a selection can look up its own.
    _phase_start_s: Floats

    @property
    def class_counts(self) -> dict[str, int]:
        """The number of cycles in each class, the most frequent first."""
        return dict(Counter(self.classes.tolist()).most_common())

    @property
    def atypical_pct(self) -> float:
        """The percentage of cycles that are not HFPS; NaN if there are no cycles."""
        return 100 * int(np.sum(self.classes != _TYPICAL)) / len(self) if len(self) else math.nan

    @property
    def phases(self) -> pd.DataFrame:
        """One row per phase of every cycle.

        The columns are ``cycle``, its ``class``, the ``position`` within it from 0, ``phase``,
        ``start_s``, ``end_s``, ``duration_s``, and ``duration_pct`` of the cycle.
        """
        import pandas as pd

        counts = np.char.str_len(self.classes)
        cycle = np.repeat(np.arange(len(self)), counts)
        position = np.arange(len(cycle)) - (np.cumsum(counts) - counts)[cycle]
        start_s = self._phase_start_s[np.searchsorted(self._phase_start_s, self.start_s)[cycle] + position]
        end_s = np.where(position + 1 == counts[cycle], self.end_s[cycle], np.roll(start_s, -1))
        return pd.DataFrame(
            {
                "cycle": cycle,
                "class": self.classes[cycle],
                "position": position,
                "phase": np.array(list("".join(self.classes)), dtype=str),
                "start_s": start_s,
                "end_s": end_s,
                "duration_s": end_s - start_s,
                "duration_pct": 100 * (end_s - start_s) / self.duration_s[cycle],
            }
        )

    @property
    def class_phases(self) -> pd.DataFrame:
        """Phase durations per class, indexed by ``class``, ``position`` and ``phase``.

        The columns are ``n_cycles``, ``mean_s``, ``sd_s`` (the sample standard deviation) and ``mean_pct``.
        """
        return self.phases.groupby(["class", "position", "phase"]).agg(
            n_cycles=("cycle", "size"),
            mean_s=("duration_s", "mean"),
            sd_s=("duration_s", "std"),
            mean_pct=("duration_pct", "mean"),
        )

    def _own_columns(self) -> dict[str, Any]:
        return {"class": self.classes}


@keeps_doubts
def segment_footswitch(
    signal: ArrayLike,
    rate: float,
    *,
    alpha: float = 0.8,
    beta: float = 1.2,
    debounce_s: float = 0.05,
    levels: Mapping[float, str] | None = None,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
) -> FootswitchCycles:
    """Cut a foot-switch signal into cycles and classify them by their phases, with no template.

    This is the method of Agostini, Balestra and Knaflitz (2014). Every new contact starts a
    candidate cycle, and candidates that are too short for a stride are merged with a neighbour.

    Parameters
    ----------
    signal
        Shape (n, 3) for the switches under heel, first and fifth metatarsal head, or (n, 2) for heel
        and forefoot. Each has two levels, of which the higher one means contact. Or shape (n,)
        with four levels, as codes or noisy voltages, ascending F, H, P, S.
    rate
        The sampling rate in Hz.
    alpha, beta
        A candidate shorter than ``alpha * mode_s`` is merged if the result is at most ``beta * mode_s``.
    debounce_s
        A phase of at most this long between two equal phases is removed. Real edges are not delayed.
    levels
        For one channel, the phase of each value, as in ``{0: "F", 2: "P", 3: "S"}``; samples take the
        nearest. It is needed for another order, for eight levels, and when a phase never occurs.
    max_cycle_s
        A longer cycle holds a pause and is left out.
    max_gap_s
        A phase lasts through a gap up to this long, and a border right after one is `interpolated`.
        No cycle spans a longer gap.

    Returns
    -------
    FootswitchCycles
        ``heel_strike`` is the start, whichever part of the foot lands. ``toe_off`` ends the longest
        contact, and is NaN if no swing follows it. A signal that is flat, white noise, missing or
        without two landings gives no cycles and a `GaitWarning`. Cycles come with one if the switches
        look inverted or swapped, or strides look cut in pieces.

    Raises
    ------
    InputError
        If the signal rises and falls but does not rest on the expected levels.

    References
    ----------
    V. Agostini, G. Balestra and M. Knaflitz (2014). Segmentation and classification of gait cycles.
    IEEE Transactions on Neural Systems and Rehabilitation Engineering 22(5), 946-952.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(60, atypical_pct=20)
    >>> cycles = gs.segment_footswitch(walk["left_switches"], walk.rate)
    >>> next(iter(cycles.class_counts))  # the most frequent class
    'HFPS'
    """
    table, rate = as_channels("signal", signal, columns=(1, 2, 3)), as_rate(rate)
    found = _core.segment_footswitch(
        table,
        rate,
        as_number("alpha", alpha, above=0, at_most=1),
        as_number("beta", beta, at_least=1, at_most=2),
        as_number("debounce_s", debounce_s, at_least=0, at_most=1),
        _as_levels(levels, table.shape[1]),
        as_number("max_cycle_s", max_cycle_s, above=MIN_CYCLE_S),
        as_max_gap(max_gap_s),
    )
    return from_core(
        FootswitchCycles,
        found,
        rate,
        "heel_strike",
        len(table),
        classes=np.array(found["class_names"], dtype=str)[found["class"]],
        mode_s=found["mode_s"],
        _phase_start_s=found["phase_starts"] / rate,
    )


def _as_levels(levels: object, columns: int) -> list[tuple[float, str]]:
    if levels is None:
        return []
    if columns > 1:
        raise InputError(
            f"levels is for a signal of shape (n,), but signal has {columns} switches; leave it out"
        )
    if not isinstance(levels, Mapping) or not 2 <= len(levels) <= _MAX_LEVELS:
        raise InputError(
            f"levels must map 2 to {_MAX_LEVELS} values to phases, as in {{0: 'F', 2: 'P', 3: 'S'}}, "
            f"got {reprlib.repr(levels)}"
        )
    return [
        (as_number("each key of levels", value), as_choice(f"levels[{value!r}]", phase, tuple(_TYPICAL)))
        for value, phase in levels.items()
    ]


def switches_from_pressure(
    heel: ArrayLike, forefoot: ArrayLike, rate: float, *, threshold: float = 0.1, max_gap_s: float = MAX_GAP_S
) -> Floats:
    """Turn insole pressures or forces into on/off signals for `segment_footswitch`.

    The sensors of each part are summed. Its unloaded level is followed through the recording, so
    offset and slow drift do no harm. A part whose range is under a fifth of the other's is judged as
    if it had that fifth, which keeps a toe-walker's heel open. If neither part is ever loaded and
    unloaded, the switches stay open and a `GaitWarning` says so.

    Parameters
    ----------
    heel, forefoot
        Each of shape (n,) or (n, sensors), all in one unit, rising with load.
    rate
        The sampling rate in Hz.
    threshold
        A switch closes at this share of the way from unloaded to the part's usual peak, and opens
        again at three quarters of that.
    max_gap_s
        Gaps up to this long are bridged. In longer ones, and at the ends, the switch is NaN.

    Returns
    -------
    numpy.ndarray
        Shape (n, 2), for heel and forefoot: 1.0 in contact, otherwise 0.0.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> heel, forefoot = walk["left_heel_pressure"], walk["left_forefoot_pressure"]
    >>> switches = gs.switches_from_pressure(heel, forefoot, walk.rate)
    >>> gs.segment_footswitch(switches, walk.rate).atypical_pct
    0.0
    """
    heel, forefoot = as_channels("heel", heel), as_channels("forefoot", forefoot)
    same_length(heel=heel, forefoot=forefoot)
    threshold = as_number("threshold", threshold, above=0, below=1)
    switches, loaded = _core.switches_from_pressure(
        heel, forefoot, as_rate(rate), threshold, as_max_gap(max_gap_s)
    )
    if not loaded:
        warn("no foot contacts found: heel and forefoot are flat, noise, missing or too short")
    return np.asarray(switches)
