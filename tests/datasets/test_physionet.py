"""The published files."""

import doctest
import inspect

import numpy as np
import pytest

import gaitseg as gs


@pytest.fixture(autouse=True)
def _no_downloads(data_dir, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITSEG_CACHE", str(tmp_path))
    # Without a host, a request fails before it is sent.
    monkeypatch.setenv("GAITSEG_MIRROR", "none")


@pytest.mark.parametrize("name", gs.datasets.__all__)
def test_the_docstrings_example_prints_what_it_says(name):
    text = inspect.getdoc(getattr(gs.datasets, name))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert (result.failed, result.attempted > 1) == (0, True)


def test_every_gaitpdb_walk_loads_and_its_sensors_add_up(data_dir):
    names = gs.datasets.records("gaitpdb", local=True)
    assert len(names) == len(list(data_dir.glob("gaitpdb/1.0.0/*_??.txt"))) > 0
    for name in names:
        walk = gs.datasets.load_gaitpdb(name)
        assert (walk.rate, len(walk.channels), set(walk.units.values())) == (100, 18, {"N"})
        for side in ("left", "right"):
            sensors = walk[[f"{side}_{i}" for i in range(1, 9)]]
            np.testing.assert_allclose(sensors.sum(axis=1), walk[f"{side}_total"], atol=0.1)


def test_every_gaitndd_record_loads_and_its_strides_end_at_left_contacts():
    names = gs.datasets.records("gaitndd", local=True)
    assert names.index("als3") < names.index("als11")
    for name in names:
        walk, strides = gs.datasets.load_gaitndd(name), gs.datasets.gaitndd_strides(name)
        assert (walk.channels, walk.rate, len(walk)) == (["left", "right"], 300, 90_000)
        at = np.round(strides["time_s"].to_numpy()[:-1] * walk.rate).astype(int)
        assert np.nanmedian(walk["left"][at + 30] - walk["left"][at - 30]) > 0
        for side in ("left", "right"):
            phases = strides[f"{side}_swing_s"] + strides[f"{side}_stance_s"]
            assert (phases - strides[f"{side}_stride_s"]).abs().median() < 1e-3


def test_every_published_record_has_a_subject():
    walks, subjects = gs.datasets.records("gaitpdb"), gs.datasets.gaitpdb_subjects()
    assert len(walks) == 306
    assert {name[:6] for name in walks} <= set(subjects.index)
    assert sorted(gs.datasets.records("gaitndd")) == sorted(gs.datasets.gaitndd_subjects().index)


def test_gaitpdb_subjects_match_the_publishers_description():
    subjects = gs.datasets.gaitpdb_subjects()
    assert subjects["group"].value_counts().to_dict() == {"parkinson": 93, "control": 73}
    assert round(100 * (subjects.query("group == 'parkinson'")["sex"] == "male").mean()) in (62, 63)
    assert subjects["height_m"].dropna().between(1.4, 2).all()
    assert subjects.index.str.fullmatch(r"(Ga|Ju|Si)(Co|Pt)\d\d").all()


def test_gaitndd_subjects_survive_the_tables_faults():
    subjects = gs.datasets.gaitndd_subjects()
    sizes = {"huntington": 20, "control": 16, "parkinson": 15, "als": 13}
    assert subjects["group"].value_counts().to_dict() == sizes
    assert np.isnan(subjects.loc["hunt20", "speed_m_s"])
    assert subjects.loc[["hunt20", "park1"], "severity"].tolist() == [9, 4]
    assert subjects["severity"].notna().all()
    assert subjects["weight_kg"].dtype == float
