"""``gaitseg analyze``: from a lab's trials to tables, a report, pages and C3D files with events."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import gaitseg as gs

from .._base.advice import option
from .._base.checks import as_number
from .._base.errors import CURRENT_FILE, InputError
from .._channels.markers import ROLES
from .._channels.subjects import subjects_of
from .._review._page import PAGE, as_page, content_of
from ..analysis._analyze import MODES
from ..analysis._trials import recording_of
from ..io._request import Request, as_path
from ..io._write_events import copy_of, with_events
from ._corrections import find_tables, read_table
from ._figure import FIGURE, check_format, render
from ._runner import Folder, Pooled, Table, add_inputs, add_table, over_files, recordings, reported

ABOUT = "find both feet's events, strides and lengths in trials with markers, insoles or sensors on the legs"


def add_options(command: argparse.ArgumentParser) -> None:
    """Give the command its options."""
    add = command.add_argument
    add_inputs(command)
    add_table(command, "STRIDES.csv", "stride")
    add("--summary", metavar="TRIALS.csv", help="also write a row per file")
    add("--plot", metavar="FOLDER", help="also draw a PDF page per file")
    add("--report", metavar="OUT.pdf", help="also draw one page of all files' curves, times and distances")
    about = "the lab's trials of typical walkers, for the report's band and profile"
    add("--reference", action="extend", nargs="+", default=[], metavar="FILE", help=about)
    add("--review", metavar="FOLDER", help="also write an HTML page per file, on which to correct its events")
    add("--write-events", metavar="FOLDER", help="also write a copy of each C3D file with the events")
    about = f"the channel for one of {', '.join(ROLES)}, in place of recognising it"
    add(
        "--marker", dest="markers", action="append", default=[], type=_marker, metavar="ROLE=NAME", help=about
    )
    about = (
        "detect is the default, markers ignores the force plates, and stored takes the file's own events; "
        "a folder holds corrected tables such as walk03_events.csv, and trials without one are detected"
    )
    add("--events", default="detect", metavar="{detect,markers,stored,FOLDER}", help=about)
    add(
        "--steady", action="store_true", help="leave starts, stops, turns and doubts out of tables and report"
    )
    about = "the load on a plate that counts as contact; the default is 20"
    add("--threshold-n", type=float, default=20.0, metavar="NEWTONS", help=about)


def run(arguments: argparse.Namespace) -> bool:
    """Write one row per stride of every trial that can be analysed."""
    options: dict[str, Any] = {
        "markers": _roles(arguments.markers) or None,
        "threshold_n": as_number(option("threshold_n"), arguments.threshold_n, above=0),
    }
    if arguments.report is not None:
        check_format("report", arguments.report)
    elif arguments.reference:
        raise InputError(f"{option('reference')} is for {option('report')}, which is not given")
    paths = [own[0] for own in recordings(arguments).values()]
    references = [as_path(file, "FILE") for file in dict.fromkeys(arguments.reference)]
    steady = arguments.steady
    mode: Any = arguments.events if arguments.events in MODES else "detect"
    tables = {} if arguments.events in MODES else find_tables(as_path(arguments.events, "a folder"), paths)

    def work(recording: gs.Recording) -> gs.Gait:
        own = tables.get(as_path(CURRENT_FILE.get(), "FILE"))
        return gs.analyze(recording, events=read_table(own) if own else mode, **options)

    def report(trials: dict[str, gs.Gait], suffix: str) -> bytes:
        return _report(trials, _analysed(references, arguments, work), suffix, steady=steady)

    return over_files(
        arguments,
        work,
        tables=[
            Table("strides", arguments.output, lambda gait: gs.parameters(gait, steady=steady)),
            Table("summary", arguments.summary, lambda gait: gs.summary(gait, steady=steady).to_frame().T),
        ],
        folders=[
            Folder(arguments.plot, ".pdf", lambda _: FIGURE, lambda gait, _: _page(gait)),
            Folder(arguments.review, ".html", lambda _: PAGE, _review),
            Folder(arguments.write_events, ".c3d", copy_of, lambda gait, _: _copy(gait)),
        ],
        pooled=Pooled(arguments.report, report),
        also_read=[*references, *(table for own in tables.values() for table in own)],
    )


def _marker(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if role not in ROLES or not equals:
        raise argparse.ArgumentTypeError(f"must be ROLE=NAME with a role of {', '.join(ROLES)}, got {text!r}")
    return role, name


def _roles(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    markers: dict[str, Any] = {}
    for role in dict.fromkeys(role for role, _ in pairs):
        names = list(dict.fromkeys(name for given, name in pairs if given == role))
        if len(names) > 1 and role != "pelvis":
            raise InputError(f"{option('markers')} gives {role} more than one channel: {', '.join(names)}")
        markers[role] = names if len(names) > 1 else names[0] or None
    return markers


def _page(gait: gs.Gait) -> bytes:
    from matplotlib.figure import Figure

    from ..plot._gait import draw

    return render(draw(Figure(), gait), ".pdf")


def _review(gait: gs.Gait, trial: str) -> bytes:
    return as_page(content_of(gait), trial).encode()


def _analysed(
    paths: list[Path], arguments: argparse.Namespace, work: Callable[[gs.Recording], gs.Gait]
) -> dict[Hashable, gs.Gait]:
    """Return the reference trials. A band from only some of them would pass for the lab's own."""
    trials: dict[Hashable, gs.Gait] = {}
    failures: list[str] = []
    for path in paths:
        with reported(str(path), failures):
            trials[path] = work(gs.read(path, rate=arguments.rate, key=arguments.key))
    if failures:
        raise InputError(f"it is not drawn, as {len(failures)} of the reference's files failed")
    return trials


def _report(
    trials: dict[str, gs.Gait], reference: dict[Hashable, gs.Gait], suffix: str, *, steady: bool
) -> bytes:
    from matplotlib.figure import Figure

    from ..plot._report import draw

    return render(draw(Figure(), dict(enumerate(trials.values())), reference, steady=steady), suffix)


def _copy(gait: gs.Gait) -> bytes:
    if gait.events.empty:
        raise InputError("no events were found, so no copy is written: it would only lose the file's own")
    recording, heel = recording_of(gait, "a copy"), gait.markers.get("left_heel")
    subjects = subjects_of(recording)
    subject = subjects.owner(str(heel)) if heel and len(subjects.declared or subjects.names) > 1 else None
    return with_events(
        Request(as_path(recording.metadata["path"], "FILE"), recording.rate), gait.events, subject
    )
