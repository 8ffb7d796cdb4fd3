"""Read a known expected shape as a step function on each piece of the domain."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.arguments.axis import Axis, NumberAxis
from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, offsets_of
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.rescaling import Rescaling
from contest_lib.messages import warn

_Steps = tuple[Floats, Floats, Floats]
_ALL_ZERO = "The background is 0 on the whole domain. Check its units and its pieces."


def read_background(background: Any, events: Events, axis: Axis) -> Rescaling:
    """Return the rescaling that makes the background flat.

    A stretch that no step covers has height 0, as in a bedGraph, and may hold no event.
    """
    domain, steps = events.domain, []
    for index, (where, given) in enumerate(_of_pieces(background, domain, axis)):
        edges, heights = _fill(given, (domain.start[index], domain.end[index]), where, axis)
        position = events.position[events.offsets[index] : events.offsets[index + 1]]
        # An event on an edge may belong to the step on either side.
        padded = np.pad(heights, 1)
        height = sum(padded[np.searchsorted(edges, position, side)] for side in ("left", "right"))
        if (stray := position[height == 0]).size:
            raise _stray(len(stray), where, stray[0], stray[-1], axis)
        steps.append((edges, heights))
    if not any(heights.any() for _, heights in steps):
        raise ValueError(_ALL_ZERO)
    return Rescaling.flattening(domain, steps)


def with_exposure(background: Any, cells: Binned, axis: Axis, overhanging: bool) -> Binned:
    """Return the cells with the area under the background as each one's exposure.

    Cells made from rounded times may be `overhanging` the domain, and so the background. Its
    outermost steps are then carried on to their edges.
    """
    areas = []
    for index, (where, given) in enumerate(_of_pieces(background, cells.domain, axis)):
        own = slice(*cells.cell_offsets[index : index + 2])
        left, right, (start, end, heights) = cells.left[own], cells.right[own], given
        if overhanging and len(start) and left[0] < start[0] < right[0]:
            start = np.append(left[0], start[1:])
        if overhanging and len(end) and left[-1] <= end[-1] < right[-1]:
            end = np.append(end[:-1], right[-1])
        edges, heights = _fill((start, end, heights), (left[0], right[-1]), where, axis)
        cell, low, high = intervals.intersect(left, right, (edges[:-1], edges[1:]))
        height = heights[np.searchsorted(edges, low, "right") - 1]
        areas.append(np.bincount(cell, (high - low) * height, len(left)))
        stray = cells.table[own].sum(axis=1) * (areas[-1] == 0)
        if stray.any():
            raise _stray(stray.sum(), where, left[stray > 0][0], right[stray > 0][-1], axis)
    area = np.concatenate(areas)
    if not area.any():
        raise ValueError(_ALL_ZERO)
    return replace(cells, flat_length=area * (cells.domain.length / area.sum()))


def read_population(background: Any, domain: Domain, axis: Axis) -> Rescaling | None:
    """Return the map from a position to the person-time before it, or None with no population.

    The population is the column of that name in the background's table.
    """
    if not isinstance(background, pd.DataFrame) or "population" not in background:
        return None
    persons = pd.to_numeric(background["population"], errors="coerce").astype(float)
    if not (np.isfinite(persons) & (persons >= 0)).all():
        warn("No rate per 100,000 is given: the background's population must be 0 or more.")
        return None
    pieces = _of_pieces(background.assign(value=persons), domain, axis)
    steps = [
        _fill(given, (start, end), where, axis)
        for (where, given), start, end in zip(pieces, domain.start, domain.end, strict=True)
    ]
    areas = [offsets_of(np.diff(edges) * heights) for edges, heights in steps]
    return Rescaling(domain, [edges for edges, _ in steps], areas)


def _stray(n_events: int, where: str, start: float, end: float, axis: Axis) -> ValueError:
    return ValueError(
        f"{n_events} events{where} lie where the background is 0 or not given, from "
        f"{axis.show(start)} to {axis.show(end)}. Give the background a positive value there, or "
        "remove those events."
    )


def _of_pieces(background: Any, domain: Domain, axis: Axis) -> Iterator[tuple[str, _Steps]]:
    """Yield, for each piece of the domain, the words that name it in a message and its steps."""
    given = _by_piece(background, domain.names is not None, axis)
    nothing = np.empty(0), np.empty(0), np.empty(0)
    for name in domain.names or [None] * len(domain.start):
        yield "" if name is None else f" on {name!r}", given.get(name, nothing)


def _by_piece(background: Any, named: bool, axis: Axis) -> dict[Hashable, _Steps]:
    if not named:
        return {None: _steps(background, axis)}
    if isinstance(background, pd.DataFrame) and "piece" in background:
        background = dict(iter(background.groupby("piece", observed=True, dropna=False)))
    if not isinstance(background, Mapping):
        raise ValueError(
            "The domain has named pieces, so background must be a mapping from piece to "
            "(edges, values), or a table with the columns piece, start, end and value."
        )
    return {name: _steps(steps, axis) for name, steps in background.items()}


def _steps(given: Any, axis: Axis) -> _Steps:
    """Return the starts, ends and heights of one piece's steps, sorted by start."""
    if isinstance(given, pd.DataFrame) and {"start", "end", "value"} <= set(given):
        start, end = (axis.points(given[side], "background") for side in ("start", "end"))
        values = given["value"]
    elif isinstance(given, tuple | list) and len(given) == 2:
        edges = axis.points(given[0], "background")
        start, end, values = edges[:-1], edges[1:], given[1]
    else:
        raise ValueError(
            "background must be (edges, values), or a table with the columns start, end and value."
        )
    heights = NumberAxis().points(values, "background")
    if len(heights) != len(start):
        raise ValueError(
            f"background has {len(start) + 1} edges and {len(heights)} values. "
            "Give one edge more than values."
        )
    if (bad := heights[~(np.isfinite(heights) & (heights >= 0))]).size:
        raise ValueError(f"background has the value {bad[0]}. Values must be finite and 0 or more.")
    order = np.argsort(start)
    return start[order], end[order], heights[order]


def _fill(
    steps: _Steps, ends: tuple[float, float], where: str, axis: Axis
) -> tuple[Floats, Floats]:
    """Return edges that span the piece and the heights between them, with 0 in any gap."""
    start, end, heights = steps
    edges = np.concatenate([[-np.inf], np.stack([start, end], axis=1).ravel(), [np.inf]])
    if not np.isfinite(edges[1:-1]).all():
        raise ValueError(f"The background{where} has an edge that is not finite. Remove that step.")
    if (back := np.flatnonzero(np.diff(edges) < 0)).size:
        raise ValueError(
            f"The background's steps{where} overlap or run backwards at "
            f"{axis.show(edges[back[0]])}. Give steps that do not overlap, each start first."
        )
    with_gaps = np.zeros(len(edges) - 1)
    with_gaps[1::2] = heights
    edges = np.clip(edges, *ends)
    kept = np.diff(edges) > 0
    return np.append(edges[:-1][kept], ends[1]), with_gaps[kept]
