"""The null mean of each cell: either known, or fitted to the cells that are kept."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import scipy

from contest_lib.data.arrays import Bools, Floats
from contest_lib.methods.estimated.regression import Regression, Trend
from contest_lib.methods.estimated.series import CellWindows, robust_scale

_MAX_ROBUST_STEPS, _ROBUST_TOLERANCE = 12, 0.01
# Huber's constants above and below the mean. Of two years that disagree, the lower is the norm.
_HUBER_ABOVE, _HUBER_BELOW = 0.7, 1.2
# Quantile regression weighs a cell by the inverse of its residual, which is taken as at least this.
_SMALLEST_RESIDUAL = 0.3


@dataclass(frozen=True, eq=False)
class MeanFit:
    """A fit of the mean. One that is known has no `regression` and no `coefficients`.

    `mean` and `kept` have shape (cells,): each cell's mean, and whether it was in the fit.
    """

    mean: Floats
    kept: Bools
    regression: Regression | None = None
    coefficients: Floats | None = None

    def leverage(self, windows: CellWindows) -> Floats:
        """Return the variance of each window's fitted mean, over the variance of its count."""
        if self.regression is None:
            return np.zeros(len(windows))
        trend_variance, loadings = self._uncertainty
        # The trend's error hardly changes within a window, but a short season's cancels.
        seasonal = sum(windows.sums(self.mean * loading) ** 2 for loading in loadings)
        seasonal /= np.maximum(windows.sums(self.mean), 1e-300)
        return np.asarray(windows.sums(self.mean * trend_variance) + seasonal)

    @cached_property
    def _uncertainty(self) -> tuple[Floats, Floats]:
        """Return the sampling error of the log mean, which all widths share."""
        assert self.regression is not None
        return self.regression.uncertainty(self.mean * self.kept)


class Mean(Protocol):
    """A way to find each cell's null mean. `kept` says which cells a fit may use."""

    def fit(self, kept: Bools, start: MeanFit | None = None) -> MeanFit:
        """Return the maximum-likelihood fit. An earlier one as `start` makes it quicker."""

    def robust(self, kept: Bools, size: int) -> MeanFit:
        """Return a fit that a few signals of about `size` cells hardly move."""

    def envelopes(self, kept: Bools, size: int) -> Iterator[Floats]:
        """Yield rough means, one of which should be right however a quarter of the cells depart.

        Those that follow the lower counts come first. `size` cells are judged together.
        """


@dataclass(frozen=True, eq=False)
class KnownMean:
    """A `Mean` that is given for each cell, and so is the same whatever cells are kept."""

    mean: Floats

    def fit(self, kept: Bools, start: MeanFit | None = None) -> MeanFit:
        return MeanFit(self.mean, kept)

    def robust(self, kept: Bools, size: int) -> MeanFit:
        return MeanFit(self.mean, kept)

    def envelopes(self, kept: Bools, size: int) -> Iterator[Floats]:
        yield self.mean


@dataclass(frozen=True, eq=False)
class FittedShare:
    """A `Mean` that is one share of each cell's `total`, fitted to a sample's `counts`."""

    counts: Floats
    total: Floats

    def fit(self, kept: Bools, start: MeanFit | None = None) -> MeanFit:
        share = (self.counts[kept].sum() + 0.5) / (self.total[kept].sum() + 1)
        return MeanFit(share * self.total, kept)

    def robust(self, kept: Bools, size: int) -> MeanFit:
        return MeanFit(np.median(self._shares(kept, size)) * self.total, kept)

    def envelopes(self, kept: Bools, size: int) -> Iterator[Floats]:
        for share in np.quantile(self._shares(kept, size), [0.25, 0.75]):
            yield share * self.total

    def _shares(self, kept: Bools, size: int) -> Floats:
        """Return the sample's share of each run of `size` kept cells."""
        windows = CellWindows.over(kept, size)
        return (windows.sums(self.counts) + 0.5) / (windows.sums(self.total) + 1)


@dataclass(frozen=True, eq=False)
class FittedMean:
    """A `Mean` that is fitted to `counts`, of shape (cells,), by a Poisson regression."""

    regression: Regression
    counts: Floats

    def fit(self, kept: Bools, start: MeanFit | None = None) -> MeanFit:
        first = start.coefficients if start else None
        if first is None:
            first = self.regression.constant(self._overall_rate(kept))
        coefficients = self.regression.fit(self._padded, kept.astype(np.float64), first)
        return MeanFit(self.regression.mean(coefficients), kept, self.regression, coefficients)

    def robust(self, kept: Bools, size: int) -> MeanFit:
        """Return Huber's M-estimate, which weighs each cell by the residual around it."""
        coefficients = self._reweighted(kept, size, quantile=None)
        return MeanFit(self.regression.mean(coefficients), kept, self.regression, coefficients)

    def envelopes(self, kept: Bools, size: int) -> Iterator[Floats]:
        """Yield regressions of the lower quartile, without and with the trend, then the upper one.

        A trend can follow a long signal even at its lower quartile, so the first has none.
        """
        flat = FittedMean(replace(self.regression, trend=Trend.flat(len(kept))), self.counts)
        starts = [(flat, 0.25), (self, 0.25), (self, 0.75)]
        for one, quantile in starts if len(self.regression.trend) > 1 else starts[1:]:
            yield one.regression.mean(one._reweighted(kept, size, quantile))

    @cached_property
    def _padded(self) -> Floats:
        """Return the counts with half an event spread over them, which keeps a fit finite."""
        exposure = self.regression.exposure
        return np.asarray(self.counts + 0.5 * exposure / exposure.sum())

    def _overall_rate(self, kept: Bools) -> float:
        """Return the kept cells' count for each unit of exposure."""
        return float(self._padded[kept].sum() / self.regression.exposure[kept].sum())

    def _reweighted(self, kept: Bools, size: int, quantile: float | None) -> Floats:
        """Return the coefficients of a quantile regression, or with None of Huber's M-estimate.

        Each cell is weighed by the residual of the `size` kept cells around it.
        """
        regression, weights = self.regression, np.zeros(len(kept))

        def around(values: Floats) -> Floats:
            return np.asarray(size * scipy.ndimage.uniform_filter1d(values[kept], size))

        count, rate = around(self._padded), self._overall_rate(kept)
        if quantile is not None:
            rates = (count + 0.5) / (around(regression.exposure) + 0.5 / rate)
            rate = float(np.quantile(rates, quantile))
        coefficients = regression.constant(rate)
        for _ in range(_MAX_ROBUST_STEPS):
            mean = around(regression.mean(coefficients))
            residual = (count - mean) / np.sqrt(np.abs(mean) + 0.5)
            residual /= robust_scale(residual)
            if quantile is None:
                beyond = np.maximum(residual / _HUBER_ABOVE, -residual / _HUBER_BELOW)
                weights[kept] = 1 / np.maximum(beyond, 1)
            else:
                side = np.where(residual > 0, quantile, 1 - quantile)
                weights[kept] = side / np.maximum(np.abs(residual), _SMALLEST_RESIDUAL)
            step = regression.step(self._padded, weights, coefficients)
            coefficients = coefficients + step
            if np.abs(step).max() < _ROBUST_TOLERANCE:
                break
        return coefficients
