"""The timing of a simulated walk, which all of its sensors share.

Steps are laid out in walking time, a clock that stands still during a pause. Even steps are the
left foot's.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import Floats, Indices
from ._course import Course
from ._shapes import CONTACTS, RUNNING, TOE_OFF_PCT, WALKING

SIDES = ("left", "right")
# Steps are laid out this far beyond both ends, so that every sample lies within a whole stride.
_MARGIN_S = 40.0


@dataclass(frozen=True)
class Steps:
    """One entry per foot contact, in walking time."""

    strike_s: Floats
    lift_s: Floats
    contact: Indices
    speed_m_s: Floats
    stride_m: Floats
    vigour: Floats
    running: bool


def is_running(stance_pct: Floats) -> bool:
    """Return whether both feet are off the ground for part of each step."""
    return bool(stance_pct.max() < 50)


def plan_steps(
    walking_s: float,
    stride_s: Floats,
    speed_m_s: Floats,
    stance_pct: Floats,
    variability_pct: float,
    atypical_pct: float,
    rng: np.random.Generator,
) -> Steps:
    """Lay out the steps of a walk whose stride time and speed pass evenly through the given values."""

    def at(time_s: Floats, values: Floats) -> Floats:
        return np.interp(time_s, np.linspace(0, walking_s, len(values)), values)

    # The steps drift from their plan like a random walk, so the margin grows with the root of the time.
    grid_s = np.arange(-_MARGIN_S, walking_s + _MARGIN_S + 5 * np.sqrt(walking_s), 0.25)
    count = np.cumsum(0.25 * 2 / at(grid_s, stride_s))
    # The recording opens in the left foot's swing, a quarter of a stride before it lands.
    count -= np.interp(0, grid_s, count) + 0.5
    numbers = np.arange(2 * np.ceil(count[0] / 2), count[-1])
    even_s = np.interp(numbers, count, grid_s)

    # Neighbouring steps share two of their three draws, as a real walker's tempo wanders. Two such
    # steps make a stride with the variance of ten draws, which sets the divisor.
    wander = np.convolve(rng.standard_normal(len(even_s) + 1), np.ones(3), "valid") * 2 / np.sqrt(10)
    step_s = np.diff(even_s) * np.clip(1 + wander * variability_pct / 100, 0.4, 1.6)
    strike_s = np.append(0, np.cumsum(step_s))
    strike_s += (even_s - strike_s)[numbers == 0]

    # A walker's foot lifts during the other's next step, and a runner's before that step begins.
    running = is_running(stance_pct)
    share = np.resize(stance_pct / 50 - 1, len(strike_s) - 2)
    lift_s = strike_s[1:-1] + share * (step_s[:-1] if running else step_s[1:])
    strike_s = strike_s[:-2]
    n = len(strike_s)
    atypical = rng.random(n) < atypical_pct / 100
    return Steps(
        strike_s=strike_s,
        lift_s=lift_s,
        contact=np.where(atypical, rng.integers(1, len(CONTACTS), n), 0),
        speed_m_s=at(strike_s, speed_m_s),
        stride_m=at(strike_s, speed_m_s) * at(strike_s, stride_s),
        vigour=np.exp(rng.standard_normal(n) * variability_pct / 100),
        running=running,
    )


class Gait:
    """Where in its steps the walker is at every sample."""

    def __init__(self, steps: Steps, samples: int, rate: float, pauses_s: Floats, turns: Floats) -> None:
        time_s = np.arange(samples) / rate
        self.rate = rate
        self.steps = steps
        self.style = RUNNING if steps.running else WALKING
        self.walking_s = time_s.copy()
        self.pace = np.ones_like(time_s)
        # For each halt in walking time, how long it is held. It lies in the middle of a double support,
        # and pauses with no step between them share one.
        self._halts: dict[float, float] = {}
        middle_s = (steps.strike_s[1:] + steps.lift_s[:-1]) / 2
        leeway_s = middle_s - steps.strike_s[1:]
        for start_s, end_s in pauses_s:
            held_s = sum(self._halts.values())
            i = np.searchsorted(middle_s + leeway_s, start_s - held_s, "right") - 1
            halt_s = max([middle_s[i], *self._halts])
            self._halts[halt_s] = self._halts.get(halt_s, 0) + end_s + leeway_s[i] - held_s - halt_s
        held_s = 0.0
        for halt_s, hold_s in self._halts.items():
            ease_s = np.interp(halt_s, middle_s, leeway_s)
            self._change_pace(time_s - halt_s - held_s, ease_s, -1)
            held_s += hold_s
            self._change_pace(time_s - halt_s - held_s, ease_s, +1)
        borders_mm = np.interp(self._to_walking_s(turns[:, :2]), steps.strike_s, self.travel_mm)
        self.course = Course(borders_mm, np.radians(turns[:, 2]))

    def _change_pace(self, since_s: Floats, ease_s: float, change: int) -> None:
        """Stop or start the walking clock smoothly, within one double support."""
        done = np.clip((since_s + ease_s) / (2 * ease_s), 0, 1)
        self.pace += change * done
        self.walking_s += change * np.where(done < 1, ease_s * done**2, since_s)

    def clock_s(self, walking_s: Floats) -> Floats:
        """Return when events that are given in walking time happen in the recording."""
        held_s = np.cumsum([0, *self._halts.values()])
        return np.asarray(walking_s + held_s[np.searchsorted(list(self._halts), walking_s)])

    def _to_walking_s(self, clock_s: Floats) -> Floats:
        """Return the walking time at moments of the recording, the reverse of `clock_s`."""
        walking_s = clock_s
        for halt_s, hold_s in self._halts.items():
            walking_s = walking_s - np.clip(walking_s - halt_s, 0, hold_s)
        return walking_s

    def briskness(self, power: float) -> Floats:
        """Return the factor by which rates grow with speed; it is zero while standing."""
        steps = self.steps
        return self.pace * self.follow(steps.vigour * (steps.speed_m_s / self.style.speed_m_s) ** power)

    @cached_property
    def step_extent(self) -> Floats:
        """The factor by which excursions grow with the length of the stride, at each heel strike."""
        usual_m = self.style.speed_m_s * self.style.stride_s
        return np.asarray(self.steps.vigour * np.sqrt(self.steps.stride_m / usual_m))

    @property
    def extent(self) -> Floats:
        """`step_extent` at every sample."""
        return self.follow(self.step_extent)

    @cached_property
    def step_s(self) -> Floats:
        """The time from each heel strike to the other foot's."""
        return np.pad(np.diff(self.steps.strike_s), (0, 1), "edge")

    @property
    def contact_share(self) -> Floats:
        """The share of each step that a runner spends on the ground."""
        return (self.steps.lift_s - self.steps.strike_s) / self.step_s

    @cached_property
    def travel_mm(self) -> Floats:
        """How far the walker has come at each heel strike."""
        steps = self.steps
        travel_mm = 1000 * np.append(0, np.cumsum(np.diff(steps.strike_s) * steps.speed_m_s[:-1]))
        return np.asarray(travel_mm - np.interp(0, steps.strike_s, travel_mm))

    def follow(self, per_step: Floats) -> Floats:
        """Return a quantity that is known at each heel strike, at every sample."""
        return np.interp(self.walking_s, self.steps.strike_s, per_step)

    @cached_property
    def step(self) -> Floats:
        """The number of steps taken, with a fraction."""
        return self.follow(np.arange(len(self.steps.strike_s), dtype=float))

    def events_s(self, side: int) -> Floats:
        """Return one foot's heel strikes and toe-offs in walking time, a row for each contact."""
        return np.column_stack([self.steps.strike_s[side::2], self.steps.lift_s[side::2]])

    def stride(self, side: int, toe_off_pct: float = TOE_OFF_PCT) -> tuple[Indices, Floats]:
        """Return the step that began one foot's current stride, and the phase on the shapes' scale."""
        times_s = self.events_s(side)
        phases = np.arange(len(times_s))[:, None] * 100 + [0, toe_off_pct]
        strides, phase_pct = np.divmod(np.interp(self.walking_s, times_s.ravel(), phases.ravel()), 100)
        return 2 * strides.astype(np.int64) + side, phase_pct

    def leg(self, side: int) -> tuple[Indices, Floats]:
        """Return the same as `stride`, on the scale of the shapes in `style`."""
        return self.stride(side, self.style.toe_off_pct)
