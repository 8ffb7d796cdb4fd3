"""The units in which rates, widths and positions are shown to people."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from contest_lib.arguments.axis import SecondsAxis, TimeAxis
from contest_lib.data.binned import Binned
from contest_lib.engine.problem import Problem

_DAY = 86400.0
_PERIODS = {"second": 1.0, "minute": 60.0, "hour": 3600.0, "day": _DAY, "week": 7 * _DAY}
_PERIODS |= {"month": 365.25 * _DAY / 12, "year": 365.25 * _DAY}
_BASES = {"bp": 1.0, "kb": 1e3, "Mb": 1e6}
# A month of 30 days is still a month.
_NEARLY = 1.1
_DATE_STEPS = ("1D", "1h", "1min", "1s", "1ms", "1us")


class Measure(NamedTuple):
    """Its name may be empty. `size` is in the data's own units, or in seconds for dates."""

    name: str
    size: float


@dataclass(frozen=True)
class Display:
    """The units in which one result is shown.

    Only the command line knows whether plain numbers are bases, or times in some unit.
    """

    problem: Problem
    genomic: bool = False
    time_unit: str | None = None

    @property
    def is_dated(self) -> bool:
        return isinstance(self.problem.axis, TimeAxis)

    @cached_property
    def rate_unit(self) -> Measure:
        """Return the unit of rates: the largest within a cell of dates, or within a window."""
        data = self.problem.data
        if self.is_dated and isinstance(data, Binned):
            return self.unit_within(data.step)
        return self.unit_within(self.problem.method.windows[0])

    def unit_within(self, length: float) -> Measure:
        """Return the largest named unit that is no longer than `length`, or else the smallest."""
        if not (self.is_dated or self.genomic):
            in_seconds = isinstance(self.problem.axis, SecondsAxis)
            return Measure(self.time_unit or "s" * in_seconds, 1.0)
        units = [Measure(*one) for one in (_PERIODS if self.is_dated else _BASES).items()]
        return [units[0], *(one for one in units if one.size <= _NEARLY * length)][-1]

    def width(self, width: float, digits: int = 3) -> str:
        """Write a width with its unit, such as "0.07 s", "2 weeks" or "1.5 Mb"."""
        name, size = self.unit_within(width)
        if name in ("week", "month"):
            # Months and weeks are named only where the width is a whole number of them.
            whole = (one for one in (name, "week") if _is_whole(width / _PERIODS[one]))
            size = _PERIODS[name := next(whole, "day")]
        number = significant(width / size, digits)
        return f"{number} {name}{'s' * (name in _PERIODS and number != '1')}".strip()

    def interval(self, start: float, end: float) -> str:
        """Write an interval of tested positions in full, such as "-0.5 to 0 s"."""
        show = self.problem.axis.show
        return f"{show(start)} to {show(end)} {self.position_unit * (not self.is_dated)}".strip()

    def position(self, reported: Any, with_unit: bool = False) -> str:
        """Write a position from a result's table, with enough digits for the windows."""
        data, window = self.problem.data, self.problem.method.windows[0]
        finest = min(window / 20, max(data.domain.length / 1000, window / 200))
        if isinstance(data, Binned):
            finest = data.step if self.is_dated or data.step.is_integer() else data.step / 10
        if not self.is_dated:
            decimals = 0 if self.genomic else max(0, -math.floor(math.log10(finest) + 0.5))
            number = f"{round(reported, decimals) + 0.0:{',' * self.genomic}.{decimals}f}"
            return f"{number} {self.position_unit * with_unit}".strip()
        steps = (one for one in _DATE_STEPS if pd.Timedelta(one).total_seconds() <= finest)
        is_coarse = window >= 7 * _DAY and finest >= _DAY / 10
        step = "1D" if is_coarse else next(steps, _DATE_STEPS[-1])
        # The wall clock is rounded, since a day in a time zone need not have 24 hours.
        moment = pd.Timestamp(reported).tz_localize(None).round(step)
        shown = {"1D": 10, "1h": 16, "1min": 16, "1s": 19, "1ms": 23, "1us": 26}[step]
        return str(moment.isoformat(" ", "microseconds"))[:shown]

    @property
    def position_unit(self) -> str:
        """Return the unit of positions, or the time zone of dates. It may be empty."""
        axis = self.problem.axis
        return str(axis.origin.tz or "") if isinstance(axis, TimeAxis) else self.unit_within(0).name


def _is_whole(value: float) -> bool:
    return abs(value - round(value)) < 1e-6


def further_digits(fold: float) -> int:
    """Return how many more digits than usual a fold change needs, if it is within 1% of 1."""
    distance = abs(fold - 1)
    return -math.floor(math.log10(distance)) - 1 if 1e-12 < distance < 0.01 else 0


def significant(value: float, digits: int = 3) -> str:
    """Round a number to `digits` digits, and write it with no exponent unless it is extreme."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded:g}"
