"""The signals of the speed benchmark: a real or a simulated walk, tiled to length."""

import numpy as np
from scipy.signal import resample_poly

import gaitseg as gs

NOISE = 0.01
# For each kind: the labelled walk, and the rate and channels of its simulated stand-in.
SOURCES = {
    "gyro3": ("foot-gyro/fau-left", 204.8, {"signal": ["right_hip", "left_gyro", "left_hip"]}),
    "gyro": ("shank-from-markers/vanderzee_p10_trial3-L", 200, {"signal": "left_gyro"}),
    "force": ("force-control/control1", 300, {"signal": "left_force"}),
    "accel": ("trunk-from-markers/vanderzee_p10_trial3", 120, {"signal": "trunk_accel"}),
    "hip": ("hip/vanderzee_p10_trial3-L", 120, {"signal": "left_hip", "opposite": "right_hip"}),
    "markers": (
        "markers/vanderzee_p10_trial3-L",
        120,
        {"signal": "left_heel", "toe": "left_toe", "pelvis": "pelvis"},
    ),
}


def whole_strides(kind, folder):
    """The arrays of a walk from its first heel strike to its last, and their rate."""
    name, rate, channels = SOURCES[kind]
    if folder is not None:
        with np.load(folder / f"{name}.npz") as file:
            arrays, strikes = {key: file[key].astype(float) for key in channels}, file["contacts"]
            own_rate = float(file["rate"])
    else:
        walk = gs.simulate.walk(60, rate, treadmill=True)
        arrays, own_rate = {key: walk[channel] for key, channel in channels.items()}, rate
        strikes = walk.events.query("side == 'left' and event == 'heel_strike'").time_s.to_numpy()
        if kind == "gyro3":
            # A foot sensor's axes, as the real walk has them: swing is negative.
            arrays["signal"] = -arrays["signal"]
    rows = np.arange(strikes[0], strikes[-1], 1 / rate) * own_rate

    def cut(column):
        known = np.flatnonzero(np.isfinite(column))
        return np.interp(rows, known, column[known])

    return {key: np.apply_along_axis(cut, 0, array) for key, array in arrays.items()}, rate


def daily_life(seconds, folder):
    """Six axes on the lower back at 100 Hz, in walking, on stairs, standing, sitting and lying."""
    if folder is None:
        walk = gs.simulate.walk(
            400, pauses_s=[(1, 150), (200, 215), (300, 340)], channels=["back_accel", "back_gyro"]
        )
        axes = walk[["back_accel", "back_gyro"]]
    else:
        parts = []
        for path in sorted((folder.parent / "wearables" / "waist-activities").glob("*.npz")):
            with np.load(path) as file:
                parts.append(
                    resample_poly(
                        np.c_[file["accel"], file["gyro"]], 100, round(float(file["rate"])), padtype="edge"
                    )
                )
        axes = np.vstack(parts)
    return {
        name: np.resize(part, (round(seconds * 100), 3))
        for name, part in zip(("signal", "gyro"), np.hsplit(axes, 2), strict=True)
    }


def make(kind, seconds, folder):
    """The arrays of a job, with noise so that no two cycles are equal."""
    if kind.startswith("daily"):
        precision = np.float32 if kind.endswith("32") else float
        return {name: axes.astype(precision) for name, axes in daily_life(seconds, folder).items()} | {
            "rate": 100.0
        }
    if kind == "foot":
        walk = gs.simulate.walk(600, channels=["left_foot_accel", "left_foot_gyro"])
        tiled = (np.resize(walk[name].astype(np.float32), (round(seconds * 100), 3)) for name in walk)
        return dict(zip(("signal", "gyro"), tiled, strict=True)) | {"rate": 100.0}
    if kind == "switches":
        walk = gs.simulate.walk(seconds, channels=["left_switches"], atypical_pct=5)
        return {"signal": walk["left_switches"], "rate": walk.rate}
    arrays, rate = whole_strides(kind, folder)
    rng, data = np.random.default_rng(0), {"rate": rate}
    for key, array in arrays.items():
        tiled = np.resize(array, (round(seconds * rate), *array.shape[1:]))
        data[key] = tiled + NOISE * array.std(axis=0).min() * rng.standard_normal(tiled.shape)
    if kind == "hip":
        data["curve"] = gs.segment_hip(arrays["signal"], arrays["opposite"], rate).reference_deg
    if kind == "gyro":
        data["base"] = int(gs.segment(arrays["signal"], rate, sensor="gyro").duration_s[0] * rate)
    return data
