"""Convert between a user's positions and plain floats. Dates are counted in seconds."""

import datetime
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.arguments import checks, objects
from contest_lib.data.arrays import Floats

_DAY = 86400.0
# A year and a month are the Julian calendar's mean ones.
_SECONDS = {"y": 365.25 * _DAY, "mo": 365.25 * _DAY / 12, "w": 7 * _DAY, "d": _DAY}
_SECONDS |= {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6}
_DURATION = re.compile(rf"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*({'|'.join(_SECONDS)})\s*")
_SECOND = np.timedelta64(1, "s")
# A domain is far from zero if it starts beyond this number, or beyond so many of its own lengths.
_FAR, _FAR_IN_LENGTHS = 1e9, 1e4
_POWERS_OF_TEN = {"bp": 0, "kb": 3, "mb": 6, "gb": 9}
_BASES = re.compile(r"\s*(\d+\.?\d*|\.\d+) ?(bp|kb|mb|gb)p?\s*", re.IGNORECASE)


def in_bases(value: Any) -> Any:
    """Convert text such as "1.5Mb" to a number of bases. Return any other value unchanged."""
    if isinstance(value, str) and (size := _BASES.fullmatch(value)):
        return float(f"{size[1]}e{_POWERS_OF_TEN[size[2].lower()]}")
    return value


class NumberAxis:
    """The axis of plain numbers.

    On every axis, `point`, `points` and `width` convert what a user gave, and name it as `what` if
    they refuse it. `report` and `report_widths` convert back for a table, and `show` and
    `show_width` for a message.
    """

    def point(self, value: Any, what: str) -> float:
        return checks.number(in_bases(value), what)

    def width(self, value: Any, what: str) -> float:
        return checks.positive(in_bases(value), what)

    def points(self, values: Any, what: str) -> Floats:
        """Convert a column of positions to floats, and refuse values that are not numbers."""
        if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "iuf":
            return values.astype(np.float64, copy=False)
        if type(values) is list and set(map(type, values)) <= {int, float}:
            return np.array(values, np.float64)
        column = _column(values, what)
        kind = pd.api.types.infer_dtype(column)
        if kind.startswith("date"):
            raise ValueError(f"{what} holds dates, so give the domain as two dates too.")
        if len(column) and kind not in ("integer", "floating", "mixed-integer-float", "decimal"):
            raise ValueError(
                f"{what} holds values that are not numbers ({kind}), such as {_first(column)!r}. "
                "Convert them to plain numbers."
            )
        return column.to_numpy(np.float64, na_value=np.nan)

    def report(self, points: Floats) -> Any:
        """Convert tested positions back to the user's units, for a table."""
        return points

    def report_widths(self, widths: Floats) -> Any:
        return widths

    def show(self, point: float) -> str:
        return f"{point:.12g}"

    def show_width(self, width: float) -> str:
        return f"{width:.8g}"


@dataclass(frozen=True)
class FarAxis(NumberAxis):
    """Numbers far from zero, such as Unix times, which are counted from a whole `origin`.

    Floats near 1.7e9 are 2.4e-7 apart, which would hide the ties and the step of rounded times.
    """

    origin: float

    @property
    def error(self) -> float:
        """Return the largest rounding error of a number near the origin."""
        return float(np.spacing(abs(self.origin)))

    def point(self, value: Any, what: str) -> float:
        return float(self.points(np.array([super().point(value, what)]), what)[0])

    def points(self, values: Any, what: str) -> Floats:
        counted = super().points(values, what) - self.origin
        # Decimals that the floats held only roughly are restored.
        decimal = np.round(counted, math.floor(-math.log10(4 * self.error)))
        return counted if (np.abs(decimal - counted) > self.error).any() else decimal

    def report(self, points: Floats) -> Any:
        return points + self.origin

    def show(self, point: float) -> str:
        return f"{point + self.origin:.15g}"


class SecondsAxis(NumberAxis):
    """The axis of a domain that carries a unit of time. Every such quantity becomes seconds."""

    def point(self, value: Any, what: str) -> float:
        return super().point(self._plain(value, what), what)

    def width(self, value: Any, what: str) -> float:
        return super().width(self._plain(value, what), what)

    def points(self, values: Any, what: str) -> Floats:
        return super().points(self._plain(values, what), what)

    def _plain(self, value: Any, what: str) -> Any:
        return objects.in_seconds(value, what)[()] if objects.has_units(value) else value


@dataclass(frozen=True)
class TimeAxis:
    """The axis of dates and times, which are counted in seconds from `origin`."""

    origin: pd.Timestamp

    def point(self, value: Any, what: str) -> float:
        return float(self.points([_timestamp(value, what)], what)[0])

    def width(self, value: Any, what: str) -> float:
        if isinstance(value, datetime.timedelta | np.timedelta64):
            seconds = _seconds_of(value)
        elif isinstance(value, str) and (
            match := _DURATION.fullmatch(value.replace("D", "d").replace("Y", "y"))
        ):
            seconds = float(match[1]) * _SECONDS[match[2]]
        else:
            raise ValueError(
                f"With dates, {what} must be a duration such as '30d' (units: "
                f"{', '.join(_SECONDS)}) or a timedelta, not {value!r}."
            )
        return checks.positive(seconds, what)

    def points(self, values: Any, what: str) -> Floats:
        """Convert a column of dates to seconds from the origin."""
        column = _column(values, what)
        if column.empty:
            return np.empty(0)
        if not pd.api.types.infer_dtype(column).startswith("date"):
            raise ValueError(
                f"The domain is given as dates, but {what} holds values such as "
                f"{_first(column)!r}. Give both as dates (datetime64), or both as numbers."
            )
        zoned = getattr(column.iloc[0], "tzinfo", None) is not None
        if zoned != (self.origin.tzinfo is not None):
            raise ValueError(
                f"Only one of {what} and the domain has a time zone. Give both one, or neither."
            )
        # By way of microseconds: nanoseconds reach only from 1677 to 2262, and span 292 years.
        if column.dtype.kind == "M":
            moments = pd.DatetimeIndex(column).tz_convert(None) if zoned else column
            return np.asarray(_seconds_between(self.origin.asm8, moments.to_numpy()))
        stamps = (pd.NaT if pd.isna(one) else pd.Timestamp(one) for one in column)
        return np.array([_seconds_between(self.origin.asm8, one.asm8) for one in stamps])

    def report(self, points: Floats) -> Any:
        coarse = self.origin if self.origin.nanosecond else self.origin.as_unit("us")
        return coarse + self.report_widths(points)

    def report_widths(self, widths: Floats) -> Any:
        return pd.TimedeltaIndex(np.rint(widths * 1e6).astype("timedelta64[us]"))

    def show(self, point: float) -> str:
        return str(self.report(np.array([point]))[0]).removesuffix(" 00:00:00")

    def show_width(self, width: float) -> str:
        units = [unit for unit in list(_SECONDS)[3:] if _SECONDS[unit] <= width] or ["us"]
        for unit in ("mo", "y"):
            # These are named only where they were asked for.
            if width >= _SECONDS[unit] and width % _SECONDS[unit] == 0:
                units.insert(0, unit)
        return f"{width / _SECONDS[units[0]]:.6g}{units[0]}"


Axis = NumberAxis | TimeAxis


def axis_of(domain_start: Any) -> Axis:
    """Return the axis that suits the type of the domain's start."""
    if isinstance(in_bases(domain_start), str | datetime.date | np.datetime64):
        return TimeAxis(_timestamp(domain_start, "The domain's start"))
    return SecondsAxis() if objects.has_units(domain_start) else NumberAxis()


def far_axis(start: float, end: float) -> FarAxis | None:
    """Return an axis that counts from the start of a domain that is far from zero, or else None."""
    is_far = abs(start) > min(_FAR_IN_LENGTHS * (end - start), max(_FAR, end - start))
    return FarAxis(float(math.floor(start))) if is_far and abs(start) >= 1 else None


def _seconds_of(duration: datetime.timedelta | np.timedelta64) -> float:
    if isinstance(duration, np.timedelta64):
        unit = {"Y": "y", "M": "mo"}.get(np.datetime_data(duration.dtype)[0])
        return float(duration.astype(np.int64) * _SECONDS[unit] if unit else duration / _SECOND)
    return duration / datetime.timedelta(seconds=1)


def _seconds_between(origin: np.datetime64, moments: Any) -> Any:
    start, ends = origin.astype("datetime64[us]"), moments.astype("datetime64[us]")
    seconds = (ends - start) / _SECOND
    for sign, fine, coarse in ((1, moments, ends), (-1, origin, start)):
        if fine.dtype == "datetime64[ns]":
            seconds = seconds + sign * ((fine - coarse) / _SECOND)
    return seconds


def _timestamp(value: Any, what: str) -> pd.Timestamp:
    try:
        moment = datetime.datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if not isinstance(moment, datetime.date | np.datetime64) or pd.isna(moment):
        raise ValueError(
            f"{what} is {value!r}. Give both ends of the domain as numbers, or both as dates "
            "such as '2020-03-04'."
        )
    return pd.Timestamp(moment)


def _first(column: "pd.Series[Any]") -> object:
    return column.head(1).tolist()[0]


def _column(values: Any, what: str) -> "pd.Series[Any]":
    """Return one column of positions as a Series, and refuse any other shape."""
    if isinstance(values, pd.Series | pd.Index):
        return pd.Series(values)
    checks.refuse_units(values, what)
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError(f"{what} has masked values. Remove them with .compressed().")
    if isinstance(values, list | tuple) and values:
        checks.refuse_units(values[0], what)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{what} mixes numbers and lists. Give one array a trial.") from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        found = f"shape {array.shape}" if array.ndim else f"type {type(values).__name__}"
        raise ValueError(
            f"{what} has {found}. Give one column of event times, or a list of arrays for trials."
        )
    return pd.Series(array)
