"""The words for doubts about which channels are used."""

from ..advice import by_caller, option
from ._table import Kinds

KINDS: Kinds = {
    "unlike_markers": {
        "heel_and_ankle": (
            "one foot is measured at the heel and the other at the ankle ({left} and {right}), which makes "
            "the steps of one side several centimetres too long and those of the other too short; name the "
            "same marker on both feet, or do not use the step lengths and widths"
        ),
    },
    "clock": {
        "signal_of_other_length": lambda it: (
            f"at {it.rate:g} Hz the signal lasts {it.signal_s:.2f} s, but the cycles come from "
            f"{it.duration_s:.2f} s. If it covers the same time, its rate is "
            f"{it.rate * it.signal_s / it.duration_s:.4g} Hz and it is cut in the wrong places; normalize "
            "and plot.ensemble take that as rate="
        ),
    },
    "gyro_unused": {
        "gyro_of_unknown_axes": lambda f: (
            f"no gyroscope is used, so there are no turns and no lengths from a foot, as the names {f.names} "
            "do not say which is x, y and z; "
            + by_caller(
                python="pass both sensors as arrays", shell=f"name them with {option('gyro', 'X Y Z')}"
            )
        ),
        "gyro_of_unknown_sensor": lambda f: (
            f"no gyroscope is used, as the names do not say which of {f.gyros} belongs to {f.accel}; "
            + by_caller(python="pass both sensors as arrays", shell=f"name it with {option('gyro')}")
        ),
    },
}
