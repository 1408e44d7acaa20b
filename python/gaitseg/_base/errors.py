"""The package's errors and its warning."""

import sys
import warnings
from contextvars import ContextVar
from types import FrameType

from .public import public

# The file that `batch` or a command is working on in this thread, for warnings to name.
CURRENT_FILE: ContextVar[str] = ContextVar("CURRENT_FILE", default="")
# Unlike a filter of the `warnings` module, this holds for one thread alone.
SILENT: ContextVar[bool] = ContextVar("SILENT", default=False)


@public
class InputError(ValueError):
    """A call was wrong. The message names the argument, what it got and what would work."""


@public
class FormatError(InputError):
    """A file cannot be read. The message names the file, the line where there is one, and the cause."""


@public
class GaitWarning(UserWarning):
    """A result needs a second look: above all, a valid signal held no walking."""


def warn(message: str, *, file: object = None) -> None:
    """Issue a `GaitWarning` that points at the user's line, however deep in the package it arises.

    It begins with the `file` that it is about, or else with the one that is being worked on.
    """
    if SILENT.get():
        return
    if file := file or CURRENT_FILE.get():
        message = f"{file}: {message}"
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "gaitseg":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GaitWarning, stacklevel=level)
