"""Read what VCF and MAF share: comments, a line of names, and rows whose cells tabs separate."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import fast
from contest_lib.io.tables.decoding import text_blocks
from contest_lib.io.tables.fast import Kind
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.table import Table
from contest_lib.messages import listed

_POSITION_COLUMNS = ("pos", "start_position", "end_position")


@dataclass(frozen=True)
class TabbedFile:
    """A file's lines down to its header, the table of its wanted columns, and its ledger."""

    above: list[str]
    table: Table
    ledger: Ledger


def read_tabbed(
    source: Source,
    options: ReadOptions,
    is_header: Callable[[str], bool],
    needed: list[str],
    optional: list[str],
    derived: Mapping[str, Callable[[str], NDArray[Any]]],
) -> TabbedFile:
    """Read the `needed` columns, any `optional` ones, and those that the options name.

    `is_header` recognises the line of names. `derived` makes further columns: each function takes a
    block of text, and returns a value for each of its lines.
    """
    blocks = text_blocks(source, options.encoding)
    above, rest = _read_to_header(blocks, is_header)
    if rest is None:
        raise ValueError(f"{source.name} has no line that names its columns, such as {needed[0]}.")
    separator = next((mark for mark in "\t;," if mark in above[-1]), None)
    names = [name.strip('#" ') for name in above[-1].split(separator)]
    every = Table(source.name, pd.DataFrame(columns=list(dict.fromkeys(names))))
    required = [*needed, *options.selectors, *options.unique_columns]
    if absent := [name for name in required if not every.find(name)]:
        raise ValueError(
            f"{source.name} has no column {absent[0]!r}. Its columns are {listed(names)}."
        )
    wanted = filter(None, map(every.find, [*needed, *optional, *required]))
    places = {name: names.index(name) for name in wanted}
    tables = _tables(
        itertools.chain([rest], blocks), len(above) + 1, separator, places, derived, source.name
    )
    ledger = Ledger(source.name)
    return TabbedFile(above, gather(tables, options.where, ledger), ledger)


def _read_to_header(
    blocks: Iterator[str], is_header: Callable[[str], bool]
) -> tuple[list[str], str | None]:
    """Return the lines down to the header, and the rest of its block, or None if there is none."""
    above: list[str] = []
    for block in blocks:
        for line in re.finditer(r".*\n", block):
            above.append(line[0].strip('" \t;,\n'))
            if is_header(above[-1]):
                return above, block[line.end() :]
    return above, None


def _split_quoted(text: str, separator: str | None) -> list[str]:
    """Split a line into its cells, some of which are in quotes."""
    return next(csv.reader([text[: csv.field_size_limit()]], delimiter=separator or " "))


def _tables(
    blocks: Iterator[str],
    line: int,
    separator: str | None,
    places: dict[str, int],
    derived: Mapping[str, Callable[[str], NDArray[Any]]],
    name: str,
) -> Iterator[tuple[Table, int]]:
    """Yield the rows in blocks, as `gather` takes them. `places` numbers each wanted column."""
    kinds: dict[int, Kind] = {
        at: "number" if column.casefold() in _POSITION_COLUMNS else "short"
        for column, at in places.items()
    }
    for block in blocks:
        lines, frame = fast.lines_from(line, block), None
        line = lines.stop
        has_comment = "#" in block and (block[0] == "#" or "\n#" in block)
        if separator == "\t" and '"' not in block and not has_comment:
            frame = fast.parse(block, lines, kinds, sep=separator, usecols=sorted(kinds))
        # pandas fills a short row with empty cells.
        if frame is None or (frame[max(kinds)] == "").any():
            frame = _parse_by_line(block, lines, separator, list(kinds), name)
        n_bytes = 8 * len(frame) * list(frame.dtypes).count(np.dtype(object))
        frame = frame.set_axis(list(places), axis="columns")
        for column, derive in derived.items():
            frame[column] = derive(block)[frame.index.to_numpy() - lines.start]
        yield Table(name, frame), n_bytes


def _parse_by_line(
    block: str, lines: range, separator: str | None, places: list[int], name: str
) -> pd.DataFrame:
    """Return the cells at `places` in each line of a block that pandas cannot parse whole."""
    rows, width = {}, max(places) + 1
    for line, text in zip(lines, block.split("\n"), strict=False):
        if not text.strip(" \t;,") or text.startswith("#"):
            continue
        # A spreadsheet quotes the cells that hold its separator.
        is_quoted = separator in (",", ";") and '"' in text
        cells = _split_quoted(text, separator) if is_quoted else text.split(separator, width)
        if len(cells) < width:
            raise ValueError(
                f"{name}, line {line}: {text[:80]!r} has {len(cells)} of the {width} columns "
                "that are needed. Separate them with tabs, or remove the line."
            )
        rows[line] = [cells[at].strip('" ') for at in places]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype="int64"), places, object)
