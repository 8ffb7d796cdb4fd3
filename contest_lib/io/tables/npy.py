"""Read a NumPy array, in which a row is an event unless a layout is given."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.arguments.rasters import is_raster
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import PLAIN_TABLE, Source
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.sheet import Sheet, sheet_of_frame
from contest_lib.io.tables.table import Table
from contest_lib.messages import warn

BLOCK_ROWS = 1 << 20
_MAX_COLUMNS = 1000


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file is a .npy array."""
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the array as a table with a row for each event or bin."""
    if source.path.name == "spike_times.npy" and (source.path.parent / "params.py").is_file():
        warn(f"{source.name} has the samples of every unit. Give its folder to choose units.")
    return recording_of(load(source.seekable(), source.name), source.name, options)


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Read the array as a sheet of cells, for a layout to interpret."""
    array = load(source.seekable(), source.name)
    if array.dtype.names:
        return sheet_of_frame(source.name, pd.DataFrame(array, range(1, len(array) + 1)))
    return Sheet.of_array(source.name, array, options.layout == "columns")


def load(file: IO[bytes] | Path, name: str) -> NDArray[Any]:
    """Return the array in a file. A plain file is memory-mapped, so only kept rows take memory."""
    try:
        array = np.load(file, "r" if isinstance(file, Path) else None, allow_pickle=False)
        return np.atleast_1d(array.squeeze())
    except (ValueError, EOFError, MemoryError, AttributeError) as error:
        raise ValueError(
            f"{name} is damaged or holds Python objects, which are never loaded. "
            f"Save a plain array of times. {PLAIN_TABLE}"
        ) from error
    except OSError as error:
        raise ValueError(f"Cannot read {name}: {error.strerror}.") from error


def recording_of(array: NDArray[Any], name: str, options: ReadOptions) -> Recording:
    """Return an array as a recording. Its columns are its fields, or are numbered from 1."""
    fields = array.dtype.names
    kinds = {array.dtype[field].kind for field in fields} if fields else {array.dtype.kind}
    if array.ndim > 1 and not fields and options.layout is None and is_raster(array):
        refuse_raster(name, array.shape)
    if array.ndim > (1 if fields else 2) or not kinds <= set("iufMU"):
        raise ValueError(
            f"{name} holds {array.dtype} values of shape {array.shape}. "
            f"Save a vector of times, or a matrix for each unit. {PLAIN_TABLE}"
        )
    if array.ndim == 2 and array.shape[1] > max(_MAX_COLUMNS, len(array)):
        raise ValueError(
            f"{name} has {len(array):,} rows of {array.shape[1]:,} values. If each row is a trial "
            "or a unit, give `layout='rows'`. If each is a column of a table, transpose it."
        )
    ledger = Ledger(name)
    return Recording(gather(_blocks(array, name, options), options.where, ledger), ledger)


def refuse_raster(name: str, shape: tuple[int, ...]) -> None:
    """Raise a ValueError that says how to read an array of this shape as a raster."""
    raise ValueError(raster_message(name, shape))


def raster_message(name: str, shape: tuple[int, ...]) -> str:
    """Return the advice for a matrix of this shape that holds counts in bins, and not times."""
    return (
        f"{name} is a raster of {' by '.join(map(str, shape))} bins: its values are counts, not "
        "times. With a row for each trial, give `layout='raster'`, `bin_width` and `first_bin`."
    )


def _blocks(array: NDArray[Any], name: str, options: ReadOptions) -> Iterator[tuple[Table, int]]:
    """Yield the array's rows in blocks, as `gather` takes them."""
    for first in range(0, len(array) or 1, BLOCK_ROWS):
        block = np.array(array[first : first + BLOCK_ROWS], array.dtype.newbyteorder("="))
        if block.dtype == np.uint64:
            # A spike sorter stores a time just before 0 unsigned, where it would read as 1.8e19.
            block = block.view(np.int64)
        frame = pd.DataFrame(block, index=range(first + 1, first + len(block) + 1))
        if not array.dtype.names:
            frame = frame.rename(columns=lambda at: str(at + 1))
        yield Table(name, frame, None, options.date_format), 0
