"""Stores what a released gaitseg gives, for later releases to open.

    python tests/stored/make.py tests/stored/version_N.pickle.gz

Run it with the release installed. Each object is pickled by itself, beside its public attributes as plain
values, which need no gaitseg to load.
"""

import gzip
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import gaitseg as gs

PROTOCOL = 4


def results():
    walk = gs.simulate.walk(8, 50, atypical_pct=30)
    rate, hips = walk.rate, (walk["left_hip"], walk["right_hip"])
    signals = {"force": "left_force", "gyro": "left_gyro", "accel": "trunk_accel", "hip": "left_hip"}
    tracked = {name: gs.segment(walk[channel], rate, sensor=name) for name, channel in signals.items()}
    tracked["general"] = gs.segment(hips[0], rate)
    small = gs.Recording(
        {"S:heel": walk["left_heel"][:20], "hip": hips[0][:20]},
        rate,
        units={"S:heel": "mm"},
        events=walk.events[:2],
        metadata={"subject": "S"},
        analog=gs.Recording({"force": walk["left_force"][:40]}, 2 * rate),
    )
    return {
        **tracked,
        **{f"{name} template": cycles.template for name, cycles in tracked.items()},
        "selection": tracked["gyro"][::2],
        "empty": tracked["gyro"][:0],
        "markers": gs.segment_markers(walk["left_heel"], rate, toe=walk["left_toe"], pelvis=walk["pelvis"]),
        "from events": gs.Cycles.from_events([1, 2, 3.1], rate, toe_off_s=[1.6]),
        "peaks": gs.segment_peaks(hips[0], rate),
        "quasiperiodic": gs.segment_quasiperiodic(hips[0], rate),
        "autocorrelation": gs.segment_autocorrelation(hips[0], rate),
        "spectrum": gs.segment_spectrum(hips[0], rate),
        "footswitch": gs.segment_footswitch(walk["left_switches"], rate),
        "hip phases": gs.segment_hip(*hips, rate),
        "trajectory": gs.segment_trajectory(walk["left_heel"], rate),
        "extrema": gs.peakdet(hips[0], 10),
        "trimmed": gs.preprocess.trim_standing(hips[0], rate),
        "evaluation": gs.evaluate(tracked["gyro"], tracked["force"]),
        "recording": small,
        "batch": gs.BatchResult({"a.csv": tracked["force"]}, {"b.csv": gs.FormatError("b.csv: empty")}),
    }


def plain(value):
    """The value as lists, dicts, numbers and text, with an object's public attributes by name."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return plain(value.to_dict())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, BaseException):
        return [type(value).__name__, str(value)]
    if not type(value).__module__.startswith("gaitseg"):
        return value
    members = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    if isinstance(value, gs.Recording):
        members["values"] = {name: value[name] for name in value}
    return {name: plain(member) for name, member in members.items() if not callable(member)}


if __name__ == "__main__":
    stored = {name: (pickle.dumps(result, PROTOCOL), plain(result)) for name, result in results().items()}
    Path(sys.argv[1]).write_bytes(gzip.compress(pickle.dumps(stored, PROTOCOL), mtime=0))
