import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from gaitseg._base.checks import as_channels, as_rate, as_signal


@pytest.mark.parametrize(
    "value",
    [
        [1, None, 3],
        pd.Series([1, None, 3], dtype="Int64"),
        pd.DataFrame({"a": [1, pd.NA, 3]}),
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        np.array([1, np.nan, 3], dtype=">f2"),
        np.frombuffer(b"\0" + np.array([1, np.nan, 3]).tobytes(), offset=1),
    ],
)
def test_whatever_is_absent_becomes_nan(value):
    signal = as_signal("signal", value)
    np.testing.assert_array_equal(signal, [1, np.nan, 3])
    assert signal.dtype == np.float64
    assert signal.flags.aligned


def test_contiguous_float64_is_not_copied():
    table = np.zeros((50, 3))
    assert np.shares_memory(as_channels("signal", table), table)


@pytest.mark.parametrize(
    "value",
    ["abc", None, 3.0, ["1", "2"], [1j], [[1], [1, 2]], {"a": 1}, np.zeros(3, "M8[s]"), [1, "a", None]],
)
def test_what_is_no_signal_is_refused_by_name(value):
    with pytest.raises(gs.InputError, match=r"^knee "):
        as_signal("knee", value)


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf, True, "100", None, [100], 10**400])
def test_a_rate_must_be_a_positive_number(rate):
    with pytest.raises(gs.InputError, match="rate"):
        as_rate(rate)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(gs.GaitWarning) as caught:
        gs.segment(np.zeros(500), 100)
    assert caught[0].filename == __file__
