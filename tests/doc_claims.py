"""What each page of the manual says of its examples, beyond the output that it shows.

A function is named after its page. Its arguments are the example's variables, each as the first block that
sets it leaves it; `printed` is all that the examples printed, and `page` the page's text.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import gaitseg as gs
from walks import agreement, times


def is_picture(name):
    return Path(name).read_bytes().startswith({".png": b"\x89PNG", ".pdf": b"%PDF"}[Path(name).suffix])


def phase_spread(cycles, walk):
    """How much the borders' place in the true stride varies, from 0 for not at all to 1."""
    strikes = times(walk, "left", "heel_strike")
    inside = cycles.start_s[(cycles.start_s > strikes[0]) & (cycles.start_s < strikes[-1])]
    return 1 - abs(np.exp(2j * np.pi * np.interp(inside, strikes, np.arange(len(strikes)))).mean())


def readme(gait, walk, cycles):
    assert set(gs.parameters(gait).reset_index()["side"]) == {"left", "right"}
    assert walk.rate == pytest.approx(100)
    assert agreement(cycles, gs.simulate.walk()).f1 == 1
    np.testing.assert_allclose(pd.read_csv("strides.csv")["stride_s"], cycles.duration_s)
    assert is_picture("trial.pdf")
    assert is_picture("cycles.png")


def segmenting(walk, cycles, toe_offs, steady, markers, first, second):
    assert set(cycles.events_s["toe_off"]) < set(toe_offs)
    assert len(steady) > 0.9 * len(cycles)
    stumble = walk["left_gyro"].copy()
    stumble[cycles.start[5] + 15 : cycles.start[5] + 35] -= 400
    scored = gs.segment(stumble, walk.rate, sensor="gyro")
    assert scored.start_s[scored.score <= 0.9] == pytest.approx([cycles.start_s[5]], abs=0.1)
    assert agreement(markers, walk).f1 > 0.97

    def after_strike_s(found, recording):
        strikes = times(recording, "left", "heel_strike")
        return np.median(found.start_s - strikes[np.searchsorted(strikes, found.start_s) - 1])

    other = gs.simulate.walk(seed=1)
    assert after_strike_s(second, other) == pytest.approx(after_strike_s(first, walk), abs=0.02)


def trials(gait):
    table = pd.read_csv("strides.csv")
    assert len(table) == len(gait.left) + len(gait.right) > 0
    assert {"side", "source"} <= set(gait.events)
    assert is_picture("trial.pdf")
    written = gs.read("trial_with_events.c3d").events
    assert list(written["side"] + written["event"]) == list(gait.events["side"] + gait.events["event"])
    np.testing.assert_allclose(written["time_s"], gait.events["time_s"], atol=1e-3)


def review(gait):
    assert Path("trial.html").read_text("utf-8").startswith("<!doctype html>")
    assert len(gs.read("trial_corrected.c3d").events) == len(gait.events)


def study(strides, figures, means):
    assert set(strides["trial"]) == {"trial"}
    assert figures["left_n_cycles"] == 1
    assert 30 < means["soleus", "", "right"].idxmax() < 55
    assert is_picture("report.pdf")


def wearables(walk, foot, back):
    assert foot.side == "left"
    for cycles in (foot, back):
        assert gs.evaluate(cycles, gs.Cycles.from_events(times(walk, "left", "heel_strike"), 100)).f1 > 0.97
        assert np.nansum(cycles.turn_deg) == pytest.approx(180, abs=5)
        assert np.nanmedian(cycles.stride_length_m) == pytest.approx(1.3 * 1.1, rel=0.03)


def parameters(left, table, figures):
    assert len(table) == len(left) > 50
    assert table["stance_pct"].mean() == pytest.approx(60, abs=1)
    assert figures["cadence"] == pytest.approx(120 / 1.1, rel=0.01)
    assert figures["stride_s_cv_pct"] == pytest.approx(2, abs=0.3)
    assert figures["stance_s_asymmetry_pct"] == pytest.approx(100 * (66 - 60) / 63, abs=0.5)


def plots(top, bottom):
    assert (top.get_xlim(), top.get_ylabel()) == ((10, 16), "Right force (N)")
    assert (bottom.get_xlim(), bottom.get_ylabel()) == ((0, 100), "Force (N)")
    assert {"left", "right"} <= {text.get_text().split()[0] for text in bottom.get_legend().get_texts()}
    assert is_picture("force.pdf")


def cohorts(paths, cohort, on_cluster, table, groups, ranking):
    assert (list(cohort.results), cohort.failures) == (paths, {})
    assert list(table.index) == list(groups.index)
    assert list(on_cluster.results) == paths
    assert all(on_cluster.results[path].equals(cohort.results[path]) for path in paths)
    # The groups differ in their variability alone.
    assert all(name.endswith("_cv_pct") for name in ranking.index[:3])
    assert len(plt.gca().patches) == 8


def daily_life(strides, table, in_berlin):
    assert table["n_strides"].sum() == len(strides)
    assert list(table["start_time"].dt.strftime("%F %R")) == [f"2024-05-06 08:0{m}" for m in (0, 4, 8)]
    assert in_berlin["start_time"].iloc[0].strftime("%R%z") == "09:30+0200"
    assert is_picture("activity.png")


def datasets(walk, force, subject, on_disk, published):
    assert (walk.rate, walk.units["left_total"]) == (100, "N")
    assert 500 < force.max() < 1500
    assert subject.name == "GaPt03"
    assert set(on_disk) <= set(gs.datasets.records("gaitndd"))
    assert ("control1" in on_disk, len(gs.datasets.records("gaitndd"))) == (True, 64)
    assert published["time_s"].diff().median() == pytest.approx(1.07, abs=0.05)


def formats(printed, page):
    assert printed
    assert [line for line in printed.splitlines() if f"  # {line}\n" not in page] == []


def preprocessing(gyro, even, walking, mean_cycle, trunk, walk):
    assert len(even) == pytest.approx(len(gyro), abs=2)
    assert np.isfinite(even).all()
    assert (walking.start_s, len(walking.signal) / 200) == pytest.approx((5, 30), abs=1)
    assert mean_cycle.shape == (101,)
    assert np.ptp(mean_cycle) == pytest.approx(np.ptp(walk["left_gyro"]), rel=0.15)
    np.testing.assert_allclose(trunk, np.linalg.norm(walk["trunk_accel"], axis=1))


def simulation(jog, sprint):
    for run, contact_s in ((jog, 0.35 * 0.72), (sprint, 0.12)):
        strikes, lifts = (times(run, "left", event) for event in ("heel_strike", "toe_off"))
        lifts = lifts[lifts > strikes[0]]
        assert np.mean(lifts - strikes[: len(lifts)]) == pytest.approx(contact_s, abs=0.005)


def foot_switches(walk, cycles, typical, phases, switches):
    assert list(cycles.classes) == list(walk.metadata["left_classes"][: len(cycles)])
    assert "".join(phases["phase"]) == "HFPS" * len(typical)
    insole = gs.segment_footswitch(switches, walk.rate)
    pairs = zip(cycles.classes, insole.classes, strict=True)
    assert [pair for pair in pairs if pair[0] != pair[1]] == [("FPS", "HFPS")] * 5


def hip_phases(cycles, compared, table):
    assert len(table) == len(compared) == len(cycles)
    assert compared.deviation_deg.mean() < cycles.deviation_deg.mean()


def peaks(hip, cycles, best, tried, maxima, minima):
    assert np.ptp(cycles.duration_s) < 0.2
    assert tried.loc[tried["variance"].idxmin(), "channel"] == best.channel
    assert min(len(maxima), len(minima)) >= len(cycles) - 1
    assert hip[maxima].min() - hip[minima].max() > 10


def trajectories(xyz, rebuilt, slower, lifts, limping, new_walks):
    assert rebuilt.shape == xyz.shape
    assert np.sqrt(np.mean((rebuilt - xyz) ** 2)) < 10
    assert len(slower) == pytest.approx(1.25 * len(xyz), abs=2)
    assert len(lifts) > 8
    assert len(limping) == pytest.approx(len(xyz) + 0.4 * 100 * lifts["duration_s"].sum(), abs=2)
    assert len({new.tobytes() for new in new_walks}) == 20


def varying_period(walk, cycles, locked):
    assert cycles.duration_s[-5:].mean() > 1.3 * cycles.duration_s[:5].mean()
    assert phase_spread(locked, walk) < 0.01
