"""The options that the peak, varying-period and fixed-period segmenters share."""

from .._base.checks import as_flag, as_max_gap, as_number


def as_scope(
    min_cycle_s: object, max_cycle_s: object, max_gap_s: object, check_rhythm: object
) -> tuple[float, float, float, bool]:
    """Return the options, checked, in the order that the core takes them."""
    shortest = as_number("min_cycle_s", min_cycle_s, above=0)
    longest = as_number("max_cycle_s (which must exceed min_cycle_s)", max_cycle_s, above=shortest)
    return shortest, longest, as_max_gap(max_gap_s), as_flag("check_rhythm", check_rhythm)
