"""Parse plain blocks of rows with pandas' C parser. Irregular blocks are left to the caller."""

import io
import warnings
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# A "short" label is one that is likely to fit in the bytes of an integer.
Kind = Literal["number", "date", "short", "label", "text"]

# A block with fewer characters than this is parsed as quickly in Python.
MIN_CHARACTERS = 20_000
SHORT_BYTES = 8
_DTYPES: dict[Kind, Any] = {
    "number": float,
    "short": f"S{SHORT_BYTES}",
    # If it were asked for categories, pandas would read the label 01 as the number 1.
    "label": object,
    "text": object,
}
# Before 3.1, pandas' default parser may be wrong in a number's last bit.
EXACT_FLOATS: dict[str, Any] = (
    {"float_precision": "round_trip"}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    else {}
)


def parse(
    block: str, lines: range, kinds: Mapping[int, Kind], **dialect: Any
) -> pd.DataFrame | None:
    """Return a table with a row for each line of the block, or None if the block is not plain.

    `lines` has the block's line numbers, which become the index. `kinds` says how to read each
    wanted column, numbered from 0. `dialect` holds keywords of `pandas.read_csv`.
    """
    if len(block) < MIN_CHARACTERS:
        return None
    if dates := [at for at, kind in kinds.items() if kind == "date"]:
        # pandas reads "now" and "today" as dates.
        if "o" in block and ("now" in block or "today" in block):
            return None
        dialect |= {"parse_dates": dates, "date_format": "ISO8601"}
    try:
        with warnings.catch_warnings(action="error", category=FutureWarning):
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(block.encode()),
                header=None,
                dtype={at: _DTYPES[kind] for at, kind in kinds.items() if kind in _DTYPES},
                na_filter=False,
                skip_blank_lines=False,
                low_memory=False,
                **dialect | EXACT_FLOATS,
            )
    except (ValueError, IndexError, FutureWarning):
        return None
    surplus = list({*frame.columns}.difference(kinds))
    is_complete = len(frame) == len(lines) and frame.shape[1] - len(surplus) == len(kinds)
    if not is_complete or (surplus and (frame[surplus] != "").any(axis=None)):
        return None
    columns = {at: _converted(frame[at].to_numpy(), kind) for at, kind in kinds.items()}
    if cut := [at for at, kind in kinds.items() if kind == "short" and columns[at] is None]:
        return parse(block, lines, {**kinds, **dict.fromkeys(cut, "label")}, **dialect)
    if any(column is None for column in columns.values()):
        return None
    index = pd.RangeIndex(lines.start, lines.stop)
    series = {at: pd.Series(one, index, one.dtype, copy=False) for at, one in columns.items()}
    return pd.DataFrame(series, copy=False)


def lines_from(first: int, block: str) -> range:
    """Return the numbers of a block's lines, given that of its first."""
    # NumPy counts the line ends several times faster than `str.count` does.
    letters = np.frombuffer(block.encode(), np.uint8)
    return range(first, first + np.count_nonzero(letters == ord("\n")))


def _converted(cells: NDArray[Any], kind: Kind) -> Any:
    """Return a parsed column in its final form, or None if some cell is not of this kind."""
    if kind == "number":
        return cells if np.isfinite(cells).all() else None
    if kind == "date":
        # The comparison fails for NaT and for nanoseconds. Times with a zone come as objects.
        dates = cells.astype("datetime64[us]") if cells.dtype.kind == "M" else None
        return dates if dates is not None and (dates == cells).all() else None
    if kind == "text":
        return np.array(list(map(str.strip, cells.tolist())), object)
    if kind == "label":
        codes, texts = pd.factorize(cells)
    else:
        codes, packed = pd.factorize(np.ascontiguousarray(cells, _DTYPES[kind]).view(np.uint64))
        encoded = packed.view(_DTYPES[kind]).tolist()
        if max(map(len, encoded)) == SHORT_BYTES:
            return None
        texts = np.array([one.decode() for one in encoded], object)
    merged, labels = pd.factorize(np.array(list(map(str.strip, texts)), object))
    categories = pd.Index(labels, dtype=object)
    return pd.Categorical.from_codes(merged[codes], categories, validate=False)
