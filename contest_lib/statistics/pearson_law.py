"""The law of Pearson's chi-square of k samples' counts, given the window's total.

It is the chi-square law where every sample expects enough events. For a smaller total it is found
by listing every outcome, or, if those are too many, from independent draws.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from contest_lib.core.arrays import Bools, Floats, Ints
from contest_lib.statistics.tails import binomial_pvalue

N_DRAWS = 9_999
# The usual 5 is too few for the far tail, which is where a scan reads the law. This is for equal
# shares, and grows as they part.
_FEWEST_EXPECTED = 20
_MOST_OUTCOMES = 50_000
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class PearsonLaw:
    # Of the samples that can have events; the others' counts are 0 and are ignored.
    shares: Floats
    # For each window.
    total: Ints
    seed: int
    _tails: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def is_exact(self) -> bool:
        """Whether no window's law needs draws."""
        return self._can_list(int(self.total[self._small].max(initial=0)))

    @property
    def is_mostly_safe(self) -> bool:
        """Whether the chi-square law serves for half of the windows."""
        return bool(self._small.mean() <= 0.5)

    def statistic(self, counts: Ints, window: Ints) -> Floats:
        return self._chi_square(counts[..., self.shares > 0], self.total[window])

    def pvalue(self, counts: Ints, window: Ints) -> Floats:
        statistic = self.statistic(counts, window)
        pvalue = special.chdtrc(max(len(self._shares) - 1, 1), statistic)
        small = np.flatnonzero(self._small[window])
        small = small[np.argsort(self.total[window[small]], kind="stable")]
        totals, starts = np.unique(self.total[window[small]], return_index=True)
        for total, rows in zip(totals, np.split(small, starts)[1:], strict=True):
            values, tail = self._tail(int(total))
            place = np.searchsorted(values, statistic[rows] - _TIE)
            pvalue[rows] = tail[place]
            if len(beyond := rows[place == len(values)]):
                pvalue[beyond] = np.minimum(tail[-1], self._bound(statistic[beyond], int(total)))
        return np.asarray(np.maximum(pvalue, np.finfo(np.float64).tiny))

    def root(self, counts: Ints, window: Ints) -> Floats:
        half = special.kl_div(counts, self.total[window, None] * self.shares).sum(axis=-1)
        return np.asarray(np.round(np.sqrt(2 * np.maximum(half, 0)), 6))

    def contenders(self, before: Ints, first: Ints, stop: Ints, order: Ints | None) -> Bools:
        visited = np.arange(len(first)) if order is None else order
        counts, small = before[:, stop[visited]] - before[:, first[visited]], self._small[visited]
        marked = np.zeros(counts.shape[:2], np.bool_)
        for values in (self.root(counts, visited), self.statistic(counts, visited) * ~small):
            marked[:, visited] |= small | (values >= np.maximum.accumulate(values, axis=1))
        return marked

    @cached_property
    def _shares(self) -> Floats:
        return self.shares[self.shares > 0]

    @cached_property
    def _small(self) -> Bools:
        least = self._shares.min()
        return np.asarray(self.total * least < _FEWEST_EXPECTED / (least * len(self._shares)))

    def _bound(self, statistic: Floats, total: int) -> Floats:
        """On the chance of as much: some sample must then have its part of the statistic."""
        chance, totals = np.zeros(len(statistic)), np.full(len(statistic), total)
        for share in self._shares:
            mean, shares = total * share, (share, 1 - share)
            reach = np.sqrt(statistic * mean * (1 - share) / (len(self._shares) - 1)) - _TIE
            high, low = np.ceil(mean + reach).astype(int), np.floor(mean - reach).astype(int)
            chance += (high <= total) * binomial_pvalue(
                high.clip(0, total), totals, shares, "greater"
            )
            chance += (low >= 0) * binomial_pvalue(low.clip(0, total), totals, shares, "less")
        return chance

    def _chi_square(self, counts: Ints, total: Ints | int) -> Floats:
        expected = np.multiply.outer(total, self._shares)
        return np.asarray(((counts - expected) ** 2 / np.maximum(expected, 1e-300)).sum(axis=-1))

    def _can_list(self, total: int) -> bool:
        return math.comb(total + len(self._shares) - 1, total) <= _MOST_OUTCOMES

    def _tail(self, total: int) -> tuple[Floats, Floats]:
        """The statistic's values, rising, and the chance of each or more, then of beyond all."""
        if total not in self._tails:
            if self._can_list(total):
                outcomes, beyond = _outcomes(total, len(self._shares)), 0.0
                logs = outcomes @ np.log(self._shares) - special.gammaln(outcomes + 1).sum(axis=1)
                chance = np.exp(logs + special.gammaln(total + 1))
            else:
                rng = np.random.default_rng([self.seed, total])
                outcomes = rng.multinomial(total, self._shares, N_DRAWS)
                beyond = 1 / (N_DRAWS + 1)
                chance = np.full(N_DRAWS, beyond)
            values, index = np.unique(self._chi_square(outcomes, total), return_inverse=True)
            tail = np.append(np.bincount(index, chance), beyond)[::-1].cumsum()[::-1]
            self._tails[total] = values, np.minimum(tail, 1.0)
        return self._tails[total]


def _outcomes(total: int, n_samples: int) -> Ints:
    """Every way to share `total` events among the samples."""
    shared = np.zeros((1, 0), np.int64)
    for _ in range(n_samples - 1):
        n_choices = total - shared.sum(axis=1) + 1
        choice = np.arange(n_choices.sum()) - np.repeat(n_choices.cumsum() - n_choices, n_choices)
        shared = np.column_stack([np.repeat(shared, n_choices, axis=0), choice])
    return np.column_stack([shared, total - shared.sum(axis=1)])
