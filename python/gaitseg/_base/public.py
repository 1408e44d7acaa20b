"""Gives public classes their public name."""

from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def public(cls: _Class) -> _Class:
    """Make pickles and tracebacks say ``gaitseg.Name``, so that private modules are free to move."""
    cls.__module__ = "gaitseg"
    return cls
