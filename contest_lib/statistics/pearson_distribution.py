"""The distribution of Pearson's chi-square of k samples' counts, given the window's total.

It is the chi-square distribution where every sample expects enough events. For a smaller total it
is found by listing every outcome, or, if those are too many, from independent draws.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints, in_parts
from contest_lib.statistics.tails import binomial_pvalue

PEARSON_PVALUES = "chi-square p-values, exact for small totals"
N_DRAWS = 9_999
# The usual 5 is too few for the far tail, which is the part that a scan uses. This is for equal
# shares, and grows as they differ.
_MIN_EXPECTED = 20
_MAX_OUTCOMES = 50_000
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class PearsonDistribution:
    # Each sample's null share. A sample whose share is 0 has no event, and is ignored.
    shares: Floats
    # Each window's number of events.
    total: Ints
    seed: int
    _tails: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def is_exact(self) -> bool:
        """Return whether every window's distribution is found without simulation."""
        return self._can_list(int(self.total[self._small].max(initial=0)))

    @property
    def is_mostly_asymptotic(self) -> bool:
        """Return whether the chi-square distribution applies to half of the windows."""
        return bool(self._small.mean() <= 0.5)

    def statistic(self, counts: Ints, window: Ints) -> Floats:
        columns = [counts[..., sample] for sample in np.flatnonzero(self.shares > 0)]
        return self._chi_square(columns, self.total[window])

    def pvalue(self, counts: Ints, window: Ints) -> Floats:
        return self.pvalue_of(self.statistic(counts, window), window)

    def pvalue_of(self, statistic: Floats, window: Ints) -> Floats:
        """Return the p-value of each statistic, in the window with that index."""
        is_small, pvalue = self._small[window], np.empty(len(statistic))
        for found, own, large in zip(*map(in_parts, (pvalue, statistic, ~is_small)), strict=True):
            found[large] = special.chdtrc(max(len(self._shares) - 1, 1), own[large])
        small = np.flatnonzero(is_small)
        totals = self.total[window[small]]
        # Narrow whole numbers are sorted by radix.
        order = np.argsort(totals.astype(np.min_scalar_type(totals.max(initial=0))), kind="stable")
        starts = np.flatnonzero(np.diff(totals[order], prepend=-1))
        by_total = np.split(small[order], starts)[1:]
        for total, rows in zip(totals[order[starts]], by_total, strict=True):
            values, tail = self._tail(int(total))
            place = np.searchsorted(values, statistic[rows] - _TIE)
            pvalue[rows] = tail[place]
            if len(beyond := rows[place == len(values)]):
                pvalue[beyond] = np.minimum(tail[-1], self._bound(statistic[beyond], int(total)))
        return np.asarray(np.maximum(pvalue, np.finfo(np.float64).tiny, out=pvalue))

    def root(self, counts: Ints, window: Ints) -> Floats:
        half = special.kl_div(counts, self.total[window, None] * self.shares).sum(axis=-1)
        return np.asarray(np.round(np.sqrt(2 * np.maximum(half, 0)), 6))

    def candidates(self, before: Ints, first: Ints, stop: Ints, order: Ints | None) -> Bools:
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
        return np.asarray(self.total * least < _MIN_EXPECTED / (least * len(self._shares)))

    def _bound(self, statistic: Floats, total: int) -> Floats:
        """Bound the p-value from above: some sample must give its share of the statistic."""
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

    def _chi_square(self, counts: Iterable[Ints], total: Ints | int) -> Floats:
        """Return Pearson's statistic, from an array of counts for each sample."""
        pairs = zip(counts, (total * share for share in self._shares), strict=True)
        return np.asarray(sum((own - mean) ** 2 / np.maximum(mean, 1e-300) for own, mean in pairs))

    def _can_list(self, total: int) -> bool:
        return math.comb(total + len(self._shares) - 1, total) <= _MAX_OUTCOMES

    def _tail(self, total: int) -> tuple[Floats, Floats]:
        """Return the statistic's distinct values, ascending, and their upper tail probabilities.

        There is one further probability, which is that of any larger value.
        """
        if total not in self._tails:
            if self._can_list(total):
                outcomes, beyond = _outcomes(total, len(self._shares)), 0.0
                count = np.arange(total + 1)
                terms = np.outer(np.log(self._shares), count) - special.gammaln(count + 1)
                logs = sum(term[own] for term, own in zip(terms, outcomes, strict=True))
                chance = np.exp(logs + special.gammaln(total + 1))
            else:
                rng = np.random.default_rng([self.seed, total])
                outcomes = list(rng.multinomial(total, self._shares, N_DRAWS).T)
                beyond = 1 / (N_DRAWS + 1)
                chance = np.full(N_DRAWS, beyond)
            values, index = np.unique(self._chi_square(outcomes, total), return_inverse=True)
            tail = np.append(np.bincount(index, chance), beyond)[::-1].cumsum()[::-1]
            self._tails[total] = values, np.minimum(tail, 1.0)
        return self._tails[total]


def _outcomes(total: int, n_samples: int) -> list[Ints]:
    """List every way to divide `total` events among the samples, as an array for each sample."""
    shared: list[Ints] = []
    left = np.array([total])
    for _ in range(n_samples - 1):
        n_choices = left + 1
        choice = np.arange(n_choices.sum()) - np.repeat(n_choices.cumsum() - n_choices, n_choices)
        shared = [*(np.repeat(own, n_choices) for own in shared), choice]
        left = np.repeat(left, n_choices) - choice
    return [*shared, left]
