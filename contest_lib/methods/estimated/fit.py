"""The fit of the null to a series, most of which must hold no signal.

A signal that is left in the fit hides itself: it raises the fitted mean and the dispersion. So the
fit proceeds backwards, like Rosner's test for several outliers.

1. Gross outliers are set aside, however many there are (see `outliers.py`).
2. A robust fit of the mean picks out the few most extreme stretches of the rest, which are masked.
3. The mean and the dispersion are fitted to what is left, and its windows are scored against them.
4. The mask becomes the stretches that are significant. If it changed, return to 3.
5. Any gross outlier that is not significant is put back. If there was one, return to 3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.methods.estimated import masking
from contest_lib.methods.estimated.families import CountsAndMeans, Dispersion, Family, normal_score
from contest_lib.methods.estimated.mean import Mean, MeanFit
from contest_lib.methods.estimated.outliers import Outliers, find_outliers
from contest_lib.methods.estimated.series import CellWindows, Series, label_runs

_MAX_MASKING_ROUNDS, _MAX_OUTLIER_ROUNDS = 6, 3
# However many signals there are, a gross outlier must have a p-value below this to stay aside.
_MAX_LEVEL = 0.02
_MAX_CORRELATION, _MAX_LEVERAGE = 0.7, 0.5
# One phase of the windows is noisier than the rest if it is so by this many standard errors.
_PHASE_SCORE = 2.5
# All windows share one estimate of the dispersion, so its error brings their false alarms together.
# The formula for the number of false regions does not know that, and would overstate the level.
_DF_GAIN = 1.5
# The dispersion is fitted to this many overlapping windows for each disjoint one. More add little.
_OVERLAP = 4


@dataclass(frozen=True, eq=False)
class Noise:
    """The fitted noise of the windows of one width, and the error of that fit.

    Attributes
    ----------
    df
        The degrees of freedom of the dispersion.
    inflation
        The factor by which correlation between windows raises the variance of the fitted mean.
    leverage
        The share of the variance that fitting the mean took from the windows in the fit.
    """

    dispersion: Dispersion
    df: float = 1.0
    inflation: float = 1.0
    leverage: float = 0.0

    @classmethod
    def fit(
        cls,
        family: Family,
        windows: CellWindows,
        counts: CountsAndMeans,
        is_unmasked: Bools,
        leverage: Floats,
    ) -> Self:
        """Fit the noise to the windows that touch no masked cell.

        The arrays have shape (windows,). `leverage` is the variance of a window's fitted mean over
        that of its count.
        """
        size, clean = windows.size, is_unmasked & (counts.mean > 0)
        n_disjoint = clean.sum() / size
        if n_disjoint < 1:
            clean = counts.mean > 0
        if not clean.any():
            return cls(Dispersion.fit(family, counts.rows(clean)))
        residual = family.residuals(counts)
        residual = (residual - residual[clean].mean()) * clean
        # Noise that lasts for several windows leaves less to fit the mean and the dispersion to.
        correlation = residual[size:] @ residual[:-size] / max(residual @ residual, 1e-9)
        correlation = float(np.clip(correlation, 0, _MAX_CORRELATION))
        inflation = (1 + correlation) / (1 - correlation)
        typical = min(inflation * float(leverage[clean].mean()), _MAX_LEVERAGE)
        df = n_disjoint * (1 - typical) * (1 - correlation**2) / (1 + correlation**2)
        rows = np.flatnonzero(clean)
        if (phase := _noisiest_phase(residual[rows] ** 2, windows.phase[rows], size)) is None:
            rows, df = rows[:: max(size // _OVERLAP, 1)], df * _overlap_gain(size)
        else:
            rows = rows[windows.phase[rows] == phase]
        return cls(Dispersion.fit(family, counts.rows(rows)), max(df, 1), inflation, typical)

    def error_ratio(self, leverage: Floats, masked_share: Floats) -> Floats:
        """Return the variance of each window's count less its fitted mean, over that of its count.

        `masked_share` is the share of the window's mean that lies in cells outside the fit. The fit
        follows a window that is in it, and its error adds to the variance of one that is not.
        """
        ratio = 1 + self.inflation * leverage * (2 * masked_share - 1)
        return np.maximum(ratio, 1 - _MAX_LEVERAGE)

    def signed_score(self, counts: CountsAndMeans, error_ratio: Floats) -> Floats:
        """Return each window's score, allowing for the error of the fit. A deficit's is negative.

        No score is more extreme than it would be if the counts varied by sampling alone.
        """
        scores, informative = np.zeros(len(counts.count)), counts.mean > 0
        own, ratio = counts.rows(informative), error_ratio[informative]
        studentised = self.dispersion.score(own) * np.sqrt((1 - self.leverage) / ratio)
        sampling = self.dispersion.family.sampling_score(own) / np.sqrt(ratio)
        tail = special.stdtr(_DF_GAIN * self.df, -studentised)
        scores[informative] = np.maximum(np.minimum(normal_score(tail), sampling), 0)
        return np.copysign(scores, counts.count - counts.mean)


@dataclass(frozen=True, eq=False)
class WidthFit:
    """The windows of one width with their noise, and each one's error ratio and signed score."""

    windows: CellWindows
    noise: Noise
    error_ratio: Floats
    scores: Floats

    @classmethod
    def of(
        cls, series: Series, fitted: MeanFit, windows: CellWindows, noise: Noise | None = None
    ) -> Self:
        """Score the windows against a fitted mean. Unless `noise` is given, fit it to them."""
        counts, leverage = series.counts(windows, fitted.mean), fitted.leverage(windows)
        masked_share = windows.sums(fitted.mean * ~fitted.kept) / np.maximum(counts.mean, 1e-300)
        noise = noise or Noise.fit(series.family, windows, counts, masked_share == 0, leverage)
        error_ratio = noise.error_ratio(leverage, masked_share)
        return cls(windows, noise, error_ratio, noise.signed_score(counts, error_ratio))


@dataclass(frozen=True, eq=False)
class EstimatedNull:
    """The null distribution of one sample's counts.

    Attributes
    ----------
    eligible
        Shape (cells,): whether the fit was allowed to use each cell.
    widths
        The fit for each width, narrowest first.
    outliers
        What the search for gross outliers found, whether or not they were set aside.
    """

    series: Series
    eligible: Bools
    fitted: MeanFit
    widths: list[WidthFit]
    outliers: Outliers

    @property
    def mean(self) -> Floats:
        """Return each cell's null mean."""
        return self.fitted.mean

    @property
    def middle(self) -> WidthFit:
        """Return the fit of the middle width, which stands for all where one must be chosen."""
        return self.widths[len(self.widths) // 2]

    @property
    def variance_ratio(self) -> float:
        """Return the variance of a window of the middle width, over its sampling variance."""
        return 1 + self.middle.noise.dispersion.constant

    def signed_score(self, first: Ints, stop: Ints, counts: CountsAndMeans) -> Floats:
        """Return the signed scores of any intervals, which hold the cells `first:stop`.

        Each is judged as the window that is nearest to it in width and in place.
        """
        sizes = np.array([fit.windows.size for fit in self.widths])
        nearest = np.searchsorted(np.sqrt(sizes[:-1] * sizes[1:]), stop - first)
        scores = np.empty(len(first))
        for index in np.unique(nearest):
            fit, rows = self.widths[index], nearest == index
            place = np.searchsorted(fit.windows.first[:-1], first[rows])
            scores[rows] = fit.noise.signed_score(counts.rows(rows), fit.error_ratio[place])
        return scores


def fit_null(
    series: Series,
    mean: Mean,
    windows: Sequence[CellWindows],
    critical: Sequence[float],
    eligible: Bools,
) -> EstimatedNull:
    """Fit the null to a series, and score all its windows.

    Parameters
    ----------
    windows, critical
        For each width, narrowest first: its windows, and the score at which one is masked.
    eligible
        Shape (cells,): whether the fit may use each cell. A reference period limits that.
    """
    outliers = find_outliers(series, mean, [one.size for one in windows], eligible)
    aside = outliers.gross
    usable = eligible & ~aside
    inside = [one.within(usable) for one in windows]
    fitted = mean.robust(usable, inside[len(inside) // 2].size)
    residuals = [series.residuals(one, fitted.mean) for one in inside]
    masked = masking.most_outlying(inside, residuals, usable)
    for _ in range(_MAX_OUTLIER_ROUNDS):
        fitted, widths = _fit_with_masking(series, mean, windows, critical, usable, masked, fitted)
        null = EstimatedNull(series, eligible, fitted, widths, outliers)
        if not aside.any() or np.array_equal(confirmed := _confirmed(null, aside, critical), aside):
            break
        aside, usable, masked = confirmed, eligible & ~confirmed, usable & ~fitted.kept
    return null


def _confirmed(null: EstimatedNull, aside: Bools, critical: Sequence[float]) -> Bools:
    """Return the cells of those stretches of `aside` that meet a significant window.

    As in the Benjamini-Hochberg procedure, the level is multiplied by the number of significant
    regions. Otherwise the weakest of many signals would be put back, and hide the next weakest.
    """
    windows = [fit.windows for fit in null.widths]

    def covered(thresholds: Floats) -> Bools:
        chosen = [abs(fit.scores) > z for fit, z in zip(null.widths, thresholds, strict=True)]
        return masking.cells_of(windows, chosen, len(aside))

    n_regions = max(label_runs(covered(np.array(critical)) & null.eligible).max(), 1)
    lowered = normal_score(np.minimum(n_regions * special.ndtr(-np.array(critical)), _MAX_LEVEL))
    stretch = label_runs(aside)
    return aside & np.isin(stretch, stretch[covered(lowered)])


def _fit_with_masking(
    series: Series,
    mean: Mean,
    windows: Sequence[CellWindows],
    critical: Sequence[float],
    usable: Bools,
    masked: Bools,
    fitted: MeanFit,
) -> tuple[MeanFit, list[WidthFit]]:
    """Fit the null to the usable cells, less their significant stretches, and score all windows.

    `masked` and `fitted` are the mask and the mean to start from.
    """
    inside = [one.within(usable) for one in windows]
    for _ in range(_MAX_MASKING_ROUNDS):
        fitted = mean.fit(usable & ~masked, fitted)
        widths = [WidthFit.of(series, fitted, one) for one in inside]
        masked = masking.significant(inside, [abs(fit.scores) for fit in widths], critical, usable)
        if np.array_equal(usable & ~masked, fitted.kept):
            break
    if not usable.all():
        pairs = zip(windows, widths, strict=True)
        widths = [WidthFit.of(series, fitted, one, fit.noise) for one, fit in pairs]
    return fitted, widths


def _overlap_gain(size: int) -> float:
    """Return the degrees of freedom that sliding windows give a variance, for each disjoint one."""
    return 3 * size**2 / (2 * size**2 + 1)


def _noisiest_phase(squares: Floats, phase: Ints, n_phases: int) -> int | None:
    """Return the phase whose squared residuals are clearly larger than the rest, if there is one.

    Noise that is shared within calendar weeks averages out in a window that straddles two.
    """
    by_phase = np.bincount(phase, squares) / np.maximum(np.bincount(phase), 1)
    error = np.sqrt(2 / 3 * n_phases / len(squares))
    is_clear = by_phase.max() > squares.mean() * (1 + _PHASE_SCORE * error)
    return int(by_phase.argmax()) if is_clear else None
