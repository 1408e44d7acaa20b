"""Fits the coefficients by which `segment(sensor="hip")` times events, and tests them on left-out people.

    python benchmarks/fit_hip.py CORPUS TRIALS

The folders are the labelled walks and the motion-capture trials of docs/accuracy.md. Where a trial has no
hip angle, the thigh's angle is worked out from its pelvis and knee markers. Both events are timed from the
middle of the rise into flexion, by a weighted sum of durations, as in src/contacts/hip.rs.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

SIGMA_S = 0.03
# Few of these people walk slowly, so a fit would make this term far too large for those who do. It is set.
PER_ROOT_STRIDE_S = 0.065
TERMS = {"heel_strike": ["first_half", "second_half"], "toe_off": ["first_half", "trough"]}


def hips(corpus, trials):
    """Yields the person, the angle, its rate, and the heel strikes and toe-offs of each leg."""
    for path in sorted((corpus / "hip").glob("*.npz")):
        with np.load(path) as walk:
            yield path.stem[:-2], walk["signal"], float(walk["rate"]), walk["contacts"], walk["toe_offs"]
    for path in sorted(trials.glob("*/*.npz")):
        with np.load(path) as trial:
            for side in ("left", "right") if "left_knee" in trial else ():
                angle = trial.get(f"{side}_hip_angle")
                if angle is None:
                    forward = np.nanmean(np.diff(trial["pelvis"][:, :2], axis=0), axis=0)
                    thigh = trial[f"{side}_knee"] - trial["pelvis"]
                    angle = np.arctan2(thigh[:, :2] @ forward / np.hypot(*forward), -thigh[:, 2])
                events = trial[f"{side}_contacts"], trial[f"{side}_toe_offs"]
                yield f"{path.parent.name} {path.stem[:3]}", angle, float(trial["rate"]), *events


def rises(angle, rate, strikes, lifts):
    """Yields the durations of the rise around each toe-off, and its events from its middle, in seconds."""
    rows, known = np.arange(len(angle)), np.isfinite(angle)
    angle = gaussian_filter1d(np.interp(rows, rows[known], angle[known]), SIGMA_S * rate, mode="nearest")
    turns = np.flatnonzero(np.diff(np.gradient(angle) > 0))
    for lift in lifts:
        after = np.searchsorted(turns, (lift + 0.08) * rate)
        if not 0 < after < len(turns) or angle[turns[after]] < angle[turns[after - 1]]:
            continue
        start, end = turns[after - 1] + 1, turns[after] + 1
        share = (angle - angle[start]) / (angle[end] - angle[start])
        begins, leaves, middle, ends = (
            np.interp([0.1, 0.2, 0.5, 0.9], share[start:end], rows[start:end]) / rate
        )
        enters = np.flatnonzero(share[:start] > 0.2)[-1:] / rate
        strike = strikes[(strikes > lift) & (strikes < lift + 1)]
        yield {
            "first_half": middle - begins,
            "second_half": ends - middle,
            "root_stride": np.sqrt(np.median(np.diff(strikes))) if len(strikes) > 1 else np.nan,
            "trough": leaves - enters[0] if len(enters) else np.nan,
            "heel_strike": strike[0] - middle if len(strike) else np.nan,
            "toe_off": lift - middle,
        }


def fit(table, event):
    """Least squares, in which the strides of a person with many count for less."""
    weights = table.groupby("person")[event].transform("size").to_numpy()[:, None] ** -0.125
    return np.linalg.lstsq(weights * table[TERMS[event]], weights * table[[event]], rcond=None)[0][:, 0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("trials", type=Path)
    legs = hips(**vars(parser.parse_args()))
    rows = pd.DataFrame({"person": person} | rise for person, *leg in legs for rise in rises(*leg))
    rows["heel_strike"] -= PER_ROOT_STRIDE_S * rows["root_stride"]
    for event, terms in TERMS.items():
        table = rows.dropna(subset=[event, *terms])
        errors_ms = [
            1000 * (own[terms] @ fit(table[table.person != person], event) - own[event]).abs().mean()
            for person, own in table.groupby("person")
        ]
        print(event, dict(zip(terms, fit(table, event).round(3).tolist(), strict=True)))
        print(f"  {len(errors_ms)} left out: {np.mean(errors_ms):.0f} ms, at worst {max(errors_ms):.0f}")


if __name__ == "__main__":
    main()
