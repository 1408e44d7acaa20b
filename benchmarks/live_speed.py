"""Times single pushes into `Stream` against SciPy's `sosfilt`, and on Linux watches its memory.

python benchmarks/live_speed.py
"""

import gc
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from scipy import signal

import gaitseg as gs

RATE, PASSES = 100, 3


def least_times_us(make, samples):
    """Each sample's least time over the passes, which leaves out the system's interruptions."""
    times, rows = np.empty((PASSES, len(samples))), [samples[k : k + 1] for k in range(len(samples))]
    gc.disable()
    for each in times:
        push = make()
        for k, row in enumerate(rows):
            start = perf_counter()
            push(row)
            each[k] = perf_counter() - start
    gc.enable()
    return 1e6 * times.min(axis=0)


def sosfilt(samples):
    sections, state = signal.butter(2, 10, fs=RATE, output="sos"), np.zeros((1, 2, *samples.shape[1:]))
    return lambda row: signal.sosfilt(sections, row, axis=0, zi=state)


def speed(samples, sensor):
    peer = least_times_us(lambda: sosfilt(samples), samples).mean()
    ours = least_times_us(lambda: gs.Stream(RATE, sensor=sensor).push, samples)
    return {
        "sosfilt, us": peer,
        "mean, us": ours.mean(),
        "mean": ours.mean() / peer,
        "slowest": ours.max() / peer,
    }


def main():
    walk = gs.simulate.walk(60, RATE, pauses_s=[(0, 10), (35, 45)])
    stream, used_kb = gs.Stream(RATE, sensor="gyro"), np.ones(601, int)
    for minute in range(1, 601):
        for second in np.split(walk["left_foot_gyro"], 60):
            stream.push(second)
        used_kb[minute] = int(Path("/proc/self/status").read_text().split("RssAnon:")[1].split()[0])
    print(f"Memory grows by {used_kb[600] - used_kb[10]} kB from ten minutes to ten hours.")
    accel = walk["back_accel"]
    signals = {
        "gyro, three axes": (walk["left_foot_gyro"], "gyro"),
        "accel, three axes": (accel, "accel"),
        "force": (walk["left_force"], "force"),
        "hip": (walk["left_hip"], "hip"),
        "accel, no gravity": (accel - accel.mean(axis=0), "accel"),
    }
    print(pd.DataFrame({name: speed(*each) for name, each in signals.items()}).T.round(2).to_string())


if __name__ == "__main__":
    main()
