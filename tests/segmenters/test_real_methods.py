"""The published methods for one channel on real recordings, against their publishers' events."""

import functools

import numpy as np
import pytest

import gaitseg as gs
from accuracy import measure, read_group
from odd_inputs import despite_doubts

# The varying-period search takes long on five minutes of force, so it gets every third record.
THINNED = {"quasiperiodic", "locked"}
# The least F1 at any phase. The baselines cannot follow five minutes of force, and are held to warning of it.
LEAST_F1 = {
    "force-control": {"peaks": 0.97, "quasiperiodic": 0.6, "locked": 0.98},
    "force-patient": {"peaks": 0.86, "quasiperiodic": 0.55, "locked": 0.96},
    "shank-healthy": {"peaks": 0.75, "quasiperiodic": 0.97, "locked": 0.97, "autocorrelation": 0.85},
    "shank-impaired": {"peaks": 0.85, "quasiperiodic": 0.92, "locked": 0.95, "autocorrelation": 0.8},
    "shank-from-markers": {"peaks": 0.98, "quasiperiodic": 0.93, "locked": 0.98, "spectrum": 0.8},
    "foot-gyro": {"peaks": 0.95, "quasiperiodic": 0.9, "locked": 0.98},
    "hip": {"peaks": 0.97, "quasiperiodic": 0.93, "locked": 0.98, "autocorrelation": 0.97, "spectrum": 0.84},
}


@functools.cache
def result(folder, method):
    step = 3 if method in THINNED and folder.name.startswith("force") else 1
    return measure(method, read_group(folder)[::step])


@pytest.mark.parametrize(("group", "method"), [(g, m) for g, methods in LEAST_F1.items() for m in methods])
def test_accuracy(corpus_dir, group, method):
    assert result(corpus_dir / group, method).f1 >= LEAST_F1[group][method]


def warned(corpus_dir, methods, kind):
    return [w for m in methods for group in LEAST_F1 for w in getattr(result(corpus_dir / group, m), kind)]


# The search is seldom mostly wrong, so its few such results are counted with those of the peaks.
@pytest.mark.parametrize("methods", [("peaks", "quasiperiodic"), ("autocorrelation",), ("spectrum",)])
def test_mostly_wrong_results_warn(corpus_dir, methods):
    wrong = warned(corpus_dir, methods, "wrong_warned")
    assert len(wrong) >= 10
    assert np.mean(wrong) >= 0.9


@pytest.mark.parametrize("method", ["peaks", "quasiperiodic", "locked", "autocorrelation", "spectrum"])
def test_good_results_do_not_warn(corpus_dir, method):
    good = warned(corpus_dir, [method], "good_warned")
    assert len(good) >= 40
    assert np.mean(good) <= 0.1


@despite_doubts
def test_the_search_gives_the_cadence_of_every_control(corpus):
    for name, walk in corpus("force-control").items():
        found = gs.segment_quasiperiodic(walk["signal"][::3], walk["rate"] / 3)
        assert found.duration_s.mean() == pytest.approx(np.median(np.diff(walk["contacts"])), rel=0.05), name
