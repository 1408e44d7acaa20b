"""The search of Chakraborty and Nandy by brute force, compiled.

It makes the savings that are plain to see: the base cycle is sorted once, the Hausdorff distance is
taken only for windows that can win, and its inner loop ends as soon as a point cannot be the furthest.
"""

import math

import numba
import numpy as np

CRITICAL = 1.3580986393225507  # the scaled statistic at p = 0.05


@numba.njit
def _ks_statistic(a, b):
    """Of two sorted samples."""
    i = j = gap = 0
    while i < len(a) and j < len(b):
        value = min(a[i], b[j])
        while i < len(a) and a[i] == value:
            i += 1
        while j < len(b) and b[j] == value:
            j += 1
        gap = max(gap, abs(i * len(b) - j * len(a)))
    return gap / (len(a) * len(b))


@numba.njit
def _directed(a, b, worst):
    """The squared directed Hausdorff distance between two curves, if it is above `worst`."""
    a_step, b_step = 1 / (len(a) - 1), 1 / (len(b) - 1)
    for i in range(len(a)):
        nearest = np.inf
        for j in range(len(b)):
            nearest = min(nearest, (i * a_step - j * b_step) ** 2 + (a[i] - b[j]) ** 2)
            if nearest <= worst:
                break
        worst = max(worst, nearest)
    return worst


@numba.njit
def _ring(values):
    """The means of 32 parts of a cycle of 32 samples or more, about zero and of length one."""
    means = np.array([values[i * len(values) // 32 : (i + 1) * len(values) // 32].mean() for i in range(32)])
    means -= means.mean()
    return means / np.sqrt((means**2).sum())


@numba.njit
def _is_one_cycle(base_ring, window):
    ring = _ring(window)
    return max([(np.roll(base_ring, turn) * ring).sum() for turn in range(32)]) >= 0.9


@numba.njit
def borders(signal, rate, base_length):
    """Return the cycle borders, with `signal[:base_length]` as the base cycle and curves as the points."""
    curves, ordered = signal / np.ptp(signal[:base_length]), np.sort(signal[:base_length])
    base, found, period = curves[:base_length], [0, base_length], base_length
    ring, clear = _ring(base), [base_length] * 3
    while len(signal) - found[-1] >= period:
        first = found[-1]
        shortest = math.ceil(max(period / 2, 0.4 * rate))
        lengths = np.arange(shortest, min(period * 18 // 10, int(4 * rate), len(signal) - first) + 1)
        trusted = period * 13 // 10
        lengths = np.array(
            [n for n in lengths if n <= trusted or _is_one_cycle(ring, curves[first : first + n])]
        )
        distances = np.array([_ks_statistic(ordered, np.sort(signal[first : first + n])) for n in lengths])
        passed = distances / np.sqrt(1 / base_length + 1 / lengths) < CRITICAL
        if passed.any():
            lengths, distances = lengths[passed], distances[passed]
        for i, length in enumerate(lengths):
            window = curves[first : first + length]
            distances[i] += math.sqrt(_directed(window, base, _directed(base, window, 0.0)))
        length = lengths[distances.argmin()]
        if _is_one_cycle(ring, curves[first : first + length]):
            clear.append(length)
            period = sorted(clear[-3:])[1]
        found.append(first + length)
    return np.array(found)
