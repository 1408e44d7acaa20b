"""Sets the times of events against each other: which lie between two others, and which are the same."""

from __future__ import annotations

import numpy as np

from .checks import Flags, Floats, Indices

# Rounding must not decide an event that is off by exactly the tolerance.
_ROUNDING_S = 1e-9


def distinct(*times_s: Floats) -> Floats:
    """Return the known times in ascending order, each once."""
    joined = np.concatenate(times_s)
    return np.unique(joined[np.isfinite(joined)])


def count_between(times_s: Floats, start_s: Floats, end_s: Floats) -> Indices:
    """Return how many of the ascending times lie after each start and before its end; none if that is NaN."""
    count = np.searchsorted(times_s, end_s, "left") - np.searchsorted(times_s, start_s, "right")
    return np.where(start_s < end_s, count, 0)


def only_between(times_s: Floats, start_s: Floats, end_s: Floats) -> Floats:
    """Return the one of the ascending times between each start and its end, or NaN if none or several are."""
    first_s = np.append(times_s, np.nan)[np.searchsorted(times_s, start_s, "right")]
    return np.where(count_between(times_s, start_s, end_s) == 1, first_s, np.nan)


def covers(spans_s: Floats, start_s: Floats, end_s: Floats) -> Flags:
    """Return whether one of some ascending (start, end) rows holds all from each start to its end."""
    span = np.searchsorted(spans_s[:, 0], start_s, "right") - 1
    return np.asarray(np.append(spans_s[:, 1], -np.inf)[span] >= end_s)


def touches(spans_s: Floats, start_s: Floats, end_s: Floats) -> Flags:
    """Return whether any of some (start, end) rows meets the time from each start to its end."""
    begun = np.searchsorted(np.sort(spans_s[:, 0]), end_s, "right")
    return np.asarray(begun > np.searchsorted(np.sort(spans_s[:, 1]), start_s, "left"))


def united(spans_s: Floats, max_gap_s: float = 0) -> Floats:
    """Return the ascending (start, end) rows that some such rows cover together."""
    start_s, end_s = spans_s[np.argsort(spans_s[:, 0])].T
    reached_s = np.maximum.accumulate(end_s)
    opens = start_s - np.append(-np.inf, reached_s[:-1]) > max_gap_s
    return np.column_stack([start_s[opens], reached_s[np.roll(opens, -1)]])


def time_within(start_s: Floats, end_s: Floats, borders_s: Floats) -> Floats:
    """Return the seconds that ascending spans, which do not overlap, cover between each two borders."""
    if not len(start_s):
        return np.zeros(len(borders_s) - 1)
    covered_s = np.cumsum(end_s - start_s)
    times_s = np.column_stack([start_s, end_s]).ravel()
    so_far_s = np.column_stack([np.append(0, covered_s[:-1]), covered_s]).ravel()
    return np.asarray(np.diff(np.interp(borders_s, times_s, so_far_s)))


def match(found_s: Floats, true_s: Floats, tolerance_s: float) -> tuple[Indices, Indices]:
    """Return the indices on each side of a largest one-to-one matching.

    Both sides ascend. An item is one time, or a row of times that must all agree, such as a cycle's borders.
    """
    reach_s = tolerance_s + _ROUNDING_S
    columns = list(zip(np.atleast_2d(found_s.T), np.atleast_2d(true_s.T), strict=True))
    first = np.max([np.searchsorted(true, found - reach_s, "left") for found, true in columns], axis=0)
    last = np.min([np.searchsorted(true, found + reach_s, "right") for found, true in columns], axis=0)
    # Giving each item its first free candidate leaves the most for the rest.
    pairs: list[tuple[int, int]] = []
    for own, (low, high) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
        other = max(low, pairs[-1][1] + 1) if pairs else low
        if other < high:
            pairs.append((own, other))
    # From the last back, each then moves on to the nearest candidate that the rest have left free.
    taken = len(true_s)
    for number, (own, other) in reversed(list(enumerate(pairs))):
        if len(free := range(other, min(last[own], taken))) > 1:
            other = free[np.abs(true_s[free] - found_s[own]).reshape(len(free), -1).sum(axis=1).argmin()]
        pairs[number], taken = (own, other), other
    table = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    return table[:, 0], table[:, 1]
