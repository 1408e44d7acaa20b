"""A simulated walk as pose estimators give it, and how far a gait's events are from the true ones."""

import numpy as np

import gaitseg as gs
from trials import NAMES
from walks import times


def in_3d(walk):
    """The markers in metres, with x forwards, y to the left and z up."""
    return {name: walk[role] / 1000 for name, role in NAMES.items()}


def jittered(paths, size):
    rng = np.random.default_rng(1)
    return {name: path + rng.normal(0, size, path.shape) for name, path in paths.items()}


def from_the_side(walk):
    return jittered({name: path[:, [0, 2]] * [250, -250] + 600 for name, path in in_3d(walk).items()}, 0.5)


def from_the_front(walk):
    """Pixels of a camera that stands 1 m high, 3 m beyond the end of the walk."""
    camera = np.array([walk["pelvis"][-1, 0] / 1000 + 3, 0, 1])
    seen = {name: camera - path for name, path in in_3d(walk).items()}
    return jittered({name: 1400 * path[:, 1:] / path[:, :1] + 700 for name, path in seen.items()}, 0.5)


def with_unsteady_depth(walk):
    """The whole body trembles along the walk by some 6 cm."""
    shake = np.convolve(np.random.default_rng(2).normal(0, 0.12, len(walk)), np.full(4, 0.25), "same")
    return jittered({name: path + np.outer(shake, [1, 0, 0]) for name, path in in_3d(walk).items()}, 0.003)


def filmed(paths, rate, unit=None):
    unit = ("px" if paths["LHEE"].shape[1] == 2 else "m") if unit is None else unit
    return gs.Recording(paths, rate, units=dict.fromkeys(paths, unit))


def assert_true_events(gait, walk, within_s, span_s=None):
    """No event is false, and none is missed within a span, which is all but the ends unless it is given."""
    first_s, last_s = span_s or (0.4, len(walk) / walk.rate - 0.4)
    for side in ("left", "right"):
        for event, found in getattr(gait, side).all_events_s.items():
            true = times(walk, side, event)
            apart = np.abs(found[:, None] - true)
            assert apart.min(axis=1).max() < within_s
            assert apart.min(axis=0)[(true > first_s) & (true < last_s)].max() < within_s
