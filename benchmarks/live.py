"""Plays real walks through `Stream`, and prints the table of docs/accuracy.md.

    python benchmarks/live.py FOLDER [--oscillator PYTHON]

FOLDER holds the folders `corpus`, `wearables` and `live`. PYTHON has the package adaptive-oscillator.
"""

import argparse
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

import gaitseg as gs
from contacts import EXACT_S, ROUGH_S, Score, load, within

GROUPS = {
    "corpus": ("force-control", "force-patient", "hip", "foot-gyro", "shank-from-markers"),
    "wearables": (
        "shank-stroke",
        "shank-turns",
        "back-stroke",
        "foot-voisard",
        "back-voisard",
        "foot-truong-xsens",
    ),
    "live": ("shank-setting-off", "hip-stop-go", "foot-healthy", "foot-hemiparetic"),
}
# The stream learns from the first strides, so they are not scored. An interval this far from the median of
# the five around it holds a pause or a wrong label.
LEARNING, UNEVEN = 3, 1.6


def play(walk):
    sensor = walk.get("sensor") or ("accel" if walk["site"] == "lower_back" else "gyro")
    return gs.Stream(walk["rate"], sensor=sensor).push(walk["signal" if "signal" in walk else sensor])


def labelled_strides(walk, phase):
    """Each stride's start and end. The back may follow either foot, so each bout takes the one that fits."""
    strikes = walk["contacts"]
    if "other_contacts" in walk:

        def fit(times):
            rows = np.minimum(times * walk["rate"], len(phase) - 1).astype(int)
            return np.nansum(np.cos(2 * np.pi * phase[rows]))

        steps = np.union1d(strikes, walk["other_contacts"])
        bouts = np.split(steps, np.flatnonzero(np.diff(steps) > 2.2) + 1)
        feet = ((bout[np.isin(bout, strikes)], bout[~np.isin(bout, strikes)]) for bout in bouts)
        strikes = np.concatenate([max(both, key=fit) for both in feet])
    strides, lengths = np.c_[strikes[:-1], strikes[1:]], pd.Series(np.diff(strikes))
    ratio = lengths / lengths.rolling(5, center=True, min_periods=1).median()
    judged = np.reshape(walk.get("judged", (0, np.inf)), (-1, 2))
    is_judged = [within(times, judged) for times in (*strides.T, strides.mean(axis=1))]
    return strides[np.all([ratio.between(1 / UNEVEN, UNEVEN), lengths < 4.4, *is_judged], axis=0)]


def phases_of(strides, walk, size):
    """The true phase of each sample, and the one that the last three strides' mean time gives."""
    true, timed = np.full((2, size), np.nan)
    for k in range(LEARNING, len(strides)):
        (start, end), usual = strides[k], np.diff(strides[k - LEARNING : k]).mean()
        rows = np.arange(np.ceil(start * walk["rate"]), min(end * walk["rate"], size)).astype(int)
        passed = rows / walk["rate"] - start
        true[rows], timed[rows] = passed / (end - start), np.minimum(passed / usual, 1)
    return true, timed


def errors_pct(phase, true):
    """The circular RMS error as it is, and less its mean."""
    turns = np.exp(2j * np.pi * (phase - true)[np.isfinite(phase - true)])
    if not len(turns):
        return np.nan, np.nan
    return tuple(np.sqrt(np.mean(np.angle(z) ** 2)) * 50 / np.pi for z in (turns, turns / turns.mean()))


def oscillator_phases(python, walks):
    angles = [pd.Series(walk["signal"]).ffill().bfill().to_numpy() for walk in walks]
    radians = [np.radians(each) if np.ptp(each) > 2 * np.pi else each for each in angles]
    given = json.dumps([(walk["rate"], each.tolist()) for walk, each in zip(walks, radians, strict=True)])
    command = [python, Path(__file__).parent / "peers" / "oscillator_phase.py"]
    return json.loads(
        subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout
    )


def judge(walks, python):
    score, rows, late_s = Score(), [], []
    peers = (
        oscillator_phases(python, walks)
        if python and walks[0].get("sensor") == "hip"
        else [np.nan] * len(walks)
    )
    for walk, peer in zip(walks, peers, strict=True):
        update = play(walk)
        strides = labelled_strides(walk, update.phase)
        if len(strides) <= LEARNING:
            continue
        true, timed = phases_of(strides, walk, len(update.phase))
        covered = np.isfinite(update.phase[np.isfinite(true)]).mean()
        rows.append(
            [
                covered,
                *errors_pct(update.phase, true),
                errors_pct(timed, true)[0],
                errors_pct(np.array(peer), true)[1],
            ]
        )
        tolerance_s = ROUGH_S if "by_rule" in walk or "other_contacts" in walk else EXACT_S
        strikes = np.unique(strides[LEARNING:])
        found, known = np.reshape(
            [event[1:] for event in update.events if event.name == "heel_strike"], (-1, 2)
        ).T
        judged = strides[LEARNING:] + np.array([-1, 1]) * tolerance_s
        mine, theirs = score.add("contact", strikes, found, judged, tolerance_s)
        late_s += [] if "by_rule" in walk else list(known[theirs] - strikes[mine])
    means = pd.DataFrame(
        rows, columns=["covered", "phase, %", "shape, %", "by time, %", "oscillator, %"]
    ).mean()
    late_ms = 1000 * pd.Series(late_s, dtype=float).quantile([0.5, 0.95])
    return {
        "walks": len(rows),
        "F1": score.figures()["F1"],
        **means,
        "late, ms": late_ms[0.5],
        "95%": late_ms[0.95],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--oscillator", metavar="PYTHON")
    arguments, table = parser.parse_args(), {}
    for folder, groups in GROUPS.items():
        for group in groups:
            walks = [walk for walk in load(arguments.folder / folder / group) if len(walk["contacts"]) > 6]
            table[group] = judge(walks, arguments.oscillator)
    print(pd.DataFrame(table).T.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
