"""Jiang et al.'s peak detection with repair, step by step over every sample of a signal with no gaps."""

from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import numpy as np

THRESHOLDS = np.arange(20, 81) / 100


def peakdet(values, delta):
    """Billauer's search: the maxima, the minima, and the extreme that was still unconfirmed at the end."""
    maxima, minima = [], []
    high, low, high_at, low_at, seek_maximum = -np.inf, np.inf, 0, 0, True
    for i, value in enumerate(np.asarray(values).tolist()):
        if value > high:
            high, high_at = value, i
        if value < low:
            low, low_at = value, i
        if seek_maximum and value < high - delta:
            maxima.append(high_at)
            low, low_at, seek_maximum = value, i, False
        elif not seek_maximum and value > low + delta:
            minima.append(low_at)
            high, high_at, seek_maximum = value, i, True
    return maxima, minima, high_at if seek_maximum else low_at


def pauses(scaled, delta, longest):
    """The middle of the slower half of each overlong wait for a peak at the lowest threshold."""
    maxima, minima, last = peakdet(scaled, delta)
    turns = sorted([*maxima, *minima, last])
    triples = zip(turns, turns[1:], turns[2:], strict=False)
    return [(a + b) / 2 if b - a >= c - b else (b + c) / 2 for a, b, c in triples if c - a > longest]


def sweep(signal, rate, kinds, thresholds, max_cycle_s):
    """Steps a and b: every (variance, channel, kind, threshold, mean length, peaks) of two cycles or more."""
    for channel, column in enumerate(signal.reshape(len(signal), -1).T):
        scaled = (column - column.min()) / (column.max() - column.min())
        waits = np.array(pauses(scaled, min(0.2, thresholds[0]), max_cycle_s * rate))
        for threshold in thresholds:
            maxima, minima, _ = peakdet(scaled, threshold)
            for kind in kinds:
                peaks = (minima, maxima)[kind]
                pause_before = np.searchsorted(waits, peaks)
                lengths = np.diff(peaks)[np.diff(pause_before) == 0].tolist()
                if len(lengths) >= 2:
                    mean = Fraction(sum(lengths), len(lengths))
                    variance = Fraction(sum(d * d for d in lengths), len(lengths)) - mean**2
                    yield variance, channel, kind, threshold, float(mean), peaks


def in_time(peaks, length, tolerance):
    """The sum of the distances between successive peaks that are within `tolerance` of `length`."""
    distances = np.diff(peaks)
    return distances[np.abs(distances - length) < tolerance * length].sum()


def choose(trials, periods, allowed, tolerance):
    """The trial of least variance, unless another has clearly more peaks a period or half of one apart."""
    best, merit = min((trial for trial in trials if allowed(trial[4])), default=None), 0
    if best is not None:
        _, channel, _, _, mean, peaks = best
        if periods[channel] is None or 1 / 1.25 <= mean / periods[channel] <= 1.25:
            merit = 1.1 * in_time(peaks, mean, tolerance)
    for trial in sorted(trials, key=lambda trial: trial[1:4]):
        for parts, handicap in ((1, 1), (2, 1.25)) if periods[trial[1]] else ():
            mean = periods[trial[1]] / parts
            covered = in_time(trial[5], mean, tolerance) / handicap
            if covered > merit and allowed(mean):
                best, merit = (*trial[:4], mean, trial[5]), covered
    return best


def hidden_cycles(distance, mean, tolerance):
    """Criteria I to III."""
    number = int(np.floor(distance / mean + 0.5))
    return number if (1 - tolerance) * number * mean < distance < (1 + tolerance) * number * mean else 0


def repair(peaks, mean, tolerance, max_fill):
    """Steps c to e: each peak's state, and the cycles as (start, end, interpolated)."""
    lengths = np.diff(peaks).tolist()
    fitting = [i for i, length in enumerate(lengths) if hidden_cycles(length, mean, tolerance) == 1]
    states, cycles = [0] * len(peaks), []
    if not fitting:
        return states, cycles
    initial = min(fitting, key=lambda i: abs(lengths[i] - mean))
    states[initial] = states[initial + 1] = 1
    cycles.append((peaks[initial], peaks[initial + 1], False))
    outermost = []
    for last, others in (
        (initial, range(initial - 1, -1, -1)),
        (initial + 1, range(initial + 2, len(peaks))),
    ):
        for i in others:
            distance = abs(peaks[i] - peaks[last])
            if distance > max_fill * mean:
                break
            states[i] = number = hidden_cycles(distance, mean, tolerance)
            if number:
                first = min(peaks[i], peaks[last])
                borders = [round(first + Fraction(distance * j, number)) for j in range(number + 1)]
                cycles += [(a, b, number > 1) for a, b in pairwise(borders)]
                last = i
        outermost.append(last)
    for rest in (slice(outermost[0]), slice(outermost[1] + 1, None)):
        states[rest], more = repair(peaks[rest], mean, tolerance, max_fill)
        cycles += more
    return states, sorted(cycles)


def segment_peaks(
    signal,
    rate,
    periods,
    *,
    extrema="auto",
    threshold=None,
    tolerance=0.1,
    max_fill=4,
    min_cycle_s=0.4,
    max_cycle_s=4,
):
    """The repaired segmentation, or None. `periods` has each channel's period in samples, or None."""
    kinds = {"min": [0], "max": [1], "auto": [0, 1]}[extrema]
    thresholds = THRESHOLDS if threshold is None else [threshold]
    best = choose(
        list(sweep(signal, rate, kinds, thresholds, max_cycle_s)),
        periods if threshold is None else [None] * len(periods),
        lambda mean: min_cycle_s * rate <= mean <= max_cycle_s * rate,
        tolerance,
    )
    if best is None:
        return None
    _, channel, kind, threshold, mean, peaks = best
    states, cycles = repair(peaks, mean, tolerance, max_fill)
    landmark = ("minimum", "maximum")[kind]
    return SimpleNamespace(
        channel=channel, landmark=landmark, threshold=threshold, peaks=peaks, states=states, cycles=cycles
    )
