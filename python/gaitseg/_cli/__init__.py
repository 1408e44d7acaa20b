"""The ``gaitseg`` command: its arguments and its exit codes."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from .._base.checks import as_rate
from .._base.errors import InputError
from .._core import __version__
from . import _analyze, _imu
from ._commands import METHODS, SENSORS, demo, info, segment
from ._output import describe, say

_FAILED, _MISUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        succeeded = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would flush into the pipe again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (InputError, OSError) as error:
        say(f"error: {describe(error)}")
        return _MISUSED if isinstance(error, InputError) else _FAILED
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    return 0 if succeeded else _FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gaitseg", description="Cut recordings of walking into gait cycles."
    )
    parser.add_argument("--version", action="version", version=f"gaitseg {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{demo,info,analyze,imu,segment}")

    rate = argparse.ArgumentParser(add_help=False)
    rate.add_argument("--rate", type=_rate, metavar="HZ", help="the sampling rate, if the file has none")

    about = "segment a simulated walk"
    commands.add_parser("demo", help=about, description=about).set_defaults(run=demo)

    about = "list a file's channels, rate and events"
    command = commands.add_parser("info", help=about, description=about, parents=[rate])
    command.add_argument("file", metavar="FILE")
    command.set_defaults(run=info)

    about = "find both feet's events, strides and lengths in motion-capture trials"
    _analyze.add_arguments(commands.add_parser("analyze", help=about, description=about, parents=[rate]))

    about = "find strides, lengths and walking bouts in a wearable's accelerometer and gyroscope"
    _imu.add_arguments(commands.add_parser("imu", help=about, description=about, parents=[rate]))

    about = "write one row of CSV per gait cycle"
    command = commands.add_parser("segment", help=about, description=about, parents=[rate])
    command.add_argument("files", nargs="+", metavar="FILE")
    command.add_argument(
        "--channel",
        action="append",
        required=True,
        metavar="NAME",
        help="repeat it for the axes of one sensor; --method hip takes this hip and then the other, "
        "--method markers takes the heel, and if there are any the toe and the pelvis",
    )
    how = command.add_mutually_exclusive_group()
    how.add_argument("--sensor", choices=SENSORS, help="the kind of signal; gives heel strike and toe-off")
    how.add_argument("--method", choices=METHODS, help="another segmenter in place of the general one")
    command.add_argument("-o", "--output", metavar="OUT.csv", help="the default is standard output")
    command.add_argument("--plot", metavar="OUT.png", help="also draw the cycles, as PNG, PDF or SVG")
    command.set_defaults(run=segment)
    return parser


def _rate(text: str) -> float:
    try:
        return as_rate(float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a positive number of Hz, got {text!r}") from None
