"""Which channels of a file are one wearable's accelerometer and gyroscope."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from .._base.advice import by_caller, call, option
from .._base.doubts import doubt
from .._base.errors import InputError
from .._base.recording import Recording, as_kept, stored
from .._base.sensors import SITES
from .sides import SIDE_OF_WORD, WORD

_AXES = ("x", "y", "z")
_MOST_LISTED = 6
_LEG_SITES: tuple[Literal["foot", "shank"], ...] = ("foot", "shank")
# Words for the two kinds of sensor, which the axis may follow without a break, as in "accx" and "wz".
_KIND_WORDS = {
    "accel": re.compile(r"(?:acc|accl|accel|acceleration|accelerometer)([xyz])?|a([xyz])"),
    "gyro": re.compile(r"(?:gyr|gyro|gyroscope|angular|angvel|omega)([xyz])?|[gw]([xyz])"),
}
# Words that say nothing of which sensor it is.
_FILLERS = frozenset({"axis", "rate", "rotation", "vel", "velocity"})
# Words for what a device has worked out, such as acceleration without gravity.
_DERIVED = frozenset({"bias", "earth", "free", "global", "gravity", "lin", "linear", "user", "world"})
_SITE_WORDS = {
    "foot": {"foot", "shoe", "heel", "instep"},
    "shank": {"shank", "shin", "tibia", "ankle"},
    "lower_back": {"back", "lowerback", "lumbar", "sacrum", "pelvis", "waist"},
    "hip": {"hip", "belt", "waist", "pelvis"},
    "chest": {"chest", "sternum", "thorax"},
    "thigh": {"thigh", "femur"},
    "pocket": {"pocket"},
    "wrist": {"wrist", "hand", "watch", "forearm"},
    "elsewhere": {"arm", "head"},
}
_SIDE_WORDS = {
    side: {word for word in SIDE_OF_WORD if SIDE_OF_WORD[word] == side} for side in ("left", "right")
}
# The units that `segment_imu` knows, by their spellings in lower case without spaces, brackets or carets.
UNITS = {
    "accel": {"g": "g", "mg": "mg"} | dict.fromkeys(("m/s2", "m/s²", "m/s/s", "m/sec2", "ms-2"), "m/s^2"),
    "gyro": dict.fromkeys(("deg/s", "deg/sec", "°/s", "º/s", "dps", "degrees/s"), "deg/s")
    | dict.fromkeys(("rad/s", "rad/sec", "radians/s"), "rad/s"),
}


class Triad(NamedTuple):
    """One sensor's three axes, as three channels or as one of three columns."""

    names: tuple[str, ...]
    # The words that tell it from the file's other sensors of its kind.
    words: frozenset[str]
    unit: str | None


def one_wearable(
    recording: Recording, site: str, side: str | None, *, accel: Sequence[str] = (), gyro: Sequence[str] = ()
) -> Recording:
    """Return the channels ``accel`` and, if there is one, ``gyro``, each (n, 3) with any unit in `UNITS`."""
    part, *triads = find_sensors(recording, site, side, {"accel": accel, "gyro": gyro})
    found = {kind: triad for kind, triad in zip(UNITS, triads, strict=True) if triad is not None}
    axes = {kind: as_kept(stored(part, *triad.names)) for kind, triad in found.items()}
    units = {kind: triad.unit or "" for kind, triad in found.items()}
    return Recording(axes, part.rate, units=units)


def find_sensors(
    recording: Recording, site: str, side: str | None, given: Mapping[str, Sequence[str]]
) -> tuple[Recording, Triad, Triad | None]:
    """Return the recording or its analog part, and its accelerometer and gyroscope, found or `given`."""
    if recording.analog is not None and _holds_more(recording.analog, recording, given["accel"]):
        recording = recording.analog
    accel = _named(recording, "accel", given["accel"]) if given["accel"] else _worn_at(recording, site, side)
    gyro = _named(recording, "gyro", given["gyro"]) if given["gyro"] else _beside(recording, accel)
    if gyro is not None and set(gyro.names) & set(accel.names):
        raise InputError(f"{_listed([gyro])} cannot be both the accelerometer and the gyroscope")
    return recording, accel, gyro


def on_leg(recording: Recording, side: str) -> tuple[Literal["foot", "shank"] | None, dict[str, Triad]]:
    """Return the site that the names of one side's lowest leg sensor say, if any, and its triads by kind."""
    for kind in UNITS:
        own = [triad for triad in _triads(recording, kind) if triad.words & _SIDE_WORDS[side]]
        if not own and kind == "gyro":
            own = _single_axes(recording, side)
        for site in _LEG_SITES:
            if len(fitting := _narrowed(own, _SITE_WORDS, site)) > 1:
                raise InputError(
                    f"there are several sensors on the {side} {site}, {_listed(fitting)}; segment one of "
                    "each side with segment_imu, and join them with Gait.from_feet"
                )
            for triad in fitting:
                gyro = _beside(recording, triad) if kind == "accel" else None
                named = site if triad.words & _SITE_WORDS[site] else None
                return named, {kind: triad} | ({"gyro": gyro} if gyro else {})
    return None, {}


def _single_axes(recording: Recording, side: str) -> list[Triad]:
    """Return one side's gyroscopes that have one channel, which is taken to lie along the axis of swing."""
    parsed = {name: _parse(name, unit, "gyro") for name, unit in recording.units.items()}
    triads = (Triad((name,), frozenset(found[0]), None) for name, found in parsed.items() if found)
    return [triad for triad in triads if triad.words & _SIDE_WORDS[side]]


def is_inertial(name: str, unit: str) -> bool:
    """Tell whether a channel is an accelerometer's or a gyroscope's."""
    return any(_parse(name, unit, kind) for kind in UNITS)


def _holds_more(analog: Recording, main: Recording, names: Sequence[str]) -> bool:
    if names and (names[0] in main or names[0] in analog):
        return names[0] not in main
    return bool(_triads(analog, "accel")) and not _triads(main, "accel")


def _triads(recording: Recording, kind: str) -> list[Triad]:
    """Return every sensor of a kind whose three axes are recognised."""
    whole = []
    axes: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
    for name, unit in recording.units.items():
        if (parsed := _parse(name, unit, kind)) is None:
            continue
        words, axis = parsed
        if stored(recording, name).ndim > 1:
            whole.append(_triad(recording, kind, [name], words))
        else:
            axes[words].append((axis, name))
    return whole + [
        _triad(recording, kind, [name for _, name in sorted(found)], words)
        for words, found in axes.items()
        if tuple(sorted(axis for axis, _ in found)) == _AXES
    ]


def _parse(name: str, unit: str, kind: str) -> tuple[tuple[str, ...], str] | None:
    """Return the other words and the axis of a channel whose name, or else whose unit, is of this kind."""
    kinds: set[str] = set()
    rest: list[str] = []
    for word in map(str.lower, WORD.findall(name)):
        matches = {each: match for each, pattern in _KIND_WORDS.items() if (match := pattern.fullmatch(word))}
        kinds |= set(matches)
        rest += [axis for match in matches.values() for axis in match.groups() if axis] if matches else [word]
    by_unit = {each for each in UNITS if _known_unit(each, unit)}
    if kinds | by_unit != {kind} or _DERIVED & set(rest):
        return None
    axis = next((word for word in reversed(rest) if word in _AXES), "")
    return tuple(word for word in rest if word != axis and word not in _FILLERS), axis


def _known_unit(kind: str, unit: str) -> str | None:
    return UNITS[kind].get(re.sub(r"[\s()^*·]", "", unit.lower()))


def _triad(recording: Recording, kind: str, names: Sequence[str], words: Sequence[str]) -> Triad:
    units = {_known_unit(kind, recording.units.get(name, "")) for name in names} - {None}
    if len(units) > 1:
        raise InputError(f"the axes {', '.join(names)} are in different units")
    return Triad(tuple(names), frozenset(words), units.pop() if units else None)


def _named(recording: Recording, kind: str, given: Sequence[str]) -> Triad:
    """Return the sensor that an option names, by its channels or by a part of their names."""
    names = [part.strip() for name in given for part in ([name] if name in recording else name.split(","))]
    known = _triads(recording, kind)
    if len(names) == 1 and names[0] not in recording:
        fitting = [triad for triad in known if all(names[0].lower() in name.lower() for name in triad.names)]
        if len(fitting) > 1:
            raise InputError(f"{option(kind, names[0])} fits several sensors: {_listed(fitting)}")
        if fitting:
            return fitting[0]
    columns = sum(stored(recording, name).size // len(recording) for name in dict.fromkeys(names))
    if columns != len(_AXES) or len(set(names)) < len(names):
        raise InputError(f"{option(kind)} takes three different axes, got {', '.join(names)}")
    words = next((triad.words for triad in known if set(triad.names) == set(names)), frozenset())
    return _triad(recording, kind, names, sorted(words))


def _worn_at(recording: Recording, site: str, side: str | None) -> Triad:
    """Return the one accelerometer whose name fits the site and, on a leg, the side."""
    found = _triads(recording, "accel")
    if not found:
        raise InputError(
            f"no accelerometer with x, y and z axes was recognised; {_naming('X Y Z')}. "
            f"{call('recording.channels', 'info')} lists the channels"
        )
    fitting = _narrowed(found, _SITE_WORDS, site)
    if side is not None and not SITES[site].both_feet:
        fitting = _narrowed(fitting, _SIDE_WORDS, side)
    if not fitting:
        place = option("site", site) + ("" if side is None else f" and {option('side', side)}")
        raise InputError(
            f"the names of {_listed(found)} do not fit {place}; to use one all the same, {_naming('NAME')}"
        )
    if len(fitting) > 1:
        sided = side is None and not SITES[site].both_feet
        sided &= _narrowed(fitting, _SIDE_WORDS, "left") != fitting
        by_side = f"give {option('side')} or " if sided else ""
        raise InputError(
            f"there are several accelerometers, {_listed(fitting)}; {by_side}{_naming('PART_OF_ITS_NAME')}"
        )
    return fitting[0]


def _naming(words: str) -> str:
    """Return how the caller chooses an accelerometer by hand."""
    return by_caller(
        python="pass the sensor's axes and rate, as in recording[[x, y, z]], recording.rate",
        shell=f"name the sensor with {option('accel', words)}",
    )


def _narrowed(triads: list[Triad], words: Mapping[str, set[str]], wanted: str) -> list[Triad]:
    """Return the sensors whose names say `wanted`, or else those whose names say none of the others."""
    others = {word for key, each in words.items() if key != wanted for word in each} - words[wanted]
    allowed = [triad for triad in triads if not triad.words & others]
    return [triad for triad in allowed if triad.words & words[wanted]] or allowed


def _beside(recording: Recording, accel: Triad) -> Triad | None:
    """Return the gyroscope named like an accelerometer, whose name may have more words, such as a range."""
    found = _triads(recording, "gyro")
    fitting = [gyro for gyro in found if gyro.words == accel.words]
    fitting = fitting or [gyro for gyro in found if gyro.words < accel.words]
    if len(fitting) != 1:
        if found:
            doubt("gyro_of_unknown_sensor", gyros=_listed(found), accel=_listed([accel]))
        else:
            _warn_of_unnamed_axes(recording)
        return None
    (gyro,) = fitting
    # Both sensors' axes must come in one order, also where the user has changed it.
    own = [(_parse(name, "", "accel") or ((), ""))[1] for name in accel.names]
    if len(gyro.names) == len(_AXES) and tuple(sorted(own)) == _AXES:
        return gyro._replace(names=tuple(gyro.names[_AXES.index(axis)] for axis in own))
    return gyro


def _warn_of_unnamed_axes(recording: Recording) -> None:
    """Say so if there are enough channels for a gyroscope, whose names do not give their axes."""
    names = [name for name, unit in recording.units.items() if _parse(name, unit, "gyro")]
    if len(names) >= len(_AXES):
        doubt("gyro_of_unknown_axes", names=", ".join(map(repr, names[:_MOST_LISTED])))


def _listed(triads: Sequence[Triad]) -> str:
    """Return each sensor's first channel."""
    more = len(triads) - _MOST_LISTED
    names = ", ".join(repr(triad.names[0]) for triad in triads[:_MOST_LISTED])
    return f"{names} and {more} more" if more > 0 else names
