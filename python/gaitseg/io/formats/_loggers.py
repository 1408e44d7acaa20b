"""Wearable loggers' own files: Axivity's .cwa, GENEActiv's .bin and ActiGraph's .gt3x.

Their headers are read here, and their samples by the Rust core.
"""

import re
import struct
import zipfile
import zlib
from contextlib import suppress
from datetime import datetime, timezone
from typing import Any

from ... import _core
from ..._base.errors import FormatError, InputError
from ..._base.recording import Recording
from .._request import Request
from ..text._decode import gunzipped
from ._logged import Header, limits, to_recording

_AXIVITY, _GENEACTIV = b"MD\xfc\x03", b"Device Identity"
_AXIVITY_HEADER = struct.Struct("<4xBHIHII15xB4xBh20x448s")
_GENEACTIV_SECTIONS = {"Device Identity", "Device Capabilities", "Configuration Info", "Trial Info"}
_GENEACTIV_SECTIONS |= {"Subject Info", "Calibration Data", "Memory Status"}
_GENEACTIV_PAGE = re.compile(rb"\nRecorded Data\r?\nDevice Unique")
# The counts in one g by the start of the serial number, for an ActiGraph that does not state them.
_ACTIGRAPH_SCALES = {"NEO": 341.0, "CLE": 341.0, "MOS": 256.0}


def matches(request: Request) -> bool:
    """Tell whether the file is any of the three loggers'."""
    return _start(request).startswith((_AXIVITY, _GENEACTIV)) or {"info.txt", "log.bin"} <= {*request.members}


def read(request: Request) -> Recording:
    """Read the accelerometer, and an Axivity's gyroscope if it has one."""
    if request.members:
        kind, reader = "ActiGraph", _actigraph
    elif _start(request).startswith(_AXIVITY):
        kind, reader = "Axivity", _axivity
    else:
        kind, reader = "GENEActiv", _geneactiv
    try:
        return reader(request)
    except FormatError:
        raise
    except InputError as error:
        raise request.error(f"in this {kind} file, {error}") from None


def _start(request: Request) -> bytes:
    """Return the first bytes, unpacked if the file is gzipped."""
    with suppress(zlib.error):
        return zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(request.start, len(_GENEACTIV))
    return request.start


def _axivity(request: Request) -> Recording:
    unpacked = None if request.start.startswith(_AXIVITY) else gunzipped(request)
    with request.parsing("Axivity"):
        header = _axivity_header(unpacked or request.start)
    log = _core.read_axivity(unpacked or str(request.path), limits(request))
    return to_recording(request, log, "axivity", header)


def _axivity_header(start: bytes) -> Header:
    kind, low, session, high, begins, ends, code, firmware, zone, notes = _AXIVITY_HEADER.unpack_from(start)
    device = {
        "hardware_type": "AX6" if kind == 0x64 else "AX3",
        "device_id": low | (0 if high == 0xFFFF else high << 16),
        "session_id": session,
        "firmware_revision": firmware,
        "time_zone": zone,
    }
    settings: dict[str, Any] = {
        "sample_rate_hz": 3200 >> (15 - code % 16),
        "accelerometer_range_g": 16 >> (code >> 6),
    }
    for name, bits in (("logging_start", begins), ("logging_end", ends)):
        # The codes for "always" and "never" are no dates.
        with suppress(ValueError):
            date = (
                2000 + (bits >> 26),
                bits >> 22 & 15,
                bits >> 17 & 31,
                bits >> 12 & 31,
                bits >> 6 & 63,
                bits & 63,
            )
            settings[name] = datetime(*date, tzinfo=timezone.utc).isoformat()
    sections = {"device": device, "configuration": settings}
    if annotation := _as_text(notes.rstrip(b" \0\xff")):
        sections["session"] = {"annotation": annotation}
    return {name: {key: str(value) for key, value in part.items()} for name, part in sections.items()}


def _geneactiv(request: Request) -> Recording:
    content = gunzipped(request)
    if not (page := _GENEACTIV_PAGE.search(content)):
        raise request.error("in this GENEActiv file, there are no samples")
    header = _geneactiv_header(_as_text(content[: page.start()]))
    settings, factory = header.get("Configuration Info", {}), header.get("Calibration Data", {})
    calibration = [
        (_number(request, factory, f"{axis} gain"), _number(request, factory, f"{axis} offset", least=-1e9))
        for axis in "xyz"
    ]
    rate = _number(request, settings, "Measurement Frequency", most=1e4)
    log = _core.read_geneactiv(content, page.start(), rate, calibration, limits(request))
    pages = header.get("Memory Status", {}).get("Number of Pages", "")
    is_short = re.fullmatch("[0-9]{1,9}", pages) and int(pages) > log["blocks"]
    notes = [f"the header announces {pages} pages but {log['blocks']} were read"] if is_short else []
    return to_recording(request, log, "geneactiv", header, settings.get("Time Zone", ""), notes)


def _geneactiv_header(text: str) -> Header:
    header: Header = {}
    section: dict[str, str] = {}
    key = ""
    for line in re.split(r"\r?\n", text):
        if line.strip() in _GENEACTIV_SECTIONS:
            section, key = header.setdefault(line.strip(), {}), ""
        elif ":" in line and line.partition(":")[0] not in section:
            key, _, value = line.partition(":")
            section[key] = value.strip()
        elif line.strip() and key:
            # A note may run over several lines.
            section[key] += f"\n{line.strip()}"
    return header


def _actigraph(request: Request) -> Recording:
    with request.parsing("ActiGraph"), zipfile.ZipFile(request.path) as archive:
        text, content = _as_text(archive.read("info.txt")), archive.read("log.bin")
        calibration = archive.read("calibration.json") if "calibration.json" in request.members else b""
    info = {key.strip(): value.strip() for key, value in re.findall(r"(?m)^([^:\n]+):(.*)", text)}
    rate = _number(request, info, "Sample Rate", most=1e4)
    scale = _ACTIGRAPH_SCALES.get(info.get("Serial Number", "")[:3])
    if "Acceleration Scale" in info:
        scale = _number(request, info, "Acceleration Scale")
    log = _core.read_actigraph(content, rate, scale, limits(request))
    is_raw = re.search(rb'"isCalibrated"\s*:\s*false', calibration)
    notes = ["the values are not calibrated, as calibration.json is not applied"] if is_raw else []
    return to_recording(request, log, "actigraph", {"info": info}, info.get("TimeZone", ""), notes)


def _as_text(content: bytes) -> str:
    """Return what a user may have typed, in UTF-8 or else in Windows' Western encoding."""
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    return content.decode("cp1252", "replace")


def _number(
    request: Request, settings: dict[str, str], key: str, *, least: float = 1, most: float = 1e9
) -> float:
    """Return a setting that the samples cannot be read without. It may have a decimal comma."""
    text = settings.get(key, "")
    with suppress(ValueError):
        if least <= (number := float(text.removesuffix("Hz").replace(",", "."))) <= most:
            return number
    got = f"is {text[:40]!r}" if text else "is missing"
    raise request.error(f"the header's {key!r} {got}, and the samples cannot be read without a sound value")
