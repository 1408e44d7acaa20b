"""The manual's examples run, its links lead somewhere, and its API page is complete."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import gaitseg as gs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the file that the README reads."""
    monkeypatch.chdir(tmp_path)
    gs.simulate.walk().to_frame()["left_gyro"].rename("gyro_y").to_csv("shank.csv")
    yield tmp_path
    plt.close("all")


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_examples_run(page, folder, request):
    code = "\n".join(examples(page))
    if "gs.datasets." in code:
        request.getfixturevalue("data_dir")
    if "trial.c3d" in code:
        shutil.copyfile(request.getfixturevalue("data_dir") / "walks" / "schreiber_short.c3d", "trial.c3d")
    exec(compile(code, page, "exec"), {"__name__": "example"})


def test_both_of_the_readmes_ways_give_the_same_table_and_a_figure(folder):
    command = re.search(r"^gaitseg segment .*", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)[0]
    strides = []
    for arguments in (["-c", examples(PAGES[0])[1]], ["-m", *shlex.split(command)]):
        (folder / "cycles.png").unlink(missing_ok=True)
        subprocess.run([sys.executable, *arguments], check=True)
        assert (folder / "cycles.png").read_bytes().startswith(b"\x89PNG")
        strides.append(pd.read_csv("strides.csv")["stride_s"])
    assert len(strides[0]) == 26
    pd.testing.assert_series_equal(*strides, atol=1e-6)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_api_page_lists_exactly_the_public_names():
    public = {}
    for name in gs.__all__:
        item = getattr(gs, name)
        inner = item.__all__ if isinstance(item, ModuleType) else None
        public |= {f"{name}.{each}": getattr(item, each) for each in inner} if inner else {name: item}
    lines = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").splitlines()
    assert {name for line in lines if line.startswith("|") for name in re.findall("`(.*?)`", line)} == set(
        public
    )
    assert [name for name, item in public.items() if not item.__doc__] == []
