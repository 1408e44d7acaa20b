"""The page of `plot.gait`."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gaitseg as gs
from trials import NAMES, plate, steady, trial


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_page_shows_each_event_by_its_source_and_each_footprint():
    gait = gs.analyze(trial(plates=[plate(("left", 2))]))
    left, _, _, floor, speed, *others = gs.plot.gait(gait).axes
    drawn = {line.get_label(): line.get_xdata() for line in left.lines}
    strikes = gait.events.query("side == 'left' and event == 'heel_strike'")
    for source in ("plate", "markers"):
        np.testing.assert_array_equal(drawn[f"strike, {source}"], strikes.time_s[strikes.source == source])
    assert (len(floor.collections[0].get_paths()), len(floor.patches)) == (len(strikes), 1)
    assert [label.get_text() for label in speed.get_xticklabels()] == ["L\n1.20", "R\n1.20"]
    assert len(others) == 6


def test_joint_angles_are_drawn_where_the_file_has_them():
    names = {"LHEE": "left_heel", "RHEE": "right_heel"}
    channels = {name: steady()[role] for name, role in names.items()}
    channels["LHipAngles"] = np.outer(steady()["left_hip"], [1, 0, 0])
    gait = gs.analyze(gs.Recording(channels, 100, units={"LHipAngles": "deg"}))
    hip = gs.plot.gait(gait).axes[-1]
    assert hip.get_ylabel() == "Hip flexion (°)"
    np.testing.assert_allclose(
        hip.lines[0].get_ydata(), gs.normalize(steady()["left_hip"], gait.left).mean(axis=0)
    )


def test_no_stance_or_swing_is_drawn_across_a_gap():
    def lose(path):
        path[280:400] = np.nan
        return path

    bars = gs.plot.gait(gs.analyze(trial(change=lose))).axes[2].collections
    lengths_s = [np.ptp(path.vertices[:, 0]) for bar in bars for path in bar.get_paths()]
    assert len(lengths_s) > 16
    assert max(lengths_s) < 0.75


def test_a_footprint_with_no_toe_is_a_dot():
    paths = {name: steady()[role].copy() for name, role in NAMES.items()}
    paths["LTOE"][400:] = np.nan
    with pytest.warns(gs.GaitWarning, match="heel alone"):
        gait = gs.analyze(gs.Recording(paths, 100))
    dots, soles, _ = gs.plot.gait(gait).axes[3].collections
    strikes_s = gait.left.all_events_s["heel_strike"]
    assert (len(soles.get_paths()), len(dots.get_offsets())) == ((strikes_s < 4).sum(), (strikes_s > 4).sum())


def test_a_trial_with_no_walking_still_gives_a_page():
    with pytest.warns(gs.GaitWarning, match="flat"):
        figure = gs.plot.gait(gs.analyze(trial(change=lambda path: path[[0] * 200])))
    figure.savefig(io.BytesIO(), dpi=30)
    assert figure.axes[3].texts[0].get_text() == "no heel strikes"


def from_sensors(sensor, channel):
    return [gs.segment(steady()[f"{side}_{channel}"], 100, sensor=sensor) for side in ("left", "right")]


def test_two_sensors_give_a_page_of_their_times():
    left, right = from_sensors("force", "force")
    bars, times, stride, _, _ = gs.plot.gait(gs.Gait.from_feet(left, right)).axes
    np.testing.assert_array_equal(times.lines[1].get_ydata(), right.duration_s)
    stances_s = [np.ptp(path.vertices[:, 0]) for path in bars.collections[0].get_paths()]
    np.testing.assert_allclose(stances_s, gs.parameters(left).stance_s)
    assert [label.get_text() for label in stride.get_xticklabels()] == ["L\n1.10", "R\n1.10"]


def test_insoles_are_drawn_with_their_events():
    gait = gs.analyze(gs.Recording({name: steady()[name] for name in ("left_force", "right_force")}, 100))
    load, strikes, _ = gs.plot.gait(gait).axes[1].lines
    np.testing.assert_array_equal(load.get_ydata(), steady()["right_force"])
    np.testing.assert_array_equal(strikes.get_xdata(), gait.right.all_events_s["heel_strike"])


def test_a_source_of_any_name_is_drawn_as_text():
    figure = gs.plot.gait(gs.analyze(trial(), events=steady().events.assign(source=r"$\nope$")))
    figure.savefig(io.BytesIO(), dpi=30)
    assert "nope" in figure.axes[0].get_legend().get_texts()[-1].get_text()


@pytest.mark.parametrize(("left", "right", "notes"), [(0, 0, ["no cycles"]), (0, 3, []), (3, 0, [])])
def test_feet_with_no_strides_still_give_a_page(left, right, notes):
    feet = from_sensors("gyro", "gyro")
    figure = gs.plot.gait(gs.Gait.from_feet(feet[0][:left], feet[1][:right]))
    figure.savefig(io.BytesIO(), dpi=30)
    assert [text.get_text() for text in figure.axes[1].texts] == notes


def test_anything_but_a_gait_is_refused_before_a_figure_is_made():
    with pytest.raises(gs.InputError, match="result of analyze"):
        gs.plot.gait(steady())
    assert not plt.get_fignums()
