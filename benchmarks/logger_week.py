"""Times `gaitseg imu` on a week's Axivity file of six axes, and measures its memory. It needs Linux.

    python benchmarks/logger_week.py --against OTHER_PYTHON

The file is simulated: a lower back that walks for two minutes in every twenty, on a logger that is set to
100 Hz and runs at about 98.4 Hz, with a daily drift. Each build reads it once, from the system's cache.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import gaitseg as gs

RATE, DRIFT, SAMPLES = 98.4, 0.001, 40
BLOCKS_AT_ONCE = 2952  # Twenty minutes.
FIELDS = [("mark", "S2"), ("size", "<u2"), ("fraction", "<u2"), ("session", "<u4"), ("number", "<u4")]
FIELDS += [("date", "<u4"), ("scales", "<u2"), ("other", "<u4"), ("rate", "u1"), ("layout", "u1")]
FIELDS += [("offset", "<i2"), ("count", "<u2"), ("samples", f"({SAMPLES},6)<i2"), ("checksum", "<u2")]
COMMAND = "import sys; from gaitseg._cli import main; sys.exit(main())"


def twenty_minutes() -> NDArray[np.int16]:
    """The counts of the gyroscope and the accelerometer, at ranges of 1000 deg/s and 8 g."""
    walk = gs.simulate.walk(120, rate=RATE, channels=["back_gyro", "back_accel"])
    counts = np.c_[walk["back_gyro"] * 32.768, walk["back_accel"] / 9.80665 * 4096]
    rest = np.random.default_rng(0).normal(counts.mean(axis=0), 20, (BLOCKS_AT_ONCE * SAMPLES - len(walk), 6))
    return np.r_[counts, rest].round().astype(np.int16)


def write(path: Path, days: float) -> None:
    blocks = np.zeros(BLOCKS_AT_ONCE, FIELDS)
    fixed = {"mark": b"AX", "size": 508, "scales": 4 << 13 | 3 << 10, "rate": 0x4A, "layout": 0x62}
    for name, value in (
        fixed | {"count": SAMPLES, "samples": twenty_minutes().reshape(-1, SAMPLES, 6)}
    ).items():
        blocks[name] = value
    header = bytearray(b"MD\xfc\x03\x64".ljust(64, b"\0").ljust(1024))
    header[36] = fixed["rate"]
    with path.open("wb") as file:
        file.write(header)
        for part in range(round(days * 72)):
            blocks["number"] = part * BLOCKS_AT_ONCE + np.arange(BLOCKS_AT_ONCE)
            even_s = blocks["number"] * (SAMPLES / RATE)
            time_s = even_s + DRIFT * 86_400 / (2 * np.pi) * np.sin(2 * np.pi * even_s / 86_400)
            at = pd.to_datetime(time_s.astype(int), unit="s", origin="2024-05-06 08:00")
            parts = (at.year - 2000, at.month, at.day, at.hour, at.minute, at.second)
            blocks["date"] = np.array(parts, np.int64).T @ (1 << np.array([26, 22, 17, 12, 6, 0]))
            fraction = (time_s % 1 * 32_768).astype(int)
            blocks["fraction"], blocks["offset"] = 0x8000 | fraction, -(fraction * 100 >> 15)
            blocks["checksum"] = -blocks.view("<u2").reshape(-1, 256)[:, :-1].sum(axis=1, dtype=np.uint16)
            file.write(blocks.tobytes())


def measure(python: str, path: Path) -> tuple[float, float, int, int]:
    """The seconds on the clock and of the processor, the most bytes in memory, and the strides found."""
    strides = path.with_name("strides.csv")
    options = ["--site", "lower_back", "--sensor-height", "1", "-o", strides]
    start = time.perf_counter()
    with subprocess.Popen([python, "-c", COMMAND, "imu", path, *options]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - start
    if status:
        sys.exit(f"{python} failed")
    return wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, len(pd.read_csv(strides))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", metavar="OTHER_PYTHON", help="a Python with another build of gaitseg")
    parser.add_argument("--days", type=float, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "week.cwa", arguments.days)
        size = path.stat().st_size
        print(f"{arguments.days:g} days, {size / 1e6:.0f} MB")
        print(
            f"{'build':6}{'wall, s':>9}{'processor, s':>14}{'memory, MB':>12}{'over file':>11}{'strides':>9}"
        )
        walls_s = []
        for name, python in (("this", sys.executable), ("other", arguments.against)):
            if python:
                wall_s, processor_s, peak, found = measure(python, path)
                print(
                    f"{name:6}{wall_s:9.1f}{processor_s:14.1f}{peak / 1e6:12.0f}{peak / size:11.2f}{found:9}"
                )
                walls_s.append(wall_s)
    if arguments.against:
        print(f"this build takes {walls_s[0] / walls_s[1]:.2f} of the other's time")


if __name__ == "__main__":
    main()
