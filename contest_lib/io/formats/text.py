"""Delimited text of any length. Its plain blocks go through pandas' C parser."""

import io
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.io import source as sources
from contest_lib.io.decoding import text_blocks
from contest_lib.io.formats import delimited
from contest_lib.io.formats.delimited import Dialect
from contest_lib.io.gather import gather
from contest_lib.io.grid import column_names, finished
from contest_lib.io.layout import Layout
from contest_lib.io.recording import Recording
from contest_lib.io.source import Source
from contest_lib.io.table import Table

# Below this many characters the careful way is as quick.
QUICK_FROM = 20_000
# Before 3.1, pandas' default parser may be wrong in a number's last bit.
_EXACT: dict[str, Any] = (
    {"float_precision": "round_trip"}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    else {}
)


def matches(source: Source, layout: Layout) -> bool:
    return True


def read(source: Source, layout: Layout) -> Recording:
    blocks = _whole_cells(text_blocks(source, layout.encoding), source.name)
    opening = ""
    for block in blocks:
        opening += block
        sources.check_size(source.name, len(opening), sources.MAX_BYTES, "bytes")
        if delimited.is_enough_to_sniff(opening):
            break
    dialect, sample = delimited.sniff(opening, source.name, layout.decimal)
    blank = Table(source.name, sample, dialect.decimal, layout.date_format)
    *above, data = opening.split("\n", dialect.first_line - 1)
    del opening
    parsed = _parsed(itertools.chain([data], blocks), len(above) + 1, dialect, blank, layout)
    table = gather(parsed, layout.where)
    return Recording(replace(table, cells=finished(table.cells, dialect.header, source.name)))


def _whole_cells(blocks: Iterator[str], name: str) -> Iterator[str]:
    """Join blocks so that none ends within quotes."""
    held: list[str] = []
    quotes = 0
    for block in blocks:
        held.append(block)
        quotes += block.count('"') if '"' in block else 0
        if quotes % 2 == 0:
            yield "".join(held)
            held = []
        sources.check_size(name, sum(map(len, held)), sources.MAX_BYTES, "bytes after a quote")
    if held:
        yield "".join(held)


def _parsed(
    blocks: Iterator[str], line: int, dialect: Dialect, sample: Table, layout: Layout
) -> Iterator[tuple[Table, int]]:
    types = _column_types(sample, layout)
    # An empty or faulty cell among the numbers must stay as written, to be named later.
    as_text = {at: object if kind is float else kind for at, kind in types.items()}
    for block in blocks:
        lines = range(line, line + block.count("\n"))
        line = lines.stop
        frame = None
        if len(block) >= QUICK_FROM and not delimited.has_comment(block):
            frame = _quickly(block, lines, dialect, types)
            if frame is None and as_text != types:
                frame = _quickly(block, lines, dialect, as_text)
        if frame is None:
            frame = delimited.carefully(block, lines.start, dialect, sample.source)
        is_text = any(kind == np.dtype(object) for kind in frame.dtypes)
        yield replace(sample, cells=frame), len(block) if is_text else 0


def _column_types(sample: Table, layout: Layout) -> dict[int, Any]:
    """Labels stay text, since 01 is not 1. Text that repeats is held once."""
    labels = {sample.find(name) for name in layout.label_columns}
    plain_numbers = sample.decimal != "," and layout.date_format is None
    types: dict[int, Any] = {}
    for at, name in enumerate(sample.columns):
        cells = sample.cells[name]
        if name in labels:
            types[at] = "category"
        elif plain_numbers and pd.to_numeric(cells, errors="coerce").notna().all():
            types[at] = float
        else:
            types[at] = "category" if cells.nunique() <= len(cells) / 2 else object
    return types


def _quickly(
    block: str, lines: range, dialect: Dialect, types: Mapping[int, Any]
) -> pd.DataFrame | None:
    """The rows as the careful way would give them, or None if that is in any doubt."""
    if len(types) == 1 and '""' in block:
        return None
    separator = {delimited.SPACES: r"\s+", delimited.NO_SEPARATOR: "\x1f"}
    if not dialect.separator.isascii() or "\x1f" in block:
        return None
    try:
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(block.encode()),
            sep=separator.get(dialect.separator, dialect.separator),
            header=None,
            # Asked for categories, pandas would make the number 1 of the label 01.
            dtype={at: float if kind is float else object for at, kind in types.items()},
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **_EXACT,
        )
    except ValueError:
        return None
    surplus = frame.iloc[:, len(types) :]
    if len(frame) != len(lines) or frame.shape[1] < len(types) or (surplus != "").any(axis=None):
        return None
    frame = frame.iloc[:, : len(types)].set_axis(pd.RangeIndex(lines.start, lines.stop))
    texts = [at for at, kind in types.items() if kind is not float]
    for at in texts:
        frame[at] = _stripped(frame[at], types[at] == "category")
    last = len(types) - 1
    is_short = dialect.separator == "\t" and last in texts and (frame[last] == "").any()
    # A short row may have a space in place of a tab.
    if is_short and delimited.SPACED_NUMBERS.search(block):
        return None
    if len(texts) == len(types):
        frame = frame[(frame != "").any(axis=1)]
    return frame.set_axis(column_names(dialect.header, len(types)), axis="columns")


def _stripped(cells: "pd.Series[Any]", repeated: bool) -> "pd.Series[Any]":
    if not repeated:
        return pd.Series(list(map(str.strip, cells.tolist())), cells.index, dtype=object)
    codes, texts = pd.factorize(cells.to_numpy())
    merged, labels = pd.factorize(np.array(list(map(str.strip, texts)), object))
    return pd.Series(
        pd.Categorical.from_codes(merged[codes], pd.Index(labels, dtype=labels.dtype)), cells.index
    )
