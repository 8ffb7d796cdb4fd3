"""Compute λ(t), the number of regions expected with no signal if p-values up to t are rejected.

False regions arrive about as a Poisson process, so the family-wise error rate is 1 - exp(-λ). For
one width η and one side, a Gaussian approximation gives

    λ(t) = t + (L/η - 1) z φ(z) ν,    z = max(Φ⁻¹(1 - t), 1)

where ν corrects for a window that moves in steps (Siegmund and Yakir 2007). A comparison of k
samples has the chi-square form. Several widths add up, which errs on the safe side.
"""

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, in_parts
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights
from contest_lib.multitest.evidence import Evidence, Exceedances

# λ is smooth in log t, so it is computed here and interpolated.
_LOG_SCORES = np.append(np.linspace(-700, -25, 28)[:-1], np.linspace(-25, 0, 126))
# An exceedance count nearer than this to 0 or to B is too noisy to calibrate the formula.
_MIN_RESAMPLES = 20


def by_formula(evidence: Evidence) -> Floats:
    """Return the approximation to λ at each segment's own score, with shape (segments,)."""
    score, log_expected = evidence.score, _log_expected(evidence)
    expected = np.empty(len(score))
    for own, found in zip(in_parts(score), in_parts(expected), strict=True):
        logarithm = np.log(np.maximum(own, np.finfo(np.float64).tiny))
        np.exp(np.interp(logarithm, _LOG_SCORES, log_expected), out=found)
    return expected


def by_resampling(evidence: Evidence) -> Floats:
    """Return each segment's λ = -ln(1 - F), where F is its single-step FWER-adjusted p-value.

    B resamples resolve λ up to about ln B. Beyond that, and with no resamples, it is the formula.
    """
    resampled, formula = extremes(evidence), by_formula(evidence)
    if resampled is None:
        return formula
    counts, size = resampled.single_step, resampled.n_resamples + 1
    margin = min(_MIN_RESAMPLES, size // 4)
    # Counts are few and segments many, so the logarithm is taken once for each count.
    of_count = -np.log1p(-np.arange(1, size - margin) / size)
    is_resolved = counts < len(of_count)
    anchors = np.flatnonzero(is_resolved & (counts >= margin))
    if len(anchors) and resampled is evidence.minima and not evidence.min_pvalue:
        anchor = anchors[formula[anchors].argmax()]
        formula *= of_count[counts[anchor]] / formula[anchor]
    expected: Floats = np.maximum(formula, of_count.max(initial=1), out=formula)
    expected[is_resolved] = of_count[counts[is_resolved]]
    return expected


def family_wise(evidence: Evidence) -> Floats:
    """Return the approximate FWER-adjusted p-values, 1 - exp(-λ), with λ from the formula."""
    return np.asarray(np.where(evidence.pvalue < 1, -np.expm1(-by_formula(evidence)), 1.0))


def critical_pvalues(evidence: Evidence, expected: float) -> Floats:
    """Return each width's p-value at which the formula expects so many regions in all."""
    score = np.exp(np.interp(np.log(expected), _log_expected(evidence), _LOG_SCORES))
    return np.asarray(np.minimum(score / WidthWeights.for_pvalues(evidence.windows).factors, 1.0))


def extremes(evidence: Evidence) -> Exceedances | None:
    """Return the resampled exceedances that give the family-wise p-values, if there are any.

    Simulated p-values tie, so a scan that has them is better served by its maxima.
    """
    if evidence.min_pvalue:
        return evidence.maxima or evidence.minima
    return evidence.minima or evidence.maxima


def _log_expected(evidence: Evidence) -> Floats:
    """Return log λ, summed over the widths, at each of `_LOG_SCORES`."""
    widths = zip(
        evidence.partitions, WidthWeights.for_pvalues(evidence.windows).factors, strict=True
    )
    each = [
        _of_one_width(evidence, segments, np.minimum(np.exp(_LOG_SCORES) / factor, 1.0))
        for segments, factor in widths
    ]
    return np.asarray(np.maximum.accumulate(np.log(np.sum(each, axis=0))))


def _of_one_width(evidence: Evidence, segments: Partition, pvalue: Floats) -> Floats:
    """Return the approximation to λ for one width, at each threshold in `pvalue`."""
    data = evidence.data
    df = 1 if evidence.effect.directed else len(data.n_trials) - 1
    # One side of z is half of a chi-square on one degree of freedom.
    share = 1.0 if evidence.alternative == "two-sided" else 0.5
    tail = np.minimum(pvalue / share, 1.0)
    x = np.maximum(special.ndtri(tail / 2) ** 2 if df == 1 else special.chdtri(df, tail), df)
    x_density = np.exp(df / 2 * np.log(x / 2) - x / 2 - special.gammaln(df / 2))
    step = np.sqrt(2 * x / data.steps_per_window(segments.window))
    n_windows = float(segments.end.sum() - segments.start.sum()) / segments.window
    by_piece = segments.piece.searchsorted(np.arange(len(data.domain.start) + 1))
    n_starts = 0 if data.domain.circular else np.count_nonzero(np.diff(by_piece)) or 1
    crossings = n_windows * 2 * share * x_density * _overshoot(step)
    # At large p-values the approximation fails, and disjoint windows alone give more.
    return np.asarray(np.maximum(n_starts * pvalue + crossings, n_windows * pvalue))


def _overshoot(x: Floats) -> Floats:
    """Return Siegmund's correction ν(x) for a process that is observed in discrete steps."""
    half = x / 2
    below, density = special.ndtr(half), np.exp(-(half**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray((below - 0.5) / half / (half * below + density))
