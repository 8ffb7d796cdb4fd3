"""P-values from a null distribution that was estimated from the data. Nothing is resampled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Runs
from contest_lib.data.observations import WindowCounts
from contest_lib.methods.estimated.families import CountsAndMeans
from contest_lib.methods.estimated.fit import EstimatedNull
from contest_lib.multitest.evidence import Evidence
from contest_lib.scans.base import Pvalues, Scan
from contest_lib.statistics.count_models import FixedShares, KnownRate, own_counts
from contest_lib.statistics.tails import from_tails

_BISECTIONS = 20
# No band reaches beyond this multiple of the mean count plus a clump's size.
_WIDEST_BAND = 100


@dataclass(frozen=True)
class EstimatedRate(KnownRate):
    """The model of one sample's counts. The data's exposures are in proportion to its means."""

    null: EstimatedNull
    rows_per_cell: int

    @property
    def nulls(self) -> Sequence[EstimatedNull]:
        """Return the null in a list, as a comparison has several."""
        return [self.null]

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        return self._score(windows, windows.counts[:, 0].astype(np.float64), fold)

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        return super().log_ratio(windows, sample, fold) / self.null.variance_ratio

    def band(self, windows: WindowCounts, score: float) -> tuple[Floats, Floats]:
        mean = self.reference(windows, 0)
        highest = _WIDEST_BAND * (mean + self.null.variance_ratio) * (mean > 0)
        return self._count_at(windows, score, 0 * mean), self._count_at(windows, score, highest)

    def _score(self, windows: WindowCounts, count: Floats, fold: Floats | float = 1.0) -> Floats:
        """Return the signed score that each window would have with this count and fold change."""
        counts = CountsAndMeans(count, self.reference(windows, 0) * fold, count)
        first, stop = windows.first // self.rows_per_cell, windows.stop // self.rows_per_cell
        return self.null.signed_score(first, stop, counts)

    def _count_at(self, windows: WindowCounts, score: float, outside: Floats) -> Floats:
        """Return the count between the mean and `outside` that has this score, by bisection."""
        inside = self.reference(windows, 0)
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            is_beyond = np.abs(self._score(windows, middle)) > score
            inside = np.where(is_beyond, inside, middle)
            outside = np.where(is_beyond, middle, outside)
        return inside


@dataclass(frozen=True, eq=False)
class EstimatedShares(FixedShares):
    """The model of several samples' counts.

    `nulls` has the null of each sample against the rest. Two samples share the first one's.
    """

    nulls: Sequence[EstimatedNull]
    rows_per_cell: int

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        share, total = self.shares[sample], windows.counts.sum(axis=1).astype(np.float64)
        mean = total * fold * share / (fold * share + 1 - share)
        counts = CountsAndMeans(own_counts(windows.counts, sample).astype(np.float64), mean, total)
        first, stop = windows.first // self.rows_per_cell, windows.stop // self.rows_per_cell
        samples, scores = np.broadcast_to(sample, total.shape), np.empty(len(total))
        for one in np.unique(samples):
            own = samples == one
            scores[own] = self._null_of(one).signed_score(first[own], stop[own], counts.rows(own))
        return scores

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        ratios = np.array([self._null_of(one).variance_ratio for one in range(len(self.shares))])
        return np.asarray(super().log_ratio(windows, sample, fold) / ratios[sample])

    def _null_of(self, sample: int) -> EstimatedNull:
        """Return the null of this sample against the rest."""
        return self.nulls[min(sample, len(self.nulls) - 1)]


@dataclass(frozen=True, eq=False)
class EstimatedScan(Scan):
    """The scan whose statistic is the signed score, or for k samples the largest absolute score.

    Attributes
    ----------
    runs
        For each width, all the windows that the null has scored.
    tested
        For each width, the indices of those that are tested. A reference period's are not.
    """

    can_resample = False

    model: EstimatedRate | EstimatedShares
    runs: Sequence[Runs]
    tested: Sequence[Ints]

    def run(self, workers: int) -> Evidence:
        scores = np.array([self._tested_scores(null) for null in self.model.nulls])
        statistic = scores[0] if self.model.directed else np.abs(scores).max(axis=0)
        # A score of 0 stands for any tail of a half or more.
        greater, less = (np.where(z == 0, 1.0, special.ndtr(-z)) for z in (statistic, -statistic))
        # This is Bonferroni's correction for the number of samples.
        pvalue = np.minimum(len(scores) * from_tails(greater, less, self.method.alternative), 1)
        partitions = [runs.rows(rows) for runs, rows in zip(self.runs, self.tested, strict=True)]
        # The model's scores already allow for the dispersion.
        return self._evidence(partitions, Pvalues(statistic, pvalue, None, np.ones(len(pvalue))))

    @property
    def analytic(self) -> str:
        return "p-values from the estimated null"

    def _tested_scores(self, null: EstimatedNull) -> Floats:
        """Return the signed scores of the tested windows of all widths, narrowest first."""
        pairs = zip(null.widths, self.tested, strict=True)
        return np.concatenate([fit.scores[rows] for fit, rows in pairs])
