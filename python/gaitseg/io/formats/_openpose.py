"""A folder of OpenPose's frames, as Pose2Sim and others write them too."""

import json
import re
from pathlib import Path
from typing import Any

from ..._base.recording import Recording
from .._request import Request
from ..pose._people import as_sightings, walkers_recording

# The video's name and the frame's number, as in walk_000000000012_keypoints.json.
_FRAME = re.compile(r"(?P<video>.*?)(?P<number>\d{1,18})(_keypoints)?\.json", re.IGNORECASE)
# No frame of a crowd with faces and hands is larger.
_MAX_FRAME_BYTES = 1 << 24


def matches(request: Request) -> bool:
    """Tell whether the path is a folder with numbered JSON files."""
    return request.path.is_dir() and bool(_frames(request.path))


def read(request: Request) -> Recording:
    """Read the body's points. A frame whose file is missing is a gap."""
    files = _frames(request.path)
    if len(videos := sorted({video for video, _, _ in files})) > 1:
        raise request.error(
            f"holds the frames of several videos, {videos[0]}* and {videos[1]}*; give each a folder"
        )
    seen = [(number, keypoints) for _, number, path in files for keypoints in _people(request, path)]
    sightings = as_sightings(request, [number for number, _ in seen], [keypoints for _, keypoints in seen])
    first, last = files[0][1], files[-1][1]
    if missing := last - first + 1 - len({number for _, number, _ in files}):
        request.warn(
            f"the files of {missing} frame(s) between {first} and {last} are missing, and those are NaN"
        )
    return walkers_recording(request, sightings, (first, last), "openpose")


def _frames(folder: Path) -> list[tuple[str, int, Path]]:
    # macOS leaves a hidden twin beside each file on other systems' drives.
    found = (
        (_FRAME.fullmatch(path.name), path) for path in folder.iterdir() if not path.name.startswith(".")
    )
    return sorted(
        (match["video"], int(match["number"]), path) for match, path in found if match and path.is_file()
    )


def _people(request: Request, path: Path) -> list[Any]:
    """Return each person's keypoints in one frame. Before version 1.2 their key did not end in _2d."""
    try:
        with path.open("rb") as file:
            people = json.loads(file.read(_MAX_FRAME_BYTES))["people"]
        found = [person.get("pose_keypoints_2d", person.get("pose_keypoints")) for person in people]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise request.error(
            f"{path.name} is no frame of OpenPose's ({type(error).__name__}: {error})"
        ) from None
    return [keypoints for keypoints in found if keypoints]
