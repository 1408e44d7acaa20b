"""Ranks features by how well they separate classes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, Indices, as_floats
from .._base.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def fisher_ratio(
    features: pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike, labels: ArrayLike
) -> pd.Series[float]:
    """Rank features by Fisher's discriminant ratio, as Chakraborty and Nandy define it.

    The ratio is ``sum(p_k * (mean_k - mean)**2) / sum(var_k)`` over the classes ``k``, with ``p_k``
    a class's share of the rows and ``var_k`` its population variance. It has no unit.

    Parameters
    ----------
    features
        One row per subject or cycle and one column per feature: a DataFrame, a mapping of columns,
        or an (n,) or (n, k) array. NaN and infinity are left out, feature by feature.
    labels
        The class of each row, in two or more classes. Rows with a missing label are left out. If
        both arguments are pandas objects, they are matched by their index.

    Returns
    -------
    pandas.Series
        The ratio of each feature, highest first. It is infinite for a feature that varies only
        between classes, and NaN, listed last, for one that is constant or known in only one class.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> features = {"cadence": [100, 110, 104, 106], "stride_cv": [1, 3, 5, 7]}
    >>> gs.fisher_ratio(features, ["control", "control", "patient", "patient"]).to_dict()
    {'stride_cv': 2.0, 'cadence': 0.0}
    """
    import pandas as pd

    names, table = as_table(features)
    classes, _ = as_classes("labels", labels, features, table.shape)
    ratios = [ratio_of(column, classes) for column in table.T]
    ranking = pd.Series(ratios, index=names, dtype=float, name="fisher_ratio")
    return ranking.sort_values(ascending=False, kind="stable")


def ratio_of(values: Floats, classes: Indices) -> float:
    """Return the ratio of one feature."""
    known = np.isfinite(values) & (classes >= 0)
    values = values[known]
    _, first, member, counts = np.unique(
        classes[known], return_index=True, return_inverse=True, return_counts=True
    )
    if len(counts) < 2 or (values == values[0]).all():
        return math.nan
    # Scaling keeps the squares finite, and measuring from a member keeps a constant class's variance zero.
    values = np.ldexp(values, -np.frexp(np.abs(values).max())[1])
    offsets = values - values[first][member]
    shifts = np.bincount(member, offsets) / counts
    within = float((np.bincount(member, (offsets - shifts[member]) ** 2) / counts).sum())
    means = values[first] - values[0] + shifts
    between = float(np.average((means - np.average(means, weights=counts)) ** 2, weights=counts))
    return between / within if within else math.inf


def as_table(features: Any) -> tuple[Any, Floats]:
    """Return the names of the features, and their values as (n, k)."""
    import pandas as pd

    if isinstance(features, pd.Series):
        features = features.to_frame()
    if isinstance(features, Mapping | pd.DataFrame):
        columns = [as_floats(f"features[{name!r}]", column) for name, column in features.items()]
        shapes = sorted({column.shape for column in columns})
        if len(shapes) != 1 or len(shapes[0]) != 1:
            raise InputError(f"features must have one or more columns of one shape (n,), got {shapes}")
        return pd.Index(features.keys()), np.column_stack(columns)
    table = as_floats("features", features)
    if table.ndim not in (1, 2) or not table.size:
        raise InputError(f"features must have shape (n,) or (n, k) and not be empty, got {table.shape}")
    table = table.reshape(len(table), -1)
    return range(table.shape[1]), table


def as_classes(name: str, labels: Any, features: object, shape: tuple[int, ...]) -> tuple[Indices, list[Any]]:
    """Return the number of each row's class, or -1 where its label is missing, and each class's label."""
    import pandas as pd

    if (
        isinstance(labels, pd.Series)
        and isinstance(features, pd.DataFrame | pd.Series)
        and not labels.index.equals(features.index)
    ):
        if not (labels.index.is_unique and features.index.isin(labels.index).all()):
            raise InputError(
                f"the index of {name} must hold each row of features once; "
                f"to match them by position, pass {name}.to_numpy()"
            )
        labels = labels.reindex(features.index)
    try:
        given: Any = np.ma.asarray(labels, dtype=object)
        if given.shape == shape[:1]:
            classes, names = pd.factorize(np.where(np.ma.getmaskarray(given), np.nan, given.data))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be names or numbers, one per row: {error}") from None
    if given.shape != shape[:1]:
        hint = "; features looks transposed, so pass features.T" if given.shape == shape[1:] else ""
        raise InputError(
            f"{name} must have shape ({shape[0]},), one per row of features, got {given.shape}{hint}"
        )
    if len(classes) and len(names) < 2:
        raise InputError(f"{name} must hold two or more classes, got {list(names)}")
    return np.asarray(classes, dtype=np.int64), list(names)
