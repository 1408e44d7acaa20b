"""`compare`, against SciPy and a worked example."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gaitseg as gs

TABLE = pd.DataFrame(
    {"speed": [1, 2, 3, 3, 5, 7, np.nan], "flat": 0.1, "group": list("aaabbbb")}, index=list("tuvwxyz")
)


def test_worked_example():
    """The means differ by 3, the pooled variance is 2.5, and Hedges' correction for six people is 0.7979."""
    g = 0.7979 * 3 / np.sqrt(2.5)
    reach = 1.96 * np.sqrt(6 / 9 + g**2 / 12)
    expected = {"a_n": 3, "a_mean": 2, "a_sd": 1, "b_n": 3, "b_mean": 5, "b_sd": 2}
    expected |= {"fisher_ratio": gs.fisher_ratio(TABLE[["speed"]], TABLE.group)["speed"]}
    expected |= {"hedges_g": g, "hedges_g_low": g - reach, "hedges_g_high": g + reach, "auc": 8.5 / 9}
    table = gs.compare(TABLE, "group")
    assert list(table.columns) == list(expected)
    assert dict(table.loc["speed"]) == pytest.approx(expected, abs=1e-3)
    assert (np.isnan(table.hedges_g["flat"]), table.auc["flat"]) == (True, 0.5)


def test_the_auc_is_mann_and_whitneys_and_the_interval_covers_the_truth():
    values = np.random.default_rng(0).normal(size=(50, 400)) + np.repeat([0, 0.8], [20, 30])[:, None]
    table = gs.compare(values, [0] * 20 + [1] * 30)
    np.testing.assert_allclose(table.auc, stats.mannwhitneyu(values[20:], values[:20]).statistic / 600)
    assert ((table.hedges_g_low < 0.8) & (table.hedges_g_high > 0.8)).mean() == pytest.approx(0.95, abs=0.03)


def test_groups_are_matched_by_index_and_ordered_whatever_the_rows_order():
    expected = gs.compare(TABLE, "group")
    for groups in (TABLE.group[::-1], dict(TABLE.group)):
        pd.testing.assert_frame_equal(gs.compare(TABLE[::-1], groups), expected)
    reversed_order = gs.compare(TABLE, TABLE.group.astype(pd.CategoricalDtype(["b", "c", "a"])))
    assert reversed_order.hedges_g["speed"] == -expected.hedges_g["speed"]


def test_more_groups_are_described_and_rows_with_none_are_left_out():
    table = gs.compare(TABLE, ["a", "a", "b", "b", "c", None, "c"])
    assert table.loc["speed", ["a_n", "b_n", "c_n", "c_mean"]].tolist() == [2, 2, 1, 5]
    assert "hedges_g" not in table


@pytest.mark.parametrize(
    ("groups", "message"),
    [("grp", "no 'grp'"), (["a"] * 7, "two or more"), (["a", "b"], "one per row"), ({"t": "a"}, "each row")],
)
def test_wrong_groups_are_refused(groups, message):
    with pytest.raises(gs.InputError, match=message):
        gs.compare(TABLE, groups)
