"""Files that are not read, each named for what it is, with what to do instead."""

import re
from typing import NoReturn

from .._request import Request
from ..text._workbook import is_workbook

_EXPORT = "export the recording as CSV or C3D"
_MAT = "with one matrix per frame; export the force over time"
# Patterns for a file's first bytes.
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as a plain .xlsx or as CSV",
    rb"version https://git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a PDF document or an image, not a recording",
    rb"(?i:<!doctype|<html)": "a web page, not the data; download it again",
    rb"<\?xml": f"an XML document; {_EXPORT}",
    rb'\s*\[?\s*\{\s*"': f"a JSON document; {_EXPORT}",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\(\xb5/\xfd": "a bzip2, xz, 7z, RAR or zstd archive; unpack it",
    rb"\x80[\2-\5]": "a Python pickle, binary data that can run code and is not loaded; save it as Parquet",
    rb"ARROW1\0": "a Feather file; save it as Parquet",
    rb"SQLite format": f"an SQLite database, such as ActiGraph's .agd of counts; {_EXPORT}",
    rb"(0 {7}|\xffBIOSEMI).{160}\d\d\.\d\d\.\d{4}\.": f"an EDF or BDF file; {_EXPORT}",
    rb"HIERARCHY\s+ROOT": f"a BVH animation, of joint rotations only; {_EXPORT}",
    rb"DATA_TYPE .*Tekscan": f"a Tekscan pressure movie, {_MAT}",
    rb"(?i:file:.*\.xsn)": f"an XSENSOR pressure recording, {_MAT}",
}
# The binary files that capture software keeps for itself.
_MAKERS = {".acq": "BIOPAC", ".tdf": "BTS", ".hpf": "Delsys", ".fit": "Garmin", ".tdms": "LabVIEW"}
_MAKERS |= {".anb": "Motion Analysis", ".trb": "Motion Analysis", ".sol": "Novel", ".tak": "OptiTrack"}
_MAKERS |= {".qtm": "Qualisys", ".fsx": "Tekscan", ".x1d": "Vicon", ".x2d": "Vicon"}
_MAKERS |= {".mtb": "Xsens", ".mvn": "Xsens"}
# Formats that are read, and so have not matched only if the file is not what its name says.
_READ_SUFFIXES = {
    **{".c3d": "C3D", ".npy": "NumPy", ".npz": "NumPy", ".parquet": "Parquet", ".xlsx": "Excel"},
    **{".cwa": "Axivity", ".gt3x": "ActiGraph", ".h5": "HDF5", ".hdf5": "HDF5"},
}


def matches(request: Request) -> bool:
    """Tell whether the file is of a kind that is known and not read."""
    return not is_workbook(request) and bool(_cause(request))


def read(request: Request) -> NoReturn:
    """Say what the file is."""
    raise request.error(_cause(request))


def _cause(request: Request) -> str:
    suffix = request.path.suffix.lower()
    if {"info.txt", "activity.bin"} <= set(request.members):
        return (
            "is an ActiGraph .gt3x of the old kind, which is not read; export raw data as CSV from ActiLife"
        )
    if request.members or request.start.startswith(b"PK\5\6"):
        return "is a zip archive but neither .xlsx nor .npz; unpack it, or save it as one of those"
    for pattern, what in _BY_START.items():
        if re.match(pattern, request.start.removeprefix(b"\xef\xbb\xbf"), re.DOTALL):
            return f"is {what}"
    if suffix in _MAKERS and b"\0" in request.start:
        return f"is in {_MAKERS[suffix]}'s own {suffix} format, which is not read; {_EXPORT}"
    if kind := _READ_SUFFIXES.get(suffix):
        return f"is named like a {kind} file but does not begin like one; is it damaged or misnamed?"
    return ""
