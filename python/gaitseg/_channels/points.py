"""Which columns of a table are the x, y and z of one marker or keypoint."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from .._base.checks import Floats
from .._base.recording import Recording

PIXELS = "px"
# Pose estimators give each point a confidence from 0 to 1. Below this, it is a guess.
LEAST_CONFIDENCE = 0.3
# As in LHEE_x, LHEE X, LHEE.PosX, LHEE:X or LHEEX, but not in left_foot_index; or x_LHEE.
_AFTER = re.compile(
    r"(?P<stem>.+?)(?:[ _.:-]+(?:Pos(?:ition)?[ _.]?)?"
    r"(?P<part>[xyzXYZ]|(?i:visibility|likelihood|score|conf(?:idence)?))"
    r"|(?P<capital>[XYZ]))"
)
_BEFORE = re.compile(r"(?P<part>[xyzXYZ])[ _.:-]+(?P<stem>.+)")
# MediaPipe's world landmarks are metres about the hips' middle, which so lies within this of the origin.
_AT_ORIGIN_M = 0.05


def with_points(recording: Recording) -> Recording:
    """Return a recording that also has a channel for each point of its columns, NaN where it is unsure."""
    columns: dict[str, dict[str, str]] = defaultdict(dict)
    for name in recording:
        if (found := _AFTER.fullmatch(name) or _BEFORE.fullmatch(name)) and recording[name].ndim == 1:
            part = (found["part"] or found["capital"]).lower()
            columns[found["stem"]][part if part in "xyz" else "confidence"] = name
    own = recording.units
    columns = {stem: parts for stem, parts in columns.items() if {"x", "y"} <= set(parts) and stem not in own}
    if not columns:
        return recording
    points = {stem: _stacked(recording, parts) for stem, parts in columns.items()}
    unstated = _unit_of_mediapipe(points)
    units = {stem: own[parts["x"]] or unstated for stem, parts in columns.items()}
    # The depth that comes with a picture's point is a guess, on another scale.
    points = {stem: point[:, :2] if units[stem] == PIXELS else point for stem, point in points.items()}
    channels = {name: recording[name] for name in recording} | points
    return Recording(channels, recording.rate, units=own | units, metadata=recording.metadata)


def _stacked(recording: Recording, parts: dict[str, str]) -> Floats:
    point = recording[[parts[axis] for axis in "xyz" if axis in parts]]
    if "confidence" in parts:
        point[recording[parts["confidence"]] < LEAST_CONFIDENCE] = np.nan
    return point


def _unit_of_mediapipe(points: dict[str, Floats]) -> str:
    """Return the unit of MediaPipe's landmarks, whose shares of a picture could pass for metres; else ""."""
    named = {re.sub(r"\W|_", "", stem).lower(): point for stem, point in points.items()}
    if not {"leftfootindex", "lefthip", "righthip"} <= set(named):
        return ""
    middle = np.abs(named["lefthip"][:, :2] + named["righthip"][:, :2]) / 2
    return PIXELS if (middle > _AT_ORIGIN_M).any() else "m"
