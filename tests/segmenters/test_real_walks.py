"""`segment` on real recordings, against their publishers' events."""

import numpy as np
import pytest

import gaitseg as gs
from accuracy import GROUPS, measure, read_group

# F1, and the mean absolute errors of heel strike and toe-off in ms.
WITH_SENSOR = {
    "force-control": (0.998, 6, 10),
    "force-patient": (0.995, 7, 12),
    "shank-healthy": (0.98, 20, 20),
    "shank-impaired": (0.93, 25, 30),
    "shank-from-markers": (0.995, 20, 20),
    "foot-gyro": (0.98, 20, 8),
    "hip": (0.96, 25, 25),
    "markers": (0.99, 15, 15),
    "trunk-from-markers": (0.95, 30, None),
}
WITHOUT_SENSOR = {"force-control": 0.99, "force-patient": 0.99, "shank-impaired": 0.9}


@pytest.mark.parametrize("group", GROUPS)
def test_accuracy_with_a_sensor(corpus_dir, group):
    f1, strike_ms, lift_ms = WITH_SENSOR[group]
    result = measure("segment", read_group(corpus_dir / group))
    assert result.f1 >= f1
    assert result.heel_strike_ms <= strike_ms
    assert lift_ms is None or result.toe_off_ms <= lift_ms


@pytest.mark.parametrize("group", [group for group in GROUPS if group != "markers"])
def test_accuracy_with_no_sensor(corpus_dir, group):
    assert measure("general", read_group(corpus_dir / group)).f1 >= WITHOUT_SENSOR.get(group, 0.97)


def test_the_sign_of_every_real_force_signal_is_found(data_dir):
    for name in gs.datasets.records("gaitndd", local=True):
        walk = gs.datasets.load_gaitndd(name)
        for side in ("left", "right"):
            assert gs.segment(-walk[side], walk.rate, sensor="force").polarity == -1, (name, side)
    for name in gs.datasets.records("gaitpdb", local=True):
        walk = gs.datasets.load_gaitpdb(name)
        for channel in ("left_total", "right_total"):
            assert gs.segment(walk[channel], walk.rate, sensor="force").polarity == 1, (name, channel)


def test_shanks_and_lower_back_agree_after_a_stroke(data_dir):
    def cycles(place, kind, sensor):
        walk = gs.read(data_dir / "imu" / f"stroke_{place}.txt", rate=100)
        return gs.segment(walk[[f"{kind}_{axis}" for axis in "XYZ"]], 100, sensor=sensor)

    left, right = cycles("left_shank", "Gyr", "gyro"), cycles("right_shank", "Gyr", "gyro")
    for own, other in ((left, right), (right, left)):
        strikes = np.union1d(other.start_s, other.end_s)
        within = np.searchsorted(strikes, own.end_s) - np.searchsorted(strikes, own.start_s)
        assert (within == 1).mean() >= 0.99
    # Before the walk sets off the feet shuffle, which shows on the back but swings neither shank.
    back, sets_off_s = cycles("lower_back", "Acc", "accel"), left.start_s[0] - 0.25
    assert (back.start_s > sets_off_s).sum() == pytest.approx((len(left) + len(right)) / 2, abs=1)
