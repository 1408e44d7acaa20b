"""`Cycles`, the result of every segmenter."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .checks import Flags, Floats, Indices, as_floats, as_number, as_rate
from .doubts import Doubt, doubt, keeps_doubts, pass_on
from .errors import InputError
from .frozen import Frozen
from .limits import MAX_CYCLE_S
from .public import public
from .times import count_between, distinct, only_between

if TYPE_CHECKING:
    import pandas as pd

_Cycles = TypeVar("_Cycles", bound="Cycles")

# The events that begin and end a stance.
EVENTS = ("heel_strike", "toe_off")
# Two signals of one recording differ in duration by less than this share, and two samples of the slower one.
_SAME_DURATION = 0.01
# A call that takes no other rate is given the signal that was segmented, though perhaps with this share more.
_CROPPED = 0.1
# Field metadata for an array, or a mapping of arrays, with one row per cycle: selection applies to it.
PER_CYCLE = {"per_cycle": True}


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cycles(Frozen):
    """Gait cycles in ascending order, never overlapping.

    Segmenters and `Cycles.from_events` make these; the constructor is not part of the interface.
    ``cycles[mask]``, ``cycles[2:5]`` and ``cycles[3]`` select cycles and keep the type.

    Attributes
    ----------
    start, end
        Sample indices: cycle ``i`` is ``signal[start[i]:end[i]]``.
    start_s, end_s
        The borders in seconds from the first sample, finer than one sample where the method can tell.
    events_s
        For each event name one time per cycle, NaN where the event was not found.
    bout
        Which unbroken run of cycles each belongs to, counted from 0. Selection keeps the numbers.
    interpolated
        True where a border was filled in, not observed.
    rate
        The sampling rate in Hz.
    landmark
        What a cycle starts at, such as ``"heel_strike"`` or ``"minimum"``.
    doubts
        A `Doubt` for each thing that the call warned of. Selecting cycles leaves them whole.
    """

    start: Indices = field(metadata=PER_CYCLE)
    end: Indices = field(metadata=PER_CYCLE)
    start_s: Floats = field(metadata=PER_CYCLE)
    end_s: Floats = field(metadata=PER_CYCLE)
    events_s: Mapping[str, Floats] = field(metadata=PER_CYCLE)
    bout: Indices = field(metadata=PER_CYCLE)
    interpolated: Flags = field(metadata=PER_CYCLE)
    rate: float
    landmark: str
    doubts: tuple[Doubt, ...] = field(default=(), compare=False)
    # The events outside whole cycles that the other foot may be measured against. A selection has none.
    # None leaves it to ``all_events_s``, in the types that have that.
    _outside_s: Mapping[str, Floats] | None = field(default=None, compare=False)
    # The length of the signal that was segmented; 0 if it is not known.
    _samples: int = field(default=0, compare=False)

    @property
    def duration_s(self) -> Floats:
        """The length of each cycle in seconds."""
        return self.end_s - self.start_s

    @staticmethod
    @keeps_doubts
    def from_events(
        heel_strike_s: ArrayLike,
        rate: float,
        *,
        toe_off_s: ArrayLike | None = None,
        max_cycle_s: float | None = MAX_CYCLE_S,
    ) -> Cycles:
        """Make cycles from a lab's own events of one foot.

        Each strike and the next make a cycle, however unlike its neighbours. Events outside whole cycles
        still serve `parameters` to measure the other foot.

        Parameters
        ----------
        heel_strike_s
            Ascending times in seconds from the first sample. NaN stands for a strike that was
            missed, and no cycle spans it.
        rate
            The sampling rate in Hz of the signal that the cycles are to index.
        toe_off_s
            Times in any number and order. A cycle gets the toe-off that falls inside it, and NaN if
            none or several do; several also give a `GaitWarning`, as a strike is then likely missing.
        max_cycle_s
            Strikes further apart than this enclose a pause, not a cycle. None keeps every interval.

        Examples
        --------
        >>> import gaitseg as gs
        >>> cycles = gs.Cycles.from_events([0.5, 1.5, 2.75], 100, toe_off_s=[1.1, 2.2])
        >>> cycles.start.tolist(), cycles.duration_s.tolist()
        ([50, 150], [1.0, 1.25])
        """
        rate = as_rate(rate)
        longest_s = np.inf if max_cycle_s is None else as_number("max_cycle_s", max_cycle_s, above=0)
        strikes = _as_times("heel_strike_s", heel_strike_s, rate)
        known = strikes[np.isfinite(strikes)]
        if len(clashes := np.flatnonzero(np.diff(np.rint(known * rate)) <= 0)):
            raise InputError(
                "heel_strike_s must ascend by at least one sample and be of one foot, "
                f"but {known[clashes[0] + 1]:g} follows {known[clashes[0]]:g}"
            )
        lifts = None if toe_off_s is None else distinct(_as_times("toe_off_s", toe_off_s, rate))
        cycles = between_strikes(strikes, lifts, rate, longest_s)
        if len(known) > 1 and not len(cycles):
            doubt("strikes_too_far_apart")
        return cycles

    def to_frame(self) -> pd.DataFrame:
        """Return one row per cycle. The columns depend on the method alone, never on what it found.

        Examples
        --------
        >>> import gaitseg as gs
        >>> gs.Cycles.from_events([0.5, 1.5, 2.75], 100).to_frame()["duration_s"].tolist()
        [1.0, 1.25]
        """
        import pandas as pd

        names = ("start", "end", "start_s", "end_s", "duration_s", "bout", "interpolated")
        columns = {name: getattr(self, name) for name in names}
        columns |= {f"{name}_s": times for name, times in self.events_s.items()}
        return pd.DataFrame(columns | self._own_columns()).rename_axis("cycle")

    def _own_columns(self) -> dict[str, Any]:
        """Return what a subclass adds to `to_frame`."""
        return {}

    def __len__(self) -> int:
        return len(self.start)

    def __iter__(self: _Cycles) -> Iterator[_Cycles]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self: _Cycles, which: int | slice | ArrayLike) -> _Cycles:
        rows = self._rows(which)

        def select(value: Any) -> Any:
            return (
                {key: item[rows] for key, item in value.items()}
                if isinstance(value, Mapping)
                else value[rows]
            )

        names = [item.name for item in fields(self) if item.metadata.get("per_cycle")]
        outside_s = self._outside_s if len(rows) == len(self) else {}
        return replace(self, **{name: select(getattr(self, name)) for name in names}, _outside_s=outside_s)

    def _rows(self, which: Any) -> Indices:
        index = which if isinstance(which, slice) else np.asarray(which)
        if isinstance(index, np.ndarray):
            if index.size == 0 and index.dtype.kind != "b":
                index = index.astype(np.int64)
            if index.dtype.kind not in "biu" or index.ndim > 1:
                raise InputError(
                    f"cycles are selected by a mask, a slice or indices, got {which!r}; "
                    "for columns use cycles.to_frame()"
                )
            if index.dtype.kind == "b" and index.shape != (len(self),):
                raise InputError(f"the mask has shape {index.shape}, but there are {len(self)} cycles")
        rows: Indices = np.atleast_1d(np.arange(len(self))[index])
        if (np.diff(rows) <= 0).any():
            raise InputError(
                "a selection must keep the cycles in ascending order, each once; sort the indices"
            )
        return rows

    def __repr__(self) -> str:
        if not len(self):
            return f"<{type(self).__name__}: no cycles, {self.rate:g} Hz>"
        return (
            f"<{type(self).__name__}: {len(self)} cycle(s) from {self.landmark} in "
            f"{len(set(self.bout))} bout(s), median {np.median(self.duration_s):.3f} s, {self.rate:g} Hz>"
        )

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=10, float_format="{:.3f}".format, escape=True)
        return f"<p>{html.escape(repr(self)[1:-1])}</p>{table}"


def between_strikes(
    strikes_s: Floats, lifts_s: Floats | None, rate: float, longest_s: float, foot: str | None = None
) -> Cycles:
    """Return the cycles of ascending events that a user gave, by hand or in a file.

    They are taken at their word: only NaN, or over `longest_s`, keeps two strikes from making a cycle.
    """
    keep = np.diff(strikes_s) <= longest_s
    start_s, end_s = strikes_s[:-1][keep], strikes_s[1:][keep]
    events_s = {"heel_strike": start_s}
    outside_s = {"heel_strike": np.setdiff1d(distinct(strikes_s), np.append(start_s, end_s))}
    if lifts_s is not None:
        events_s["toe_off"] = only_between(lifts_s, start_s, end_s)
        outside_s["toe_off"] = np.setdiff1d(lifts_s, events_s["toe_off"])
        if (doubled := count_between(lifts_s, start_s, end_s) > 1).any():
            span_s = start_s[doubled][0], end_s[doubled][-1]
            doubt("several_toe_offs", span_s=span_s, foot=foot, count=doubled.sum())
    return Cycles(
        **_borders(start_s * rate, end_s * rate),
        start_s=start_s,
        end_s=end_s,
        events_s=events_s,
        interpolated=np.zeros(len(start_s), dtype=bool),
        rate=rate,
        landmark="heel_strike",
        _outside_s=outside_s,
    )


def _as_times(name: str, value: ArrayLike, rate: float) -> Floats:
    times = as_floats(name, value)
    if times.ndim != 1:
        raise InputError(f"{name} must have shape (n,), got {times.shape}")
    times = np.where(np.isfinite(times), times, np.nan)
    if len(outside := times[(times < 0) | (times > 2**53 / rate)]):
        raise InputError(f"{name} must be in seconds from the first sample, got {outside[0]:g}")
    return times


def _borders(start: Floats, end: Floats) -> dict[str, Any]:
    """Return the nearest samples to fractional borders, and the bouts that they form."""
    bout = np.zeros(len(start), dtype=np.int64)
    bout[1:] = np.cumsum(start[1:] != end[:-1])
    return {"start": np.rint(start).astype(np.int64), "end": np.rint(end).astype(np.int64), "bout": bout}


def from_core(
    kind: type[_Cycles], found: Mapping[str, Any], rate: float, landmark: str, samples: int, **own: Any
) -> _Cycles:
    """Build a `kind` of `Cycles` from the core's positions and its `own` fields, and pass on its doubts."""
    pass_on(found["doubts"], rate)
    return kind(
        **_borders(found["start"], found["end"]),
        start_s=found["start"] / rate,
        end_s=found["end"] / rate,
        events_s={name: positions / rate for name, positions in found["events"].items()},
        interpolated=found["interpolated"],
        rate=rate,
        landmark=landmark,
        _samples=samples,
        **own,
    )


def as_cycles(name: str, value: object) -> Cycles:
    """Return an argument that must be `Cycles`."""
    if isinstance(value, Cycles):
        return value
    raise InputError(
        f"{name} must be Cycles, from a segmenter or from Cycles.from_events, got {type(value).__name__}"
    )


def require_within(cycles: Cycles, samples: int, rate: float | None = None) -> None:
    """Refuse a signal that does not hold the cycles, and warn of one whose length suggests another `rate`."""
    share, rate = (_SAME_DURATION, rate) if rate else (_CROPPED, cycles.rate)
    # A cycle may end within its own last sample, which at another rate need not be the signal's last.
    slack = 0 if rate == cycles.rate else max(1, rate / cycles.rate)
    if len(cycles) and (end := round(cycles.end_s[-1] * rate)) > samples + slack:
        raise InputError(
            f"cycles end at sample {end}, but signal has only {samples} samples; pass a signal of the same "
            f"recording, at {rate:g} Hz. normalize and plot.ensemble take another with rate="
        )
    duration_s = cycles._samples / cycles.rate
    allowed_s = share * duration_s + 2 / min(rate, cycles.rate)
    if len(cycles) and duration_s and abs(samples / rate - duration_s) > allowed_s:
        doubt("signal_of_other_length", rate=rate, signal_s=samples / rate, duration_s=duration_s)
