"""Cuts recordings of human walking into gait cycles and phases.

Start with `analyze` for a lab's trial, `segment_imu` for a wearable, or `segment` for one signal. Arrays come
first, then the rate in Hz, then keyword options; time runs along axis 0.
"""

import importlib as _importlib
import typing as _typing

from ._base.cycles import Cycles
from ._base.doubts import Doubt
from ._base.errors import FormatError, GaitWarning, InputError
from ._base.plate import Plate
from ._base.recording import Recording
from ._base.threads import get_num_threads, set_num_threads
from ._core import __version__ as __version__
from .analysis._analyze import analyze
from .analysis._bouts import bouts
from .analysis._daily import daily
from .analysis._evaluate import Evaluation, evaluate
from .analysis._features import feature_means
from .analysis._gait import Gait
from .analysis._normalize import normalize
from .analysis._parameters import parameters
from .analysis._ranking import fisher_ratio
from .analysis._summary import summary
from .analysis._turns import turns
from .segmenters._baselines import PeriodicCycles, segment_autocorrelation, segment_spectrum
from .segmenters._footswitch import FootswitchCycles, segment_footswitch, switches_from_pressure
from .segmenters._gyro_events import gyro_events
from .segmenters._hip import HipCycles, segment_hip
from .segmenters._imu import segment_imu
from .segmenters._markers import segment_markers
from .segmenters._peaks import Extrema, PeakCycles, peakdet, segment_peaks
from .segmenters._quasiperiodic import QuasiperiodicCycles, segment_quasiperiodic
from .segmenters._segment import segment
from .segmenters._spatial import SpatialCycles
from .segmenters._stream import Stream
from .segmenters._tracked import Template, TrackedCycles
from .segmenters._trajectory import TrajectorySegments, segment_trajectory

__all__ = [
    "BatchResult",
    "Cycles",
    "Doubt",
    "Evaluation",
    "Extrema",
    "FootswitchCycles",
    "FormatError",
    "Gait",
    "GaitWarning",
    "HipCycles",
    "InputError",
    "PeakCycles",
    "PeriodicCycles",
    "Plate",
    "QuasiperiodicCycles",
    "Recording",
    "SpatialCycles",
    "Stream",
    "Template",
    "TrackedCycles",
    "TrajectorySegments",
    "analyze",
    "batch",
    "bouts",
    "compare",
    "curves",
    "daily",
    "datasets",
    "evaluate",
    "feature_means",
    "fisher_ratio",
    "gait_profile",
    "get_num_threads",
    "gyro_events",
    "normalize",
    "parameters",
    "peakdet",
    "plot",
    "preprocess",
    "read",
    "review",
    "segment",
    "segment_autocorrelation",
    "segment_footswitch",
    "segment_hip",
    "segment_imu",
    "segment_markers",
    "segment_peaks",
    "segment_quasiperiodic",
    "segment_spectrum",
    "segment_trajectory",
    "set_num_threads",
    "simulate",
    "summary",
    "switches_from_pressure",
    "turns",
    "write_events",
]

# The rest is loaded on first use, so that importing the package costs little more than NumPy does.
if _typing.TYPE_CHECKING:
    from . import datasets, plot, preprocess, simulate
    from ._review import review
    from .analysis._batch import BatchResult, batch
    from .analysis._compare import compare
    from .analysis._curves import curves
    from .analysis._profile import gait_profile
    from .io._read import read
    from .io._write_events import write_events
else:

    def __getattr__(name: str) -> object:
        if name in ("datasets", "plot", "preprocess", "simulate"):
            return _importlib.import_module(f".{name}", __name__)
        homes = {
            "BatchResult": ".analysis._batch",
            "batch": ".analysis._batch",
            "compare": ".analysis._compare",
            "curves": ".analysis._curves",
            "gait_profile": ".analysis._profile",
            "read": ".io._read",
            "review": "._review",
            "write_events": ".io._write_events",
        }
        if home := homes.get(name):
            return getattr(_importlib.import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
