"""Log-linear Poisson regression of a series on an offset, a trend and seasons.

    log mean = log exposure + B-splines (or a constant) + harmonics of each season

The splines' normal equations are banded, and the harmonics border them. They are solved through
the Schur complement, so a fit takes time in proportion to the number of cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.runtime.jit import compiled

_MIN_HARMONICS, _MAX_HARMONICS, _PERIODS_PER_HARMONIC = 3, 12, 2
# Weak normal priors on the log scale, which keep the fit finite where there are no events: on each
# harmonic's coefficient, and on the difference between neighbouring splines' coefficients.
_HARMONIC_PRECISION, _TREND_PRECISION = 1.0, 0.25
# Added to the diagonal, as a piece may have no cell in the fit.
_RIDGE = 1e-6
_MAX_STEPS, _LARGEST_STEP, _TOLERANCE = 50, 2.0, 1e-3
# A line that is continued far beyond its data must not overflow.
_LOG_RATE_LIMITS = -200.0, 200.0


@dataclass(frozen=True, eq=False)
class Trend:
    """The B-splines of a trend, of which only a few are non-zero at any cell.

    Attributes
    ----------
    splines, first_spline
        Shapes (bands, cells) and (cells,): the values of each cell's non-zero splines, and the
        index of the first of them.
    coupling
        The prior precision of the difference between each spline's coefficient and the next one's.
    """

    splines: Floats
    first_spline: Ints
    coupling: Floats

    @classmethod
    def flat(cls, n_cells: int) -> Self:
        """Return a trend that is one constant."""
        return cls(np.ones((1, n_cells)), np.zeros(n_cells, np.int64), np.empty(0))

    @classmethod
    def smooth(cls, left: Floats, right: Floats, piece: Ints, spacing: float) -> Self:
        """Return a cubic spline on each piece of the cells, with knots about `spacing` apart."""
        _, first, own = np.unique(piece, return_index=True, return_inverse=True)
        start = left[first]
        length = np.maximum.reduceat(right, first) - start
        sizes = n_intervals(length, spacing)
        place = ((left + right) / 2 - start[own]) * (sizes / length)[own]
        interval = place.astype(np.int64)
        spline = scipy.interpolate.BSpline.basis_element(np.arange(5))
        values = np.array([spline(place - interval + 3 - band) for band in range(4)])
        offsets = offsets_of(sizes + 3)
        coupling = np.full(offsets[-1] - 1, _TREND_PRECISION)
        coupling[offsets[1:-1] - 1] = 0
        return cls(values, offsets[own] + interval, coupling)

    @classmethod
    def broken_line(cls, middle: Floats, start: float, end: float, n_parts: int) -> Self:
        """Return a line that may bend between equal parts of an interval, and goes on beyond it.

        `middle` has shape (cells,), and holds the centre of each cell.
        """
        place = (middle - start) * (n_parts / (end - start))
        part = np.clip(np.floor(place), 0, n_parts - 1).astype(np.int64)
        values = np.array([1 - (place - part), place - part])
        return cls(values, part, np.full(n_parts, _TREND_PRECISION))

    def __len__(self) -> int:
        return len(self.coupling) + 1

    def at_cells(self, coefficients: Floats) -> Floats:
        """Return the trend's value at each cell, from coefficients that begin with its own."""
        bands = np.arange(len(self.splines))[:, None]
        return np.asarray((self.splines * coefficients[self.first_spline + bands]).sum(axis=0))

    def products(self, weights: Floats, columns: Floats) -> Floats:
        """Return each spline's weighted inner product with each column, as (splines, columns)."""
        return _project(self.splines, self.first_spline, weights, columns, len(self))


@dataclass(frozen=True, eq=False)
class Regression:
    """The design of the regression. Its coefficients are the trend's, then the harmonics'.

    `exposure` has shape (cells,), and `harmonics` (columns, cells).
    """

    exposure: Floats
    trend: Trend
    harmonics: Floats

    def constant(self, rate: float) -> Floats:
        """Return the coefficients of a constant rate for each unit of exposure."""
        return np.append(np.full(len(self.trend), np.log(rate)), np.zeros(len(self.harmonics)))

    def mean(self, coefficients: Floats) -> Floats:
        """Return each cell's expected count."""
        return self.exposure * np.exp(np.clip(self._predictor(coefficients), *_LOG_RATE_LIMITS))

    def step(self, counts: Floats, weights: Floats, coefficients: Floats) -> Floats:
        """Return Newton's step for the weighted likelihood, shortened if it would overshoot."""
        mean = self.mean(coefficients)
        residual = weights * (counts - mean)
        trend, seasonal = coefficients[: len(self.trend)], coefficients[len(self.trend) :]
        pull = self.trend.coupling * (trend[1:] - trend[:-1])
        trend_score = self.trend.products(residual, np.ones((1, len(residual))))[:, 0]
        trend_score[:-1] += pull
        trend_score[1:] -= pull
        seasonal_score = self.harmonics @ residual - _HARMONIC_PRECISION * seasonal
        factor, regression, schur = self._factorise(weights * mean)
        seasonal_step = np.linalg.solve(schur, seasonal_score - trend_score @ regression)
        trend_step = _solve(factor, trend_score) - regression @ seasonal_step
        step = np.append(trend_step, seasonal_step)
        largest = np.abs(self._predictor(step)).max()
        return np.asarray(step * (_LARGEST_STEP / max(largest, _LARGEST_STEP)))

    def fit(self, counts: Floats, weights: Floats, start: Floats) -> Floats:
        """Return the coefficients that maximise the weighted, penalised Poisson likelihood."""
        for _ in range(_MAX_STEPS):
            step = self.step(counts, weights, start)
            start = start + step
            if np.abs(step).max() < _TOLERANCE:
                break
        return start

    def uncertainty(self, information: Floats) -> tuple[Floats, Floats]:
        """Return the sampling error of the log mean, if each cell has this Fisher information.

        It has two parts: the trend's variance at each cell, and the seasons' loadings on
        independent standard normal errors, of shape (columns, cells).
        """
        factor, regression, schur = self._factorise(information)
        covariance, variance = _banded_inverse(factor), np.zeros(len(information))
        splines, first = self.trend.splines, self.trend.first_spline
        for low, high in zip(*np.triu_indices(len(splines)), strict=True):
            product = splines[low] * splines[high] * (1 + (low != high))
            variance += product * covariance[high - low, first + low]
        residual = self.harmonics.copy()
        for row, coefficients in zip(residual, regression.T, strict=True):
            row -= self.trend.at_cells(coefficients)
        return variance, np.linalg.inv(np.linalg.cholesky(schur)) @ residual

    def _predictor(self, coefficients: Floats) -> Floats:
        """Return each cell's log rate."""
        return self.trend.at_cells(coefficients) + coefficients[len(self.trend) :] @ self.harmonics

    def _factorise(self, information: Floats) -> tuple[Floats, Floats, Floats]:
        """Factorise the information matrix [[B, C], [C', D]], where B is the splines' block.

        Returns B's lower banded Cholesky factor, B⁻¹C, and the Schur complement D - C'B⁻¹C.
        """
        trend = self.trend
        banded = _banded_products(trend.splines, trend.first_spline, information, len(trend))
        banded[0] += _RIDGE
        banded[0, :-1] += trend.coupling
        banded[0, 1:] += trend.coupling
        banded[1:2, :-1] -= trend.coupling
        factor = scipy.linalg.cholesky_banded(banded, lower=True, check_finite=False)
        border = trend.products(information, self.harmonics)
        regression = _solve(factor, border)
        corner = (self.harmonics * information) @ self.harmonics.T
        prior = _HARMONIC_PRECISION * np.eye(len(corner))
        return factor, regression, corner + prior - border.T @ regression


def n_harmonics(length: float, period: float) -> int:
    """Return how many harmonics a season gets in a series of this length. More periods get more."""
    afforded = length / period // _PERIODS_PER_HARMONIC
    return int(np.clip(afforded, _MIN_HARMONICS, _MAX_HARMONICS))


def n_intervals(length: Floats, spacing: float) -> Ints:
    """Return the number of intervals between knots, on pieces of these lengths."""
    return np.asarray(np.maximum(np.rint(length / spacing), 1), np.int64)


def _solve(factor: Floats, right_side: Floats) -> Floats:
    """Solve a banded system of equations, given its lower Cholesky factor."""
    if not right_side.size:
        return right_side
    return np.asarray(scipy.linalg.cho_solve_banded((factor, True), right_side, check_finite=False))


def harmonics(left: Floats, right: Floats, periods: Sequence[float], length: float) -> Floats:
    """Return the seasons' cosines and sines at the cells [left, right), as (columns, cells).

    `length` is that of the cells which the fit may use. No harmonic is shorter than two cells.
    """
    columns = [np.empty((0, len(left)))]
    for period in periods:
        resolved = period / np.median(right - left) / 2 + 0.25
        order = np.arange(1, int(min(n_harmonics(length, period), resolved)) + 1)
        angle = np.outer(order, np.pi * (left + right) / period)
        columns += [np.cos(angle), np.sin(angle)]
    return np.concatenate(columns)


@compiled
def _banded_products(splines: Floats, first: Ints, weights: Floats, size: int) -> Floats:
    """Return the splines' weighted inner products with one another, in lower banded form."""
    banded = np.zeros((len(splines), size))
    for cell in range(len(first)):
        for low in range(len(splines)):
            value = weights[cell] * splines[low, cell]
            for high in range(low, len(splines)):
                banded[high - low, first[cell] + low] += value * splines[high, cell]
    return banded


@compiled
def _project(splines: Floats, first: Ints, weights: Floats, columns: Floats, size: int) -> Floats:
    """Return each spline's weighted inner product with each column, of shape (size, columns)."""
    products = np.zeros((size, len(columns)))
    for column in range(len(columns)):
        for cell in range(len(first)):
            value = weights[cell] * columns[column, cell]
            for band in range(len(splines)):
                products[first[cell] + band, column] += value * splines[band, cell]
    return products


@compiled
def _banded_inverse(factor: Floats) -> Floats:
    """Return the band of a matrix's inverse from its lower Cholesky factor (Takahashi's method)."""
    n_bands, size = factor.shape
    inverse = np.zeros((n_bands, size))
    for column in range(size - 1, -1, -1):
        reach = min(n_bands, size - column)
        for below in range(reach - 1, -1, -1):
            total = 1 / factor[0, column] if below == 0 else 0.0
            for other in range(1, reach):
                total -= (
                    factor[other, column] * inverse[abs(below - other), column + min(below, other)]
                )
            inverse[below, column] = total / factor[0, column]
    return inverse
