"""Parse widths, positions and pairs as people type them: 0.75, 1Mb, 30d, 2020-03-04 or 1:2."""

import datetime
import math
import re
from typing import Annotated, Any, get_args

import pandas as pd
from pydantic import BeforeValidator, Field

from contest_lib.arguments.axis import TimeAxis, in_bases
from contest_lib.arguments.options import EstimatedRatio
from contest_lib.io.tables.dates import hours_of

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3}){2,}")


def in_utc(point: float | str) -> Any:
    """Return a number as it is, and a date as a timestamp with no zone, in UTC if it had one."""
    if not isinstance(point, str):
        return point
    moment = pd.Timestamp(point)
    return moment.tz_convert(None) if moment.tzinfo else moment


def _number(value: object) -> object:
    """Return the number that text spells, which may be a size such as 1Mb, or else the value."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if isinstance(size := in_bases(text), float):
        return size
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    try:
        return float(text)
    except ValueError:
        return text


def _point(value: object) -> object:
    """Return a position as a number, a time of day in hours, or a date as ISO text."""
    point = value.isoformat() if isinstance(value, datetime.date) else _number(value)
    if isinstance(point, str) and math.isfinite(hours := hours_of(point)):
        return hours
    if isinstance(point, str):
        try:
            datetime.datetime.fromisoformat(point)
        except ValueError:
            raise ValueError(
                f"{point!r} is not a number, a position such as 46Mb or a date such as 2020-03-04"
            ) from None
    elif isinstance(point, float) and not math.isfinite(point):
        raise ValueError(f"{point} is not a finite number")
    return point


def _width(value: object) -> object:
    """Return a width as a positive number, or as text if it is a duration or "auto"."""
    width = _number(value)
    if isinstance(width, str) and width != "auto":
        try:
            TimeAxis(pd.Timestamp(0)).width(width, "width")
        except ValueError:
            raise ValueError(
                f"{width!r} is not a positive number, a size such as 1Mb or a duration such as 30d"
            ) from None
    elif isinstance(width, int | float) and not width > 0:
        raise ValueError(f"a width must be greater than 0, not {width:g}")
    return width


def _ratio(value: object) -> object:
    """Return a ratio as a number, as a number for each sample, or as the name of its estimate."""
    if not isinstance(value, str) or value in get_args(EstimatedRatio):
        return value
    parts = [_number(part) for part in re.split("[:,]", value)]
    if any(isinstance(part, str) for part in parts):
        raise ValueError(
            f"{value!r} is not median, observed, a number, or one number a sample as in 2:1"
        )
    return parts[0] if len(parts) == 1 else parts


def _pair(value: object) -> object:
    """Return the names of two units, which are given as "1:2" or as a list."""
    names = value.split(":") if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or len(names) != 2:
        # YAML reads 1:2 as the number 62.
        in_config = "" if isinstance(value, str) else ' In a config, quote it: ["1:2", "1:3"]'
        raise ValueError(f"give each pair as two units with a colon between, as 1:2.{in_config}")
    first, second = (str(name).strip() for name in names)
    if first == second:
        raise ValueError(f"{first!r} is paired with itself. Give two different units")
    return first, second


UnitPair = Annotated[tuple[str, str], BeforeValidator(_pair)]
Point = Annotated[float | str, BeforeValidator(_point)]
Width = Annotated[float | str, BeforeValidator(_width)]
Ratio = Annotated[float | list[float] | EstimatedRatio, BeforeValidator(_ratio)]
Count = Annotated[int, BeforeValidator(_number), Field(gt=0)]
