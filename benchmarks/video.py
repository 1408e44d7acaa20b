"""Scores `analyze` on keypoints from video, and on lab trials as a camera would see them. See docs/video.md.

    python benchmarks/video.py FOLDER

FOLDER holds the folders `video` and `trials`.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gaitseg as gs
from contacts import ROUGH_S, Score, load

ROLES = ("left_heel", "left_toe", "right_heel", "right_toe", "pelvis")
RATE = 60
# A label this close to either end of a clip is not counted, as the step before or after it is not in view.
EDGE_S = 0.15


def about_the_pelvis(paths, rng):
    return {role: path - paths["pelvis"] + rng.normal(0, 0.003, path.shape) for role, path in paths.items()}


def unsteady_depth(paths, rng):
    """The distance from the camera is off by 1.2%, and differently four frames later."""
    scale = 1 + np.convolve(rng.normal(0, 0.012, len(paths["pelvis"])), np.full(4, 0.5), "same")
    return {role: path * scale[:, None] + rng.normal(0, 0.003, path.shape) for role, path in paths.items()}


def from_the_side(paths, rng):
    return {role: rng.normal(path[:, [0, 2]] * [300, -300] + 500, 1.5) for role, path in paths.items()}


def from_behind(paths, rng):
    return {role: rng.normal(900 - 1500 * path[:, 1:] / path[:, :1], 1) for role, path in paths.items()}


def before_a_camera(trial):
    """Heels and pelvis at RATE, going along x from 3 m before a camera 1 m high; None on a treadmill."""
    seen = trial["pelvis"][np.isfinite(trial["pelvis"][:, 0])]
    x, y, _ = seen[-1] - seen[0]
    if np.hypot(x, y) < 0.8:
        return None
    rotation = np.array([[x, -y, 0], [y, x, 0], [0, 0, np.hypot(x, y)]]) / np.hypot(x, y)
    time_s = np.arange(len(trial["pelvis"])) / trial["rate"]
    frames_s = np.arange(0, time_s[-1], 1 / RATE)
    paths = {
        role: np.column_stack([np.interp(frames_s, time_s, axis) for axis in trial[role].T])
        for role in ("left_heel", "right_heel", "pelvis")
    }
    return {role: (path - seen[0] * [1, 1, 0]) @ rotation + [3, 0, -1] for role, path in paths.items()}


def judge(clips):
    """The figures of some (labels, paths, rate)."""
    score = Score()
    for trial, paths, rate in clips:
        units = dict.fromkeys(paths, "px" if paths["left_heel"].shape[1] == 2 else "m")
        gait, inner = (
            gs.analyze(gs.Recording(paths, rate, units=units)),
            (EDGE_S, len(paths["left_heel"]) / rate - EDGE_S),
        )
        score.outcomes["doubted"].append(bool(gait.doubts))
        for side in ("left", "right"):
            events, labels = (
                getattr(gait, side).all_events_s,
                (trial[f"{side}_{key}"] for key in ("contacts", "toe_offs")),
            )
            strikes, lifts = (times[(times > inner[0]) & (times < inner[1])] for times in labels)
            if len(both := np.sort(np.r_[strikes, lifts])):
                judged = [(at - ROUGH_S, at + ROUGH_S) for at in both] + [both[[0, -1]]] * trial["complete"]
                score.add("contact", strikes, events["heel_strike"], np.clip(judged, *inner))
                score.add("toe-off", lifts, events["toe_off"], [])
    return {"clips": len(clips), "contacts": len(score.outcomes["contact found"])} | score.figures()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder, table = parser.parse_args().folder, {}
    warnings.simplefilter("ignore", gs.GaitWarning)
    for group in sorted(filter(Path.is_dir, (folder / "video").iterdir())):
        table[group.name] = judge(
            [
                (
                    clip,
                    {role: clip[role] for role in ROLES if np.isfinite(clip.get(role, np.nan)).any()},
                    clip["rate"],
                )
                for clip in load(group)
            ]
        )
    trials = [trial for group in sorted((folder / "trials").iterdir()) for trial in load(group)]
    walks = [(trial, paths) for trial in trials if (paths := before_a_camera(trial))]
    for view in (about_the_pelvis, unsteady_depth, from_the_side, from_behind):
        rng = np.random.default_rng(0)
        table[view.__name__] = judge([(trial, view(paths, rng), RATE) for trial, paths in walks])
    print(pd.DataFrame(table).T.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
