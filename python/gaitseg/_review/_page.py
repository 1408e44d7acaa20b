"""Puts a trial's signals, events and doubts into the page's one file."""

from __future__ import annotations

import base64
import hashlib
import json
import math
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.limits import MAX_CYCLE_S
from .._base.outputs import Kind
from .._channels.markers import SIDES
from ..analysis._gait import Gait
from ..analysis._signals import Signal, signals_of

_START = b'<!doctype html>\n<html lang="en" data-made-by="gaitseg">'
# No eye places an event more finely than this rate shows.
_MAX_RATE_HZ = 250
# These make a file of about 100 MB, which is what a browser opens with ease.
_MAX_SAMPLES = 20_000_000
_SCRIPTS = ("events.js", "chart.js", "controls.js")


def _is_page(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_START)) == _START


PAGE = Kind("a page that gaitseg wrote", _is_page)


def content_of(gait: Gait) -> dict[str, Any]:
    """Return what the page's script reads."""
    signals = {side: [_thinned(signal) for signal in signals_of(gait, side)] for side in SIDES}
    if sum(len(signal.values) for own in signals.values() for signal in own) > _MAX_SAMPLES:
        raise InputError(
            "the recording is too long for one page; analyse and review it in parts of a few hours"
        )
    events, recording = gait.events, gait.recording
    last_s = events["time_s"].to_numpy().max(initial=0) + 1
    rate = gait.left.rate if recording is None else recording.rate
    return {
        "rate": rate,
        "lastS": last_s if recording is None else (len(recording) - 1) / rate,
        "maxStrideS": MAX_CYCLE_S,
        "signals": {side: list(map(_encoded, own)) for side, own in signals.items()},
        "events": events.rename(columns={"time_s": "timeS"}).to_dict("records"),
        "doubts": [
            {"message": each.message, "startS": each.start_s, "endS": each.end_s} for each in gait.doubts
        ],
        "plates": [
            {
                "side": each.side,
                "startS": each.start_s,
                "endS": each.end_s,
                "plate": each.plate,
                "clean": each.is_clean,
                "note": each.note,
            }
            for each in gait._contacts
            if each.start_s < each.end_s
        ],
    }


def as_page(content: dict[str, Any], trial: str) -> str:
    """Return the page. Its policy lets nothing run but its own script, and nothing be fetched."""
    script = "\n".join(map(_text_of, _SCRIPTS))
    return Template(_text_of("page.html")).substitute(
        # With no "<", no name from a file can end the element that holds it.
        content=json.dumps(content | {"trial": trial}, allow_nan=False).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _text_of(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _thinned(signal: Signal) -> Signal:
    step = math.ceil(signal.rate / _MAX_RATE_HZ)
    return signal._replace(values=signal.values[::step], rate=signal.rate / step)


def _encoded(signal: Signal) -> dict[str, Any]:
    values = np.where(np.abs(signal.values) < np.finfo(np.float32).max, signal.values, np.nan)
    return signal._asdict() | {"values": base64.b64encode(values.astype("<f4").tobytes()).decode()}
