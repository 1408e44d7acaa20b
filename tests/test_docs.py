"""The manual's examples give what it says, its commands and links exist, and its API page is complete."""

import functools
import inspect
import os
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

import doc_claims
import gaitseg as gs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A block of Python, and the block of text right below it, if there is one.
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
DECIMAL = re.compile(r"-?\d+\.\d+")


def examples(page):
    return EXAMPLE.findall(page.read_text(encoding="utf-8"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the file that the README reads."""
    monkeypatch.chdir(tmp_path)
    gs.simulate.walk().to_frame()["left_gyro"].rename("gyro_y").to_csv("shank.csv")
    yield tmp_path
    plt.close("all")


def assert_same_output(printed, shown):
    """Spaces may differ, and a decimal's last digit by one, as it may be rounded the other way."""
    assert DECIMAL.sub(" # ", printed).split() == DECIMAL.sub(" # ", shown).split(), printed
    for ours, theirs in zip(DECIMAL.findall(printed), DECIMAL.findall(shown), strict=True):
        digits = max(len(number.partition(".")[2]) for number in (ours, theirs))
        assert float(ours) == pytest.approx(float(theirs), abs=1.01 * 10**-digits), printed


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_examples_give_what_the_page_says(page, folder, request, capsys):
    all_code = "".join(code for code, _ in examples(page))
    if "gs.datasets." in all_code:
        request.getfixturevalue("data_dir")
    if re.search(r"trial\*?\.c3d", all_code):
        shutil.copyfile(request.getfixturevalue("data_dir") / "walks" / "schreiber_short.c3d", "trial.c3d")
    variables, known = {"__name__": "__main__"}, {"printed": "", "page": page.read_text(encoding="utf-8")}
    for code, shown in examples(page):
        exec(compile(code, page, "exec"), variables)
        printed = capsys.readouterr().out
        if shown:
            assert_same_output(printed, shown)
        known = variables | known | {"printed": known["printed"] + printed}
    claims = getattr(doc_claims, page.stem.lower().replace("-", "_"), None)
    if claims:
        claims(**{name: known[name] for name in inspect.signature(claims).parameters})
    else:
        assert all(shown for _, shown in examples(page)), "show the output, or check it in doc_claims.py"


def test_the_steps_for_adding_a_format_add_one(tmp_path):
    page = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    steps = re.findall(r'^```(\w+) title="(.*?)"\n(.*?)^```', page, re.DOTALL | re.MULTILINE)
    shutil.copytree(Path(gs.__file__).parent, tmp_path / "python" / "gaitseg")
    for language, name, text in steps:
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(patched(path.read_text("utf-8"), text) if language == "diff" else text, "utf-8")
    command, environment = (
        [sys.executable, "-m", "pytest", "tests"],
        {"PYTHONPATH": "python", "PYTEST_ADDOPTS": ""},
    )
    run = subprocess.run(command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True)
    assert (run.returncode, " 2 passed " in run.stdout) == (0, True), run.stdout


def patched(text, diff):
    for change in diff.split("\n\n"):
        old, new = ("\n".join(re.findall(rf"(?m)^[{sign}](.*)", change)) for sign in "-+")
        assert text.count(old) == 1
        text = text.replace(old, new)
    return text


@functools.cache
def usage(*command):
    arguments = [sys.executable, "-m", "gaitseg", *command, "--help"]
    return subprocess.run(arguments, check=True, capture_output=True, text=True).stdout


def test_the_readme_lists_exactly_the_commands():
    row = re.search(r"^\| \[Command line\].*", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)[0]
    commands = re.findall(r"^    (\w+)  ", usage(), re.MULTILINE)
    assert sorted(re.findall(r"`(?:gaitseg )?(\w+)`", row)) == sorted(commands)


def test_the_commands_in_examples_have_their_options():
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    blocks = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    lines = re.findall(r"^gaitseg (\w+)(.*)", blocks, re.MULTILINE)
    used = {(command, option) for command, rest in lines for option in re.findall(r" (--?[a-z-]+)", rest)}
    assert len(used) > 10
    assert [(c, option) for c, option in used if not re.search(rf"[ \[]{option}[ ,\]]", usage(c))] == []


def test_both_of_the_readmes_ways_give_the_same_table_and_a_figure(folder):
    command = re.search(r"^gaitseg segment .*", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)[0]
    strides = []
    for arguments in (["-c", examples(PAGES[0])[1][0]], ["-m", *shlex.split(command)]):
        for name in ("cycles.png", "strides.csv"):
            (folder / name).unlink(missing_ok=True)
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
