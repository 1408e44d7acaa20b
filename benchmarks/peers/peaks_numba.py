"""The plain sweep of Jiang et al., compiled: one pass over every sample for each of the 61 thresholds.

It stops at the chosen peaks, so it is spared the repair and the checks that gaitseg also does. On steady
walking the two choose the same peaks; this sweep counts a pause as a cycle, and never looks at the period.
"""

import numba
import numpy as np


@numba.njit
def _peakdet(values, delta, found):
    """Write the minima to `found[0]` and the maxima to `found[1]`, and return how many there are."""
    minima = maxima = best_at = 0
    best, seek_maximum = -np.inf, True
    for i, value in enumerate(values):
        if seek_maximum:
            if value > best:
                best, best_at = value, i
            elif value < best - delta:
                found[1, maxima] = best_at
                maxima += 1
                best, best_at, seek_maximum = value, i, False
        elif value < best:
            best, best_at = value, i
        elif value > best + delta:
            found[0, minima] = best_at
            minima += 1
            best, best_at, seek_maximum = value, i, True
    return minima, maxima


@numba.njit
def sweep(signal, rate):
    """Return the threshold and the peaks, minima or maxima, whose distances vary least."""
    low = signal.min()
    scaled = (signal - low) / (signal.max() - low)
    found = np.empty((2, len(signal) // 2 + 1), np.int64)
    best, peaks = (np.inf, 0, np.nan), np.empty(0, np.int64)
    for percent in range(20, 81):
        for kind, count in enumerate(_peakdet(scaled, percent / 100, found)):
            lengths = found[kind, 1:count] - found[kind, : count - 1] if count >= 3 else peaks[:0]
            if len(lengths) and 0.4 * rate <= lengths.mean() <= 4 * rate:
                trial = (lengths.var(), kind, percent / 100)
                if trial < best:
                    best, peaks = trial, found[kind, :count].copy()
    return best[2], peaks
