"""`SpatialCycles`, the cycles whose lengths and headings are known too."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from .._base.checks import Floats
from .._base.cycles import PER_CYCLE
from .._base.public import public
from ._tracked import TrackedCycles

Side = Literal["left", "right"]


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

    def _own_columns(self) -> dict[str, Any]:
        return super()._own_columns() | {"stride_length_m": self.stride_length_m, "turn_deg": self.turn_deg}


def spatial(
    cycles: TrackedCycles, *, side: Side | None, stride_length_m: Floats, turn_deg: Floats
) -> SpatialCycles:
    """Return the same cycles with their side, and with a length and a turn for each."""
    known = {item.name: getattr(cycles, item.name) for item in fields(TrackedCycles)}
    return SpatialCycles(**known, side=side, stride_length_m=stride_length_m, turn_deg=turn_deg)
