"""Whatever a text file holds, `read` gives a recording or a `FormatError`."""

import contextlib
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gaitseg as gs

SEEDS = [
    b"# fs: 100 Hz\ntime;a (N);note\ns;N;\n0;1,5;x\n0,01;2;\n0,03;3;y\n",
    b"PacketCounter\tSampleTimeFine\ta\n65534\t0\t1\n65535\t100\t2\n1\t300\t3\n2\t400\t4\n",
    b"Date Time,a\n2024-02-01 23:59:59.99,1\n2024-02-02 00:00:00.00,2\n",
    b"PathFileType\nDataRate\tNumFrames\n100\t2\nFrame#\tTime\tA\n\t\tX\tY\tZ\n1\t0\t1\t2\t3\n2\t0.01\t1\t2\t3\n",
    b"nRows=2\nendheader\ntime\ta\n0\t1\n0.01\t2\n",
    b"Events\n100\nSubject,Context,Name,Time (s)\nA,Left,Foot Off,1\n\n"
    b"Devices\n200\n,,P\nFrame,Sub Frame,F\n,,N\n"
    b"1,0,5\n1,1,6\n\nTrajectories\n100\n,,A,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,1,2,3\n",
    b"NO_OF_FRAMES\t2\nFREQUENCY\t100\nEVENT\tLHS\t1\t0\nMARKER_NAMES\tA\n1\t2\t3\n4\t5\t6\n",
    b"NO_OF_SAMPLES\t2\nFREQUENCY\t100\nDATA_INCLUDED\tForce\n" + b"1\t2\t3\t4\t5\t6\t7\t8\t9\n" * 2,
    b"Format Version,1.23,Export Frame Rate,100,Length Units,Meters\n\n,Type,Marker\n,Name,A\n,ID,1\n"
    b",,Position\nFrame,Time (Seconds),X\n0,0,1\n1,0.01,2\n",
    b"Format=7,101,,Lumbar,\nTime,Acc,,Gyro,\n,X,Y,X,Y\n0,1,2,3,4\n0.01,1,2,3,4\n",
    b"time,a\n31/05/2024 23:59:59.99,1\n01/06/2024 00:00:00.00,2\n",
    b"time,a\n45418.25,1\n45418.2500001157,2\n45418.2500002315,3\n45418.2500003472,4\n",
]
TOKENS = [b"", b"\n", b"\r", b" ", b"\t", b"\0", b"\xff", b"9" * 400]
TOKENS += b', ; " # NaN inf 1e308 -1e308 1e-320 0 -1 1e15 True time 12:00:00.1 sep= \xc2\xb2'.split()
EDITS = st.lists(st.tuples(st.integers(0, 200), st.sampled_from(TOKENS) | st.binary(max_size=3)), max_size=5)


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@settings(max_examples=300)
@given(st.sampled_from(SEEDS), EDITS, st.sampled_from([None, 100, 1e-9, 1e9]))
@example(
    b"Devices\n200\nPlate 1 - Force,\nFrame,Sub Frame,TA\n0.5\n0.5\n"
    b"Trajectories\n100\nAnn:Heel,\nFrame,Sub Frame,Z\n6101,0,1.5\n",
    [],
    1e9,
)
def test_any_edit_gives_a_recording_or_a_format_error(read, seed, edits, rate):
    pieces = re.split(rb"([,;\t\n])", seed)
    for place, token in edits:
        pieces[place % len(pieces)] = token
    content = b"".join(pieces)
    with contextlib.suppress(gs.FormatError):
        recording = read(content, rate=rate)
        assert 0 < len(recording) <= 10 * len(content) + 1000
        assert recording.rate == pytest.approx(rate or recording.rate)


@pytest.mark.filterwarnings("ignore::gaitseg.GaitWarning")
@pytest.mark.parametrize("seed", SEEDS, ids=range(len(SEEDS)))
def test_the_seeds_are_readable(read, seed):
    assert read(seed).rate == 100
