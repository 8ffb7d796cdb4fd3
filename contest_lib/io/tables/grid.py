"""Find the table in a grid of text cells: past titles and blank rows, with or without a header."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from contest_lib.io.tables.values import looks_like_value
from contest_lib.messages import listed, warn

# A grid maps line numbers to rows. Cells are stripped, and a row ends with its last filled cell.
Grid = dict[int, list[str]]

_ROWS_SNIFFED = 200
# Padding more columns than this would cost more than the file's size.
_MAX_WIDTH = 1000
UNIT_OF_MEASURE = re.compile(r"-?|[(\[].*[)\]]|[muµn]?s|sec(onds)?")
APPROXIMATE_NUMBER = re.compile(r"(?i)(?:[<>~≈≤≥]=?|about|approx\.?|ca\.?) ?[-+]?[\d.,]+")
TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


def tidy(cells: Sequence[str]) -> list[str]:
    """Return a row as a `Grid` holds it: with its cells stripped, and no empty ones at its end."""
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def frame_of(grid: Grid, source: str) -> pd.DataFrame:
    """Return the rows of data, under the header's names or else under the numbers from 1."""
    header, body = find_header(grid, source)
    return finished(body_of(body, header, source), header, source)


def find_header(
    grid: Grid, source: str, commented_header: Sequence[str] = ()
) -> tuple[list[str], Grid]:
    """Return the header, which may be empty, and the rows of data.

    `commented_header` is the last comment above the data, where NumPy puts the header.
    """
    lines, rows = list(grid), list(grid.values())
    first = _first_data_row(rows)
    body = rows[first:]
    width = Counter(map(len, body)).most_common(1)[0][0] if body else 1
    header = _header_among(rows[:first], width, source)
    if not header and len(resplit := _split_again(list(commented_header), width)) == width:
        # deepTools puts each name in single quotes.
        header = [name.strip("'") for name in resplit]
    if header and len(header) == width - 1 and _has_row_names(body):
        header = ["row", *header]
    return header, dict(zip(lines[first:], body, strict=True))


def body_of(grid: Grid, header: list[str], source: str, min_width: int = 1) -> pd.DataFrame:
    """Return the rows of data as a table of text, with short rows padded. Refuse long rows."""
    width = len(header) or max(min_width, *map(len, grid.values()), 1)
    if width > _MAX_WIDTH and len(grid) * width > 10 * sum(map(len, grid.values())):
        raise ValueError(
            f"{source} has rows of very different lengths, up to {width:,} cells. If each row is "
            "a trial or a unit, give `layout='rows'`; if each column is, `layout='columns'`."
        )
    for line, row in grid.items():
        if len(row) > width:
            raise ValueError(
                f"{source}, line {line}: {','.join(row)[:80]!r} has {len(row)} cells, but the "
                f"header has {width}. Quote a cell that holds the separator, or name every column."
                + " If each row lists a trial's times, give `layout='rows'`."
                * all(map(looks_like_value, row[width - 1 :]))
            )
        row += [""] * (width - len(row))
    index = pd.Index(list(grid), dtype="int64")
    return pd.DataFrame(list(grid.values()), index, column_names(header, width), dtype=object)


def finished(frame: pd.DataFrame, header: list[str], source: str) -> pd.DataFrame:
    """Return the table without its unnamed empty columns. Refuse a last row of totals."""
    if frame.empty:
        return frame
    label = next((str(cell) for cell in frame.iloc[-1] if cell != ""), "")
    if TOTAL.fullmatch(label):
        raise ValueError(
            f"{source}, line {frame.index[-1]}: {label!r} is no event. Remove the row."
        )
    given = header or [""] * frame.shape[1]
    unnamed = [name for name, heading in zip(frame.columns, given, strict=True) if not heading]
    return frame.drop(columns=[name for name in unnamed if (frame[name] == "").all()])


def column_names(header: list[str], width: int) -> list[str]:
    """Return a distinct name for each column. One with no heading gets its number from 1."""
    names = [name or str(number) for number, name in enumerate(header or [""] * width, 1)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _split_again(row: list[str], width: int) -> list[str]:
    """Split a header again if it was typed with another separator than the rows have."""
    for separator in (r"[\t,;]", r"\s\s+", r"\s+"):
        cells = [part.strip() for cell in row for part in re.split(separator, cell)]
        if len(row) < width == len(cells):
            return cells
    return row


def _header_among(above: list[list[str]], width: int, source: str) -> list[str]:
    """Return the header: the last of the fullest rows above the data that does not give units."""
    named = [row for row in above if not all(map(UNIT_OF_MEASURE.fullmatch, row))] or above
    header = max(reversed(named), key=lambda row: min(sum(map(bool, row)), width), default=[])
    names = _split_again(header, width)
    if len(names) == 1 < width:
        header = names = []
    if skipped := [" ".join(row).strip() for row in above if row is not header]:
        warn(f"{source}: skipped {listed(skipped)} above the data.")
    if width == 1 and re.search(r"\d", "".join(names)):
        warn(f"{source}: took {names[0]!r} for the column's name, not for an event.")
    return names


def _first_data_row(rows: list[list[str]]) -> int:
    """Return the index of the first row that has values in the columns that mostly hold them."""
    sample = rows[:_ROWS_SNIFFED]
    values = [{at for at, cell in enumerate(row) if looks_like_value(cell)} for row in sample]
    tally = Counter(at for row in values for at in row)
    if not tally:
        return min(1, len(rows))
    most = max(tally.values())
    columns = {at for at, count in tally.items() if count > most / 2}
    first = next((index for index, row in enumerate(values) if row >= columns), len(values))
    # A faulty first row is still data: it must be refused, not taken for the header.
    while first and (
        values[first - 1] & columns or _has_approximate_value(rows, first - 1, columns)
    ):
        first -= 1
    return first


def _has_approximate_value(rows: list[list[str]], at: int, columns: set[int]) -> bool:
    """Return whether row `at` lies below a header and has an approximate value such as ~0.5."""
    row = rows[at]
    is_approximate = any(
        APPROXIMATE_NUMBER.fullmatch(row[column]) for column in columns if column < len(row)
    )
    return is_approximate and at > 0 and len(rows[at - 1]) == len(row)


def _has_row_names(body: list[list[str]]) -> bool:
    """Return whether the first column numbers the rows from 1, as R's `write.table` does."""
    return all(row[0] == str(number) for number, row in enumerate(body, 1))
