"""The Rust core. It trusts its callers for shapes and options, and takes C-contiguous float64 arrays."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ._base.checks import Flags, Floats, Indices

# What `gaitseg._base.cycles.from_core` reads, with each method's own fields.
_Found: TypeAlias = dict[str, Any]
# min_cycle_s, max_cycle_s, max_gap_s and check_rhythm.
_Scope: TypeAlias = tuple[float, float, float, bool]
# The coordinate, start, end and samples of each piece of a trajectory.
_Pieces: TypeAlias = tuple[Indices, Floats, Floats, Floats]

__version__: str
LEAST_LOAD_N: float
C3D_SIGNATURE: str
MIN_CYCLE_S: float
MAX_CYCLE_S: float
MAX_GAP_S: float
# Each cause of a doubt, with the name and the Rust type of each of its figures.
CAUSES: list[tuple[str, list[tuple[str, str]]]]
SENSORS: dict[str, list[int]]
SITES: dict[str, tuple[bool, bool]]

def available_threads() -> int: ...
def segment(
    signal: Floats,
    rate: float,
    sensor: str | None,
    polarity: float | None,
    template: tuple[list[list[float]], float] | None,
    max_gap_s: float,
) -> _Found: ...
def segment_markers(
    heel: Floats, toe: Floats | None, pelvis: Floats | None, rate: float, max_gap_s: float
) -> _Found: ...
def analyze(
    feet: list[tuple[Floats, Floats | None]],
    pelvis: Floats | None,
    rate: float,
    floor: tuple[list[tuple[Floats, list[list[float]], float]], float],
    by_plates: bool,
    given: list[tuple[list[float], list[float], list[list[float]]]] | None,
) -> _Found: ...
def held_rows(marker: Floats, rate: float, of_walker: bool) -> Floats: ...
def swapped_rows(heels: list[Floats], rate: float) -> Flags: ...
def segment_imu(
    accel: NDArray[Any],
    gyro: NDArray[Any] | None,
    rate: float,
    setup: tuple[str, bool, float | None, float | None, float | None, float],
) -> _Found: ...
def step_evidence(accel: Floats, rate: float, kind: int) -> list[list[float]]: ...
def peakdet(signal: Floats, delta: float) -> tuple[Indices, Indices]: ...
def segment_peaks(
    signal: Floats,
    rate: float,
    scope: _Scope,
    *,
    minima: bool,
    maxima: bool,
    threshold: float | None,
    tolerance: float,
    repair: bool,
    max_fill: float,
) -> _Found: ...
def segment_quasiperiodic(
    signal: Floats, rate: float, scope: _Scope, *, base: tuple[int, int] | None, curve: bool, lock_phase: bool
) -> _Found: ...
def segment_periodic(signal: Floats, rate: float, scope: _Scope, *, spectrum: bool) -> _Found: ...
def gyro_events(
    signal: Floats,
    rate: float,
    start: Sequence[int],
    end: Sequence[int],
    *,
    polarity: float | None,
    max_gap_s: float,
) -> tuple[dict[str, Floats], int]: ...
def segment_footswitch(
    signal: Floats,
    rate: float,
    alpha: float,
    beta: float,
    debounce_s: float,
    levels: Sequence[tuple[float, str]],
    max_cycle_s: float,
    max_gap_s: float,
) -> _Found: ...
def switches_from_pressure(
    heel: Floats, forefoot: Floats, rate: float, threshold: float, max_gap_s: float
) -> tuple[Floats, bool]: ...
def segment_hip(
    hip: Floats,
    opposite: Floats,
    rate: float,
    reference: Floats,
    align_mean: bool,
    max_cycle_s: float,
    max_gap_s: float,
) -> _Found: ...
def segment_trajectory(
    xyz: Floats, rate: float, travel: Sequence[bool] | None, cutoff_hz: float, max_gap_s: float
) -> dict[str, Any]: ...
def rebuild_trajectory(features: _Pieces, rows: int, columns: int) -> Floats: ...
def trajectory_at(features: _Pieces, positions: Floats) -> Floats: ...
def lowpass(signal: Floats, rate: float, cutoff_hz: float, order: int, max_gap_s: float) -> Floats: ...
def resample(signal: Floats, time_s: Floats, rate: float, rows: int, max_gap_s: float) -> Floats: ...
def normalize(
    signal: Floats, start: Floats, end: Floats, rate: float, points: int, max_gap_s: float
) -> Floats: ...
def active_span(signal: Floats, rate: float, threshold: float) -> tuple[int, int] | None: ...
def magnitude(signal: Floats) -> Floats: ...
def read_c3d(content: bytes) -> dict[str, Any]: ...
def c3d_with_events(
    content: bytes,
    kept_in_header: Sequence[int],
    kept_in_group: Sequence[int],
    added: Sequence[tuple[float, str, str, str]],
) -> bytes: ...
def load_file(path: str) -> bytes: ...
def is_clean_text(content: bytes) -> bool: ...
def check_matlab(content: bytes, limit: int) -> int: ...
def is_comment(line: str) -> bool: ...
def marks_in(cell: str) -> tuple[str | None, str | None]: ...
def parse_number(cell: str) -> float | None: ...
def parse_rows(
    content: bytes,
    span: tuple[int, int],
    dialect: tuple[str, str, bool | None],
    width: int,
    ragged: tuple[bool, bool],
) -> dict[str, Any]: ...
def parse_stamp(cell: str) -> tuple[str, float, int | None] | None: ...
def stamps_to_seconds(cells: Sequence[str]) -> Floats: ...
def undo_summer_time(seconds: Floats, first_s: float) -> int: ...
def typical_step(values: Floats) -> float: ...
def rises(values: Floats) -> bool: ...
def has_room(stamps: Floats, rows: Sequence[int]) -> Flags: ...
def read_axivity(source: bytes | str, limits: tuple[int, int, int]) -> dict[str, Any]: ...
def read_geneactiv(
    content: bytes,
    first: int,
    rate: float,
    calibration: Sequence[tuple[float, float]],
    limits: tuple[int, int, int],
) -> dict[str, Any]: ...
def read_actigraph(
    log: bytes, rate: float, scale: float | None, limits: tuple[int, int, int]
) -> dict[str, Any]: ...
def unwrap_clock(
    values: Floats, wraps: Sequence[float]
) -> tuple[Floats, tuple[int, float | None] | None]: ...
def fit_grid(
    times: Floats, counted: Floats | None, counts_samples: bool, periods: Sequence[float], simulated: bool
) -> dict[str, Any]: ...
def place_rows(columns: Sequence[Floats], slots: Floats, positions: Floats | None) -> list[Floats]: ...

class Stream:
    def __init__(self, rate: float, sensor: str, columns: int) -> None: ...
    def push(self, samples: Floats) -> tuple[Floats, float, list[tuple[str, float, float]]]: ...
