"""One value per feature and walk, from one per cycle."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_channels, as_floats
from .._base.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Tukey's fences, in interquartile ranges beyond the quartiles.
_FENCE = 1.5


def feature_means(table: pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike) -> pd.DataFrame:
    """Return the mean and standard error of each column, with outliers left out.

    An outlier lies more than 1.5 interquartile ranges beyond the nearer quartile of its column. Missing
    values are left out too.

    Parameters
    ----------
    table
        One row per cycle, as from `gyro_events` or `parameters`: a DataFrame, a mapping of columns or an
        array. Columns of text or of True and False are passed over.

    Returns
    -------
    DataFrame
        One row per column: ``mean``, ``standard_error`` (the sample standard deviation over the square root
        of ``n``) and ``n``, the number of values that were kept. The mean of none is NaN, and so is the
        standard error of fewer than two.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> means = gs.feature_means({"swing": [300, 310, 320, 310, 900]})
    >>> means["mean"].tolist(), means["n"].tolist()
    ([310.0], [4])
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame | pd.Series | Mapping):
        table = as_channels("table", table)
    try:
        frame = pd.DataFrame(dict(table) if isinstance(table, Mapping) else table).infer_objects()
    except (TypeError, ValueError) as error:
        raise InputError(f"table must have columns of one length: {error}") from None
    numbers = frame.select_dtypes("number", exclude="timedelta")
    if numbers.columns.empty:
        raise InputError(f"table must have a column of numbers, got the columns {list(frame.columns)}")
    rows = [_describe(as_floats(f"table[{name!r}]", column)) for name, column in numbers.items()]
    return pd.DataFrame(rows, index=numbers.columns, columns=["mean", "standard_error", "n"])


def _describe(column: Floats) -> tuple[float, float, int]:
    values = column[np.isfinite(column)]
    if not len(values):
        return math.nan, math.nan, 0
    unit = _unit(values)
    low, high = np.percentile(values / unit, [25, 75])
    reach = _FENCE * (high - low)
    kept = values[(values / unit >= low - reach) & (values / unit <= high + reach)]
    unit = _unit(kept)
    error = float(np.std(kept / unit, ddof=1)) / math.sqrt(len(kept)) if len(kept) > 1 else math.nan
    return float(np.mean(kept / unit)) * unit, error * unit, len(kept)


def _unit(values: Floats) -> float:
    """Return a power of two in which neither sums nor squares of `values` overflow or vanish."""
    return math.ldexp(0.5, math.frexp(np.abs(values).max())[1])
