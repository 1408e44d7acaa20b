"""`SpatialCycles`, the cycles whose lengths and headings are known too."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats
from .._base.cycles import PER_CYCLE
from .._base.doubts import Doubt, worded
from .._base.public import public
from ._tracked import TrackedCycles

Side = Literal["left", "right"]
# The least change of heading that is called a turn.
TURN_DEG = 45


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpatialCycles(TrackedCycles):
    """`TrackedCycles` that also say how far, and which way, the walker went.

    Attributes
    ----------
    side
        ``"left"`` or ``"right"``: the foot whose strides these are. None if that is not known.
    stride_length_m
        The distance that each stride covers over the ground, or over a treadmill's belt. NaN where it
        cannot be measured.
    turn_deg
        How much the heading changes during each stride, positive to the left. NaN where it cannot be
        measured.
    """

    side: Side | None
    stride_length_m: Floats = field(metadata=PER_CYCLE)
    turn_deg: Floats = field(metadata=PER_CYCLE)
    # The rest is about the whole recording, so selecting cycles leaves it as it is.
    # The columns of its turns of any size; None if the heading was never looked for.
    _turns: Mapping[str, NDArray[Any]] | None = field(default=None, compare=False)
    # The (start, end) rows in which the heading is known, and what `turns` is to warn of.
    _heading_s: Floats | None = field(default=None, compare=False)
    _heading_doubts: tuple[Doubt, ...] = field(default=(), compare=False)
    # The (start, end) rows in which a wearable was worn, if that is known, and the time of its last sample.
    _worn_s: Floats | None = field(default=None, compare=False)
    _last_s: float = field(default=0.0, compare=False)

    def _turns_s(self) -> Floats:
        if self._turns is None:
            # A pickle from before whole turns were kept has those of its strides, and a turn takes two.
            return np.column_stack([self.start_s, self.end_s])[np.abs(self.turn_deg) >= TURN_DEG / 2]
        is_turn = self._turns["is_walkers"] & (np.abs(self._turns["angle_deg"]) >= TURN_DEG)
        return np.asarray(np.column_stack([self._turns["start_s"], self._turns["end_s"]])[is_turn])

    def _own_columns(self) -> dict[str, Any]:
        return super()._own_columns() | {"stride_length_m": self.stride_length_m, "turn_deg": self.turn_deg}


def spatial(
    cycles: TrackedCycles, *, side: Side | None, stride_length_m: Floats, turn_deg: Floats, **whole: Any
) -> SpatialCycles:
    """Return the same cycles with their side, and with a length and a turn for each.

    `whole` holds the fields about the whole recording.
    """
    known = {item.name: getattr(cycles, item.name) for item in fields(TrackedCycles)}
    return SpatialCycles(**known, side=side, stride_length_m=stride_length_m, turn_deg=turn_deg, **whole)


def turning(found: Mapping[str, Any], rate: float) -> dict[str, Any]:
    """Return the fields that hold what the core found of a recording's turns."""
    columns = {"start_s": found["start"] / rate, "end_s": found["end"] / rate}
    return {
        "_turns": columns | {name: found[name] for name in ("angle_deg", "peak_deg_s", "is_walkers")},
        "_heading_s": found["known"] / rate,
        "_heading_doubts": tuple(worded(cause, None, figures) for cause, _, figures in found["doubts"]),
    }
