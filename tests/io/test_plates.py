"""One known load, as each type of force plate and OpenSim would record it."""

import numpy as np
import pytest

import gaitseg as gs
from c3d_files import c3d

# The plate's x is the lab's y, its y is the lab's x, and its z points down. Its middle is at (1000, 500).
CORNERS = np.array([[[1300.0, 700, 0], [1300, 300, 0], [700, 300, 0], [700, 700, 0]]])
FORCE, PLACE = np.array([20.0, -50, -800]), np.array([60.0, -110, 0])
LAB_FORCE, LAB_PLACE = [-50, 20, 800], [0.89, 0.56, 0]
ORIGIN = np.array([3.0, -2, -40])
SIX = np.r_[FORCE, np.cross(ORIGIN + PLACE, FORCE)]
MATRIX = np.diag([2.0, 2, 8, 1000, 1000, 500]) + np.triu(np.ones((6, 6)), 1)


def kistler(a=120, b=200, depth=-40):
    """Return the eight channels of four sensors, at (a, b), (-a, b), (-a, -b) and (a, -b)."""
    mx, my, _ = np.cross(PLACE + np.array([0, 0, depth]), FORCE)
    vertical = (FORCE[2] + np.array([1, 1, -1, -1]) * mx / b + np.array([-1, 1, 1, -1]) * my / a) / 4
    return np.r_[np.repeat(FORCE[:2], 2) / 2, vertical]


def trial(kind, channels, origin=ORIGIN, **more):
    """Return a file whose plate is unloaded for its first sample."""
    analog = np.tile(channels, (5, 2, 1))
    analog[0, 0] = 0
    plate = {
        "FORCE_PLATFORM__USED": 1,
        "FORCE_PLATFORM__TYPE": np.array([kind]),
        "FORCE_PLATFORM__CHANNEL": np.arange(1, len(channels) + 1)[None],
        "FORCE_PLATFORM__CORNERS": CORNERS,
        "FORCE_PLATFORM__ORIGIN": np.array([origin], float),
    }
    return c3d(np.ones((5, 1, 3)), ["a"], analog, floats=True, **plate | more)


IN_NM = SIX / [1, 1, 1, 1000, 1000, 1000]
FILES = {
    "type 1": trial(1, np.r_[FORCE, PLACE]),
    "type 2": trial(2, SIX),
    "type 2, origin reversed": trial(2, SIX, -ORIGIN),
    "type 2, whose matrix does not apply": trial(2, SIX, FORCE_PLATFORM__CAL_MATRIX=MATRIX.T[None]),
    "type 2, moments in Nm": trial(2, IN_NM, ANALOG__UNITS=["N"] * 3 + ["Nm"] * 3),
    "type 2, moments wrongly called Nm": trial(2, SIX, ANALOG__UNITS=["N"] * 3 + ["N.m"] * 3),
    "type 2, in metres": trial(
        2, IN_NM, ORIGIN / 1000, POINT__UNITS=["m"], FORCE_PLATFORM__CORNERS=CORNERS / 1000
    ),
    "type 2, no unit of length": trial(2, SIX, POINT__UNITS=None),
    "type 3": trial(3, kistler(), [120, 200, -40]),
    "type 3, depth positive": trial(3, kistler(), [120, 200, 40]),
    "type 3, origin reversed": trial(3, kistler(), [-120, -200, 40]),
    "type 4": trial(4, np.linalg.solve(MATRIX, SIX), FORCE_PLATFORM__CAL_MATRIX=MATRIX.T[None]),
    "type 4, no matrix": trial(4, SIX),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_load_in_lab_axes_and_si_units(read, kind):
    (plate,) = read(FILES[kind], "a.c3d").plates
    assert (plate.rate, plate.force.shape) == (200, (10, 3))
    np.testing.assert_allclose(plate.force[1], LAB_FORCE, atol=1e-3)
    np.testing.assert_allclose(plate.center_of_pressure[:2], [[np.nan] * 3, LAB_PLACE], atol=1e-6)
    np.testing.assert_allclose(plate.corners, CORNERS[0] / 1000, atol=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (trial(7, kistler()), "it is of type 7"),
        (trial(2, SIX, FORCE_PLATFORM__CORNERS=0 * CORNERS), "its corners do not span"),
    ],
    ids=["type", "corners"],
)
def test_a_plate_that_cannot_be_worked_out_is_named(read, content, cause):
    with pytest.warns(gs.GaitWarning, match=f"force plate 1 is left out: {cause}"):
        assert read(content, "a.c3d").plates == ()


def test_a_plate_with_no_channels_is_no_plate(read):
    assert read(trial(2, SIX, FORCE_PLATFORM__CHANNEL=np.zeros((1, 6), int)), "a.c3d").plates == ()


@pytest.mark.parametrize("per_metre", [1, 1000])
@pytest.mark.parametrize("prefixes", [("", "1_"), ("", ""), ("R_", "L_")])
def test_opensim_ground_reactions(read, prefixes, per_metre):
    names = [f"{prefix}ground_force_{kind}{axis}" for prefix in prefixes for kind in "vp" for axis in "xyz"]
    row = "\t".join(map(str, [*LAB_FORCE, *np.multiply(LAB_PLACE, per_metre), 0, 0, 0, 9, 9, 9]))
    loaded, idle = read("endheader\ntime\t" + "\t".join(names) + f"\n0\t{row}\n0.01\t{row}\n", "a.mot").plates
    np.testing.assert_allclose(np.c_[loaded.force, loaded.center_of_pressure][0], LAB_FORCE + LAB_PLACE)
    assert np.isnan(idle.center_of_pressure).all()
    assert np.isnan(idle.corners).all()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            trial(4, SIX / 1e5, FORCE_PLATFORM__CAL_MATRIX=np.zeros((1, 6, 6)), ANALOG__UNITS=["V"] * 6),
            "in volts",
        ),
        (trial(2, SIX / 1000, ANALOG__UNITS=["kN"] * 3 + ["kNmm"] * 3), "in kN"),
        (trial(2, SIX, FORCE_PLATFORM__CHANNEL=np.array([[1, 2, 3, 4, 5, 9]])), "channels are missing"),
    ],
    ids=["volts", "kilonewtons", "a channel short"],
)
def test_a_plate_that_gives_no_newtons_is_left_out_with_a_warning(read, content, cause):
    with pytest.warns(gs.GaitWarning, match=cause):
        assert read(content, "trial.c3d").plates == ()
