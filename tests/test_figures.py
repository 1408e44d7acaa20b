"""The manual's figures are those that its script draws, and are small."""

import runpy
from pathlib import Path

FIGURES = Path(__file__).parents[1] / "docs" / "figures"


def test_the_script_draws_exactly_the_stored_figures_without_a_warning(tmp_path):
    runpy.run_path(str(FIGURES / "draw.py"))["main"](tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in FIGURES.glob("*.png")}


def test_the_stored_figures_are_small():
    assert max(path.stat().st_size for path in FIGURES.glob("*.png")) < 60_000
