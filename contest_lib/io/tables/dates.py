"""Parse dates and times of day, in the ways that people and programs write them."""

import datetime
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.io.options import Calendar
from contest_lib.io.tables.values import DATE, MONTH, Times, parse_numbers, refuse_first
from contest_lib.io.tables.weeks import first_day, recognise_calendar
from contest_lib.messages import warn

# For each format that counts from an origin: that origin, and the seconds in one count. Excel's
# origin allows for its false 29 February 1900, so it is right from March of that year.
_SERIAL_ORIGINS = {
    "excel": ("1899-12-30", 86400),
    "excel1904": ("1904-01-01", 86400),
    "unix": ("1970-01-01", 1),
}
NO_DATES = "none"
_YEAR_LAST = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})(?!\d)"
_WEEK = re.compile(r"^(\d{4})-?W(\d\d?)(?:-?([1-7]))?$", re.IGNORECASE)
_QUARTER = r"(?i)^(\d{4})[- ]?Q([1-4])$"
# This is how pandas writes a weekly period.
_DAY_TO_DAY = r"^(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$"
_SECOND_60 = re.compile(r"(?<=\d:\d\d:)60(?!\d)")
_OFFSET = r" ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$"
_ZONE = rf"\d:?\d\d(?:[.,]\d+)?{_OFFSET}"
_ZONED_MIDNIGHT = re.compile(rf".*[ T]00:00(?::00(?:\.0+)?)?{_OFFSET}")
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?)|([.,]\d+))?(?: ?([AP])M)?", re.I)
_COMPACT_FORMATS = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
# Fewer distinct numbers than this could spell dates by chance.
_MIN_COMPACT_DATES = 3
_EARLIEST, _LATEST = np.datetime64("0001", "us"), np.datetime64("10000", "us")


def parse_times(
    cells: "pd.Series[Any]",
    source: str,
    decimal: str | None,
    date_format: str | None,
    weeks: Calendar | None,
) -> Times:
    """Return a column as floats or as datetime64. Times of day become hours.

    The index of `cells` holds each cell's line in the file `source`. `decimal`, `date_format` and
    `weeks` are the reading options of those names.
    """
    if cells.dtype.kind == "M":
        return cells.to_numpy()
    if date_format == NO_DATES or cells.empty:
        return parse_numbers(cells, source, decimal)
    if date_format in _SERIAL_ORIGINS:
        return _from_serials(cells, source, decimal, date_format)
    head = [str(cell) for cell in cells.iloc[:100]]
    if sum(bool(CLOCK.fullmatch(cell)) for cell in head) > len(head) / 2:
        return _parse_hours(_as_text(cells), source)
    if date_format or sum(bool(DATE.match(cell)) for cell in head) > len(head) / 2:
        return _parse_dates(_as_text(cells), source, date_format, weeks)
    numbers = parse_numbers(cells, source, decimal)
    dates = _compact_dates(numbers, source)
    return numbers if dates is None else dates


def hours_of(text: str) -> float:
    """Return a time of day in hours, such as 13.75 for 13:45, or NaN for other text."""
    found = CLOCK.fullmatch(text)
    if not found or (found[5] and not 1 <= int(found[1]) <= 12):
        return np.nan
    hour, minute, second, fraction, half = found.groups("")
    whole = int(hour) % 12 + 12 * (half.upper() == "P") if half else int(hour)
    seconds = 60 * float(minute + fraction.replace(",", ".")) + float(second.replace(",", ".") or 0)
    return whole + seconds / 3600


def are_zoned_midnights(cells: "pd.Series[Any]") -> bool:
    """Return whether every filled cell is text that spells a midnight with its time zone."""
    if cells.dtype.kind != "O":
        return False
    filled = [cell for cell in cells.unique() if cell not in ("", "NA")]
    return bool(filled) and all(_ZONED_MIDNIGHT.fullmatch(str(cell)) for cell in filled)


def without_zones(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return the cells with the time zone cut from each, so that they read as the local clock."""
    if cells.dtype.kind != "O":
        return cells
    pattern = rf"([ T]\d\d?:?\d\d[\d:.,]*(?: ?[AP]M)?){_OFFSET}"
    return _as_text(cells).str.replace(pattern, r"\1", regex=True)


def _as_text(cells: "pd.Series[Any]") -> "pd.Series[str]":
    """Return the cells as strings, with no final ".0" on a number."""
    if pd.api.types.infer_dtype(cells.astype(object)) == "string":
        return cells.astype(object)
    return cells.astype(object).map(lambda cell: str(cell).removesuffix(".0")).astype(object)


def _parse_hours(cells: "pd.Series[str]", source: str) -> Floats:
    """Return times such as 13:45 in hours, with a warning that names that unit."""
    hours = cells.map({text: hours_of(text) for text in cells.unique()}).to_numpy(np.float64)
    if np.isnan(hours).any():
        refuse_first(cells[np.isnan(hours)], source, "is not a time of day such as 13:45")
    warn(
        f"{source}: read times such as {cells.iloc[0]!r} as {hours[0]:.6g}, in hours. "
        "Give the window and the domain in hours too."
    )
    return hours


def _from_serials(cells: "pd.Series[Any]", source: str, decimal: str | None, kind: str) -> Times:
    """Return the dates that numbers count from the origin of `kind`, a key of `_SERIAL_ORIGINS`."""
    origin, unit = _SERIAL_ORIGINS[kind]
    seconds = parse_numbers(cells, source, decimal) * unit
    if (far := np.abs(seconds) > 2.5e11).any():
        refuse_first(cells[far], source, f"is not a date in the format {kind!r}")
    # A serial day is written with too few digits to hold more than milliseconds.
    step, name = (1e3, "ms") if unit > 1 else (1e6, "us")
    elapsed = np.rint(seconds * step).astype(f"timedelta64[{name}]")
    return np.asarray(np.datetime64(origin, "us") + elapsed)


def _compact_dates(numbers: Floats, source: str) -> Times | None:
    """Return numbers such as 20190102 as dates, or None unless every one is a valid date."""
    low, high = numbers.min(), numbers.max()
    digits = len(f"{high:.0f}")
    scale = 10.0 ** (digits - 4)
    if digits not in (6, *_COMPACT_FORMATS) or not 1500 <= low / scale <= high / scale < 2200:
        return None
    distinct, index = np.unique(numbers, return_inverse=True)
    if len(distinct) < _MIN_COMPACT_DATES or (distinct % 1).any():
        return None
    if digits == 6:
        parts = distinct % 100
        if high // 100 > low // 100 and len(parts) >= 12 and 1 <= parts.min() <= parts.max() <= 53:
            raise ValueError(
                f"{source} has values such as {low:.0f}, which look like a year and a month or "
                f"week. Give `date_format='%Y%m'` or '%G%V', or {NO_DATES!r} for plain numbers."
            )
        return None
    text = pd.Series(distinct.astype(np.int64).astype(str))
    dates = pd.to_datetime(text, format=_COMPACT_FORMATS[digits], errors="coerce")
    if (faulty := dates.isna()).any():
        # Only 1 number in 27 is a date by chance, so these are dates with a few faulty ones.
        if (~faulty).sum() >= 10 and faulty.mean() < 0.2:
            raise ValueError(
                f"{source} has dates such as {text[~faulty].iloc[0]}, but {text[faulty].iloc[0]} "
                f"is not a date. Correct it, or give `date_format={NO_DATES!r}` if all are plain "
                "numbers."
            )
        return None
    warn(
        f"{source}: read values such as {text[0]} as dates. "
        f"If they are plain numbers, give `date_format={NO_DATES!r}`."
    )
    return dates.to_numpy()[index]


def calendar_of(cells: "pd.Series[str]", source: str) -> Calendar | None:
    """Return the calendar that weeks such as 2021-W07 must be in, or None if either fits."""
    found = filter(None, map(_WEEK.match, cells.unique()))
    return recognise_calendar({(int(one[1]), int(one[2])) for one in found}, source)


def _weeks_as_dates(
    cells: "pd.Series[str]", source: str, calendar: Calendar | None
) -> "pd.Series[str]":
    """Respell each week such as 2021-W07 as its first day, and leave other cells as they are."""
    weeks = list(filter(None, map(_WEEK.match, cells.unique())))
    if not weeks:
        return cells
    calendar = calendar or calendar_of(cells, source) or "iso"
    dates = {}
    for found in weeks:
        year, week, day = map(int, found.groups("1"))
        if (first := first_day(year, week, calendar)) is None:
            fault = f"is not a week of the {calendar.upper()} calendar"
            hint = "Correct it, or name the calendar with `weeks`: iso or mmwr."
            refuse_first(cells[cells == found[0]], source, fault, hint)
        dates[found[0]] = (first + datetime.timedelta(day - 1)).isoformat()
    return cells.map(lambda cell: dates.get(cell, cell)).astype(object)


def _periods_as_dates(cells: "pd.Series[str]") -> "pd.Series[str]":
    """Respell quarters such as 2021Q3, or ranges such as 2021-01-04/2021-01-10, as first days."""
    if cells.iloc[:100].str.match(_QUARTER).any():
        return cells.str.replace(
            _QUARTER, lambda found: f"{found[1]}-{3 * int(found[2]) - 2:02}-01", regex=True
        )
    if cells.iloc[:100].str.match(_DAY_TO_DAY).any():
        return cells.str.replace(_DAY_TO_DAY, r"\1", regex=True)
    return cells


def _parse_plain_iso(cells: "pd.Series[str]") -> Times | None:
    """Parse ISO dates with no zone, of any century, with NumPy. Other forms give None."""
    texts = cells.tolist()
    # Longer text has nanoseconds, which would be lost. NumPy would also accept "today" and "-5".
    if not all(7 <= len(text) <= 26 and text[4] == "-" for text in texts):
        return None
    try:
        with warnings.catch_warnings(action="error"):
            times = np.array(texts, "datetime64[us]")
    except (ValueError, Warning):
        return None
    return times if ((times >= _EARLIEST) & (times < _LATEST)).all() else None


def _parse_dates(
    cells: "pd.Series[str]", source: str, date_format: str | None, weeks: Calendar | None
) -> Times:
    """Return text as datetime64, in UTC if it has time zones. Refuse a cell that is no date."""
    if date_format in ("%G%V", "%G-%V"):
        cells, date_format = cells.str.replace(r"^(\d{4})-?", r"\1-W", regex=True), None
    if date_format is None:
        if (plain := _parse_plain_iso(cells)) is not None:
            return plain
        cells = _periods_as_dates(_weeks_as_dates(cells, source, weeks))
    # Catalogues round 59.996 seconds up to 60, and a leap second is written so too.
    carried = cells.str.contains(_SECOND_60)
    if carried.any():
        cells = cells.str.replace(_SECOND_60, "59", regex=True)
    zoned = cells.str.contains(_ZONE) & cells.str.contains("[:T]")
    if date_format is None:
        times = _parse_unambiguous(cells, source)
    else:
        times = pd.to_datetime(cells, format=date_format, utc=True, errors="coerce")
    # pandas reads these two as the present moment.
    times = times.mask(cells.isin(["now", "today"]))
    if times.isna().any():
        hint = "Write it as 2020-04-03T14:30:00, or give a form such as `date_format='%d/%m/%y'`."
        refuse_first(cells[times.isna()], source, "is not a date in a known form", hint)
    if zoned.any():
        if not zoned.all():
            fault = "has no time zone, while other times have one"
            refuse_first(cells[~zoned], source, fault, "Give a zone to all or to none.")
        warn(f"{source}: times with a zone are converted to UTC, and reported in it.")
    return np.asarray(times.dt.tz_localize(None).to_numpy() + carried.to_numpy("timedelta64[s]"))


def _parse_unambiguous(cells: "pd.Series[str]", source: str) -> "pd.Series[pd.Timestamp]":
    """Parse the dates that have only one reading, as UTC. The others become NaT."""
    cells = _year_first(cells, source)
    if (plain := _parse_plain_iso(cells)) is not None:
        return pd.to_datetime(pd.Series(plain, cells.index), utc=True)
    times = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
    if times.notna().all():
        return times
    # The lenient parser would invent a century or a day, so it gets only dates that spell theirs.
    complete = cells.str.match(DATE) & cells.str.contains(rf"(?i)^\d{{4}}|{MONTH}.*\b\d{{4}}\b")
    named_zone = cells.str.contains(r"\d(?: [AP]M)? (?![AP]M|UTC|GMT)[A-Z]{2,5}$")
    swapped = cells.str.match(r"\d{4}[-/.](?:1[3-9]|[23]\d)")
    trusted = cells.where(complete & ~named_zone & ~swapped)
    return pd.to_datetime(trusted, format="mixed", utc=True, errors="coerce")


def _year_first(cells: "pd.Series[str]", source: str) -> "pd.Series[str]":
    """Reorder 03/04/2020 as an ISO date, if a day past the 12th shows which part is the month."""
    parts = cells.str.extract(_YEAR_LAST).dropna().astype(int)
    if parts.empty:
        return cells
    day_first, month_first = (parts[0] > 12).any(), (parts[1] > 12).any()
    if day_first == month_first:
        refuse_first(
            cells.loc[parts.index],
            source,
            "could have the day or the month first, and the other dates do not settle it",
            "Give `date_format='%d/%m/%Y'` or `date_format='%m/%d/%Y'`, with your separators.",
        )
    return cells.str.replace(_YEAR_LAST, r"\3-\2-\1" if day_first else r"\3-\1-\2", regex=True)
