"""Numbered weeks. ISO weeks begin on Monday, and the MMWR weeks of US surveillance on Sunday.

The two calendars also differ in which years have a week 53.
"""

import datetime
from collections.abc import Collection

from epiweeks import Week, Year

from contest_lib.io.options import Calendar
from contest_lib.messages import warn

_SYSTEMS = {"iso": "iso", "mmwr": "cdc"}


def first_day(year: int, week: int, calendar: Calendar) -> datetime.date | None:
    """Return the day on which a week begins, or None if the year has no such week."""
    try:
        return Week(year, week, _SYSTEMS[calendar]).startdate()  # type: ignore[arg-type, unused-ignore]
    except (ValueError, OverflowError):
        return None


def recognise_calendar(weeks: Collection[tuple[int, int]], source: str) -> Calendar | None:
    """Return the calendar that distinct (year, week) pairs must be in, or None if either fits.

    A week 53 rules out a calendar that lacks it. So does a missing week 53, in a series that has
    every other week.
    """
    calendars: list[Calendar] = ["iso", "mmwr"]
    possible = [one for one in calendars if all(first_day(*week, one) for week in weeks)]
    if len(possible) == 2:
        possible = [one for one in possible if _are_consecutive(weeks, one)]
    if len(possible) != 1:
        return None
    if possible == ["mmwr"]:
        warn(
            f"{source}: took the weeks for MMWR weeks, which begin on Sunday, because their weeks "
            "53 fit that calendar and not ISO's. `weeks='iso'` overrides that."
        )
    return possible[0]


def _are_consecutive(weeks: Collection[tuple[int, int]], calendar: Calendar) -> bool:
    """Return whether the (year, week) pairs leave out no week of this calendar between them."""
    if not weeks:
        return True
    (first_year, first_week), (last_year, last_week) = min(weeks), max(weeks)
    years = (Year(year, _SYSTEMS[calendar]) for year in range(first_year, last_year))  # type: ignore[arg-type, unused-ignore]
    return len(weeks) == sum(year.totalweeks() for year in years) + last_week - first_week + 1
