"""Single contacts in real trials and on real wearables, against their labels."""

import pytest

import contacts
import gaitseg as gs

pytestmark = pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")


@pytest.fixture
def group(data_dir):
    return lambda name: list(contacts.load(data_dir.parent / name))


@pytest.mark.parametrize(("name", "error_ms"), [("short", 8), ("running", 8), ("knee-implant", 12)])
def test_plates(group, name, error_ms):
    figures = contacts.plates(group(f"trials/{name}"))
    assert min(figures["contact found"], figures["toe-off found"]) >= 0.98
    assert figures["contact, ms"] <= error_ms


@pytest.mark.parametrize(
    ("name", "f1", "alone"),
    [
        ("back-stroke", 0.98, 0.98),
        ("back-turns", 0.97, 0.97),
        ("foot-length", 0.99, 0.96),
        ("foot-stroke", 0.985, 0.96),
        ("foot-turns", 0.97, 0.96),
        ("shank-stroke", 0.995, 0.96),
        ("shank-turns", 0.98, 0.96),
    ],
)
def test_wearables(group, name, f1, alone):
    recordings = group(f"wearables/{name}")
    for method, least in (("segment", f1), ("imu", f1), ("accelerometer", alone)):
        figures = contacts.wearables(recordings, method)
        assert figures["F1"] >= least, method
        assert method == "segment" or not name.startswith("back") or figures["side right"] >= 0.98


def test_a_foots_lengths(group):
    figures = contacts.wearables(group("wearables/foot-length"), "imu")
    assert figures["length, cm"] <= 2.5
    assert figures["contact, ms"] <= 12


def test_walking_and_stairs_are_told_from_other_activities(group):
    figures = contacts.wearables(group("wearables/waist-activities"), "segment")
    assert figures["level walking"] >= 0.99
    assert figures["stairs"] >= 0.97
    assert figures["anything else"] <= 0.01


def test_a_foot_on_stairs_goes_two_treads_a_stride(group):
    for stairs in group("wearables/unlabelled"):
        cycles = contacts.cut(stairs, "imu")
        assert len(cycles) >= 15
        assert 0.5 < gs.parameters(cycles)["stride_length_m"].median() < 0.7


@pytest.mark.filterwarnings("error::gaitseg.GaitWarning")
@pytest.mark.parametrize(
    "name", ["back-turns", "foot-length", "foot-turns", "shank-stroke", "waist-activities"]
)
def test_ordinary_walks_give_strides_and_no_warning(group, name):
    for recording in group(f"wearables/{name}"):
        assert len(contacts.cut(recording, "segment")) > 10
