"""Walks an HDF5 file, as the files of MATLAB's option -v7.3 are too, and yields its arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._request import Request

# The names that lead to an array, and the array: NumPy's, or h5py's, which is loaded only when indexed.
Place = tuple[str, ...]
Leaves = Iterator[tuple[Place, Any]]

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# A block of the user's own may come before the signature. Its size is this, or a higher power of two.
_SMALLEST_USER_BLOCK = 512
# h5py makes an object of about this size for each reference.
_REFERENCE_BYTES = 64
# Longer text is no label.
_MOST_LETTERS = 1000


def has_user_block(request: Request) -> bool:
    """Tell whether the file is HDF5 that begins with something else."""
    offset, size = _SMALLEST_USER_BLOCK, request.path.stat().st_size
    with request.path.open("rb", buffering=0) as file:
        while offset < size:
            file.seek(offset)
            if file.read(len(_SIGNATURE)) == _SIGNATURE:
                return True
            offset *= 2
    return False


def walk(request: Request, h5py: Any, path: Place, node: Any, above: tuple[Any, ...] = ()) -> Leaves:
    """Walk a group or data set. Attributes count as arrays, and links to other files are not followed."""
    if node in above:
        return
    kind, above = node.attrs.get("MATLAB_class"), (*above, node)
    for name in node.attrs:
        if "MATLAB" not in _decoded(name):
            yield (*path, _decoded(name)), np.asarray(node.attrs[name])
    if isinstance(node, h5py.Group):
        for name in node:
            link = node.id.links.get_info(name if isinstance(name, bytes) else name.encode())
            if not _decoded(name).startswith("#") and link.type == h5py.h5l.TYPE_HARD:
                yield from walk(request, h5py, (*path, _decoded(name)), node[name], above)
    elif isinstance(node, h5py.Dataset) and node.shape is not None and not node.external:
        if h5py.check_ref_dtype(node.dtype):
            request.check_unpacked(node.size * _REFERENCE_BYTES)
            # MATLAB stores an array of structs field by field, where only a cell has a class of its own.
            for number, reference in enumerate(np.ravel(node[()]), 1):
                place = (*path, str(number)) if kind else (*path[:-1], str(number), path[-1])
                yield from walk(request, h5py, place, node.file[reference], above) if reference else ()
        elif "MATLAB_empty" in node.attrs:
            return
        elif kind != b"char":
            yield path, node
        elif node.size <= _MOST_LETTERS:
            yield path, np.asarray(node[()].T.astype("<u2").tobytes().decode("utf-16-le", "replace"))


def as_text(leaf: Any) -> str:
    """Return a leaf that is one value as text, and any other as an empty string."""
    return _decoded(np.ravel(leaf[()])[0]) if leaf is not None and leaf.size == 1 else ""


def _decoded(name: object) -> str:
    """Return a name or a value as text. h5py leaves what is not UTF-8 as bytes."""
    if not isinstance(name, bytes):
        return str(name)
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", "replace")


def _load(request: Request, leaf: Any) -> Any:
    """Return a leaf's values. One that cannot be loaded may be sound, and packed by a plug-in."""
    try:
        return leaf[()]
    except OSError:
        settings, known = leaf.id.get_create_plist(), request.require("h5py").h5z.filter_avail
        for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
            if not known(code):
                cause = f"{leaf.name} is packed by HDF5 filter {code}, which h5py lacks"
                raise request.error(f"{cause}; import hdf5plugin first, or save it with gzip") from None
        raise


def unpacked(request: Request, leaves: dict[Place, Any], path: Place) -> Any:
    """Return an array's values. By the CF conventions, its attributes may scale them and mark gaps."""
    array = _load(request, leaves[path])
    scale, offset, *gaps = (
        leaves.get((*path, name)) for name in ("scale_factor", "add_offset", "_FillValue", "missing_value")
    )
    if all(each is None for each in (scale, offset, *gaps)) or leaves[path].dtype.kind not in "iuf":
        return array
    values = np.array(array, dtype=float)
    for gap in gaps:
        if gap is not None:
            values[np.isin(array, gap)] = np.nan
    return values * (1 if scale is None else scale.astype(float)) + (
        0 if offset is None else offset.astype(float)
    )
