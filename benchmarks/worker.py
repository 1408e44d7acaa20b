"""Runs one job of the speed benchmark in a process of its own, once for each line on standard input."""

import ctypes
import json
import re
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import jobs


def resident_mib(field):
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def peak_mib(call):
    """The most memory that one call holds beyond what the process had. Only Linux tells."""
    if sys.platform != "linux":
        call()
        return float("nan")
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = resident_mib("VmRSS")
    call()
    return max(resident_mib("VmHWM") - before, 0)


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main():
    # The results are thrown away, and mobgap's warnings would bury the tables.
    warnings.simplefilter("ignore")
    path, job, options = sys.argv[1:]
    with np.load(path) as file:
        data = {name: array if array.ndim else array.item() for name, array in file.items()}
    call = getattr(jobs, job)(data, **json.loads(options))
    for line in sys.stdin:
        print({"seconds": seconds, "memory": peak_mib}[line.strip()](call), flush=True)


if __name__ == "__main__":
    main()
