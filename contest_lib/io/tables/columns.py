"""Settle which column of a table holds the times, and read it."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from contest_lib.arguments.rasters import is_binned
from contest_lib.data.arrays import Floats
from contest_lib.io.options import Calendar
from contest_lib.io.tables.dates import CLOCK, NO_DATES, calendar_of
from contest_lib.io.tables.labels import UNIT_NAMES
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import Times
from contest_lib.messages import inform, listed, warn

_ROWS_SNIFFED = 1000
# The parts of a date, each of which needs the one before.
_CALENDARS = (
    ("year", "month", "day", "hour", "minute", "second"),
    ("year", "week"),
    ("date", "time"),
)
_CALENDAR_PREFIX = re.compile(r"^(?:mmwr|epi|iso)[_ .]?")
SERIAL_DAYS = 20_000, 80_000


def time_column(
    table: Table,
    name: str | None,
    flag: str,
    taken: Collection[str | None],
    usual: Collection[str] = (),
    layout_hint: Callable[[Table, list[str]], str | None] | None = None,
) -> tuple[Table, str]:
    """The named column, or the only one outside `taken` that holds numbers or dates.

    Among several, one with a `usual` name is taken. The parts of a date are joined in a new column.
    """
    if name is not None and (table.find(name) or "," not in name):
        return table, table.require(name)
    if name is not None:
        return _joined(table, [table.require(part.strip()) for part in name.split(",")])
    free = [column for column in table.columns if column not in taken]
    candidates = free if len(free) == 1 else [one for one in free if table.holds_values(one)]
    if len(candidates) == 1:
        return table, candidates[0]
    if not candidates:
        raise ValueError(
            f"{table.source} has no column of numbers or dates among {listed(free)}. "
            f"Name the column of times with {flag}."
        )
    if parts := _date_parts(table, candidates):
        return _joined(table, parts)
    if len(likely := [one for one in candidates if one.casefold() in usual]) == 1:
        warn(f"{table.source}: took the column {likely[0]!r}. {flag} chooses another.")
        return table, likely[0]
    if layout_hint and (other := layout_hint(table, candidates)):
        raise ValueError(
            f"{table.source} has several columns of numbers or dates: {listed(candidates)}. "
            f"{other} If a row is one event, choose its time with {flag}."
        )
    units = list(filter(UNIT_NAMES.fullmatch, candidates))
    if flag == "`column`" and units:
        raise ValueError(
            f"{table.source} has several columns of numbers or dates: {listed(candidates)}. "
            f"Choose one with {flag}. If {units[0]!r} numbers the units, choose one with "
            f"`where={{{units[0]!r}: ID}}`, or take them all with `each={units[0]!r}`."
        )
    hint = " If one holds a count for each row, name it with `counts`." * (flag == "`column`")
    if table.columns == ["1", "2"]:
        hint += " If these are one column with decimal commas, give `decimal=','`."
    raise ValueError(
        f"{table.source} has several columns of numbers or dates: {listed(candidates)}. "
        f"Choose one with {flag}.{hint}"
    )


def read_times(table: Table, column: str, as_dates: bool) -> Times:
    """Empty cells are counted, and become missing. `as_dates` says what the domain is given in."""
    times = table.times(column, table.warn_of_empty(column))
    if times.dtype.kind == "M" or table.date_format == NO_DATES or np.isnan(times).all():
        return times
    low, high = np.nanmin(times), np.nanmax(times)
    if as_dates and 1000 <= low <= high < 3000 and not (times % 1 > 0).any():
        return (times - 1970).astype("timedelta64[Y]") + np.datetime64("1970", "Y")  # type: ignore[no-any-return, unused-ignore]
    found = f"{table.source}: column {column!r} has numbers such as {low:.12g}"
    if as_dates:
        raise ValueError(
            f"{found}, but the domain is given as dates. Say what they are with `date_format`: "
            "excel for a spreadsheet's serial days, unix for seconds, or a form such as %Y%m%d."
        )
    if SERIAL_DAYS[0] < low <= high < SERIAL_DAYS[1] and re.search(
        "(?i)dat[eu]|day|week|period", column
    ):
        warn(f"{found}. If they are a spreadsheet's dates, give `date_format='excel'`.")
    return times


def refuse_binned(times: Floats, source: str, column: str) -> None:
    if times.dtype.kind == "f" and is_binned(times):
        raise ValueError(
            f"{source}: column {column!r} holds small whole numbers, and half or more are 0: "
            "counts in bins, not times. Give `layout='columns'` with `bin_width` and `first_bin`, "
            "or add a column with each bin's start and give `counts`."
        )


def _date_parts(table: Table, candidates: list[str]) -> list[str]:
    """The columns that make up a date, if there are at least two and the first has no more."""
    by_name = {_CALENDAR_PREFIX.sub("", column.casefold()): column for column in candidates}
    for calendar in _CALENDARS:
        present = next((at for at, name in enumerate(calendar) if name not in by_name), None)
        parts = [by_name[name] for name in calendar[:present]]
        if len(parts) > 1 and (calendar[0] == "year" or _is_clock(table, parts[1])):
            return parts
    return []


def _is_clock(table: Table, column: str) -> bool:
    return any(CLOCK.match(str(cell)) for cell in table.cells[column].iloc[:_ROWS_SNIFFED])


def _joined(table: Table, parts: list[str]) -> tuple[Table, str]:
    """Spell the parts as one ISO date, so that a faulty one is refused as any other is."""
    texts = [table.cells[part].astype(object).astype(str).str.removesuffix(".0") for part in parts]
    weekly = "week" in parts[-1].casefold()
    marks = [" "] if _is_clock(table, parts[-1]) else ["-W"] if weekly else list("--T::")
    if len(parts) > len(marks) + 1:
        marks = ["-", "-", " "] if len(parts) == 4 and not weekly else []
    if not marks or len(parts) > len(marks) + 1:
        raise ValueError(f"Cannot make a date of {listed(parts)}. Give year, month and day.")
    text = texts[0]
    for mark, part in zip(marks, texts[1:], strict=False):
        text = text + mark + part.str.replace(r"^(\d)(?![\d:])", r"0\1", regex=True)
    empty = np.any([part == "" for part in texts], axis=0)
    name = ",".join(parts)
    text = text.astype(object).where(~empty, "")
    if weekly and table.weeks is None:
        named: Calendar | None = "mmwr" if "mmwr" in name.casefold() else None
        table = replace(table, weeks=named or calendar_of(text, table.source))
    if weekly and table.weeks is None:
        warn(
            f"{table.source}: made ISO weeks, which begin on Monday, of {listed(parts)}. For the "
            "weeks of US surveillance, give `weeks='mmwr'`."
        )
    else:
        made = f"{table.weeks.upper()} weeks" if weekly and table.weeks else "dates"
        (inform if weekly else warn)(f"{table.source}: made {made} of {listed(parts)}.")
    return table.with_column(name, text), name
