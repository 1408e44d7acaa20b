"""The argument "trials": one `Gait`, a list of them, or a dict by name."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from .._base.errors import InputError
from .._base.recording import Recording
from ._gait import Gait

if TYPE_CHECKING:
    import pandas as pd

Trials: TypeAlias = Gait | Sequence[Gait] | Mapping[Any, Gait]


def as_trials(name: str, value: object) -> dict[Hashable, Gait]:
    """Return each trial by its name. Those without one are numbered from 0."""
    trials: dict[Hashable, Any]
    if isinstance(value, Mapping):
        trials = dict(value)
    elif isinstance(value, Gait) or not is_collection(value):
        trials = {0: value}
    else:
        trials = dict(enumerate(value))  # type: ignore[arg-type]
    if not trials:
        raise InputError(f"{name} holds no trials")
    for key, trial in trials.items():
        if not isinstance(trial, Gait):
            got = type(trial).__name__ + ("" if trial is value else f" for the trial {key!r}")
            raise InputError(f"{name} must be a Gait, from analyze, or a list or dict of them, got {got}")
    return trials


def recording_of(gait: Gait, caller: str) -> Recording:
    """Return the recording of a trial that must have one."""
    if gait.recording is None:
        raise InputError(
            f"{caller} reads the recording, and a Gait from from_feet or from an older release has none; "
            "use analyze(recording, events=gait.events)"
        )
    return gait.recording


def is_collection(value: object) -> bool:
    """Tell whether a value is a container of Python's own, and not a result, an array or a table."""
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes)
        and not hasattr(value, "ndim")
        and not hasattr(value, "rate")
    )


def stacked(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    """Return each trial's rows below one another, after the column ``trial``."""
    import pandas as pd

    table = pd.concat([rows for rows in tables.values() if len(rows)] or list(tables.values())[:1])
    names = pd.Index(list(tables), tupleize_cols=False)
    table.insert(0, "trial", names.repeat([len(rows) for rows in tables.values()]))
    return table
