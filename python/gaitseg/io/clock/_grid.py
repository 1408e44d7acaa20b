"""An even grid for timestamped rows, which the Rust core fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ... import _core
from ..._base.checks import Floats

# However short a recording is, its rate is not rounded by more than this share.
_MOST_ROUNDING = 0.02


@dataclass(frozen=True)
class Grid:
    """Where the rows go. The fields are those of `Grid` in ``src/files/clock``, which explains them."""

    slots: Floats
    step: float = 1.0
    slack: float = 0.0
    positions: Floats | None = None
    bunched: float = 0.0
    overruled: float = 0.0
    # Whether the steps were taken for those of a solver.
    solved: bool = False

    @property
    def size(self) -> int:
        """The number of samples, lost ones included."""
        return int(self.slots[-1]) + 1

    def rate(self, unit_s: float, stated: Sequence[float]) -> float:
        """Return a stated rate, or else the roundest one, that the timestamps cannot tell from their own."""
        exact = 1 / (self.step * unit_s)
        options = [(rate, max(self.slack, 1.0)) for rate in stated]
        options += [(round(exact, decimals), self.slack) for decimals in range(7)]
        # Over the whole recording, an option may drift from the timestamps by its slack, in steps.
        shares = ((rate, min(slack / self.slots[-1], _MOST_ROUNDING)) for rate, slack in options)
        return float(next((rate for rate, share in shares if abs(rate / exact - 1) <= share + 1e-12), exact))

    def at_step(self, step: float) -> Grid:
        """Return the grid with a rounder step, so that interpolated samples lie on the reported rate."""
        positions = None if self.positions is None else self.positions * (self.step / step)
        return replace(self, step=step, positions=positions)

    def place(self, columns: list[Floats]) -> list[Floats]:
        """Return the columns on the grid, with NaN for lost samples."""
        if self.positions is None and self.size == len(self.slots):
            return columns
        placed = _core.place_rows([column.ravel() for column in columns], self.slots, self.positions)
        return [new.reshape(-1, *old.shape[1:]) for new, old in zip(placed, columns, strict=True)]
