"""`analyze`: from a recording of both feet to their strides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from .._base.checks import as_choice, as_number
from .._base.doubts import gathering, keeps_doubts
from .._base.errors import InputError
from .._base.recording import Recording
from .._channels.feet import find_feet
from .._channels.markers import find_roles, has_heels, has_markers
from .._channels.points import with_points
from ._from_markers import from_markers
from ._from_sensors import from_sensors
from ._gait import Gait, with_doubts
from ._given import given_events

if TYPE_CHECKING:
    import pandas as pd

MODES = ("detect", "markers", "stored")


@keeps_doubts
def analyze(
    recording: Recording,
    *,
    markers: Mapping[str, str | Sequence[str] | None] | None = None,
    threshold_n: float = 20,
    events: Literal["detect", "markers", "stored"] | pd.DataFrame | Mapping[str, Any] = "detect",
) -> Gait:
    """Find the events, strides and lengths of both feet, from markers, insoles or inertial sensors.

    The channels are recognised by their names, and ``gait.markers`` says which were used. Markers come first.
    Without them, force gives the times and a sensor on each foot the lengths. A `GaitWarning` gives the time
    of any events that cannot all be true, and ``doubts`` keeps it.

    Parameters
    ----------
    recording
        As `read` gives it, with a heel or ankle marker, an insole, or a sensor on the foot or shank of each
        side. Keypoints from video are markers too, as are a table's x, y and z columns of one name. With a
        table of `events`, any channels will do, such as joint angles for `curves`.
    markers
        The channel to use for any of the roles ``"left_heel"``, ``"left_toe"``, ``"right_heel"``,
        ``"right_toe"`` and ``"pelvis"``. None does without a toe or the pelvis, and the pelvis may be a list
        of channels to average. Roles that are left out are recognised, on the same subject.
    threshold_n
        The load on a force plate, above its unloaded level, that counts as contact.
    events
        - ``"detect"``: from the markers, and from a force plate wherever one foot stands wholly on it with
          the other clear of it.
        - ``"markers"``: from the markers alone.
        - ``"stored"``: the file's own heel strikes and toe-offs, as far as they lie within the recording.
          They become strides as in `Cycles.from_events`.
          Of several subjects' events, those of the one whose markers are used.
        - A table like `Gait.events`, such as one that `review` saved, which is used as it is. Its ``source``
          is kept, and is ``"manual"`` if absent.

    Raises
    ------
    InputError
        If neither markers nor sensors of both feet are recognised, or the markers of two subjects. The
        message lists the channels.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gait = gs.analyze(gs.simulate.walk(speed_m_s=1.2))
    >>> print(round(gs.summary(gait)["left_speed_m_s_mean"], 1))
    1.2
    """
    if not isinstance(recording, Recording):
        raise InputError(
            f"recording must be a Recording, as from gs.read(path), got {type(recording).__name__}"
        )
    threshold_n = as_number("threshold_n", threshold_n, above=0)
    mode = "table" if hasattr(events, "keys") else _as_mode(events)
    is_given = mode in ("stored", "table")
    with gathering() as doubts, gathering("left") as left, gathering("right") as right:
        points = recording if markers is None and has_heels(recording) else with_points(recording)
        by_markers = markers is not None or mode == "markers" or has_heels(points)
        sensors = {} if by_markers else find_feet(recording)
        if sensors or (is_given and not by_markers and not has_markers(recording)):
            given = given_events(recording, events, None) if is_given else None
            gait = from_sensors(recording, sensors, given)
        else:
            roles = find_roles(points, markers)
            given = given_events(recording, events, str(roles["left_heel"])) if is_given else None
            gait = from_markers(recording, points, roles, given, threshold_n, by_plates=mode == "detect")
    return with_doubts(gait, tuple(doubts), left=tuple(left), right=tuple(right))


def _as_mode(events: object) -> str:
    try:
        return as_choice("events", events, MODES)
    except InputError as error:
        raise InputError(f"{error}; or pass a table, as from pandas.read_csv") from None
