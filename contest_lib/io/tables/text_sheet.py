"""Read delimited text as a sheet of cells, for a layout to interpret."""

import csv
import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from contest_lib.io import source as sources
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.cells import TextCells
from contest_lib.io.tables.decoding import text_blocks
from contest_lib.io.tables.delimited import COMMENT, DECLARED_SEPARATOR
from contest_lib.io.tables.sheet import Sheet, is_value
from contest_lib.io.tables.spaced import by_position, column_spans

_LINES_SNIFFED = 100


def read_text_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Split the whole file into cells, without its comments. Rows may differ in length."""
    blocks, size = [], 0
    for block in text_blocks(source, options.encoding):
        blocks.append(block)
        sources.check_size(source.name, size := size + len(block), sources.MAX_BYTES, "bytes")
    text, comment, numbers = "".join(blocks), "", None
    del blocks
    declared = DECLARED_SEPARATOR.match(text[: text.find("\n")][:20])
    if declared or "#" in text:
        every = text.split("\n")[:-1]
        is_comment = ("#" in line and COMMENT.match(line) for line in every)
        numbers = [at for at, one in enumerate(is_comment, 1) if not one][bool(declared) :]
        comment = every[numbers[0] - 2].lstrip("# ") if numbers and numbers[0] > 1 else ""
        text = "\n".join([*(every[at - 1] for at in numbers), ""])
    head = itertools.islice(re.finditer(r"(.{0,1000}).*\n", text), _LINES_SNIFFED)
    separator, decimal = _separator_and_decimal([line[1] for line in head], options.decimal)
    separator = declared[1] if declared else separator
    if separator in (",", " ") and "[" in text and '"' not in text:
        text = text.replace("[", "").replace("]", "")
    if separator == " " or '"' in text or not separator.isascii():
        lines = text.split("\n")[:-1]
        numbers = numbers or list(range(1, len(lines) + 1))
        sheet = _split_by_line(lines, numbers, separator, options, source.name)
    else:
        if " " in text:
            text = _without_padding(text, separator)
        cells, widths = TextCells.of_lines(text, separator)
        first = np.arange(1, len(widths) + 1) if numbers is None else np.array(numbers, np.int64)
        sheet = Sheet(source.name, cells, widths, first)
    names = [cell.strip(" '\"") for cell in comment.split(separator.strip(" ") or None)]
    return replace(sheet, decimal=decimal, comment=names)


def _without_padding(text: str, separator: str) -> str:
    """Return the text without the spaces around its cells."""
    for mark in (separator, "\n"):
        if f" {mark}" in text or f"{mark} " in text:
            text = mark.join([part.strip(" ") for part in text.split(mark)])
    return text.lstrip(" ")


def _split_by_line(
    lines: list[str], numbers: list[int], separator: str, options: ReadOptions, source: str
) -> Sheet:
    """Split lines that have quotes, or that spaces separate. `numbers` are their line numbers."""
    starts = numbers
    if any('"' in line for line in lines):
        rows, starts = _split_quoted(lines, numbers, separator, source)
        rows = [list(map(str.strip, row)) for row in rows]
    else:
        rows = [line.split(separator.strip(" ") or None) for line in lines]
    if separator == " " and options.layout == "columns" and len(rows) == len(lines):
        rows = _with_cells_in_columns(rows, lines, numbers, source)
    return Sheet.of_rows(source, rows, starts)


def _separator_and_decimal(lines: list[str], decimal: str | None) -> tuple[str, str | None]:
    """Return the separator and the decimal mark. Most lines may have one cell, so all are used."""
    with_digits = (line for line in lines if re.search(r"\d", line))
    data = list(with_digits) or lines
    # The first lines may be titles, which hold any character.
    data = data[min(3, len(data) // 4) :]
    bare = re.sub(r'"[^"]*(?:"|$)', "0", "\n".join(data))
    if re.search(r"[^\s\[]\s*[,;\t]\s*\[", outside := re.sub(r"\[[^\]]*\]?", "[", bare)):
        bare = outside
    has_commas = bool(re.search(r"\d,\d", "\n".join(data))) and "." not in bare
    is_spaced = bool(re.search(r"\d,\d+ +[-+]?\d+,\d", bare)) and not re.search(r",\S*,", bare)
    if decimal is None and has_commas and (is_spaced or (";" in bare and "[" not in bare)):
        decimal = ","
    if decimal != "," and "\t" not in bare and re.search(r",[-.\d]+;[-.\d]+;", bare):
        return ",", decimal
    marks = "\t;|" if decimal == "," else "\t;|,"
    n_lines = {
        mark: sum(mark in line for line in [*lines[:1], *bare.split("\n")]) for mark in marks
    }
    usual = (mark for mark in marks if mark in bare and 2 * n_lines[mark] > max(n_lines.values()))
    return next(usual, " "), decimal


def _split_quoted(
    lines: list[str], numbers: list[int], separator: str, source: str
) -> tuple[list[list[str]], list[int]]:
    """Return the rows of lines that have quotes, and the line on which each row begins."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    rows, starts, done = [], [], 0
    try:
        with _long_cells():
            for row in reader:
                rows.append(row)
                starts.append(numbers[done])
                done = reader.line_num
        # An unclosed quote swallows the rest of the file.
        done = numbers.index(starts[-1]) if starts else 0
        if sum(line.count('"') for line in lines[done:]) % 2:
            raise csv.Error("a quote is never closed")
    except csv.Error as error:
        raise ValueError(
            f"{source}, line {numbers[done]}: {error}. Check the line's quotes."
        ) from error
    return rows, starts


@contextmanager
def _long_cells() -> Iterator[None]:
    """Raise the csv module's limit within the block, as one cell may list all a unit's spikes."""
    usual = csv.field_size_limit(sources.MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _with_cells_in_columns(
    rows: list[list[str]], lines: list[str], numbers: list[int], source: str
) -> list[list[str]]:
    """Put the cells of short rows in the columns above them."""
    first = next((at for at, row in enumerate(rows) if row and all(map(is_value, row))), len(rows))
    width = max(map(len, rows[first:]), default=0)
    spans = column_spans(lines[first : first + 1000], width)
    if first and len(rows[first - 1]) > width:
        # A column with no event shows only in the header, unless its names hold spaces.
        named = column_spans(lines[first - 1 : first], len(rows[first - 1]))
        if by_position(lines[first], named):
            spans, width = named, len(named)
    for at in range(first, len(rows)):
        if 0 < len(rows[at]) < width:
            if (placed := by_position(lines[at], spans)) is None:
                raise ValueError(
                    f"{source}, line {numbers[at]}: {lines[at][:80]!r} has {len(rows[at])} of "
                    f"{width} cells, and its spaces do not show which are empty. Separate the "
                    "columns with tabs or commas."
                )
            rows[at] = placed
    return rows
