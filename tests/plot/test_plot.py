import warnings
from dataclasses import replace
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure

import gaitseg as gs

WALK = gs.simulate.walk(20, atypical_pct=30)
HIP, HEEL = WALK["left_hip"], WALK["left_heel"]
RAMP = np.arange(600.0)
CYCLES = gs.Cycles.from_events([1, 2, 3.5, np.nan, 4, 5], 100, toe_off_s=[1.6, 2.9, 4.6])
# These make a whole page, and have tests of their own.
ON_AXES = [name for name in gs.plot.__all__ if name not in ("gait", "report")]


@cache
def arguments(change=lambda signal: signal):
    """What each plot is called with, from the simulated walk after a change to every signal."""
    hip, other, heel, switches = (
        change(WALK[f]) for f in ("left_hip", "right_hip", "left_heel", "left_switches")
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.GaitWarning)
        peaks = gs.segment_peaks(hip, 100)
        return {
            "activity": (peaks,),
            "cycles": (hip, peaks),
            "ensemble": (hip, peaks),
            "footswitch": (gs.segment_footswitch(switches, 100),),
            "hip_phases": (hip, gs.segment_hip(hip, other, 100)),
            "periodogram": (gs.segment_spectrum(hip, 100),),
            "ranking": (pd.Series(1.0, index=peaks.start),),
            "stride_times": (peaks,),
            "threshold_sweep": (peaks,),
            "trajectory": (heel, gs.segment_trajectory(heel, 100)),
        }


def with_gap(signal):
    signal = signal.copy()
    signal[800:1000] = np.nan
    return signal


@pytest.fixture
def ax():
    return Figure(figsize=(4, 2), dpi=50).subplots()


def labelled(ax, label):
    (artist,) = [artist for artist in ax.get_children() if str(artist.get_label()).startswith(label)]
    return artist


def spans(ax, label):
    return [
        (path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in labelled(ax, label).get_paths()
    ]


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("name", ON_AXES)
def test_makes_a_labelled_figure_and_neither_shows_it_nor_changes_settings(name, monkeypatch):
    monkeypatch.setattr(plt, "show", pytest.fail)
    plt.close(plt.figure())
    before = dict(plt.rcParams)
    ax = getattr(gs.plot, name)(*arguments()[name])
    ax.figure.canvas.draw()
    plt.close(ax.figure)
    assert ax.has_data()
    assert ax.get_xlabel()
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize("name", ON_AXES)
@pytest.mark.parametrize("change", [np.zeros_like, lambda x: x * np.nan, lambda x: x[:3]])
def test_an_empty_result_gives_a_note_on_the_given_axes(name, change, ax):
    assert getattr(gs.plot, name)(*arguments(change)[name], ax=ax) is ax
    ax.figure.draw_without_rendering()
    assert texts(ax)[0].startswith("no ")
    assert not plt.get_fignums()


@pytest.mark.parametrize("name", ON_AXES)
@pytest.mark.parametrize("change", [with_gap, lambda x: x.astype(int).repeat(2, axis=0)[::2]])
def test_gaps_integers_and_strides_are_drawn(name, change, ax):
    assert getattr(gs.plot, name)(*arguments(change)[name], ax=ax).has_data()
    assert not any(text.startswith("no ") for text in texts(ax))


@pytest.mark.parametrize("name", ON_AXES)
def test_wrong_arguments_are_refused_before_a_figure_opens(name):
    function, (*signal, result) = getattr(gs.plot, name), arguments()[name]
    with pytest.raises(gs.InputError, match="must be"):
        function(*signal, HIP)
    with pytest.raises(gs.InputError, match="ax must"):
        function(*signal, result, ax=[1, 2])
    for wrong in ([], HEEL.T) if signal else ():
        with pytest.raises(gs.InputError):
            function(wrong, result)
    assert not plt.get_fignums()


@pytest.mark.parametrize("span_s", [(3, 2), (7, 9), 5, (0, np.inf)])
def test_a_wrong_span_is_refused(span_s):
    with pytest.raises(gs.InputError, match="span_s"):
        gs.plot.cycles(RAMP, CYCLES, span_s=span_s)


def test_cycles_puts_events_on_the_signal_and_shades_the_rest(ax):
    gs.plot.cycles(RAMP, replace(CYCLES, interpolated=np.array([False, True, False])), ax=ax)
    np.testing.assert_allclose(labelled(ax, "heel strike").get_xdata(), [1, 2, 3.5, 4, 5])
    np.testing.assert_allclose(labelled(ax, "toe-off").get_data(), [[1.6, 2.9, 4.6], [160, 290, 460]])
    assert spans(ax, "no cycle") == [(0, 1), (3.5, 4), (5, 6)]
    assert spans(ax, "filled in") == [(2, 3.5)]


def test_cycles_marks_the_channel_that_varies_most(ax):
    gs.plot.cycles(np.column_stack([RAMP + 1e4, -2 * RAMP]), CYCLES, ax=ax)
    assert labelled(ax, "toe-off").get_ydata()[0] == pytest.approx(-320)


def test_cycles_marks_the_axis_that_the_segmenter_used(ax):
    accel = WALK["trunk_accel"]
    gs.plot.cycles(accel * [9, 1, 1], gs.segment(accel, 100, sensor="accel"), ax=ax)
    assert labelled(ax, "heel strike").get_ydata().mean() == pytest.approx(9.81, abs=3)


def test_an_hour_keeps_its_extremes_in_few_points_and_gets_its_detail_back_on_zooming(ax):
    signal = np.sin(np.arange(360_000) / 16)
    signal[123_457] = 9
    line, borders, *_ = gs.plot.cycles(signal, gs.Cycles.from_events(np.arange(3600), 100), ax=ax).lines
    assert len(line.get_ydata()) <= 10_000
    assert line.get_ydata().max() == 9
    assert not borders.get_visible()
    ax.set_xlim(1230, 1240)
    np.testing.assert_array_equal(line.get_ydata()[:1001], signal[123_000:124_001])
    assert borders.get_visible()


def test_ensemble_draws_mean_band_and_toe_off(ax):
    gs.plot.ensemble(RAMP, CYCLES, label="left", ax=ax)
    np.testing.assert_allclose(labelled(ax, "left (n = 3)").get_ydata()[[0, -1]], [700 / 3, 350])
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(350 + 150)
    assert labelled(ax, "toe-off").get_xdata()[0] == pytest.approx(60)
    gs.plot.ensemble(RAMP, CYCLES, label="right", ax=ax)
    assert labelled(ax, "right").get_color() != labelled(ax, "left").get_color()


def test_stride_times_break_where_a_cycle_is_missing(ax):
    gs.plot.stride_times(replace(CYCLES, interpolated=np.array([False, True, False])), ax=ax)
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [1, 1.5, np.nan, 1])
    assert labelled(ax, "filled in").get_xydata().tolist() == [[2, 1.5]]


def test_the_sweep_marks_the_least_variance(ax):
    cycles = gs.segment_peaks(WALK[["left_gyro", "left_hip"]], 100)
    gs.plot.threshold_sweep(cycles, ax=ax)
    least = cycles.sweep.query("eligible")["variance"].min()
    np.testing.assert_allclose(labelled(ax, "chosen").get_xydata(), [[cycles.threshold, least]])


def test_the_periodogram_marks_the_peak(ax):
    cycles = gs.segment_spectrum(HIP, 100)
    gs.plot.periodogram(cycles, ax=ax)
    peak = [[cycles.period_s, cycles.periodogram["strength"].max()]]
    np.testing.assert_allclose(labelled(ax, "chosen").get_xydata(), peak)


def test_footswitch_bars_are_as_long_as_their_classes_cycles(ax):
    cycles = gs.segment_footswitch(WALK["left_switches"], 100)
    gs.plot.footswitch(cycles, ax=ax)
    for row, (name, count) in enumerate(cycles.class_counts.items()):
        assert ax.get_yticklabels()[row].get_text().startswith(f"{name}: {count} (")
        ends_s = [bar.get_x() + bar.get_width() for bar in ax.patches if round(bar.get_center()[1]) == row]
        assert len(ends_s) == len(name)
        assert max(ends_s) == pytest.approx(cycles.duration_s[cycles.classes == name].mean())


def test_hip_phases_lay_a_walk_made_of_the_reference_on_it(ax):
    reference = gs.segment_hip(HIP, WALK["right_hip"], 100).reference_deg
    hip = np.tile(reference[:-1], 8) + 12
    gs.plot.hip_phases(hip, gs.segment_hip(hip, np.roll(hip, 50), 100, align="mean"), ax=ax)
    np.testing.assert_allclose(labelled(ax, "mean").get_ydata()[::2], reference, atol=0.5)
    assert [text.split()[0] for text in texts(ax)] == ["LR", "MSt", "TSt", "PSw", "ISw", "MSw", "TSw"]
    assert all(float(text.split()[1][:-1]) < 0.5 for text in texts(ax))


def test_trajectory_draws_the_chosen_coordinate(ax):
    xyz = np.stack([WALK["pelvis"], HEEL], axis=1)
    segments = gs.segment_trajectory(xyz, 100)
    gs.plot.trajectory(xyz, segments, marker=1, unit="mm", ax=ax)
    assert ax.get_ylabel() == "Position along z (mm)"
    np.testing.assert_array_equal(labelled(ax, "measured").get_ydata(), HEEL[:, 2])
    np.testing.assert_array_equal(labelled(ax, "rebuilt").get_ydata(), segments.reconstruct()[:, 1, 2])


def test_ranking_sorts_and_writes_out_what_has_no_bar(ax):
    gs.plot.ranking(pd.Series({"none": np.nan, "low": 0.5, "$\\x{$": np.inf, "high": 2}), top=3, ax=ax)
    ax.figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$\\x{$", "high", "low"]
    assert [bar.get_width() for bar in ax.patches] == [0, 2, 0.5]
    assert texts(ax) == ["inf", "2.0", "0.50"]


@pytest.mark.parametrize("name", ["cycles", "ensemble", "hip_phases", "ranking", "trajectory"])
@settings(max_examples=6)
@given(values=arrays(float, 7))
def test_any_values_can_be_drawn(name, values):
    *signal, result = arguments()[name]
    call = (np.resize(values, signal[0].shape), result) if signal else (pd.Series(values),)
    ax = Figure().subplots()
    try:
        getattr(gs.plot, name)(*call, ax=ax)
    except gs.InputError:
        assert (np.abs(values[np.isfinite(values)]) >= 1e100).any()
    ax.figure.draw_without_rendering()
    assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()


def test_the_plots_of_cycles_take_both_feet(ax):
    gait, axes = gs.analyze(WALK), Figure().subplots(3)
    gs.plot.stride_times(gait, ax=ax)
    gs.plot.ensemble(HIP, gait, ax=axes[0])
    gs.plot.cycles(HIP, gait, ax=axes[1])
    for side in ("left", "right"):
        foot = getattr(gait, side)
        np.testing.assert_array_equal(labelled(ax, side).get_ydata(), foot.duration_s)
        np.testing.assert_allclose(labelled(axes[0], side).get_ydata(), gs.normalize(HIP, foot).mean(axis=0))
        np.testing.assert_array_equal(
            labelled(axes[1], f"{side} toe-off").get_xdata(), foot.all_events_s["toe_off"]
        )
    assert gs.plot.activity(gait, ax=axes[2]).patches[0].get_data().values.max() == pytest.approx(100)


def test_a_signal_at_another_rate_is_drawn_at_it_or_warned_of(ax):
    cycles, fast = gs.segment_peaks(HIP, 100), HIP.repeat(5)
    drawn = labelled(gs.plot.ensemble(fast, cycles, rate=500, ax=ax), "mean").get_ydata()
    np.testing.assert_allclose(drawn, gs.normalize(HIP, cycles).mean(axis=0), atol=1.5)
    for plot in (gs.plot.ensemble, gs.plot.cycles):
        with pytest.warns(gs.GaitWarning, match="its rate is 500 Hz"):
            plot(fast, cycles, ax=ax)
