"""Load the variables of a .mat file in one form, whichever version of the format it has.

Numbers become arrays, text a `str`, a struct a `dict`, and a cell or struct array an array of
objects. A value that cannot be read, such as a MATLAB `table`, becomes None.
"""

import zlib
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from contest_lib.io import source as sources
from contest_lib.io.source import Source

_HDF5_SIGNATURE_OFFSET = 512
_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_variables(source: Source) -> dict[str, Any]:
    """Return the file's variables by name, and refuse a damaged file."""
    file = source.seekable()
    read = (
        _read_hdf5
        if source.head[_HDF5_SIGNATURE_OFFSET:].startswith(b"\x89HDF")
        else _read_with_scipy
    )
    try:
        return read(file, source.name)
    except (OSError, KeyError, TypeError, IndexError, RecursionError, zlib.error) as error:
        raise _damaged(source.name, error) from error


def _damaged(name: str, error: Exception) -> ValueError:
    return ValueError(f"Cannot read {name} as a .mat file ({error}). Save it again.")


def _read_with_scipy(file: Any, name: str) -> dict[str, Any]:
    """Load a file of version 7 or earlier, with SciPy."""
    from scipy.io.matlab import MatReadError, loadmat

    try:
        variables: dict[str, Any] = dict(loadmat(file, appendmat=False))
    except (MatReadError, ValueError, NotImplementedError) as error:
        raise _damaged(name, error) from error
    return {key: _from_scipy(value) for key, value in variables.items() if key[:2] != "__"}


def _from_scipy(value: Any) -> Any:
    """Convert one value that `scipy.io.loadmat` returned to this module's form."""
    if hasattr(value, "nnz"):
        return _sparse(value.shape)
    # SciPy gives MATLAB's objects as subclasses of ndarray, and they cannot be read.
    if type(value) is not np.ndarray:
        return None
    if fields := value.dtype.names:
        items = [{field: _from_scipy(one[field]) for field in fields} for one in value.flat]
        return items[0] if len(items) == 1 else _objects(items, value.shape)
    if value.dtype.kind == "O":
        return _objects([_from_scipy(item) for item in value.flat], value.shape)
    if value.dtype.kind == "U":
        return _text(list(value.flat))
    return value if value.dtype.kind in "biuf" else None


def _read_hdf5(file: IO[bytes] | Path, name: str) -> dict[str, Any]:
    """Load a file of version 7.3, which is HDF5."""
    try:
        h5py = import_module("h5py")
    except ImportError as error:
        raise ValueError(f"Reading {name} needs h5py: pip install h5py") from error
    with h5py.File(file, "r") as root:
        # Groups such as #refs# hold what the cells point to.
        return {key: _from_hdf5(root[key], name) for key in root if not key.startswith("#")}


def _from_hdf5(node: Any, name: str) -> Any:
    """Convert one HDF5 node to this module's form, and undo the transposition of its arrays."""
    kind = node.attrs.get("MATLAB_class", b"")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        return _sparse((int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1))
    if node.attrs.get("MATLAB_empty"):
        # The data of an empty array are its dimensions.
        return "" if kind == "char" else np.empty((0, 0))
    if kind == "struct":
        fields = {key: node[key] for key in node}
        # In a struct array each field is an array of references, with no class of its own.
        if not fields or any("MATLAB_class" in field.attrs for field in fields.values()):
            return {key: _from_hdf5(field, name) for key, field in fields.items()}
        cells = {key: _dereferenced(field, name) for key, field in fields.items()}
        rows = zip(*(cell.flat for cell in cells.values()), strict=True)
        items = [dict(zip(cells, row, strict=True)) for row in rows]
        return _objects(items, next(iter(cells.values())).shape)
    if kind == "cell":
        return _dereferenced(node, name)
    if kind == "char":
        characters: Any = np.atleast_2d(node[()].T).astype("<u2")
        return _text([row.tobytes().decode("utf-16-le", "replace") for row in characters])
    if kind not in _NUMERIC_CLASSES or node.dtype.kind not in "biuf":
        return None
    # Raw traces and waveforms are kept beside the spikes, and may be far larger.
    return node[()].T if node.size <= 3 * sources.MAX_ROWS else None


def _dereferenced(node: Any, name: str) -> NDArray[Any]:
    """Load the values that an array of HDF5 references points to."""
    references = node[()].T
    return _objects([_from_hdf5(node.file[one], name) for one in references.flat], references.shape)


def _text(rows: list[str]) -> str | NDArray[Any]:
    """Return a character array as a string, or as a column of strings if it has several rows."""
    if len(rows) < 2:
        return "".join(rows)
    return _objects([str(row).rstrip() for row in rows], (len(rows), 1))


def _objects(items: list[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Return `items` as an array of objects, without NumPy merging those that are arrays."""
    return np.fromiter(items, object, len(items)).reshape(shape)


def _sparse(shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """Return a stand-in for a sparse matrix. It can only be a raster, so its shape is enough."""
    return np.broadcast_to(np.False_, shape)
