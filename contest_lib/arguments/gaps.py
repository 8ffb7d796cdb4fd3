"""Stretches that were not observed. They are no part of the domain, and split it into pieces."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from contest_lib.arguments import objects
from contest_lib.arguments.axis import Axis
from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.observations import Observations
from contest_lib.messages import listed, warn

_Data = TypeVar("_Data", bound=Observations)
GapsByPiece = list[tuple[Floats, Floats]]


def read_gaps(given: Any, domain: Domain, axis: Axis) -> GapsByPiece:
    """Return the starts and ends of the gaps in each piece of the domain, sorted and disjoint."""
    if isinstance(given, pd.DataFrame) and "piece" in given:
        given = dict(iter(given.groupby("piece", observed=True, dropna=False)))
    if not isinstance(given, Mapping):
        gaps = _intervals(given, axis)
        if len(domain.start) > 1 and len(gaps[0]) and (domain.start[1:] < domain.end[:-1]).any():
            raise ValueError(
                "The domain has named pieces, so `exclude` must be a mapping from piece to a list "
                "of (start, end)."
            )
        return [gaps] * len(domain.start)
    if given and domain.names is None:
        raise ValueError(
            "The domain has no named pieces, so give `exclude` as [(start, end), ...]."
        )
    names = domain.names or (None,)
    if strangers := [name for name in given if name not in names]:
        warn(f"`exclude` names {listed(strangers)}, which the domain lacks: no effect there.")
    return [_intervals(given.get(name, []), axis) for name in names]


def without_gaps(events: _Data, gaps: GapsByPiece, name: str = "domain") -> _Data:
    """Return the data without each gap [start, end), and without every cell that a gap touches.

    `name` is what a message calls the data's domain.
    """
    domain, what = events.domain, "in the excluded stretches"
    gaps = [gaps[piece] for piece in domain.origin[1]]
    if isinstance(events, Binned):
        gaps, what = _whole_cells(events, gaps), "in cells that the excluded stretches touch"
    left = domain.without(gaps)
    if not len(left.start):
        raise ValueError(f"`exclude` covers the whole {name}. Give it the stretches to leave out.")
    if np.array_equal(left.start, domain.start) and np.array_equal(left.end, domain.end):
        return events
    if domain.circular and np.isin(domain.start, left.start)[np.isin(domain.end, left.end)].any():
        warn(
            "The excluded stretches open the circle, and no window crosses its origin. To test "
            "there too, let the domain begin in one of them."
        )
    piece = _piece_of(events, gaps)
    index = np.flatnonzero(piece >= 0)
    kept = events.take(index, piece[index], left)
    if dropped := events.total - kept.total:
        warn(f"{dropped:,} of the {events.total:,} events lie {what}, and were dropped.")
    return kept


def _intervals(given: Any, axis: Axis) -> tuple[Floats, Floats]:
    """Return the union of the intervals that a user gave, as sorted starts and ends."""
    if objects.kind_of(given, "pynapple") == "IntervalSet":
        given = zip(*objects.ends_of(given), strict=True)
    elif isinstance(given, pd.DataFrame) and {"start", "end"} <= set(given):
        given = zip(given["start"], given["end"], strict=True)
    pairs = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    ends = np.empty((2, len(pairs)))
    for index, pair in enumerate(pairs):
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(
                f"`exclude` holds {pair!r}. Give a list of intervals, such as [(30, 45)], or on a "
                "genome a mapping, such as {'chr1': [(30, 45)]}."
            )
        start, end = ends[:, index] = [axis.point(one, "Each end in exclude") for one in pair]
        if start > end:
            raise ValueError(
                f"`exclude` has an interval from {axis.show(start)} to {axis.show(end)}. Its start "
                "must come first."
            )
    return intervals.union(*ends[:, ends[0] < ends[1]])


def _whole_cells(cells: Binned, gaps: GapsByPiece) -> GapsByPiece:
    """Widen each gap to the edges of the cells that it touches."""
    slack, widened = cells.domain.tolerance(cells.step), []
    for piece, own in enumerate(gaps):
        rows = slice(*cells.cell_offsets[piece : piece + 2])
        left, right = cells.left[rows], cells.right[rows]
        touched = intervals.overlap(left, right, own) > slack
        widened.append(intervals.union(left[touched], right[touched]))
    return widened


def _piece_of(events: Observations, gaps: GapsByPiece) -> Ints:
    """Return each row's piece in the domain that the gaps leave, or -1 if it lies in a gap."""
    found = np.empty(events.n_rows, np.int64)
    n_before = 0
    for piece, (start, end) in enumerate(gaps):
        rows = slice(*events.offsets[piece : piece + 2])
        position = events.position[rows]
        ends = events.domain.start[[piece]], events.domain.end[[piece]]
        _, low, high = intervals.intersect(*ends, intervals.complement((start, end)))
        part = np.searchsorted(low, position, "right") - 1
        in_gap = np.searchsorted(start, position, "right") > np.searchsorted(end, position, "right")
        inside = (part >= 0) & (position <= np.append(high, -np.inf)[part]) & ~in_gap
        found[rows] = np.where(inside, n_before + part, -1)
        n_before += len(low)
    return found
