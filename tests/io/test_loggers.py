"""Axivity, GENEActiv and ActiGraph files, written here from the makers' formats, and read by actfast too."""

import contextlib
import gzip
import io
import pickle
import struct
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import actfast
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitseg as gs

START = datetime(2024, 2, 29, 23, 59)
ACCEL, GYRO = ([f"{kind}_{axis}" for axis in "xyz"] for kind in ("accel", "gyro"))
COUNTS = np.random.default_rng(0).integers(-500, 500, (12_000, 3))
EVEN_S = np.arange(150) * 0.8
STILL = np.tile([3, -4, 256], (30, 1))


def cwa(counts=COUNTS, stamps_s=EVEN_S, numbers=None, layout=0x32, scales=0, fractions=True):
    """An Axivity file that is set to 100 Hz. Each stamp is the time of a block's first sample."""
    header = bytearray(b"MD\xfc\x03".ljust(64, b"\0").ljust(1024))
    header[36] = 0x4A
    blocks = [header]
    payloads = counts.astype("<u4" if layout == 0x30 else "<i2").reshape(len(stamps_s), -1)
    for i, (stamp_s, payload) in enumerate(zip(stamps_s, payloads, strict=True)):
        at = START + timedelta(seconds=float(stamp_s))
        date = (at.year - 2000) << 26 | at.month << 22 | at.day << 17 | at.hour << 12 | at.minute << 6
        fraction = at.microsecond * 32_768 // 10**6
        fields = (
            0x8000 | fraction if fractions else 1,
            1,
            i if numbers is None else numbers[i],
            date | at.second,
        )
        fields += (scales, 0x4A, layout, -(fraction * 100 >> 15), len(counts) // len(stamps_s))
        blocks.append(sealed(struct.pack("<2sHHIIIH4xBBhH", b"AX", 508, *fields) + payload.tobytes()))
    return b"".join(blocks)


def sealed(block):
    return block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) & 0xFFFF)


def geneactiv(stamps_s=(0, 6, 12, 18), numbers=range(4), notes=b"", gain=b"25600"):
    """A GENEActiv file at 50 Hz."""
    lines = [b"Device Identity", b"", b"Configuration Info", b"Measurement Frequency:50 Hz"]
    lines += [
        b"Time Zone:GMT +05:30",
        b"",
        b"Subject Info",
        b"Subject Notes:" + notes,
        b"",
        b"Calibration Data",
    ]
    lines += [b"%c gain:%b\r\n%c offset:-100" % (axis, gain, axis) for axis in b"xyz"]
    lines += [b"", b"Memory Status", b"Number of Pages:4", b""]
    for number, stamp_s in zip(numbers, stamps_s, strict=True):
        at = f"{START + timedelta(seconds=stamp_s):%Y-%m-%d %H:%M:%S:%f}"[:-3]
        lines += [b"Recorded Data", b"Device Unique Serial Code:1", b"Sequence Number:%d" % number]
        lines += [b"Page Time:" + at.encode(), b"Measurement Frequency:50.0"]
        lines.append(
            b"".join(b"%03X%03X%03X000" % tuple(row) for row in COUNTS[300 * number :][:300] & 0xFFF)
        )
    return b"\r\n".join([*lines, b""])


def record(kind, second, payload):
    content = struct.pack("<BBIH", 0x1E, kind, 1_700_000_000 + second, len(payload)) + payload
    return content + bytes([~np.bitwise_xor.reduce(np.frombuffer(content, np.uint8))])


def activity(counts, first=0, rate=30, kind=0x1A):
    """A record for each second of the counts."""
    records = []
    for second, rows in enumerate(counts.reshape(-1, rate, 3), first):
        digits = "".join(f"{value:03x}" for value in rows[:, [1, 0, 2]].ravel() & 0xFFF)
        packed = bytes.fromhex(digits + "0" * (len(digits) % 2))
        records.append(record(kind, second, packed if kind == 0 else rows.astype("<i2").tobytes()))
    return b"".join(records)


def gt3x(log, info="Acceleration Scale: 256,0", rate=30):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("info.txt", f"Sample Rate: {rate}\r\nTimeZone: -05:00:00\r\n{info}\r\n")
        archive.writestr("log.bin", log)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("layout", "scales", "counts"),
    [
        (0x32, 0, COUNTS),
        (0x30, 0, np.random.default_rng(1).integers(0, 2**32, 1200)),
        (0x62, 4 << 13 | 3 << 10, COUNTS.reshape(-1, 6) * 60),
    ],
)
def test_every_axivity_layout_has_the_values_that_actfast_reads(read, tmp_path, layout, scales, counts):
    size = {0x30: 120, 0x32: 80, 0x62: 40}[layout]
    ours = read(cwa(counts, np.arange(len(counts) // size) * size / 100, None, layout, scales), "a.cwa")
    theirs = actfast.read(tmp_path / "a.cwa")
    series = theirs["timeseries"]["high_frequency"]
    expected = np.hstack([series[sensor] for sensor in ("acceleration", "gyroscope") if sensor in series])
    np.testing.assert_array_equal(ours[ours.channels], expected)
    assert (ours.rate, ours.start_time, ours.metadata["header"]) == (100, START, theirs["metadata"])


@pytest.mark.parametrize("name", ["axivity_ax6.cwa", "geneactiv.bin"])
def test_real_files_have_the_values_and_the_header_that_actfast_reads(data_dir, read, name):
    path = data_dir / "devices" / name
    theirs = actfast.read(path)
    series = theirs["timeseries"]["high_frequency"]
    expected = np.hstack([series[sensor] for sensor in ("acceleration", "gyroscope") if sensor in series])
    for ours in (gs.read(path), read(gzip.compress(path.read_bytes()), f"{name}.gz")):
        np.testing.assert_array_equal(ours[ours.channels], expected)
        assert ours.metadata["header"] == theirs["metadata"]


@pytest.mark.parametrize(("fractions", "most_s"), [(True, 0.001), (False, 0.025)])
def test_samples_follow_a_rate_that_drifts(read, fractions, most_s):
    times_s = np.r_[0, np.cumsum(1 / np.linspace(98.2, 98.6, 80_000))[:-1]]
    counts = np.outer(np.sin(2 * np.pi * times_s), [30_000, 0, 0]).round()
    wave = read(cwa(counts, times_s[::80], fractions=fractions))
    assert wave.duration_s == pytest.approx(times_s[-1], abs=0.03)
    on_time = np.sin(2 * np.pi * np.arange(len(wave) - 80) / wave.rate)
    np.testing.assert_allclose(wave["accel_x"][:-80] * 256 / 30_000, on_time, atol=2 * np.pi * most_s)


@pytest.mark.parametrize("wrong", [[0], [1], [70], [70, 71, 72], [148], [149]])
@pytest.mark.parametrize("by_s", [3600, -3600, 1])
def test_wrong_stamps_move_no_sample(read, wrong, by_s):
    with pytest.warns(gs.GaitWarning, match=rf"{len(wrong)} block\(s\) have a wrong stamp"):
        walk = read(cwa(stamps_s=EVEN_S + by_s * np.isin(range(150), wrong)))
    np.testing.assert_array_equal(walk[ACCEL], COUNTS / 256)
    assert abs(walk.start_time - START) < timedelta(milliseconds=1)


@pytest.mark.parametrize("by_s", [2, 3600, 20 * 365 * 86_400])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_clock_that_is_set_back(read, by_s, restarts):
    content = cwa(stamps_s=EVEN_S - by_s * (EVEN_S >= 60), numbers=np.arange(150) % (75 if restarts else 150))
    with pytest.warns(gs.GaitWarning, match=f"set back 1 time.s., first by {by_s}.0 s at 6[01].0 s"):
        walk = read(content)
    np.testing.assert_array_equal(walk[ACCEL], np.insert(COUNTS / 256, [6000] * 100 * restarts, np.nan, 0))


def test_a_pause_is_a_gap_unless_it_asks_for_gigabytes(read):
    with pytest.warns(gs.GaitWarning, match="1000 of 13000 samples were lost.* 10.00 s, is at 60.0 s"):
        walk = read(cwa(stamps_s=EVEN_S + 10 * (EVEN_S >= 60)))
    np.testing.assert_array_equal(walk[ACCEL], np.insert(COUNTS / 256, [6000] * 1000, np.nan, 0))
    with pytest.raises(gs.FormatError, match="jumps by 10000000 s after 60 s"):
        read(cwa(stamps_s=EVEN_S + 1e7 * (EVEN_S >= 60)))


def test_a_damaged_block_is_a_gap_and_a_repeated_or_erased_one_is_nothing(read):
    content = cwa()
    with pytest.warns(gs.GaitWarning, match="could not be read, the first at byte 2048; 80 of 12000"):
        walk = read(content[:2100] + b"junk" + content[2104:])
    assert np.flatnonzero(walk["accel_x"] != COUNTS[:, 0] / 256).tolist() == list(range(160, 240))
    np.testing.assert_array_equal(read(content[:2560] + content[2048:] + b"\xff" * 512)[ACCEL], COUNTS / 256)


@pytest.mark.parametrize("notes", ["Zürich".encode(), "Zürich".encode("cp1252"), b"cane\nsecond visit"])
def test_free_text_in_a_geneactiv_header(read, notes):
    walk = read(geneactiv(notes=notes))
    np.testing.assert_array_equal(walk[ACCEL], (COUNTS[:1200] + 1) / 256)
    assert walk.metadata["header"]["Subject Info"]["Subject Notes"] in ("Zürich", "cane\nsecond visit")
    assert (walk.rate, walk.start_time.isoformat()) == (50, "2024-02-29T23:59:00+05:30")


@pytest.mark.parametrize(
    ("content", "message", "size", "lost"),
    [
        (geneactiv()[:-3002], "cut off", 950, 0),
        (geneactiv((0, 6, 12), range(3)), "announces 4 pages but 3", 900, 0),
        (geneactiv((0, 6, 18), (0, 1, 3)), "300 of 1200 samples were lost", 1200, 300),
        (geneactiv((0, 6, 3612, 18)), "wrong stamp", 1200, 0),
    ],
    ids=range(4),
)
def test_faults_of_a_geneactiv_file(read, content, message, size, lost):
    with pytest.warns(gs.GaitWarning, match=message):
        walk = read(content)
    assert (len(walk), (walk["accel_z"] != (COUNTS[:size, 2] + 1) / 256).sum()) == (size, lost)


@pytest.mark.parametrize("kind", [0, 0x1A])
@pytest.mark.parametrize(
    ("info", "parameters", "scale"),
    [
        ("Acceleration Scale: 256,0", b"", 256),
        ("Serial Number: CLE1", b"", 341),
        ("Serial Number: CLE1", struct.pack("<HHI", 0, 55, 0x09400000), 256),
    ],
)
def test_actigraph_records_and_scales(read, kind, info, parameters, scale):
    log = record(0x15, 0, parameters) + bytes(3) + activity(COUNTS[:750], rate=25, kind=kind)
    walk = read(gt3x(log + record(kind, 30, b"Z"), info, 25))
    np.testing.assert_allclose(walk[ACCEL], COUNTS[:750] / scale, rtol=1e-7)
    assert (walk.rate, walk.start_time.isoformat()) == (25, "2023-11-14T22:13:20-05:00")


def test_actigraph_has_the_values_that_actfast_reads(read, tmp_path):
    log = record(0x15, 0, struct.pack("<HHI", 0, 55, 0x09400000)) + activity(COUNTS[:300], kind=0)
    ours = read(gt3x(log, "Start Date: 638355968000000000\r\nLast Sample Time: 638355968100000000"), "a.gt3x")
    theirs = actfast.read(tmp_path / "a.gt3x")["timeseries"]["acceleration"]["acceleration"]
    np.testing.assert_array_equal(ours[ACCEL], theirs)


SLEEPS, WAKES = record(3, 3, b"\x08"), record(3, 60, b"\x09")


@pytest.mark.parametrize(
    ("last", "between", "asleep"),
    [
        (COUNTS[60:90], SLEEPS + record(2, 30, b"\0\x10") + WAKES, 57),
        (STILL, b"", 57),
        (STILL, SLEEPS + record(3, 20, b"\x09"), 17),
        (STILL, SLEEPS + record(0x1A, 20, b"Z"), 17),
        (STILL, record(0x1A, 3, b"Z"), 0),
        (STILL, activity(STILL, 3)[:-9], 0),
        (COUNTS[60:90], b"", 0),
    ],
    ids=["marked", "unmarked", "woken", "plugged in asleep", "plugged in", "damaged", "moving"],
)
def test_idle_sleep_is_rest_and_any_other_pause_is_lost(read, last, between, asleep):
    before, lost = np.r_[COUNTS[:60], last], 30 * (57 - asleep)
    with pytest.warns(gs.GaitWarning, match=f" {lost} of 1890") if lost else contextlib.nullcontext():
        walk = read(gt3x(activity(before) + between + activity(COUNTS[:90], 60)))
    expected = np.r_[before, np.tile(last[-1], (30 * asleep, 1)), np.full((lost, 3), np.nan), COUNTS[:90]]
    np.testing.assert_array_equal(walk[ACCEL], expected / 256)


@pytest.mark.parametrize("by_s", [3600, -3600])
def test_a_wrong_stamp_at_rest_is_no_sleep(read, by_s):
    with pytest.warns(gs.GaitWarning, match="wrong stamp"):
        assert len(read(gt3x(b"".join(activity(STILL, i + by_s * (i == 4)) for i in range(9))))) == 270


def test_strides_on_both_sides_of_a_sleep_and_a_sleep_at_the_end(read):
    counts = (gs.simulate.walk(30, rate=30)["back_accel"] / 9.80665 * 256).round().astype(int)
    log = activity(counts) + record(3, 30, b"\x08") + activity(counts, 600) + record(3, 630, b"\x08")
    walk = read(gt3x(log + record(2, 8000, b"\0\x10")))
    strides = gs.segment_imu(walk, site="lower_back")
    starts_s = strides.start_s
    assert gs.daily(strides, start_time=walk.start_time)["worn_h"].sum() == pytest.approx(
        630 / 3600, abs=0.02
    )
    assert walk.duration_s == 8000
    assert min(np.histogram(starts_s, [0, 30, 600, 630])[0][::2]) > 20
    assert not np.any((starts_s > 30) & (starts_s < 599.5))


REFUSED = {
    "Axivity file, there are no samples": cwa()[:1024],
    "not a readable Axivity": cwa()[:100],
    "not a readable gzip": gzip.compress(cwa())[:-100],
    "sensors change at byte 77824": cwa() + cwa(COUNTS.reshape(-1, 6), layout=0x62)[1024:],
    "'x gain' is missing": geneactiv(gain=b""),
    "'x gain' is '0'": geneactiv(gain=b"0"),
    "Acceleration Scale": gt3x(activity(STILL), ""),
    "'Sample Rate' is '0'": gt3x(activity(STILL), rate=0),
    "ActiGraph file, there are no samples": gt3x(record(2, 0, b"\0\x10")),
    "too many for a file of its size": gt3x(activity(STILL) + activity(STILL, 2_000_000)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(gs.FormatError, match=message):
        read(REFUSED[message])


def test_a_loggers_channels_are_float64_and_are_segmented_uncopied(read):
    walk = gs.simulate.walk(600, rate=100, channels=["back_gyro", "back_accel"])
    counts = np.c_[walk["back_gyro"] * 16.384, walk["back_accel"] / 9.80665 * 256].round()
    logged = read(cwa(counts, np.arange(1500) * 0.4, layout=0x62))
    for values in (logged["gyro_x"], logged[ACCEL], logged.to_frame().to_numpy()):
        assert values.dtype == np.float64
    assert not logged["gyro_x"].flags.writeable
    expected = gs.segment_imu(logged[ACCEL], 100, site="lower_back", gyro=logged[GYRO]).start_s
    tracemalloc.start()
    strides = gs.segment_imu(logged, site="lower_back")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(strides) > 500
    assert peak < 8 * len(logged)
    for found in (strides, gs.segment_imu(pickle.loads(pickle.dumps(logged)), site="lower_back")):
        np.testing.assert_allclose(found.start_s, expected, atol=1e-6)


EDITS = st.lists(st.tuples(st.integers(0, 9999), st.binary(min_size=1, max_size=4)), max_size=6)
RECORDS = st.tuples(
    st.sampled_from([0, 2, 3, 0x15, 0x1A]),
    st.integers(-5, 40) | st.integers(-(10**9), 10**9),
    st.sampled_from([b"\x08", b"\x09", bytes(180), b"\0\x007\0\xff\xff\xff\x7f"]) | st.binary(max_size=20),
)


def edited(content, edits):
    content = bytearray(content)
    for place, piece in edits:
        content[(at := place % len(content)) : at + len(piece)] = piece
    return bytes(content)


@st.composite
def any_cwa(draw):
    content = cwa(COUNTS[:960], EVEN_S[:12] + draw(st.lists(st.floats(-2, 2), min_size=12, max_size=12)))
    blocks = [content[at : at + 510] for at in range(1024, len(content), 512)]
    # The fields lie in a block's first 30 bytes, and only a fitting checksum lets an edit of them through.
    for place, piece in draw(EDITS):
        blocks[place % 12] = edited(blocks[place % 12], [(place // 12 % 30, piece)])
    return content[:1024] + b"".join(map(sealed, blocks))


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@settings(max_examples=400)
@given(
    st.builds(edited, any_cwa(), EDITS)
    | st.builds(edited, st.just(geneactiv((0, 6), range(2))), EDITS)
    | st.builds(edited, st.just(geneactiv()[:520]), EDITS)
    | st.builds(
        lambda records, edits: gt3x(edited(activity(STILL) + b"".join(record(*r) for r in records), edits)),
        st.lists(RECORDS, max_size=12),
        EDITS,
    )
)
def test_any_edit_gives_a_recording_or_a_format_error(read, content):
    with contextlib.suppress(gs.FormatError):
        # A file whose first word is edited would go to the reader of text.
        walk = read(b"Device Identity" + content[15:] if b"Calibration" in content else content)
        assert np.isnan(walk["accel_x"]).sum() == walk.metadata["lost_samples"] < len(walk)
