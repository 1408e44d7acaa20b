"""Tells which of a table's columns are its timestamps and its counter, and what unit the timestamps have."""

import math
import re
from collections.abc import Sequence

from ..._base.checks import Floats
from ..._core import typical_step

_SECONDS_PER_UNIT = {
    spelling: seconds
    for seconds, spellings in {
        3600.0: "h hour hours",
        60.0: "min minute minutes",
        1.0: "s sec secs second seconds sek sekunden",
        1e-3: "ms msec millis millisec millisecond milliseconds",
        1e-6: "us µs μs usec micros microsec microsecond microseconds",
        1e-9: "ns nsec nanos nanosec nanosecond nanoseconds",
    }.items()
    for spelling in spellings.split()
}
_TIME_WORDS = {
    *("time", "times", "timestamp", "timestamps", "datetime", "zeit", "zeitstempel", "temps", "tiempo"),
    *("tempo", "tijd", "tid", "czas", "aika", "время", "时间", "時間"),
}
_TIME_QUALIFIERS = {
    *("stamp", "elapsed", "unix", "epoch", "posix", "utc", "local", "date", "in", "since", "sample", "fine"),
    *("chip", "device", "sensor", "system", "relative", "rel", "abs", "absolute"),
}
_WEAK_TIME_WORDS = {"t", "ts", "elapsed", "epoch", "unix", "clock", "uptime"}
_GLUED = re.compile(r"(unix|epoch|chip|elapsed|sample|system)?(timestamp|time)(fine|ms|us|ns|sec)?")
_PACKETS = re.compile(
    r"(packet|package|pkt|sample|frame)?(counter|count|cnt)|(packet|pkt|seq|sequence)(n[or]|num|number|id|index)?"
)
_FRAMES = re.compile(r"(frame|sample)s?(n[or]|num|number|id|index|idx)?")
_ROW_NUMBERS = re.compile(r"|index|idx|row|no|nr|item|unnamed0|indexlevel0")

# Such as "Time (1/100 s)" or "time_100ns", where the word alone is not the unit.
_MULTIPLE = re.compile(rf"\d ?(?:{'|'.join(_SECONDS_PER_UNIT)})\b", re.IGNORECASE)

# From 20 kHz down to just over 1 Hz: steps of one may as well be a counter's.
_PLAUSIBLE_STEP_S = (5e-5, 0.9)
# Units are a factor of ten or more apart, so a rough match with a known rate tells which it is.
_LOOSE_MATCH = 0.2
# In milliseconds, steps in this range would mean 10 kHz or more.
_STEPS_ONLY_SECONDS = (1.9e-4, 0.1001)
_UNIX_SECONDS = (6e8, 4.2e9)
DAY_S = 86_400.0
# The number that spreadsheets, and MATLAB's datenum, give to 1 January 1970.
_DAYS_AT_1970 = (25_569, 719_529)
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
# Xsens' SampleTimeFine ticks at 10 kHz in MTi and MTw, and at 1 MHz in DOT, whose highest rate is 120 Hz.
_XSENS_MOST_SLOW_TICKS = 2500


def _words(name: str) -> list[str]:
    """Return the words of a name such as ChipTimeUS, time_ms or TIMESTAMPMS, in lower case."""
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|%", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:100]).lower()):
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    return words


def is_time_name(name: str, unit: str = "") -> bool:
    """Tell whether a name can mean nothing but the time of each row."""
    words = set(_words(name))
    return (
        bool(words & _TIME_WORDS)
        and words <= _TIME_WORDS | _TIME_QUALIFIERS | _SECONDS_PER_UNIT.keys()
        and _may_be_time(unit)
    )


def may_be_time_name(name: str, unit: str) -> bool:
    """Tell whether a name means the time of each row, provided that its column keeps rising."""
    words = set(_words(name))
    named = words & (_TIME_WORDS | _WEAK_TIME_WORDS) or (words and words <= _SECONDS_PER_UNIT.keys() - {"h"})
    return (
        bool(named or unit.lower() in _SECONDS_PER_UNIT)
        and _may_be_time(unit)
        and not words & {"%", "pct", "percent", "normalized", "normalised"}
    )


def _may_be_time(unit: str) -> bool:
    return unit.lower() in ("", "ticks", "local", *_SECONDS_PER_UNIT) or ":" in unit


def counter_kind(name: str) -> str | None:
    """Return what a column of that name counts: "packets", which may wrap, "frames", "rows", or nothing."""
    word = re.sub(r"[\W_]", "", name[:100].lower())
    kinds = {"packets": _PACKETS, "frames": _FRAMES, "rows": _ROW_NUMBERS}
    return next((kind for kind, pattern in kinds.items() if pattern.fullmatch(word)), None)


def counts_samples(name: str, values: Floats) -> bool:
    """Tell whether a counter is the device's own. ``Sample`` from 0 or 1 may only number the rows."""
    kind = counter_kind(name)
    return kind == "packets" or (kind == "frames" and ("frame" in name.lower() or bool(values[0] > 1)))


def is_xsens_time(name: str) -> bool:
    """Tell whether a name is ``SampleTimeFine``."""
    return _words(name) == ["sample", "time", "fine"]


def seconds_per_unit(name: str, unit: str, values: Floats, rates: Sequence[float]) -> float | None:
    """Return the unit of a time column if its label, its size or a known rate leaves only one."""
    step = typical_step(values)
    if not unit and _MULTIPLE.search(name[:100]):
        return unit_for_rate(step, rates, _LOOSE_MATCH, [10.0**-power for power in range(10)])
    for word in (unit.lower(), *reversed(_words(name))):
        if word in _SECONDS_PER_UNIT:
            return _SECONDS_PER_UNIT[word]
    if is_xsens_time(name):
        return 1e-4 if step <= _XSENS_MOST_SLOW_TICKS else 1e-6
    only_seconds = 1.0 if _STEPS_ONLY_SECONDS[0] <= step <= _STEPS_ONLY_SECONDS[1] else None
    return unit_for_rate(step, rates, _LOOSE_MATCH) or unix_unit(values) or only_seconds


def unix_unit(values: Floats) -> float | None:
    """Return the unit in which a column is Unix time of our decades, in steps of a plausible rate."""
    start, step = next(filter(math.isfinite, values), math.nan), typical_step(values)
    fitting = (unit for unit in _UNITS_S if _UNIX_SECONDS[0] < start * unit < _UNIX_SECONDS[1])
    return next((unit for unit in fitting if _PLAUSIBLE_STEP_S[0] < step * unit < _PLAUSIBLE_STEP_S[1]), None)


def days_at_1970(values: Floats) -> int | None:
    """Return the number of that day, if a column counts days of our decades in steps of a plausible rate."""
    start, step_s = next(filter(math.isfinite, values), math.nan), typical_step(values) * DAY_S
    fitting = (day for day in _DAYS_AT_1970 if _UNIX_SECONDS[0] < (start - day) * DAY_S < _UNIX_SECONDS[1])
    return next(fitting, None) if _PLAUSIBLE_STEP_S[0] < step_s < _PLAUSIBLE_STEP_S[1] else None


def unit_for_rate(
    step: float, rates: Sequence[float], tolerance: float, units_s: Sequence[float] = _UNITS_S
) -> float | None:
    """Return the unit in which a step is the period of one of the rates."""
    return next((unit for rate in rates for unit in units_s if abs(step * unit * rate - 1) < tolerance), None)
