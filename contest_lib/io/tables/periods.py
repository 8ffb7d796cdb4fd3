"""Work out the periods that a table's rows stand for: days, weeks, months, years or bins."""

import re
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints
from contest_lib.io import source as sources
from contest_lib.io.tables.values import Times
from contest_lib.messages import warn

# Starts that are written with few digits miss their step by up to this share of it.
_STEP_TOLERANCE = 0.02
_END_NAMES = re.compile(
    r"(?i)(?<![a-z])ending|(?:week|wk|month|period|quarter|bin)[_ .-]?end(?:ing|date|s)?(?![a-z])"
    r"|^end(?:[_ .]?(?:of|date)|$)|^w/e"
)
_SHORT_DATE = re.compile(r"\d\d?([-/.])\d\d?\1\d\d")


def are_period_ends(column: str, stated: bool | None, source: str) -> bool:
    """Return whether a column names each period by its end, as `stated` or its name says."""
    if stated is None and _END_NAMES.search(column):
        warn(f"{source}: took each value of {column!r} for the end of its period.")
        return True
    return bool(stated)


def periods_of(times: Times, source: str, are_ends: bool = False) -> tuple[Times, Ints]:
    """Return the edges of every period, including those with no row, and each row's period.

    `times` has each row's start, or with `are_ends` its last day or moment.
    """
    edges = _period_edges(times, source)
    place = np.searchsorted(edges, times, "right") - 1
    # A month that is named by its last day is already in place.
    if not are_ends or (edges[place] != times).any():
        return edges, place
    if edges.dtype.kind != "M":
        return np.append(edges[0] - (edges[1] - edges[0]), edges[:-1]), place
    months = edges.astype("datetime64[M]")
    if (edges == months).all():
        return np.append(months[0] - (months[1] - months[0]), edges[:-1]), place
    # A period includes the day that it ends on, but stops at an end that has a time of day.
    step, day = edges[1] - edges[0], np.timedelta64(1, "D")
    return edges - step + day * int((edges == edges.astype("datetime64[D]")).all()), place


def short_date_format(cells: "pd.Series[Any]", source: str) -> str | None:
    """Return the one format that makes dates such as 1/22/20 consecutive periods, or None."""
    if cells.dtype.kind != "O" or not len(cells) or not _SHORT_DATE.fullmatch(str(cells.iloc[0])):
        return None
    distinct, mark = pd.Series(cells.unique(), dtype=object), re.sub(r"\d", "", cells.iloc[0])[0]
    fitting = []
    for parts in (("%m", "%d", "%y"), ("%d", "%m", "%y"), ("%y", "%m", "%d")):
        dates = pd.to_datetime(distinct, format=mark.join(parts), errors="coerce")
        if len(dates) > 2 and dates.notna().all():
            edges = regular_edges(np.unique(dates.to_numpy()))
            fitting += [mark.join(parts)] * (
                edges is not None and len(edges) <= 1.25 * len(dates) + 1
            )
    if len(fitting) != 1:
        return None
    warn(f"{source}: read dates such as {cells.iloc[-1]!r} with `date_format={fitting[0]!r}`.")
    return fitting[0]


def _period_edges(starts: Times, source: str) -> Times:
    """Return the edges of the periods that have these starts. Refuse uneven steps."""
    distinct = np.unique(starts)
    if len(distinct) < 2:
        raise ValueError(
            f"{source} has too few rows to show how long each one's period is. "
            "Give the columns start and end."
        )
    edges = regular_edges(distinct)
    if edges is None:
        raise ValueError(
            f"{source} has rows at uneven steps, so their periods are unknown. "
            "Give the columns start and end."
        )
    return edges


def regular_edges(distinct: Times) -> Times | None:
    """Return the edges of the periods that sorted, distinct times begin, or None if uneven.

    The step is a fixed length or a number of months. A month may be named by its first or last day.
    """
    if distinct.dtype.kind != "M":
        return _even_edges(distinct)
    moments = distinct.astype("datetime64[us]")
    months = moments.astype("datetime64[M]")
    is_last = (moments == (months + 1) - np.timedelta64(1, "D")).all()
    if is_last or (moments == months).all():
        edges = _even_edges(months.astype(np.int64).astype(np.float64))
        if edges is not None:
            edges = edges - is_last * (edges[1] - edges[0] - 1)
            return np.asarray(np.rint(edges).astype("datetime64[M]"), moments.dtype)
    offsets = _even_edges((moments - moments[0]).astype(np.float64))
    return None if offsets is None else moments[0] + np.rint(offsets).astype("timedelta64[us]")


def _even_edges(points: Times) -> Times | None:
    """Return the edges of an even grid through sorted numbers, or None if they lie on none."""
    gaps = np.diff(points)
    shortest = np.median(gaps[gaps < 1.5 * gaps.min()])
    steps = np.rint(gaps / shortest)
    if (
        np.abs(gaps / shortest - steps) > _STEP_TOLERANCE * steps
    ).any() or steps.sum() > sources.MAX_ROWS:
        return None
    index = np.append(0, np.cumsum(steps)).astype(np.int64)
    step = (points[-1] - points[0]) / index[-1]
    edges: Times = points[0] + step * np.arange(index[-1] + 2)
    if (np.abs(edges[index] - points) > _STEP_TOLERANCE * step).any():
        return None
    edges[index] = points
    # 0.7 + 0.1 must be the 0.8 that a user types as the domain's end.
    edges[-1] = float(f"{edges[-1]:.15g}")
    return edges
