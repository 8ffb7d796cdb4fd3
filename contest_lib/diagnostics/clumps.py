"""Whether events that are resampled one by one come in bursts or clumps.

Without trials, neighbouring cells stand in for them: a rate changes little from one short cell to
the next, so under a Poisson process each pair's chi-square has mean 1.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.core.arrays import Floats, Ints
from contest_lib.core.domain import Events
from contest_lib.core.rounding import common_step
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.diagnostics.cells import count_in_cells
from contest_lib.diagnostics.trials import over_dispersion

# Short bursts show in the narrow cells, and long ones in the wide.
_EVENTS_IN_CELL = (3, 12)
_FEWEST_PAIRS = 15
# The edge of a true signal spoils one pair, and must not count for more than a burst does.
_MOST_FOR_A_PAIR = 8
_PLAIN_DISPERSION = 1.3


def not_poisson(events: Events, windows: Sequence[float]) -> str | None:
    if events.n_trials.max() > 1:
        return over_dispersion(events, windows[-1]) if len(events) else None
    if len(events) < _FEWEST_PAIRS * 2 * _EVENTS_IN_CELL[0]:
        return None
    gap = events.domain.length / len(events)
    step = common_step(np.diff(events.position)[np.diff(events.piece) == 0], gap / 4)
    for size in _EVENTS_IN_CELL:
        # Where times are rounded, cells must hold equally many steps.
        width = step * max(round(size * gap / step), 1) if step else size * gap
        terms = _neighbours(count_in_cells(events, width))
        if len(terms) < _FEWEST_PAIRS:
            continue
        capped = np.minimum(terms, _MOST_FOR_A_PAIR)
        chance = special.chdtrc(len(terms), capped.sum()) * len(_EVENTS_IN_CELL)
        if capped.mean() > _PLAIN_DISPERSION and chance < FALSE_WARNINGS:
            return (
                "The events come in bursts or clumps, so are not Poisson: the counts of "
                f"neighbouring stretches vary {terms.mean():.1f} times as much as Poisson counts. "
                "That raises false alarms. Test trials or replicates if you have them, or keep "
                "one event of each burst."
            )
    return None


def _neighbours(counts: Ints) -> Floats:
    """The chi-square of each pair of cells in which it can vary."""
    left, right = (counts[side : len(counts) // 2 * 2 : 2].astype(np.float64) for side in (0, 1))
    if counts.shape[1] == 1:
        total = (left + right)[:, 0]
        return np.asarray((left - right)[total > 1, 0] ** 2 / total[total > 1])
    # Samples may clump together, if only each event's sample is independent of the others'.
    n_left, n_right = (side.sum(axis=1, keepdims=True) for side in (left, right))
    total, own = n_left + n_right, left + right
    spread = n_left * n_right * own * (total - own)
    squares = (left * n_right - right * n_left) ** 2 * (total - 1)
    # The second of two samples only repeats the first.
    telling = (spread > 0) & (total > 2) & (np.arange(counts.shape[1]) < counts.shape[1] - 1)
    return np.asarray(squares[telling] / spread[telling])
