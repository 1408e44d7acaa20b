"""Imports point one way only: between modules, between packages, and down the layers."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import gaitseg

ROOT = Path(gaitseg.__file__).parent
FILES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}
# What each part of the package may use, beside `_base` and the core.
MAY_USE = {
    "_base": set(),
    "_channels": set(),
    "preprocess": set(),
    "simulate": set(),
    "segmenters": {"_channels"},
    "io": {"_channels"},
    "datasets": {"io"},
    "analysis": {"_channels", "segmenters", "io"},
    "_review": {"_channels", "analysis", "io"},
    "plot": {"segmenters", "analysis"},
}


def imported(module):
    """Yield the modules that one imports anywhere: also inside a function, or for type checking only."""
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for name in (f"{source}.{alias.name}" for alias in node.names):
                yield name if name in FILES or name == "gaitseg._core" else source


IMPORTS = {module: set(imported(module)) for module in FILES}


def circle(imports, depth):
    """Return a circle among the names cut to `depth` parts, or None."""
    graph = defaultdict(set)
    for module, targets in imports.items():
        own, *others = (".".join(name.split(".")[:depth]) for name in (module, *targets))
        graph[own] |= set(others) - {own}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize("depth", range(2, max(name.count(".") for name in FILES) + 2))
def test_no_import_runs_in_a_circle(depth):
    assert circle(IMPORTS, depth) is None


def test_a_circle_of_packages_is_found_where_their_modules_have_none():
    imports = IMPORTS | {"gaitseg._base.extra": {"gaitseg.analysis._bouts"}}
    assert circle(imports, None) is None
    assert {"gaitseg._base", "gaitseg.analysis"} <= set(circle(imports, 2))


def used_by(part):
    return {name for module in FILES if module.split(".")[1:2] == [part] for name in IMPORTS[module]}


@pytest.mark.parametrize("part", MAY_USE)
def test_each_part_uses_only_those_below_it(part):
    used = {name.partition(".")[2].partition(".")[0] for name in used_by(part) if name.startswith("gaitseg")}
    assert "_base" in used
    assert used - {part, "_base", "_core"} <= MAY_USE[part]


@pytest.mark.parametrize("part", ["_base", "segmenters"])
def test_nothing_below_the_plots_draws(part):
    assert not {name for name in used_by(part) if name.startswith("matplotlib")}


RUST = Path(__file__).parents[1] / "src"
RUST_LAYERS = [
    "signal",
    "files",
    "rhythm",
    "imu",
    "walking",
    "strides",
    "methods",
    "tracker",
    "sensors",
    "calls",
    "live",
    "python",
]


@pytest.mark.parametrize("layer", RUST_LAYERS)
def test_a_folder_of_the_core_uses_only_those_below_it(layer):
    paths = list((RUST / layer).rglob("*.rs"))
    assert paths
    for path in paths:
        code = re.sub("//.*", "", path.read_text().partition("#[cfg(test)]")[0])
        used = {
            word for item in re.findall(r"crate::(\w+|\{[^;]*\})", code) for word in re.findall(r"\w+", item)
        }
        assert used & set(RUST_LAYERS) <= set(RUST_LAYERS[: RUST_LAYERS.index(layer) + 1]), path
        assert layer == "python" or "pyo3" not in code, path
        if layer in ("sensors", "methods") and path.parent.name != layer:
            own, *inner = path.relative_to(RUST / layer).parts
            assert set(re.findall(rf"{layer}::(\w+|\{{)", code)) <= {own}, path
            assert "super::" * (len(inner) + (path.name != "mod.rs")) not in code, path
