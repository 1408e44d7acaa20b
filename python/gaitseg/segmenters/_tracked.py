"""The results of the segmenters that need no tuning."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.checks import Flags, Floats
from .._base.cycles import PER_CYCLE, Cycles, from_core
from .._base.doubts import spans_of
from .._base.frozen import Frozen
from .._base.public import public
from .._base.times import count_between, covers, distinct, touches

# In a walk that goes on, the next strike comes after this many strides. It is overdue after this many.
_NEXT_STRIKE, _DUE = (0.4, 1.6), 1.25


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Template(Frozen):
    """The usual cycle of one recording, which `segment` can apply to another.

    It comes from `TrackedCycles.template`; the constructor is not part of the interface.

    Attributes
    ----------
    waveform
        (phases, channels), from one border to the next, with no unit.
    stride_s
        The usual duration of a cycle.
    sensor
        The sensor that it was learnt for.
    """

    waveform: Floats
    stride_s: float
    sensor: str | None

    def __repr__(self) -> str:
        return (
            f"<Template: sensor={self.sensor!r}, {self.waveform.shape[1]} channel(s), {self.stride_s:.2f} s>"
        )


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrackedCycles(Cycles):
    """The `Cycles` of `segment` and `segment_markers`, with what was worked out on the way.

    Attributes
    ----------
    all_events_s
        For each event name, every time at which it was found, ascending, also outside whole cycles.
        Selecting cycles leaves it whole.
    score
        How much each cycle is like the template, from 0 to 1. Turns and stumbles score low.
    template
        The usual cycle; None if no walking was found.
    polarity
        1 or -1: the sign that makes load, swing, flexion or up positive. None for markers, and if no
        walking was found.
    axis
        For three axes of a gyroscope or accelerometer, the unit vector of the swing axis or the vertical,
        with its largest component positive: the events are those of ``polarity * signal @ axis``.
        Otherwise None. Both are worked out for each bout, and these are the main bout's.
    """

    score: Floats = field(metadata=PER_CYCLE)
    template: Template | None
    polarity: int | None
    axis: Floats | None
    all_events_s: Mapping[str, Floats] = field(default_factory=dict)
    # For `steady`, and about the whole recording: the (start, end) rows in which a step could have been seen,
    # the strikes that are known beyond ``all_events_s``, and the rows that a `Gait` is in doubt of.
    _seen_s: Floats | None = field(default=None, compare=False)
    _more_strikes_s: Floats | None = field(default=None, compare=False)
    _doubted_s: Floats | None = field(default=None, compare=False)

    @property
    def steady(self) -> Flags:
        """For each stride, whether it is plain walking, as measures of variability need.

        It is not the first or the last of a walk that starts or stops there, not in or beside a turn of
        45 degrees or more, and not in the span of a doubt. A walk that only leaves the recording, or the
        cameras' view, has not stopped. Turns are known only from markers or a wearable's gyroscope.

        Examples
        --------
        >>> import gaitseg as gs
        >>> walk = gs.simulate.walk(30, pauses_s=[(12, 18)])
        >>> cycles = gs.segment(walk["left_force"], walk.rate, sensor="force")
        >>> len(cycles) - len(cycles[cycles.steady])
        2
        """
        start_s, end_s, stride_s = self.start_s, self.end_s, self.duration_s
        doubted_s = np.vstack([spans_of(self.doubts), *_known(self._doubted_s)])
        return np.asarray(
            self._goes_on(start_s, -stride_s)
            & self._goes_on(end_s, stride_s)
            & ~touches(self._turns_s(), start_s - stride_s, end_s + stride_s)
            & ~touches(doubted_s, start_s, end_s)
        )

    def _goes_on(self, border_s: Floats, stride_s: Floats) -> Flags:
        """Return whether the foot lands again a signed stride from each border, or may do so unseen."""
        more_s = _known(self.all_events_s.get("heel_strike"), self._more_strikes_s)
        strikes_s = distinct(self.start_s, self.end_s, *more_s)
        seen_s = self._seen_s
        if seen_s is None:
            seen_s = np.array([[0, self._samples / self.rate or np.inf]])
        lands = count_between(strikes_s, *np.sort(border_s + np.outer(_NEXT_STRIKE, stride_s), axis=0)) > 0
        return lands | ~covers(seen_s, *np.sort(border_s + np.outer([0, _DUE], stride_s), axis=0))

    def _turns_s(self) -> Floats:
        """Return the (start, end) rows of the turns that are known."""
        return np.empty((0, 2))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "all_events_s" not in state:
            state = state | {"all_events_s": _events_within(state["events_s"], state["end_s"])}
        # An older pickle does not say whether it is a selection, so only its cycles' own events count.
        super().__setstate__({"_outside_s": {}} | state)

    def _own_columns(self) -> dict[str, Any]:
        return {"score": self.score}


def _known(*arrays: Floats | None) -> list[Floats]:
    return [array for array in arrays if array is not None]


def _events_within(events_s: Mapping[str, Floats], end_s: Floats) -> dict[str, Floats]:
    """Return every event of whole cycles, which is all that the first format of pickles holds."""
    times = {name: np.append(at, end_s) if name == "heel_strike" else at for name, at in events_s.items()}
    return {name: np.unique(at[np.isfinite(at)]) for name, at in times.items()}


def tracked(found: Mapping[str, Any], rate: float, sensor: str | None, samples: int) -> TrackedCycles:
    """Build the result from what the core found."""
    template = None
    if found["template"] is not None:
        shapes, stride_s = found["template"]
        template = Template(waveform=np.array(shapes).T, stride_s=stride_s, sensor=sensor)
    return from_core(
        TrackedCycles,
        found,
        rate,
        "template" if sensor is None else "heel_strike",
        samples,
        all_events_s={name: positions / rate for name, positions in found["all_events"].items()},
        score=found["score"],
        template=template,
        polarity=None if found["polarity"] is None else int(found["polarity"]),
        axis=None if found["axis"] is None else np.array(found["axis"]),
        _seen_s=found["seen"] / rate,
        _more_strikes_s=None if found["all_events"] else np.append(found["start"], found["end"]) / rate,
    )
