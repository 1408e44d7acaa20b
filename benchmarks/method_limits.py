"""Measures the limits that the pages under docs/methods/ state.

    python benchmarks/method_limits.py FOLDER

FOLDER holds the labelled walks of docs/accuracy.md, and has the folder of wearables beside it. The insoles
are the gaitpdb records that are on disk.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import gaitseg as gs
from accuracy import PUBLISHED, measure, print_table, read_group, warning_rows

NOISES_PER_KIND = 200


def with_warnings(call, *arguments, **options):
    """A result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gs.GaitWarning)
        return call(*arguments, **options), " ".join(str(warning.message) for warning in caught)


def noises(seconds):
    rng = np.random.default_rng(seconds)
    for _ in range(NOISES_PER_KIND):
        white = rng.normal(size=100 * (seconds + 2))
        smooth = [gs.preprocess.lowpass(white, 100, cutoff_hz=hz) for hz in (6, 2, 1)]
        # A second at each end holds the filter's edges.
        yield from (x[100:-100] for x in (white, rng.uniform(size=len(white)), white.cumsum(), *smooth))


def noise():
    rows = []
    for seconds in (3, 10, 60):
        said = [with_warnings(gs.segment_peaks, signal, 100)[1] for signal in noises(seconds)]
        rows.append([seconds, len(said), sum("is noise" not in text for text in said), said.count("")])
    print_table(["Noise, s", "Signals", "Pass the test for rhythm", "Give no warning"], rows)


def wearables(folder: Path) -> None:
    """How often the methods warn on recordings that played no part in choosing the limits of the checks."""
    walks = []
    for path in sorted([*folder.glob("foot-*/*.npz"), *folder.glob("shank-*/*.npz")]):
        # This one is the corpus's foot-gyro again.
        if path.parent.name != "foot-length":
            with np.load(path) as file:
                signal, strikes = file["gyro"].astype(float), file["contacts"].astype(float)
                walks.append(
                    {"sensor": "gyro", "rate": float(file["rate"]), "signal": signal, "contacts": strikes}
                )
    rows = warning_rows({"wearables": {method: measure(method, walks) for method in PUBLISHED}})
    print_table([f"{len(walks)} wearables", "Mostly wrong, and warned", "Good, and warned"], rows)


def switches():
    walks = map(gs.datasets.load_gaitpdb, gs.datasets.records("gaitpdb", local=True))
    feet = [
        gs.switches_from_pressure(walk[f"{side}_1"], walk[[f"{side}_{i}" for i in (6, 7, 8)]], walk.rate)
        for walk in walks
        for side in ("left", "right")
    ]
    changes = {"as recorded": np.asarray, "inverted": lambda foot: 1 - foot, "swapped": np.fliplr}

    def doubted(foot):
        return "switch comes first" in with_warnings(gs.segment_footswitch, foot, 100)[1]

    rows = [
        [name, sum(doubted(change(foot)) for foot in feet), len(feet)] for name, change in changes.items()
    ]
    print_table(["Switches", "Feet that warn", "Of"], rows)


def hips(folder):
    flags, errors_s, shares = {}, {"heel_strike": [], "toe_off": []}, []
    for path, walk in zip(sorted(folder.glob("*.npz")), read_group(folder), strict=True):
        angles = walk["signal"], walk["opposite"], walk["rate"]
        found = [with_warnings(gs.segment_hip, *angles, align=align)[0] for align in (None, "mean")]
        flags.setdefault(path.stem.rsplit("-", 1)[0], []).append([cycles.abnormal for cycles in found])
        for event, labels in (("heel_strike", walk["contacts"]), ("toe_off", walk["toe_offs"])):
            misses_s = np.abs(found[0].events_s[event][:, None] - labels).min(axis=1)
            # An event with no label within a third of a stride lies outside the labelled span.
            errors_s[event].extend(misses_s[misses_s < found[0].duration_s / 3])
        swing_s, stance_s = found[0].events_s["TSw"], found[0].events_s["MSt"]
        nearest_s = walk["contacts"][np.abs(stance_s[:, None] - walk["contacts"]).argmin(axis=1)]
        labelled = (np.abs(nearest_s - stance_s) < found[0].duration_s / 3) & (swing_s < stance_s)
        shares.extend((nearest_s - swing_s)[labelled] / (stance_s - swing_s)[labelled])
    pooled = {name: map(np.concatenate, zip(*legs, strict=True)) for name, legs in flags.items()}
    rows = [[name, *(f"{own.sum()} of {len(own)}" for own in both)] for name, both in pooled.items()]
    print_table(["Hips", "Flagged", 'With align="mean"'], rows)
    rows = [[name, len(own), *np.rint(1000 * np.percentile(own, [50, 95]))] for name, own in errors_s.items()]
    print_table(["Event", "Labels", "Median error, ms", "95th percentile, ms"], rows)
    print(f"The median labelled heel strike lies {np.median(shares):.2f} of the way from TSw to MSt.\n")


def trajectories(folder):
    errors_pct, alike = [], {"signal": [], "pelvis": []}
    for walk in read_group(folder):
        strides = gs.Cycles.from_events(walk["contacts"], walk["rate"])
        for marker, shares in alike.items():
            xyz = walk[marker]
            pieces = gs.segment_trajectory(xyz, walk["rate"])
            ranges = np.nanmax(xyz, axis=0) - np.nanmin(xyz, axis=0)
            errors_pct.extend(100 * np.sqrt(np.nanmean((pieces.reconstruct() - xyz) ** 2, axis=0)) / ranges)
            if len(strides) >= 5:
                counts = pieces.stages(strides).groupby(["axis", "cycle"]).size().groupby("axis")
                shares.extend(counts.agg(lambda own: own.value_counts(normalize=True).max()))
    spread = np.percentile(errors_pct, [50, 100]).round(1)
    print_table(["Coordinates", "Median RMS error, % of range", "Greatest"], [[len(errors_pct), *spread]])
    names = {"signal": "heel", "pelvis": "pelvis"}
    rows = [[names[key], len(own), f"{np.median(own):.0%}", f"{min(own):.0%}"] for key, own in alike.items()]
    print_table(["Marker", "Coordinates", "Strides with the usual stages, median", "Least"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    labelled = parser.parse_args().folder
    noise()
    wearables(labelled.resolve().parent / "wearables")
    switches()
    hips(labelled / "hip")
    trajectories(labelled / "markers")
