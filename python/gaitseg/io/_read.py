"""`read`: tells a file's format from its content and hands it to that format's reader."""

import codecs
import os
import reprlib
import zipfile
from pathlib import Path

import numpy as np

from .._base.checks import as_rate
from .._base.errors import FormatError, InputError
from .._base.recording import Recording
from . import _arrays, _c3d, _delimited, _gaitpdb, _opensim, _qualisys, _vicon, _wfdb, _xlsx
from ._request import Request
from ._text import Text, load_text

_BINARY_SUFFIXES = {".c3d": "C3D", ".npy": "NumPy", ".npz": "NumPy", ".parquet": "Parquet", ".xlsx": "Excel"}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as a plain .xlsx or as CSV",
    b"\x89HDF": "an HDF5 file; load it with h5py and build a gaitseg.Recording",
    b"MATLAB ": "a MATLAB file; load it with scipy.io.loadmat and build a gaitseg.Recording",
    b"version https://git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
    b"%PDF": "a PDF document, not a recording",
    b"<?xml": "an XML document; export the recording as CSV or C3D",
    **dict.fromkeys((b"<!DOCTYPE", b"<!doctype", b"<html"), "a web page, not the data; download it again"),
    b"BZh9": "packed with bzip2; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
}


# With the bases the other way round, `__new__` is ValueError's and Dask cannot unpickle it.
class _NoFileError(FileNotFoundError, FormatError):
    """A `FormatError` that code written for `open` can catch too."""


def read(
    path: str | os.PathLike[str], *, rate: float | None = None, encoding: str | None = None
) -> Recording:
    """Read a recording from a file.

    The formats are C3D; OpenSim ``.trc``, ``.mot`` and ``.sto``; Vicon Nexus CSV; Qualisys TSV; WFDB;
    PhysioNet's gaitpdb walks; Parquet; ``.npy`` and ``.npz``; ``.xlsx``; and delimited text, gzipped or not.
    The content decides which.

    Parameters
    ----------
    path
        The file. For WFDB it is the header, a signal file, or the record's name without a suffix.
    rate
        The sampling rate in Hz, for a file that does not tell it. If the file tells another, this one
        is used, with a warning. Nothing is resampled to it.
    encoding
        The encoding of a text file that is not UTF-8, UTF-16, UTF-32 or Windows-1252.

    Returns
    -------
    Recording
        Values are in the file's units. Gaps are NaN, and so are samples that timestamps or a counter show
        to be lost; one warning counts those. Time columns and counters become the clock and are not
        channels, nor are text columns. Event times count from the first sample.

    Raises
    ------
    FormatError
        If the file is missing, damaged, ambiguous or past a limit, or if its rate cannot be told and
        `rate` is not given. The message names the file, the line where there is one, and the cause.
    """
    request = Request(_as_path(path), None if rate is None else as_rate(rate), _as_encoding(encoding))
    try:
        # Files hold infinities and numbers that overflow; each reader checks its results instead.
        with np.errstate(all="ignore"):
            recording = _read_any(request)
    except FileNotFoundError:
        raise _NoFileError(f"{request.path}: no such file") from None
    except OSError as error:
        raise request.error(error.strerror or str(error)) from None
    recording.metadata["path"] = str(request.path)
    return recording


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"path must be the path of a file, got {reprlib.repr(path)}")
    return Path(os.path.expanduser(os.fsdecode(path)))  # noqa: PTH111 (Path's own raises on Excel's ~$name)


def _as_encoding(encoding: str | None) -> str | None:
    try:
        if encoding is not None:
            "a".encode(encoding)
            return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding must name a text encoding, such as 'cp1250', got {encoding!r}") from None
    return None


def _read_any(request: Request) -> Recording:
    if header := _wfdb.header_of(request.path):
        return _wfdb.read_wfdb(Request(header, request.rate))
    if request.path.exists() and not request.path.is_file():
        raise request.error("is a folder or a device, not a file; gaitseg.batch reads many files")
    with request.path.open("rb") as file:
        start = file.read(512)
    if not start:
        raise request.error("the file is empty")
    if _c3d.recognises(start, request.path):
        return _c3d.read_c3d(request)
    if start.startswith(b"\x93NUMPY"):
        return _arrays.read_npy(request)
    if start.startswith(b"PAR1") and b"\0" in start:
        return _arrays.read_parquet(request)
    if start.startswith((b"PK\3\4", b"PK\5\6")):
        return _read_zip(request)
    for magic, what in _UNSUPPORTED.items():
        if start.startswith(magic):
            raise request.error(f"is {what}")
    if kind := _BINARY_SUFFIXES.get(request.path.suffix.lower()):
        raise request.error(
            f"is named like a {kind} file but does not begin like one; is it damaged or misnamed?"
        )
    return _read_text(load_text(request))


def _read_zip(request: Request) -> Recording:
    try:
        with zipfile.ZipFile(request.path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise request.error("begins like an .xlsx or .npz file but is truncated or damaged") from None
    request.check_unpacked(sum(member.file_size for member in members))
    if any(member.filename.startswith("xl/") for member in members):
        return _read_text(_xlsx.load_sheet(request))
    if any(member.filename.endswith(".npy") for member in members):
        return _arrays.read_npz(request)
    raise request.error("is a zip archive but neither .xlsx nor .npz; unpack it, or save it as one of those")


def _read_text(text: Text) -> Recording:
    readers = (
        (_opensim.is_trc, _opensim.read_trc),
        (_opensim.is_storage, _opensim.read_storage),
        (_vicon.is_vicon, _vicon.read_vicon),
        (_qualisys.is_qualisys, _qualisys.read_qualisys),
        (_gaitpdb.is_gaitpdb, _gaitpdb.read_gaitpdb),
    )
    reader = next((reader for recognises, reader in readers if recognises(text)), _delimited.read_delimited)
    recording = reader(text)
    recording.metadata.update(text.metadata)
    return recording
