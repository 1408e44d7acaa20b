"""`segment`, the segmenter that needs no tuning."""

from __future__ import annotations

from typing import Literal

from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, as_channels, as_choice, as_max_gap, as_rate
from .._base.doubts import keeps_doubts
from .._base.errors import InputError
from .._base.sensors import SENSORS
from ._index import warn_of_index
from ._tracked import Template, TrackedCycles, tracked

_MAX_CHANNELS = 256


@keeps_doubts
def segment(
    signal: ArrayLike,
    rate: float,
    *,
    sensor: Literal["force", "gyro", "accel", "hip"] | None = None,
    polarity: int | None = None,
    template: Template | None = None,
    max_gap_s: float = MAX_GAP_S,
) -> TrackedCycles:
    """Cut any gait signal into strides, whatever its unit, sign and mounting.

    With a `sensor`, each contact is found by what it looks like, so a clip with no whole stride still has its
    events in ``all_events_s``. Standing, sitting, pedalling and noise are left out. A signal with no walking
    in it gives no cycles and a `GaitWarning` that says why; so does one that looks like another sensor's.

    Parameters
    ----------
    signal
        (n,) or (n, channels).
    rate
        The sampling rate in Hz, at least 5.
    sensor
        What recorded the signal. With one, cycles run from heel strike to heel strike:

        - ``"force"``: the load under one foot, or an on/off contact; (n,). Gives ``toe_off``. If a runner
          lands on one plate with both feet, ``all_events_s`` has every contact and a cycle spans two.
        - ``"gyro"``: a gyroscope on the shank or foot; (n,) or (n, 3). Gives ``toe_off`` and ``mid_swing``.
        - ``"accel"``: an accelerometer on the lower back; (n, 3) or the vertical alone, best with gravity.
          Gives ``opposite_heel_strike``. Which foot is followed is not known, and may change between bouts.
        - ``"hip"``: one hip's sagittal angle; (n,). Gives ``toe_off``. Both events are estimates.

        With None, any signal that repeats is cut where its usual cycle changes fastest. The landmark
        is then ``"template"``, and there are no events.
    polarity
        1 or -1, to override the sign that is worked out from the waveform; see `TrackedCycles`.
    template
        The ``template`` of another result for the same sensor and channels, used in place of learning
        one. Scores then compare with it, and with no sensor the borders fall at the same phase.
    max_gap_s
        Missing samples (NaN or infinite, in any channel) are bridged up to this long. No cycle spans
        a longer gap.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk()
    >>> gs.segment(walk["left_force"], walk.rate, sensor="force").landmark
    'heel_strike'
    """
    kind = as_choice("sensor", sensor, (None, *SENSORS))
    channels = as_channels("signal", signal, columns=None if kind is None else SENSORS[kind])
    if channels.shape[1] > _MAX_CHANNELS:
        raise InputError(f"signal has {channels.shape[1]} channels; pass at most {_MAX_CHANNELS} of them")
    rate = as_rate(rate)
    sign = as_choice("polarity", polarity, (1, -1, None))
    parts, max_gap_s = _template_parts(template, kind), as_max_gap(max_gap_s)
    warn_of_index("signal", signal, rate, max_gap_s)
    found = _core.segment(channels, rate, kind, sign, parts, max_gap_s)
    return tracked(found, rate, kind, len(channels))


def _template_parts(template: object, sensor: str | None) -> tuple[list[list[float]], float] | None:
    if template is None:
        return None
    if not isinstance(template, Template):
        raise InputError(f"template must be the .template of another result, got {type(template).__name__}")
    if template.sensor != sensor:
        raise InputError(f"template was learnt with sensor={template.sensor!r}, but this call has {sensor!r}")
    return template.waveform.T.tolist(), template.stride_s
