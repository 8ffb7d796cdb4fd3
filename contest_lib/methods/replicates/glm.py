"""Fit one log-linear negative binomial model to each of many windows.

A replicate's count has the mean μ = exp(offset + xβ) and the variance μ + φμ². φ = 0 is the
Poisson model. The log-likelihood is concave, and is maximised by Newton's method. Each window
starts from the estimate of the one before, which for sliding windows is nearly its own.
"""

from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.runtime.jit import compiled

# An empty replicate whose fitted mean is below this is fitted exactly, by an infinite coefficient.
ZERO_MEAN = 1e-4
# The search ends when the deviance is known to about this precision.
TOLERANCE = 1e-6
_MAX_ITERATIONS = 200
# The log-likelihood's third derivative is bounded by its second. So a Newton step is sure to raise
# it if no log mean moves by more than 1.79, and no line search is needed.
_LONGEST_STEP = 1.5
# After a step shorter than this the information has hardly changed, so is not factorised again.
_SHORT_STEP = 0.02
# A column with less than this share of its weight outside the span of the earlier ones is dropped.
_COLLINEAR = 1e-11


class Fit(NamedTuple):
    """The maximum-likelihood fits of several windows.

    Attributes
    ----------
    coefficients
        Shape (windows, columns). One that is infinite, as for a group with no event, is large.
    deviance
        Shape (windows,): the residual deviance.
    df
        Shape (windows,): the residual degrees of freedom. Replicates whose fitted mean is zero
        tell nothing of the dispersion, and are not counted (Lun and Smyth 2017).
    """

    coefficients: Floats
    deviance: Floats
    df: Floats


def fit(counts: Floats, offsets: Floats, design: Floats, phi: float) -> Fit:
    """Fit the model to each row of `counts`, which has shape (windows, replicates).

    `offsets` has the shape of `counts`, or of one row. `design` has shape (replicates, columns)
    and full rank, and its first column is the intercept. A window with no event has a deviance of
    0, on 0 degrees of freedom.
    """
    found = Fit(np.empty((len(counts), design.shape[1])), *np.zeros((2, len(counts))))
    arrays = (np.ascontiguousarray(np.atleast_2d(one), float) for one in (counts, offsets, design))
    counts, offsets, design = arrays
    _fit_windows(counts, offsets, design, float(phi), *found)
    return found


@compiled
def _fit_windows(
    counts: Floats,
    offsets: Floats,
    design: Floats,
    phi: float,
    coefficients: Floats,
    deviance: Floats,
    df: Floats,
) -> None:
    """Fill the last three arguments, which are the fields of `Fit`."""
    n_replicates, n_columns = design.shape
    beta, score, step = np.zeros(n_columns), np.zeros(n_columns), np.zeros(n_columns)
    mean, log_mean, weight = np.zeros(n_replicates), np.zeros(n_replicates), np.zeros(n_replicates)
    # The saturated model's terms are kept with their counts, of which few change in a slide.
    saturated, last_count = np.zeros(n_replicates), np.zeros(n_replicates)
    factor = np.zeros((n_columns, n_columns))
    for window in range(len(counts)):
        row = min(window, len(offsets) - 1)
        total, starts_afresh = 0.0, False
        for one in range(n_replicates):
            count = counts[window, one]
            total += count
            starts_afresh |= mean[one] < ZERO_MEAN * count
            if count != last_count[one]:
                last_count[one] = count
                saturated[one] = _log_likelihood(count, count, np.log(count), phi) if count else 0
        if not total:
            coefficients[window] = 0
            coefficients[window, 0] = -100
            continue
        if starts_afresh:
            beta[:] = 0
            beta[0] = np.log(total / np.exp(offsets[row]).sum())

        gain, longest, has_moved = 0.0, np.inf, starts_afresh or len(offsets) > 1
        for _ in range(_MAX_ITERATIONS):
            for column in range(n_columns):
                score[column] = 0
            for one in range(n_replicates):
                if has_moved:
                    predictor = offsets[row, one]
                    for column in range(n_columns):
                        predictor += design[one, column] * beta[column]
                    log_mean[one], mean[one] = predictor, np.exp(predictor)
                count, damping = counts[window, one], 1 / (1 + phi * mean[one])
                weight[one] = mean[one] * (1 + phi * count) * damping * damping
                residual = (count - mean[one]) * damping
                for column in range(n_columns):
                    score[column] += design[one, column] * residual
            if longest > _SHORT_STEP:
                _factorise(design, weight, factor)
            gain = _solve(factor, score, step)
            longest = 0.0
            for one in range(n_replicates):
                change = 0.0
                for column in range(n_columns):
                    change += design[one, column] * step[column]
                # The small mean of an empty replicate can fall by any amount without harm.
                is_harmless = change < 0 and counts[window, one] == 0 and phi * mean[one] <= 1
                longest = max(longest, min(-change, _LONGEST_STEP) if is_harmless else abs(change))
            scale = _LONGEST_STEP / max(longest, _LONGEST_STEP)
            for column in range(n_columns):
                coefficients[window, column] = beta[column] + scale * step[column]
            # The error of `gain` is of the order of its product with the step.
            if gain * min(longest, 1.0) < TOLERANCE:
                break
            for column in range(n_columns):
                beta[column] = coefficients[window, column]
            has_moved = True

        # `mean` is that of before the last step, which lowered the deviance by `gain`.
        half, n_informative = 0.0, 0
        for one in range(n_replicates):
            count = counts[window, one]
            half += saturated[one] - _log_likelihood(count, mean[one], log_mean[one], phi)
            weight[one] = count > 0 or mean[one] >= ZERO_MEAN
            n_informative += int(weight[one])
        rank = n_columns if n_informative == n_replicates else _factorise(design, weight, factor)
        df[window] = n_informative - rank
        deviance[window] = max(2 * half - gain, 0.0) if df[window] else 0.0


@compiled
def _factorise(design: Floats, weight: Floats, factor: Floats) -> int:
    """Factorise XᵀWX as LDLᵀ, and return its rank.

    `factor` receives L below its diagonal, and 1/D on it, with 0 for a column that is dropped.
    """
    n_columns, rank = len(factor), 0
    for column in range(n_columns):
        for other in range(column + 1):
            factor[column, other] = 0
    for one in range(len(design)):
        for column in range(n_columns):
            # Most entries of the columns of blocks are 0.
            if design[one, column] != 0:
                weighted = weight[one] * design[one, column]
                for other in range(column + 1):
                    factor[column, other] += weighted * design[one, other]
    for column in range(n_columns):
        for other in range(column):
            for earlier in range(other):
                factor[column, other] -= factor[column, earlier] * factor[other, earlier]
        whole = pivot = factor[column, column]
        for other in range(column):
            scaled = factor[column, other] * factor[other, other]
            pivot -= scaled * factor[column, other]
            factor[column, other] = scaled
        is_kept = pivot > _COLLINEAR * whole
        factor[column, column] = 1 / pivot if is_kept else 0.0
        rank += is_kept
    return rank


@compiled
def _solve(factor: Floats, score: Floats, step: Floats) -> float:
    """Solve XᵀWX `step` = `score`, and return the fall in deviance that the step promises."""
    gain = 0.0
    for column in range(len(score)):
        step[column] = score[column]
        for other in range(column):
            step[column] -= factor[column, other] * step[other]
    for column in range(len(score) - 1, -1, -1):
        gain += step[column] ** 2 * factor[column, column]
        step[column] *= factor[column, column]
        for other in range(column + 1, len(score)):
            step[column] -= factor[other, column] * step[other]
    return gain


@compiled
def _log_likelihood(count: float, mean: float, log_mean: float, phi: float) -> float:
    """Return one count's log-likelihood, without the terms that are free of its mean."""
    if phi == 0:
        return count * log_mean - mean
    return float(count * log_mean - (count + 1 / phi) * np.log(1 + phi * mean))
