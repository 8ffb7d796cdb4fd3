"""Read a sheet of an Excel workbook."""

import datetime
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

from contest_lib.io import source as sources
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.grid import Grid, frame_of, tidy
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import looks_like_value
from contest_lib.messages import listed, warn

ZIP = b"PK\x03\x04"


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file is a zip archive, as a workbook is."""
    return source.head.startswith(ZIP)


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the chosen sheet as a table with a row for each event or bin."""
    frame = frame_of(_grid(source, options), source.name)
    return Recording(Table.of(source.name, frame, options), Ledger(source.name, held=len(frame)))


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Read the chosen sheet's cells, blank rows included, for a layout to interpret."""
    grid = _grid(source, options)
    lines = range(min(grid, default=1), max(grid, default=0) + 1)
    sheet = Sheet.of_rows(source.name, [grid.get(line, []) for line in lines], lines)
    return replace(sheet, decimal=options.decimal)


def _grid(source: Source, options: ReadOptions) -> Grid:
    """Return the rows of the chosen sheet as text, by row number."""
    file = source.seekable()
    with file.open("rb") if isinstance(file, Path) else closing(file) as content:
        return _choose_sheet(content, source.name, options.sheet)


def _choose_sheet(content: IO[bytes], name: str, sheet: str | None) -> Grid:
    """Return the rows of the named sheet, or else of the only one that holds values."""
    try:
        grids = _read_workbook(content, name, sheet)
    except (zipfile.BadZipFile, KeyError, OSError, ParseError) as error:
        raise ValueError(
            f"{name} is an archive, but not a readable .xlsx workbook. {sources.PLAIN_TABLE}"
        ) from error
    filled = [title for title, grid in grids.items() if grid]
    with_values = [title for title in filled if _holds_values(grids[title])] or filled
    if len(with_values) > 1:
        raise ValueError(
            f"{name} has several sheets: {listed(filled)}. Choose one with `sheet` (for onsets, "
            "`onset_sheet`)."
        )
    if len(filled) > 1:
        warn(f"{name}: read {with_values[0]!r}, the only sheet with numbers or dates.")
    return grids[with_values[0]] if filled else {}


def _holds_values(grid: Grid) -> bool:
    """Return whether any cell of a sheet is a number or a date."""
    return any(looks_like_value(cell) for row in grid.values() for cell in row)


def _read_workbook(content: IO[bytes], name: str, sheet: str | None) -> dict[str, Grid]:
    """Return the rows of the named sheet, or of every visible one, by the sheet's title."""
    from openpyxl import load_workbook

    unpacked = sum(part.file_size for part in zipfile.ZipFile(content).infolist())
    sources.check_size(name, unpacked, sources.MAX_BYTES, "bytes")
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose in saving.
        warnings.simplefilter("ignore", UserWarning)
        values, formulas = (
            load_workbook(content, read_only=True, data_only=computed) for computed in (True, False)
        )
        if sheet is not None and sheet not in values.sheetnames:
            raise ValueError(f"{name} has no sheet {sheet!r}, only {listed(values.sheetnames)}.")
        grids: dict[str, Grid] = {}
        for page in values.worksheets:
            if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
                grids[page.title] = grid = {}
                # Some programs record a wrong extent, which would cut rows off.
                pair = page, formulas[page.title]
                for one in pair:
                    one.reset_dimensions()
                for line, rows in enumerate(zip(*(one.values for one in pair), strict=True), 1):
                    row = tidy([_cell_text(*cell) for cell in zip(*rows, strict=True)])
                    if row and not row[0].startswith("# "):
                        grid[line] = row
    return grids


def _cell_text(value: object, formula: object) -> str:
    """Return a cell as text, given its computed value and its formula."""
    # A formula that was never computed has no value. Its text is refused; a blank would be skipped.
    shown = formula if value is None else value
    if isinstance(shown, datetime.timedelta) and shown.days >= 0:
        # Spell an elapsed time as Excel's [h]:mm:ss does, and not as "2 days, 0:19:22".
        hours, minutes = divmod(shown // datetime.timedelta(minutes=1), 60)
        return f"{hours}:{minutes:02}:{shown.seconds % 60:02}.{shown.microseconds:06}"
    return "" if shown is None else str(shown)
