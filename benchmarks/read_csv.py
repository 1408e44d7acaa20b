"""Times gaitseg.read against pandas.read_csv on CSV files of 100 MB.

    python benchmarks/read_csv.py

The two take turns on the same file, warm. Each figure is the median ratio of pandas' time to gaitseg's.
Memory is by how much one read raises the peak of a new process, over twice the arrays' size plus the file's.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gaitseg as gs

CHANNELS = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
RATE = 100
MEASURE = """
import re, sys
from gaitseg import read
def peak(): return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
before = peak()
walk = read(sys.argv[1])
print(peak() - before, sum(walk[name].nbytes for name in walk))
"""


def write(path, megabytes, *, sep=",", decimal=".", end="\n", lost=0.0, jitter=0.0):
    """Write an inertial sensor's log: a time column and six channels with six decimals."""
    rng = np.random.default_rng(0)
    values = [sep.join(f"{value:.6f}" for value in row) for row in rng.normal(0, 20, (10_007, len(CHANNELS)))]
    rows = np.arange(int(megabytes * 1e6 / (len(values[0]) + 11)))
    times = (rows + rng.uniform(-jitter, jitter, len(rows))) / RATE
    kept = rows[rng.random(len(rows)) >= lost].tolist()
    lines = [sep.join(["time", *CHANNELS]), *(f"{times[i]:.4f}{sep}{values[i % len(values)]}" for i in kept)]
    path.write_bytes((end.join(lines) + end).replace(".", decimal).encode())
    return {"sep": sep, "decimal": decimal}


def seconds(function, *arguments, **options):
    """Return the wall time and the processor time of one call."""
    start = time.perf_counter(), time.process_time()
    function(*arguments, **options)
    return np.subtract((time.perf_counter(), time.process_time()), start)


def memory_share(path):
    """Return the peak memory of one read as a share of its budget. Only Linux tells the peak."""
    if sys.platform != "linux":
        return np.nan
    done = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", MEASURE, path], capture_output=True, check=True
    )
    peak, arrays = map(int, done.stdout.split())
    return peak / (2 * arrays + path.stat().st_size)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=float, default=100)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    files = {
        "plain": {},
        "semicolons, decimal commas, CR LF": {"sep": ";", "decimal": ",", "end": "\r\n"},
        "1% of rows lost": {"lost": 0.01},
        "jittery timestamps": {"jitter": 0.3},
    }
    warnings.simplefilter("ignore", gs.GaitWarning)
    print(f"pandas {pd.__version__}; times as fast as pandas.read_csv")
    print(f"{'file':36}{'MB':>5}{'wall':>7}{'processor':>11}{'memory':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "walk.csv"
        for name, form in files.items():
            options = write(path, arguments.megabytes, **form)
            assert abs(gs.read(path).rate - RATE) < 0.01
            ratios = [
                seconds(pd.read_csv, path, **options) / seconds(gs.read, path)
                for _ in range(arguments.repeats)
            ]
            wall, processor = map(statistics.median, zip(*ratios, strict=True))
            megabytes = path.stat().st_size / 1e6
            print(f"{name:36}{megabytes:5.0f}{wall:7.2f}{processor:11.2f}{memory_share(path):8.2f}")


if __name__ == "__main__":
    main()
