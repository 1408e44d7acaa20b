"""What the speed benchmark times. Each function takes the arrays and returns the call to time.

Imports are local, because gaitseg and its peers live in different environments.
"""

import subprocess
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path += [str(ROOT / "tests"), str(ROOT / "benchmarks" / "peers")]


def gaitseg(data, function, signals=("signal",), threads=1, keywords=(), from_base=False, **options):
    import gaitseg as gs

    gs.set_num_threads(threads)
    options |= {name: data[name] for name in keywords}
    if from_base:
        options["base_s"] = (0, data["base"] / data["rate"])
    return partial(getattr(gs, function), *(data[name] for name in signals), data["rate"], **options)


def plain(data, function, signals=("signal",), after=(), **options):
    """A NumPy, SciPy or Numba version, from tests/reference or benchmarks/peers."""
    module, name = function.rsplit(".", 1)
    arguments = [*(data[name] for name in signals), data["rate"], *(data[name] for name in after)]
    return partial(getattr(import_module(module), name), *arguments, **options)


def gaitmap(data):
    import pandas as pd
    from gaitmap.stride_segmentation import BarthDtw

    # Its body frame has swing positive, about the axis that it calls mediolateral.
    table = pd.DataFrame(data["signal"] * [-1, -1, -1], columns=["gyr_pa", "gyr_ml", "gyr_si"])

    def call():
        assert len(BarthDtw().segment(table, sampling_rate_hz=data["rate"]).stride_list_)

    return call


def mobgap(data):
    import numpy as np
    import pandas as pd
    from mobgap.gait_sequences import GsdIonescu
    from mobgap.initial_contacts import IcdIonescu
    from mobgap.laterality import LrcUllrich
    from mobgap.stride_length import SlZijlstra

    names = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in ("is", "ml", "pa")]
    table, rate = (
        pd.DataFrame(np.c_[data["signal"], data["gyro"]], columns=names),
        {"sampling_rate_hz": data["rate"]},
    )
    if table["acc_pa"].mean() > table["acc_is"].mean():
        # The simulator's axes are forward, left and up.
        table = pd.DataFrame(table.to_numpy()[:, [2, 1, 0, 5, 4, 3]] * [1, -1, 1, 1, -1, 1], columns=names)
    sides = LrcUllrich()

    def call():
        bouts = GsdIonescu().detect(table, **rate).gs_list_
        assert len(bouts)
        for start, end in zip(bouts.start, bouts.end, strict=True):
            bout = table[start:end].reset_index(drop=True)
            contacts = IcdIonescu().detect(bout, **rate).ic_list_
            if len(contacts) > 1:
                sides.predict(bout, contacts, **rate)
                SlZijlstra().calculate(bout, contacts, sensor_height_m=1.0, **rate)

    return call


def scipy_peaks(data):
    from scipy.signal import butter, filtfilt, find_peaks

    def call():
        smooth = filtfilt(*butter(4, 6, fs=data["rate"]), data["signal"])
        return find_peaks(smooth, prominence=smooth.std(), distance=data["rate"] / 2)

    return call


def batch(data, threads, files=16):
    import gaitseg as gs

    gs.set_num_threads(threads)
    recording = gs.Recording({"gyro": data["signal"]}, data["rate"])
    return lambda: gs.batch(
        [str(k) for k in range(files)],
        lambda walk: gs.segment(walk["gyro"], walk.rate, sensor="gyro"),
        reader=lambda _: recording,
    )


def start(data, module):
    return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)
