import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
OFFLINE = """
import pooch

def refuse(*arguments, **options):
    raise AssertionError("a notebook tried to download a file")

pooch.HTTPDownloader.__call__ = refuse
"""
# What each notebook's text claims, checked in its kernel after the last cell.
CLAIMS = {
    "quickstart": "assert figures.loc['stride_s_cv_pct'].diff().iloc[-1] < 0",
    "methods": """
gains = peak_variances["plain"] / peak_variances["repaired"]
assert gains["waist"] > gains["force"] > 5
baselines = complete.loc[["autocorrelation", "spectrum"]]
assert complete.loc["search", "complete, %"] > baselines["complete, %"].max() + 5
assert complete["warned"].tolist() == [1, 1, 0, 0]
assert np.ptp(complete["standard error"]) < 0.1
assert classes["alpha, %"].max() == 0 and classes["beta, %"].max() < 3
assert within.loc[6].min() > 90 and within.loc[3].max() < 98
assert hips["RCH.08"].abnormal.all() and not hips["treadmill_events"].abnormal.any()
assert [len(table) for table in stages.values()] == [5, 5, 4]
assert error_pct.max() < 3
""",
    "trials": """
assert len(gaits) == 6
assert trials["left_stride_length_m_mean"].is_monotonic_increasing
assert (trials["right_stance_pct_mean"] > trials["left_stance_pct_mean"]).all()
""",
    "visit": """
assert profile["gait_profile_score_deg"].min() > 10
assert table.loc["stance_pct", "right"] > table.loc["stance_pct", "left"] + 5
""",
    "parkinsons": """
assert not cohort.failures
assert table.loc["phase_coordination_pct", "hedges_g"] > 1
assert ((table["hedges_g_high"] - table["hedges_g_low"]) > 2).all()
""",
    "cohort": """
assert not cohort.failures
assert np.median(huntington) > 1.5 * np.median(control)
assert higher > 0.85
""",
    "live": """
assert np.isnan(phase[:300]).all() and np.isfinite(phase[3000:]).mean() > 0.95
assert all(np.mean(np.abs(ms) < 50) > 0.9 for ms in delays_ms.values()) and len(delays_ms) == 2
""",
    "week": """
assert bouts.resample("D", on="start_time").size().tolist() == plan.groupby("day").size().tolist()
assert days["walking_min"].idxmax().day_name() == "Saturday"
assert days["steps"].idxmin().day_name() == "Sunday"
assert np.allclose(days["worn_h"], [24, 22, 17, 24, 24, 24, 24], atol=0.05)
assert error_pct.abs().max() < 5
assert by_length.is_monotonic_increasing
""",
}


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def figures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def test_every_notebook_has_its_claims_checked():
    assert {path.stem for path in NOTEBOOKS} == set(CLAIMS)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_is_stored_small_with_figures_and_without_local_paths(path):
    notebook = nbformat.read(path, as_version=4)
    assert figures(notebook)
    assert path.stat().st_size < 250_000
    for output in outputs(notebook):
        assert output.output_type != "error"
        text = output.get("text") or output["data"]["text/plain"]
        assert not re.search(r"(^|[\s'\"])(/\w+/|[A-Z]:\\)", text)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_runs_offline_without_gait_warnings_and_shows_what_it_claims(path, data_dir, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    stored = figures(notebook)
    code = nbformat.v4.new_code_cell
    notebook.cells = [code(OFFLINE), *notebook.cells, code(CLAIMS[path.stem])]
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}})
    client.execute(env=environment | {"GAITSEG_DATA": str(data_dir)})
    assert figures(notebook) == stored
    assert not [output.text for output in outputs(notebook) if "GaitWarning" in output.get("text", "")]
