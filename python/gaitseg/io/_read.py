"""`read`: tells a file's format from its content and hands it to that format's reader."""

import codecs
import os
import reprlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._base.advice import option
from .._base.checks import as_rate
from .._base.errors import InputError
from .._base.recording import Recording
from ._join import Source, join
from ._names import distinct_stems
from ._request import Request, as_path
from ._request import _NoFileError as _NoFileError  # Stored batches name their errors by this module.
from .formats import BINARY_FORMATS, TEXT_FORMATS, _wfdb
from .text._decode import load_text
from .text._workbook import is_workbook, load_sheet


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    rate: float | None = None,
    encoding: str | None = None,
    key: str | None = None,
) -> Recording:
    r"""Read a recording from a file, or from several that were recorded together.

    The formats are C3D; OpenSim ``.trc``, ``.mot`` and ``.sto``; Vicon Nexus CSV; Qualisys TSV and
    ``.mat``; Motive CSV; pose estimators' keypoints (OpenPose, AlphaPose, COCO, MediaPipe, DeepLabCut);
    WFDB; PhysioNet's gaitpdb walks; Parquet; ``.npy`` and ``.npz``; ``.xlsx``; MATLAB; HDF5; Axivity
    ``.cwa`` and ``.cwa.gz``; GENEActiv ``.bin``; ActiGraph ``.gt3x``; and delimited text, gzipped or not.
    The content decides which.

    Parameters
    ----------
    path
        The file, or a folder of OpenPose frames. For WFDB it is the header, a signal file, or the record's
        name without a suffix. The files in a list, such as a phone's accelerometer and gyroscope, are joined
        by their timestamps on the first one's samples. Names that collide get their file's stem in front.
    rate
        The sampling rate in Hz, for a file that does not tell it. If the file tells another, this one
        is used, with a warning. Nothing is resampled to it.
    encoding
        The encoding of a text file that is not UTF-8, UTF-16, UTF-32 or Windows-1252.
    key
        In a MATLAB or HDF5 file, the path of the struct or group to read, joined by ``/``. It is needed
        if several hold signals, and the error then lists them.

    Returns
    -------
    Recording
        Values are in the file's units. Gaps are NaN, and so are samples that timestamps or a counter show
        to be lost; one warning counts those. Time columns and counters become the clock and are not
        channels, nor are text columns. Event times count from the first sample. Channels at a
        higher rate than the others are at ``analog``.

    Raises
    ------
    FormatError
        If the file is missing, damaged, ambiguous or past a limit, or if its rate cannot be told and
        `rate` is not given. The message names the file, the line where there is one, and the cause.

    Examples
    --------
    >>> import gaitseg as gs
    >>> with open("walk.csv", "w") as file:
    ...     print("Time (ms);Shank (deg/s)", "0;1,5", "10;2,5", "20;4,0", sep="\n", file=file)
    >>> walk = gs.read("walk.csv")
    >>> walk.rate, walk.units, walk["Shank"]
    (100.0, {'Shank': 'deg/s'}, array([1.5, 2.5, 4. ]))
    """
    if key is not None and not isinstance(key, str):
        raise InputError(f"key must be a path such as 'trial/left_shank', got {reprlib.repr(key)}")
    paths, rate, encoding = _as_paths(path), None if rate is None else as_rate(rate), _as_encoding(encoding)
    requests = [Request(each, rate, encoding, key) for each in paths]
    recordings = list(map(_read_file, requests))
    if key is not None and not any("key" in recording.metadata for recording in recordings):
        raise requests[0].error(f"is no MATLAB or HDF5 file, so {option('key')} does not apply")
    if len(recordings) == 1:
        return recordings[0]
    return join(list(map(Source, recordings, requests, distinct_stems(paths))))


def files_of(path: Path) -> list[Path]:
    """Return every file that reading `path` opens, and the others of its record."""
    return [path, *_wfdb.companions(path)]


def _as_paths(path: object) -> list[Path]:
    if not isinstance(path, list | tuple) or not path:
        return [as_path(path, "path")]
    paths = [as_path(each, "each item of path") for each in path]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError("one file is named twice among those to join")
    return paths


def _as_encoding(encoding: str | None) -> str | None:
    try:
        if encoding is not None:
            "a".encode(encoding)
            return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding must name a text encoding, such as 'cp1250', got {encoding!r}") from None
    return None


def _read_file(request: Request) -> Recording:
    # Files hold infinities and numbers that overflow; each reader checks its results instead.
    with request.opening(), np.errstate(all="ignore"):
        recording = _read_any(request)
    recording.metadata["path"] = str(request.path)
    return recording


def _read_any(request: Request) -> Recording:
    for binary in BINARY_FORMATS:
        if binary.matches(request):
            return binary.read(request)
    text = load_sheet(request) if is_workbook(request) else load_text(request)
    recording = next(kind for kind in TEXT_FORMATS if kind.matches(text)).read(text)
    recording.metadata.update(text.metadata)
    return recording
