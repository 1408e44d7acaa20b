"""The search of Chakraborty and Nandy as their pseudo-code has it: a loop over SciPy's two distances."""

import math

import numpy as np
from scipy.spatial.distance import directed_hausdorff
from scipy.special import kolmogorov
from scipy.stats import ks_2samp

from reference.quasiperiodic import is_one_cycle


def borders(signal, rate, base_length):
    """Return the cycle borders, with `signal[:base_length]` as the base cycle and curves as the points."""
    base = signal[:base_length]

    def curve(values):
        return np.column_stack([np.linspace(0, 1, len(values)), values / np.ptp(base)])

    def rank(window):
        # The asymptotic method is SciPy's fastest.
        statistic, points = ks_2samp(base, window, method="asymp").statistic, curve(window)
        p_value = kolmogorov(statistic / math.sqrt(1 / len(base) + 1 / len(window)))
        apart = max(directed_hausdorff(base_points, points)[0], directed_hausdorff(points, base_points)[0])
        return p_value <= 0.05, statistic + apart, len(window)

    base_points, found, clear = curve(base), [0, base_length], [base_length] * 3
    while len(rest := signal[found[-1] :]) >= (period := sorted(clear[-3:])[1]):
        shortest, longest = max(period / 2, 0.4 * rate), min(period * 18 // 10, int(4 * rate), len(rest))
        ranked = sorted(rank(rest[:length]) for length in range(math.ceil(shortest), longest + 1))
        length = next(n for *_, n in ranked if n <= period * 13 // 10 or is_one_cycle(base, rest[:n]))
        if is_one_cycle(base, rest[:length]):
            clear.append(length)
        found.append(found[-1] + length)
    return np.array(found)
