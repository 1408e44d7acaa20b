"""Figures of cycles and of each method's findings.

Every function draws on ``ax``, or on a new figure if that is None, and returns the Matplotlib axes, except
that `gait` and `report` make a whole page and return the figure.
None calls ``show`` or changes Matplotlib's settings. An empty result gives labelled axes with a note.
"""

from ._activity import activity
from ._cycles import cycles, ensemble
from ._footswitch import footswitch
from ._gait import gait
from ._hip import hip_phases
from ._report import report
from ._searches import periodogram, threshold_sweep
from ._statistics import ranking, stride_times
from ._trajectory import trajectory

__all__ = [
    "activity",
    "cycles",
    "ensemble",
    "footswitch",
    "gait",
    "hip_phases",
    "periodogram",
    "ranking",
    "report",
    "stride_times",
    "threshold_sweep",
    "trajectory",
]
