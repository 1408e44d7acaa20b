"""Threads, forks and interrupts."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import gaitseg as gs
from walks import walk

# Only a hang takes this long.
TIMEOUT_S = 120


def python(code, **environment):
    command = [sys.executable, "-c", f"import gaitseg as gs\n{code}"]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=TIMEOUT_S
    )


def analyse(_=None):
    gyro = walk(400)["left_gyro"]
    return gs.segment(gyro, 100), gs.segment(gyro, 100, sensor="gyro"), gs.segment_peaks(gyro, 100)


def test_many_python_threads_get_the_same_result():
    expected = analyse()
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(analyse, range(24))) == [expected] * 24


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_can_segment_after_its_parent_has():
    expected, context = analyse(), multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=lambda: results.put(analyse()), daemon=True)
    child.start()
    assert results.get(timeout=TIMEOUT_S) == expected
    child.join()


def test_the_thread_count_can_be_capped():
    assert python("print(gs.get_num_threads())", GAITSEG_NUM_THREADS="3").stdout == "3\n"
    assert "GAITSEG_NUM_THREADS must be" in python("gs.get_num_threads()", GAITSEG_NUM_THREADS="all").stderr
    with pytest.raises(gs.InputError, match="from 1 to"):
        gs.set_num_threads(0)


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_no_more_threads_start_than_the_cap():
    code = """
import os
count = lambda: len(os.listdir("/proc/self/task"))
gyro = gs.simulate.walk(400)["left_gyro"]
before = count()
gs.set_num_threads(1)
gs.segment(gyro, 100)
print(count() - before)
"""
    assert python(code).stdout == "1\n"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this system has no interval timer")
def test_ctrl_c_ends_a_call_that_would_take_many_minutes():
    code = """
import signal, numpy as np
gyro = np.tile(gs.simulate.walk(60, 4000, channels=["left_gyro"])["left_gyro"], 100)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 1)
try:
    gs.segment_quasiperiodic(gyro, 4000)
except KeyboardInterrupt:
    print(len(gs.segment(gyro[:40000], 4000)) > 0)
"""
    assert python(code).stdout == "True\n"


def test_importing_loads_nothing_heavy_but_numpy():
    heavy = "{'pandas', 'matplotlib', 'scipy', 'tqdm', 'pooch', 'wfdb', 'pyarrow', 'ezc3d', 'openpyxl'}"
    assert python(f"import sys; print({heavy} & set(sys.modules))").stdout == "set()\n"
