"""The examples in the docstrings run, and print what they say."""

import doctest
import inspect
from types import ModuleType

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gaitseg as gs
from c3d_files import c3d

# These download data, which the manual's examples cover.
DOWNLOADS = "gs.datasets."


def public(module=gs, prefix=""):
    """Each public function and method, by name."""
    for name in module.__all__:
        item = getattr(module, name)
        if isinstance(item, ModuleType):
            yield from public(item, f"{name}.")
        elif inspect.isclass(item):
            own = (key for key in vars(item) if not key.startswith("_"))
            yield from ((f"{name}.{key}", getattr(item, key)) for key in own)
        else:
            yield prefix + name, item


DOCSTRINGS = {name: inspect.getdoc(item) or "" for name, item in public() if callable(item)}
RUNNABLE = [n for n, text in DOCSTRINGS.items() if ">>>" in text and DOWNLOADS not in text]


@pytest.mark.parametrize("name", RUNNABLE)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trial.c3d").write_bytes(c3d(np.ones((200, 1, 3)), ["LHEE"]))
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {"gs": gs}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0
    plt.close("all")


@pytest.mark.parametrize(
    "method", ["peaks", "quasiperiodic", "autocorrelation", "spectrum", "footswitch", "hip", "trajectory"]
)
def test_each_published_method_has_an_example_and_a_reference(method):
    assert f"segment_{method}" in RUNNABLE
    assert "References\n----------" in DOCSTRINGS[f"segment_{method}"]


def test_every_public_function_and_method_has_an_example():
    assert [name for name, text in DOCSTRINGS.items() if ">>>" not in text] == []
