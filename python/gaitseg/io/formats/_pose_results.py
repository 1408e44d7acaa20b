"""The JSON list of keypoints that AlphaPose writes, which is the format of COCO's results."""

import json
import re
from typing import Any

from ..._base.recording import Recording
from .._request import Request
from ..pose._people import as_sightings, walkers_recording

_RESULTS = re.compile(rb'(\xef\xbb\xbf)?\s*\[\s*\{.*"(keypoints|image_id)"', re.DOTALL)
_ONE_FRAME = re.compile(rb'\s*\{.*"people"\s*:', re.DOTALL)
# An image's last number, as in 12.jpg or walk2_0012.png.
_NUMBER = re.compile(r"(?:.*\D)?(\d{1,18})(?:\.[A-Za-z]\w*)?", re.DOTALL)


def matches(request: Request) -> bool:
    """Tell whether the file is a list of objects with keypoints, or one frame of OpenPose's."""
    return bool(_RESULTS.match(request.start) or _ONE_FRAME.match(request.start))


def read(request: Request) -> Recording:
    """Read the body's points. An image in which nobody was found is a gap."""
    if _ONE_FRAME.match(request.start):
        raise request.error("is one frame of OpenPose's; read the folder that holds them all")
    try:
        results = json.loads(request.load())
        images, keypoints = ([result[key] for result in results] for key in ("image_id", "keypoints"))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"{type(error).__name__}: {error}"
        raise request.error(f"is no list of results with an image_id and keypoints each ({cause})") from None
    frames = [_frame(request, image) for image in images]
    sightings = as_sightings(request, frames, keypoints)
    return walkers_recording(request, sightings, (min(frames), max(frames)), "coco")


def _frame(request: Request, image: Any) -> int:
    if not (match := _NUMBER.fullmatch(str(image))):
        raise request.error(f"the image {str(image)[:80]!r} has no frame's number in its name")
    return int(match[1])
