"""Gross outliers: stretches, however many, that the noise of the other cells cannot explain.

Masking a few stretches fails when there are many, since the rest inflate the dispersion. So the
search starts from fits of the mean that a large share of signal does not move, and judges each
stretch by the median residual. That also picks out the tail of heavy-tailed noise. What it finds
therefore counts as signal only if two kinds of window explain the series much better than one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from contest_lib.data.arrays import Bools, Floats
from contest_lib.methods.estimated.families import CountsAndMeans, Dispersion, Family
from contest_lib.methods.estimated.mean import Mean, MeanFit
from contest_lib.methods.estimated.series import CellWindows, Series, robust_scale

# A window is an outlier if its residual is this many robust standard deviations.
_OUTLIER_SCORE = 3.0
_MAX_SHARE = 0.5
# Signal inflates the first estimate of the noise. One that is too low recovers, so it is shrunk.
_FIRST_SHRINKAGE = 0.75
# The outliers have settled once no more than this share of the cells changes in a round.
_MAX_ROUNDS, _SETTLED_SHARE = 4, 0.002
# The scales of the search begin where a window expects this count, and leave this many windows.
_MIN_MEAN_COUNT, _MIN_WINDOWS = 1.0, 16
# The outliers matter if the windows' variance is this many times larger with them than without.
_MIN_INFLATION = 2.0
# A later start must do this much better, so that of two years that disagree the lower is the norm.
_PREFERENCE = 0.15
# In choosing between starts, an outlier costs as much as a cell with this many times the variance.
_OUTLIER_COST = 10.0
# The log-likelihood that two kinds of window must gain over one.
_MIN_GAIN = 10.0


@dataclass(frozen=True, eq=False)
class Outliers:
    """The result of the search.

    Attributes
    ----------
    cells
        Shape (cells,): whether each lies in an outlying stretch.
    variance
        The `residual_variance` of the other cells, in windows of the narrowest width.
    gain
        The log-likelihood that a mixture of noise and signal gains over one kind of noise.
    """

    cells: Bools
    variance: float
    gain: float = 0.0

    @property
    def gross(self) -> Bools:
        """Return the outlying cells if no single kind of noise explains them, and else none."""
        return self.cells & (self.gain > _MIN_GAIN)


def find_outliers(series: Series, mean: Mean, sizes: Sequence[int], eligible: Bools) -> Outliers:
    """Search the eligible cells for gross outliers. `sizes` are the test's widths, in cells."""
    scales, size = _scales(series, sizes[-1], eligible), sizes[len(sizes) // 2]
    whole = mean.fit(eligible)
    variance = residual_variance(series, whole.mean, eligible, size)
    best, merit_to_beat = whole, -np.inf
    # The variance of the other cells is at least 1, so below this limit no outlier could matter.
    if variance >= _MIN_INFLATION and scales:
        for start in mean.envelopes(eligible, scales[0]):
            fitted = _concentrate(series, mean, whole, start, scales)
            inflation = variance / residual_variance(series, fitted.mean, fitted.kept, size)
            share = 1 - fitted.kept[eligible].mean()
            merit = np.log(inflation) - share * np.log(_OUTLIER_COST * inflation)
            if inflation >= _MIN_INFLATION and merit > merit_to_beat:
                best, merit_to_beat = fitted, merit + _PREFERENCE
    cells, gain = eligible & ~best.kept, 0.0
    for scale in scales if cells.any() else ():
        if (gain := max(gain, _gain(series, whole, best.mean, cells, scale))) > _MIN_GAIN:
            break
    return Outliers(cells, residual_variance(series, best.mean, best.kept, sizes[0]), gain)


def residual_variance(series: Series, mean: Floats, kept: Bools, size: int) -> float:
    """Return the mean squared residual of runs of `size` kept cells, or 1 if that is larger."""
    return max(float(np.mean(series.residuals(CellWindows.over(kept, size), mean) ** 2)), 1)


def _scales(series: Series, widest: int, eligible: Bools) -> list[int]:
    """Return the sizes of the windows in which to look, in cells. Each is twice the last."""
    largest = min(1.5 * widest, eligible.sum() / _MIN_WINDOWS)
    sizes = [2**power for power in range(int(largest).bit_length())]
    in_cell = series.total[eligible].mean()
    return [size for size in sizes if size * in_cell >= _MIN_MEAN_COUNT] or sizes[-1:]


def _concentrate(
    series: Series, mean: Mean, whole: MeanFit, start: Floats, scales: Sequence[int]
) -> MeanFit:
    """Find the outliers from the means `start`, refit without them, and repeat until they settle.

    `whole` is the fit to all eligible cells. The result keeps those that are not outliers.
    """
    fitted = mean.fit(_without_outliers(series, start, whole.kept, None, scales), whole)
    for _ in range(_MAX_ROUNDS):
        kept = _without_outliers(series, fitted.mean, whole.kept, fitted.kept, scales)
        if np.count_nonzero(kept != fitted.kept) <= _SETTLED_SHARE * len(kept):
            break
        fitted = mean.fit(kept, fitted)
    return fitted


def _without_outliers(
    series: Series, mean: Floats, eligible: Bools, trusted: Bools | None, scales: Sequence[int]
) -> Bools:
    """Return which eligible cells lie in no outlying window.

    The `trusted` cells set the noise of each scale. With None, all take that of the narrowest.
    Narrow windows go first and their cells are removed, so a strong signal takes no neighbours.
    """
    kept, scale = eligible, 0.0
    for size in scales:
        windows = CellWindows.over(kept, size)
        residual = np.abs(series.residuals(windows, mean))
        if trusted is None:
            scale = scale or max(_FIRST_SHRINKAGE * robust_scale(residual), 1)
        else:
            is_trusted = windows.sums(~trusted) == 0
            scale = robust_scale(residual[is_trusted] if is_trusted.any() else residual)
        remaining = kept & ~windows.covered(residual > _OUTLIER_SCORE * scale, len(kept))
        if remaining[eligible].mean() < 1 - _MAX_SHARE:
            break
        kept = remaining
    return kept


def _gain(series: Series, whole: MeanFit, mean: Floats, outlying: Bools, size: int) -> float:
    """Return the log-likelihood that a mixture of noise and signal gains over noise alone.

    It is that of disjoint windows of `size` cells. Noise alone has the means of `whole`. In the
    mixture the noise has the means `mean`, and the signal is fitted to the `outlying` cells.
    """
    family, windows = series.family, CellWindows.over(whole.kept, size)
    alone, mixed = series.counts(windows, whole.mean), series.counts(windows, mean)
    rows = (windows.phase == 0) & (alone.mean > 0) & (mixed.mean > 0)
    alone, mixed, is_signal = alone.rows(rows), mixed.rows(rows), windows.sums(outlying)[rows] > 0
    if is_signal.all() or not is_signal.any():
        return 0.0
    # The signal's fold change is shrunk a little, so that a share stays below 1.
    fold = (mixed.count[is_signal].sum() + 0.5) / (mixed.mean[is_signal].sum() + 0.5)
    as_signal, share = replace(mixed, mean=fold * mixed.mean), is_signal.mean()
    mixture = np.logaddexp(
        np.log1p(-share) + _log_mass(family, mixed, ~is_signal),
        np.log(share) + _log_mass(family, as_signal, is_signal),
    )
    gain = float((mixture - _log_mass(family, alone, np.ones_like(is_signal))).sum())
    # Correlated windows hold less evidence than their number suggests.
    residual = family.residuals(mixed) * ~is_signal
    correlation = max(float(residual[1:] @ residual[:-1] / max(residual @ residual, 1e-9)), 0)
    return gain * (1 - correlation) / (1 + correlation)


def _log_mass(family: Family, counts: CountsAndMeans, fitted_to: Bools) -> Floats:
    """Return each window's log probability, under the dispersion that fits the chosen ones best."""
    excesses = Dispersion.fit(family, counts.rows(fitted_to)).excesses(counts)
    masses = [family.log_mass(counts, excess) for excess in excesses]
    return max(masses, key=lambda mass: float(mass[fitted_to].sum()))
