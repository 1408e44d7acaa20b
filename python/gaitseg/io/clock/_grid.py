"""Puts timestamped rows on an even grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._base.checks import Flags, Floats, Indices

# A row within this share of a step of its place keeps its values. Beyond that, all rows are interpolated.
_NEAR_ENOUGH = 0.2
# Rows under this share of a step apart were stamped together, and this share of such rows marks the file.
_TOGETHER = 0.25
_BUNCHED_SHARE = 0.1
_ROWS_TO_JUDGE = 2000
_ROWS_FOR_QUANTILES = 50_000
# A period of fewer units than this can round to steps that look like losses.
_COARSE_UNITS = 3
# With more loss than this, a known rate is more likely wrong than the timestamps are coarse.
_FEW_LOST = 0.05
_REFINEMENTS = 6
_CACHED_ROWS = 1 << 14


@dataclass(frozen=True)
class Grid:
    """Where the rows go. `slots` are whole, but floats, since a wild timestamp overflows integers."""

    slots: Floats
    step: float
    slack: float = 0.0
    # Each row's position in steps, where rows lie too far from their slots to keep their values.
    positions: Floats | None = None
    bunched: bool = False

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
        fitting = (
            r for r, slack in options if abs(r / exact - 1) <= min(slack / self.slots[-1], 0.02) + 1e-12
        )
        return float(next(fitting, exact))

    def at_step(self, step: float) -> Grid:
        """Return the grid with a rounder step, so that interpolated samples lie on the reported rate."""
        positions = None if self.positions is None else self.positions * (self.step / step)
        return replace(self, step=step, positions=positions)

    def place(self, columns: list[Floats]) -> None:
        """Replace each column by its values on the grid, with NaN for lost samples."""
        if self.positions is not None:
            self._interpolate(columns, self.positions)
        elif self.size > len(self.slots):
            slots: Indices = self.slots.astype(np.int64)
            for i, column in enumerate(columns):
                columns[i] = np.full((self.size, *column.shape[1:]), np.nan)
                columns[i][slots] = column

    def _interpolate(self, columns: list[Floats], positions: Floats) -> None:
        grid = np.arange(self.size, dtype=np.float64)
        # Each sample's place among the rows, which one call finds faster than a search.
        weight = np.interp(grid, positions, np.arange(len(positions), dtype=np.float64))
        before = np.minimum(weight.astype(np.int64), len(positions) - 2)
        weight -= before
        nearest = before + (weight > 0.5)
        in_gap = np.flatnonzero((np.diff(self.slots) > 1)[before])
        lost = in_gap[np.abs(positions[nearest[in_gap]] - in_gap) > 0.5]
        for i, column in enumerate(columns):
            # A switch or a label has nothing between its levels.
            if _has_few_levels(column):
                values = column[nearest]
            else:
                values = _blend(column, before, weight)
                # Beside a gap or a missing value, the nearest row is the best that there is.
                missing = np.flatnonzero(~np.isfinite(values)) // (values.size // self.size)
                for unblended in (in_gap, missing):
                    values[unblended] = column[nearest[unblended]]
            values[lost] = np.nan
            columns[i] = values


def _blend(column: Floats, before: Indices, weight: Floats) -> Floats:
    """Return the values at `weight` of the way from the rows `before` to the next."""
    values = np.empty((len(before), *column.shape[1:]))
    for start in range(0, len(before), _CACHED_ROWS):
        part = slice(start, start + _CACHED_ROWS)
        left = column[before[part]]
        values[part] = left + (weight[part] * (column[before[part] + 1] - left).T).T
    return values


def _has_few_levels(column: Floats) -> bool:
    return len(np.unique(column[:_ROWS_TO_JUDGE])) <= 8 and len(np.unique(column)) <= min(8, len(column) // 4)


def fit_grid(times: Floats, counted: Floats | None, periods: Sequence[float]) -> Grid:
    """Return the grid for timestamps that start at zero and never fall.

    `counted` are the slots that a counter gives, and `periods` are the steps that known rates suggest.
    """
    steps, resolution = np.diff(times), _resolution(times)
    rows = np.arange(len(times), dtype=np.float64)
    mean = times[-1] / rows[-1]
    even = steps.max() - steps.min() < _NEAR_ENOUGH * mean
    if even:
        return _judge(times, rows, resolution)
    for period in periods:
        if (slots := _rounded_slots(times, period, resolution)) is not None:
            return _judge(times, slots, resolution)

    ordinary = steps[steps <= 3 * np.quantile(_some(steps[steps > 0]), 0.9, method="lower")]
    together = steps < _TOGETHER * ordinary.mean()
    bunched = together.mean() > _BUNCHED_SHARE
    interval = float(np.median(steps[~together])) if bunched else 0.0
    if counted is not None and (bunched or counted[-1] > rows[-1]):
        step = times[-1] / counted[-1]
        if np.ptp(times - counted * step) <= 3 * step + 2 * interval + resolution:
            return _judge(times, counted, np.inf)
    if bunched:
        return _spread_bunches(times, together, interval)
    return _judge(times, _slots(_lost_between(steps)), resolution)


def fit_solver_grid(times: Floats) -> Grid | None:
    """Return a grid of as many samples for a solver's variable steps, or None if the steps are regular."""
    steps = np.diff(times)
    multiples = steps / np.quantile(steps[steps > 0], 0.1, method="lower")
    if np.mean(np.abs(multiples - np.round(multiples)) < 0.34) > 0.95 and np.median(multiples) < 2.5:
        return None
    return _judge(times, np.arange(len(times), dtype=np.float64), 0.0)


def _rounded_slots(times: Floats, period: float, resolution: float) -> Floats | None:
    """Return the slots at a known period, if coarse rounding is what makes the timestamps look uneven."""
    units = period / resolution if resolution else 1.0
    if not units < _COARSE_UNITS or (units > 0.5 and abs(units - round(units)) < 1e-6):
        return None
    slots = np.arange(len(times), dtype=np.float64)
    if units > 1:
        phase = np.angle(np.exp(2j * np.pi * _some(times) / period).mean()) / (2 * np.pi)
        slots = np.round(times / period - phase) - round(-phase)
    few_lost = slots[-1] < (1 + _FEW_LOST) * len(slots) and (np.diff(slots) > 0).all()
    return slots if few_lost and np.ptp(times - slots * period) <= 1.001 * resolution else None


def _some(values: Floats) -> Floats:
    """Return enough values for a quantile, picked at random so as not to fall in step with a pattern."""
    if len(values) <= _ROWS_FOR_QUANTILES:
        return values
    return values[np.random.default_rng(0).integers(len(values), size=_ROWS_FOR_QUANTILES)]


def _slots(lost: Floats) -> Floats:
    slots = np.zeros(len(lost) + 1)
    np.cumsum(np.add(lost, 1, out=slots[1:]), out=slots[1:])
    return slots


def _resolution(times: Floats) -> float:
    """Return the power of ten to which the timestamps were rounded, or zero."""
    some = np.concatenate([times[:_ROWS_TO_JUDGE], times[:: len(times) // _ROWS_TO_JUDGE + 1], times[-1:]])
    steps = np.diff(np.sort(some))
    for unit in 10.0 ** (np.floor(np.log10(1.01 * steps[steps > 0].min())) - np.arange(6)):
        if np.abs(some / unit - np.round(some / unit)).max() < 0.01:
            return float(unit)
    return 0.0


def _lost_between(steps: Floats) -> Floats:
    """Return the samples lost in each step that is longer than jitter or its neighbours explain."""
    step = float(np.quantile(_some(steps[steps > 0]), 0.5, method="lower"))
    for _ in range(_REFINEMENTS):
        jitter = 1 - np.quantile(_some(steps), 0.01) / step
        gaps = np.flatnonzero(steps > step * (1 + max(0.5, 1.6 * jitter)))
        # After a late stamp comes a short step, but after a loss the clock stays ahead.
        shortfall = sum(np.maximum(step - steps.take(gaps + side, mode="clip"), 0) for side in (-1, 1))
        gaps = gaps[steps[gaps] - shortfall > 1.5 * step]
        is_gap = np.zeros(len(steps), bool)
        is_gap[gaps] = True
        step, before = float(steps.mean(where=~is_gap)), step
        if abs(step - before) < 1e-3 * step:
            break
    lost = np.zeros(len(steps))
    lost[gaps] = np.maximum(np.round(steps[gaps] / step) - 1, 0)
    return lost


def _spread_bunches(times: Floats, together: Flags, interval: float) -> Grid:
    """Space out rows that share a stamp, because the clock is coarse or they arrived in one packet."""
    starts = np.concatenate([[0], np.flatnonzero(~together) + 1])
    counts, spans = np.diff(starts), np.diff(times[starts])
    # The recording may start in the middle of the first bunch's interval.
    whole = slice(1 if len(counts) > 1 else 0, None)
    usual = spans[whole] <= 1.5 * np.quantile(spans[whole], 0.5, method="lower")
    step = spans[whole][usual].sum() / counts[whole][usual].sum()
    surplus = spans - counts * step
    is_gap = (surplus > 0.75 * interval) & (spans > 1.5 * np.median(spans))
    lost = np.zeros(len(times) - 1)
    lost[starts[1:][is_gap] - 1] = np.round(surplus[is_gap] / step)
    slots = _slots(lost)
    anchors = starts[whole]
    step = (times[anchors[-1]] - times[anchors[0]]) / (slots[anchors[-1]] - slots[anchors[0]])
    slack = np.ptp(times[anchors] / step - slots[anchors])
    return Grid(slots, step, float(min(slack, interval / step)), bunched=True)


def _judge(times: Floats, slots: Floats, resolution: float) -> Grid:
    """Return the grid through the first and last row, to be interpolated if the others stray from it."""
    step = float(times[-1] / slots[-1])
    stray = times / step
    stray -= slots
    low, high = float(stray.min()), float(stray.max())
    rounding = 1.001 * resolution / step
    near = max(-low, high) <= _NEAR_ENOUGH or high - low <= 2 * rounding
    return Grid(slots, step, min(high - low, max(0.5, rounding)), None if near else times / step)
