"""Check whether counts in cells vary more than Poisson counts.

A smooth trend or one outbreak is signal, so each cell is compared only with its two neighbours.
Noise that lasts for several cells shows only when they are pooled, so wider ones are tried too.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.data.binned import Binned
from contest_lib.diagnostics import FALSE_WARNINGS

_MIN_IN_CELL = 3
_MIN_TERMS, _MIN_WIDER_TERMS, _WIDENING = 10, 30, 3
# The edges of a true signal spoil a few terms. Gross ones are left out, and the rest are capped.
_GROSS_TERM, _MAX_FOR_A_TERM = 12, 7
_TERMS_OF_EDGES, _SHARE_OF_EDGES = 6, 0.05
# Neighbouring second differences are correlated, by -2/3 and then 1/6.
_DF_PER_TERM = 18 / 35
_PLAIN_DISPERSION = 1.1


def over_dispersed_cells(cells: Binned, window: float) -> str | None:
    """Return a warning if neighbouring cells vary more than Poisson counts, or else None."""
    scales = [_without_edges(terms) for terms in _scales(cells, window)]
    plain = [terms.mean() for terms in scales if _pvalue(terms) * len(scales) < FALSE_WARNINGS]
    if not plain:
        return None
    return (
        f"The counts are over-dispersed: neighbouring stretches vary {max(plain):.1f} times as "
        "much as Poisson counts, which raises false alarms."
    )


def _scales(cells: Binned, window: float) -> Iterator[Floats]:
    """Yield the chi-square terms of ever wider cells, up to half a window.

    In wider cells a signal would pass for noise.
    """
    pooled, fewest = 1, _MIN_TERMS
    while len(terms := _terms(cells, pooled)) >= fewest:
        yield terms
        pooled, fewest = pooled * _WIDENING, _MIN_WIDER_TERMS
        if pooled * cells.step > window / 2:
            return


def _without_edges(terms: Floats) -> Floats:
    """Drop the few gross terms that the edges of a true signal would account for."""
    allowed = min(_TERMS_OF_EDGES, int(_SHARE_OF_EDGES * len(terms)))
    return np.sort(terms)[: len(terms) - min(int((terms > _GROSS_TERM).sum()), allowed)]


def _pvalue(terms: Floats) -> float:
    mean, df = np.minimum(terms, _MAX_FOR_A_TERM).mean(), _DF_PER_TERM * len(terms)
    return float(special.chdtrc(df, mean * df)) if mean > _PLAIN_DISPERSION else 1.0


def _terms(cells: Binned, pooled: int) -> Floats:
    """Return the squared second differences of the rate, or of each share, over their variance."""
    counts, totals = cells.by_sample.astype(np.float64), cells.totals
    if not totals.all():
        return np.empty(0)
    is_one_sample = len(totals) == 1
    exposure = cells.flat_length if is_one_sample else counts.sum(axis=1)
    # Neighbours are pooled until the smallest sample expects enough.
    expected = exposure * totals.min() / exposure.sum()
    pool = np.cumsum(np.minimum(expected / _MIN_IN_CELL, 1)) - 1e-9
    heads = np.flatnonzero(np.diff(np.floor(np.maximum(pool, 0)), prepend=-1))[::pooled]
    counts, exposure = np.add.reduceat(counts, heads), np.add.reduceat(exposure, heads)[:, None]
    if len(heads) < 3:
        return np.empty(0)

    def combined(values: Floats, middle: float) -> Floats:
        return values[:-2] + middle * values[1:-1] + values[2:]

    rate = combined(counts, 1) / combined(exposure, 1)
    variance = rate * (1 if is_one_sample else 1 - rate) * combined(1 / exposure, 4)
    # The last of several samples only repeats the others.
    telling = (variance > 0) & (np.arange(len(totals)) < max(len(totals) - 1, 1))
    return np.asarray(combined(counts / exposure, -2)[telling] ** 2 / variance[telling])
