"""`plot.report`: what its panels, table and bars hold."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gaitseg as gs
from trials import modelled, plate, steady, trial


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn(trials, **options):
    figure = gs.plot.report(trials, **options)
    figure.savefig(io.BytesIO(), dpi=30)
    return {ax.get_title("left").partition(",")[0]: ax for ax in figure.axes}


def rows_of(ax):
    cells = ax.tables[0].get_celld()
    rows, columns = (size + 1 for size in max(cells))
    texts = [[cells[row, column].get_text().get_text() for column in range(columns)] for row in range(rows)]
    return {name: rest for name, *rest in texts}


def test_the_page_holds_every_stride_the_band_the_table_and_the_profile():
    visit = [
        gs.analyze(modelled({"LKneeAngles": [shift, 0, 0]}, plates=[plate(("left", 2))])) for shift in (8, 10)
    ]
    control = gs.analyze(modelled())
    panels = drawn(visit, reference=control)
    knee, moment = panels["Knee flexion"], panels["Ankle moment"]
    typical = gs.normalize(steady()["left_hip"], visit[0].left).mean(axis=0)
    band, left_strides, _ = knee.collections
    np.testing.assert_allclose(knee.lines[0].get_ydata(), typical + 9)
    assert knee.lines[1].get_xdata()[0] == pytest.approx(gs.summary(visit)["left_stance_pct_mean"])
    assert len(left_strides.get_paths()) == 2 * len(visit[0].left)
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(typical.max(), abs=1.5)
    assert ("Nm/kg" in moment.get_ylabel(), moment.get_title("right")) == (True, "L 2, R 0")
    assert moment.lines[0].get_ydata().max() == pytest.approx(steady()["left_force"].max() / 500, rel=0.05)
    assert "Hip power" not in panels
    assert rows_of(panels["Time and distance"])["Speed (m/s)"] == ["1.20 ± 0.00"] * 3
    bars = [bar.get_width() for bar in panels["Movement analysis profile"].containers[0]]
    np.testing.assert_allclose(bars, gs.gait_profile(visit, control).loc["left"])


def test_trials_with_no_angles_give_the_table_alone():
    gait = gs.analyze(trial())
    panels = drawn({"$\\a$": gs.Gait.from_feet(gait.left, gait.right[:0])}, reference=gait)
    assert list(panels) == ["Time and distance"]
    assert rows_of(panels["Time and distance"])["Cadence (steps/min)"] == ["109", "-", "109"]


@pytest.mark.filterwarnings("ignore:.*no whole stride")
def test_opensims_pelvis_is_drawn_as_plug_in_gaits_is(data_dir):
    """As a foot lands, its side of the pelvis is in front, and soon after it is the higher one."""
    events = gs.analyze(gs.read(data_dir / "opensim/grf_walk.mot", rate=2000)).events
    recording = gs.read(data_dir / "opensim/subject_walk_armless_coordinates.mot")
    panels = drawn(gs.analyze(recording, events=events.query("time_s < 2.37")))
    rotation, obliquity, knee = (
        panels[name].lines[0].get_ydata() for name in ("Pelvic rotation", "Pelvic obliquity", "Knee flexion")
    )
    assert rotation[0] > rotation[50]
    assert obliquity[15] > obliquity[65]
    assert 65 < knee.argmax() < 80


def test_wrong_trials_are_refused_before_a_figure_is_made():
    with pytest.raises(gs.InputError, match="reference must be a Gait"):
        gs.plot.report(gs.analyze(trial()), reference="controls")
    assert not plt.get_fignums()
