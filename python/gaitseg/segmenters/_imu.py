"""`segment_imu`, for a wearable's accelerometer and gyroscope together."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.checks import MAX_GAP_S, as_channels, as_choice, as_max_gap, as_number, as_rate, same_length
from .._base.doubts import doubt, keeps_doubts
from .._base.errors import InputError
from .._base.recording import Recording, stored
from .._base.sensors import SITES
from .._channels.triads import one_wearable
from ._index import warn_of_index
from ._spatial import Side, SpatialCycles, spatial, turning
from ._tracked import tracked

_SIDES: tuple[Side | None, ...] = ("left", "right", None)
# Gravity in each unit of acceleration, and the radians in each unit of angle.
_GRAVITY = {None: None, "g": 1.0, "mg": 1000.0, "m/s^2": 9.80665}
_RADIANS = {None: None, "deg/s": math.pi / 180, "rad/s": 1.0}
# From a toddler's lower back to the tallest adult's. A height in centimetres lies far outside.
HEIGHT_M = (0.2, 1.6)


@keeps_doubts
def segment_imu(
    accel: ArrayLike | Recording,
    rate: float | None = None,
    *,
    site: Literal["foot", "shank", "lower_back", "hip", "chest", "thigh", "pocket", "wrist"],
    gyro: ArrayLike | None = None,
    side: Side | None = None,
    sensor_height_m: float | None = None,
    accel_unit: Literal["g", "mg", "m/s^2"] | None = None,
    gyro_unit: Literal["deg/s", "rad/s"] | None = None,
    max_gap_s: float = MAX_GAP_S,
) -> SpatialCycles:
    """Cut a wearable's recording into strides, with their side, length and turn where it can tell them.

    The sensor may be mounted any way round, and its units are worked out. If they stay in doubt the events
    are still given, the measures are NaN, and a `GaitWarning` says why. Arrays of float32 are not copied.

    ================  ===========================================  ==================================
    ``site``          From the accelerometer alone                 With the gyroscope also
    ================  ===========================================  ==================================
    ``"foot"``        heel strike                                  toe-off, mid-swing, length, turn
    ``"shank"``       heel strike                                  toe-off, mid-swing, turn
    ``"lower_back"``  both heel strikes, side, a length estimate   turn, and a surer side
    ``"hip"``         both heel strikes, side                      turn, and a surer side
    ``"chest"``       both heel strikes                            turn
    ``"thigh"``       both heel strikes, side
    ``"pocket"``      both heel strikes, side
    ``"wrist"``       both heel strikes
    ================  ===========================================  ==================================

    Parameters
    ----------
    accel
        (n, 3), with gravity. Or a `Recording`, with `rate` and `gyro` left out: its accelerometer and
        gyroscope are recognised by their names and units, and of several those that fit `site` and `side`.
    rate
        The sampling rate in Hz, at least 5. A foot's lengths need about 100.
    site
        Where the sensor is worn. ``"hip"`` is a belt at the side, and ``"pocket"`` a phone carried anywhere
        on the body. On all but a foot or a shank, the steps are found by a network that has learnt from
        many people.
    gyro
        (n, 3), in the same right-handed axes as `accel`.
    side
        On a foot or a shank, which one it is; this only labels the result. Elsewhere, the foot to follow, by
        default the left. The result's ``side`` is None if the feet cannot be told apart.
    sensor_height_m
        For the lower back: the sensor's height above the ground in standing. Lengths are then estimated from
        the trunk's rise and fall, by a model of level walking. They are NaN in running.
    accel_unit, gyro_unit
        The units, if you know them. One that the signal contradicts gives a warning.
    max_gap_s
        Missing samples (NaN or infinite, in any channel) are bridged up to this long. No cycle spans
        a longer gap.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk()
    >>> strides = gs.segment_imu(walk["left_foot_accel"], walk.rate, site="foot", gyro=walk["left_foot_gyro"])
    >>> print(f"{gs.summary(strides)['speed_m_s_mean']:.1f} m/s")
    1.3 m/s
    """
    if isinstance(accel, Recording):
        if rate is not None or gyro is not None:
            raise InputError("a Recording brings its own rate and gyroscope, so leave out rate and gyro")
        worn = one_wearable(accel, as_choice("site", site, SITES), as_choice("side", side, _SIDES))
        units: dict[str, Any] = {kind: unit for kind, unit in worn.units.items() if unit}
        axes = {kind: stored(worn, kind) for kind in worn}
        accel, gyro, rate = axes["accel"], axes.get("gyro"), worn.rate
        accel_unit, gyro_unit = accel_unit or units.get("accel"), gyro_unit or units.get("gyro")
    signals = {"accel": _as_axes("accel", accel)} | ({} if gyro is None else {"gyro": _as_axes("gyro", gyro)})
    same_length(**signals)
    rate, max_gap_s = as_rate(rate), as_max_gap(max_gap_s)
    place, asked = as_choice("site", site, SITES), as_choice("side", side, _SIDES)
    if sensor_height_m is not None:
        if not SITES[place].takes_height:
            raise InputError(f"sensor_height_m is for site='lower_back' alone, but site is {place!r}")
        sensor_height_m = as_number(
            "sensor_height_m", sensor_height_m, at_least=HEIGHT_M[0], at_most=HEIGHT_M[1]
        )
    gravity = _GRAVITY[as_choice("accel_unit", accel_unit, _GRAVITY)]
    radians = _RADIANS[as_choice("gyro_unit", gyro_unit, _RADIANS)]
    warn_of_index("accel", accel, rate, max_gap_s)
    warn_of_index("gyro", gyro, rate, max_gap_s)

    setup = (place, asked != "right", sensor_height_m, gravity, radians, max_gap_s)
    found = _core.segment_imu(signals["accel"], signals.get("gyro"), rate, setup)
    on_leg = "impacts" if gyro is None else "gyro"
    cycles = tracked(found, rate, "accel" if SITES[place].both_feet else on_leg, len(signals["accel"]))
    known = asked
    if SITES[place].both_feet:
        known = (asked or "left") if found["side_told"] else None
        if asked and not known and len(cycles):
            doubt("sides_not_told", asked=asked)
    return spatial(
        cycles,
        side=known,
        stride_length_m=found["stride_length_m"],
        turn_deg=found["turn_deg"],
        **turning(found["turning"], rate),
        _worn_s=None if found["worn"] is None else found["worn"] / rate,
        _last_s=(len(signals["accel"]) - 1) / rate,
    )


def _as_axes(name: str, value: ArrayLike) -> NDArray[Any]:
    """Return three axes as they lie in memory if the core can read that, since a week takes gigabytes."""
    # A mask has to be applied, and a list may be ragged.
    if isinstance(value, np.ma.MaskedArray) or not hasattr(value, "__array__"):
        return as_channels(name, value, columns=(3,))
    array = np.asarray(value)
    if (
        array.dtype in (np.float32, np.float64)
        and array.shape[1:] == (3,)
        and len(array)
        and array.flags.aligned
    ):
        return array
    return as_channels(name, value, columns=(3,))
