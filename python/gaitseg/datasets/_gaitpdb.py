"""PhysioNet's Gait in Parkinson's Disease (doi:10.13026/C24H3N)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.recording import Recording
from ..io._request import Request
from ..io.formats._gaitpdb import read as read_gaitpdb
from ..io.text._decode import load_text
from ._physionet import Dataset
from ._tables import as_numbers, read_rows

if TYPE_CHECKING:
    import pandas as pd

GAITPDB = Dataset("gaitpdb", r"(Ga|Ju|Si)(Co|Pt)\d\d_\d\d", "GaPt03_01", (".txt",))

_GROUPS = {"Co": "control", "Pt": "parkinson"}
_SUBJECT_NUMBERS = [
    *("group", "number", "sex", "age", "height_m", "weight_kg", "hoehn_yahr", "updrs", "updrs_motor"),
    "timed_up_and_go_s",
    *(f"speed_{walk:02}_m_s" for walk in (1, 2, 3, 4, 5, 6, 7, 10)),
]
_TALLEST_M = 3


def load_gaitpdb(name: str) -> Recording:
    """Load one walk of Gait in Parkinson's Disease: the force under each foot, at 100 Hz.

    Parameters
    ----------
    name
        Study, group, subject and walk, as in ``"GaPt03_01"``; ``records("gaitpdb")`` lists all 306.

    Returns
    -------
    Recording
        ``left_1`` to ``left_8``, ``right_1`` to ``right_8``, ``left_total`` and ``right_total``, in newtons.
        Sensor 1 is under the heel and 6 to 8 are under the forefoot. The force in swing is not always zero.
        ``metadata`` has ``dataset``, ``record``, ``subject`` (a row of `gaitpdb_subjects`), ``group``,
        ``study`` and ``walk``.

    Raises
    ------
    OSError
        If the file has to be downloaded and cannot be. The message says which file to put where.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.datasets.load_gaitpdb("GaPt03_01")
    >>> walk.rate, walk.units["left_total"], walk.metadata["subject"]
    (100.0, 'N', 'GaPt03')
    """
    walk = read_gaitpdb(load_text(Request(GAITPDB.record_folder(name) / f"{name}.txt")))
    metadata = {
        "dataset": GAITPDB.name,
        "record": name,
        "subject": name[:6],
        "group": _GROUPS[name[2:4]],
        "study": name[:2],
        "walk": int(name[-2:]),
    }
    walk.metadata.update(metadata)
    return walk


def gaitpdb_subjects() -> pd.DataFrame:
    """Return the 166 subjects of Gait in Parkinson's Disease.

    Returns
    -------
    DataFrame
        Indexed by ``subject``, the first six letters of a record's name. The columns are ``study``, ``group``
        (``"control"`` or ``"parkinson"``), ``sex``, ``age`` (years), ``height_m``, ``weight_kg``,
        ``hoehn_yahr``, ``updrs``, ``updrs_motor``, ``timed_up_and_go_s``, and each walk's speed, as in
        ``speed_01_m_s``. NaN is not recorded. Study Ju's heights, published in centimetres, are in metres
        like the rest, and the subject published as ``Juc010`` is ``JuCo10``.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.datasets.gaitpdb_subjects()["group"].value_counts().to_dict()
    {'parkinson': 93, 'control': 73}
    """
    import pandas as pd

    path = GAITPDB.file("demographics.txt")
    rows = read_rows(path, "\t")[1:]
    width = len(_SUBJECT_NUMBERS)
    numbers = [as_numbers(path, line, cells[2 : 2 + width], width) for line, cells in rows]
    subjects = [cells[0].replace("Juc010", "JuCo10") for _, cells in rows]
    table = pd.DataFrame(numbers, index=pd.Index(subjects, name="subject"), columns=_SUBJECT_NUMBERS)
    table.insert(0, "study", [cells[1] for _, cells in rows])
    table["group"] = table["group"].map({1: "parkinson", 2: "control"})
    table["sex"] = table["sex"].map({1: "male", 2: "female"})
    table.loc[table["height_m"] > _TALLEST_M, "height_m"] /= 100
    return table.drop(columns="number")
