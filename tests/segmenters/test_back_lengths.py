"""The lower back's stride lengths, and the script that fits their model."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

import gaitseg as gs
import lengths as training
from walks import walk

SOURCE = Path(__file__).parents[2] / "src" / "sensors" / "body" / "lengths.rs"


def constant(name):
    return float(re.search(rf"const {name}: f64 = ([\d.]+);", SOURCE.read_text(encoding="utf-8"))[1])


def lengths_m(accel, rate=100, height_m=0.98):
    return gs.segment_imu(accel, rate, site="lower_back", sensor_height_m=height_m).stride_length_m


@pytest.fixture(scope="module")
def folder(corpus_dir):
    if not all((corpus_dir.parent / name).is_dir() for name in ("wearables", "trials")):
        pytest.skip("needs real recordings: wearables and trials")
    return corpus_dir.parent


@pytest.fixture(scope="module")
def runs(folder):
    return training.read(folder)


def test_the_script_gives_the_constants_back(runs):
    expected = [constant("BASE_FACTOR"), constant("EXCHANGE_FACTOR")]
    assert training.fit(runs) == pytest.approx(expected, abs=0.01)
    assert constant("MAX_BOUNCE_G") == training.MAX_BOUNCE_G
    assert constant("HEALTHY_FACTOR") == training.PLAIN_FACTOR


def test_patients_whose_source_is_left_out_gain_on_the_plain_pendulum(runs):
    errors_cm = training.errors_cm(runs).groupby("source").mean().loc[list(training.WORN)]
    assert (errors_cm["source left out"] < 0.7 * errors_cm["plain pendulum"]).all()


@pytest.mark.filterwarnings("ignore:one foot's steps hardly show")
def test_real_backs_agree_with_their_feet(folder):
    errors_m = []
    for path in sorted((folder / "wearables" / "back-stroke").glob("*.npz")):
        with np.load(path) as back, np.load(path.parents[1] / "foot-stroke" / path.name) as foot:
            true = gs.segment_imu(foot["accel"], 100, site="foot", gyro=foot["gyro"]).stride_length_m
            errors_m.append(np.nanmean(lengths_m(back["accel"], height_m=1.0)) - np.nanmean(true))
    assert len(errors_m) == 6
    assert np.abs(errors_m).mean() < 0.15


def test_single_strides_follow_the_true_ones():
    recording = walk()
    true = recording.metadata["left_stride_length_m"]
    assert np.std(lengths_m(recording["back_accel"]) - true) < 0.8 * np.std(true)


def test_a_child_who_moves_like_an_adult_steps_in_proportion():
    accel, size = walk()["back_accel"], 0.64
    child = lengths_m(accel, 100 / np.sqrt(size), 0.98 * size)
    assert np.mean(child) == pytest.approx(size * np.mean(lengths_m(accel)), rel=0.03)


@pytest.mark.parametrize("rate", [20, 25, 50])
def test_a_low_rate_changes_little(rate):
    accel = walk()["back_accel"]
    slow = resample_poly(accel, rate, 100, padtype="mean")
    assert np.mean(lengths_m(slow, rate)) == pytest.approx(np.mean(lengths_m(accel)), rel=0.03)


def test_a_run_has_strides_but_no_lengths():
    found = lengths_m(walk(stance_pct=35)["back_accel"])
    assert len(found) > 20
    assert np.isnan(found).all()
