"""Check whether trials vary more than Poisson counts, differ in how much they vary, or drift."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.data.observations import Observations
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.statistics.trial_dispersion import trial_dispersion

_MIN_DISPERSION_RATIO = 1.25
_BEYOND_CHANCE = 1e-4
_MIN_CELLS = 10
_MIN_TRIALS = 3
_MIN_EVENTS = 20
_MIN_EVENTS_FOR_DRIFT = 50
# A fainter trend is reported too if it would account for the findings.
_FAINT_TREND_PVALUE = 0.15
_PARTS, _PARTS_OF_SIGNAL = 12, 4


def over_dispersed_trials(events: Observations, window: float) -> str | None:
    """Return a warning if the trials' counts clearly vary more than Poisson counts."""
    chi_square, df = (float(part.sum()) for part in trial_dispersion(events, window))
    if chi_square <= _MIN_DISPERSION_RATIO * df:
        return None
    if not special.chdtrc(df, chi_square) < _BEYOND_CHANCE:
        return None
    return (
        f"The trials are over-dispersed: their counts vary {chi_square / df:.1f} times as "
        "much as Poisson counts, so resampling events raises false alarms. Use "
        "`resample='trials'`."
    )


def too_few_to_shift(n_trials: int, share: float, alpha: float) -> str | None:
    """Return a warning if there are too few trials for circular shifts to reach `alpha`.

    The shifts align the responses of T trials with probability T (η/L)^(T - 1), which bounds the
    p-value from below. `share` is η/L, the window's share of the domain.
    """
    needed = 1
    while needed * share ** (needed - 1) > alpha:
        needed += 1
    if n_trials >= needed:
        return None
    return (
        f"Too few trials: with {n_trials}, shifting them cannot single out a response at alpha = "
        f"{alpha:g}; about {needed} are needed. If the events are Poisson, use `resample='events'`."
    )


def unequal_dispersion(events: Observations, windows: Sequence[float]) -> str | None:
    """Return a warning if the samples' trials differ in dispersion.

    The test is an analysis of variance of the square root of each trial's dispersion.
    """
    if events.n_trials.min() < _MIN_TRIALS or events.totals.min() < _MIN_EVENTS:
        return None
    width = min(windows[len(windows) // 2], events.domain.length / _MIN_CELLS)
    chi_square, df = trial_dispersion(events, width)
    each, sample = np.maximum(chi_square, 0) / df, events.sample_of_trial
    means = np.bincount(sample, each) / events.n_trials
    if means.max() <= _MIN_DISPERSION_RATIO * means.min():
        return None
    roots = np.sqrt(each)
    within = _less_sample_means(roots, events)
    between = roots - within - roots.mean()
    if _f_test(between, within, len(means) - 1, len(each) - len(means)) >= FALSE_WARNINGS:
        return None
    return (
        "The samples' trials differ in dispersion: their counts vary "
        f"{' and '.join(f'{mean:.1f}' for mean in means)} times as much as Poisson counts. So a "
        "region may mark a difference in bursts or in spread, and none in rate."
    )


def drift(events: Observations, rejects: bool) -> str | None:
    """Return a warning if the trials' totals follow their order within each sample.

    If the test `rejects`, a faint trend is reported too, provided that it explains the findings.
    """
    if events.total < _MIN_EVENTS_FOR_DRIFT:
        return None
    n_trials = len(events.sample_of_trial)
    totals = events.count_by(events.trial, n_trials).astype(np.float64)
    order = _less_sample_means(np.arange(n_trials, dtype=np.float64), events)
    totals = _less_sample_means(totals, events)
    slope = float(order @ totals) / max(float(order @ order), 1)
    trend = slope * order
    pvalue = _f_test(trend, totals - trend, 1, n_trials - len(events.n_trials) - 1)
    is_clear = pvalue < FALSE_WARNINGS
    if not (
        is_clear
        or (rejects and pvalue < _FAINT_TREND_PVALUE and _differ_as_by_drift(events, slope))
    ):
        return None
    return (
        f"The rate {'drifts' if is_clear else 'may drift'}: within a sample, each trial has "
        f"{abs(slope):.2g} {'more' if slope > 0 else 'fewer'} events than the one before. If the "
        "samples were run in blocks, the drift alone can make them differ. Interleaved trials "
        "are safe."
    )


def _differ_as_by_drift(events: Observations, slope: float) -> bool:
    """Return whether the samples differ throughout, by at most twice what the slope predicts."""
    n_trials, sample = len(events.sample_of_trial), events.sample_of_trial
    part, exposure = events.bins(events.domain.length / _PARTS)
    n_parts = len(exposure)
    counts = np.bincount(events.trial * n_parts + part, minlength=n_trials * n_parts)
    counts = counts.reshape(n_trials, n_parts)
    means = np.array([counts[sample == one].mean(axis=0) for one in range(len(events.n_trials))])
    totals = means.sum(axis=1)
    gap = means[totals.argmax()] - means[totals.argmin()]
    if gap.sum() > 2 * abs(slope) * (n_trials - events.n_trials.mean()):
        return False
    # The stretch that differs most may be a true signal.
    first = np.convolve(gap, np.ones(_PARTS_OF_SIGNAL), "valid").argmax()
    rest = np.delete(counts, slice(first, first + _PARTS_OF_SIGNAL), axis=1).sum(
        axis=1, dtype=float
    )
    within = _less_sample_means(rest, events)
    between = rest - within - rest.mean()
    return _f_test(between, within, len(means) - 1, n_trials - len(means)) < 5 * FALSE_WARNINGS


def _less_sample_means(values: Floats, events: Observations) -> Floats:
    """Return each trial's value less the mean of its sample."""
    sample = events.sample_of_trial
    return np.asarray(values - (np.bincount(sample, values) / events.n_trials)[sample])


def _f_test(fitted: Floats, residual: Floats, n_effects: int, df: int) -> float:
    """Return the p-value of the F test of these fitted values against these residuals."""
    explained, left = float(fitted @ fitted), float(residual @ residual)
    if df < _MIN_TRIALS or explained <= 0:
        return 1.0
    ratio = explained / n_effects / (left / df) if left > 0 else np.inf
    return float(special.fdtrc(n_effects, df, ratio))
