"""What ``demo``, ``info`` and ``segment`` do. Each returns whether every file succeeded."""

from __future__ import annotations

import warnings
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

import gaitseg as gs

from .._base.cycles import Cycles
from .._base.errors import GaitWarning, InputError
from .._base.recording import Recording
from ._figure import draw, mark_failed, new_figure, render
from ._files import attempt, cycle_table, each_file, inputs, named_outputs, write_tables
from ._output import check_outputs, printable, write

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


SENSORS = ("force", "gyro", "accel", "hip")
METHODS = ("peaks", "quasiperiodic", "autocorrelation", "spectrum", "footswitch", "hip", "markers")
# The methods whose channels each have a role; the others take theirs as the columns of one signal.
_ROLES = {"hip": ("this hip", "the other hip"), "markers": ("heel", "toe", "pelvis")}


def demo(_: Namespace) -> bool:
    """Segment the shank gyroscopes of a simulated walk, and compare with its true events."""
    walk = gs.simulate.walk()
    left, right = (gs.segment(walk[f"{side}_gyro"], walk.rate, sensor="gyro") for side in ("left", "right"))
    table = left.to_frame()[["heel_strike_s", "toe_off_s"]].join(gs.parameters(left, opposite=right))
    shown = ["heel_strike_s", "toe_off_s", "stride_s", "stance_pct", "step_s"]
    figures = gs.summary(left, opposite=right)
    true_s = walk.events.query("side == 'left' and event == 'heel_strike'")["time_s"].to_numpy()
    error_s = abs(left.start_s[:, None] - true_s).min(axis=1).mean()
    print(f"A simulated walk of {walk.duration_s:g} s, segmented from the left shank's gyroscope:\n")
    print(table[shown].head().reset_index().to_string(index=False, float_format="{:.2f}".format))
    print(
        f"\n{len(left)} of {len(true_s) - 1} cycles found, with heel strikes {1000 * error_s:.0f} ms "
        f"from the true ones on average.\nCadence {figures['cadence']:.0f} steps/min, "
        f"stride time {figures['stride_s_mean']:.2f} s, variability {figures['stride_s_cv_pct']:.1f}%."
    )
    return True


def info(arguments: Namespace) -> bool:
    """List a file's channels, rate and events."""
    recording = attempt(arguments.file, gs.read, arguments.file, rate=arguments.rate)
    if recording is None:
        return False
    lines = [arguments.file, *_channel_lines("channels", recording)]
    if recording.analog is not None:
        lines += _channel_lines("analog channels", recording.analog)
    events = recording.events
    lines.append(f"events: {len(events)}")
    for (side, event), time_s in events.groupby(["side", "event"])["time_s"]:
        name = f"{side} {event}".strip()
        lines.append(f"  {name}: {len(time_s)}, from {time_s.min():.3f} to {time_s.max():.3f} s")
    print("\n".join(map(printable, lines)))
    return True


def _channel_lines(title: str, recording: Recording) -> list[str]:
    names, units = recording.channels, recording.units
    extent = f"{len(recording)} samples, {recording.duration_s:g} s"
    lines = [f"{title}: {len(names)} at {recording.rate:g} Hz, {extent}"]
    width = max(map(len, names), default=0)
    for name in names:
        notes = [units[name]] if units[name] else []
        if recording[name].ndim > 1:
            notes.append("3 axes")
        if missing_pct := 100 * (~np.isfinite(recording[name])).mean():
            notes.append(f"{missing_pct:.3g}% missing")
        lines.append(f"  {name:{width}}  {', '.join(notes)}".rstrip())
    return lines


def segment(arguments: Namespace) -> bool:
    """Write one row per cycle of every file that can be segmented, and report those that cannot."""
    files = inputs(arguments)
    _check_channels(len(arguments.channel), arguments.sensor, arguments.method)
    check_outputs(named_outputs(arguments.output, arguments.plot), files)
    figure = None if arguments.plot is None else new_figure(arguments.plot, len(files))
    panels = {file: [] if figure is None else figure.axes[2 * k : 2 * k + 2] for k, file in enumerate(files)}

    tables = each_file(files, lambda file: _segment_file(file, arguments, panels[file]))
    if not tables:
        return False
    write_tables(arguments.output, tables.values())
    if figure is not None:
        for file in set(files) - set(tables):
            mark_failed(panels[file], file)
        if (image := attempt(arguments.plot, render, figure, arguments.plot)) is None:
            return False
        write(arguments.plot, image)
    return len(tables) == len(files)


def _check_channels(count: int, sensor: str | None, method: str | None) -> None:
    if method == "hip" and count != len(_ROLES["hip"]):
        raise InputError("--method hip takes one --channel each for this hip and the other hip")
    if method == "markers" and count > len(_ROLES["markers"]):
        raise InputError(
            "--method markers takes one --channel each for heel, toe and pelvis; the last two may be left out"
        )
    if count > 1 and sensor in ("force", "hip"):
        raise InputError(f"--sensor {sensor} takes one --channel; run the command once for each side")


def _segment_file(file: str, arguments: Namespace, panels: list[Axes]) -> pd.DataFrame:
    names = arguments.channel
    recording = gs.read(file, rate=arguments.rate)
    if names[0] not in recording and recording.analog is not None and names[0] in recording.analog:
        recording = recording.analog
    signal, cycles = _cut(recording, names, arguments.sensor, arguments.method)
    if panels:
        draw(panels, signal, cycles, file, _label(recording, names, arguments.method))
    return cycle_table(file, cycles)


def _cut(recording: Recording, names: list[str], sensor: Any, method: str | None) -> tuple[Any, Cycles]:
    """Return the signal to draw and its cycles."""
    rate = recording.rate
    if method == "markers":
        paths = dict(zip(_ROLES[method], (recording[name] for name in names), strict=False))
        cycles = gs.segment_markers(paths["heel"], rate, toe=paths.get("toe"), pelvis=paths.get("pelvis"))
        return paths["heel"] - paths.get("pelvis", 0), cycles
    if method == "hip":
        hip, opposite = (_flexion(recording[name]) for name in names)
        return hip, gs.segment_hip(hip, opposite, rate)
    signal = recording[names[0] if len(names) == 1 else names]
    if method is not None:
        return signal, getattr(gs, f"segment_{method}")(signal, rate)
    signal = _flexion(signal) if sensor == "hip" else signal
    return signal, gs.segment(signal, rate, sensor=sensor)


def _label(recording: Recording, names: list[str], method: str | None) -> str:
    """Return the name and unit of the signal that `_cut` gives."""
    shown = names[:1] if method in _ROLES else names
    label = f"{names[0]} - {names[2]}" if method == "markers" and len(names) == 3 else ", ".join(shown)
    units = {unit for name, unit in recording.units.items() if {name, name.rpartition(":")[2]} & set(shown)}
    return f"{label} ({units.pop()})" if len(units) == 1 and all(units) else label


def _flexion(angle: Any) -> Any:
    """Return the sagittal part of a joint angle, which motion-capture models store first."""
    if angle.ndim == 1:
        return angle
    warnings.warn("the first of the angle's three components is taken as flexion", GaitWarning, stacklevel=1)
    return angle[:, 0]
