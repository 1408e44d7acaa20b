"""Fits the lower back's model of stride length, whose constants are in src/sensors/body/lengths.rs.

    python training/lengths.py FOLDER

FOLDER holds the `wearables`, `trials` and `corpus` of docs/accuracy.md. Real sensors on the back come with
model-labelled lengths: those that `segment_imu` gives for a foot's sensor at the same time. For motion
capture, the acceleration is worked out from the pelvis, and the length is how far the pelvis travels.

Data: Ensink et al. 2024; O'Day et al. 2022; Schreiber and Moissenet 2019; Fukuchi et al. 2018; Shida et al.
2023; van der Zee et al. 2022; the Grand Challenge knee data; samples of biomechZoo, gaitalytics, C3D-parser.
"""

import argparse
import warnings
from collections import namedtuple
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d, gaussian_filter1d

import gaitseg as gs

GRAVITY = 9.80665
RATE = 25
# Gravity and the forward direction are averaged over these widths, from an acceleration smoothed by the last.
POSTURE_SIGMA_S, FORWARD_SIGMA_S, PUSH_SIGMA_S = 0.8, 3.0, 0.1
MAX_BOUNCE_G = 0.6
# The wearables' sources do not give the sensor's height. This is usual for an adult.
ADULT_HEIGHT_M = 1.0
MATCH_S = 0.25
STEP_S = (0.25, 1.5)
# In this part of a step the toes lie still on the ground, so they show how fast a treadmill's belt runs.
FLAT_FOOT = (0.35, 0.55)
# A pelvis whose place varies by less than this is on a treadmill.
TREADMILL_M = 0.2
# Noise in single strides would flatten the fit, so it is made on the means of this many.
RUN = 4
# A person with this many strides counts half as much as one with very many.
FEW = 3
# Zijlstra and Hof 2003 give each step its own pendulum, and everybody this factor. No stride is longer.
PLAIN_FACTOR = 1.25
# biomechZoo's straight walks, and who in its turning trials has the same height.
ALSO_TURNING = {"HC002D06": "001", "HC030A05": "002", "HC031A06": "003", "HC032A03": "004"}
WORN = ("stroke", "turns")
TERMS = ["pendulum_m", "exchanged_m"]

Step = namedtuple("Step", "start_s end_s vault length_m")


def vault(frames, start_s, end_s, height_m):
    """The pendulum's length and the exchange of one step. `frames` are up and forward, in g."""
    start, end = start_s * RATE + 0.5, end_s * RATE + 0.5
    rows = np.arange(int(start), min(int(np.ceil(end)), len(frames)))
    shares = np.minimum(rows + 1, end) - np.maximum(rows, start)

    def integral(values):
        """At the frames' ends and in their middles, less what keeps it from ending where it began."""
        gains = shares * (values - np.average(values, weights=shares))
        return np.cumsum(gains), np.cumsum(gains) - gains / 2

    up, forward = frames[rows].T
    if np.cov(up, aweights=shares, ddof=0) > MAX_BOUNCE_G**2:
        return np.nan, np.nan
    ends, heights = integral(integral(up)[1])
    (height, both), (_, speed) = np.cov(heights, integral(forward)[1], aweights=shares)
    rise_m, exchange = np.ptp(ends) * GRAVITY / RATE**2, min(both, 0) ** 2 / (height * speed)
    return 2 * np.sqrt(rise_m * (2 * height_m - rise_m)), exchange


def terms(vaults):
    """What the two factors multiply for a stride of two `vaults`, and the plain pendulum's length."""
    pendulum_m, exchange = np.min(vaults, axis=0)
    return 2 * pendulum_m, 2 * pendulum_m * exchange, PLAIN_FACTOR * np.sum(vaults, axis=0)[0]


def to_frames(accel, rate):
    """An acceleration in g at `RATE`, smoothed by a triangle that reaches one frame to each side."""
    reach = rate / RATE
    triangle = 1 - abs(np.arange(-int(reach), int(reach) + 1)) / reach
    smooth = convolve1d(accel / GRAVITY, triangle / triangle.sum(), axis=0, mode="nearest")
    rows = np.arange(len(accel))
    return np.column_stack([np.interp(np.arange(0, rows[-1], reach), rows, axis) for axis in smooth.T])


def up_and_forward(frames):
    """A worn sensor's movement. Forward is where the trunk is braked while it is pushed up."""

    def smooth(values, sigma_s):
        return gaussian_filter1d(values, sigma_s * RATE, axis=0)

    def along(vectors, direction):
        return (vectors * direction).sum(axis=1, keepdims=True)

    def unit(vectors):
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    posture = smooth(frames, POSTURE_SIGMA_S)
    moving, up = frames - posture, unit(posture)
    push = smooth(moving, PUSH_SIGMA_S)
    forward = -smooth(along(push, up) * np.gradient(push, axis=0), FORWARD_SIGMA_S)
    return np.hstack([along(moving, up), along(moving, unit(forward - along(forward, up) * up))])


def worn_strides(back, foot):
    """Yields the terms and the length of each stride that the back's labels and the left foot agree on."""
    rate, lefts, rights = float(back["rate"]), back["contacts"], back["other_contacts"]
    frames = up_and_forward(to_frames(back["accel"].astype(float), rate))
    strides = gs.segment_imu(foot["accel"], rate, site="foot", gyro=foot["gyro"])
    for start_s, end_s in pairwise(lefts):
        same = (abs(strides.start_s - start_s) < MATCH_S) & (abs(strides.end_s - end_s) < MATCH_S)
        between = rights[(rights > start_s) & (rights < end_s)]
        if same.sum() == len(between) == 1:
            steps = pairwise([start_s, *between, end_s])
            vaults = [vault(frames, *step, ADULT_HEIGHT_M) for step in steps]
            yield *terms(vaults), strides.stride_length_m[same][0]


def captured_strides(pelvis, feet, rate):
    """The same for both feet, from markers in metres with z up. A trial's only step stands for both."""
    steps = list(captured_steps(pelvis, feet, rate))
    pairs = [(a, b) for a, b in pairwise(steps) if a.end_s == b.start_s] or zip(steps, steps, strict=True)
    return [(*terms([a.vault, b.vault]), a.length_m + b.length_m) for a, b in pairs]


def captured_steps(pelvis, feet, rate):
    """Yields the steps between the contacts that `segment_markers` finds."""
    frames = to_frames(np.pad(np.diff(pelvis, 2, axis=0), [(1, 1), (0, 0)], "edge") * rate**2, rate)
    on_treadmill = np.nanstd(pelvis, axis=0).max() < TREADMILL_M
    contacts = sorted(
        (time_s, side)
        for side, (heel, toe) in enumerate(feet)
        for time_s in gs.segment_markers(heel, rate, toe=toe, pelvis=pelvis).all_events_s["heel_strike"]
    )
    for (start_s, side), (end_s, next_side) in pairwise(contacts):
        is_inside = start_s * RATE > 1 and end_s * RATE < len(frames) - 2
        if side == next_side or not is_inside or not STEP_S[0] < end_s - start_s < STEP_S[1]:
            continue
        start, end = round(start_s * rate), round(end_s * rate)
        travel = pelvis[end, :2] - pelvis[start, :2]
        if on_treadmill:
            first, last = (start + int(share * (end - start)) for share in FLAT_FOOT)
            toe = feet[side][1]
            travel -= (toe[last, :2] - toe[first, :2]) * (end - start) / (last - first)
        length_m = np.hypot(*travel)
        moving = np.column_stack([frames[:, 2], frames[:, :2] @ travel / length_m])
        yield Step(start_s, end_s, vault(moving, start_s, end_s, np.nanmean(pelvis[:, 2])), length_m)


def walks(folder):
    """Yields the source, the person and the strides of every walk."""
    for source in WORN:
        for path in sorted((folder / "wearables" / f"back-{source}").glob("*.npz")):
            with np.load(path) as back, np.load(path.parents[1] / f"foot-{source}" / path.name) as foot:
                yield source, path.stem.split("-")[0], list(worn_strides(back, foot))
    for source in ("short", "turning", "knee-implant"):
        for path in sorted((folder / "trials" / source).glob("*.npz")):
            with np.load(path) as trial:
                feet = [(trial[f"{side}_heel"], trial[f"{side}_toe"]) for side in ("left", "right")]
                strides = captured_strides(trial["pelvis"].astype(float), feet, float(trial["rate"]))
            yield source, path.stem.split("-")[0], strides
    for path in sorted((folder / "corpus" / "markers").glob("*-L.npz")):
        name = path.stem.removesuffix("-L")
        with np.load(path) as left, np.load(path.with_stem(f"{name}-R")) as right:
            axes = np.roll([0, 1, 2], 2 - np.nanmean(left["pelvis"] - left["signal"], axis=0).argmax())
            paths = [left["pelvis"], left["signal"], left["toe"], right["signal"], right["toe"]]
            pelvis, *feet = (millimetres[:, axes].astype(float) / 1000 for millimetres in paths)
            strides = captured_strides(pelvis, [feet[:2], feet[2:]], float(left["rate"]))
        yield *(("turning", ALSO_TURNING[name]) if name in ALSO_TURNING else ("markers", name)), strides


def read(folder):
    """One row per run of strides. Real sensors and motion capture each get half of the weight."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.GaitWarning)
        rows = [(source, f"{source} {who}", *row) for source, who, found in walks(folder) for row in found]
    table = pd.DataFrame(rows, columns=["source", "person", *TERMS, "plain_m", "length_m"]).dropna()
    people = table.groupby("person")
    weight = 1 / (people.length_m.transform("size") + FEW)
    table = table.assign(
        run=people.cumcount() // RUN, weight=weight / weight.groupby(table.source.isin(WORN)).transform("sum")
    )
    runs = table.groupby(["source", "person", "run"])
    return runs.mean().assign(weight=runs.weight.sum()).reset_index()


def fit(runs):
    """The factor on the pendulum with no exchange, and what a full exchange adds to it."""
    root = np.sqrt(runs.weight)
    return np.linalg.lstsq(runs[TERMS].mul(root, axis=0), runs.length_m * root, rcond=None)[0]


def errors_cm(runs):
    """Each person's mean absolute error: by the plain pendulum, and with them or their source left out."""
    lengths = {"plain pendulum": runs.plain_m}
    for unit in ("person", "source"):
        parts = [own[TERMS] @ fit(runs.drop(own.index)) for _, own in runs.groupby(unit)]
        lengths[f"{unit} left out"] = np.minimum(pd.concat(parts).sort_index(), runs.plain_m)
    errors = 100 * pd.DataFrame(lengths).sub(runs.length_m, axis=0).abs()
    return errors.groupby([runs.source, runs.person]).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    runs = read(parser.parse_args().folder)
    print("BASE_FACTOR = {:.2f}\nEXCHANGE_FACTOR = {:.2f}".format(*fit(runs)))
    errors = errors_cm(runs)
    sources = errors.groupby("source")
    print(f"\nError of a stride in cm, over runs of {RUN}")
    print(errors.droplevel("source").round(1).to_string(), end="\n\n")
    print(sources.mean().round(1).assign(people=sources.size()).to_string())


if __name__ == "__main__":
    main()
