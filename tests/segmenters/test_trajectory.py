import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs
from odd_inputs import LAYOUTS, answers, damaged, odd_numbers, or_refused
from reference import trajectory as reference

TIME_S = np.arange(601) / 100
TURN = 2 * np.pi * TIME_S
# Travel along x at a speed that peaks each second, sway once and bounce twice per second.
WAVES = np.column_stack([1000 * TIME_S + 100 * np.sin(TURN), 30 * np.cos(TURN), 900 + 20 * np.cos(2 * TURN)])
NAMES = ["left_heel", "right_heel", "pelvis"]


def markers(duration_s=20, rate=100, **options):
    walk = gs.simulate.walk(duration_s, rate, channels=NAMES, **options)
    return np.stack([walk[name] for name in NAMES], axis=1)


MARKERS = markers()
PIECES = gs.segment_trajectory(MARKERS, 100)


def error_pct(rebuilt, xyz):
    return 100 * np.sqrt(np.mean((rebuilt - xyz) ** 2, axis=0)) / np.ptp(xyz, axis=0)


def assert_equals_reference(xyz, rate):
    pieces = gs.segment_trajectory(xyz, rate)
    expected = reference.segment_trajectory(xyz, rate, ["xyz"[axis] for axis in pieces.travel_axes])
    borders = np.column_stack([pieces.axis, pieces.start_s * rate, pieces.end_s * rate])
    np.testing.assert_array_equal(np.rint(borders), expected[:, :3])
    np.testing.assert_allclose(pieces.to_frame().loc[:, "duration_s":], expected[:, 3:], atol=1e-6)
    np.testing.assert_allclose(pieces.reconstruct(), reference.reconstruct(expected), atol=1e-6)
    return pieces


def assert_continuous(pieces):
    joined = (np.diff(pieces.marker) == 0) & (np.diff(pieces.axis) == 0)
    np.testing.assert_array_equal(pieces.end_s[:-1][joined], pieces.start_s[1:][joined])
    np.testing.assert_array_equal(pieces.samples[:-1, -1][joined], pieces.samples[1:, 0][joined])
    assert np.isfinite(pieces.reconstruct()).all()


def test_pieces_and_features_by_hand():
    pieces = gs.segment_trajectory(WAVES, 100, cutoff_hz=None)
    assert pieces.travel_axes == (0,)
    for axis, every_s in enumerate([0.5, 0.5, 0.25]):
        np.testing.assert_allclose(pieces.start_s[pieces.axis == axis], np.arange(0, 6, every_s))
    first_sway = pieces.to_frame().query("axis == 1").iloc[0]["duration_s":]
    np.testing.assert_allclose(first_sway, [0.5, 30, -30, 60, 30, 21.2, 0, -21.2, -30], atol=0.01)


def test_noise_makes_no_pieces():
    noisy = WAVES * [1, 1, 0] + np.random.default_rng(0).normal(0, 1, WAVES.shape)
    assert np.bincount(gs.segment_trajectory(noisy, 100).axis).tolist() == pytest.approx([12, 12, 1], abs=1)


def test_the_axis_of_travel_is_found_or_named():
    def travel(xyz, **options):
        return gs.segment_trajectory(xyz, 100, **options).travel_axes

    diagonal = MARKERS @ np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])
    assert travel(MARKERS) == travel(np.concatenate([MARKERS[:500], MARKERS[500::-1]] * 3)) == (0,)
    assert travel(-MARKERS[..., [1, 0, 2]]) == (1,)
    assert travel(markers(treadmill=True)) == travel(MARKERS, travel_axis=None) == ()
    assert travel(MARKERS, travel_axis="z") == travel(MARKERS, travel_axis=2) == (2,)
    assert travel(diagonal) == (0, 1)


@pytest.mark.parametrize(("rate", "treadmill"), [(60, False), (100, True), (1000, False)])
def test_simulated_walks_equal_the_reference(rate, treadmill):
    for xyz in markers(20, rate, treadmill=treadmill, pauses_s=[(5, 12)]).swapaxes(0, 1):
        assert_equals_reference(xyz, rate)


def test_real_markers_equal_the_reference_and_are_rebuilt_within_3_percent(corpus):
    for name, walk in corpus("markers").items():
        for xyz in (walk["signal"], walk["pelvis"]):
            pieces, ranges = assert_equals_reference(xyz, walk["rate"]), np.ptp(xyz, axis=0)
            assert (error_pct(pieces.reconstruct(), xyz)[ranges > 20] < 3).all(), name
            assert pieces.travel_axes == tuple(np.flatnonzero(ranges > 1500)), name


def test_standing_does_not_blur_the_strides_around_it():
    xyz = markers(60, pauses_s=[(10, 50)])
    worst = np.abs(gs.segment_trajectory(xyz, 100).reconstruct() - xyz).max(axis=(0, 1))
    assert (worst < 2 * np.abs(PIECES.reconstruct() - MARKERS).max(axis=(0, 1))).all()


def test_each_marker_has_its_own_gaps():
    xyz = MARKERS.copy()
    xyz[300:310, 0], xyz[700:711, 0, 2], xyz[:, 1] = np.nan, np.inf, np.nan
    rebuilt = gs.segment_trajectory(xyz, 100).reconstruct()
    assert np.flatnonzero(np.isnan(rebuilt[:, 0]).any(axis=1)).tolist() == list(range(700, 711))
    assert np.isnan(rebuilt[:, 1]).all()
    np.testing.assert_array_equal(rebuilt[:, 2], PIECES.reconstruct()[:, 2])


def test_a_marker_that_jumps_to_the_origin_is_missing_but_one_that_starts_there_is_not():
    zeros, gaps = MARKERS.copy(), MARKERS.copy()
    for rows in (slice(300, 305), slice(700, 750)):
        zeros[rows, 0], gaps[rows, 0] = 0, np.nan
    assert gs.segment_trajectory(zeros, 100) == gs.segment_trajectory(gaps, 100)
    assert not zeros[700, 0].any()
    assert np.isfinite(gs.segment_trajectory(MARKERS - MARKERS[0], 100).reconstruct()).all()


def test_units_layout_and_pickling_change_nothing():
    np.testing.assert_array_equal(gs.segment_trajectory(MARKERS * 2.0**-10, 100).start_s, PIECES.start_s)
    assert pickle.loads(pickle.dumps(PIECES)) == PIECES
    for layout in LAYOUTS:
        assert gs.segment_trajectory(layout(np.rint(WAVES)), 100) == gs.segment_trajectory(
            np.rint(WAVES), 100
        )


def test_one_factor_scales_time_alone():
    slow = PIECES.scale_time(2)
    np.testing.assert_allclose(slow.duration_s, 2 * PIECES.duration_s)
    np.testing.assert_array_equal(slow.samples, PIECES.samples)
    np.testing.assert_allclose(slow.reconstruct()[::2], PIECES.reconstruct(), atol=1e-6)
    np.testing.assert_allclose(
        PIECES.scale_time(0.25).scale_time(4).reconstruct(), PIECES.reconstruct(), atol=1e-6
    )


def test_spans_warp_all_markers_by_one_clock():
    warped = PIECES.scale_time([(9, 11, 0.5), (2, 5, 2)])
    assert_continuous(warped)
    assert warped.shape == (2200, 3, 3)
    rows = np.r_[0:200, 200:800:2, 800:1300, 1300:2200]
    old_rows = np.r_[0:200, 200:500, 500:900, 900:1100:2, 1100:2000]
    new, old = warped.reconstruct()[rows], PIECES.reconstruct()[old_rows]
    # Only pieces within which the pace changes are sampled anew, which costs as much as rebuilding does.
    clear = np.abs(old_rows[:, None] - [200, 500, 900, 1100]).min(axis=1) > 140
    np.testing.assert_allclose(new[clear], old[clear], atol=1e-6)
    assert (error_pct(new, old) < 3).all()


def test_the_pieces_of_one_coordinate_serve_as_spans():
    own = (PIECES.marker == 0) & (PIECES.axis == 2)
    factors = np.linspace(0.8, 1.3, own.sum())
    warped = PIECES.scale_time(np.column_stack([PIECES.start_s[own], PIECES.end_s[own], factors]))
    np.testing.assert_allclose(warped.duration_s[own], factors * PIECES.duration_s[own])
    np.testing.assert_array_equal(warped.samples[own], PIECES.samples[own])


def test_perturbing_is_seeded_and_continuous():
    new = PIECES.perturb(1)
    assert new == PIECES.perturb(seed=1)
    assert new != PIECES.perturb(2)
    assert_continuous(new)
    same = PIECES.perturb(1, time_sd=0, amplitude_sd=0)
    np.testing.assert_allclose(same.samples, PIECES.samples, atol=1e-6)


def test_the_spreads_are_those_asked_for_and_markers_stay_together():
    pieces = gs.segment_trajectory(markers(600), 100)
    timed, sized = (
        pieces.perturb(0, amplitude_sd=0, time_sd=0.1),
        pieces.perturb(0, time_sd=0, amplitude_sd=0.1),
    )
    large = (pieces.axis == 2) & (pieces.amplitude > 100)
    for ratio in (timed.duration_s / pieces.duration_s, sized.amplitude[large] / pieces.amplitude[large]):
        assert ratio.mean() == pytest.approx(1, abs=0.01)
        assert 0.06 < ratio.std() < 0.11
    reach = [np.abs(np.diff(walk.reconstruct()[:, 1:, 0])).max() for walk in (pieces, timed, sized)]
    assert max(reach) < 1.4 * reach[0]


@pytest.mark.parametrize(
    "xyz",
    [
        np.ones((900, 3)),
        np.full((900, 2, 3), np.nan),
        WAVES[:3],
        np.random.default_rng(0).normal(size=(9000, 3)),
    ],
)
def test_no_movement_gives_an_empty_result_and_one_warning(xyz):
    with pytest.warns(gs.GaitWarning, match="no pieces") as caught:
        pieces = gs.segment_trajectory(xyz, 100)
    assert (len(caught), len(pieces), len(pieces.scale_time(2).perturb(0))) == (1, 0, 0)
    np.testing.assert_array_equal(pieces.reconstruct(), xyz * np.nan)
    assert list(pieces.to_frame()) == list(PIECES.to_frame())
    assert "0 piece(s)" in pieces._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gs.segment_trajectory(np.empty((0, 2, 3)), 100), "empty"),
        (lambda: gs.segment_trajectory(WAVES.T, 100), "transposed"),
        (lambda: gs.segment_trajectory(MARKERS.T, 100), "transposed"),
        (lambda: gs.segment_trajectory(MARKERS.swapaxes(0, 1), 100), "transposed"),
        (lambda: gs.segment_trajectory(TIME_S, 100), r"\(n, 3\)"),
        (lambda: gs.segment_trajectory(WAVES, 100, travel_axis="forward"), "travel_axis"),
        (lambda: PIECES.scale_time(0), "factor"),
        (lambda: PIECES.scale_time([1, 2]), "rows of"),
        (lambda: PIECES.scale_time([(1, 3, 2), (2, 4, 2)]), "not overlap"),
        (lambda: PIECES.scale_time([(100, 300, 2)]), "within the walk"),
        (lambda: PIECES.scale_time([(3, 1, 2)]), "start_s < end_s"),
        (lambda: PIECES.scale_time(100).scale_time(100), "GiB"),
        (lambda: PIECES.perturb(-1), "seed"),
        (lambda: PIECES.perturb(0, time_sd=5), "time_sd"),
    ],
)
def test_wrong_calls_name_their_cause(call, message):
    with pytest.raises(gs.InputError, match=message):
        call()


@answers(0.2)
@given(
    damaged(WAVES),
    odd_numbers(1.5) | st.lists(st.tuples(*map(odd_numbers, (1, 2, 1.5))), max_size=2),
    *map(odd_numbers, (100, 6, 0.1, 0.05)),
)
def test_any_input_gives_pieces_or_an_input_error(xyz, factor, rate, cutoff_hz, max_gap_s, sd):
    with or_refused() as gave:
        pieces = gs.segment_trajectory(xyz, rate, cutoff_hz=cutoff_hz, max_gap_s=max_gap_s)
        gave(pieces)
        assert pieces.reconstruct().shape == xyz.shape
        new = pieces.perturb(0, time_sd=sd, amplitude_sd=sd).scale_time(factor)
        assert (new.duration_s > 0).all()
        assert np.isfinite(new.to_frame()).all(axis=None)
        assert not np.isinf(new.reconstruct()).any()
