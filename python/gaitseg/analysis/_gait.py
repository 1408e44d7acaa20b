"""`Gait`: what `analyze` found in one trial."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats
from .._base.frozen import Frozen
from .._base.public import public
from ..segmenters._spatial import SpatialCycles

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scene(Frozen):
    """What a figure needs of the recording."""

    # The name of the file, if there was one.
    title: str
    # Each role's path, and each plate's corners, in metres if `in_metres`.
    paths: Mapping[str, Floats]
    corners: Floats
    in_metres: bool
    up: Floats
    # The sagittal angles in degrees, under names such as "left_knee".
    angles: Mapping[str, Floats]


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gait(Frozen):
    """Both feet's strides and events in one trial, for `parameters`, `summary` and `plot.gait`.

    It comes from `analyze`; the constructor is not part of the interface.

    Attributes
    ----------
    left, right
        Each foot's strides, with their lengths.
    markers
        The channel that was used for each role. That of ``"pelvis"`` is a tuple if it is a mean of several.
    """

    left: SpatialCycles
    right: SpatialCycles
    markers: Mapping[str, str | tuple[str, ...]]
    _events: Mapping[str, NDArray[np.generic]]
    # By side, more columns with a value per stride.
    _strides: Mapping[str, Mapping[str, Floats]]
    _scene: Scene

    @property
    def events(self) -> pd.DataFrame:
        """Every event in order of time: ``time_s``, ``side``, ``event`` and ``source``.

        The source is ``"plate"``, ``"markers"`` or ``"stored"``.
        """
        import pandas as pd

        return pd.DataFrame(dict(self._events)).astype({"side": str, "event": str, "source": str})

    # The scene is stored as a dict, so that a pickle names no private module.
    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_scene": self._scene.__getstate__()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state | {"_scene": Scene(**state["_scene"])})

    def __repr__(self) -> str:
        sources = self._events["source"]
        return (
            f"<Gait: {len(self.left)} left and {len(self.right)} right stride(s); {len(sources)} event(s), "
            f"{np.sum(sources == 'plate')} from plates>"
        )
