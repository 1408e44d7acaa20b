"""Functions that worker processes can import, which those in a test module are not."""

import os
import warnings
from pathlib import Path

import numpy as np

import gaitseg as gs


class AwkwardError(Exception):
    """Pickles, but cannot be unpickled, because its arguments are not those of its constructor."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def gyro_cycles(recording):
    return gs.segment(recording["left_gyro"], recording.rate, sensor="gyro")


def raise_awkward_error(_):
    raise AwkwardError(1, 2)


def exit_on_empty_name(name):
    return name or os._exit(1)


def segment_columns(table, rate, site):
    """Takes the two sensors as views of one table, which pickling them apart would turn into copies."""
    warnings.simplefilter("ignore", gs.GaitWarning)
    height = {"sensor_height_m": 0.98} if site == "lower_back" else {}
    return gs.segment_imu(table[:, :3], rate, site=site, gyro=table[:, 3:], **height)


def long_fast_gyro():
    return np.tile(gs.simulate.walk(60, 10_000, channels=["left_gyro"])["left_gyro"], 50)


def growth_of_a_stream():
    """By how many threads and pages a process grows in 40 minutes of walking."""

    def used():
        return np.array(
            [
                len(list(Path("/proc/self/task").iterdir())),
                int(Path("/proc/self/statm").read_text().split()[1]),
            ]
        )

    source, before = gs.simulate.walk(60), used()
    gs.Stream(100, sensor="accel").push(source["back_accel"] - source["back_accel"].mean(axis=0))
    own, sizes = gs.Stream(100, sensor="gyro"), []
    for _ in range(40):
        own.push(source["left_foot_gyro"])
        sizes.append(used())
    return (sizes[-1] - before)[0], (sizes[-1] - sizes[5])[1]
