"""What VCF and MAF share: comments, a line of names, and then rows whose cells tabs separate."""

import csv
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from contest_lib.io.decoding import text_blocks
from contest_lib.io.gather import gather
from contest_lib.io.layout import Layout
from contest_lib.io.messages import listing
from contest_lib.io.source import Source
from contest_lib.io.table import Table

_BLOCK_ROWS = 100_000


@dataclass(frozen=True)
class Tabbed:
    above: list[str]
    table: Table


def read_tabbed(
    source: Source,
    layout: Layout,
    is_header: Callable[[str], bool],
    needed: list[str],
    optional: list[str],
) -> Tabbed:
    """Only the columns that are needed, or that the options name, are kept."""
    blocks = text_blocks(source, layout.encoding)
    lines = enumerate((line for block in blocks for line in block.split("\n")[:-1]), 1)
    above: list[str] = []
    for _, text in lines:
        above.append(text.strip('" \t;,'))
        if is_header(above[-1]):
            break
    else:
        raise ValueError(f"{source.name} has no line that names its columns, such as {needed[0]}.")
    separator = next((mark for mark in "\t;," if mark in above[-1]), None)
    names = [name.strip('#" ') for name in above[-1].split(separator)]
    every = Table(source.name, pd.DataFrame(columns=list(dict.fromkeys(names))))
    if absent := [name for name in [*needed, *layout.selectors] if not every.find(name)]:
        raise ValueError(
            f"{source.name} has no column {absent[0]!r}. Its columns are {listing(names)}."
        )
    wanted = filter(None, map(every.find, [*needed, *optional, *layout.selectors]))
    places = {name: names.index(name) for name in wanted}
    return Tabbed(above, gather(_blocks(lines, separator, places, source.name), layout.where))


def _unquoted(text: str, separator: str | None) -> list[str]:
    return next(csv.reader([text[: csv.field_size_limit()]], delimiter=separator or " "))


def _blocks(
    lines: Iterator[tuple[int, str]], separator: str | None, places: dict[str, int], name: str
) -> Iterator[tuple[Table, int]]:
    width = max(places.values()) + 1
    while True:
        rows, n_lines = {}, 0
        for line, text in itertools.islice(lines, _BLOCK_ROWS):
            n_lines += 1
            if not text.strip(" \t;,") or text.startswith("#"):
                continue
            # A spreadsheet quotes the cells that hold its separator.
            is_quoted = separator in (",", ";") and '"' in text
            cells = _unquoted(text, separator) if is_quoted else text.split(separator, width)
            if len(cells) < width:
                raise ValueError(
                    f"{name}, line {line}: {text[:80]!r} has {len(cells)} of the {width} columns "
                    "that are needed. Separate them with tabs, or remove the line."
                )
            rows[line] = [cells[at].strip('" ') for at in places.values()]
        index = pd.Index(list(rows), dtype="int64")
        frame = pd.DataFrame(list(rows.values()), index, list(places), dtype=object)
        yield Table(name, frame), 8 * frame.size
        if n_lines < _BLOCK_ROWS:
            return
