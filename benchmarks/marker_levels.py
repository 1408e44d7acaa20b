"""Shows how the speed levels of src/contacts/markers/timing.rs fit labelled events.

    python benchmarks/marker_levels.py FOLDER

FOLDER has a subfolder per group, with a PERSON-TRIAL.npz per trial: ``rate`` and, for ``left_`` and
``right_``, ``heel``, ``toe``, ``contacts`` and ``toe_offs``. For each rule and group this prints the mean
absolute error in ms at several levels, and at the level that suits best when that person is left out.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

SHARES = np.array([0.07, 0.09, 0.11, 0.13, 0.15, 0.17, 0.2, 0.23, 0.26])
SIGMA_S = 0.01
SWING_S = 0.4


def over_ground(paths, rate):
    """The markers' velocities, less the one that they keep longest."""
    velocities = np.diff(gaussian_filter1d(paths, SIGMA_S * rate, axis=1, mode="nearest"), axis=1) * rate
    every = velocities.reshape(-1, 3)
    every = every[np.isfinite(every).all(axis=1)]
    offers = every[:: len(every) // 200 + 1]
    agree = np.linalg.norm(offers[:, None] - every, axis=2) < 0.1 * every.std(axis=0).max()
    return velocities - every[agree[agree.sum(axis=1).argmax()]].mean(axis=0)


def errors_ms(velocities, rate, event_s, outwards, across):
    """The error at each level, going `outwards` (1 or -1) from the swing; None near an end or a gap."""
    frames = round(event_s * rate) + outwards * np.arange(-round(SWING_S * rate), round(0.15 * rate))
    if frames.min() < 0 or frames.max() >= velocities.shape[1]:
        return None
    near = velocities[:, frames]
    if np.isnan(near).any():
        return None
    way = near[1].sum(axis=0) / np.linalg.norm(near[1].sum(axis=0))
    along = near @ way
    aside = np.linalg.norm(near - along[..., None] * way, axis=2)
    top = along.mean(axis=0).argmax()
    speed = np.hypot(along.clip(0), across * aside).min(axis=0)[top:] / along.mean(axis=0)[top]
    crossings = np.interp(-SHARES, -np.minimum.accumulate(speed), frames[top:] + 0.5)
    return 1000 * np.abs(crossings / rate - event_s)


def gather(folder):
    """Each rule's errors, by group and person."""
    found = defaultdict(lambda: defaultdict(list))
    for path in sorted(folder.glob("*/*.npz")):
        trial, person = np.load(path), (path.parent.name, path.stem.partition("-")[0])
        rate = float(trial["rate"])
        lift = ("running lift", 0.7) if person[0] == "running" else ("walking lift", 0.0)
        for side in ("left", "right"):
            velocities = over_ground(np.array([trial[f"{side}_heel"], trial[f"{side}_toe"]], float), rate)
            for key, outwards, (rule, across) in (("contacts", 1, ("landing", 0.7)), ("toe_offs", -1, lift)):
                errors = (errors_ms(velocities, rate, at, outwards, across) for at in trial[f"{side}_{key}"])
                found[rule][person] += [error for error in errors if error is not None]
    return found


def report(rule, errors):
    people = [person for person in errors if errors[person]]
    table = np.array([np.mean(errors[person], axis=0) for person in people])
    left_out = np.array([row[(table.sum(axis=0) - row).argmin()] for row in table])
    print(f"{rule:14}" + "".join(f"{share:6}" for share in SHARES) + "  left out")
    for group in sorted({group for group, _ in people}):
        rows = [person[0] == group for person in people]
        print(f"  {group:12}" + "".join(f"{ms:6.0f}" for ms in [*table[rows].mean(0), left_out[rows].mean()]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    for rule, errors in gather(parser.parse_args().folder).items():
        report(rule, errors)
