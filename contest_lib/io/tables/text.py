"""Read delimited text of any length. Its plain blocks go through pandas' C parser."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from contest_lib.io import source as sources
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import delimited, fast
from contest_lib.io.tables.decoding import text_blocks
from contest_lib.io.tables.delimited import Dialect
from contest_lib.io.tables.fast import Kind
from contest_lib.io.tables.gather import ISO_DATE, gather
from contest_lib.io.tables.grid import column_names, finished
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.table import Table

_PARSED_KINDS = ("number", "date")


def matches(source: Source, options: ReadOptions) -> bool:
    """Return True: a file of no other format is read as text."""
    return True


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the file as a table with a row for each event or bin."""
    blocks = _ending_outside_quotes(text_blocks(source, options.encoding), source.name)
    opening = ""
    for block in blocks:
        opening += block
        sources.check_size(source.name, len(opening), sources.MAX_BYTES, "bytes")
        if delimited.is_enough_to_sniff(opening):
            break
    only_column = None if options.selectors or options.counts else options.column
    dialect, sample = delimited.sniff(opening, source.name, options.decimal, only_column)
    blank = Table(source.name, sample, dialect.decimal, options.date_format, options.weeks)
    *above, data = opening.split("\n", dialect.first_line - 1)
    del opening
    parsed = _parsed_blocks(
        itertools.chain([data], blocks), len(above) + 1, dialect, blank, options
    )
    ledger = Ledger(source.name)
    table = gather(parsed, options.where, ledger)
    cells = finished(table.cells, dialect.header, source.name)
    return Recording(replace(table, cells=cells), ledger)


def _ending_outside_quotes(blocks: Iterator[str], name: str) -> Iterator[str]:
    """Yield the blocks, joined where needed so that none ends within quotes."""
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


def _parsed_blocks(
    blocks: Iterator[str], line: int, dialect: Dialect, sample: Table, options: ReadOptions
) -> Iterator[tuple[Table, int]]:
    """Yield each block as `gather` takes it. `line` is the number of the first line."""
    kinds = _column_kinds(sample, options)
    # An empty or faulty cell among the numbers must stay as written, to be named later.
    as_text = {at: "text" if kind in _PARSED_KINDS else kind for at, kind in kinds.items()}
    for block in blocks:
        lines = fast.lines_from(line, block)
        line = lines.stop
        frame = None
        if not delimited.has_comment(block):
            frame = _parse_with_pandas(block, lines, dialect, kinds)
            if frame is None and as_text != kinds:
                frame = _parse_with_pandas(block, lines, dialect, as_text)
        if frame is None:
            frame = delimited.parse_with_csv(block, lines.start, dialect, sample.source)
        is_text = any(kind == np.dtype(object) for kind in frame.dtypes)
        yield replace(sample, cells=frame), len(block) if is_text else 0


def _column_kinds(sample: Table, options: ReadOptions) -> dict[int, Kind]:
    """Return how to parse each column. Labels stay text, since 01 is not 1."""
    labels = {sample.find(name) for name in options.label_columns}
    # A count such as 1.140 has lost a digit once it is a float.
    counts = sample.find_all(
        part for one in options.count_columns for part in [one, *one.split(",")]
    )
    kinds: dict[int, Kind] = {}
    for at, name in enumerate(sample.columns):
        cells = sample.cells[name]
        may_be_values = name not in labels and options.date_format is None
        numbers = cells.str.replace(",", ".") if sample.decimal == "," else cells
        if name in counts:
            kinds[at] = "short" if all(len(cell) < fast.SHORT_BYTES for cell in cells) else "label"
        elif may_be_values and pd.to_numeric(numbers, errors="coerce").notna().all():
            kinds[at] = "number"
        elif may_be_values and all(map(ISO_DATE.fullmatch, cells)):
            kinds[at] = "date"
        elif name in labels or cells.nunique() <= len(cells) / 2:
            is_short = all(len(cell.encode()) < fast.SHORT_BYTES for cell in cells)
            kinds[at] = "short" if is_short else "label"
        else:
            kinds[at] = "text"
    return kinds


def _parse_with_pandas(
    block: str, lines: range, dialect: Dialect, kinds: Mapping[int, Kind]
) -> pd.DataFrame | None:
    """Return the rows as `parse_with_csv` would give them, or None if that is in any doubt."""
    has_empty_row = len(kinds) == 1 and '"' in block and '""' in block
    if has_empty_row or not dialect.separator.isascii() or "\x1f" in block:
        return None
    separator = {delimited.SPACES: r"\s+", delimited.NO_SEPARATOR: "\x1f"}
    frame = fast.parse(
        block,
        lines,
        kinds,
        sep=separator.get(dialect.separator, dialect.separator),
        decimal=dialect.decimal or ".",
        skipinitialspace=" " in block,
    )
    if frame is None:
        return None
    texts = [at for at, kind in kinds.items() if kind not in _PARSED_KINDS]
    last = len(kinds) - 1
    is_short = dialect.separator in "\t " and last in texts and (frame[last] == "").any()
    # A short row may have a space in place of a tab, or an empty cell that only its position shows.
    if is_short and (dialect.separator == " " or delimited.SPACED_NUMBERS.search(block)):
        return None
    if len(texts) == len(kinds):
        frame = frame[(frame != "").any(axis=1)]
    return frame.set_axis(column_names(dialect.header, len(kinds)), axis="columns")
