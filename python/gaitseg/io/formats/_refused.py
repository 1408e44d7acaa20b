"""Files that are not read, each named for what it is, with what to do instead."""

from typing import NoReturn

from .._request import Request
from ..text._workbook import is_workbook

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


def matches(request: Request) -> bool:
    """Tell whether the file is of a kind that is known and not read."""
    return bool(_cause(request))


def read(request: Request) -> NoReturn:
    """Say what the file is."""
    raise request.error(_cause(request))


def _cause(request: Request) -> str:
    if is_workbook(request):
        return ""
    if request.start.startswith(b"PK\5\6") or request.members:
        return "is a zip archive but neither .xlsx nor .npz; unpack it, or save it as one of those"
    for magic, what in _UNSUPPORTED.items():
        if request.start.startswith(magic):
            return f"is {what}"
    if kind := _BINARY_SUFFIXES.get(request.path.suffix.lower()):
        return f"is named like a {kind} file but does not begin like one; is it damaged or misnamed?"
    return ""
