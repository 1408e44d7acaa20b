"""Scores every segmenter against reference events, and prints the tables of docs/accuracy.md.

    python benchmarks/accuracy.py [FOLDER]

The force rows come from PhysioNet's gaitndd, which is downloaded unless --local is given. FOLDER adds a row
for each of its subfolders of labelled walks; docs/accuracy.md describes their layout and the measure.
"""

import argparse
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import gaitseg as gs

GROUPS = (
    "force-control",
    "force-patient",
    "shank-healthy",
    "shank-impaired",
    "shank-from-markers",
    "foot-gyro",
    "hip",
    "markers",
    "trunk-from-markers",
)
# "locked" is the varying-period search with lock_phase=True.
PUBLISHED = ("peaks", "quasiperiodic", "locked", "autocorrelation", "spectrum", "hip", "footswitch")
# A reference stride outside these multiples of the median of its neighbours is a turn or a missing label.
REGULAR = (0.6, 1.5)
NEIGHBOURS = 5
# A result is mostly wrong below the first of these shares of right cycles, and good above the second.
WRONG, GOOD = 0.5, 0.9


@dataclass
class Result:
    strides: int
    f1: float
    heel_strike_ms: float
    toe_off_ms: float
    # For each recording that is mostly wrong, and each that is good, whether the method warned.
    wrong_warned: list[bool]
    good_warned: list[bool]


def read_group(folder):
    walks = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as file:
            arrays = {key: file[key].astype(float) for key in file.files if key != "sensor"}
            walks.append(arrays | {"sensor": str(file["sensor"]), "rate": float(file["rate"])})
    return walks


def gaitndd_groups(local):
    """The left foot of each record, with the events in the publisher's stride table."""
    groups = {"force-control": [], "force-patient": []}
    for name in gs.datasets.records("gaitndd", local=local):
        walk, strides = gs.datasets.load_gaitndd(name), gs.datasets.gaitndd_strides(name)
        ends = strides["time_s"].to_numpy()
        events = {"contacts": ends, "toe_offs": ends - strides["left_swing_s"].to_numpy()}
        group = "force-control" if name.startswith("control") else "force-patient"
        groups[group].append({"sensor": "force", "rate": walk.rate, "signal": walk["left"], **events})
    return groups


def run(method, walk):
    """What a method finds, or None where it does not apply to the sensor."""
    signal, rate, sensor = walk["signal"], walk["rate"], walk["sensor"]
    if sensor == "markers":
        markers = {"toe": walk["toe"], "pelvis": walk["pelvis"]}
        return gs.segment_markers(signal, rate, **markers) if method == "segment" else None
    if method in ("segment", "general"):
        return gs.segment(signal, rate, sensor=sensor if method == "segment" else None)
    if method == "hip":
        return gs.segment_hip(signal, walk["opposite"], rate) if sensor == "hip" else None
    if method == "footswitch" and sensor == "force":
        # One sensor under the whole foot works both switches.
        return gs.segment_footswitch(gs.switches_from_pressure(signal, signal, rate), rate)
    if method == "footswitch":
        return None
    if sensor == "accel":
        signal = gs.preprocess.magnitude(signal)
    elif signal.ndim > 1:
        signal = signal[:, np.nanvar(signal, axis=0).argmax()]
    if method == "locked":
        return gs.segment_quasiperiodic(signal, rate, lock_phase=True)
    return getattr(gs, f"segment_{method}")(signal, rate)


def regular(strikes):
    lengths = np.diff(strikes)
    around = [np.median(lengths[max(0, i - NEIGHBOURS) : i + NEIGHBOURS + 1]) for i in range(len(lengths))]
    return (lengths > REGULAR[0] * np.array(around)) & (lengths < REGULAR[1] * np.array(around))


def judged(cycles, reference, tolerance_s):
    """The evaluation of those cycles whose middle lies in a reference stride."""
    middle = (cycles.start_s + cycles.end_s) / 2
    inside = np.searchsorted(reference.start_s, middle, "right") > np.searchsorted(
        reference.end_s, middle, "right"
    )
    return gs.evaluate(cycles[inside], reference, tolerance_s=tolerance_s)


def at_heel_strike(cycles, walk, foot):
    reference = gs.Cycles.from_events(walk[foot], walk["rate"], toe_off_s=walk["toe_offs"], max_cycle_s=None)
    return judged(cycles, reference[regular(walk[foot])], 0.1)


def at_any_phase(cycles, walk):
    """The evaluation on a clock that counts reference strides, shifted to the cycles' usual phase."""
    strikes, samples_per_stride = walk["contacts"], 1e6
    count = np.arange(len(strikes))
    # The clock runs on at the pace of the first and last strides, from far enough back to stay positive.
    lead = np.ceil(strikes[0] / (strikes[1] - strikes[0])) + 1

    def clock(time_s):
        before = np.minimum(time_s - strikes[0], 0) / (strikes[1] - strikes[0])
        after = np.maximum(time_s - strikes[-1], 0) / (strikes[-1] - strikes[-2])
        return lead + np.interp(time_s, strikes, count) + before + after

    start, end = clock(cycles.start_s), clock(cycles.end_s)
    borders = np.append(start, end)
    labelled = borders[(borders >= lead) & (borders <= lead + count[-1])]
    shift = np.angle(np.exp(2j * np.pi * (labelled if len(labelled) else borders)).sum()) / (2 * np.pi)

    reference = gs.Cycles.from_events(lead + count + shift, samples_per_stride)
    even = np.pad(regular(strikes), 1, constant_values=True)
    first, last = clock(np.array([0, len(walk["signal"]) / walk["rate"]]))
    keep = (
        even[1:-1]
        & (even[2:] if shift > 0 else even[:-2])
        & (reference.start_s >= first)
        & (reference.end_s < last)
    )
    # A NaN between two borders keeps the pause between bouts from becoming a cycle.
    pauses = np.flatnonzero(np.diff(np.append(cycles.bout, -1))) + 1
    chain = np.insert(
        start, np.repeat(pauses, 2), np.column_stack([end[pauses - 1], np.nan * pauses]).ravel()
    )
    return judged(gs.Cycles.from_events(chain, samples_per_stride, max_cycle_s=None), reference[keep], 0.1)


def by_steps(cycles, walk):
    """The walk with both feet's contacts as its reference, if it is a trunk's and was cut at each step."""
    stride_s = np.median(np.diff(walk["contacts"]))
    if "other_contacts" in walk and len(cycles) and np.median(cycles.duration_s) < 0.75 * stride_s:
        return walk | {"contacts": np.union1d(walk["contacts"], walk["other_contacts"])}
    return walk


def evaluation(method, walk):
    """The evaluation and whether the method doubted its cycles, or None where it does not apply."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gs.GaitWarning)
        # This one is about the deviations from the reference curve, and not about the cycles.
        warnings.filterwarnings("ignore", "the default reference")
        cycles = run(method, walk)
    if cycles is None:
        return None
    warned = any(warning.category is gs.GaitWarning for warning in caught)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.GaitWarning)
        if method != "segment":
            return at_any_phase(cycles, walk if method == "general" else by_steps(cycles, walk)), warned
        feet = [foot for foot in ("contacts", "other_contacts") if foot in walk]
        by_foot = [at_heel_strike(cycles, walk, foot) for foot in feet]
        return max(by_foot, key=lambda result: len(result.matches)), warned


def measure(method, walks):
    """The figures of one method, pooled over the strides of all walks; None where it does not apply."""
    outcomes = [outcome for walk in walks if (outcome := evaluation(method, walk))]
    if not outcomes:
        return None
    results = [result for result, _ in outcomes]

    def error_ms(event):
        errors = np.concatenate([result.errors_s.get(event, []) for result in results])
        return 1000 * np.nanmean(np.abs(errors)) if np.isfinite(errors).any() else np.nan

    strides, found = sum(r.n_reference for r in results), sum(r.n_found for r in results)
    f1 = 2 * sum(len(result.matches) for result in results) / (strides + found)
    wrong = [warned for result, warned in outcomes if result.precision < WRONG]
    good = [warned for result, warned in outcomes if result.precision > GOOD]
    return Result(strides, f1, error_ms("heel_strike"), error_ms("toe_off"), wrong, good)


def warning_rows(scores):
    """For each method and for all, how many of its mostly wrong results warned, and how many good ones."""

    def row(name, results):
        wrong = [warned for result in results for warned in result.wrong_warned]
        good = [warned for result in results for warned in result.good_warned]
        return [name, *(f"{sum(w)} of {len(w)} ({np.mean(w):.0%})" if w else "none" for w in (wrong, good))]

    results = {method: [own[method] for own in scores.values() if own[method]] for method in PUBLISHED}
    pooled = [result for own in results.values() for result in own]
    return [*(row(*item) for item in results.items()), row("all", pooled)]


def print_table(header, rows):
    for cells in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join("n/a" if cell == "nan" else str(cell) for cell in cells) + " |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--local", action="store_true", help="use only the gaitndd records already on disk")
    arguments = parser.parse_args()
    groups = {name: walks for name, walks in gaitndd_groups(arguments.local).items() if walks}
    folders = {path.name: path for path in arguments.folder.iterdir()} if arguments.folder else {}
    for name in [*GROUPS, *sorted(folders)]:
        if name in folders and name not in groups and (walks := read_group(folders[name])):
            groups[name] = walks

    timed = {name: measure("segment", walks) for name, walks in groups.items()}
    print_table(
        ["Group", "Recordings", "Strides", "F1", "Heel strike, ms", "Toe-off, ms"],
        [
            [
                name,
                len(groups[name]),
                r.strides,
                f"{r.f1:.3f}",
                f"{r.heel_strike_ms:.0f}",
                f"{r.toe_off_ms:.0f}",
            ]
            for name, r in timed.items()
        ],
    )
    methods = ("general", *PUBLISHED)
    scores = {name: {method: measure(method, walks) for method in methods} for name, walks in groups.items()}
    scores = {name: own for name, own in scores.items() if any(own.values())}
    rows = [[name, *(f"{r.f1:.3f}" if r else "n/a" for r in own.values())] for name, own in scores.items()]
    print_table(["Group", *methods], rows)
    print_table(["Method", "Mostly wrong, and warned", "Good, and warned"], warning_rows(scores))


if __name__ == "__main__":
    main()
