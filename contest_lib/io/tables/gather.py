"""Join the blocks of a long table. The limits apply to the rows that `where` keeps."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import union_categoricals

from contest_lib.io import source
from contest_lib.io.ledger import FILTERED, Ledger
from contest_lib.io.tables.table import Table

# A table of up to this many rows is not filtered while it is read, because the rows that `where`
# drops still show the labels and the extent of the recording.
ROWS_KEPT_WHOLE = 5_000_000
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:[\d:.]+)?")


def gather(
    blocks: Iterable[tuple[Table, int]], where: Mapping[str, Sequence[str]], ledger: Ledger
) -> Table:
    """Join the blocks of a table, and enter their rows in the ledger.

    Each block comes with the number of its bytes that are held as text. In a long table, the rows
    that `where` does not choose are dropped while it is read, and entered as left out.
    """
    kept: list[tuple[Table, float]] = []
    n_filtered = 0
    for block in blocks:
        kept.append(block)
        name = block[0].source
        ledger.held += len(block[0])
        is_long = _n_rows(kept) > min(ROWS_KEPT_WHOLE, source.MAX_ROWS)
        if n_filtered or is_long or _n_text_bytes(kept) > source.MAX_BYTES:
            kept[n_filtered:] = [_filtered(*one, where, ledger) for one in kept[n_filtered:]]
            n_filtered = len(kept)
            source.check_size(name, _n_rows(kept), source.MAX_ROWS, "rows")
            source.check_size(name, _n_text_bytes(kept), source.MAX_BYTES, "bytes")
    first = kept[0][0]
    if len(kept) == 1:
        return first
    lines = [table.cells.index for table, _ in kept]
    parts = [{name: table.cells[name] for name in table.columns} for table, _ in kept]
    # The blocks' memory is freed column by column, as each is joined.
    kept.clear()
    names, index = (
        dict.fromkeys(name for part in parts for name in part),
        lines[0].append(lines[1:]),
    )
    columns = {}
    for name in names:
        own = [
            part.pop(name) if name in part else pd.Series("", rows, dtype=object)
            for part, rows in zip(parts, lines, strict=True)
        ]
        columns[name] = _joined_column(own, index, first.decimal)
    return replace(first, cells=pd.DataFrame(columns, copy=False))


def _n_rows(kept: list[tuple[Table, float]]) -> int:
    """Return the number of rows in these blocks."""
    return sum(len(table) for table, _ in kept)


def _n_text_bytes(kept: list[tuple[Table, float]]) -> float:
    """Return the number of bytes that these blocks hold as text."""
    return sum(size for _, size in kept)


def _filtered(
    table: Table, size: float, where: Mapping[str, Sequence[str]], ledger: Ledger
) -> tuple[Table, float]:
    """Return the rows of a block that `where` chooses, and their share of its `size` in bytes."""
    wanted = table.matches_all(where)
    for column in table.find_all(where):
        # A few other rows stay, so that the refusal of a misspelt label can list some right ones.
        wanted[np.flatnonzero(~table.cells[column].duplicated())[:13]] = True
    rest = table.rows(wanted)
    ledger.leave_out(len(table) - len(rest), FILTERED)
    return rest, size * len(rest) / max(len(table), 1)


def _joined_column(
    parts: list["pd.Series[Any]"], index: "pd.Index[int]", decimal: str | None
) -> "pd.Series[Any]":
    """Return the parts of a column, one from each block, joined in a type that suits them all."""
    if any(part.dtype == "category" for part in parts):
        labels = [_as_category(part) for part in parts]
        return pd.Series(union_categoricals(labels), index)
    arrays = [part.to_numpy() for part in parts]
    kinds = {array.dtype.kind for array in arrays}
    if kinds in ({"O", "f"}, {"O", "M"}):
        values = _joined_with_text(arrays, decimal)
    else:
        values = np.concatenate(
            [_as_written(one, decimal) for one in arrays] if "O" in kinds else arrays
        )
    return pd.Series(values, index, dtype=values.dtype, copy=False)


def _joined_with_text(arrays: list[NDArray[Any]], decimal: str | None) -> NDArray[Any]:
    """Join parsed blocks with blocks of text, so that a value has the same form in both.

    The number 0.25 and the text "0.25" would otherwise be two labels.
    """
    is_text = [array.dtype.kind == "O" for array in arrays]
    parsed, texts = (
        np.concatenate([one for one, own in zip(arrays, is_text, strict=True) if own == side])
        for side in (False, True)
    )
    codes, distinct = pd.factorize(texts, use_na_sentinel=False)
    meant = _plain_values(distinct, parsed.dtype, decimal)
    is_shared = pd.Index(meant).isin(parsed) & ~pd.isna(meant)
    written = _as_written(np.concatenate([parsed, meant[is_shared]]), decimal)
    distinct[is_shared] = written[len(parsed) :]
    in_text = np.repeat(is_text, list(map(len, arrays)))
    values = np.empty(len(in_text), object)
    values[in_text], values[~in_text] = distinct[codes], written[: len(parsed)]
    return values


def _plain_values(cells: NDArray[Any], kind: np.dtype[Any], decimal: str | None) -> NDArray[Any]:
    """Return the plain numbers or ISO dates that the cells spell, with NaN or NaT for the rest."""
    texts = map(str, cells)
    if kind.kind == "M":
        dates = [text if ISO_DATE.fullmatch(text) else None for text in texts]
        found = pd.to_datetime(pd.Series(dates, dtype=object), format="ISO8601", errors="coerce")
        return np.asarray(found.where(found.dt.nanosecond == 0), kind)
    mark = decimal or "."
    number = re.compile(rf"[-+]?\d+(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII)
    return np.array(
        [text.replace(mark, ".") if number.fullmatch(text) else "nan" for text in texts], kind
    )


def _as_written(values: NDArray[Any], decimal: str | None) -> NDArray[Any]:
    """Return parsed values as text again, to be read in the same way as the other blocks."""
    if values.dtype.kind == "M":
        units = ("D", "s", "ms", "us")
        unit: Any = next(one for one in units if (values == values.astype(f"M8[{one}]")).all())
        return np.datetime_as_string(values, unit).astype(object)
    if values.dtype.kind == "f" and decimal == ",":
        return np.array([str(value).replace(".", ",") for value in values.tolist()], object)
    return values


def _as_category(part: "pd.Series[Any]") -> "pd.Categorical":
    """Return a column as a categorical whose categories are Python objects."""
    labels = pd.Categorical(part)
    if labels.categories.dtype == object and not labels.ordered:
        return labels
    return pd.Categorical.from_codes(labels.codes, labels.categories.astype(object))
