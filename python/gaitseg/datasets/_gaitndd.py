"""PhysioNet's Gait in Neurodegenerative Disease (doi:10.13026/C27G6C)."""

from __future__ import annotations

import string
from typing import TYPE_CHECKING

from .._base.errors import FormatError
from .._base.recording import Recording
from ..io._read import read
from ._physionet import Dataset
from ._tables import as_numbers, read_numbers, read_rows

if TYPE_CHECKING:
    import pandas as pd

GAITNDD = Dataset("gaitndd", r"(control|park|hunt|als)[1-9]\d?", "control1", (".hea", ".let", ".rit"))

_GROUPS = {"control": "control", "park": "parkinson", "hunt": "huntington", "als": "als"}
_STRIDE_COLUMNS = [
    *("time_s", "left_stride_s", "right_stride_s"),
    *("left_swing_s", "right_swing_s", "left_swing_pct", "right_swing_pct"),
    *("left_stance_s", "right_stance_s", "left_stance_pct", "right_stance_pct"),
    *("double_support_s", "double_support_pct"),
]
_SUBJECT_COLUMNS = ["group", "sex", "age", "height_m", "weight_kg", "speed_m_s", "severity"]


def load_gaitndd(name: str) -> Recording:
    """Load one walk of Gait in Neurodegenerative Disease: five minutes of in-shoe force at 300 Hz.

    Parameters
    ----------
    name
        Group and subject, as in ``"control1"``, ``"park5"``, ``"hunt20"`` or ``"als13"``;
        ``records("gaitndd")`` lists all 64.

    Returns
    -------
    Recording
        ``left`` and ``right``: the sensors' uncalibrated output, which rises with force and has no unit.
        Samples that the publisher marks invalid are NaN. ``metadata`` has ``dataset``, ``record``,
        ``subject`` (a row of `gaitndd_subjects`) and ``group``.

    Raises
    ------
    OSError
        If the files have to be downloaded and cannot be. The message says which files to put where.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.datasets.load_gaitndd("control1")
    >>> walk.channels, walk.duration_s
    (['left', 'right'], 300.0)
    """
    header = GAITNDD.record_folder(name) / f"{name}.hea"
    record = read(header)
    if record.channels != ["left-foot", "right-foot"]:
        raise FormatError(f"{header}: expected the signals left-foot and right-foot, found {record.channels}")
    metadata = {"dataset": GAITNDD.name, "record": name, "subject": name, "group": _group(name)}
    channels = {"left": record["left-foot"], "right": record["right-foot"]}
    return Recording(channels, record.rate, metadata=metadata)


def gaitndd_strides(name: str) -> pd.DataFrame:
    """Return the strides that the publisher's own detector found in a record, unedited.

    Returns
    -------
    DataFrame
        One row per stride. ``time_s`` is the left contact that *ends* it, on the clock of `load_gaitndd`.
        Then come ``left_`` and ``right_`` ``stride_s``, ``swing_s``, ``swing_pct``, ``stance_s`` and
        ``stance_pct``, and ``double_support_s`` and ``double_support_pct``. The first 20 s are not covered.
        Turns and missed contacts leave "strides" of up to a minute, so filter before averaging.

    Examples
    --------
    >>> import gaitseg as gs
    >>> strides = gs.datasets.gaitndd_strides("control1")
    >>> print(strides["left_stride_s"].median().round(2))
    1.07
    """
    import pandas as pd

    path = GAITNDD.record_folder(name, (".ts",)) / f"{name}.ts"
    return pd.DataFrame(read_numbers(path, len(_STRIDE_COLUMNS)), columns=_STRIDE_COLUMNS)


def gaitndd_subjects() -> pd.DataFrame:
    """Return the 64 subjects of Gait in Neurodegenerative Disease.

    Returns
    -------
    DataFrame
        Indexed by ``subject``, which is the record's name. The columns are ``group`` (``"control"``,
        ``"parkinson"``, ``"huntington"`` or ``"als"``), ``sex``, ``age`` (years), ``height_m``,
        ``weight_kg``, ``speed_m_s`` and ``severity``. NaN is not recorded. Severity has a scale per group:
        the Hoehn and Yahr stage in Parkinson's, total functional capacity (lower is worse) in Huntington's,
        months since diagnosis in ALS, and 0 in controls.

    Examples
    --------
    >>> import gaitseg as gs
    >>> print(gs.datasets.gaitndd_subjects().loc["park1", "group"])
    parkinson
    """
    import pandas as pd

    path = GAITNDD.file("subject-description.txt")
    rows = {}
    # The group column calls the ALS group "subjects", so the group is taken from the name.
    for line, cells in _whole_rows(read_rows(path, None)[1:]):
        numbers = as_numbers(path, line, cells[2:5] + cells[6:], 5)
        rows[cells[0]] = [_group(cells[0]), {"m": "male", "f": "female"}.get(cells[5]), *numbers]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="subject"), _SUBJECT_COLUMNS)


def _whole_rows(lines: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Join the rows of the subject table that a stray line feed has cut in two, such as hunt20's."""
    rows: list[tuple[int, list[str]]] = []
    for line, cells in lines:
        if rows and len(rows[-1][1]) + len(cells) <= 1 + len(_SUBJECT_COLUMNS):
            rows[-1][1].extend(cells)
        else:
            rows.append((line, cells))
    return rows


def _group(name: str) -> str | None:
    return _GROUPS.get(name.rstrip(string.digits))
