"""Turns the frames in which markers only repeat their last position into gaps."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .. import _core
from .._base.checks import Floats


def without_held(paths: Mapping[str, Floats], rate: float) -> dict[str, Floats]:
    """Return the paths by role with NaN where they are held. Those that never are, are not copied."""
    of_all = [_core.held_rows(paths["pelvis"], rate, True)] if "pelvis" in paths else []
    mended = dict(paths)
    for role, path in paths.items():
        if len(held := np.vstack([_core.held_rows(path, rate, False), *of_all]).astype(int)):
            mended[role] = path.copy()
            for start, end in held:
                mended[role][start:end] = np.nan
    return mended
