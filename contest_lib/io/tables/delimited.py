"""Detect the dialect of delimited text, and parse irregular lines with the csv module."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from contest_lib.io.tables.grid import TOTAL, Grid, body_of, find_header, tidy
from contest_lib.io.tables.spaced import Spans, by_position, column_spans
from contest_lib.io.tables.values import looks_like_value
from contest_lib.messages import counted, warn

_LINES_SNIFFED = 200
_ROWS_SNIFFED = 1000
_MAX_COLUMNS, _MIN_ROWS = 1000, 10
_SEPARATORS = "\t;|,"
SPACES = " "
# No text holds this character, so splitting on it leaves one column.
NO_SEPARATOR = "\0"
# Excel's error values, such as #N/A, are faulty cells, not comments.
COMMENT = re.compile(r'\s*"?#(?!N/A|[A-Z/0]+[!?])')
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*$')
_COMMA_NUMBER = re.compile(r"[-+−]?(?:\d[\d.]*)(?:,\d+(?:[eE][-+]?\d+)?)?$")
_GROUPED_BY_POINT = re.compile(r"-?(?:\d{1,3}|[1-9]\d{0,2}\.\d{3})")
_ONE_VALUE_WITH_SPACES = re.compile(r".*\d:\d\d|.*[A-Za-z]{3}.* \d{4}$|\d+ [A-Za-z]{3}\w* \d\d$")
_CONTENT_LINE = re.compile(r"^[ \t]*[^#\s]", re.MULTILINE)
_SEVERAL_NUMBERS = re.compile(r"-?\d+\.\d+(?: +-?\d+\.\d+)+|-?[\d.]+(?:  +-?[\d.]+)+")
SPACED_NUMBERS = re.compile(r"\d +[-+]?\d")


@dataclass(frozen=True)
class Dialect:
    """How a text file is laid out: its separator, decimal mark, header and first line of data."""

    separator: str
    decimal: str | None
    header: list[str]
    first_line: int
    # The number of columns in the rows that were sniffed.
    width: int
    # Where spaces separate: the columns' positions, if they are aligned, and how many cells a row
    # needs for none of its numbers to be missing.
    spans: Spans = field(default_factory=list)
    min_width: int = 0


def is_enough_to_sniff(text: str) -> bool:
    """Return whether the text has as many rows of data as `sniff` looks at."""
    return (
        next(itertools.islice(_CONTENT_LINE.finditer(text), _ROWS_SNIFFED, None), None) is not None
    )


def has_comment(text: str) -> bool:
    """Return whether any line of the text is a comment."""
    return "#" in text and any(map(COMMENT.match, text.split("\n")))


def sniff(
    text: str, source: str, decimal: str | None, column: str | None = None
) -> tuple[Dialect, pd.DataFrame]:
    """Return the dialect of a file that begins with `text`, and its first rows as text.

    `decimal` settles whether a comma can separate cells. `column` is the only column that will be
    needed, if that is known.
    """
    beyond = next(itertools.islice(_CONTENT_LINE.finditer(text), _ROWS_SNIFFED, None), None)
    if beyond and text.count('"', 0, beyond.start()) % 2 == 0:
        text = text[: beyond.start()]
    lines = text.split("\n")
    declared = DECLARED_SEPARATOR.match(lines[0])
    if declared:
        lines[0] = ""
    content = _without_comments(lines)
    sample = list(itertools.islice(filter(str.strip, content), _LINES_SNIFFED))
    separator = declared[1] if declared else _find_separator(sample, source, decimal)
    grid = dict(_rows(content, separator, source))
    above = [line for line in lines[: min(grid, default=1) - 1] if line.strip()]
    comment = next(_rows([above[-1].lstrip("# ")], separator, source), None) if above else None
    header, body = find_header(grid, source, comment[1] if comment else ())
    if decimal is None and separator == ";" and _has_decimal_commas(grid):
        decimal = ","
    width = max(map(len, body.values()), default=0)
    if width > _MAX_COLUMNS and not header and (len(body) < _MIN_ROWS or column is None):
        raise ValueError(
            f"{source} has lines of up to {width:,} values. If each is a trial or a unit, give "
            "`layout='rows'`. For counts in bins, give `layout='raster'`. If each column is a "
            "unit, give `layout='columns'`."
        )
    dialect = Dialect(separator, decimal, header, 0, len(header) or width)
    if separator == SPACES and body:
        dialect = _with_spans(dialect, body, content, column)
        body = _with_cells_in_columns(body, content, 1, dialect, source)
    frame = body_of(body, header, source)
    if decimal is None and separator == ";":
        _warn_of_grouping_points(frame, source)
    first_line = min(body, default=len(lines))
    before = slice(first_line - 1)
    _warn_of_commented_rows(lines[before], content[before], separator, frame.shape[1], source)
    while header and frame.shape[1] == 1 and lines[first_line - 2] == '""':
        first_line -= 1
    return replace(dialect, first_line=first_line, width=frame.shape[1]), frame


def parse_with_csv(text: str, first_line: int, dialect: Dialect, source: str) -> pd.DataFrame:
    """Return a block's rows as a table of text, indexed by line from `first_line`."""
    lines = text.split("\n")
    content = _without_comments(lines)
    _warn_of_commented_rows(lines, content, dialect.separator, dialect.width, source)
    if dialect.separator == "\t":
        content = [_with_tabs(line, dialect.width) for line in content]
    grid = dict(_rows(content, dialect.separator, source, first_line))
    if dialect.separator == SPACES:
        grid = _with_cells_in_columns(grid, content, first_line, dialect, source)
    if dialect.width == 1 and '""' in text:
        # This is how pandas and R write the empty cell of a lone column.
        empty = (at for at, line in enumerate(lines, first_line) if line == '""')
        grid = dict(sorted((grid | {at: [""] for at in empty}).items()))
    return body_of(grid, dialect.header, source, dialect.width)


def _with_spans(dialect: Dialect, body: Grid, lines: list[str], column: str | None) -> Dialect:
    """Return a dialect that spaces separate, with its columns' positions and shortest full row."""
    fullest = max(body.values(), key=len)
    min_width = max((at for at, cell in enumerate(fullest, 1) if looks_like_value(cell)), default=0)
    spans = column_spans((lines[at - 1] for at in body), len(fullest))
    first, widths = min(body), [len(row) for row in body.values()]
    # If rows differ in length because their last cells are optional, the first column is still in
    # place. If columns differ in length instead, no row is longer than the one above it.
    is_table = dialect.header or not all(map(looks_like_value, fullest))
    are_optional = is_table and widths != sorted(widths, reverse=True)
    if are_optional and column in ("1", *dialect.header[:1]):
        min_width = min_width * any(lines[at - 1][0].isspace() for at in body)
    if len(dialect.header) > len(fullest) and first > 1:
        # A column with no value shows only in the header, unless its names hold spaces.
        named = column_spans(lines[first - 2 : first - 1], len(dialect.header))
        is_aligned = "  " in lines[first - 2]
        if is_aligned and all(by_position(lines[at - 1], named) for at in body):
            spans = named
    return replace(dialect, spans=spans, min_width=min_width)


def _with_cells_in_columns(
    grid: Grid, lines: list[str], first_line: int, dialect: Dialect, source: str
) -> Grid:
    """Put the cells of short rows in the columns above them, or refuse if that is in doubt."""
    for line, row in grid.items():
        if len(row) >= max(len(dialect.spans), dialect.min_width):
            continue
        text = lines[line - first_line]
        if placed := by_position(text, dialect.spans):
            grid[line] = placed
        elif len(row) < dialect.min_width and _has_data(row):
            raise ValueError(
                f"{source}, line {line}: {text.strip()[:40]!r} has {counted(len(row), 'cell')}, "
                "where others have more. If each line lists the times of a trial or a unit, "
                "give `layout='rows'`. If cells are empty, separate them with tabs or commas."
            )
    return grid


def _has_data(row: list[str]) -> bool:
    """Return whether a row holds a number or a date, and is no row of totals."""
    return any(map(looks_like_value, row)) and not TOTAL.fullmatch(row[0])


def _without_comments(lines: Iterable[str]) -> list[str]:
    """Return the lines with each comment made blank, so that line numbers are kept."""
    return [("" if "#" in line and COMMENT.match(line) else line) for line in lines]


def _with_tabs(line: str, width: int) -> str:
    """Restore the tabs that a short row has as spaces, so that 200 500 is not read as 200500."""
    missing = width - 1 - line.count("\t")
    if missing <= 0 or not SPACED_NUMBERS.search(line) or any(map(_is_one_value, line.split("\t"))):
        return line
    repaired, found = re.subn(r"(?<=\d) +(?=[-+]?\d)", "\t", line)
    return repaired if found == missing else line


def _rows(
    lines: list[str], separator: str, source: str, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the stripped cells of each row that is not blank."""
    if separator == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            # An unclosed quote swallows the rest of the file.
            if (
                done + 1 < reader.line_num == len(lines)
                and sum(text.count('"') for text in lines[done:]) % 2
            ):
                raise csv.Error("a quote is never closed")
            if row := tidy(cells):
                yield first_line + done, row
            done = reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"{source}, line {first_line + done}: {error}. Check the line's quotes."
        ) from error


def _find_separator(sample: list[str], source: str, decimal: str | None) -> str:
    """Return the separator that splits most of the sample's lines, or `NO_SEPARATOR`."""
    data = [line.strip(" ") for line in sample if re.search(r"\d", line)] or sample
    for separator in _SEPARATORS:
        if separator == "," and (decimal == "," or _commas_are_decimal(sample, source)):
            continue
        if _splits_most_lines(data, separator):
            return separator
    data = [line.strip() for line in data]
    spaced = _splits_most_lines(data, SPACES) and not all(
        map(_is_one_value, data[len(data) // 2 :])
    )
    # Most lines may have one cell, as when one column is far the longest.
    spaced |= any(map(_SEVERAL_NUMBERS.fullmatch, data))
    return SPACES if spaced else NO_SEPARATOR


def _splits_most_lines(lines: list[str], separator: str) -> bool:
    """Return whether `separator` splits most lines. Later lines, being no titles, decide a tie."""
    widths = [
        len(next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), []))
        for line in reversed(lines)
    ]
    return bool(lines) and Counter(width > 1 for width in widths).most_common(1)[0][0]


def _is_one_value(line: str) -> bool:
    """Return whether a line with spaces is a single date or time, such as 3 March 2020."""
    return looks_like_value(line) and bool(_ONE_VALUE_WITH_SPACES.match(line))


def _commas_are_decimal(sample: list[str], source: str) -> bool:
    """Return whether lines such as 12,5 are one number each, and warn if they are.

    A header of one cell shows that they are, and so does a line that holds a whole number alone.
    """
    lines = [line.strip() for line in sample]
    headings = [line for line in lines if not looks_like_value(line.strip('"'))]
    values = [line for line in lines if looks_like_value(line)]
    numbers = [line for line in values if all(map(_COMMA_NUMBER.match, line.split()))]
    with_comma = sum("," in line for line in numbers)
    if 2 * with_comma <= len(values) or any("." in line for line in numbers):
        return False
    decimal = "," not in headings[-1] if headings else with_comma < len(numbers)
    if decimal:
        warn(f"{source}: took the commas for part of the numbers, as in {numbers[-1]!r}.")
    return decimal


def _warn_of_commented_rows(
    lines: list[str], content: list[str], separator: str, width: int, source: str
) -> None:
    """Warn of skipped comments that look like rows of data whose first label begins with #."""
    comments = (line for line, kept in zip(lines, content, strict=True) if line and not kept)
    rows = (line.lstrip('"# ').split(separator) for line in comments)
    like_data = [row for row in rows if len(row) == width and any(map(looks_like_value, row))]
    if like_data and width > 1:
        warn(
            f"{source}: skipped {counted(len(like_data), 'line')} like "
            f"{separator.join(like_data[0])!r} for beginning with #. Remove the # if they are data."
        )


def _warn_of_grouping_points(frame: pd.DataFrame, source: str) -> None:
    """Warn if the points in a file that semicolons separate could group thousands."""
    for _, cells in frame.items():
        with_point = [cell for cell in cells if "." in cell]
        if with_point and all(map(_GROUPED_BY_POINT.fullmatch, filter(None, cells))):
            warn(
                f"{source}: took the point in {with_point[0]!r} for a decimal mark. "
                "If it groups thousands, give `decimal=','`."
            )
            return


def _has_decimal_commas(grid: Grid) -> bool:
    """Return whether any cell is a number with a comma in it."""
    return any("," in cell and _COMMA_NUMBER.match(cell) for row in grid.values() for cell in row)
