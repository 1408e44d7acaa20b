"""`analyze` on insoles and on inertial sensors."""

import numpy as np
import pytest

import gaitseg as gs
from walks import walk

SIDES = ("left", "right")


def recording(names, **options):
    """Each side's channels of the simulated walk, under names in which {side} and {S} stand for it."""
    channels = {
        name.format(side=side, S=side[0].upper(), s=side[0]): make(
            lambda kind, side=side: walk(20)[f"{side}_{kind}"]
        )
        for side in SIDES
        for name, make in names.items()
    }
    return gs.Recording(channels, 100, **options)


def load(share=1.0):
    return lambda of: share * of("force")


INERTIAL = {"{side}_acc": lambda of: of("foot_accel"), "{side}_gyr": lambda of: of("foot_gyro")}


@pytest.mark.parametrize(
    ("names", "used"),
    [
        ({"{side}-foot": load()}, ["left-foot"]),
        (
            {"{side}_1": load(0.1), "{side}_total": load(), "{side} center of pressure X": load(9)},
            ["left_total"],
        ),
        ({"A7-{S}::heel_Force": load(0.5), "A7-{S}_Force": load()}, ["A7-L_Force"]),
        ({"{S}1": load(0.3), "{S}2": load(0.7)}, ["L1", "L2"]),
        ({"Pressure{S}": load(), "{side}_knee_force": load(3)}, ["PressureL"]),
        ({"ground_force_{s}_vx": load(0.1), "ground_force_{s}_vy": load()}, ["ground_force_l_vy"]),
    ],
)
def test_a_foots_load_is_found_by_name(names, used):
    gait = gs.analyze(recording(names))
    assert list(gait.markers["left_force"]) == used
    np.testing.assert_allclose(
        gait.right.start_s, gs.segment(walk(20)["right_force"], 100, sensor="force").start_s
    )
    assert set(gait.events.source) == {"sensor"}


def test_force_gives_the_times_and_an_inertial_sensor_the_lengths():
    both, by_force, inertial = (
        gs.analyze(recording(names))
        for names in (INERTIAL | {"{side}_force": load()}, {"{side}_force": load()}, INERTIAL)
    )
    assert both.events.equals(by_force.events)
    assert not both.events.equals(inertial.events)
    np.testing.assert_array_equal(both.left.stride_length_m, inertial.left.stride_length_m)
    assert gs.summary(both)["left_speed_m_s_mean"] == pytest.approx(1.3, rel=0.03)
    assert gs.turns(both).empty


def test_markers_come_first():
    assert set(gs.analyze(walk(20)).events.source) == {"markers"}


def test_one_insole_is_not_mixed_with_the_other_foots_inertial_sensor():
    given = recording(INERTIAL | {"{side}_force": load()})
    gait = gs.analyze(gs.Recording({name: given[name] for name in given if name != "right_force"}, 100))
    assert gait == gs.analyze(recording(INERTIAL))


def test_one_axis_of_a_gyroscope_on_each_leg_is_enough():
    gait = gs.analyze(recording({"{side}_shank_gyro": lambda of: of("gyro")}))
    np.testing.assert_array_equal(
        gait.left.start_s, gs.segment(walk(20)["left_gyro"], 100, sensor="gyro").start_s
    )


def test_sensors_may_be_in_the_analog_part():
    slow = gs.Recording({"trigger": np.zeros(200)}, 10, analog=recording({"{side}_force": load()}))
    assert gs.analyze(slow).left == gs.analyze(slow.analog).left


def test_a_doubt_names_its_foot_once():
    with pytest.warns(gs.GaitWarning, match="^right foot: no gait cycles") as caught:
        gait = gs.analyze(
            gs.Recording({"left_force": walk(20)["left_force"], "right_force": np.ones(2000)}, 100)
        )
    assert [each.message for each in gait.right.doubts] == [str(each.message) for each in caught]
    assert (gait.doubts, gait.left.doubts) == (gait.right.doubts, ())


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ({"{side}_wrist_acc": lambda of: of("foot_accel")}, {}, "found no marker"),
        ({"{side}_temperature": load()}, {}, "both sides in their names"),
        ({"{side}_force": load()}, {"events": "markers"}, "found no marker"),
        (
            INERTIAL | {"{side}_other_acc": lambda of: of("foot_accel")},
            {},
            "several sensors on the left foot",
        ),
    ],
)
def test_what_is_not_two_feets_sensors_is_refused(names, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.analyze(recording(names), **options)


@pytest.mark.filterwarnings("ignore:.*samples were lost")
@pytest.mark.parametrize(
    ("name", "rate", "fewest", "has_lengths"),
    [
        ("gaitpdb/1.0.0/GaCo01_01.txt", None, 180, False),
        ("gaitndd/1.0.0/control1.hea", None, 500, False),
        ("imu/feet_healthy.csv", 204.8, 54, True),
        ("devices/moticon_walk.txt", None, 12, True),
    ],
)
def test_real_files_need_no_options(data_dir, name, rate, fewest, has_lengths):
    table = gs.parameters(gs.analyze(gs.read(data_dir / name, rate=rate)))
    assert len(table) >= fewest
    assert 15 < table.double_support_pct.median() < 40
    assert (1.2 < table.stride_length_m.median() < 1.6) if has_lengths else table.stride_length_m.isna().all()


def test_real_sensors_whose_names_give_no_site_are_known_for_shanks(data_dir):
    shanks = {side: gs.read(data_dir / f"imu/stroke_{side}_shank.txt", rate=100) for side in SIDES}
    channels = {
        f"{side}_{kind}": shanks[side][[f"{kind}_{axis}" for axis in "XYZ"]]
        for side in SIDES
        for kind in ("Acc", "Gyr")
    }
    gait = gs.analyze(gs.Recording(channels, 100))
    assert gait.left == gs.segment_imu(shanks["left"], site="shank", side="left")
