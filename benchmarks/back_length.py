"""Checks the lower back's estimate of stride length against motion capture.

    python benchmarks/back_length.py TRIALS

TRIALS holds the motion-capture trials of docs/accuracy.md. The acceleration is worked out from the pelvis
markers of each walk over ground, and the true length is how far the heel moves between two strikes.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

import gaitseg as gs

SIGMA_S = 0.015
GRAVITY = 9.81


def strides(trial):
    """Yields the estimated and the true length of each stride."""
    rate, rows = float(trial["rate"]), np.flatnonzero(np.isfinite(trial["pelvis"][:, 0]))
    pelvis = np.column_stack(
        [np.interp(np.arange(rows[0], rows[-1]), rows, axis[rows]) for axis in trial["pelvis"].T]
    )
    edge = round(4 * SIGMA_S * rate)
    smooth = gaussian_filter1d(pelvis, SIGMA_S * rate, axis=0)
    accel = np.diff(smooth, 2, axis=0)[edge:-edge] * rate**2 + [0, 0, GRAVITY]
    for side in ("left", "right"):
        found = gs.segment_imu(accel, rate, site="lower_back", side=side, sensor_height_m=pelvis[:, 2].mean())
        for start, end, length in zip(found.start, found.end, found.stride_length_m, strict=True):
            ends = np.array([start, end]) + rows[0] + edge + 1
            yield length, np.hypot(*np.diff(trial[f"{side}_heel"][ends, :2], axis=0)[0])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("trials", type=Path)
    warnings.simplefilter("ignore", gs.GaitWarning)
    rows = []
    for path in sorted(parser.parse_args().trials.glob("*/*.npz")):
        with np.load(path) as trial:
            if np.nanmax(np.nanstd(trial["pelvis"], axis=0)) > 0.3 and str(trial["condition"]) != "running":
                person = f"{path.parent.name} {path.stem[:3]}"
                rows += [(person, 100 * (estimate - true), 100 * true) for estimate, true in strides(trial)]
    table = pd.DataFrame(rows, columns=["person", "error_cm", "true_cm"]).dropna()
    people = table.groupby("person").mean()
    print(people.round(0))
    error_cm = people.error_cm.abs().mean()
    print(f"{len(table)} strides of {len(people)} people. A person's mean is off by {error_cm:.0f} cm")


if __name__ == "__main__":
    main()
