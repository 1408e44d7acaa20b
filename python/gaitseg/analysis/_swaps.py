"""Gives each leg its own markers back, wherever the two have changed labels."""

from __future__ import annotations

from itertools import permutations, product

import numpy as np

from .. import _core
from .._base.checks import MAX_GAP_S, Floats
from .._base.doubts import doubt
from .._channels.markers import SIDES

# A heel that still moves this many times its top speed at a swap was filtered across it.
_BLURRED = 1.5


def unswapped(paths: dict[str, Floats], rate: float) -> dict[str, Floats]:
    """Return the paths by role with any swaps undone, and say so."""
    swapped = _core.swapped_rows([paths[f"{side}_heel"] for side in SIDES], rate)
    if not swapped.any():
        return paths
    doubt("legs_swapped", count=swapped.sum(), total=len(swapped), first_s=swapped.argmax() / rate)
    mended, lost = {}, np.full_like(paths["left_heel"], np.nan)
    for (side, other), part in product(permutations(SIDES), ("heel", "toe")):
        if (role := f"{side}_{part}") in paths:
            mended[role] = np.where(swapped[:, None], paths.get(f"{other}_{part}", lost), paths[role])
    # Frames that mix both legs become a gap that is short enough to be bridged.
    steps = np.fmax(*(np.linalg.norm(np.diff(mended[f"{side}_heel"], axis=0), axis=1) for side in SIDES))
    top, reach = np.nanquantile(steps, 0.95), int(MAX_GAP_S * rate / 2)
    for row in np.flatnonzero(np.diff(swapped)) + 1:
        around = slice(max(row - reach, 0), row + reach)
        if (steps[around] > _BLURRED * top).any():
            for path in mended.values():
                path[around] = np.nan
    return paths | mended
