"""Whose a trial's markers and events are, where it holds several people or props."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._base.advice import option
from .._base.cycles import EVENTS
from .._base.errors import InputError
from .._base.recording import Recording
from .markers import is_heel

if TYPE_CHECKING:
    import pandas as pd


class Subjects:
    """The subjects that a file names: in its `metadata`, before its markers' names, and on its `events`."""

    def __init__(self, markers: Iterable[str], metadata: Mapping[str, Any], events: Iterable[str]) -> None:
        self._listed: list[str] = list(metadata.get("subjects", ()))
        self._prefixes: Mapping[str, str] = metadata.get("subject_prefixes", {})
        on_events = [name for name in dict.fromkeys(events) if name]
        self._spellings = {name.casefold(): name for name in reversed([*self._listed, *on_events])}
        self._owners = {marker: self._by_prefix(marker) for marker in markers}
        # Those who are known to be in the trial. A name that only events have may be one's former name.
        self.declared = [name for name in dict.fromkeys([*self._listed, *self._owners.values()]) if name]
        self.names = list(dict.fromkeys([*self.declared, *map(self.spelt, on_events)]))
        self._present = self.declared or self.names
        self._bare = [name for name in self._present if name not in self._owners.values()]

    def spelt(self, name: str) -> str:
        """Return a name in the case that the file has it in."""
        return self._spellings.get(name.casefold(), name)

    def owner(self, marker: str) -> str | None:
        """Return whose a marker is, if that can be told. One with no prefix is of the subject without any."""
        return self._owners.get(marker, self._by_prefix(marker)) or (
            self._bare[0] if len(self._bare) == 1 else None
        )

    def split(self, channel: str) -> tuple[str, str]:
        """Return the subject that any channel's name begins with, or "", and the rest of it."""
        owner = self._by_prefix(channel)
        if owner not in self.names:
            return "", channel
        prefixes = [prefix for prefix in self._prefixes if channel.startswith(prefix)]
        start = max(map(len, prefixes)) if prefixes else channel.rfind(":") + 1 or len(owner) + 1
        return owner, channel[start:]

    def walkers(self, on_gait_events: Collection[str]) -> list[str]:
        """Return the subjects who have heel markers or gait events, or else all who may be walking.

        A heel that is there both with a prefix and without shows one more walker, whose name is empty.
        """
        heels = {marker: self.owner(marker) for marker in self._owners if is_heel(marker)}
        walking = {*heels.values(), *map(self.spelt, on_gait_events)}
        twins = (marker.rpartition(":")[2] for marker in heels if ":" in marker)
        nameless = [""] if not self._bare and any(twin in heels for twin in twins) else []
        # Heels with no prefix are not those of a subject who has one, such as a prop.
        possible = self._bare if None in walking else self._present
        return [name for name in self._present if name in walking] + nameless or possible

    def standing_for(self, subject: str, on_gait_events: Collection[str]) -> set[str]:
        """Return which of the names on gait events mean `subject`.

        Events with no name are a lone walker's. So are those under one that is nobody's, if none has the
        walker's own: renaming a subject often leaves the old name on the events.
        """
        own = {name for name in on_gait_events if name and self.spelt(name) == subject}
        if set(self.walkers(on_gait_events)) - {subject}:
            return own
        others = set(on_gait_events) - {""}
        return {""} | (others if not own and len(others) == 1 else own)

    def _by_prefix(self, marker: str) -> str:
        stated = [prefix for prefix in self._prefixes if marker.startswith(prefix)]
        if stated:
            return self._prefixes[max(stated, key=len)]
        if prefix := marker.rpartition(":")[0].strip():
            return self.spelt(prefix)
        fitting = [
            name for name in self._spellings if re.match(rf"{re.escape(name)}[_ .-]", marker.casefold())
        ]
        return self.spelt(max(fitting, key=len, default=""))


def subjects_of(recording: Recording) -> Subjects:
    """Return the subjects of a recording."""
    markers = [name for name in recording if recording[name].ndim == 2]
    return Subjects(markers, recording.metadata, recording._events.get("subject", ()))


def walkers_events(recording: Recording, table: pd.DataFrame, heel: str | None) -> pd.DataFrame:
    """Return a table's heel strikes and toe-offs of the subject who has the marker `heel`, if any."""
    table = table[table["event"].isin(EVENTS)]
    names = set(table.get("subject", ()))
    if not names - {""}:
        return table
    subjects, listed = subjects_of(recording), " and ".join(map(repr, sorted(names - {""})))
    subject = None if heel is None else subjects.owner(heel)
    if subject is None and len(names - {""}) == 1:
        return table
    if subject is None:
        why = (
            "no marker says who walks"
            if heel is None
            else f"the name {heel!r} does not say whose marker it is"
        )
        raise InputError(
            f"the stored events are those of {listed}, and {why}; use {option('events', 'detect')}"
        )
    own = table[table["subject"].isin(subjects.standing_for(subject, names))]
    if own.empty:
        raise InputError(
            f"the stored events are those of {listed}, and none is of {subject!r}, whose markers are used; "
            f"use {option('events', 'detect')}"
        )
    return own
