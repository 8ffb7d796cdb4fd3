"""Settle which column of a table holds the times, and read it."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from contest_lib.arguments.rasters import is_binned
from contest_lib.data.arrays import Floats
from contest_lib.io.options import COUNT_NAMES, Calendar
from contest_lib.io.source import PLAIN_TABLE
from contest_lib.io.tables.dates import (
    CLOCK,
    NO_DATES,
    are_zoned_midnights,
    calendar_of,
    without_zones,
)
from contest_lib.io.tables.labels import UNIT_NAMES, as_number
from contest_lib.io.tables.periods import regular_edges
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import DATE, Times, refuse_first
from contest_lib.messages import collect, inform, listed, warn

_ROWS_SNIFFED = 1000
# The names of the columns that can make up a date. Each part needs the one before it.
_DATE_PARTS = (
    ("year", "month", "day", "hour", "minute", "second"),
    ("year", "week"),
    ("year", "quarter"),
    ("date", "time"),
)
_PART_PREFIX = re.compile(r"^(?:current[_ .]?)?(?:(?:mmwr|epi|iso)[_ .]?)?")
_QUARTER_NAME = re.compile(r"(?i)q|.*(?:quarter|qtr).*")
_MONTH_NAME = re.compile(r"(?i)mm?|mo|.*mon.*")
_TIME_NAME = re.compile(r"(?i)^t$|time|date|onset|latency")
_THOUSANDS = re.compile(r"(?<!\b0)[,. ](?=\d{3}(?!\d))")
_WEIGHT_NAME = re.compile(r"(?i)n|num(?:ber)?|freq(?:uency)?|weight")
# The dates from 1954 to 2119, as a spreadsheet numbers them.
SERIAL_DAYS = 20_000, 80_000


def time_column(
    table: Table,
    name: str | None,
    flag: str,
    taken: Collection[str | None],
    usual: Collection[str] = (),
    layout_hint: Callable[[Table, list[str]], str | None] | None = None,
) -> tuple[Table, str]:
    """Return the table and its column of times, or raise a ValueError if that is in doubt.

    The column is `name`, or else the only one outside `taken` that holds numbers or dates. Among
    several, one with a `usual` name is chosen. Columns that hold the parts of a date are joined in
    a new column of the returned table. `flag` is the option that messages tell the user to give,
    and `layout_hint` returns advice if the candidate columns suggest another layout.
    """
    if name is None:
        parts = _unnamed_time_columns(table, flag, taken, usual, layout_hint)
    elif table.find(name) or "," not in name:
        parts = [table.require(name)]
    else:
        parts = [table.require(part.strip()) for part in name.split(",")]
    if table.weeks is None and any("mmwr" in part.casefold() for part in parts):
        table = replace(table, weeks="mmwr")
    return (table, parts[0]) if len(parts) == 1 else _joined(table, parts)


def _unnamed_time_columns(
    table: Table,
    flag: str,
    taken: Collection[str | None],
    usual: Collection[str],
    layout_hint: Callable[[Table, list[str]], str | None] | None,
) -> list[str]:
    """Return the column of times, or the parts of a date, when the user has named none."""
    free = [column for column in table.columns if column not in taken]
    candidates = free if len(free) == 1 else [one for one in free if table.holds_values(one)]
    if all(one.casefold() in ("population", "pop") for one in candidates):
        raise ValueError(
            f"{table.source} has no column of times among {listed(free)}. Name it with {flag}. "
            + PLAIN_TABLE
        )
    if parts := _date_parts(table, [*candidates, *filter(_QUARTER_NAME.fullmatch, free)]):
        return parts
    if len(candidates) == 1:
        return candidates
    likely = [one for one in candidates if one.casefold() in usual]
    units = list(filter(UNIT_NAMES.fullmatch, candidates)) if flag == "`column`" else []
    if flag == "`column`" and not usual and not units:
        likely = _evident_times(table, candidates)
    if len(likely) == 1:
        warn(f"{table.source}: took the column {likely[0]!r}. {flag} chooses another.")
        return likely
    several = f"{table.source} has several columns of numbers or dates: {listed(candidates)}."
    if layout_hint and (other := layout_hint(table, candidates)):
        raise ValueError(f"{several} {other} If a row is one event, choose its time with {flag}.")
    if units:
        raise ValueError(
            f"{several} Choose one with {flag}. If {units[0]!r} numbers the units, choose one with "
            f"`where={{{units[0]!r}: ID}}`, or take them all with `each={units[0]!r}`."
        )
    hint = " If one holds a count for each row, name it with `counts`." * (flag == "`column`")
    if table.columns == ["1", "2"]:
        hint += " If these are one column with decimal commas, give `decimal=','`."
    raise ValueError(f"{several} Choose one with {flag}.{hint}")


def _evident_times(table: Table, candidates: list[str]) -> list[str]:
    """Return the one candidate that is named time or date, or that alone holds dates, as a list.

    The list is empty if another column could be meant, or if the table may hold counts.
    """
    head = table.rows(np.arange(min(len(table), _ROWS_SNIFFED)))
    dated = [one for one in candidates if any(DATE.match(str(at)) for at in head.cells[one][:20])]
    named = [one for one in candidates if one.casefold() in ("time", "date")]
    if len(likely := named or dated) != 1:
        return []
    others = [one for one in candidates if one not in likely]
    if likely[0] not in dated:
        has_rival = bool(dated)
    else:
        # A few dates are those of the sessions, and another column has the times within them.
        is_label = head.cells[likely[0]].nunique() < min(len(head) / 2, 20)
        has_rival = is_label or any(_TIME_NAME.search(one) for one in others if one not in dated)
    whole = [one for one in others[:50] if _could_be_counts(head, one)]
    is_weighted = any(COUNT_NAMES.fullmatch(one) or _WEIGHT_NAME.fullmatch(one) for one in whole)
    return [] if has_rival or is_weighted or (whole and _could_be_bins(head, *likely)) else likely


def _could_be_counts(table: Table, column: str) -> bool:
    """Return whether a column has whole numbers from 0 up that do not just number its rows."""
    if table.cells[column].dtype.kind == "M":
        return False
    numbers = np.array([as_number(_THOUSANDS.sub("", str(cell))) for cell in table.cells[column]])
    distinct = np.unique(numbers[np.isfinite(numbers)])
    if len(distinct) < 2 or distinct[0] < 0:
        return False
    # A few faulty cells do not make a column of counts something else.
    is_whole = np.mean(numbers % 1 > 0) < 0.5
    return bool(is_whole and not len(distinct) == len(numbers) == np.ptp(distinct) + 1)


def _could_be_bins(table: Table, column: str) -> bool:
    """Return whether a column's times are coarse or regular enough to be the starts of bins."""
    try:
        with collect():
            times = table.times(column, table.missing(column))
    except ValueError:
        return True
    distinct = np.unique(times[~np.isnan(times)])
    whole = distinct.astype("datetime64[h]") if times.dtype.kind == "M" else np.floor(distinct)
    return len(distinct) < 2 or (distinct == whole).all() or regular_edges(distinct) is not None


def read_times(table: Table, column: str, as_dates: bool) -> Times:
    """Return a column as numbers or dates, with NaN or NaT and a warning for its empty cells.

    `as_dates` says that the domain is given as dates. Whole years then become dates, and other
    numbers are refused.
    """
    times = table.times(column, table.warn_of_empty(column, or_na=True))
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


def in_local_days(table: Table) -> Table:
    """Return the table with each column of zoned midnights as days of the local calendar.

    In UTC, a day across a change of the clocks would be an hour longer or shorter than the rest.
    """
    head = table.cells.iloc[:20]
    for column in [one for one in table.columns[:50] if are_zoned_midnights(head[one])]:
        if are_zoned_midnights(table.cells[column]):
            inform(f"{table.source}: took the midnights in {column!r} for local calendar days.")
            table = table.with_column(column, without_zones(table.cells[column]))
            table = replace(table, has_local_days=True)
    return table


def read_hours_of_day(table: Table, column: str) -> Times:
    """Return a column of times as numbers. A date becomes its hour on the local clock, 0 to 24."""
    times = read_times(table.with_column(column, without_zones(table.cells[column])), column, False)
    if times.dtype.kind != "M":
        return times
    hours = (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")
    if not (hours > 0).any():
        raise ValueError(
            f"{table.source}: column {column!r} has dates with no time of day. Give the domain as "
            "two dates, or name a column that has the hours."
        )
    inform(f"{table.source}: took the hour of the day of each date in {column!r}.")
    return np.asarray(hours)


def refuse_binned(times: Floats, source: str, column: str) -> None:
    """Raise a ValueError if a column that was taken for times looks like counts in bins."""
    if times.dtype.kind == "f" and is_binned(times):
        raise ValueError(
            f"{source}: column {column!r} holds small whole numbers, and half or more are 0: "
            "counts in bins, not times. Give `layout='columns'` with `bin_width` and `first_bin`, "
            "or add a column with each bin's start and give `counts`."
        )


def _date_parts(table: Table, candidates: list[str]) -> list[str]:
    """Return the two or more candidates that make up a date, largest part first, or else none."""
    by_name = {_PART_PREFIX.sub("", column.casefold()): column for column in candidates}
    for names in _DATE_PARTS:
        n_present = next((at for at, name in enumerate(names) if name not in by_name), None)
        parts = [by_name[name] for name in names[:n_present]]
        if len(parts) > 1 and (names[0] == "year" or _is_clock(table, parts[1])):
            return parts
    return []


def _is_clock(table: Table, column: str) -> bool:
    """Return whether a column holds times of day, such as 13:45."""
    return any(CLOCK.match(str(cell)) for cell in table.cells[column].iloc[:_ROWS_SNIFFED])


def _joined(table: Table, parts: list[str]) -> tuple[Table, str]:
    """Join the parts of a date in a new column, and return the table and that column's name.

    The dates are spelled as ISO text, so that a faulty one is refused as any other date is.
    """
    texts = [_part_as_text(table, part) for part in parts]
    empty = np.any([part == "" for part in texts], axis=0)
    marks = _joining_marks(table, parts, [part[~empty] for part in texts])
    text = texts[0]
    for mark, part in zip(marks, texts[1:], strict=False):
        if mark == "Q":
            text = text + mark + part.str.lstrip("Qq0")
        else:
            text = text + mark + part.str.replace(r"^(\d)(?![\d:])", r"0\1", regex=True)
    text = text.astype(object).where(~empty, "")
    if marks != ["-W"]:
        warn(f"{table.source}: made dates of {listed(parts)}.")
    else:
        calendar: Calendar | None = table.weeks or calendar_of(text, table.source)
        table = replace(table, weeks=calendar)
        if calendar:
            inform(f"{table.source}: made {calendar.upper()} weeks of {listed(parts)}.")
        else:
            warn(
                f"{table.source}: made ISO weeks, which begin on Monday, of {listed(parts)}. For "
                "the weeks of US surveillance, give `weeks='mmwr'`."
            )
    name = ",".join(parts)
    return table.with_column(name, text), name


def _part_as_text(table: Table, column: str) -> "pd.Series[str]":
    """Return one part of the dates as text, with "" where it is missing."""
    cells = table.cells[column]
    text = cells.astype(str) if cells.dtype.kind == "M" else cells.astype(object).astype(str)
    return text.str.removesuffix(".0").where(~table.missing(column), "")


def _joining_marks(table: Table, parts: list[str], texts: list["pd.Series[str]"]) -> list[str]:
    """Return what stands between the parts in an ISO date. Refuse parts that make no date."""
    if _is_clock(table, parts[-1]) and len(parts) in (2, 4):
        return ["-", "-", " "][4 - len(parts) :]
    if len(texts[0]) and texts[0].str.fullmatch(r"\d{4}|\d\d").mean() < 0.5:
        raise ValueError(
            f"Cannot make a date of {listed(parts)}, as {parts[0]!r} holds no years. If they are "
            "coordinates, maps are not supported: the tests scan one axis, such as time or a "
            "position along a route. For a scan in space, use SaTScan."
        )
    if len(parts) == 2 and "week" in parts[1].casefold():
        return ["-W"]
    if len(parts) == 2 and _QUARTER_NAME.fullmatch(parts[1]):
        return ["Q"]
    if len(parts) > 6 or "week" in parts[-1].casefold():
        raise ValueError(f"Cannot make a date of {listed(parts)}. Give year, month and day.")
    is_unnamed = len(parts) == 2 and not _MONTH_NAME.fullmatch(parts[1])
    if is_unnamed and texts[0].nunique() > 1 and texts[1].str.fullmatch("0?[1-4]").all():
        fault = f"in column {parts[1]!r} could be a month or a quarter"
        refuse_first(texts[1], table.source, fault, "Name the column 'month' or 'quarter'.")
    return list("--T::")
