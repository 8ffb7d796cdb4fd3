"""Read a table of counts that has a row for each year and a column for each month."""

import numpy as np

from contest_lib.io.layouts.common import TOTALS, as_counts, counts_of
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.grid import TOTAL, column_names
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.recording import COUNT, Recording
from contest_lib.io.tables.sheet import Sheet

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PERIOD = "period"


def matches(sheet: Sheet) -> bool:
    """Return whether the header has a column of years, and the twelve months in order."""
    names = [name.casefold() for name in sheet.header]
    return "year" in names and [one[:3] for one in names if one[:3] in _MONTHS] == list(_MONTHS)


def read(sheet: Sheet, options: ReadOptions) -> Recording:
    """Return a row for each month's count. A column of yearly totals is left out."""
    sheet = sheet.rows(~sheet.blank_rows())
    names = [name.casefold() for name in sheet.header]
    months = [at for at, name in enumerate(names) if name[:3] in _MONTHS]
    totals = [at for at, name in enumerate(names) if TOTAL.fullmatch(name)]
    keys = [at for at in range(len(names)) if at not in [*months, *totals, names.index("year")]]
    ledger = Ledger(sheet.source, kind="counts", held=len(sheet) * (len(months) + len(totals)))
    ledger.leave_out(len(sheet) * len(totals), TOTALS)
    rows = np.tile(np.arange(len(sheet)), len(months))
    headings = column_names(sheet.header, len(names))
    columns = {headings[at]: repeated_labels(sheet.column(at), rows) for at in keys}
    years = sheet.column(names.index("year"))
    periods = [f"{year}-{month + 1:02}" for month in range(len(months)) for year in years]
    labels = tuple(columns)
    columns[_PERIOD] = repeated_labels(periods, np.arange(len(rows)))
    cells, own_rows, month = sheet.by_column(months)
    counts = as_counts(cells, month * len(sheet) + own_rows, len(rows))
    table = counts_of(sheet, counts, sheet.lines[rows], columns, options)
    return Recording(table, ledger, default_time=_PERIOD, counts=COUNT, labels=labels)
