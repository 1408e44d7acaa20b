"""The words for the doubts of `segment`, `segment_markers` and `segment_imu`."""

from typing import Any

from ..advice import call, option
from ._table import Kinds

_BOTH_FEET = "if a walker has both feet on this plate, their contacts cannot be told apart"
_LOOSE_TOE = "heel and toe do not keep their distance, so they may not be on the same foot"
_TOE_GAPS = (
    "the toe marker is missing at times, first from {start_s:.2f} s, and the heel alone does not show this "
    "gait's contacts surely, so the strides there are left out"
)
_SAME_AXES = "check that both sensors have the same axes, in the same order"
_SENSORS = {
    "force": "the load under a foot",
    "gyro": "a gyroscope on the leg",
    "accel": "an accelerometer",
    "hip": "a hip angle",
}
_LOST = {
    "Lengths": "lengths",
    "Turns": "turns",
    "Both": "lengths and turns",
    "SomeLengths": "some lengths",
    "SomeTurns": "some turns",
}


def _lost(it: Any) -> str:
    return f"{_LOST[it.lost]} are NaN, because"


def _if_on_leg(it: Any) -> str:
    if it.caller == "segment_imu":
        remedy = f"say so with {option('site')}"
    else:
        remedy = f"pass its gyroscope with {option('sensor', 'gyro')}, or use {call('segment_imu', 'imu')}"
    return f"if it is on a foot or a shank, {remedy}"


KINDS: Kinds = {
    "no_walking": {
        "AllMissing": "every sample is missing, in at least one channel",
        "MarkersMissing": (
            "every sample is missing (NaN, or zero on every axis), in at least one marker of the foot"
        ),
        "ShortSpans": lambda it: (
            "every stretch between gaps is too short to show walking"
            + ("" if it.caller == "analyze" else "; see `max_gap_s`")
        ),
        "TooShort": "the signal is too short to show walking; check the rate",
        "Flat": "the signal is flat",
        "LiesStill": "the sensor lies still throughout",
        "NoRhythm": (
            "nothing in the signal repeats every 0.6 to 4 s as walking does; check the channel and the rate"
        ),
        "NoLikeStride": "the signal repeats, but holds no whole stride that looks like walking",
        "NoFloor": (
            f"the load never rests on a floor between contacts, as it does under one foot; {_BOTH_FEET}"
        ),
        "NoSwings": (
            "nothing in the signal swings and lands as a leg does in walking; pedalling has no stance"
        ),
        "NoImpacts": "nothing in the signal swings, lands and rests as a leg does in walking",
        "NoFlexion": "nothing in the signal flexes and extends as a hip does in walking",
        "BodyStill": "the body moves by less than 2% of gravity, too little for walking",
        "NoSteps": ("nothing in the signal moves the body, step after step, as walking does"),
        "NoFootSwings": (
            "the foot does not swing and come to rest as it does in walking; check the markers and the rate"
        ),
        "OnlyLooseToe": _LOOSE_TOE,
        "OnlyToeGaps": _TOE_GAPS,
    },
    "no_strides": {
        "NoWholeStride": (
            "found {heel_strikes} heel strike(s) and {toe_offs} toe-off(s), but no whole stride; their times "
            "are in `all_events_s`"
        ),
    },
    "wrong_sensor": {
        "OtherSensor": lambda it: (
            f"the signal looks more like {_SENSORS[it.sensor]}; should it be {option('sensor', it.sensor)}?"
        ),
        "UnclearFloor": (
            f"the load hardly rests on a floor between contacts, so look at the events; {_BOTH_FEET}"
        ),
    },
    "wrong_site": {
        "MovesLikeShank": (
            "the sensor keeps turning in mid-stance, as on a shank or an ankle, where lengths come out "
            "short; check `site`"
        ),
        "MovesLikeBack": (
            "the sensor moves as one on the lower back does, where a stride has two contacts; check `site`"
        ),
        "MovesLikeLeg": lambda it: f"the sensor swings too widely to be on the lower back; {_if_on_leg(it)}",
    },
    "polarity": {
        "UnclearSign": lambda it: (
            "the waveform leaves its sign in doubt; look at the events"
            if it.caller == "segment_imu"
            else f"the waveform leaves its sign in doubt, and polarity={it.sign:g} was assumed; look at the "
            f"events, and pass {option('polarity', 1)} or -1"
        ),
    },
    "irregular": {
        "WeakRhythm": (
            "the signal repeats little more than noise can by chance; look at the cycles before using them"
        ),
        "Strays": (
            "{count} event(s) were left out, the first at {start_s:.2f} s, because the load lingers there as "
            "it does when the other foot strays onto the plate"
        ),
        "Backwards": (
            "from {start_s:.1f} s the hip does not move as in walking forwards, so its events may be far "
            "out; is the walk backwards?"
        ),
        "FaintSteps": lambda it: (
            "one foot's steps hardly show, as in a severe limp, so stride times are sound but step times are "
            f"rough. Check that the sensor is on the lower back; {_if_on_leg(it)}"
        ),
        "RhythmFollowed": (
            "the steps could not be told one by one, so the rhythm was followed, which may be another "
            "activity's; three axes in g or m/s^2 give surer results"
        ),
    },
    "side": {
        "sides_not_told": (
            "the feet cannot be told apart, so the strides may be either's and not the {asked} one's"
        ),
    },
    "markers": {
        "LooseToe": _LOOSE_TOE,
        "FrontalView": (
            "the picture seems to be taken along the walk, where a step shows only in perspective, so events "
            "may be missed or 0.1 s and more off; film from the side, or use keypoints in three dimensions"
        ),
        "SwappedToe": (
            "the toe marker trails the heel marker and rises higher, so the two are probably swapped"
        ),
        "HeelRuns": lambda it: (
            "a runner's heel rests so briefly on a treadmill that another moment of the stride can be taken "
            "for its contact; "
            + (
                "name a toe marker with `markers`"
                if it.caller == "analyze"
                else f"pass {option('toe')} as well"
            )
        ),
        "Jumps": (
            "a marker jumps at {start_s:.2f} s, as when the legs or the labels are swapped; no stride spans "
            "a jump, but the events after one may be the other foot's"
        ),
    },
    "gaps": {
        "LostToe": "the toe marker is missing throughout, so the heel alone was used",
        "HeelStandsIn": (
            "the toe marker is missing at times, so {count} event(s), the first at {start_s:.2f} s, come "
            "from the heel alone and are less exact"
        ),
        "ToeGapsLeftOut": _TOE_GAPS,
        "GapsInSwing": lambda it: f"{_lost(it)} samples are missing in the swing",
    },
    "clock": {
        "BetterRate": (
            "lengths and turns are NaN, because the foot's movement adds up far better at about {rate:.0f} "
            "Hz; check the rate, on which all times depend too, and the gyroscope's scale"
        ),
        "index_has_other_rate": (
            "the index of {name} has {own_rate:.4g} samples a second, but rate is {rate:g}; rate is used"
        ),
        "index_jumps": (
            "the index of {name} jumps {count} time(s), first by {step_s:.3g} s after {after}, but its rows "
            "are taken to follow one another evenly. Cycles across a jump are wrong and later times are "
            "shifted; reindex it, so that the missing rows are NaN"
        ),
    },
    "units": {
        "OtherAccelUnit": (
            "lengths are NaN, because gravity does not have the size that `accel_unit` gives it"
        ),
        "OtherGyroUnit": lambda it: f"{_lost(it)} the gyroscope's values do not fit `gyro_unit`",
        "UnknownGyroUnit": lambda it: (
            f"{_lost(it)} the gyroscope's values are those of walking neither in deg/s nor in rad/s; convert "
            "them, or state `gyro_unit`"
        ),
    },
    "axes": {
        "GuessedVertical": (
            "the signal holds no gravity, so the vertical is a guess; pass the raw acceleration, or the "
            "vertical axis alone"
        ),
        "UnexplainedTilts": lambda it: (
            f"{_lost(it)} the gyroscope does not account for how the accelerometer tilts, in deg/s or in "
            f"rad/s; {_SAME_AXES}"
        ),
        "OffVertical": lambda it: (
            f"{_lost(it)} the gyroscope does not turn about the vertical that gravity shows; {_SAME_AXES}"
        ),
        "SwingsAboutVertical": (
            f"lengths and turns are NaN, because the leg seems to swing about the vertical; {_SAME_AXES}"
        ),
        "BetterOrder": lambda it: (
            "lengths and turns are NaN, because the two sensors agree far better with "
            f"gyro[:, {list(map(int, it.columns))}] * {list(map(int, it.signs))}; {_SAME_AXES}"
        ),
        "Drifting": (
            "lengths and turns are NaN, because the foot does not come back to rest when its movement is "
            f"added up; {_SAME_AXES}"
        ),
    },
    "clipping": {"Clipped": lambda it: f"{_lost(it)} a sensor hits its range"},
    "not_measured": {
        "NoGravity": lambda it: (
            f"{_lost(it)} the acceleration holds no gravity; pass it as the sensor recorded it"
        ),
        "FlatGyro": lambda it: f"{_lost(it)} the gyroscope's signal is flat",
        "NeverFlat": (
            "some lengths are NaN, because the foot never comes to rest, as on tiptoe or if the sensor is "
            "on the shank"
        ),
    },
}
