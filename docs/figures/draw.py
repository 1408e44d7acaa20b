"""Draws every figure of the manual from simulated walks.

python docs/figures/draw.py [FOLDER]
"""

import io
import json
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from PIL import Image
from PIL.PngImagePlugin import PngInfo

import gaitseg as gs

DPI = 100
# Line drawings keep their look in this many colours, at a third of the size.
COLOURS = 96
SIDE_COLOURS = {"left": "#D55E00", "right": "#0072B2"}


def panels(rows, columns, height, **options):
    """Return a figure of the manual's width, and its axes."""
    return plt.subplots(rows, columns, figsize=(9, height), layout="constrained", **options)


def readme():
    """Draw a gyroscope's strides and their mean."""
    walk = gs.simulate.walk(40)
    cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    figure, (left, right) = panels(1, 2, 2.6, width_ratios=[2, 1], sharey=True)
    gs.plot.cycles(walk["left_gyro"], cycles, span_s=(10, 15), ylabel="Shank rate (°/s)", ax=left)
    gs.plot.ensemble(walk["left_gyro"], cycles, ylabel="", ax=right).set_xlabel("Gait cycle (%)")
    right.get_legend().remove()
    return figure


def segment():
    """Draw one walk with a pause, as three sensors see it."""
    walk = gs.simulate.walk(40, pauses_s=[(14, 19)])
    figure, axes = panels(3, 1, 5.4, sharex=True)
    sensors = (
        ("force", "left_force", "Force (N)"),
        ("gyro", "left_gyro", "Shank rate (°/s)"),
        ("accel", "trunk_accel", "Lower back (m/s²)"),
    )
    for ax, (sensor, channel, label) in zip(axes, sensors, strict=True):
        cycles = gs.segment(walk[channel], walk.rate, sensor=sensor)
        gs.plot.cycles(walk[channel], cycles, span_s=(9, 24), ylabel=label, ax=ax)
        ax.set_title(f'sensor="{sensor}"', loc="left", fontsize="medium")
        ax.label_outer()
    return figure


def segment_markers():
    """Draw the events on the heights of heel and toe."""
    walk = gs.simulate.walk(12)
    cycles = gs.segment_markers(walk["left_heel"], walk.rate, toe=walk["left_toe"], pelvis=walk["pelvis"])
    figure, axes = panels(2, 1, 3.6, sharex=True)
    for ax, part in zip(axes, ("heel", "toe"), strict=True):
        label = f"{part.title()} height (mm)"
        gs.plot.cycles(walk[f"left_{part}"][:, 2], cycles, span_s=(3, 8), ylabel=label, ax=ax).label_outer()
    return figure


def wearables():
    """Draw each stride's length and turn, from a foot and from the lower back."""
    walk = gs.simulate.walk(50, speed_m_s=[0.8, 1.5], turns=[(15, 18, 180), (33, 35, -90)])
    figure, (lengths, turns) = panels(2, 1, 3.8, sharex=True)
    for site, prefix, more in (("foot", "left_foot", {}), ("lower_back", "back", {"sensor_height_m": 0.98})):
        cycles = gs.segment_imu(
            walk[f"{prefix}_accel"], walk.rate, site=site, gyro=walk[f"{prefix}_gyro"], **more
        )
        lengths.plot(cycles.end_s, cycles.stride_length_m, "o", markersize=3, label=f'site="{site}"')
        turns.plot(cycles.end_s, np.nancumsum(cycles.turn_deg), "o", markersize=3)
    lengths.set(ylabel="Stride length (m)")
    turns.set(ylabel="Sum of turns (°)", xlabel="Time (s)")
    lengths.legend()
    return figure


def turns():
    """Draw the turns of a walk over the strides' sum of them, which misses a pivot in a pause."""
    walk = gs.simulate.walk(40, turns=[(8, 11, 180), (31, 33, -90)], pauses_s=[(17, 24)])
    accel, gyro = walk["back_accel"], walk["back_gyro"].copy()
    gyro[1950:2150, 2] -= 90
    cycles = gs.segment_imu(accel, walk.rate, site="lower_back", gyro=gyro)
    figure, ax = panels(1, 1, 2.8)
    ax.plot(np.arange(len(walk)) / walk.rate, np.cumsum(gyro[:, 2]) / walk.rate, label="Heading")
    ax.plot(cycles.end_s, np.cumsum(cycles.turn_deg), "o", markersize=3, label="Sum over the strides")
    for turn in gs.turns(cycles).itertuples():
        ax.axvspan(turn.start_s, turn.end_s, color="0.9", zorder=0)
        ax.text((turn.start_s + turn.end_s) / 2, 205, f"{turn.angle_deg:+.0f}°", ha="center")
    ax.set(xlabel="Time (s)", ylabel="Angle (°)", ylim=(-110, 240))
    ax.legend(loc="lower center")
    return figure


def steps():
    """Draw what the step network makes of a walk with a pause."""
    walk = gs.simulate.walk(14, pauses_s=[(5, 9)], channels="back_accel")
    accel, time_s = walk["back_accel"], np.arange(len(walk)) / walk.rate
    chances = 1 / (1 + np.exp(-np.array(gs._core.step_evidence(accel, walk.rate, 0))[:, :2]))
    figure, (signal, evidence) = panels(2, 1, 3.4, sharex=True)
    signal.plot(time_s, accel[:, 2], linewidth=0.8)
    for times_s in gs.segment_imu(accel, walk.rate, site="lower_back").all_events_s.values():
        signal.plot(times_s, np.interp(times_s, time_s, accel[:, 2]), "ko", markersize=3)
    evidence.plot(np.arange(len(chances)) / 25, chances, label=["a step", "walking"])
    signal.set(ylabel="Upwards (m/s²)")
    evidence.set(ylabel="Chance", xlabel="Time (s)")
    evidence.legend(loc="center")
    return figure


def plate_under(walk, side, number):
    """Return a force plate that lies under one stance of a walk, and is loaded by it alone."""
    own = walk.events[walk.events["side"] == side]
    strike_s = own[own["event"] == "heel_strike"]["time_s"].iloc[number]
    lift_s = own[(own["event"] == "toe_off") & (own["time_s"] > strike_s)]["time_s"].iloc[0]
    time_s = np.arange(len(walk)) / walk.rate
    load = np.where((time_s > strike_s - 0.1) & (time_s < lift_s + 0.1), walk[f"{side}_force"], 0)
    force = np.outer(load, [0, 0, 1])
    row = round(walk.rate * (strike_s + lift_s) / 2)
    middle_m = (walk[f"{side}_heel"][row, 0] + walk[f"{side}_toe"][row, 0]) / 2000
    corners = [[middle_m + x, y, 0] for x, y in ((0.3, 0.25), (-0.3, 0.25), (-0.3, -0.25), (0.3, -0.25))]
    return gs.Plate(force, np.full_like(force, np.nan), corners, walk.rate)


def trials():
    """Draw the page of a walk over two force plates, by a walker who stands longer on the right foot."""
    walk = gs.simulate.walk(4, 200, stance_pct=(60, 66))
    markers = {"LHEE": "left_heel", "LTOE": "left_toe", "RHEE": "right_heel", "RTOE": "right_toe"}
    channels = {name: walk[role] for name, role in markers.items()}
    plates = [plate_under(walk, "left", 1), plate_under(walk, "right", 1)]
    page = gs.plot.gait(gs.analyze(gs.Recording(channels, walk.rate, plates=plates)))
    page.set_size_inches(9, 8)
    return page


def video():
    """Draw keypoints whose depth trembles, and the events that the distance between the heels still shows."""
    walk, rng = gs.simulate.walk(5, 60), np.random.default_rng(0)
    shake_m = np.outer(np.convolve(rng.normal(0, 0.15, len(walk)), np.full(4, 0.25), "same"), [1, 0, 0])
    heels = {side: walk[f"{side}_heel"] / 1000 + shake_m for side in SIDE_COLOURS}
    gait = gs.analyze(gs.Recording({f"{side}_heel": path for side, path in heels.items()}, walk.rate))
    time_s, lead_m = np.arange(len(walk)) / walk.rate, (heels["left"] - heels["right"])[:, 0]
    figure, (depth, lead) = panels(2, 1, 3.8, sharex=True)
    lead.plot(time_s, lead_m, color="0.4")
    for side, colour in SIDE_COLOURS.items():
        depth.plot(time_s, heels[side][:, 0], color=colour, label=f"{side} heel")
        for event, marker in (("heel_strike", "v"), ("toe_off", "^")):
            at_s, label = getattr(gait, side).all_events_s[event], f"{side} {event.replace('_', ' ')}"
            lead.plot(at_s, np.interp(at_s, time_s, lead_m), marker, color=colour, label=label)
    depth.set(ylabel="Along the walk (m)")
    lead.set(ylabel="Left ahead (m)", xlabel="Time (s)")
    for ax in (depth, lead):
        ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def daily_life():
    """Draw a week into which walks of up to an hour are put at random times of the day."""
    rng, strikes_s = np.random.default_rng(0), []
    walk = gs.simulate.walk(3600, 25, channels="left_gyro")
    hour_s = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro").start_s
    for day in range(7):
        for hour in np.sort(rng.choice(np.arange(7, 22), 11, replace=False)):
            walked_s = hour_s[hour_s < min(rng.lognormal(5.5, 1.2), 3000)]
            # NaN keeps a stride from spanning the time until the next walk.
            strikes_s += [*(86_400 * day + 3600 * hour + rng.uniform(0, 500) + walked_s), np.nan]
    figure, ax = panels(1, 1, 3.4)
    gs.plot.activity(gs.Cycles.from_events(strikes_s, walk.rate), start_time="2024-05-06", ax=ax)
    return figure


def parameters():
    """Draw stance and stride time of a walker who stands longer on the right foot."""
    walk = gs.simulate.walk(60, stance_pct=(60, 66))
    figure, (strides, stances) = panels(1, 2, 2.6)
    for side in ("left", "right"):
        cycles = gs.segment(walk[f"{side}_force"], walk.rate, sensor="force")
        table, colour = gs.parameters(cycles), SIDE_COLOURS[side]
        strides.plot(cycles.start_s, table["stride_s"], ".", color=colour, label=side)
        stances.plot(cycles.start_s, table["stance_pct"], ".", color=colour, label=side)
    for ax, column in ((strides, "stride_s"), (stances, "stance_pct")):
        ax.set(xlabel="Time (s)", ylabel=column)
        ax.spines[["top", "right"]].set_visible(False)
    stances.legend(frameon=False, loc="center right")
    return figure


def plots():
    """Draw some strides of one foot's force, and the mean cycle of each foot."""
    walk = gs.simulate.walk(60, stance_pct=(60, 68))
    figure, (top, bottom) = panels(2, 1, 4.6)
    for side in ("left", "right"):
        force = walk[f"{side}_force"]
        cycles = gs.segment(force, walk.rate, sensor="force")
        gs.plot.ensemble(force, cycles, label=side, ylabel="Force (N)", ax=bottom)
    gs.plot.cycles(force, cycles, span_s=(10, 16), ylabel="Right force (N)", ax=top)
    return figure


def cohorts():
    """Draw which features separate three steady walkers from three unsteady ones."""
    groups, rows = ["control"] * 3 + ["patient"] * 3, []
    for seed, group in enumerate(groups):
        walk = gs.simulate.walk(60, seed=seed, variability_pct=2 if group == "control" else 6)
        left, right = (gs.segment(walk[f"{side}_force"], walk.rate, sensor="force") for side in SIDE_COLOURS)
        rows.append(gs.summary(left, opposite=right, outlier_sd=3))
    figure, ax = panels(1, 1, 2.6)
    gs.plot.ranking(gs.fisher_ratio(pd.DataFrame(rows).filter(regex="_s_mean|_s_cv"), groups), top=8, ax=ax)
    return figure


def peaks():
    """Draw the repair of a sensor that sticks."""
    walk = gs.simulate.walk(60)
    hip = walk["left_hip"].copy()
    hip[2000:2150] = hip[2000]
    cycles = gs.segment_peaks(hip, walk.rate)
    figure, ax = panels(1, 1, 2.6)
    gs.plot.cycles(hip, cycles, span_s=(15, 27), ylabel="Hip flexion (°)", ax=ax)
    return figure


def varying_period():
    """Draw the cycles of a walk that slows down, by a baseline and by the search."""
    walk = gs.simulate.walk(90, stride_s=[1.3, 2.0], variability_pct=4)
    gyro = gs.preprocess.lowpass(walk["left_gyro"], walk.rate, cutoff_hz=10)
    with warnings.catch_warnings():
        # The baseline rightly doubts its own cuts, which is what the figure shows.
        warnings.simplefilter("ignore", gs.GaitWarning)
        fixed = gs.segment_autocorrelation(gyro, walk.rate)
    cuts = {"segment_autocorrelation": fixed, "segment_quasiperiodic": gs.segment_quasiperiodic(gyro, 100)}
    figure, axes = panels(1, 2, 2.6, sharey=True)
    for ax, (title, cycles) in zip(axes, cuts.items(), strict=True):
        ax.plot(gs.normalize(gyro, cycles).T, color="#0072B2", alpha=0.3, linewidth=0.7)
        ax.set(xlabel="Cycle (%)", ylabel="Shank rate (°/s)", xlim=(0, 100))
        ax.set_title(title, fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
        ax.label_outer()
    return figure


def foot_switches():
    """Draw the classes of a walk in which one stride in five is atypical."""
    walk = gs.simulate.walk(120, atypical_pct=20)
    figure, ax = panels(1, 1, 2.6)
    gs.plot.footswitch(gs.segment_footswitch(walk["left_switches"], walk.rate), top=5, ax=ax)
    return figure


def hip_phases():
    """Draw a walk with short steps against a control's curve."""
    control = gs.simulate.walk(30, seed=1)
    strides = gs.segment(control["left_force"], control.rate, sensor="force")
    reference = np.nanmean(gs.normalize(control["left_hip"], strides), axis=0)
    walk = gs.simulate.walk(30, speed_m_s=0.5, stride_s=1.1)
    cycles = gs.segment_hip(walk["left_hip"], walk["right_hip"], walk.rate, reference=reference)
    figure, ax = panels(1, 1, 3.2)
    gs.plot.hip_phases(walk["left_hip"], cycles, ax=ax)
    return figure


def trajectories():
    """Draw a heel's height, its pieces and the curve rebuilt from them."""
    heel = gs.simulate.walk(10)["left_heel"]
    figure, ax = panels(1, 1, 2.6)
    gs.plot.trajectory(heel, gs.segment_trajectory(heel, 100), axis="z", span_s=(2, 5.5), unit="mm", ax=ax)
    return figure


def preprocessing():
    """Draw a noisy gyroscope, smoothed and without its standing."""
    gyro = np.pad(gs.simulate.walk(8, 200)["left_gyro"], 600)
    gyro += np.random.default_rng(0).normal(0, 25, len(gyro))
    walking = gs.preprocess.trim_standing(gs.preprocess.lowpass(gyro, 200, cutoff_hz=15), 200)
    time_s = np.arange(len(gyro)) / 200
    figure, ax = panels(1, 1, 2.4)
    ax.plot(time_s, gyro, color="#C4C4C4", linewidth=0.7, label="raw")
    ax.plot(time_s[walking.start : walking.end], walking.signal, "#0072B2", lw=1, label="smoothed, trimmed")
    ax.set(xlabel="Time (s)", ylabel="Shank rate (°/s)", xlim=(0, time_s[-1]))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper right", fontsize="small")
    return figure


def simulation():
    """Draw three channels of one simulated walk, with its true events."""
    walk = gs.simulate.walk(10)
    own = walk.events[walk.events["side"] == "left"]
    strikes_s, lifts_s = (own[own["event"] == event]["time_s"] for event in ("heel_strike", "toe_off"))
    truth = gs.Cycles.from_events(strikes_s, walk.rate, toe_off_s=lifts_s)
    figure, axes = panels(3, 1, 4.4, sharex=True)
    labels = {"left_force": "Force (N)", "left_gyro": "Shank rate (°/s)", "left_hip": "Hip flexion (°)"}
    for ax, (channel, label) in zip(axes, labels.items(), strict=True):
        gs.plot.cycles(walk[channel], truth, span_s=(2, 7), ylabel=label, ax=ax).label_outer()
    return figure


FIGURES = (
    readme,
    segment,
    segment_markers,
    wearables,
    turns,
    steps,
    trials,
    video,
    daily_life,
    parameters,
    plots,
    cohorts,
    peaks,
    varying_period,
    foot_switches,
    hip_phases,
    trajectories,
    preprocessing,
    simulation,
)


def outline(points):
    """Return for x and for y the least, mean and greatest value, and a mean that weighs late ones more."""
    points = np.ma.filled(np.ma.asarray(points, dtype=float), np.nan).reshape(-1, 2)
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) == 0:
        return []
    late = np.average(points, axis=0, weights=np.arange(1, len(points) + 1))
    return (
        np.column_stack([points.min(axis=0), points.mean(axis=0), points.max(axis=0), late]).round(6).tolist()
    )


def collected(collection):
    """Return the points of a scatter plot, a set of lines or a filled area."""
    corners = [path.vertices for path in collection.get_paths()]
    return np.concatenate([collection.get_offsets(), *corners])


def content(figure):
    """Return what a figure shows, in its data's units. Unlike pixels, no Matplotlib changes that."""
    shown = {"words": [text.get_text() for text in figure.texts]}
    for number, ax in enumerate(figure.axes):
        legend = ax.get_legend().get_texts() if ax.get_legend() else []
        cells = [cell.get_text() for table in ax.tables for cell in table.get_celld().values()]
        titles = [ax.get_title(place) for place in ("left", "center", "right")]
        # Ticks that were chosen by Matplotlib are left out, and those that were given names are not.
        ticks = [tick.get_text() for tick in ax.get_xticklabels() + ax.get_yticklabels()]
        own = {
            "labels": [
                *titles,
                ax.get_xlabel(),
                ax.get_ylabel(),
                *(t for t in ticks if any(map(str.isalpha, t))),
            ],
            "words": [text.get_text() for text in (*ax.texts, *legend, *cells)],
            # With equal scales the limits follow from the layout, and so from the fonts.
            "limits": [list(ax.get_xlim()), list(ax.get_ylim())] if ax.get_aspect() == "auto" else [],
            "colours": [to_hex(line.get_color()) for line in ax.lines]
            + [to_hex(patch.get_facecolor()) for patch in ax.patches]
            + [sorted({to_hex(colour) for colour in each.get_facecolor()}) for each in ax.collections],
            "lines": [outline(line.get_xydata()) for line in ax.lines],
            "areas": [outline(collected(each)) for each in ax.collections],
            "shapes": [
                patch.get_path().get_extents(patch.get_patch_transform()).get_points().T.tolist()
                for patch in ax.patches
            ],
        }
        shown |= {f"axes {number}, {name}": value for name, value in own.items()}
    return shown


def main(folder):
    """Write each figure to `folder`, under the name of the function that draws it, with its `content`."""
    for draw in FIGURES:
        figure, buffer = draw(), io.BytesIO()
        figure.savefig(buffer, dpi=DPI)
        notes = PngInfo()
        notes.add_text("content", json.dumps(content(figure)), zip=True)
        plt.close(figure)
        image = Image.open(buffer).convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
        image.save(folder / f"{draw.__name__.replace('_', '-')}.png", optimize=True, pnginfo=notes)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
