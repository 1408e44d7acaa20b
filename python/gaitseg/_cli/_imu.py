"""``gaitseg imu``: from wearables' files to tables of strides, bouts, turns and days, and a picture."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any, NamedTuple

import gaitseg as gs

from .._base.advice import option
from .._base.checks import as_number
from .._base.errors import InputError
from .._base.recording import as_kept, stored
from .._base.sensors import SITES
from .._channels.triads import UNITS, one_wearable
from ..segmenters._imu import HEIGHT_M
from ._runner import Picture, Table, add_inputs, add_table, over_files
from ._tables import cycle_rows

if TYPE_CHECKING:
    from datetime import datetime

    import pandas as pd
    from matplotlib.axes import Axes

ABOUT = "find strides, lengths, bouts, turns and daily totals in a wearable's accelerometer and gyroscope"


class _Worn(NamedTuple):
    cycles: gs.SpatialCycles
    start_time: datetime | None


def add_options(command: argparse.ArgumentParser) -> None:
    """Give the command its options."""
    add = command.add_argument
    add_inputs(command)
    add("--site", required=True, choices=SITES, help="where the sensor was worn")
    about = "the foot or shank that wore it; elsewhere, the foot to follow"
    add("--side", choices=("left", "right"), help=about)
    about = "the height of a lower-back sensor above the floor, which gives lengths and speeds"
    add("--sensor-height", dest="sensor_height_m", type=float, metavar="METRES", help=about)
    for kind, sensor in (("accel", "accelerometer"), ("gyro", "gyroscope")):
        about = f"the {sensor}'s three channels, or a part of their names, in place of recognising them"
        add(f"--{kind}", action="extend", nargs="+", default=[], metavar="NAME", help=about)
        about = "its unit, in place of the one that the file states or that is worked out"
        add(f"--{kind}-unit", choices=list(dict.fromkeys(UNITS[kind].values())), help=about)
    about = "reverse the accelerometer's sign, as an iPhone's needs for left and right to come out true"
    add("--negate-accel", action="store_true", help=about)
    add_table(command, "STRIDES.csv", "stride")
    add("--bouts", metavar="BOUTS.csv", help="also write a row per walking bout")
    add("--turns", metavar="TURNS.csv", help="also write a row per turn of 45 degrees or more")
    add(
        "--daily", metavar="DAYS.csv", help="also write a row per calendar day, with its steps and hours worn"
    )
    add("--plot", metavar="OUT.png", help="also draw walking over the hours and days, as PNG, PDF or SVG")


def run(arguments: argparse.Namespace) -> bool:
    """Write one row per stride of every file that can be segmented."""
    _check_options(arguments)
    keywords = ("site", "side", "sensor_height_m", "accel_unit", "gyro_unit")
    options: dict[str, Any] = {keyword: getattr(arguments, keyword) for keyword in keywords}
    named = {kind: names for kind in UNITS if (names := getattr(arguments, kind))}

    def work(recording: gs.Recording) -> _Worn:
        sensors = recording
        if named or arguments.negate_accel:
            sensors = one_wearable(recording, arguments.site, arguments.side, **named)
        if arguments.negate_accel:
            sensors = _negated(sensors)
        return _Worn(gs.segment_imu(sensors, **options), recording.start_time)

    tables = [
        Table("strides", arguments.output, _strides),
        Table("bouts", arguments.bouts, _bouts),
        Table("turns", arguments.turns, _turns),
        Table("days", arguments.daily, _days),
    ]
    return over_files(arguments, work, tables=tables, picture=Picture(arguments.plot, (1,), _draw))


def _check_options(arguments: argparse.Namespace) -> None:
    if arguments.sensor_height_m is not None:
        name, (low_m, high_m) = option("sensor_height_m"), HEIGHT_M
        if not SITES[arguments.site].takes_height:
            sites = " or ".join(site for site in SITES if SITES[site].takes_height)
            raise InputError(f"{name} is for {option('site', sites)} only")
        as_number(f"{name} (in metres)", arguments.sensor_height_m, at_least=low_m, at_most=high_m)
    for kind in UNITS:
        if len(names := getattr(arguments, kind)) not in (0, 1, 3):
            raise InputError(f"{option(kind)} takes three channels or one name, got {' '.join(names)}")


def _negated(sensors: gs.Recording) -> gs.Recording:
    axes = {kind: as_kept(stored(sensors, kind)) for kind in sensors}
    axes["accel"] = -axes["accel"]
    return gs.Recording(axes, sensors.rate, units=sensors.units)


def _strides(worn: _Worn) -> pd.DataFrame:
    table = cycle_rows(worn.cycles)
    table.insert(0, "side", worn.cycles.side or "")
    return table


def _bouts(worn: _Worn) -> pd.DataFrame:
    table = gs.bouts(worn.cycles, start_time=worn.start_time).reset_index()
    if worn.start_time is not None:
        # Every row gets the same number of decimals, which programs that read dates rely on.
        for column in ("start_time", "end_time"):
            table[column] = [moment.isoformat(" ", "milliseconds") for moment in table[column]]
    return table


def _turns(worn: _Worn) -> pd.DataFrame:
    return gs.turns(worn.cycles).reset_index()


def _days(worn: _Worn) -> pd.DataFrame:
    if worn.start_time is None:
        raise InputError(
            "--daily needs the date and time of the first sample, and the file does not state them; "
            "in Python, pass them to gs.daily"
        )
    table = gs.daily(worn.cycles, start_time=worn.start_time).reset_index()
    return table.assign(date=table["date"].dt.strftime("%Y-%m-%d"))


def _draw(worn: _Worn, panels: list[Axes]) -> None:
    gs.plot.activity(worn.cycles, start_time=worn.start_time, ax=panels[0])
