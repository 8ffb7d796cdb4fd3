"""The fit of the null to a series, most of which must hold no signal.

A signal that is left in the fit hides itself: it raises the fitted mean and the dispersion. So the
fit proceeds backwards, like Rosner's test for several outliers.

1. A robust fit of the mean picks out the few most extreme stretches, and they are masked.
2. The mean and the dispersion are fitted to the rest, and every window is scored against them.
3. The mask becomes the stretches that are significant. If it changed, return to 2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.methods.estimated import masking
from contest_lib.methods.estimated.cell_windows import CellWindows
from contest_lib.methods.estimated.means import Mean
from contest_lib.methods.estimated.overdispersion import Family, WindowCounts
from contest_lib.methods.estimated.width_fit import WidthFit

_MAX_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class EstimatedNull:
    """The null distribution of one sample's counts.

    Attributes
    ----------
    mean, masked
        Shape (cells,): each cell's null mean, and whether it was left out of the fit.
    widths
        Narrowest first.
    roots
        For each width, the signed score of every window.
    """

    mean: Floats
    masked: Bools
    widths: list[WidthFit]
    roots: list[Floats]

    @property
    def variance_ratio(self) -> float:
        """The variance of a typical window of the middle width, over its sampling variance."""
        return 1 + self.widths[len(self.widths) // 2].dispersion.constant

    def root(self, first: Ints, stop: Ints, held: WindowCounts) -> Floats:
        """The signed scores of any intervals, which hold the rows `first:stop` of the data.

        Each is judged as the window that is nearest to it in width and in place.
        """
        sizes = np.array([np.median(fit.windows.runs.size) for fit in self.widths])
        nearest = np.searchsorted(np.sqrt(sizes[:-1] * sizes[1:]), stop - first)
        scores = np.empty(len(first))
        for index in np.unique(nearest):
            fit, rows = self.widths[index], nearest == index
            place = np.searchsorted(fit.windows.runs.first[:-1], first[rows])
            scores[rows] = fit.score(held.rows(rows), fit.error_ratio[place])
        return np.copysign(scores, held.count - held.mean)


def fit_null(
    count: Floats,
    total: Floats,
    mean: Mean,
    family: Family,
    windows: Sequence[CellWindows],
    critical: Sequence[float],
) -> EstimatedNull:
    """Fit the null to a series of cells.

    Parameters
    ----------
    count, total
        Shape (cells,): the sample's counts, and those of all samples.
    windows, critical
        For each width, narrowest first: its windows, and the score at which one is masked.
    """
    observed = [(one.sums(count), one.sums(total)) for one in windows]

    def against(cell_mean: Floats) -> list[WindowCounts]:
        pairs = zip(windows, observed, strict=True)
        return [WindowCounts(own, one.sums(cell_mean), pooled) for one, (own, pooled) in pairs]

    robust = against(mean.robust(windows[len(windows) // 2]))
    masked = masking.candidates(windows, list(map(family.residuals, robust)), len(count))
    for _ in range(_MAX_ROUNDS):
        fitted, leverages = mean.fit(~masked, windows)
        widths, roots = [], []
        for one, held, leverage in zip(windows, against(fitted), leverages, strict=True):
            masked_share = one.sums(fitted * masked) / np.maximum(held.mean, 1e-300)
            widths.append(fit := WidthFit.fit(family, one, held, masked_share, leverage))
            roots.append(np.copysign(fit.score(held, fit.error_ratio), held.count - held.mean))
        null = EstimatedNull(fitted, masked, widths, roots)
        masked = masking.significant(windows, list(map(np.abs, roots)), critical, len(count))
        if np.array_equal(masked, null.masked):
            break
    return null
