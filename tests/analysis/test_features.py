import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs


def test_by_hand():
    table = {"a": [1, 2, 3, 4, 5, 100], "b": [7, np.nan, np.inf, None, None, None], "ok": [True] * 6}
    means = gs.feature_means(pd.DataFrame(table).assign(side="left"))
    assert list(means.index) == ["a", "b"]
    np.testing.assert_allclose(means, [[3, np.sqrt(2.5 / 5), 5], [7, np.nan, 1]])
    assert gs.feature_means(table).equals(means)
    assert gs.feature_means(table["a"]).iloc[0].tolist() == means.loc["a"].tolist()


def test_a_table_with_no_rows_gives_nan():
    means = gs.feature_means(gs.gyro_events([0, 1], gs.Cycles.from_events([], 100)))
    assert (len(means), means["mean"].count(), means["n"].sum()) == (8, 0, 0)


@pytest.mark.parametrize(
    "table", [[], "text", {"a": [1], "b": [1, 2]}, {"a": ["x"]}, {"a": [1j]}, np.ones((2, 50))]
)
def test_a_wrong_table_is_refused(table):
    with pytest.raises(gs.InputError, match="table"):
        gs.feature_means(table)


@given(st.lists(st.floats(), min_size=1, max_size=20))
def test_any_values_give_a_mean_among_them(values):
    finite = [value for value in values if np.isfinite(value)]
    mean, error, n = gs.feature_means({"a": values}).loc["a"].tolist()
    assert (n > 0) == bool(finite) == np.isfinite(mean)
    assert (n > 1) == (error >= 0)
    if finite:
        assert min(finite) <= mean <= max(finite) or mean == pytest.approx(sorted(finite)[len(finite) // 2])
