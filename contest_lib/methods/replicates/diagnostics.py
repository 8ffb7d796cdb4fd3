"""Check the assumptions of the replicate test. A check returns its warning, or None."""

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations
from contest_lib.messages import counted
from contest_lib.methods.replicates.negative_binomial import NegativeBinomialNoise
from contest_lib.methods.replicates.scan import MIN_EXPECTED

# A median of ratios of counts below this is biased, and can take only a few values.
_MIN_COUNT = 20
MIN_BINS = 3
_MIN_DISJOINT_WINDOWS = 10
# So many empty bins in a row are no accident: even at a dispersion of 1, only about one
# well-filled bin in twenty is empty.
_EMPTY_RUN = 6
# With no signal, a quarter of the windows have a p-value below a quarter. An excess over that share
# gets a warning if it is above both this size and this many standard errors.
_QUARTER, _MIN_EXCESS, _MIN_STANDARD_ERRORS = 0.25, 0.12, 3
_WINDOWS_CHECKED = 5000
# The dispersion is uneven if its prior has fewer degrees of freedom than this, beyond chance.
_UNEVEN_PRIOR_DF = 20
# An uneven dispersion raises false alarms in a design with this many residual df or fewer.
_FEW_RESIDUAL_DF = 4
# Fewer windows than this give a wide prior by themselves.
_MIN_WINDOWS_FOR_UNEVEN = 50


def counts_by_replicate(events: Observations, window: float, smallest_total: int) -> Ints:
    """Count each replicate's events in disjoint bins, with shape (bins, replicates).

    The bins are a window wide, or wider if the smallest replicate would expect too few events.
    """
    length, n_replicates = events.domain.length, len(events.sample_of_trial)
    width = max(window, _MIN_COUNT * length / max(smallest_total, 1))
    bin_of_row, exposure = events.bins(min(width, length / MIN_BINS))
    n_bins = len(exposure)
    counts = events.count_by(bin_of_row * n_replicates + events.trial, n_bins * n_replicates)
    return counts.reshape(n_bins, n_replicates)


def cut_short(counts: Ints, depths: Floats, group: NDArray[np.uint8]) -> str | None:
    """Warn of a replicate that is empty over a long stretch where its group is not.

    `counts` has shape (bins, replicates), and `depths` and `group` have shape (replicates,).
    """
    for replicate, own in enumerate(counts.T):
        others = (group == group[replicate]) & (np.arange(len(group)) != replicate)
        if not others.any():
            continue
        expected = counts[:, others].sum(axis=1) * depths[replicate] / depths[others].sum()
        missing = (own == 0) & (expected >= _MIN_COUNT / 2)
        runs = np.bincount(np.cumsum(own > 0), missing)
        if runs.max() >= _EMPTY_RUN:
            return (
                f"Replicate {replicate + 1}, counted group by group, has no event in a long "
                "stretch where its group has many, which can hide regions. If it was cut short, "
                "repair it, leave it out, or exclude that stretch."
            )
    return None


def inverted_depths(totals: Ints, depths: Floats) -> str | None:
    """Warn if the given depths look like scale factors, which are the inverses of depths."""
    seen, given = np.log(totals + 0.5), np.log(depths)
    if np.std(seen - given) <= max(2 * np.std(seen + given), 0.1):
        return None
    return (
        f"The depths in `ratio` run against the replicates' totals, {totals.tolist()}. A deeper "
        "replicate takes a larger number: if these are scale factors, give their inverses."
    )


def copies(events: Observations) -> str | None:
    """Warn if two replicates are identical, as when one file is given twice."""
    n_replicates = len(events.sample_of_trial)
    totals = events.count_by(events.trial, n_replicates)
    seen: dict[tuple[bytes, bytes], int] = {}
    for replicate in np.flatnonzero((totals[:, None] == totals).sum(axis=1) > 1).tolist():
        own = events.trial == replicate
        content = events.position[own].tobytes(), events.count_before(own)[1:][own].tobytes()
        if seen.setdefault(content, replicate) != replicate and totals[replicate] >= _MIN_COUNT:
            return (
                f"Replicates {seen[content] + 1} and {replicate + 1}, counted group by group, are "
                "identical, so the replicates seem to vary less than they do. Leave one out."
            )
    return None


def few_windows(n_windows: float) -> str | None:
    """Warn if the domain holds too few disjoint windows to learn the noise from."""
    if n_windows >= _MIN_DISJOINT_WINDOWS:
        return None
    return (
        f"The domain holds only {int(n_windows)} disjoint windows, too few to learn the "
        "replicates' depths and variation well. Narrow the window, or test more of the domain."
    )


def uneven_dispersion(noise: NegativeBinomialNoise) -> str | None:
    """Warn if the dispersion varies along the domain, and too few replicates show where."""
    n_replicates, n_parameters = noise.regression.design.shape
    residual_df, n_windows = n_replicates - n_parameters, noise.disjoint.shape[1]
    if residual_df > _FEW_RESIDUAL_DF or n_windows < _MIN_WINDOWS_FOR_UNEVEN:
        return None
    # This is the standard error of 1/d₀ if the dispersion is even.
    error = np.sqrt(2 / (n_windows * residual_df * (residual_df + 2)))
    if 1 / noise.prior.df <= max(1 / _UNEVEN_PRIOR_DF, 2 * error):
        return None
    return (
        "The replicates vary much more in some places than in others, and with only "
        f"{counted(residual_df, 'residual degree')} of freedom a noisy place can pass for a "
        "difference. False alarms may be about twice as common as `alpha` says. Add replicates, "
        "or halve it."
    )


def widespread(noise: NegativeBinomialNoise) -> str | None:
    """Warn if the groups differ in much of the domain, as when a batch goes with a group."""
    data = noise.regression.data
    smallest_share = np.bincount(data.sample_of_trial, noise.regression.depths).min()
    is_large = data.counts(*noise.disjoint).sum(axis=1) * smallest_share >= MIN_EXPECTED
    if not is_large.any():
        return None
    first, stop = noise.disjoint[:, is_large][:, :: is_large.sum() // _WINDOWS_CHECKED + 1].copy()
    _, pvalue = noise.moderated(first, stop).f_test(len(data.n_trials), "two-sided")
    share, error = (pvalue < _QUARTER).mean(), np.sqrt(_QUARTER * (1 - _QUARTER) / len(pvalue))
    if share - _QUARTER <= max(_MIN_EXCESS, _MIN_STANDARD_ERRORS * error):
        return None
    return (
        f"The groups differ in much of the domain: {share:.0%} of its windows have p < {_QUARTER}. "
        "That may be real. But a batch that goes with a group, or technical replicates, would look "
        "the same, and would make the findings false."
    )
