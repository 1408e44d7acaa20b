"""Events written into a C3D file are found again, by `read` and by ezc3d, and nothing else changes."""

from pathlib import Path

import ezc3d
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitseg as gs
from c3d_files import PROCESSORS, c3d

GAIT = ["heel_strike", "toe_off"]
POINTS = np.arange(1.0, 1 + 50 * 2 * 3).reshape(50, 2, 3)


def table(count, duration_s, seed=0):
    rng = np.random.default_rng(seed)
    time_s = (np.arange(count) + rng.uniform(0, 0.5, count)) * duration_s / max(count, 1)
    sides, names = rng.choice(["left", "right"], count), rng.choice(GAIT, count)
    return pd.DataFrame({"time_s": time_s, "side": sides, "event": names})


def stored_samples(path):
    content = Path(path).read_bytes()
    block = int.from_bytes(content[16:18], "big" if content[515] == PROCESSORS["mips"] else "little")
    return content[512 * (block - 1) :]


def check_with_read(source, events, target):
    before, after = gs.read(source), gs.read(target)
    assert stored_samples(target) == stored_samples(source)
    assert (after.rate, after.units, after.plates) == (before.rate, before.units, before.plates)
    np.testing.assert_array_equal(after[after.channels], before[before.channels])
    found = after.events.query("event in @GAIT")
    assert found[["side", "event"]].to_numpy().tolist() == events[["side", "event"]].to_numpy().tolist()
    np.testing.assert_allclose(found["time_s"], events["time_s"], atol=0.1 / after.rate, rtol=0)
    others = [r.events.query("event not in @GAIT").to_numpy().tolist() for r in (before, after)]
    assert others[0] == others[1]


def check_with_ezc3d(source, events, target):
    before, after = ezc3d.c3d(str(source)), ezc3d.c3d(str(target))
    for part in ("points", "analogs"):
        np.testing.assert_array_equal(after["data"][part], before["data"][part])
    for group, parameters in before["parameters"].items():
        for name in parameters.keys() - {"DATA_START"} if group != "EVENT" else ():
            np.testing.assert_equal(after["parameters"][group][name], parameters[name])
    group, walk = after["parameters"]["EVENT"], gs.read(source)
    labels, contexts = (np.array(group[key]["value"], str) for key in ("LABELS", "CONTEXTS"))
    ours = np.isin(labels, ["Foot Strike", "Foot Off"])
    assert list(labels[ours] == "Foot Strike") == list(events["event"] == "heel_strike")
    assert list(contexts[ours]) == [side.title() for side in events["side"]]
    start_s = after["header"]["points"]["first_frame"] / walk.rate
    time_s = (np.array([60, 1]) @ group["TIMES"]["value"].reshape(2, -1))[ours] - start_s
    np.testing.assert_allclose(time_s, events["time_s"], atol=0.1 / walk.rate, rtol=0)


def test_every_real_file(data_dir, tmp_path):
    sources = sorted(data_dir.glob("*/*.[cC]3[dD]"))
    assert len(sources) >= 19
    for source in sources:
        events = table(60, gs.read(source).duration_s)
        gs.write_events(source, events, tmp_path / "copy.c3d")
        check_with_read(source, events, tmp_path / "copy.c3d")
        # ezc3d opens no MIPS file.
        if not source.name.startswith("sgi"):
            check_with_ezc3d(source, events, tmp_path / "copy.c3d")


@settings(max_examples=60)
@given(
    processor=st.sampled_from(list(PROCESSORS)),
    floats=st.booleans(),
    first=st.integers(1, 65_000),
    rate=st.sampled_from([50.0, 100.0, 120.0, 250.0]),
    count=st.integers(0, 254),
    has_events=st.booleans(),
)
def test_generated_files(tmp_path, processor, floats, first, rate, count, has_events):
    source, target, events = tmp_path / "a.c3d", tmp_path / "b.c3d", table(count, 50 / rate, first)
    own = {
        "header_events": {"LHS": 0.1, "STOP": 0.2, "RTO": 0.3},
        "EVENT__USED": 2,
        "EVENT__TIMES": np.array([[0, 0.1], [0, 0.25]]),
        "EVENT__LABELS": ["Left Heel Strike", "Zurück"],
    }
    options = {"first": first, "rate": rate, "processor": processor, "floats": floats}
    source.write_bytes(c3d(POINTS, ["a", "b"], np.ones((50, 2, 3)), **options, **(own if has_events else {})))
    gs.write_events(source, events, target)
    check_with_read(source, events, target)
    if processor != "mips" and count:
        check_with_ezc3d(source, events, target)


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "a.c3d"
    path.write_bytes(c3d(POINTS, ["a", "b"], header_events={"STOP": 0.25}, SUBJECTS__NAMES=["Ann"]))
    return path


def test_events_have_nexuss_subject_icons_and_contexts(source, tmp_path):
    events = {"time_s": [0.1, 0.2], "side": ["left", "right"], "event": GAIT}
    gs.write_events(source, events, tmp_path / "b.c3d")
    written = ezc3d.c3d(str(tmp_path / "b.c3d"))["parameters"]
    assert written["EVENT"]["SUBJECTS"]["value"] == ["Ann", "Ann"]
    assert written["EVENT"]["ICON_IDS"]["value"].tolist() == [1, 2]
    assert written["EVENT_CONTEXT"]["LABELS"]["value"] == ["General", "Left", "Right"]


def test_other_rows_are_added_unless_the_file_has_them(source, tmp_path):
    events = {"time_s": [0.125, 0.25], "side": ["", ""], "event": ["Turn", "STOP"]}
    gs.write_events(source, events, tmp_path / "b.c3d")
    assert gs.read(tmp_path / "b.c3d").events.to_dict("list") == events


@pytest.mark.parametrize(
    ("events", "target", "message"),
    [
        (table(256, 1), "b.c3d", "at most 255 events, and this one would have 256"),
        (table(2, 1), "a.c3d", "target is the source itself"),
        (table(2, 1), "absent/b.c3d", "cannot be written"),
        (table(2, 1), ".", "is a folder"),
        (table(2, 1).assign(time_s=np.nan), "b.c3d", "must be finite"),
        (table(2, 1).assign(side="both"), "b.c3d", "must be 'left', 'right' or ''"),
        (None, "b.c3d", "must be a table"),
    ],
)
def test_a_refusal_writes_nothing(source, tmp_path, events, target, message):
    content = source.read_bytes()
    with pytest.raises(gs.InputError, match=message):
        gs.write_events(source, events, tmp_path / target)
    assert (list(tmp_path.iterdir()), source.read_bytes()) == ([source], content)


def test_the_source_under_another_name_and_a_source_of_another_format(source, tmp_path):
    (tmp_path / "link.c3d").hardlink_to(source)
    with pytest.raises(gs.InputError, match="the source itself"):
        gs.write_events(source, table(2, 1), tmp_path / "link.c3d")
    with pytest.raises(gs.FormatError, match="is not a C3D file"):
        gs.write_events(__file__, table(2, 1), tmp_path / "b.c3d")


def test_a_full_disk_leaves_the_old_target(source, tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "b.c3d").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(gs.InputError, match="No space left"):
        gs.write_events(source, table(2, 1), tmp_path / "b.c3d")
    assert [path.read_text() for path in tmp_path.iterdir() if path != source] == ["old"]
