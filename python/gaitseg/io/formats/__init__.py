"""One file per format. To add a format, write its `matches` and `read`, and list it in the table here."""

from typing import Protocol, TypeVar

from ..._base.recording import Recording
from .._request import Request
from ..text._decode import Text
from . import _c3d, _loggers, _numpy, _openpose, _parquet, _pose_results, _refused, _trees, _wfdb

# isort: split
from . import _deeplabcut, _delimited, _gaitpdb, _motive, _qualisys, _storage, _trc, _vicon

_Source = TypeVar("_Source", contravariant=True)


class _Format(Protocol[_Source]):
    def matches(self, source: _Source, /) -> bool: ...
    def read(self, source: _Source, /) -> Recording: ...


# The first that matches reads the file. A file that is none of the binary formats is decoded as text.
BINARY_FORMATS: tuple[_Format[Request], ...] = (
    _openpose,
    _wfdb,
    _pose_results,
    _c3d,
    _numpy,
    _parquet,
    _trees,
    _loggers,
    _refused,
)
TEXT_FORMATS: tuple[_Format[Text], ...] = (
    _trc,
    _storage,
    _vicon,
    _qualisys,
    _gaitpdb,
    _motive,
    _deeplabcut,
    _delimited,
)
