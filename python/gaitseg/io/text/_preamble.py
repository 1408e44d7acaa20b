"""Finds a sampling rate in the lines above a table."""

import re
from collections.abc import Iterable

_NUMBER = r"(?P<number>\d{1,9}(?:[.,]\d{1,20})?(?:e[-+]?\d{1,2})?)(?![.,]?\d)"
_KEY_TO_VALUE = r"[ _]?(?:in )?[(\[]?(?P<before>{unit})?[)\]]?(?: is| of)?[\s:=,;|\"']{{0,20}}"
_HERTZ = "k?hz"
_SECONDS = "ms|us|µs|s(?:ec(?:ond)?s?)?"
_SCALES = {"khz": 1e3, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}


def _statement(key: str, unit: str) -> re.Pattern[str]:
    link = _KEY_TO_VALUE.format(unit=unit)
    tail = rf"[\s,;\"]{{0,3}}(?:(?P<after>{unit})\b)?(?P<rest> ?[a-z/%]?)"
    return re.compile(f"(?:{key}){link}{_NUMBER}{tail}")


_RATE_KEYS = (
    r"(?:sampl(?:e|ing)|update|output|data|frame|acquisition|measurement|recording|capture|export"
    r"|analog|camera|point|marker|sensor|imu|emg)"
    r"[ _-]?(?:rate|freq(?:uency)?)|abtast(?:rate|frequenz)|échantillonnage|muestreo"
    r"|sampled (?:at|to)|decimated to"
    r"|\b(?:fs|odr|fps)|(?:^|[#/%,;\t\"]) ?(?P<bare>rate|freq(?:uency|uenz)?)"
)
_RATE = _statement(_RATE_KEYS, f"{_HERTZ}|fps|sps|samples")
_PERIOD = _statement(r"sampl(?:e|ing)[ _-]?(?:interval|period)|time[ _]?step|\bdt", _SECONDS)
_LOOSE = re.compile(
    rf"(?P<lead>\bat |@ ?)?(?<![\w.])(?<!\d[ '\xa0\u202f\u2019]){_NUMBER} ?(?P<after>{_HERTZ})\b"
)
_OTHER_FREQUENCY = re.compile(
    r"filter|pass\b|cut|notch|band|[lh]pf|\b[lh]p\b|smooth|butter|mains|stim|metronom|cadence|step|vibrat|cue"
)
# Below this, a frequency with no key is more likely the walk's or a filter's than the sampling rate.
_LEAST_LOOSE_HZ = 15
_DIGIT_GROUP = re.compile(r"(?<![\d.,])(\d\d?)[ '\xa0\u202f\u2019](?=\d{3}(?!\d))")


def stated_rates(lines: Iterable[str]) -> list[float]:
    """Return the distinct rates that the lines state: by a key if any does, and else as a bare "100 Hz"."""
    keyed: list[float] = []
    loose: list[float] = []
    for line in lines:
        line = line[:2000].lower()
        for match in _RATE.finditer(_DIGIT_GROUP.sub(r"\1", line)):
            other = match["bare"] and _OTHER_FREQUENCY.search(match.string, 0, match.start())
            if not other and (match["after"] or not match["rest"].strip()):
                keyed += _readings(match)
        for match in _PERIOD.finditer(line):
            if match["before"] or match["after"]:
                keyed += [1 / period for period in _readings(match) if period > 0]
        for match in _LOOSE.finditer(line):
            # ActiGraph writes "at 30 Hz  Filter Normal", so after "at" only the words before it count.
            if not _OTHER_FREQUENCY.search(line[: match.start()] if match["lead"] else line):
                loose += _readings(match)
    loose = loose if max(loose, default=0) >= _LEAST_LOOSE_HZ else []
    return sorted({float(f"{rate:.12g}") for rate in keyed or loose if rate > 0})


def _readings(match: re.Match[str]) -> list[float]:
    """Return the number's value, or both its values if it is written like 1,000."""
    scale = _SCALES.get(match["after"] or match.groupdict().get("before") or "", 1.0)
    value = float(match["number"].replace(",", ".")) * scale
    return [value, value * 1000] if re.fullmatch(r"[1-9]\d?,\d{3}|[1-9]\.000", match["number"]) else [value]
