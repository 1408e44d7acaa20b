import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gaitseg as gs

LABELS = list("aabbb")


def test_worked_example_highest_first():
    # Means 1 and 6 about 4, variances 1 and 8/3: (0.4 * 9 + 0.6 * 4) / (11 / 3).
    ranking = gs.fisher_ratio(pd.DataFrame({"poor": [0, 2, 0, 1, 2], "good": [0, 2, 4, 6, 8]}), LABELS)
    assert list(ranking.index) == ["good", "poor"]
    assert ranking.tolist() == pytest.approx([18 / 11, 0])


def test_equals_the_formula_with_missing_values_left_out():
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 4, 200)
    table = pd.DataFrame(rng.normal(size=(200, 5)) + labels[:, None] * rng.random(5)).mask(
        rng.random((200, 5)) < 0.2
    )
    groups = table.groupby(labels)
    between = (groups.count() / table.count() * (groups.mean() - table.mean()) ** 2).sum()
    expected = between / groups.var(ddof=0).sum()
    np.testing.assert_allclose(gs.fisher_ratio(table, labels).sort_index(), expected)


def test_degenerate_features():
    features = {
        "flat": [0.1] * 5,
        "missing": [np.nan] * 5,
        "one class": [1, 2, np.nan, np.inf, np.nan],
        "perfect": [0.7, 0.7, 0.1, 0.1, 0.1],
    }
    ranking = gs.fisher_ratio(features, LABELS)
    assert list(ranking.index) == ["perfect", "flat", "missing", "one class"]
    np.testing.assert_array_equal(ranking, [np.inf, np.nan, np.nan, np.nan])


@pytest.mark.parametrize(
    "change",
    [
        list,
        pd.Series,
        lambda x: x * 1e307,
        lambda x: x * 1e-300,
        lambda x: x + 1e12,
        lambda x: x.repeat(2)[::2],
    ],
)
def test_units_offsets_and_containers_do_not_matter(change):
    assert gs.fisher_ratio(change(np.arange(0, 10, 2)), LABELS).item() == pytest.approx(18 / 11)


@pytest.mark.parametrize(
    "labels",
    [
        [*LABELS, None],
        [0, 0, 1, 1, 1, np.nan],
        pd.Categorical([*LABELS, None], categories=list("abc")),
        np.ma.masked_equal([0, 0, 1, 1, 1, 9], 9),
    ],
)
def test_rows_with_no_label_are_left_out(labels):
    assert gs.fisher_ratio([0, 2, 4, 6, 8, 99], labels).item() == pytest.approx(18 / 11)


def test_pandas_labels_are_matched_by_index():
    features = pd.DataFrame({"x": [0, 2, 4, 6, 8]}, index=list("vwxyz"))
    labels = pd.Series(list("bababc"), index=list("zvywxq"))
    assert gs.fisher_ratio(features, labels)["x"] == pytest.approx(18 / 11)
    with pytest.raises(gs.InputError, match="to_numpy"):
        gs.fisher_ratio(features, pd.Series(LABELS))


def test_the_parameters_of_no_cycles_have_no_ratio():
    ranking = gs.fisher_ratio(gs.parameters(gs.Cycles.from_events([], 100)), [])
    assert len(ranking) == 5
    assert ranking.isna().all()


@pytest.mark.parametrize(
    ("features", "labels", "message"),
    [
        ([], [], "empty"),
        ({}, [], "one or more columns"),
        (np.ones((2, 5)), LABELS, "transposed"),
        (np.ones(5), "group", "one per row"),
        (np.ones(5), ["a"] * 5, "two or more classes"),
        (np.ones(2), [{}, {}], "names or numbers"),
        (pd.DataFrame({"group": LABELS}), LABELS, "'group'"),
    ],
)
def test_wrong_calls(features, labels, message):
    with pytest.raises(gs.InputError, match=message):
        gs.fisher_ratio(features, labels)


@given(arrays(float, (7, 3)), st.lists(st.sampled_from([0, 1, 2, None]), min_size=5, max_size=5))
def test_any_table_gives_a_descending_ranking(features, labels):
    ratios = gs.fisher_ratio(features, [0, 1, *labels]).dropna()
    assert (ratios >= 0).all()
    assert ratios.is_monotonic_decreasing
