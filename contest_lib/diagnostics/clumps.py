"""Check whether events that are resampled one by one come in bursts or clumps.

Without trials, neighbouring cells stand in for them: a rate changes little from one short cell to
the next, so under a Poisson process each pair's chi-square has mean 1.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.events import Events
from contest_lib.data.rounding import common_step
from contest_lib.diagnostics import FALSE_WARNINGS

# Short bursts show in narrow cells, and long ones in wide cells, so each scale is tried in turn.
_EVENTS_IN_CELL, _WIDENING = 1.5, 3
# Cells of more events than this must be under half a window, or a signal would pass for a clump.
_FEW_EVENTS = 15
_MIN_PAIRS, _MAX_PAIRS = 30, 100_000
# The edge of a true signal spoils a pair. A few gross ones are left out, and the rest are capped.
_GROSS_PAIR, _MAX_FOR_A_PAIR = 12, 6
_EDGES, _SHARE_OF_EDGES = 4, 0.02
_PLAIN_DISPERSION = 1.15
# Successive pairs share a cell, which raises the variance of their sum by half. The cap lowers it.
_VARIANCE_FACTOR = 1.2


def clumped_events(events: Events, window: float) -> str | None:
    """Return a warning if neighbouring stretches vary more than Poisson counts, or else None."""
    if len(events) < 2 * _MIN_PAIRS:
        return None
    scales = [_neighbours(counts) for counts in _scales(events, window)]
    plain = [
        terms.mean()
        for terms, totals in scales
        if _pvalue(terms, totals) * len(scales) < FALSE_WARNINGS
    ]
    if not plain:
        return None
    return (
        "The events come in bursts or clumps, so are not Poisson: the counts of neighbouring "
        f"stretches vary {max(plain):.1f} times as much as Poisson counts. That raises false "
        "alarms."
    )


def _scales(events: Events, window: float) -> Iterator[Ints]:
    """Yield the counts, of shape (cells, samples), in ever wider cells."""
    gap = events.domain.length / len(events)
    width = max(_EVENTS_IN_CELL * gap, events.domain.length / _MAX_PAIRS)
    # Where times are rounded, cells must hold equally many steps.
    gaps = np.diff(events.position)[events.piece[1:] == events.piece[:-1]]
    if step := common_step(gaps, width / 8):
        width = step * np.ceil(width / step)
    counts = events.histogram(width)
    while len(counts) > _MIN_PAIRS:
        yield counts
        width *= _WIDENING
        if width > max(_FEW_EVENTS * gap, window / 2):
            return
        whole = len(counts) - len(counts) % _WIDENING
        counts = np.add.reduceat(counts[:whole], np.arange(0, whole, _WIDENING))


def _pvalue(terms: Floats, totals: Floats) -> float:
    """Return the chance that Poisson counts vary as much, or 1 if the excess is too slight to
    matter.
    """
    if len(terms) < _MIN_PAIRS:
        return 1.0
    capped = np.minimum(terms, _MAX_FOR_A_PAIR)
    edges = min(int((terms > _GROSS_PAIR).sum()), _EDGES + int(_SHARE_OF_EDGES * len(terms)))
    n_terms = len(terms) - edges
    mean = (capped.sum() - edges * _MAX_FOR_A_PAIR) / n_terms
    # A pair of t events has the variance 2(1 - 1/t).
    df = n_terms / (_VARIANCE_FACTOR * np.mean(1 - 1 / totals))
    return float(special.chdtrc(df, mean * df)) if mean > _PLAIN_DISPERSION else 1.0


def _neighbours(counts: Ints) -> tuple[Floats, Floats]:
    """Return the chi-square and the total count of each pair of adjacent cells that can vary."""
    left, right = counts[:-1].astype(np.float64), counts[1:].astype(np.float64)
    if counts.shape[1] == 1:
        total = (left + right)[:, 0]
        return (left - right)[total > 1, 0] ** 2 / total[total > 1], total[total > 1]
    # Samples may clump together, if only each event's sample is independent of the others'.
    n_left, n_right = (side.sum(axis=1, keepdims=True) for side in (left, right))
    total, own = n_left + n_right, left + right
    spread = n_left * n_right * own * (total - own)
    squares = (left * n_right - right * n_left) ** 2 * (total - 1)
    # The second of two samples only repeats the first.
    telling = (spread > 0) & (total > 2) & (np.arange(counts.shape[1]) < counts.shape[1] - 1)
    return squares[telling] / spread[telling], np.broadcast_to(total, telling.shape)[telling]
