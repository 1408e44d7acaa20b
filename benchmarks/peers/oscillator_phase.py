"""The phase of the package adaptive-oscillator, for benchmarks/live.py.

Reads a JSON list of [rate, hip angles in radians] from standard input, and prints a list of phases for each.
"""

import json
import math
import sys

from adaptive_oscillator.definitions import AOParameters
from adaptive_oscillator.oscillator import AdaptiveOscillator

USUAL_STRIDE_S = 1.1


def phases(rate, angles):
    """It starts at a usual cadence, as from its default of nearly zero it takes far longer to lock."""
    oscillator = AdaptiveOscillator(AOParameters(omega_init=math.tau / USUAL_STRIDE_S))
    return [oscillator.update((row + 1) / rate, angle) / math.tau % 1 for row, angle in enumerate(angles)]


if __name__ == "__main__":
    print(json.dumps([phases(rate, angles) for rate, angles in json.load(sys.stdin)]))
