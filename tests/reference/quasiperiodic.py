"""Chakraborty and Nandy's search and their two baselines, by brute force, with no gaps or pauses."""

import math
from itertools import pairwise

import numpy as np
from scipy.spatial.distance import directed_hausdorff
from scipy.special import kolmogorov


def ks_statistic(a, b):
    """Equation 2, in whole numbers, so that equal statistics are equal to the last bit."""
    pooled = np.r_[a, b]
    in_a, in_b = (np.searchsorted(np.sort(sample), pooled, "right") for sample in (a, b))
    return np.abs(in_a * len(b) - in_b * len(a)).max() / (len(a) * len(b))


def points(cycle, base, hausdorff):
    if hausdorff == "amplitude":
        return cycle[:, None]
    return np.column_stack([np.linspace(0, 1, len(cycle)), cycle / np.ptp(base)])


def compare(base, window, hausdorff):
    """The combined distance and the p-value."""
    statistic, n, m = ks_statistic(base, window), len(base), len(window)
    a, b = points(base, base, hausdorff), points(window, base, hausdorff)
    apart = max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0])
    weight = 0.01 if hausdorff == "amplitude" else 1
    return statistic + weight * apart, kolmogorov(statistic * math.sqrt(n * m / (n + m)))


def is_one_cycle(base, window):
    """Whether the means of 32 parts of each correlate by 0.9, once one is turned to the other's phase."""

    def ring(values):
        edges = np.arange(33) * len(values) // 32
        return np.array([values[a : max(b, a + 1)].mean() for a, b in pairwise(edges)])

    a, b = ring(base), ring(window)
    return np.ptp(b) > 0 and max(np.corrcoef(np.roll(a, turn), b)[0, 1] for turn in range(32)) >= 0.9


def locked(base, onward, paces, lengths):
    """Of the lengths within 30% of one of `paces`, the one whose end is most like the base's own border."""

    def correlation(length, pace):
        offsets = np.arange(0, pace, math.ceil(pace / 96)) - pace // 2
        offsets = offsets[(length + offsets >= 0) & (length + offsets < len(onward))]
        return np.corrcoef(onward[length + offsets], base[offsets % pace * len(base) // pace])[0, 1]

    near = [(length, pace) for pace in paces for length in lengths if abs(length - pace) <= pace * 3 // 10]
    return max(near, key=lambda pair: correlation(*pair))[0]


def follow(base, onward, hausdorff, lock_phase, shortest, longest):
    """Algorithm 1: (length, distance, p-value) of each cycle from the start of `onward`."""
    clear = [len(base)] * 3
    while len(onward) >= (period := sorted(clear[-3:])[1]):
        lengths = range(
            max(math.ceil(period / 2), shortest), min(period * 18 // 10, longest, len(onward)) + 1
        )
        tried = [(length, *compare(base, onward[:length], hausdorff)) for length in lengths]
        ranked = sorted(tried, key=lambda one: (one[2] <= 0.05, one[1]))
        length = next(n for n, *_ in ranked if n <= period * 13 // 10 or is_one_cycle(base, onward[:n]))
        if lock_phase:
            paces = [period, length] if is_one_cycle(base, onward[:length]) else [period]
            length = locked(base, onward, paces, lengths)
        yield tried[length - lengths[0]]
        if is_one_cycle(base, onward[:length]):
            clear.append(length)
        onward = onward[length:]


def segment_quasiperiodic(signal, rate, start, end, hausdorff="curve", lock_phase=False):
    """The borders, distances and p-values on both sides of the base cycle `signal[start:end]`."""
    base, limits = signal[start:end], (math.ceil(0.4 * rate - 1e-9), math.floor(4 * rate + 1e-9))
    before = list(follow(base[::-1], signal[:start][::-1], hausdorff, lock_phase, *limits))[::-1]
    after = list(follow(base, signal[end:], hausdorff, lock_phase, *limits))
    lengths, distances, p_values = np.array([*before, (len(base), 0, 1), *after]).T
    first = start - sum(one[0] for one in before)
    return first + np.r_[0, np.cumsum(lengths)].astype(int), distances, p_values


def circular_autocorrelation(signal, lags):
    """Equation 1, over the value at lag 0."""
    centred = signal - signal.mean()
    return np.array([centred @ np.roll(centred, lag) for lag in lags]) / (centred @ centred)


def autocorrelation_period(signal, rate):
    """In samples: the first peak that comes within 1% of the highest."""
    lags = np.arange(math.ceil(0.4 * rate) - 1, min(math.floor(4 * rate), len(signal) // 2) + 2)
    values = circular_autocorrelation(signal, lags)
    peaks = [i for i in range(1, len(lags) - 1) if values[i - 1] < values[i] >= values[i + 1]]
    return next(lags[i] for i in peaks if values[i] >= 0.99 * values[peaks].max())


def spectrum_period(signal, rate):
    """In samples."""
    power = np.abs(np.fft.rfft(signal - signal.mean())[1:]) ** 2
    periods = len(signal) / np.arange(1, len(power) + 1)
    return periods[np.where((periods >= 0.4 * rate) & (periods <= 4 * rate), power, -1).argmax()]
