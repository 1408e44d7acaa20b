"""`segment` and `segment_markers`, the segmenters that need no tuning."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, Floats, as_channels, as_choice, as_max_gap, as_rate, same_length
from .._base.cycles import PER_CYCLE, Cycles, from_core
from .._base.errors import InputError
from .._base.frozen import Frozen
from .._base.public import public

_COLUMNS = {None: None, "force": (1,), "gyro": (1, 3), "accel": (1, 3), "hip": (1,)}
_MAX_CHANNELS = 256


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Template(Frozen):
    """The usual cycle of one recording, which `segment` can apply to another.

    It comes from `TrackedCycles.template`; the constructor is not part of the interface.

    Attributes
    ----------
    waveform
        (phases, channels), from one border to the next, with no unit.
    stride_s
        The usual duration of a cycle.
    sensor
        The sensor that it was learnt for.
    """

    waveform: Floats
    stride_s: float
    sensor: str | None

    def __repr__(self) -> str:
        return (
            f"<Template: sensor={self.sensor!r}, {self.waveform.shape[1]} channel(s), {self.stride_s:.2f} s>"
        )


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrackedCycles(Cycles):
    """The `Cycles` of `segment` and `segment_markers`, with what was worked out on the way.

    Attributes
    ----------
    score
        How much each cycle is like the template, from 0 to 1. Turns and stumbles score low.
    template
        The usual cycle; None if no walking was found.
    polarity
        1 or -1: the sign that makes load, swing, flexion or up positive. None for markers, and if no
        walking was found.
    axis
        For three axes of a gyroscope or accelerometer, the unit vector of the swing axis or the vertical,
        with its largest component positive: the events are those of ``polarity * signal @ axis``.
        Otherwise None.
    """

    score: Floats = field(metadata=PER_CYCLE)
    template: Template | None
    polarity: int | None
    axis: Floats | None

    def _own_columns(self) -> dict[str, Any]:
        return {"score": self.score}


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

    Strides of 0.6 to 4 s are followed, and standing, sitting and noise are left out. A signal with
    no walking in it gives no cycles and a `GaitWarning` that says why.

    Parameters
    ----------
    signal
        (n,) or (n, channels).
    rate
        The sampling rate in Hz, at least 5.
    sensor
        What recorded the signal. With one, cycles run from heel strike to heel strike:

        - ``"force"``: the load under one foot, or an on/off contact; (n,). Gives ``toe_off``.
        - ``"gyro"``: a gyroscope on the shank or foot; (n,) or (n, 3). Gives ``toe_off`` and ``mid_swing``.
        - ``"accel"``: an accelerometer on the lower back; (n, 3) or the vertical alone. Gives
          ``opposite_heel_strike``. Which foot is followed is not known, and may change between bouts.
        - ``"hip"``: one hip's sagittal angle; (n,). Gives ``toe_off``. Both events are estimates.

        With None, any quasi-periodic signal is cut where its usual cycle changes fastest. The landmark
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
    kind = as_choice("sensor", sensor, _COLUMNS)
    channels = as_channels("signal", signal, columns=_COLUMNS[kind])
    if channels.shape[1] > _MAX_CHANNELS:
        raise InputError(f"signal has {channels.shape[1]} channels; pass at most {_MAX_CHANNELS} of them")
    rate = as_rate(rate)
    sign = as_choice("polarity", polarity, (1, -1, None))
    found = _core.segment(channels, rate, kind, sign, _template_parts(template, kind), as_max_gap(max_gap_s))
    return _tracked(found, rate, kind)


def segment_markers(
    heel: ArrayLike, rate: float, *, toe: ArrayLike, pelvis: ArrayLike, max_gap_s: float = MAX_GAP_S
) -> TrackedCycles:
    """Cut one foot's marker paths from heel strike to heel strike, with ``toe_off``.

    The lab's axes and unit are free, and so is the walk: over ground, on a treadmill, back and forth.

    Parameters
    ----------
    heel
        The heel marker, (n, 3).
    rate
        The sampling rate in Hz, at least 5.
    toe
        A marker on the forefoot of the same foot, (n, 3).
    pelvis
        The sacrum marker, or the mean of the pelvis markers, (n, 3).
    max_gap_s
        Missing samples (NaN or infinite, in any marker) are bridged up to this long. No cycle spans
        a longer gap.
    """
    given = {"heel": heel, "toe": toe, "pelvis": pelvis}
    markers = {name: as_channels(name, path, columns=(3,)) for name, path in given.items()}
    same_length(**markers)
    rate = as_rate(rate)
    return _tracked(
        _core.segment_markers(**markers, rate=rate, max_gap_s=as_max_gap(max_gap_s)), rate, "markers"
    )


def _template_parts(template: object, sensor: str | None) -> tuple[list[list[float]], float] | None:
    if template is None:
        return None
    if not isinstance(template, Template):
        raise InputError(f"template must be the .template of another result, got {type(template).__name__}")
    if template.sensor != sensor:
        raise InputError(f"template was learnt with sensor={template.sensor!r}, but this call has {sensor!r}")
    return template.waveform.T.tolist(), template.stride_s


def _tracked(found: Mapping[str, Any], rate: float, sensor: str | None) -> TrackedCycles:
    template = None
    if found["template"] is not None:
        shapes, stride_s = found["template"]
        template = Template(waveform=np.array(shapes).T, stride_s=stride_s, sensor=sensor)
    return from_core(
        TrackedCycles,
        found,
        rate,
        "template" if sensor is None else "heel_strike",
        score=found["score"],
        template=template,
        polarity=None if found["polarity"] is None else int(found["polarity"]),
        axis=None if found["axis"] is None else np.array(found["axis"]),
    )
