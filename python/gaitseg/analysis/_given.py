"""Events that `analyze` is given, in the file or as a table, and the strides that they make."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.advice import option
from .._base.cycles import EVENTS, Cycles, between_strikes
from .._base.doubts import doubt
from .._base.errors import InputError
from .._base.limits import MAX_CYCLE_S
from .._base.recording import Recording, as_events
from .._channels.markers import SIDES
from .._channels.subjects import walkers_events

if TYPE_CHECKING:
    import pandas as pd


class Given(NamedTuple):
    """The columns of `Gait.events`, and whether they are the file's own."""

    columns: dict[str, NDArray[Any]]
    is_stored: bool

    def cycles(self, side: str, rate: float) -> Cycles:
        """Return one foot's strides, as `Cycles.from_events` makes them."""
        own = self.columns["side"] == side
        strikes_s, lifts_s = (self.columns["time_s"][own & (self.columns["event"] == e)] for e in EVENTS)
        return between_strikes(strikes_s, lifts_s, rate, MAX_CYCLE_S, side)


def given_events(recording: Recording, events: Any, heel: str | None) -> Given:
    """Return the events of a table, or the ``"stored"`` ones, of the walker who has the marker `heel`."""
    is_stored = isinstance(events, str)
    table = recording.events.assign(source="stored") if is_stored else _checked(recording, events)
    table = walkers_events(recording, table, heel)
    # Times are stored in single precision, so one on the first or last frame may lie just outside.
    inside = (table["time_s"] * recording.rate).between(-0.5, len(recording) - 0.5, inclusive="neither")
    usable = table[inside & table["side"].isin(SIDES)]
    if usable.empty and is_stored:
        raise InputError(
            f"{option('events', 'stored')} needs heel strikes or toe-offs with a side, and the recording "
            f"has none; use {option('events', 'detect')}"
        )
    if usable.empty:
        raise InputError(
            f"events holds no 'heel_strike' or 'toe_off' within the recording's {recording.duration_s:g} s; "
            "time_s must be in seconds from the first sample"
        )
    if not is_stored and not inside.all():
        doubt("rows_left_out", count=(~inside).sum(), why=f"they lie outside its {recording.duration_s:g} s")
    return Given(_once_each(usable, recording), is_stored)


def _checked(recording: Recording, events: Any) -> pd.DataFrame:
    """Return a user's table with a source in every row."""
    import pandas as pd

    table = pd.DataFrame({"source": ""} | as_events(() if events is None else events, ("subject", "source")))
    table = table.assign(source=table["source"].replace("", "manual")).astype({"time_s": float})
    of_gait = table[table["event"].isin(EVENTS)]
    if len(wrong := of_gait[~of_gait["side"].isin(SIDES)]):
        raise InputError(f"events['side'] must be 'left' or 'right', got {wrong['side'].iloc[0]!r}")
    if len(wrong := of_gait[~np.isfinite(of_gait["time_s"])]):
        raise InputError(f"events['time_s'] must be finite, got {wrong['time_s'].iloc[0]}")
    # A file's other events may come along with its strikes, but any other name is likely a slip.
    unknown = table["event"][~table["event"].isin([*EVENTS, *recording.events["event"]])]
    if len(unknown) and len(of_gait):
        why = f"their event is neither 'heel_strike' nor 'toe_off', but such as {unknown.iloc[0]!r}"
        doubt("rows_left_out", count=len(unknown), why=why)
    return table


def _once_each(table: pd.DataFrame, recording: Recording) -> dict[str, NDArray[Any]]:
    """Return the columns in order of time. Strikes on the same frame are one strike, listed twice."""
    time_s = table["time_s"].clip(0, (len(recording) - 1) / recording.rate)
    frame = (time_s * recording.rate).round().where(table["event"] == "heel_strike", time_s)
    table = table.assign(time_s=time_s, frame=frame).sort_values(["time_s", "side", "event"], kind="stable")
    table = table.drop_duplicates(["frame", "side", "event"])
    labels = {name: np.array(table[name].tolist(), dtype=str) for name in ("side", "event", "source")}
    return {"time_s": table["time_s"].to_numpy(float)} | labels
