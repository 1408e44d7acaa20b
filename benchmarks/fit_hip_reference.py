"""Fits the Fourier terms of the default reference curve of `segment_hip`.

    python benchmarks/fit_hip_reference.py CSV

CSV holds hip flexion in degrees from heel strike to heel strike, in the columns pct, hip_mean and hip_sd.
The package's terms are for the 24 young adults at comfortable speed of Fukuchi, Fukuchi and Duarte 2018,
PeerJ 6:e4640, and go into `_REFERENCE_TERMS` in python/gaitseg/segmenters/_hip.py.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

HARMONICS = 5
DECIMALS = 3


def fit(pct: NDArray[np.float64], angle_deg: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """The least-squares (cosine, sine) terms from the mean upwards, and their greatest error in degrees."""
    phases = np.outer(2 * np.pi * pct / 100, np.arange(HARMONICS + 1))
    waves = np.hstack([np.cos(phases), np.sin(phases)])
    # The point at 100% is the one at 0% again, and would count twice.
    once = pct < 100
    terms = np.linalg.lstsq(waves[once], angle_deg[once], rcond=None)[0].round(DECIMALS)
    return terms.reshape(2, -1).T, float(np.abs(waves @ terms - angle_deg).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("csv", type=Path)
    table = np.genfromtxt(parser.parse_args().csv, delimiter=",", names=True)
    terms, error_deg = fit(table["pct"], table["hip_mean"])
    for cosine, sine in terms:
        print(f"    ({cosine:g}, {sine or 0:g}),")
    print(f"The fit is within {error_deg:.2f} degrees of the mean curve.")
    spread = table["hip_sd"]
    print(f"The standard deviation between people is {spread.min():.1f} to {spread.max():.1f} degrees.")


if __name__ == "__main__":
    main()
