"""`parameters`: a table with a row per stride."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Flags, as_flag, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import InputError
from .._base.times import count_between
from ._gait import STEP_LENGTHS, Gait
from ._measure import Choice, Measured, doubt_unless_alternating, measure
from ._plates import opening_contacts
from ._trials import Trials, as_trials, is_collection, stacked

if TYPE_CHECKING:
    import pandas as pd

# An event's time and its stride's border differ by no more than this.
_ROUNDING_S = 1e-9


def parameters(
    cycles: Cycles | Trials,
    *,
    opposite: Cycles | None = None,
    outlier_sd: float | None = None,
    steady: bool = False,
) -> pd.DataFrame:
    """Return the parameters of each cycle.

    Each heel strike is paired with the toe-off and the heel strike that follow it, wherever the
    cycles start, but never across a pause or a cycle that was left out. What cannot be measured is
    NaN, except that ``stride_s`` then falls back on the cycle's own length.

    Parameters
    ----------
    cycles
        The cycles of the foot to describe, a `Gait` for both feet, or trials: a list of `Gait`
        or a dict of them by name.
    opposite
        The other foot's cycles, on the same clock; the rates may differ. Its events outside whole
        cycles are used too, unless it is a selection; those of filled-in cycles are not. A `GaitWarning`
        says if the two feet do not alternate.
    outlier_sd
        Leave out strides, such as turns, whose time is further from the median than this many robust
        standard deviations (1.48 median absolute deviations, and at least one sample). None keeps all.
        Each trial and foot has its own median.
    steady
        Keep only the strides that are `TrackedCycles.steady`. Outliers are then looked for among those.

    Returns
    -------
    pandas.DataFrame
        Indexed like ``cycles.to_frame()``, with ``attrs["n_outliers"]`` rows left out.

        - ``stride_s``: from heel strike to the next heel strike.
        - ``stance_s``, ``stance_pct``: from heel strike to toe-off; in percent of the stride.
        - ``swing_s``, ``swing_pct``: from toe-off to the next heel strike.

        `SpatialCycles` also give ``stride_length_m``, ``speed_m_s`` (that over ``stride_s``) and
        ``turn_deg``.

        With `opposite` also the following. Cycles that have an ``opposite_heel_strike`` of their
        own, as those of the trunk do, give ``step_s`` without it.

        - ``step_s``: from the other foot's heel strike to this foot's next.
        - ``double_support_s``, ``double_support_pct``: both spells with two feet down, added up.
        - ``single_support_s``: on this foot alone, which is the other foot's swing.

        A `Gait` gives all of these for both feet, in order of time, after the columns ``side`` and
        ``start_s``. It adds three:

        - ``step_length_m``: from the other heel's strike to this heel's next, along the stride.
        - ``step_width_m``: the other heel's distance from the stride's line; negative if it crosses over.
        - ``on_plate``: whether the stride begins with a clean contact on a force plate.

        Trials give their tables below one another, each with its own index, after the column ``trial``. A
        list's trials are numbered from 0.

    Examples
    --------
    >>> import gaitseg as gs
    >>> cycles = gs.Cycles.from_events([0, 1, 2.25], 100, toe_off_s=[0.625, 1.75])
    >>> gs.parameters(cycles)["stance_pct"].tolist()
    [62.5, 60.0]
    """
    import pandas as pd

    subject, other = as_subject(cycles, opposite)
    choice = as_choice_of_strides(outlier_sd, steady)
    if isinstance(subject, Cycles):
        foot = measure(subject, other, choice)
        table, outliers = pd.DataFrame(foot.columns)[foot.kept], int(foot.outliers.sum())
    else:
        feet = {name: both_feet(gait, choice) for name, gait in subject.items()}
        tables = {name: _table(subject[name], feet[name]) for name in subject}
        table = tables[0] if isinstance(cycles, Gait) else stacked(tables)
        outliers = sum(int(foot.outliers.sum()) for trial in feet.values() for foot in trial.values())
    table = table.rename_axis("cycle")
    table.attrs["n_outliers"] = outliers
    return table


def as_subject(cycles: object, opposite: object) -> tuple[Cycles | dict[Hashable, Gait], Cycles | None]:
    """Return one foot and the opposite one, with a warning if that cannot be its partner; or trials."""
    if isinstance(cycles, Gait) or is_collection(cycles):
        trials = as_trials("cycles", cycles)
        if opposite is not None:
            raise InputError("a Gait holds both feet already, so opposite must be left out")
        return trials, None
    own, other = as_cycles("cycles", cycles), None if opposite is None else as_cycles("opposite", opposite)
    if other is not None:
        doubt_unless_alternating(own, other, "cycles and opposite")
    return own, other


def as_choice_of_strides(outlier_sd: object, steady: object) -> Choice:
    """Return the options that choose strides."""
    limit = None if outlier_sd is None else as_number("outlier_sd", outlier_sd, above=0)
    return Choice(limit, as_flag("steady", steady))


def both_feet(gait: Gait, choice: Choice) -> dict[str, Measured]:
    """Measure each foot against the other."""
    return {
        side: measure(own, other, choice, **{name: gait._strides[side][name] for name in STEP_LENGTHS})
        for side, own, other in (("left", gait.left, gait.right), ("right", gait.right, gait.left))
    }


def on_plate(gait: Gait, side: str) -> Flags:
    """Return which of a foot's strides begin with a clean contact on a plate."""
    foot, events = getattr(gait, side), gait._events
    # A table or an older pickle may tell of a plate that the recording does not show.
    timed_s = events["time_s"][(events["side"] == side) & (events["source"] == "plate")].astype(float)
    borders_s = (foot.start_s, foot.events_s.get("toe_off", np.full(len(foot), np.nan)))
    found = np.all(
        [count_between(timed_s, at - _ROUNDING_S, at + _ROUNDING_S) > 0 for at in borders_s], axis=0
    )
    found[list(opening_contacts(gait._contacts, side, foot))] = True
    return np.asarray(found)


def _table(gait: Gait, feet: dict[str, Measured]) -> pd.DataFrame:
    """Return both feet's rows in order of time. Strides that are not steady leave gaps in the numbers."""
    import pandas as pd

    tables = [
        pd.DataFrame(
            {"side": side, "start_s": getattr(gait, side).start_s}
            | foot.columns
            | {"on_plate": on_plate(gait, side), "kept": foot.kept}
        )[~foot.outliers]
        for side, foot in feet.items()
    ]
    table = pd.concat(tables).astype({"side": str}).sort_values("start_s", kind="stable", ignore_index=True)
    return table[table.pop("kept")]
