"""A log-linear Poisson model of a series' mean: an offset, a smooth trend and seasons.

    log mean = log exposure + cubic B-splines (or a constant) + harmonics of each season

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

_FEWEST_HARMONICS, _MOST_HARMONICS, _PERIODS_PER_HARMONIC = 3, 12, 2
# Weak normal priors on the log scale, which keep the fit finite where there are no events: on each
# harmonic's coefficient, and on the difference between neighbouring splines' coefficients.
_HARMONIC_PRECISION, _TREND_PRECISION = 1.0, 0.25
# Added to the diagonal, as a piece may have no cell in the fit.
_RIDGE = 1e-6
_MOST_STEPS, _LARGEST_STEP, _TOLERANCE = 50, 2.0, 1e-3


@dataclass(frozen=True, eq=False)
class MeanModel:
    """The design. Its coefficients are the trend's, followed by the harmonics'."""

    # Shape (cells,).
    exposure: Floats
    # Shape (bands, cells): each cell's non-zero splines, which begin at its `first_spline`.
    splines: Floats
    first_spline: Ints
    # The prior precision of the difference between each spline's coefficient and the next one's.
    coupling: Floats
    # Shape (columns, cells).
    harmonics: Floats

    @classmethod
    def build(
        cls,
        left: Floats,
        right: Floats,
        piece: Ints,
        exposure: Floats,
        trend: float | None,
        seasons: Sequence[float],
    ) -> Self:
        """For the sorted cells [left, right). Each piece has its own trend; all share seasons."""
        harmonics = [_harmonics(left, right, period) for period in seasons]
        stacked = np.concatenate([np.empty((0, len(left))), *harmonics])
        if trend is None:
            constant = np.ones((1, len(left))), np.zeros(len(left), np.int64), np.empty(0)
            return cls(exposure, *constant, stacked)
        return cls(exposure, *_splines(left, right, piece, trend), stacked)

    @property
    def n_splines(self) -> int:
        return len(self.coupling) + 1

    def constant(self, rate: float) -> Floats:
        """The coefficients of a constant rate for each unit of exposure."""
        return np.append(np.full(self.n_splines, np.log(rate)), np.zeros(len(self.harmonics)))

    def mean(self, coefficients: Floats) -> Floats:
        """Each cell's expected count."""
        return self.exposure * np.exp(self._predictor(coefficients))

    def step(self, counts: Floats, weights: Floats, coefficients: Floats) -> Floats:
        """Newton's step for the weighted likelihood, shortened if it would overshoot."""
        mean = self.mean(coefficients)
        residual = weights * (counts - mean)
        trend, seasonal = coefficients[: self.n_splines], coefficients[self.n_splines :]
        pull = self.coupling * np.diff(trend)
        trend_score = self._spline_sums(residual) + np.diff(pull, prepend=0, append=0)
        seasonal_score = self.harmonics @ residual - _HARMONIC_PRECISION * seasonal
        factor, regression, schur = self._factorise(weights * mean)
        seasonal_step = np.linalg.solve(schur, seasonal_score - trend_score @ regression)
        trend_step = _solve(factor, trend_score) - regression @ seasonal_step
        step = np.append(trend_step, seasonal_step)
        largest = np.abs(self._predictor(step)).max()
        return np.asarray(step * (_LARGEST_STEP / max(largest, _LARGEST_STEP)))

    def fit(self, counts: Floats, weights: Floats, start: Floats) -> Floats:
        """The coefficients that maximise the weighted, penalised Poisson likelihood."""
        for _ in range(_MOST_STEPS):
            step = self.step(counts, weights, start)
            start = start + step
            if np.abs(step).max() < _TOLERANCE:
                break
        return start

    def uncertainty(self, information: Floats) -> tuple[Floats, Floats]:
        """The sampling error of the log mean, if each cell has this Fisher information.

        Returns the trend's variance at each cell, and the seasons' loadings on independent
        standard normal errors, of shape (columns, cells).
        """
        factor, regression, schur = self._factorise(information)
        covariance, variance = _banded_inverse(factor), np.zeros(len(information))
        for low, high in zip(*np.triu_indices(len(self.splines)), strict=True):
            product = self.splines[low] * self.splines[high] * (1 + (low != high))
            variance += product * covariance[high - low, self.first_spline + low]
        residual = self.harmonics.copy()
        for row, coefficients in zip(residual, regression.T, strict=True):
            row -= self._trend(coefficients)
        return variance, np.linalg.inv(np.linalg.cholesky(schur)) @ residual

    def _predictor(self, coefficients: Floats) -> Floats:
        return self._trend(coefficients) + coefficients[self.n_splines :] @ self.harmonics

    def _trend(self, coefficients: Floats) -> Floats:
        bands = np.arange(len(self.splines))[:, None]
        return np.asarray((self.splines * coefficients[self.first_spline + bands]).sum(axis=0))

    def _spline_sums(self, values: Floats) -> Floats:
        """Each spline's inner product with the cells' values."""
        return _project(
            self.splines, self.first_spline, values, np.ones((1, len(values))), self.n_splines
        )[:, 0]

    def _factorise(self, information: Floats) -> tuple[Floats, Floats, Floats]:
        """Factorise the information matrix [[B, C], [C', D]], where B is the splines' block.

        Returns B's lower banded Cholesky factor, B⁻¹C, and the Schur complement D - C'B⁻¹C.
        """
        n_bands = len(self.splines)
        banded = np.zeros((n_bands, self.n_splines))
        for low in range(n_bands):
            for high in range(low, n_bands):
                product = information * self.splines[low] * self.splines[high]
                banded[high - low] += np.bincount(self.first_spline + low, product, self.n_splines)
        banded[0] += _RIDGE + np.append(self.coupling, 0) + np.append(0, self.coupling)
        banded[1:2, :-1] -= self.coupling
        factor = scipy.linalg.cholesky_banded(banded, lower=True, check_finite=False)
        border = _project(
            self.splines, self.first_spline, information, self.harmonics, self.n_splines
        )
        regression = _solve(factor, border)
        corner = (self.harmonics * information) @ self.harmonics.T
        prior = _HARMONIC_PRECISION * np.eye(len(corner))
        return factor, regression, corner + prior - border.T @ regression


def n_harmonics(length: float, period: float) -> int:
    """The harmonics of a season in a series of this length. More periods afford more of them."""
    afforded = length / period // _PERIODS_PER_HARMONIC
    return int(np.clip(afforded, _FEWEST_HARMONICS, _MOST_HARMONICS))


def n_intervals(length: Floats, spacing: float) -> Ints:
    """The number of intervals between knots, on pieces of these lengths."""
    return np.asarray(np.maximum(np.rint(length / spacing), 1), np.int64)


def _solve(factor: Floats, right_side: Floats) -> Floats:
    if not right_side.size:
        return right_side
    return np.asarray(scipy.linalg.cho_solve_banded((factor, True), right_side, check_finite=False))


def _harmonics(left: Floats, right: Floats, period: float) -> Floats:
    """Cosines and sines, of shape (columns, cells). None is shorter than two cells."""
    lengths = right - left
    resolved = period / np.median(lengths) / 2 + 0.25
    order = np.arange(1, int(min(n_harmonics(lengths.sum(), period), resolved)) + 1)
    angle = np.outer(order, np.pi * (left + right) / period)
    return np.concatenate([np.cos(angle), np.sin(angle)])


def _splines(
    left: Floats, right: Floats, piece: Ints, spacing: float
) -> tuple[Floats, Ints, Floats]:
    """Uniform cubic B-splines on each piece, with knots about `spacing` apart."""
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
    return values, offsets[own] + interval, coupling


@compiled
def _project(splines: Floats, first: Ints, weights: Floats, columns: Floats, size: int) -> Floats:
    """The weighted inner product of each spline with each column, of shape (size, columns)."""
    products = np.zeros((size, len(columns)))
    for column in range(len(columns)):
        for cell in range(len(first)):
            value = weights[cell] * columns[column, cell]
            for band in range(len(splines)):
                products[first[cell] + band, column] += value * splines[band, cell]
    return products


@compiled
def _banded_inverse(factor: Floats) -> Floats:
    """The band of a matrix's inverse from its lower Cholesky factor, by Takahashi's recursion."""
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
