"""From the people in each frame to a recording of the one who walks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import Floats, Indices
from ..._base.recording import Recording
from ..._channels.points import LEAST_CONFIDENCE, PIXELS
from .._request import MAX_CLAIM, SPARE_SAMPLES, Request
from ._skeletons import SKELETONS

# From one frame to the next a person's points move by less than this share of their size, and by this much
# more for each second in which they were lost. After this many seconds they count as someone new.
_MAX_LEAP, _MAX_SPEED, _MAX_LOST_S = 0.4, 2.0, 2.0
# Feet are compared over this time, in which a step far exceeds a keypoint's jitter.
_STEP_S = 0.25
# Someone who is seen for less time is a false detection, and not worth a warning.
_FLEETING_S = 0.3
_FOOT = re.compile(r"ank|heel|toe|foot", re.IGNORECASE)


class Sightings(NamedTuple):
    """Everyone who was seen: a frame's number, and a row of (points, 3) with x, y and confidence."""

    frames: Indices
    points: Floats
    names: Sequence[str]


def as_sightings(request: Request, frames: Sequence[int], keypoints: Sequence[Any]) -> Sightings:
    """Return flat lists of x, y and confidence as sightings, whose model their length tells."""
    if not keypoints:
        raise request.error("nobody is seen in any frame")
    try:
        points = np.array(keypoints, dtype=float).reshape(len(keypoints), -1, 3)
    except (TypeError, ValueError, OverflowError):
        raise request.error("its keypoints are not lists of x, y and confidence, all of one length") from None
    if (names := SKELETONS.get(points.shape[1])) is None:
        counts = ", ".join(map(str, sorted(SKELETONS)))
        raise request.error(f"has {points.shape[1]} points a person, and only models with {counts} are known")
    return Sightings(np.array(frames, dtype=np.int64), points[:, : len(names)], names)


def walkers_recording(request: Request, sightings: Sightings, span: tuple[int, int], kind: str) -> Recording:
    """Return the walker's points in pixels, from the first frame of a `span` to its last."""
    rate = request.settle_rate(None, "keypoints come with no frame rate")
    count = span[1] - span[0] + 1
    if count > MAX_CLAIM * len(sightings.frames) + SPARE_SAMPLES * MAX_CLAIM:
        raise request.error(
            f"its frames are numbered from {span[0]} to {span[1]}, but few of them hold anyone"
        )
    # A point that was not found is written as zeros.
    is_sure = (sightings.points[..., 2] >= LEAST_CONFIDENCE) & np.isfinite(sightings.points).all(axis=2)
    points = np.where(is_sure[..., None], sightings.points[..., :2], np.nan)
    rows = np.flatnonzero(is_sure.any(axis=1))
    rows = rows[np.argsort(sightings.frames[rows], kind="stable")]
    if len(set(sightings.frames[rows])) < len(rows):
        feet = [k for k, name in enumerate(sightings.names) if _FOOT.search(name)]
        rows = _walker(
            request, _tracks(sightings.frames, points, rows, rate), sightings.frames, points, feet, rate
        )
    paths = np.full((len(sightings.names), count, 2), np.nan)
    paths[:, sightings.frames[rows] - span[0]] = points[rows].swapaxes(0, 1)
    units, metadata = dict.fromkeys(sightings.names, PIXELS), {"format": kind, "first_frame": span[0]}
    return Recording(dict(zip(sightings.names, paths, strict=True)), rate, units=units, metadata=metadata)


def _sizes(points: Floats) -> Floats:
    """Return the longer side of each person's box."""
    return np.asarray((np.fmax.reduce(points, axis=-2) - np.fmin.reduce(points, axis=-2)).max(axis=-1))


def _tracks(frames: Indices, points: Floats, rows: Indices, rate: float) -> list[list[int]]:
    """Link each sighting to the person who was last nearest to it."""
    tracks: list[list[int]] = []
    alive: list[list[int]] = []
    sizes = _sizes(points)
    for own in np.split(rows, np.flatnonzero(np.diff(frames[rows])) + 1):
        alive = [track for track in alive if frames[own[0]] - frames[track[-1]] <= _MAX_LOST_S * rate]
        last = [track[-1] for track in alive]
        apart = np.linalg.norm(points[own][:, None] - points[last], axis=-1)
        distances = np.nansum(apart, axis=-1) / np.isfinite(apart).sum(axis=-1)
        lost_s = (frames[own[0]] - frames[last]) / rate
        is_near = distances <= np.maximum.outer(sizes[own], sizes[last]) * (_MAX_LEAP + _MAX_SPEED * lost_s)
        new = set(range(len(own)))
        for k, j in sorted(np.argwhere(is_near).tolist(), key=lambda pair: distances[pair[0], pair[1]]):
            if k in new and alive[j][-1] == last[j]:
                alive[j].append(int(own[k]))
                new.remove(k)
        begun = [[int(own[k])] for k in sorted(new)]
        tracks, alive = tracks + begun, alive + begun
    return tracks


def _walker(
    request: Request, tracks: list[list[int]], frames: Indices, points: Floats, feet: list[int], rate: float
) -> Indices:
    """Return the sightings of the one whose feet move most against each other, and tell of any others."""
    lag = max(round(_STEP_S * rate), 1)

    def stepping(track: list[int]) -> float:
        own = points[track][:, feet or slice(None)]
        moves = own[lag:] - own[:-lag]
        # The spread of the feet's moves is that of one foot against the other, whatever the camera does.
        return float(np.nansum(_sizes(moves)))

    best = max(tracks, key=stepping)
    if others := sum(len(track) > _FLEETING_S * rate for track in tracks if track is not best):
        x, y = np.nanmean(points[best[0]], axis=0)
        request.warn(
            f"{others + 1} people are seen, and the one who walks most is followed: from frame "
            f"{frames[best[0]]}, at x = {x:.0f} and y = {y:.0f}, to frame {frames[best[-1]]}"
        )
    return np.array(best)
