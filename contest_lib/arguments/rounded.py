"""Times that were rounded to a coarse step are counts: each stands for its whole step.

Taken as exact, a window would hold the ties of one step more or fewer than its width allows for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from contest_lib.arguments.axis import Axis, TimeAxis
from contest_lib.data.arrays import Floats
from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.rounding import common_step
from contest_lib.messages import warn

# An error below this many standard deviations of a window's count hardly moves the level.
_SHIFT_THAT_MATTERS = 0.05
# In a window of fewer steps, one step that no window holds is a loss that matters.
_FEW_STEPS = 32
_MAX_CELLS = 2_000_000
_MIN_DISTINCT = 3
_TIES_OF_EACH = 3
# Months differ from their median by up to a tenth.
_UNEVENNESS = 0.12
_LOG_ODDS_TO_BELIEVE = 3
_NEIGHBOURS = 8


@dataclass(frozen=True, eq=False)
class Steps:
    """The edges of the cells, in each piece, that rounded times stand for."""

    edges: list[Floats]
    # None where the cells differ in length, as months do.
    step: float | None
    # For each piece, the shift that moves a time on an edge into its own cell.
    nudges: list[float]


def find_steps(events: Events, window: float, axis: Axis) -> Steps | None:
    """Return the cells of rounded times, or None unless they are coarse for this window."""
    domain = events.domain
    gaps = np.diff(events.position)[np.diff(events.piece) == 0]
    in_window = max(len(events) * window / domain.length, 1)
    finest = max(_SHIFT_THAT_MATTERS * window / math.sqrt(in_window), domain.length / _MAX_CELLS)
    tied = gaps <= 1e-3 * finest
    if not tied.any() or gaps[~tied].min(initial=np.inf) < finest or tied.all():
        return None
    by_piece = np.split(events.position, events.offsets[1:-1])
    if isinstance(axis, TimeAxis) and (steps := _calendar(events, axis)):
        return steps
    gaps, crowded = gaps[~tied], tied.mean() >= 1 - 1 / _TIES_OF_EACH
    usual = float(np.median(gaps))
    unevenness = np.abs(gaps / usual - 1).max() if crowded and len(gaps) > 1 else np.inf
    if 1e-3 < unevenness <= _UNEVENNESS and len(by_piece) == 1:
        ticks = events.position[np.append(True, ~tied)]
        if ticks[0] - domain.start[0] < usual and domain.end[0] - ticks[-1] < 1.5 * usual:
            near = domain.end[0] - ticks[-1] > usual / 2
            edges = np.append(ticks, domain.end[0] if near else ticks[-1] + usual)
            return Steps([edges], None, [usual / 2])
    step = usual if unevenness <= 1e-3 else common_step(gaps, finest)
    if step is None:
        return None
    step = float(f"{gaps.sum() / np.rint(gaps / step).sum():.12g}")
    ends, dated = zip(by_piece, domain.start, domain.end, strict=True), isinstance(axis, TimeAxis)
    found = [_lattice(*piece, step, domain.circular, dated) for piece in ends]
    return Steps([edges for edges, _ in found], step, [nudge for _, nudge in found])


def misleads(steps: Steps, events: Events, windows: Sequence[float]) -> bool:
    """Return whether treating the rounded times as exact would distort a flat null's level."""
    if (step := steps.step) is None or not _whole(np.array(windows) / step):
        return True
    domain = events.domain
    error = math.sqrt(len(events) * windows[-1] / domain.length) * step / domain.lengths.min()
    if windows[0] > _FEW_STEPS * step and error < _SHIFT_THAT_MATTERS:
        return False
    at_start = events.position - domain.start[events.piece] < 1e-3 * step
    return bool(at_start.any()) or not _whole(domain.lengths / step)


def as_counts(events: Events, steps: Steps, axis: Axis) -> Binned:
    """Count the rounded times in their cells, and warn that they are tested as counts."""
    domain, n_trials, tables = events.domain, len(events.sample_of_trial), []
    for piece, edges in enumerate(steps.edges):
        rows, n_cells = slice(*events.offsets[piece : piece + 2]), len(edges) - 1
        cell = np.searchsorted(edges, events.position[rows] + steps.nudges[piece], "right") - 1
        cell = cell % n_cells if domain.circular else np.clip(cell, 0, n_cells - 1)
        counts = np.bincount(cell * n_trials + events.trial[rows], minlength=n_cells * n_trials)
        tables.append(counts.reshape(n_cells, n_trials))
    bare = replace(domain, cut_from=None)
    cells = Binned.of(bare, steps.edges, np.concatenate(tables), events.sample_of_trial)
    span = f", from {axis.show(cells.left[0])} to {axis.show(cells.right[-1])}"
    about = "about " * (steps.step is None)
    warn(
        f"The times are rounded to steps of {about}{axis.show_width(cells.step)}, so were tested "
        f"as counts in {len(cells.left):,} cells{span * (len(tables) == 1)}. To set the cells "
        "yourself, give Counts(edges, counts)."
    )
    return cells


def _lattice(
    times: Floats, start: float, end: float, step: float, circular: bool, dated: bool
) -> tuple[Floats, float]:
    """Return the edges of one piece's cells, and the shift that puts a time inside its own cell.

    By default a rounded time is the start of its cell.
    """
    phase = (times[0] - start) / step % 1 if len(times) else 0.0
    phase = 0.0 if _whole(np.array(phase)) else phase
    n_steps, nudge = (end - start) / step, 1e-3 * step
    n_cells = max(math.ceil(n_steps - phase - 1e-3), 1)
    on_end = len(times) > 0 and end - times[-1] < nudge
    if _whole(np.array(n_steps)) and (phase or circular or not on_end):
        return np.linspace(start, end, n_cells + 1), nudge * (not phase)
    edges = start + (phase + np.arange(n_cells + 1 + on_end)) * step
    if circular:
        return np.concatenate([[start], edges[1:n_cells], [end]]), nudge
    if on_end and not phase and not dated:
        counts = np.bincount(np.rint((times - start) / step).astype(np.int64))
        if back := _rounded_back(counts.astype(np.float64)):
            return np.unique(np.clip(edges - back * step, start, end)), -nudge
    return edges, nudge


def _rounded_back(counts: Floats) -> float:
    """Return 0, ½ or 1 if the times seem rounded down, to the nearest step or up.

    The last two leave the first and last cells short, which their counts can show.
    """
    if len(counts) < 4:
        return 0
    usual = np.array([counts[1:-1][:_NEIGHBOURS].mean(), counts[1:-1][-_NEIGHBOURS:].mean()])
    lengths = {0: (1, 1), 0.5: (0.5, 0.5), 1: (0, 1)}
    misfit = {
        back: special.kl_div(counts[[0, -1]], usual * ends).sum()
        + _LOG_ODDS_TO_BELIEVE * (back > 0)
        for back, ends in lengths.items()
    }
    return min(misfit, key=misfit.__getitem__)


def _calendar(events: Events, axis: TimeAxis) -> Steps | None:
    """Return cells of months, years or local days if the dates fall on those, or else None."""
    domain, zone = events.domain, axis.origin.tzinfo

    def on_wall(points: Floats) -> Any:
        return axis.report(points).tz_localize(None).to_numpy()

    wall = on_wall(np.unique(events.position))
    month, day = wall.astype("datetime64[M]"), wall.astype("datetime64[D]")
    if len(wall) < _MIN_DISTINCT:
        return None
    if not (np.ptp(wall - month) and np.ptp(month + 1 - wall)):
        periods = month
    elif zone and not np.ptp(wall - day):
        periods = day
    else:
        return None
    stride, pieces = np.gcd.reduce(np.diff(periods).astype(np.int64)), []
    for piece, (start, end) in enumerate(
        zip(*map(on_wall, (domain.start, domain.end)), strict=True)
    ):
        first, last = start.astype(periods.dtype), end.astype(periods.dtype)
        # Unless the domain begins a cell, the times do.
        anchor = first if first == start else first - (first - periods[0]).astype(np.int64) % stride
        moments = pd.DatetimeIndex(np.arange(anchor, last + stride + 1, stride).astype(wall.dtype))
        local = moments.tz_localize(zone, np.ones(len(moments), np.bool_), "shift_forward")
        edges = axis.points(local, "A cell")
        times = events.position[events.offsets[piece] : events.offsets[piece + 1]]
        # A cell that the domain does not begin, or only ends on, counts if it has events.
        low = int(anchor < start and not (times < edges[1]).any())
        high = np.searchsorted(
            edges, max(domain.end[piece] - 1e-3, *times[-1:], edges[low]), "right"
        )
        pieces.append(edges[low : high + 1])
    lengths = np.concatenate([np.diff(edges) for edges in pieces])
    return Steps(pieces, None if np.ptp(lengths) else float(lengths[0]), [1e-3] * len(pieces))


def _whole(numbers: Floats) -> bool:
    """Return whether all the numbers are within 0.001 of a whole number."""
    return bool((np.abs(numbers - np.rint(numbers)) < 1e-3).all())
