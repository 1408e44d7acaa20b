"""One table, saved in every way that people and devices save it."""

import gzip

import numpy as np
import pandas as pd
import pytest

import gaitseg as gs

N = 60
VALUES = np.round(np.random.default_rng(0).normal(0, 40, (N, 2)), 4)
CELLS = [[f"{i / 100:.2f}", *map(str, row)] for i, row in enumerate(VALUES)]


def table(header="time,left,right", sep=",", end="\n", cell=str, row=lambda cells: cells):
    lines = [header.replace(",", sep)] if header else []
    return end.join([*lines, *(sep.join(row([cell(c) for c in cells])) for cells in CELLS)]) + end


def comma(cell):
    return cell.replace(".", ",")


def edit(text, line, new):
    lines = text.split("\n")
    lines[line - 1] = new(lines[line - 1]) if callable(new) else new
    return "\n".join(lines)


CLEAN = table()
SAME = {
    "clean": CLEAN,
    "semicolons": table(sep=";"),
    "tabs": table(sep="\t"),
    "bars": table(sep="|"),
    "spaces": table(sep=" "),
    "aligned": table("      time,left,right", sep="   ", cell=lambda c: c.rjust(10)),
    "comma and space": table(sep=", "),
    "comma and tab": table(sep=",\t"),
    "decimal comma": table(sep=";", cell=comma),
    "decimal comma, tabs": table(sep="\t", cell=comma),
    "decimal comma, spaces": table(sep=" ", cell=comma),
    "decimal comma, quoted": table(cell=lambda c: f'"{comma(c)}"'),
    "quoted": table('"time","left","right"', cell=lambda c: f'"{c}"'),
    "quoted and padded": table('"time","left","right"', sep=", ", cell=lambda c: f'"{c}"'),
    "sep line": "sep=;\n" + table(sep=";", cell=comma),
    "trailing separators": table(end=",\n"),
    "many trailing separators": table(sep=";", end=";;;;\n"),
    "trailing separators on rows only": table(row=lambda cells: [*cells, ""]),
    "trailing separator on the header only": table("time,left,right,"),
    "leading separators": table(",time,left,right", row=lambda cells: ["", *cells]),
    "CR LF": table(end="\r\n"),
    "CR": table(end="\r"),
    "CR CR LF": table(end="\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "double spaced": table(end="\n\n"),
    "padded with zeros": CLEAN + "\0" * 100,
    "unicode minus": table(cell=lambda c: c.replace("-", "\N{MINUS SIGN}")),
    "full-width digits": table(cell=lambda c: "".join(chr(ord(x) + 0xFEE0) for x in c)),
    "settings padded with zeros": "Subject Code,12\0\0\0\n" + CLEAN,
    "exponents": table(cell=lambda c: f"{float(c):+.8E}"),
    "title": "Walk 3 of subject 12\n\n" + CLEAN,
    "title padded by a spreadsheet": "Walk 3,,\n2024,,\n,,\n" + CLEAN,
    "title with as many commas": "Smith, John, treadmill\n" + CLEAN,
    "settings": "Subject,12\nMass,71.5\n3\n" + CLEAN,
    "table of settings": "Subject,Mass\n12,71.5\n\n" + CLEAN,
    "long preamble": "".join(f"Setting {i},{i}\n" for i in range(400)) + CLEAN,
    "comments": "# made by, a logger, v2\n// 1,2,3\n"
    + edit(CLEAN, 9, lambda line: f"# lap, 2, 3, 4\n{line}"),
    "comments under the header": edit(CLEAN, 1, "time,left,right\n# Exported: 2024-01-08\n// by hand"),
    "comment that starts like a spreadsheet's error": "#NVIDIA Jetson 2\n"
    + edit(CLEAN, 9, "#NVM,1,2\n{}".format),
    "commented header": "# " + table(sep=" "),
    "ruled header": edit(CLEAN, 1, "time,left,right\n----,----,-----"),
    "footer": CLEAN + "\nEnd of data\nMean,1.5,2.5\n",
    "footer on two lines": CLEAN + '"Walked well,\nbut slowly"\n',
    "footer with an inch mark": table('"time",left,right') + 'Height 70"\n',
    "empty rows": edit(CLEAN, 9, lambda line: f"\n,,\n  \n{line}") + ",,\n\n",
    "empty row below the header": edit(CLEAN, 1, "time,left,right\n,,"),
    "units row": edit(CLEAN, 1, "time,left,right\ns,N,N"),
    "units row in brackets": edit(CLEAN, 1, "time,left,right\n[s],[N],"),
    "units in names": table("Time (s),left [N],right(N)"),
    "units in names, spaces": table("Time (s),left [N],right [N]", sep=" "),
    "name on two lines": table('"Time\n(s)",left,right'),
    "upper case": table("TIME,left,right"),
    "time last": table("left,right,time", row=lambda cells: [*cells[1:], cells[0]]),
    "text columns": table("who,time,left,note,right", row=lambda c: ["P1", *c[:2], '"slow, 2 m"', c[2]]),
    "note on two lines": edit(
        table("time,left,right,note", row=lambda c: [*c, ""]), 9, lambda x: x + '"a\nb"'
    ),
    "notes on some rows only": edit(table("time,left,right,note"), 9, lambda line: line + ",turn"),
    "index": pd.DataFrame(CELLS, columns=["time", "left", "right"]).to_csv(),
    "R": '"time" "left" "right"\n' + "".join(f'"{i + 1}" {" ".join(c)}\n' for i, c in enumerate(CELLS)),
    "gzip": gzip.compress(CLEAN.encode()),
} | {
    name: table(end="\r\n").encode(name)
    for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
}


@pytest.mark.parametrize("way", SAME)
def test_every_way_of_saving_gives_the_same_recording(read, way):
    recording = read(SAME[way])
    assert (recording.channels, recording.rate) == (["left", "right"], 100)
    np.testing.assert_array_equal(recording[["left", "right"]], VALUES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_accents_and_degree_signs(read, encoding):
    recording = read(table("Zeit (s),Hüfte (°),Côté (°/s)", sep=";", cell=comma).encode(encoding))
    assert recording.units == {"Hüfte": "°", "Côté": "°/s"}


def test_another_code_page_is_not_garbled_in_silence(read):
    content = table("time,бедро,голень").encode("cp1251")
    with pytest.warns(gs.GaitWarning, match="pass encoding="):
        read(content)
    assert read(content, encoding="cp1251").channels == ["бедро", "голень"]


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("time,Force (left),Force (right)", {"Force (left)": "", "Force (right)": ""}),
        ("time,knee (deg),knee (rad)", {"knee (deg)": "deg", "knee (rad)": "rad"}),
        ("time,a,a", {"a": "", "a_2": ""}),
        ("time,,b", {"column_2": "", "b": ""}),
        ("time,Hu\u0308fte\uff08°\uff09,L\xa0knee", {"Hüfte": "°", "L knee": ""}),
        (",Heel,Toe\n,Position,Position\nTime (Seconds),X,X", {"Heel_Position_X": "", "Toe_Position_X": ""}),
        ("time,1,2", {"1": "", "2": ""}),
        ("Walk,,\nt,a,g", {"a": "", "g": ""}),
        (",left,right\ntime,gyro,gyro", {"left_gyro": "", "right_gyro": ""}),
        (",shank,\ntime,x,x\ns,m/s^2,rad/s", {"shank_x": "m/s^2", "shank_x_2": "rad/s"}),
        ("time,shank,shank\n,x,y", {"shank_x": "", "shank_y": ""}),
        ("sensor,left,right\naxis,x,x\ntime,,", {"left_x": "", "right_x": ""}),
        ('# Data format: "%float(Time),%float(A),%int(B)"', {"A": "", "B": ""}),
    ],
)
def test_names_and_units(read, header, units):
    recording = read(table(header))
    assert (recording.units, recording.rate, len(recording)) == (units, 100, N)


@pytest.mark.parametrize("sep", [",", "\t", " ", ";"])
def test_no_header(read, sep):
    with pytest.raises(gs.FormatError, match=r"first column may be the time.*rate="):
        read(table("", sep=sep))
    np.testing.assert_array_equal(read(table("", sep=sep), rate=100)[["column_2", "column_3"]], VALUES)
    bare = read(table("", sep=sep, row=lambda cells: cells[1:]), rate=100)
    np.testing.assert_array_equal(bare[["column_1", "column_2"]], VALUES)


def test_a_dataframes_numbered_columns_are_not_a_row(read):
    for frame, index in ((pd.DataFrame(np.c_[VALUES, VALUES]), False), (pd.DataFrame(VALUES), True)):
        np.testing.assert_array_equal(read(frame.to_csv(index=index), rate=1)[["0", "1"]], VALUES)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("force\n1.5\n-2.25\n3\n", [1.5, -2.25, 3]),
        ("force\n1,5\n-2,25\n3,5\n", [1.5, -2.25, 3.5]),
        ("1,05\n-2,25\n3,5\n", [1.05, -2.25, 3.5]),
        ("a,b\n1,5\n2,25\n", [1, 2]),
        ("0,1\n1,1\n1,0\n0,0\n", [0, 1, 1, 0]),
        ("Left force\n7\n8\n", [7, 8]),
        ("a;b\n1.234,5;1\n999,5;2\n2.000;3\n", [1234.5, 999.5, 2000]),
        ('a,b\n"1,234.5",1\n999.5,2\n"2,000",3\n', [1234.5, 999.5, 2000]),
        ("a;b\n1,234;1\n2,345;2\n", [1.234, 2.345]),
        ("a,b\nTrue,1\nFalse,2\n,3\n", [1, 0, np.nan]),
        ("a,b\nNaN,1\n-,2\n#DIV/0!,3\n 4 ,4\ninf,5\n,6\n", [np.nan, np.nan, np.nan, 4, np.inf, np.nan]),
        ("a,b\n123456789012345678901234567890,1\n2,2\n", [1.2345678901234568e29, 2]),
        ("a,b\n1.5,1\nNan,2\nnULL,3\n-1.#IND00,4\n", [1.5, np.nan, np.nan, np.nan]),
        ("a,b\nNaN,NaN\n1.5,2\n", [np.nan, 1.5]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*empty row")
def test_ways_of_writing_numbers(read, content, expected):
    recording = read(content, rate=1)
    np.testing.assert_array_equal(recording[recording.channels[0]], expected)


@pytest.mark.parametrize(
    "line",
    [
        "// Sample rate: 102.4Hz",
        "# fs = 102.4",
        "Sampling Frequency (Hz),102.4",
        "Abtastrate: 102,4 Hz",
        "sampling_rate_hz=102.4",
        "Walking trial, 102.4 Hz",
        "# Low-pass filter: 20 Hz\n# Rate: 0.1024 kHz\n# Heart rate: 80",
        "--- Data File Created By a device v6.13 date format M/d/yyyy at 102.4 Hz  Filter Normal ---",
        "Sample interval: 9.765625 ms",
    ],
)
def test_a_rate_stated_above_the_table(read, line):
    recording = read(f"{line}\n" + table("left,right", row=lambda cells: cells[1:]))
    assert (recording.rate, recording.channels, len(recording)) == (102.4, ["left", "right"], N)


@pytest.mark.parametrize(
    "line",
    [
        "# Cut-off frequency: 6 Hz",
        "# Filtered at 6 Hz",
        "# Baud rate: 9600",
        "# Step frequency 1.8 Hz",
        "# Walking at 2 Hz",
        "# Gyro DLPF 42 Hz",
        "# Filter, frequency: 20 Hz",
        "# Trial 1 200 Hz",
        "# Sample rate: 1000 Hz, downsampled to 100 Hz",
        "# Camera frame rate: 50\n# Analog rate: 100",
        "# Sample rate: 1,000 Hz",
        "# Sample rate: 100 Hz\n# Output rate: 50 Hz",
    ],
)
def test_other_frequencies_are_not_taken_for_the_rate(read, line):
    with pytest.raises(gs.FormatError, match="pass rate="):
        read(f"{line}\n" + table("left,right", row=lambda cells: cells[1:]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edit(CLEAN, 30, "0.28,1.5x,2"), "line 30: '1.5x' in column 'left' is not a number"),
        (edit(CLEAN, 2, "0.00,oops,2"), "line 2: 'oops'"),
        (edit(CLEAN, 2, "0.00,oops,oops"), "line 2: 'oops'"),
        (edit(CLEAN, 3, "a,b,c"), "line 3: 'a'"),
        ("# a\n\n" + edit(edit(CLEAN, 30, "0.28,1,2,3"), 5, ""), "line 32: 4 cells"),
        (edit(table(sep=" "), 30, "0.28 1"), "line 30: 2 cells of 3"),
        (CLEAN + CLEAN, "line 62: 'time'"),
        (CLEAN + "0.60,1.2", "line 62: .* truncated"),
        (edit(CLEAN, 30, '0.28,"1,2'), "line 30"),
        (table(cell=comma), "line 1: the header has 3 names but the rows have 6"),
        ("a\tb\n1,234\t5\n2,345\t6\n", "line 2: .*decimal mark or a thousands separator"),
        ("1,5\n2,25\n", "two whole numbers or one with a decimal comma"),
        ("time,left\n", "no table of numbers"),
        ("time\n0.01\n0.02\n", "no column of numbers other than its clock"),
        ("Just some words.\nAnd more of them.\n", "no table of numbers"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_faults_name_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(gs.FormatError, match=rf"walk\.csv.*{message}"):
        read(content, rate=100)


def test_a_stray_byte_does_not_garble_the_names(read):
    with pytest.warns(gs.GaitWarning, match="1 byte"):
        assert read(b"# \xe9\n" + table("time,Hüfte,Côté").encode()).channels == ["Hüfte", "Côté"]


def test_numbers_in_an_unknown_form_are_not_dropped_in_silence(read):
    with pytest.warns(gs.GaitWarning, match="'right' is left out as text, because line 2"):
        assert read(table(row=lambda cells: [*cells[:2], f"{cells[2]} N"])).channels == ["left"]


def test_a_short_row_is_padded_with_a_warning(read):
    with pytest.warns(gs.GaitWarning, match="line 30"):
        recording = read(edit(CLEAN, 30, "0.28,7"))
    np.testing.assert_array_equal(recording[["left", "right"]][28], [7, np.nan])


def test_with_no_clock_an_empty_row_keeps_its_place(read):
    for content in ("a,b\n1,1\n,\n3,3\n,\n\n", "a\n1\n\n3\n\n"):
        with pytest.warns(gs.GaitWarning, match="1 empty row.*line 3"):
            np.testing.assert_array_equal(read(content, rate=1)["a"], [1, np.nan, 3])


def test_empty_channels_stay_and_text_columns_are_listed(read):
    recording = read(table("time,left,right,dead,who", row=lambda cells: [*cells, "", "P1"]))
    assert np.isnan(recording["dead"]).all()
    assert recording.metadata["text_columns"] == ["who"]


# Enough rows for the parser to cut them into several blocks.
MANY = 60_000


def test_lines_are_counted_and_types_settled_across_blocks(read):
    rows = [f"{i / 100:.2f};0;{i % 7};" for i in range(MANY)]
    rows[45_000], rows[20] = "450.00;2,5;3;turn", "# comment\n" + rows[20]
    recording = read("time;a;b;note\n" + "\n".join(rows))
    assert (recording.channels, len(recording), recording["a"][45_000]) == (["a", "b"], MANY, 2.5)
    rows[59_000] = "590.00;x;1;"
    with pytest.raises(gs.FormatError, match="line 59003: 'x'"):
        read("time;a;b;note\n" + "\n".join(rows))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("sep", "mark", "end"), [(",", ".", "\n"), (";", ",", "\r\n"), (" ", ".", "\n")])
def test_numbers_are_those_of_pythons_float(read, sep, mark, end, threads):
    rng = np.random.default_rng(0)
    values = rng.normal(size=MANY // 4) * 10.0 ** rng.integers(-320, 308, MANY // 4)
    cells = [[repr(value), f"{value:.25E}", f"{value % 100:+.6f}"] for value in values.tolist()]
    gs.set_num_threads(threads)
    try:
        walk = read(end.join(map(sep.join, [list("abc"), *cells])).replace(".", mark), rate=1)
    finally:
        gs.set_num_threads(None)
    assert walk[["a", "b", "c"]].tolist() == [list(map(float, row)) for row in cells]


def test_a_file_of_many_pieces_with_a_name_beyond_ascii(read):
    rows = 10 * MANY
    content = "\ufeffHüfte (°),note\r\n" + "".join(f"{row}.25,\r\n" for row in range(rows))
    np.testing.assert_array_equal(read(content, rate=1)["Hüfte"], np.arange(rows) + 0.25)
    with pytest.raises(gs.FormatError, match=f"line {rows + 2}: holds binary data"):
        read(content + "1\0,\r\n", rate=1)


def test_quoted_line_ends_across_blocks(read):
    content = "a,note\n" + "".join(f'{row}.5,"x\ny\nz"\n' for row in range(MANY))
    np.testing.assert_array_equal(read(content, rate=1)["a"], np.arange(MANY) + 0.5)


def test_a_blank_line_and_a_short_row_far_down(read):
    with pytest.warns(gs.GaitWarning, match=f"line {MANY + 4}"):
        recording = read("a,b\n" + "1.5,2.5\n" * MANY + "\n,3\n4\n", rate=1)
    np.testing.assert_array_equal(recording[["a", "b"]][MANY:], [[np.nan, 3], [4, np.nan]])


@pytest.mark.parametrize("number", ["1 200", "1'200", "1\u202f200"])
def test_a_stated_rate_may_group_its_digits(read, number):
    assert read(f"# Sample rate: {number} Hz\nx\n1.5\n2.5\n").rate == 1200


def test_a_title_of_numbers_as_wide_as_the_table(read):
    recording = read("2024-01-01,12,3\n" + table("time,left,right"))
    assert (recording.channels, len(recording)) == (["left", "right"], N)


def test_a_row_of_unknown_units_shows_by_the_times(read):
    assert read(table("time,left,right\ns,pixels,steps")).units == {"left": "pixels", "right": "steps"}


@pytest.mark.parametrize(
    ("start", "kind"), [("<!DOCTYPE html>", "web page"), ("<?xml version='1.0'?>", "XML")]
)
def test_markup_is_no_table(read, start, kind):
    with pytest.raises(gs.FormatError, match=kind):
        read(f"{start}\n<p> 1 2 3 </p>\n<p> 4 5 6 </p>\n", rate=100)


def test_a_table_too_far_down_is_told_the_limit(read):
    with pytest.raises(gs.FormatError, match="first 2000 lines"):
        read("note\n" * 2001 + "a,b\n" + "1,2\n" * 50, rate=100)
