"""`Recording`: named channels on one clock."""

from __future__ import annotations

import difflib
import html
import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Floats, as_channels, as_floats, as_rate, same_length
from .errors import InputError
from .plate import Plate
from .public import public

if TYPE_CHECKING:
    import pandas as pd

_EVENT_COLUMNS = ("time_s", "side", "event")


class _UnknownChannelError(InputError, KeyError):
    """An `InputError` that code written for mappings can catch too."""

    __str__ = InputError.__str__


class Compact(np.ndarray[Any, Any]):
    """Marks float32 samples that a `Recording` keeps as they are, since a week in float64 takes gigabytes."""


@public
class Recording:
    """Named channels on one clock, with their units and events.

    ``recording[name]`` is a read-only float64 array: (n,), or (n, 3) for a marker or joint angle, or
    (n, 2) for a point in a picture. ``recording[[a, b, c]]`` stacks channels as columns. A subject prefix
    such as ``Subject:`` may be left out of a name wherever that is unambiguous, and the unit may follow it
    as in a file's header, ``Gyroscope X (deg/s)``.

    Parameters
    ----------
    channels
        A mapping from names to arrays of one length, or a DataFrame.
    rate
        The sampling rate in Hz.
    units
        The unit of each channel that has one.
    events
        A table with the columns ``time_s`` (from the first sample), ``side`` and ``event``, and
        perhaps ``subject``.
    metadata
        Anything else that is known about the recording.
    analog
        Channels at a second rate, such as force plates beside markers.
    plates
        The force plates, in lab axes.
    start_time
        The date and time of the first sample.
    """

    # A pickle that lacks these gets them from the class.
    _plates: tuple[Plate, ...] = ()
    _start_time: datetime | None = None

    def __init__(
        self,
        channels: Mapping[str, ArrayLike] | pd.DataFrame,
        rate: float,
        *,
        units: Mapping[str, str] | None = None,
        events: pd.DataFrame | Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
        analog: Recording | None = None,
        plates: Iterable[Plate] = (),
        start_time: datetime | None = None,
    ) -> None:
        self._rate = as_rate(rate)
        self._channels = _as_named_channels(channels)
        for name, value in (("units", units), ("metadata", metadata)):
            if value is not None and not isinstance(value, Mapping):
                raise InputError(f"{name} must be a mapping from names to values, got {type(value).__name__}")
        if analog is not None and not isinstance(analog, Recording):
            raise InputError(f"analog must be a Recording, got {type(analog).__name__}")
        if start_time is not None and not isinstance(start_time, datetime):
            raise InputError(f"start_time must be a datetime, got {type(start_time).__name__}")
        self._plates = _as_plates(plates)
        self._start_time = start_time
        self._metadata = dict(metadata or {})
        self._analog = analog
        self._units = dict.fromkeys(self._channels, "")
        self._units |= {
            n if n in self._channels else self._resolve(n): str(u) for n, u in (units or {}).items()
        }
        self._events = as_events(events)

    @property
    def channels(self) -> list[str]:
        """The channel names, in their original order."""
        return list(self._channels)

    @property
    def rate(self) -> float:
        """The sampling rate in Hz."""
        return self._rate

    @property
    def duration_s(self) -> float:
        """The number of samples over the rate."""
        return len(self) / self._rate

    @property
    def units(self) -> dict[str, str]:
        """The unit of every channel; an empty string where it is unknown."""
        return dict(self._units)

    @property
    def events(self) -> pd.DataFrame:
        """The events in order of time: ``time_s``, ``side`` and ``event``.

        Where a file holds several subjects and says whose the events are, ``subject`` follows.
        """
        import pandas as pd

        return pd.DataFrame(self._events).astype(dict.fromkeys(self._events, str) | {"time_s": float})

    @property
    def metadata(self) -> dict[str, Any]:
        """What else is known about the recording."""
        return self._metadata

    @property
    def analog(self) -> Recording | None:
        """The channels at a second rate, if there are any."""
        return self._analog

    @property
    def plates(self) -> tuple[Plate, ...]:
        """The force plates, each with its force, centre of pressure and corners; empty if there are none."""
        return self._plates

    @property
    def start_time(self) -> datetime | None:
        """The date and time of the first sample, with its zone if the file gives one; else None."""
        return self._start_time

    def to_frame(self) -> pd.DataFrame:
        """Return the channels as columns over ``time_s``; a marker gives ``name_x``, ``_y``, ``_z``.

        A point in a picture gives ``name_x`` and ``name_y``.

        Examples
        --------
        >>> import gaitseg as gs
        >>> list(gs.simulate.walk(5, channels=["left_force", "left_heel"]).to_frame())
        ['left_force', 'left_heel_x', 'left_heel_y', 'left_heel_z']
        """
        import pandas as pd

        names: list[str] = []
        for name, values in self._channels.items():
            names += [name] if values.ndim == 1 else [f"{name}_{axis}" for axis in "xyz"[: values.shape[1]]]
        time_s = pd.Index(np.arange(len(self)) / self._rate, name="time_s")
        return pd.DataFrame(self[self.channels], index=time_s, columns=names)

    def __len__(self) -> int:
        return len(next(iter(self._channels.values())))

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __contains__(self, name: object) -> bool:
        return len(self._matches(name)) == 1

    def __getitem__(self, name: str | Sequence[str]) -> Floats:
        # Names also come as a NumPy array or a DataFrame's columns.
        if (isinstance(name, list | tuple) or getattr(name, "ndim", 0) == 1) and len(name):
            return np.column_stack([self[self._resolve(item)] for item in name])
        values = self._channels[self._resolve(name)].astype(np.float64, copy=False).view()
        values.flags.writeable = False
        return values

    def _matches(self, name: object) -> list[str]:
        if not isinstance(name, str):
            return []
        if name in self._channels:
            return [name]
        if isinstance(aliases := self.metadata.get("aliases"), dict) and aliases.get(name) in self._channels:
            return [aliases[name]]
        spelt_out = [
            c
            for c, unit in self._units.items()
            if unit and name.startswith(c) and name[len(c) :].lstrip() in (f"({unit})", f"[{unit}]")
        ]
        return spelt_out or [c for c in self._channels if c.endswith(f":{name}")]

    def _resolve(self, name: object) -> str:
        matches = self._matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise _UnknownChannelError(f"channel {name!r} is ambiguous; use one of {matches}")
        folded = {channel.rpartition(":")[2].casefold(): channel for channel in self._channels}
        nearest = difflib.get_close_matches(str(name).rpartition(":")[2].casefold(), folded, cutoff=0.5)
        hint = f"did you mean {' or '.join(repr(folded[key]) for key in nearest)}?" if nearest else ""
        if self._analog is not None and name in self._analog:
            hint = "it is in recording.analog, which has its own rate"
        if isinstance(name, str) and name in self._metadata.get("text_columns", ()):
            hint = "that column of the file holds text"
        raise _UnknownChannelError(f"no channel {name!r}; {hint or f'the channels are {self._listing()}'}")

    def _listing(self, most: int = 8) -> str:
        more = len(self._channels) - most
        return ", ".join(map(repr, self.channels[:most])) + (f" and {more} more" if more > 0 else "")

    def __repr__(self) -> str:
        return f"<Recording: {self.duration_s:g} s at {self._rate:g} Hz; {self._listing()}>"

    def _repr_html_(self) -> str:
        import pandas as pd

        shapes = [str(values.shape) for values in self._channels.values()]
        table = pd.DataFrame({"shape": shapes, "unit": list(self._units.values())}, index=self.channels)
        title = f"Recording: {self.duration_s:g} s at {self._rate:g} Hz, {len(self._events['time_s'])} events"
        return f"<p>{html.escape(title)}</p>{table.to_html(max_rows=20, escape=True)}"


def stored(recording: Recording, *names: str) -> NDArray[Any]:
    """Return a channel, or several as columns, in the precision that is kept, and if possible uncopied."""
    first, *others = columns = [recording._channels[recording._resolve(name)] for name in names]
    if not others:
        return first
    steps = set(np.diff([column.ctypes.data for column in columns]).tolist())
    in_one_array = all(_owner(column) is _owner(first) for column in others)
    layouts = {(column.dtype, column.strides) for column in columns}
    if in_one_array and first.ndim == len(steps) == len(layouts) == 1:
        shape, strides = (len(first), len(columns)), (*first.strides, *steps)
        return np.lib.stride_tricks.as_strided(first, shape, strides, writeable=False)
    return np.column_stack(columns)


def _owner(values: object) -> object:
    """Return the array that holds a view's memory."""
    while isinstance(values, np.ndarray) and isinstance(values.base, np.ndarray):
        values = values.base
    return values


def as_kept(values: NDArray[Any]) -> NDArray[Any]:
    """Return what `stored` gave, or was made of it, so that another `Recording` keeps its precision."""
    return values.view(Compact) if values.dtype == np.float32 else values


def _as_named_channels(channels: Any) -> dict[str, Floats]:
    if not hasattr(channels, "items"):
        raise InputError(
            f"channels must be a mapping from names to arrays, or a DataFrame, got {type(channels).__name__}"
        )
    named: dict[str, Floats] = {}
    for key, value in channels.items():
        if str(key) in named:
            raise InputError(f"channels has the name {str(key)!r} twice; give each channel its own")
        named[str(key)] = _as_channel(key, value)
    if not named:
        raise InputError("channels is empty; a recording needs at least one")
    first = next(iter(named))
    for name, values in named.items():
        if len(values) != len(named[first]):
            same_length(**{repr(first): named[first], repr(name): values})
    return named


def _as_channel(key: object, value: Any) -> Floats:
    if type(value) is Compact:
        return np.asarray(value)
    # A file may have hundreds of channels, and to check those in full takes longer than to decode them.
    ready = type(value) is np.ndarray and value.dtype == np.float64 and value.flags.carray
    if ready and value.ndim and value.size and value.shape[1:] in ((), (2,), (3,)):
        return np.asarray(value.view())
    table = as_channels(f"channels[{key!r}]", value, columns=(1, 2, 3))
    return table[:, 0] if table.shape[1] == 1 else table


def _as_plates(plates: object) -> tuple[Plate, ...]:
    if isinstance(plates, Iterable):
        found = tuple(plates)
        if all(isinstance(plate, Plate) for plate in found):
            return found
    raise InputError(f"plates must be a sequence of Plate, got {reprlib.repr(plates)}")


def _as_labels(column: Any) -> NDArray[np.str_]:
    """Return a column as text. An empty cell that has been through a CSV file is NaN, and is empty again."""
    cells = np.asarray(column, dtype=object)
    labels = ["" if _is_absent(cell) else str(cell) for cell in cells.flat]
    return np.array(labels, dtype=str).reshape(cells.shape)


def _is_absent(cell: object) -> bool:
    return cell is None or type(cell).__name__ == "NAType" or (isinstance(cell, float) and math.isnan(cell))


def as_events(events: Any, more: Sequence[str] = ("subject",)) -> dict[str, list[Any]]:
    """Return the three columns of a table of events, and those of `more` that it has, in order of time."""
    if events is None:
        return {column: [] for column in _EVENT_COLUMNS}
    if not hasattr(events, "keys") or not set(_EVENT_COLUMNS) <= set(events.keys()):
        raise InputError(f"events must be a table with the columns {', '.join(_EVENT_COLUMNS)}")
    time_s = as_floats("events['time_s']", events["time_s"])
    names = [*_EVENT_COLUMNS, *(name for name in more if name in set(events.keys()))]
    labels = [_as_labels(events[name]) for name in names[1:]]
    if time_s.ndim != 1 or any(column.shape != time_s.shape for column in labels):
        raise InputError(f"events must have one value per event in each of {', '.join(names)}")
    order = np.argsort(time_s, kind="stable")
    return {name: column[order].tolist() for name, column in zip(names, [time_s, *labels], strict=True)}
