"""`curves`: which strides, which rate, which unit, and EMG."""

import numpy as np
import pytest

import gaitseg as gs
from trials import modelled, plate, steady, trial

TIME_S = np.arange(8000) / 1000
# A muscle that works in the left foot's stance, and its raw signal.
ACTIVITY = np.interp(TIME_S, np.arange(800) / 100, steady()["left_force"]).clip(0) / 800
RAW = ACTIVITY * np.random.default_rng(0).normal(0, 1, 8000)


def mean_of(table, side="left", component=""):
    return table[(table.side == side) & (table.component == component)].groupby("pct").value.mean().to_numpy()


def with_analog(units=None, **channels):
    return gs.analyze(trial(analog=gs.Recording(channels, 1000, units=units)))


def test_each_sides_channels_are_cut_by_its_own_strides():
    gait = gs.analyze(modelled({"RKneeAngles": [0, 7, 0]}))
    table, strides = gs.curves({"walk": gait}, "KneeAngles"), gs.parameters(gait)
    assert list(table.columns) == ["trial", "side", "cycle", "channel", "component", "pct", "value"]
    right = table.query("side == 'right' and component == 'y'").pivot(
        index="cycle", columns="pct", values="value"
    )
    np.testing.assert_allclose(right, gs.normalize(steady()["right_hip"] + 7, gait.right))
    assert right.index.equals(strides.query("side == 'right'").index)
    assert set(gs.curves(gait, "RKneeAngles").side) == {"right"}
    assert set(gs.curves(gait).channel) == {
        f"{j}Angles" for j in ("Pelvis", "Hip", "Knee", "Ankle", "FootProgress")
    }


def test_kinetics_come_only_from_strides_on_a_plate():
    gait = gs.analyze(modelled(plates=[plate(("left", 2))]))
    table = gs.curves(gait, ["AnkleMoment", "GroundReactionForce"])
    assert table.cycle.unique().tolist() == gs.parameters(gait).query("on_plate").index.tolist()
    assert table.attrs["units"] == {"AnkleMoment": "Nmm/kg", "GroundReactionForce": "N"}
    with pytest.warns(gs.GaitWarning, match="AnkleMoment are left out"):
        assert gs.curves(gs.analyze(modelled()), "AnkleMoment").empty


@pytest.mark.parametrize("options", [{}, {"gain": -1}, {"offset_n": 35}])
@pytest.mark.parametrize(("side", "medial"), [("left", -1), ("right", 1)])
@pytest.mark.parametrize("way", [1, -1])
def test_the_grounds_force_is_in_the_walkers_directions(options, side, medial, way):
    own, turn = plate((side, 2), **options), np.array([way, way, 1])
    force = own.force[:, 2:] * [0.2, 0.1 * medial, 1] * turn
    recording = trial(
        change=lambda path: path * turn, plates=[gs.Plate(force, force, own.corners * turn, 1000)]
    )
    table = gs.curves(gs.analyze(recording), "GroundReactionForce")
    assert table.query("pct == 30").value.tolist() == pytest.approx([140, 70, 700], abs=6)
    assert (table.query("pct > 65").value == 0).all()


@pytest.mark.parametrize(
    ("name", "unit", "signal", "scale"),
    [
        ("L_EMG1", "", RAW, 0.8),
        ("Voltage.L Gast", "V", RAW + 3 * np.sin(2 * np.pi * TIME_S), 0.8),
        ("left 7", "mV", RAW + 9, 0.8),
        ("left_soleus", "V", np.abs(RAW), 0.8),
        ("left_emg_envelope", "", ACTIVITY, 1),
        ("LeftSwitch", "V", ACTIVITY, 1),
    ],
    ids=["by name", "with an artefact", "by its signal", "rectified", "an envelope", "no EMG"],
)
def test_emg_is_averaged_as_an_envelope_at_its_own_rate(name, unit, signal, scale):
    gait = with_analog({name: unit}, **{name: signal})
    expected = scale * gs.normalize(ACTIVITY, gait.left, rate=1000).mean(axis=0)
    assert np.abs(mean_of(gs.curves(gait)) - expected).mean() < 0.04


def test_a_shaken_accelerometer_is_no_emg():
    gait = with_analog({"left_tibia_acc_x": "g"}, left_tibia_acc_x=RAW)
    np.testing.assert_allclose(mean_of(gs.curves(gait)), gs.normalize(RAW, gait.left, rate=1000).mean(axis=0))


def test_a_letter_is_a_side_only_with_a_twin_or_a_break():
    table = gs.curves(with_analog(LSOL=RAW, RSOL=RAW, RECTUS=RAW, L5=RAW, EMG_r=RAW, Fz1=RAW))
    sides = table.groupby("channel").side.nunique().to_dict()
    assert sides == {"SOL": 2, "RECTUS": 2, "L5": 2, "EMG": 1}


def test_another_subjects_channels_are_left_out():
    own = modelled()
    channels = {f"{who}:{name}": own[name] + shift for who, shift in (("Ann", 0), ("Bob", 9)) for name in own}
    recording = gs.Recording(channels, 100, units={name: own.units[name[4:]] for name in channels})
    found = gs.curves(gs.analyze(recording, markers={"left_heel": "Ann:LHEE"}), "KneeAngles")
    assert found.equals(gs.curves(gs.analyze(own), "KneeAngles"))


def test_opensims_coordinates_are_brought_to_the_first_trials_unit():
    def gait(name, unit, scale):
        recording = gs.Recording({name: scale * steady()["left_hip"]}, 100, units={name: unit})
        return gs.analyze(recording, events=steady().events)

    first = gait("knee_angle_l", "deg", 1)
    table = gs.curves([first, gait("/jointset/knee_l/knee_angle_l/value", "rad", np.pi / 180)])
    assert table.attrs["units"] == {"knee_angle": "deg"}
    np.testing.assert_allclose(table.query("trial == 1").value, table.query("trial == 0").value)
    with pytest.raises(gs.InputError, match="in m in the trial 1, but in deg"):
        gs.curves([first, gait("knee_angle_l", "m", 1)])


def test_an_insoles_force_needs_no_plate():
    gait = gs.analyze(steady())
    np.testing.assert_allclose(
        mean_of(gs.curves(gait, "force")), gs.normalize(steady()["left_force"], gait.left).mean(axis=0)
    )


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ("KneeAngle", "did you mean 'KneeAngles'"),
        ([], "one or more"),
        (3, "one or more"),
        ("Fz1", "is a plate's"),
    ],
)
def test_a_wrong_channel_is_refused(channels, message):
    with pytest.raises(gs.InputError, match=message):
        gs.curves(gs.analyze(modelled(analog=gs.Recording({"Fz1": RAW}, 1000))), channels)


def test_a_gait_with_no_recording_says_how_to_get_one():
    gait = gs.analyze(trial())
    with pytest.raises(gs.InputError, match=r"events=gait\.events"):
        gs.curves(gs.Gait.from_feet(gait.left, gait.right))


def test_real_muscles_work_when_they_should(data_dir):
    table = gs.curves(gs.analyze(gs.read(data_dir / "c3d/Gait.c3d")))
    for side in ("left", "right"):
        soleus, buttock = (mean_of(table[table.channel == name], side) for name in ("SOL", "GRF"))
        assert (30 < soleus.argmax() < 50, soleus[70:90].max() < 0.3 * soleus.max()) == (True, True)
        assert buttock.argmax() < 15


def test_a_real_clean_contact_that_the_model_passed_over_gives_no_moment(data_dir):
    gait = gs.analyze(gs.read(data_dir / "c3d/RCH.08.c3d"))
    moments = gs.curves(gait, "AnkleMoment").query("component == 'x'").groupby("cycle").value
    assert moments.ngroups == gs.parameters(gait).on_plate.sum() == 4
    assert moments.max().tolist() == pytest.approx([np.nan, 985, 980, 980], abs=10, nan_ok=True)
