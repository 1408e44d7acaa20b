"""Turns the samples that the core found in a logger's file into a `Recording`, and reports its faults."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from typing import Any

from ..._base.recording import Compact, Recording
from .._request import MAX_CLAIM, MAX_PAUSED_VALUES, Request

# A header's settings, by section.
Header = dict[str, dict[str, str]]

_UNITS = {f"accel_{axis}": "g" for axis in "xyz"} | {f"gyro_{axis}": "deg/s" for axis in "xyz"}
# A file that is packed as tightly as is allowed holds nearly this many samples in a byte.
_MOST_ROWS_PER_BYTE = 50
_ZONE = re.compile(r"(?:GMT|UTC)? ?([-+]?)([01]?\d)(?::([0-5]\d)(?::00)?)?")


def limits(request: Request) -> tuple[int, int, int]:
    """Return the rows that a clock may claim per sample and in all, and the values that it always may."""
    return MAX_CLAIM, _MOST_ROWS_PER_BYTE * request.path.stat().st_size, MAX_PAUSED_VALUES


def to_recording(
    request: Request,
    log: dict[str, Any],
    kind: str,
    header: Header,
    zone: str = "",
    notes: Sequence[str] = (),
) -> Recording:
    """Return the recording. The logger's clock keeps local time, `zone` from UTC if that is known."""
    channels = {name: column.view(Compact) for name, column in zip(_UNITS, log["values"].T, strict=False)}
    rate = request.settle_rate(log["rate"])
    lost = sum(length for _, length in log["gaps"])
    if faults := [*notes, *_faults(log, lost, rate)]:
        request.warn("; ".join(faults))
    return Recording(
        channels,
        rate,
        units={name: _UNITS[name] for name in channels},
        metadata={"format": kind, "header": header, "lost_samples": lost},
        start_time=datetime(1970, 1, 1, tzinfo=_as_zone(zone)) + timedelta(seconds=log["start_s"]),
    )


def _as_zone(text: str) -> timezone | None:
    if not (found := _ZONE.fullmatch(text)):
        return None
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def _faults(log: dict[str, Any], lost: int, rate: float) -> list[str]:
    faults = []
    if unread := log["unread"]:
        faults.append(
            f"{len(unread)} part(s) are damaged or cut off and could not be read, "
            f"the first at byte {unread[0]}"
        )
    if lost:
        row, length = max(log["gaps"], key=lambda gap: gap[1])
        faults.append(
            f"{lost} of {len(log['values'])} samples were lost and are NaN; "
            f"the longest gap, {length / rate:.2f} s, is at {row / rate:.1f} s"
        )
    if wrong := log["wrong_stamps"]:
        faults.append(
            f"{len(wrong)} block(s) have a wrong stamp and were placed by their neighbours, "
            f"the first at {wrong[0] / rate:.1f} s"
        )
    if falls := log["set_back"]:
        row, by_s = falls[0]
        faults.append(
            f"the clock was set back {len(falls)} time(s), first by {by_s:.1f} s at {row / rate:.1f} s; "
            "the samples follow on, so later dates and times are those of the clock before it was set"
        )
    return faults
