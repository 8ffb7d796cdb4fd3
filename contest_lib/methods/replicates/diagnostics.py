"""Replicates that are not what they are taken for: copies, cut short, or of mistaken depth."""

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations

# The median of ratios of smaller counts is biased, and stuck on a few fractions.
MIN_OF_A_REPLICATE = 20
MIN_BINS = 3
_MIN_DISJOINT_WINDOWS = 10
# Even at a dispersion of 1, only about one well-filled cell in twenty is empty.
_EMPTY_RUN = 6


def counts_by_replicate(events: Observations, window: float, fewest: int) -> Ints:
    """Shape (cells, replicates): disjoint windows, widened until each expects enough events."""
    length, n_replicates = events.domain.length, len(events.sample_of_trial)
    width = max(window, MIN_OF_A_REPLICATE * length / max(fewest, 1))
    cell, exposure = events.bins(min(width, length / MIN_BINS))
    n_cells = len(exposure)
    counts = events.count_by(cell * n_replicates + events.trial, n_cells * n_replicates)
    return counts.reshape(n_cells, n_replicates)


def cut_short(counts: Ints, depths: Floats, group: NDArray[np.uint8]) -> str | None:
    """A replicate that is empty where its group is not looks like noise, which hides regions."""
    for replicate, own in enumerate(counts.T):
        others = (group == group[replicate]) & (np.arange(len(group)) != replicate)
        if not others.any():
            continue
        expected = counts[:, others].sum(axis=1) * depths[replicate] / depths[others].sum()
        missing = (own == 0) & (expected >= MIN_OF_A_REPLICATE / 2)
        runs = np.bincount(np.cumsum(own > 0), missing)
        if runs.max() >= _EMPTY_RUN:
            return (
                f"Replicate {replicate + 1}, counted group by group, has no event in a long "
                "stretch where its group has many, which can hide regions. If it was cut short, "
                "repair it, leave it out, or exclude that stretch."
            )
    return None


def inverted_depths(totals: Ints, depths: Floats) -> str | None:
    """Scale factors, by which a library is multiplied, are the inverse of depths."""
    seen, given = np.log(totals + 0.5), np.log(depths)
    if np.std(seen - given) <= max(2 * np.std(seen + given), 0.1):
        return None
    return (
        f"The depths in `ratio` run against the replicates' totals, {totals.tolist()}. A deeper "
        "replicate takes a larger number: if these are scale factors, give their inverses."
    )


def copies(events: Observations) -> str | None:
    """One file given twice would pass for a replicate with no noise at all."""
    n_replicates = len(events.sample_of_trial)
    totals = events.count_by(events.trial, n_replicates)
    seen: dict[tuple[bytes, bytes], int] = {}
    for replicate in np.flatnonzero((totals[:, None] == totals).sum(axis=1) > 1).tolist():
        own = events.trial == replicate
        content = events.position[own].tobytes(), events.count_before(own)[1:][own].tobytes()
        if (
            seen.setdefault(content, replicate) != replicate
            and totals[replicate] >= MIN_OF_A_REPLICATE
        ):
            return (
                f"Replicates {seen[content] + 1} and {replicate + 1}, counted group by group, are "
                "identical, so the replicates seem to vary less than they do. Leave one out."
            )
    return None


def few_windows(n_windows: float) -> str | None:
    if n_windows >= _MIN_DISJOINT_WINDOWS:
        return None
    return (
        f"The domain holds only {int(n_windows)} disjoint windows, too few to learn the "
        "replicates' depths and variation well. Narrow the window, or test more of the domain."
    )
