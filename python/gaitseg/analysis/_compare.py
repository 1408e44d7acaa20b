"""`compare`: a paper's table of groups."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats
from .._base.errors import InputError
from ._ranking import as_classes, as_table, ratio_of
from ._variability import pooled_sd

if TYPE_CHECKING:
    import pandas as pd

# A normal distribution holds 95% within this many standard deviations.
_Z_95 = 1.959964


def compare(
    table: pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike, groups: ArrayLike | Mapping[Any, Any] | str
) -> pd.DataFrame:
    """Describe each feature in each group, with the size of the difference between two.

    Use one row per person, since one person's strides are not independent. No test of significance is made.

    Parameters
    ----------
    table
        One row per person and one column per feature, as for `fisher_ratio`. A DataFrame's columns of text
        are passed over. NaN and infinity are left out, feature by feature.
    groups
        The group of each row, or the name of the column that holds it. A Series or a dict is matched to a
        DataFrame by its index. Rows with no group are left out. The groups come in sorted order, or in that
        of a pandas Categorical.

    Returns
    -------
    pandas.DataFrame
        One row per feature, in the table's order.

        - ``<group>_n``, ``<group>_mean``, ``<group>_sd``: the count, mean and sample standard deviation.
        - ``fisher_ratio``: as `fisher_ratio` gives it.

        Two groups also give these, for the second against the first.

        - ``hedges_g``: the difference of the means over the pooled standard deviation, corrected for small
          samples. ``hedges_g_low`` and ``hedges_g_high`` are its 95% interval, by the normal approximation
          of Hedges and Olkin 1985, which is too narrow for groups of fewer than about ten.
        - ``auc``: the chance that a member of the second group has the higher value. Ties count half.

    Examples
    --------
    >>> import gaitseg as gs
    >>> table = {"speed_m_s": [1.3, 1.2, 1.4, 0.9, 1.0, 1.25]}
    >>> found = gs.compare(table, 3 * ["control"] + 3 * ["patient"]).loc["speed_m_s"]
    >>> print(found[["control_mean", "patient_mean", "hedges_g", "auc"]].round(2).tolist())
    [1.3, 1.05, -1.37, 0.11]
    """
    import pandas as pd

    features, labels = _separated(table, groups)
    names, values = as_table(features)
    classes, found = as_classes("groups", labels, features, values.shape)
    order = _in_order(found, labels)
    rows = []
    for column in values.T:
        samples = [column[np.isfinite(column) & (classes == found.index(name))] for name in order]
        row: dict[str, float] = {}
        for name, sample in zip(order, samples, strict=True):
            mean = float(sample.mean()) if len(sample) else math.nan
            row |= {f"{name}_n": len(sample), f"{name}_mean": mean, f"{name}_sd": pooled_sd([sample])}
        row["fisher_ratio"] = ratio_of(column, classes)
        rows.append(row | (_hedges(*samples) | {"auc": _auc(*samples)} if len(samples) == 2 else {}))
    return pd.DataFrame(rows, index=names).rename_axis("feature")


def _separated(table: Any, groups: Any) -> tuple[Any, Any]:
    """Return the table's numbers, and the groups as something with a label per row."""
    import pandas as pd

    if isinstance(groups, str):
        if not isinstance(table, pd.DataFrame | Mapping) or groups not in table:
            raise InputError(f"groups must be a label per row or a column's name, and there is no {groups!r}")
        table, groups = pd.DataFrame(table).drop(columns=groups), table[groups]
    elif isinstance(groups, Mapping):
        if not isinstance(table, pd.DataFrame | pd.Series):
            raise InputError("a dict of groups is matched by the index, so table must be a DataFrame")
        groups = pd.Series(groups)
    if isinstance(table, pd.DataFrame):
        table = table.infer_objects().select_dtypes(["number", "bool"])
    return table, groups


def _in_order(found: list[Any], labels: Any) -> list[Any]:
    categories = getattr(getattr(labels, "dtype", None), "categories", None)
    if categories is not None:
        return [name for name in categories if name in found]
    return sorted(found, key=lambda name: (isinstance(name, str), name))


def _hedges(first: Floats, second: Floats) -> dict[str, float]:
    sd, count = pooled_sd([first, second]), len(first) + len(second)
    g = reach = math.nan
    # Rounding gives a constant feature a spread that is next to nothing.
    if min(len(first), len(second)) > 1 and (np.ptp(first) or np.ptp(second)):
        half = (count - 2) / 2
        correction = math.exp(math.lgamma(half) - math.lgamma(half - 0.5)) / math.sqrt(half)
        g = correction * float(second.mean() - first.mean()) / sd
        reach = _Z_95 * math.sqrt(count / (len(first) * len(second)) + g**2 / (2 * count))
    return {"hedges_g": g, "hedges_g_low": g - reach, "hedges_g_high": g + reach}


def _auc(first: Floats, second: Floats) -> float:
    if not (len(first) and len(second)):
        return math.nan
    below, up_to = (np.searchsorted(np.sort(first), second, side) for side in ("left", "right"))
    return float((below + up_to).mean() / 2 / len(first))
