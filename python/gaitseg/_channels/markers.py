"""Recognises a trial's heel, toe and pelvis markers by their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._base.advice import option
from .._base.checks import Flags, Floats
from .._base.doubts import doubt
from .._base.errors import InputError
from .._base.recording import Recording
from .sides import SIDE_OF_WORD

SIDES = ("left", "right")
ROLES = ("left_heel", "left_toe", "right_heel", "right_toe", "pelvis")
# The channel of each role that has one. The pelvis may be the mean of several.
Roles = dict[str, str | tuple[str, ...]]

# Each list of names runs from the best to the worst, in lower case and with no side or separator.
_HEELS = ("hee", "heel", "heelbottom", "cal", "calc", "calcn", "calcaneus", "fcc", "pca", "ca", "heeltop")
_ANKLES = ("ank", "ankle", "lmal", "mal", "mall", "fal", "latmal", "ajc", "foot")
_METATARSALS = ("toe", "mt2", "fm2", "mt1", "fm1", "met", "meta2", "meta1", "toes")
_TOE_TIPS = ("toetip", "hlx", "hallux", "bigtoe", "footindex", "mt5", "fm5", "meta5")
_SACRA = ("sacr", "vsac", "vsacral", "sacrum", "sacral", "midhip", "pelvis")
_PELVIC_PAIRS = ("psi", "psis", "ips", "asi", "asis", "ias", "hip")
_JOINTS = ("hip", "knee", "ankle")
_SIDED = (*_HEELS, *_ANKLES, *_METATARSALS, *_TOE_TIPS, *_PELVIC_PAIRS, *(f"{j}angles" for j in _JOINTS))
_KNOWN = {word + part: (side, part) for word, side in SIDE_OF_WORD.items() for part in _SIDED} | {
    part: ("", part) for part in _SACRA
}
# The prefix of a subject's virtual markers, which is no second subject.
_VIRTUAL = "v"
# Models store angles, forces, moments and powers as points too.
_NOT_A_LENGTH = re.compile(r"deg|rad|°|dps|m/s|(?:n|nm|nmm|w|m?g)\b", re.IGNORECASE)
_MODELLED = re.compile(r"Angles?$|Moment$|Power$|Force$|GRF$|Cent(re|er)OfMass")
# A marker is passed over if it is seen in less than this share of the frames of the most complete one.
_SEEN_SHARE = 0.8
_MOST_LISTED = 60
_SENSORS = (
    ". Insoles and inertial sensors need both sides in their names, as in left_force or right_acc_x; others "
    "can be segmented one by one, and joined with Gait.from_feet"
)

# One subject's channels by side and part.
_Subject = dict[tuple[str, str], str]


def find_roles(recording: Recording, given: object) -> Roles:
    """Return the channels to use: those `given`, and for every other role the one that its name suggests."""
    chosen = _checked(recording, given)
    roles: dict[str, str | tuple[str, ...] | None] = {}
    if set(chosen) != set(ROLES):
        roles |= _recognised(recording, _subject(recording, chosen), chosen)
    roles |= chosen
    if lacking := [role for role in ("left_heel", "right_heel") if not roles.get(role)]:
        raise InputError(f"{_why_lacking(recording, lacking)}. {_help(recording)}")
    found = {role: name for role in ROLES if (name := roles.get(role))}
    left, right, pelvis = (_names(found, prefix) for prefix in (*SIDES, "pelvis"))
    if left & right or pelvis & (left | right):
        raise InputError(f"the two feet and the pelvis need markers of their own, got {found}")
    _warn_of_unlike_heels(recording, found)
    return found


def find_angles(recording: Recording, roles: Roles) -> dict[tuple[str, str], str]:
    """Return the channel of each joint angle that the walker has, by side and joint."""
    subjects = _subjects(recording)
    own = [subject for subject in subjects.values() if roles["left_heel"] in subject.values()]
    subject = own[0] if own else subjects.get("", {})
    keys = ((side, joint) for side in SIDES for joint in _JOINTS)
    return {(side, joint): name for side, joint in keys if (name := subject.get((side, f"{joint}angles")))}


def has_heels(recording: Recording) -> bool:
    """Tell whether both feet have a heel or ankle marker that is ever seen."""
    subjects = _subjects(recording).values()
    return any(all(_best(recording, each, [side], _HEELS + _ANKLES) for side in SIDES) for each in subjects)


def has_markers(recording: Recording) -> bool:
    """Tell whether any channel may be a marker on a foot, as a model's angles and centre of mass cannot."""
    return any(is_marker(recording, name) and not _MODELLED.search(name) for name in recording)


def is_marker(recording: Recording, name: str) -> bool:
    """Tell whether a channel can be a marker's position, and not a model's angle or force."""
    return recording[name].ndim == 2 and not _NOT_A_LENGTH.match(recording.units[name])


def is_heel(name: str) -> bool:
    """Tell whether a name is that of a real marker on a heel or an ankle."""
    known = ((prefix, _KNOWN[marker][1]) for prefix, marker in _readings(name) if marker in _KNOWN)
    prefix, part = next(known, ("", ""))
    return part in _HEELS + _ANKLES and prefix.rpartition(" ")[2] != _VIRTUAL


def is_seen(path: Floats) -> Flags:
    """Return in which frames a marker is neither missing nor at the origin, where lost ones are put."""
    return np.asarray(np.isfinite(path).all(axis=1) & path.any(axis=1))


def _names(roles: Mapping[str, str | tuple[str, ...] | None], prefix: str = "") -> set[str]:
    """Return the channels of the roles that begin with `prefix`."""
    own = (names for role, names in roles.items() if names and role.startswith(prefix))
    return {name for names in own for name in ([names] if isinstance(names, str) else names)}


def _warn_of_unlike_heels(recording: Recording, roles: Roles) -> None:
    parts = {name: part for subject in _subjects(recording).values() for (_, part), name in subject.items()}
    left, right = (str(roles[f"{side}_heel"]) for side in SIDES)
    if left in parts and right in parts and (parts[left] in _ANKLES) != (parts[right] in _ANKLES):
        doubt("heel_and_ankle", left=left, right=right)


def _checked(recording: Recording, given: object) -> dict[str, str | tuple[str, ...] | None]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(
            f"markers must map roles such as 'left_heel' to channels, got {type(given).__name__}"
        )
    chosen: dict[str, str | tuple[str, ...] | None] = {}
    for role, names in given.items():
        if role not in ROLES:
            raise InputError(f"markers has the unknown role {role!r}; the roles are {', '.join(ROLES)}")
        if role == "pelvis" and isinstance(names, list | tuple) and names:
            chosen[role] = tuple(_marker(recording, role, name) for name in names)
        else:
            chosen[role] = None if names is None else _marker(recording, role, names)
    return chosen


def _marker(recording: Recording, role: str, name: object) -> str:
    """Return the full name of a channel that must be a marker."""
    channel = recording._resolve(name)
    if not is_marker(recording, channel):
        raise InputError(f"the channel {channel!r}, given for {role}, is not a marker's position, (n, 3)")
    return channel


def _readings(name: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read a name as a subject's prefix and a marker, from the shortest prefix on."""
    subject, _, marker = name.casefold().rpartition(":")
    words = re.findall(r"[^\W_]+", marker)
    for first in range(len(words)):
        prefix = " ".join(filter(None, [subject, *words[:first]]))
        yield prefix, "".join(words[first:])
        if words[-1] in SIDE_OF_WORD:
            yield prefix, "".join([words[-1], *words[first:-1]])


def _subjects(recording: Recording) -> dict[str, _Subject]:
    subjects: dict[str, _Subject] = defaultdict(dict)
    for name, unit in recording.units.items():
        known = [(prefix, _KNOWN[marker]) for prefix, marker in _readings(name) if marker in _KNOWN]
        if known and recording[name].ndim == 2:
            prefix, (side, part) = known[0]
            if part.endswith("angles") or not _NOT_A_LENGTH.match(unit):
                subjects[prefix].setdefault((side, part), name)
    return subjects


def _subject(recording: Recording, chosen: Mapping[str, str | tuple[str, ...] | None]) -> _Subject:
    """Return the markers of the walker: the one whose markers were chosen, or the only one with two feet."""
    subjects = _subjects(recording)
    for subject in subjects.values():
        if _names(chosen) & set(subject.values()):
            return subject
    walkers = {
        prefix: subject
        for prefix, subject in subjects.items()
        if prefix.rpartition(" ")[2] != _VIRTUAL
        and all(_best(recording, subject, [side], _HEELS + _ANKLES) for side in SIDES)
    }
    if len(walkers) > 1 and not {"left_heel", "right_heel"} <= set(chosen):
        names = " and ".join(repr(prefix) for prefix in walkers)
        raise InputError(f"the recording holds {len(walkers)} subjects, {names}. {_help(recording)}")
    return subjects.get("", {}) if len(walkers) != 1 else next(iter(walkers.values()))


def _recognised(recording: Recording, subject: _Subject, chosen: Mapping[str, object]) -> Roles:
    roles: Roles = {}
    parts = {name: part for (_, part), name in subject.items()}
    for part, names in (("heel", _HEELS + _ANKLES), ("toe", _METATARSALS + _TOE_TIPS)):
        # The same marker on both feet keeps the step lengths comparable.
        given = [parts[name] for name in parts if name in (chosen.get(f"{side}_{part}") for side in SIDES)]
        both = _best(recording, subject, SIDES, given) or _best(recording, subject, SIDES, names)
        for k, side in enumerate(SIDES):
            if found := both[k : k + 1] or _best(recording, subject, [side], names):
                roles[f"{side}_{part}"] = found[0]
    if sacrum := _best(recording, subject, [""], _SACRA):
        roles["pelvis"] = sacrum[0]
    elif pair := _best(recording, subject, SIDES, _PELVIC_PAIRS):
        roles["pelvis"] = pair
    return roles


def _best(
    recording: Recording, subject: _Subject, sides: Sequence[str], parts: Sequence[str]
) -> tuple[str, ...]:
    """Return each side's channel for the first of the `parts` that they all have and that is mostly seen."""
    complete = [part for part in parts if all((side, part) in subject for side in sides)]
    options = [tuple(subject[side, part] for side in sides) for part in complete]
    seen = [min(int(is_seen(recording[name]).sum()) for name in names) for names in options]
    enough = max(1, _SEEN_SHARE * max(seen, default=0))
    return next((names for names, frames in zip(options, seen, strict=True) if frames >= enough), ())


def _why_lacking(recording: Recording, roles: Sequence[str]) -> str:
    heels = [(side, name) for each in _subjects(recording).values() for (side, _), name in each.items()]
    unseen = [
        name
        for side, name in heels
        if f"{side}_heel" in roles and is_heel(name) and not is_seen(recording[name]).any()
    ]
    if unseen:
        names, verb = " and ".join(unseen), "are" if unseen[1:] else "is"
        return f"{names} {verb} never seen, being missing in every frame, so there is no {' or '.join(roles)}"
    return f"found no marker for {' or '.join(roles)}"


def _help(recording: Recording) -> str:
    names = [name for name in recording if is_marker(recording, name) and is_seen(recording[name]).any()]
    held = "the markers" if names else "no markers, which are positions with three columns, but only"
    # Every subject's feet come first, since a long list is cut short.
    feet = {name for subject in _subjects(recording).values() for name in subject.values()}
    names = sorted(names, key=lambda name: name not in feet) or recording.channels
    listed = ", ".join(names[:_MOST_LISTED])
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    sensors = "" if held == "the markers" else _SENSORS
    example = option("markers", {"left_heel": "NAME", "right_heel": "NAME"})
    return (
        f"Name the markers to use, as in {example}; the other roles are left_toe, right_toe and pelvis. "
        f"The recording has {held} {listed}{more}{sensors}"
    )
