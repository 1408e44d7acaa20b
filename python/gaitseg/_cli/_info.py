"""``gaitseg info``: what a file holds."""

from argparse import ArgumentParser, Namespace

import numpy as np

from .._base.advice import option
from .._base.errors import InputError
from .._base.recording import Recording
from ._runner import add_inputs, over_files, recordings
from ._terminal import printable, show

ABOUT = "list a file's channels, rate and events"


def add_options(command: ArgumentParser) -> None:
    """Give the command its options."""
    add_inputs(command)


def run(arguments: Namespace) -> bool:
    """List a file's channels, rate and events."""
    if len(recordings(arguments)) > 1:
        raise InputError(f"info takes one file, or with {option('join')} the files of one recording")
    return over_files(arguments, lambda recording: _list(arguments.files[0], recording))


def _list(file: str, recording: Recording) -> None:
    lines = [file, *_channel_lines("channels", recording)]
    if recording.analog is not None:
        lines += _channel_lines("analog channels", recording.analog)
    events = recording.events
    lines.append(f"events: {len(events)}")
    for words, time_s in events.groupby([c for c in ("subject", "side", "event") if c in events])["time_s"]:
        name = " ".join(map(str, filter(None, words)))
        lines.append(f"  {name}: {len(time_s)}, from {time_s.min():.3f} to {time_s.max():.3f} s")
    show("".join(f"{printable(line)}\n" for line in lines))


def _channel_lines(title: str, recording: Recording) -> list[str]:
    names, units = recording.channels, recording.units
    extent = f"{len(recording)} samples, {recording.duration_s:g} s"
    lines = [f"{title}: {len(names)} at {recording.rate:g} Hz, {extent}"]
    width = max(map(len, names), default=0)
    for name in names:
        notes = [units[name]] if units[name] else []
        if recording[name].ndim > 1:
            notes.append("3 axes")
        if missing_pct := 100 * (~np.isfinite(recording[name])).mean():
            notes.append(f"{missing_pct:.3g}% missing")
        lines.append(f"  {name:{width}}  {', '.join(notes)}".rstrip())
    return lines
