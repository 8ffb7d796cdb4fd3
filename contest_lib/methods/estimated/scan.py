"""P-values from a null distribution that was estimated from the data. Nothing is resampled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.methods.estimated.fit import EstimatedNull
from contest_lib.methods.estimated.overdispersion import WindowCounts as CountsAndMeans
from contest_lib.multitest.evidence import Evidence
from contest_lib.scans.base import Pvalues, Scan
from contest_lib.statistics.count_models import FixedShares, KnownRate, own_counts
from contest_lib.statistics.tails import from_tails


def _tail(score: Floats) -> Floats:
    return np.where(score == 0, 1.0, special.ndtr(-score))


_BISECTIONS = 20
# No band reaches beyond this multiple of the mean count plus a clump's size.
_WIDEST_BAND = 100


@dataclass(frozen=True)
class EstimatedRate(KnownRate):
    """One sample. The data's exposures must be in proportion to the null's means."""

    null: EstimatedNull

    @property
    def nulls(self) -> Sequence[EstimatedNull]:
        return [self.null]

    def root(self, held: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        return self._root(held, held.counts[:, 0].astype(np.float64), fold)

    def log_ratio(self, held: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        return super().log_ratio(held, sample, fold) / self.null.variance_ratio

    def band(self, held: WindowCounts, score: float) -> tuple[Floats, Floats]:
        mean = self.reference(held, 0)
        highest = _WIDEST_BAND * (mean + self.null.variance_ratio) * (mean > 0)
        return self._count_at(held, score, 0 * mean), self._count_at(held, score, highest)

    def _root(self, held: WindowCounts, count: Floats, fold: Floats | float = 1.0) -> Floats:
        counts = CountsAndMeans(count, self.reference(held, 0) * fold, count)
        return self.null.root(held.first, held.stop, counts)

    def _count_at(self, held: WindowCounts, score: float, outside: Floats) -> Floats:
        """The count between the mean and `outside` that has this score, by bisection."""
        inside = self.reference(held, 0)
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            is_beyond = np.abs(self._root(held, middle)) > score
            inside = np.where(is_beyond, inside, middle)
            outside = np.where(is_beyond, middle, outside)
        return inside


@dataclass(frozen=True, eq=False)
class EstimatedShares(FixedShares):
    """Several samples. `nulls` has that of each against the rest; of two, only the first's."""

    nulls: Sequence[EstimatedNull]

    def root(self, held: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        share, total = self.shares[sample], held.counts.sum(axis=1).astype(np.float64)
        mean = total * fold * share / (fold * share + 1 - share)
        counts = CountsAndMeans(own_counts(held.counts, sample).astype(np.float64), mean, total)
        samples, roots = np.broadcast_to(sample, total.shape), np.empty(len(total))
        for one in np.unique(samples):
            own = samples == one
            roots[own] = self._null_of(one).root(held.first[own], held.stop[own], counts.rows(own))
        return roots

    def log_ratio(self, held: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        ratios = np.array([self._null_of(one).variance_ratio for one in range(len(self.shares))])
        return np.asarray(super().log_ratio(held, sample, fold) / ratios[sample])

    def _null_of(self, sample: int) -> EstimatedNull:
        return self.nulls[min(sample, len(self.nulls) - 1)]


@dataclass(frozen=True, eq=False)
class EstimatedScan(Scan):
    """The statistic is the signed score; or, for k samples, the largest of their absolute ones."""

    can_resample = False

    model: EstimatedRate | EstimatedShares

    def run(self, workers: int) -> Evidence:
        roots = np.array([np.concatenate(null.roots) for null in self.model.nulls])
        statistic = roots[0] if self.model.directed else np.abs(roots).max(axis=0)
        # A score of 0 stands for any tail of a half or more.
        greater, less = (_tail(score) for score in (statistic, -statistic))
        # Bonferroni's correction for the number of samples.
        pvalue = np.minimum(len(roots) * from_tails(greater, less, self.method.alternative), 1)
        partitions = [fit.windows.runs for fit in self.model.nulls[0].widths]
        # The model's roots already allow for the dispersion.
        return self._evidence(partitions, Pvalues(statistic, pvalue, None, np.ones(len(pvalue))))

    @property
    def analytic(self) -> str:
        return "p-values from the estimated null"
