"""Within `gaitseg.io`, imports point down only."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import gaitseg.io

ROOT = Path(gaitseg.io.__file__).parent


def imported(path):
    """Yield the full name of all that a file imports from the package, also for type checking only."""
    package = ".".join(["gaitseg", "io", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from [module] if node.module else (f"{module}.{alias.name}" for alias in node.names)


def test_there_is_no_circle_of_imports():
    names = {path: ".".join(path.relative_to(ROOT).with_suffix("").parts) for path in ROOT.rglob("*.py")}
    graph = {f"gaitseg.io.{n}".removesuffix(".__init__"): set(imported(path)) for path, n in names.items()}
    order = list(TopologicalSorter(graph).static_order())
    assert (
        order.index("gaitseg.io._table") < order.index("gaitseg.io.formats") < order.index("gaitseg.io._read")
    )
