"""Arrays, Parquet, Excel and WFDB, and what `read` refuses whatever the format."""

import datetime
import gzip
import io
import pickle
import re
import sys
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest

import gaitseg as gs
from processes import linux_only, peak_memory

VALUES = np.round(np.random.default_rng(0).normal(size=(50, 3)), 5)
TIME = np.arange(50) / 100
FRAME = pd.DataFrame({"time": TIME, "a (N)": VALUES[:, 0], "note": "x", "b": VALUES[:, 1]})


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def zipped(name, content, *empty):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)
            for other in empty:
                archive.writestr(other, "")

    return saved(write)


def with_rate(frame):
    frame.attrs["rate"] = 100
    return frame


ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
STAMPS = pd.Timestamp("2024-02-01 10:00") + pd.to_timedelta(np.arange(50) * 10, unit="ms")
UNTIMED = FRAME.drop(columns="time")
FILES = {
    "parquet": saved(FRAME.to_parquet),
    "parquet, dates as index": saved(UNTIMED.set_index(STAMPS.tz_localize("Asia/Tokyo")).to_parquet),
    "parquet, rate in attrs": saved(with_rate(UNTIMED.copy()).to_parquet),
    "parquet, nullable": saved(FRAME.convert_dtypes().to_parquet),
    "xlsx": saved(lambda buffer: FRAME.to_excel(buffer, engine="openpyxl")),
    "xlsx, second sheet": workbook(
        About=[["Age", 71]], Walk=[["Walk 3"], [], *([None, *row] for row in ROWS)]
    ),
    "xlsx, dates": saved(lambda buffer: FRAME.assign(time=STAMPS).to_excel(buffer, engine="openpyxl")),
    "xlsx, clock times": workbook(
        A=[ROWS[0], *([t.time(), *r[1:]] for t, r in zip(STAMPS, ROWS[1:], strict=True))]
    ),
    "xlsx, durations": workbook(A=[ROWS[0], *([datetime.timedelta(seconds=r[0]), *r[1:]] for r in ROWS[1:])]),
    "xlsx, numbers as text": workbook(A=[[str(cell).replace(".", ",") for cell in row] for row in ROWS]),
    "npz": saved(
        lambda buffer: np.savez(buffer, **{"a (N)": VALUES[:, 0]}, b=VALUES[:, 1], fs=100, hs=[1, 2])
    ),
    "npy, with fields": saved(
        lambda buffer: np.save(buffer, FRAME.drop(columns="note").to_records(index=False))
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_same_table_in_each_container(read, kind):
    recording = read(FILES[kind], "walk")
    assert (recording.rate, recording.units) == (100, {"a": "N", "b": ""})
    np.testing.assert_array_equal(recording[["a", "b"]], VALUES[:, :2])


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "npz", "npy, with fields"])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.99])
def test_a_truncated_container(read, kind, share):
    with pytest.raises(gs.FormatError, match="truncated"):
        read(FILES[kind][: int(share * len(FILES[kind]))], "walk")


def test_plain_arrays(read):
    content = saved(lambda buffer: np.save(buffer, np.asfortranarray(VALUES.astype(">f8"))))
    recording = read(content, "a.npy", rate=50)
    np.testing.assert_array_equal(recording[["column_1", "column_2", "column_3"]], VALUES)
    with pytest.raises(gs.FormatError, match="pass rate="):
        read(content, "a.npy")
    recording = read(
        saved(lambda buffer: np.savez(buffer, heel=VALUES, rate=60, contacts=[1.0, 2.0])), "a.npz"
    )
    assert (recording["heel"].shape, recording.metadata["contacts"].tolist()) == ((50, 3), [1, 2])


def test_parquets_integer_index_shows_the_rows_that_were_dropped(read):
    with pytest.warns(gs.GaitWarning, match="2 of 50 samples were lost"):
        recording = read(saved(UNTIMED.drop(index=[7, 8]).to_parquet), "a.parquet", rate=100)
    assert (recording.channels, recording["b"][9]) == (["a", "b"], VALUES[9, 1])
    unix = UNTIMED.set_index(1_700_000_000_000 + 10 * np.arange(50, dtype=np.uint64))
    assert read(saved(unix.to_parquet), "a.parquet").rate == 100
    assert len(read(saved(pd.concat([UNTIMED] * 2).to_parquet), "a.parquet", rate=100)) == 100


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_wfdb_units_keep_their_prefix_and_the_start_is_read(read, tmp_path, encoding):
    (tmp_path / "r.dat").write_bytes(bytes(200))
    header = "r 1 100 100 09:30:00 01/05/2024\nr.dat 16 200/µV 16 0 0 0 0 emg\n"
    walk = read(header.encode(encoding), "r.hea")
    assert (walk.units, walk.start_time) == ({"emg": "µV"}, datetime.datetime(2024, 5, 1, 9, 30))


def test_a_well_packed_gzip_under_the_limit_is_read_whole(read):
    assert len(read(gzip.compress(b"a,b\n" + b"0.5,1.5\n" * 10**6), "a.csv.gz", rate=1)) == 10**6


def memory_to_refuse(path, content, message, **options):
    path.write_bytes(content)
    error, peak = peak_memory(partial(gs.read, path, **options))
    assert isinstance(error, gs.FormatError)
    assert re.search(message, str(error))
    return peak


@linux_only
def test_a_gzip_past_the_limit_is_not_held(tmp_path):
    content = gzip.compress(b"0,1\n" * 2**22) * 5
    assert memory_to_refuse(tmp_path / "a.csv.gz", content, "the limit") < 20 << 20


def test_an_array_past_the_limit_is_not_called_damaged(read, monkeypatch):
    monkeypatch.setattr("gaitseg.io._request.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(gs.FormatError, match="the limit"):
        read(NPY, "a.npy")


def test_a_makers_own_format_is_named(read):
    with pytest.raises(gs.FormatError, match=r"Xsens's own \.mtb format.*export"):
        read(b"\xfa\xff\x0d\0" * 200, "a.mtb")


def test_a_second_sheet_of_samples_is_mentioned(read):
    with pytest.warns(gs.GaitWarning, match="only the sheet 'Left' was read, not 'Right'"):
        assert read(workbook(Left=ROWS, Right=ROWS), "a.xlsx").metadata["sheet"] == "Left"


def test_wfdb_by_any_of_its_names(tmp_path):
    (tmp_path / "walk.dat").write_bytes(np.array([100, 2, -32768, 4], "<i2").tobytes())
    header = tmp_path / "walk.hea"
    signals = "walk.dat 16 100/N 16 0 0 0 0 foot\nwalk.dat 16 2/N 16 0 0 0 0 foot\n"
    header.write_text("walk 2 300 2\n" + signals)
    for name in ("walk", "walk.hea", "walk.dat"):
        recording = gs.read(tmp_path / name)
        assert (recording.rate, recording.units) == (300, {"foot": "N", "foot_2": "N"})
        np.testing.assert_array_equal(recording[["foot", "foot_2"]], [[1, 1], [np.nan, 2]])
    faults = {"walk 2\n": "pass rate=", "walk 2 300 99999999999\n": "truncated", "?\n": "not a readable WFDB"}
    for first_line, message in faults.items():
        header.write_text(first_line + signals)
        with pytest.raises(gs.FormatError, match=message):
            gs.read(header)
    header.write_text("walk 2 300 2\n" + signals.replace("walk.dat", "gone.dat"))
    with pytest.raises(gs.FormatError, match=r"gone\.dat is missing"):
        gs.read(header)


NPY = saved(lambda buffer: np.save(buffer, VALUES))
REFUSED = {
    "is empty": lambda: b"",
    "pickled": lambda: saved(lambda buffer: np.save(buffer, np.array([{}, {}]))),
    "transposed": lambda: saved(lambda buffer: np.save(buffer, VALUES.T)),
    "not real numbers": lambda: saved(lambda buffer: np.save(buffer, VALUES * 1j)),
    "claims an array": lambda: NPY.replace(b"(50, 3), }        ", b"(5000000000, 3), }"),
    "binary data": lambda: pickle.dumps(VALUES),
    "ActiGraph .gt3x.*raw data as CSV": lambda: zipped("info.txt", "", "activity.bin"),
    "an EDF": lambda: b"0".ljust(168) + b"01.05.2409.30.00512",
    "JSON": lambda: b'[{"x": 1.5},\n{"x": 2.5}]',
    "Git LFS": lambda: b"version https://git-lfs.github.com/spec/v1\n",
    "old or password-protected": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "neither .xlsx nor .npz": lambda: zipped("walk.csv", "1,2\n"),
    "not a readable Excel": lambda: zipped("xl/workbook.xml", "<"),
    "not a readable gzip file.*truncated": lambda: gzip.compress(b"time,x\n0,1\n" * 100)[:-9],
    "line 2: the line is longer": lambda: b"a\n" + b"1" * 2**21,
    "20000 columns": lambda: (b"1.5," * 19_999 + b"1.5\n") * 2,
    "unpacks to more than 64 MiB": lambda: gzip.compress(b"0\n" * 2**22) * 20,
    "unpacks to more": lambda: zipped("xl/sharedStrings.xml", bytes(65 << 20)),
    "far fewer than the header's": lambda: b"endheader\n" + b"a\t" * 9000 + b"\n" + b"1\n" * 100_000,
}


@linux_only
@pytest.mark.parametrize("message", REFUSED)
def test_refusals_are_made_in_bounded_memory(tmp_path, message):
    assert memory_to_refuse(tmp_path / "walk.dat", REFUSED[message](), message, rate=100) < 128 << 20


@pytest.mark.parametrize(("kind", "package"), [("parquet", "pyarrow.parquet"), ("xlsx", "openpyxl")])
def test_a_missing_dependency_gives_its_install_command(read, monkeypatch, kind, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(gs.FormatError, match=f"pip install {package.partition('.')[0]}$"):
        read(FILES[kind], "walk")


def test_wrong_calls(tmp_path):
    with pytest.raises(gs.FormatError, match="no such file") as error:
        gs.read(tmp_path / "absent.csv")
    assert isinstance(pickle.loads(pickle.dumps(error.value)), FileNotFoundError)
    with pytest.raises(gs.FormatError, match="folder"):
        gs.read(tmp_path)
    for argument in ({"path": 3}, {"path": "a\0"}, {"rate": 0}, {"rate": "100"}, {"encoding": "hex"}):
        with pytest.raises(gs.InputError, match=f"^{next(iter(argument))}"):
            gs.read(**{"path": tmp_path} | argument)


def test_an_npy_header_that_claims_gigabytes(read):
    with pytest.raises(gs.FormatError, match="longer than the file"):
        read(b"\x93NUMPY\2\0\xf0\xff\xff\xff" + b" " * 999, "a.npy")


@pytest.mark.parametrize("nested", [False, True])
def test_a_parquet_text_that_every_row_repeats_counts_for_each(tmp_path, nested):
    notes = pyarrow.DictionaryArray.from_arrays(np.zeros(2000, np.int32), ["a" * 50_000])
    notes = pyarrow.ListArray.from_arrays(np.arange(2001), notes) if nested else notes
    table = pyarrow.table({"x": np.arange(2000) * 1.5, "note": notes})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet", store_schema=False)
    with pytest.raises(gs.FormatError, match="the limit"):
        gs.read(tmp_path / "a.parquet", rate=100)
    pyarrow.parquet.write_table(table[:20], tmp_path / "a.parquet")
    assert gs.read(tmp_path / "a.parquet", rate=100).channels == ["x"]
