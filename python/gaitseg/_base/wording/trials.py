"""The words for doubts about two feet, and about a lab's own events."""

from typing import Any

from ..advice import option
from ._table import Kinds

_VERBS = {"heel_strike": "lands", "toe_off": "lifts"}


def _when(it: Any) -> str:
    more = f" and {it.count - 1} more time(s)" if it.count > 1 else ""
    return f"at {it.start_s:.2f} s and {it.first_end_s:.2f} s{more}"


def _not_shown(it: Any) -> str:
    shown, name = ("contact", "heel strike") if it.event == "heel_strike" else ("lift", "toe-off")
    return (
        f"the markers show no {shown} at {it.count} of the {it.total} stored {it.side} {name}(s), "
        f"the first at {it.start_s:.2f} s"
    )


KINDS: Kinds = {
    "no_strides": {
        "strikes_too_far_apart": (
            "no gait cycles found: no two successive heel strikes are within max_cycle_s; "
            "are they in seconds?"
        ),
    },
    "conflict": {
        "several_toe_offs": (
            "{count} cycle(s) hold several toe-offs, the first from {start_s:g} s: a heel strike may be "
            "missing there. Add it, put NaN in its place, or leave those cycles out"
        ),
        "no_step_between": lambda it: (
            f"the {it.side} foot lands twice with no {it.other} contact in between, {_when(it)}: a contact "
            "is missed or doubled, or the sides are swapped"
        ),
        "event_twice": lambda it: (
            f"the {it.side} foot {_VERBS[it.event]} twice in a row, {_when(it)}: "
            "an event is missed or doubled"
        ),
        "feet_land_at_once": (
            "both feet land at once at {start_s:.2f} s: that is a jump, or one contact given to both"
        ),
        "feet_do_not_alternate": (
            "the heel strikes of {names} do not alternate, so step and support times mean nothing; are they "
            "the two feet of one walk, on one clock?"
        ),
        "table_not_shown": (
            "the markers show only {count} of the table's {total} events; is it this trial's, in seconds "
            "from the first sample, and are its sides the right way round?"
        ),
        "rows_left_out": "{count} row(s) of the table of events are left out, as {why}",
        "stored_not_shown": lambda it: f"{_not_shown(it)}; check them in a plot",
        "stored_stride_skips": lambda it: (
            f"the markers show another {it.side} contact between the stored heel strikes {_when(it)}: "
            "a strike is missing, so two strides are measured as one"
        ),
    },
    "irregular": {
        "stored_stride_is_odd": lambda it: (
            f"the stored {it.side} heel strikes {_when(it)} are measured as a stride, but are far closer or "
            "further apart than the others: a strike is doubled or missing, or there is a pause between them"
        ),
    },
    "side": {
        "stored_on_other_foot": lambda it: (
            f"{_not_shown(it)}; they fit the other foot, so the sides seem swapped"
        ),
        "feet_crossed": (
            "from {start_s:.2f} s the left foot stays to the right of the right one: the sides are swapped, "
            "or the axes are mirrored, which reverses the signs of step widths and turns"
        ),
        "legs_swapped": (
            "the left and the right leg had each other's labels in {count} of {total} frames, first at "
            "{first_s:.2f} s. That is undone, and the sides are those of most frames"
        ),
        "either_foot": (
            "its sensor feels both feet and has not told them apart, so its strides may be either's, and "
            "may change sides between bouts"
        ),
    },
    "plates": {
        "plates_unused": (
            "no force plate could be used, so there are no events or kinetics from them: {reasons}"
        ),
        "no_stride_on_plate": (
            "{channels} are left out, because no stride begins with a clean contact on a force plate; "
            "gait.plate_contacts says why"
        ),
    },
    "not_measured": {
        "no_ground": (
            "the keypoints move with the walker and show no steady ground, so the lengths and speeds are NaN"
        ),
        "profile_lacks_angles": (
            "the Gait Profile Score takes nine angles, and is NaN as the trials or the reference lack "
            "{angles}"
        ),
    },
    "reference": {
        "reference_of_other_model": (
            "the trials and the reference mix the angles of Plug-in Gait and of OpenSim, whose zeros differ, "
            "above all at the pelvis and the hip"
        ),
    },
    "units": {
        "size_fits_no_unit": (
            "the walker's {what} is {size:.3g} long, which fits none of mm, cm and m, so the lengths are NaN"
        ),
        "picture_of_no_unit": (
            "the walker's {what} is {size:.3g} long in the picture, which cannot be {stated} as the file "
            "says, so the lengths are NaN"
        ),
        "stated_unit_is_wrong": (
            "the file gives the markers' unit as {stated}, which would make the walker's {what} "
            "{size_m:.3g} m long; they are taken to be in {unit}"
        ),
        "cm_or_inches": lambda it: (
            f"the markers are taken to be in cm, which makes the walker's {it.what} {it.size_m:.2f} m long, "
            "but inches fit as well and would make every length 2.54 times as long; state the unit in the "
            f"file, or make a Recording with {option('units')}"
        ),
    },
}
