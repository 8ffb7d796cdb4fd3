"""`alr` for comparisons of trials: step-down max-T on weighted likelihood ratios.

A window of width w, in a domain of length L, holds c_j events of sample j where e_j are expected.
With D = 2 Σ c_j ln(c_j / e_j), its score is the logarithm of a weight times a likelihood ratio:

    D / 2φ + 1.25 ln(w / L) + ln(¼ + ¾ u / ū), plus ln 3 if the window is the whole domain.

φ is the variance of the counts under permutation, relative to that of independent events. The last
term favours the windows where the pooled rate is far from flat, since samples tend to differ where
they respond: u is the likelihood ratio of the pooled count against a flat rate, and ū is its mean
over the width's centres. Neither φ nor the weights depend on the labels, so the test stays exact.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.methods.comparison.label_maxima import LabelDeviance
from contest_lib.multitest.evidence import Exceedances
from contest_lib.resampling.labels import Relabellings
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, convert, load, maximum, minimum, zeros
from contest_lib.runtime.masks import append_places, exceeds
from contest_lib.runtime.threads import parallel_map
from contest_lib.statistics.trial_dispersion import moderated_dispersion

# The weights were chosen on simulated responses, with other seeds than those of the studies.
_WIDTH_EXPONENT = 1.25
_WHOLE_DOMAIN_WEIGHT = 3
_POOLED_SHARE = 0.75
# The cap on ln u keeps the strongest pooled response from taking the weight of all the others.
_MAX_LOG_POOLED = 10
_MIN_DISPERSION = 0.05
# Scores that differ by less than this are tied.
_TIE = 1e-7
# It covers the rounding of the bound on a score, which is in single precision.
_MARGIN = 1e-3
_SIGNS = {"two-sided": 0, "greater": 1, "less": -1}


def weighted_maxima(
    events: Events,
    block: Ints,
    partitions: Sequence[Partition],
    alternative: str,
    relabellings: Relabellings,
    workers: int,
) -> Exceedances:
    """Return the single-step and step-down exceedances of the weighted maximum.

    `block` has shape (trials,), and numbers the blocks within which the trials are permuted.
    """
    unrolled, sign = events.unrolled, _SIGNS[alternative]
    counter = LabelDeviance(unrolled, partitions, events.n_trials / len(block), directed=False)
    expected, scale, log_weight = window_terms(events, block, partitions)
    score = _scores(unrolled.counts(counter.first, counter.stop), expected, scale, log_weight, sign)
    order = np.argsort(score)
    rising = score[order]
    first, stop = counter.first[order], counter.stop[order]
    windows = first, stop, expected[order], scale[order], log_weight[order]
    largest = np.full(relabellings.n_resamples, -np.inf)

    def work(batches: Iterator[range]) -> Ints:
        changes = np.zeros(len(score) + 1, np.int64)
        for batch in batches:
            before = counter.running_counts(relabellings, batch)
            _step_down(before, *windows, sign, rising, largest[batch.start : batch.stop], changes)
        return changes

    reaching = np.sum(parallel_map(counter.blocks(relabellings), work, workers), axis=0).cumsum()
    covering = reaching[np.searchsorted(rising, score + _TIE, side="right") - 1]
    found = Exceedances.of(_TIE - score, -largest, -np.inf, covering)
    return replace(found, ties_at_minimum=relabellings.least_rank - 1)


def window_terms(
    events: Events, block: Ints, partitions: Sequence[Partition]
) -> tuple[Floats, Floats, Floats]:
    """Return the parts of every window's score that no relabelling changes.

    They are the expected counts, of shape (windows, samples), 1 / φ, and the log weight.
    """
    sizes = np.zeros((block.max() + 1, len(events.n_trials)))
    np.add.at(sizes, (block, events.sample_of_trial), 1)
    n_trials, trial = sizes.sum(axis=1), events.unrolled.trial
    shares = sizes / n_trials[:, None]
    # An independent event of each block adds this much to the sum of the counts' variances.
    variance_each = 1 - (shares**2).sum(axis=1)
    before = np.zeros((len(trial) + 1, shares.shape[1] + 1))
    np.cumsum(np.column_stack([shares, variance_each])[block[trial]], axis=0, out=before[1:])
    factor = variance_each * n_trials / np.maximum(n_trials - 1, 1)

    terms = []
    for segments in partitions:
        sums, size = before[segments.stop] - before[segments.first], segments.size
        expected, independent = sums[:, :-1], np.maximum(sums[:, -1], 1e-9)
        permuted = _slide_variance(trial, block, n_trials, factor, segments.first, segments.stop)
        dispersion = moderated_dispersion(permuted, independent, segments.share)
        dispersion = np.maximum(dispersion, _MIN_DISPERSION)
        # The deviance assumes multinomial counts, which vary more than counts within blocks do.
        multinomial = np.maximum(size - (expected**2).sum(axis=1) / np.maximum(size, 1), 0)
        scale = np.where(sums[:, -1] > 1e-6, multinomial / independent / dispersion, 0)
        terms.append((expected, scale, _log_weights(events, segments, dispersion)))
    expected, scale, log_weight = map(np.concatenate, zip(*terms, strict=True))
    return expected, scale, log_weight


def _log_weights(events: Events, segments: Partition, dispersion: Floats) -> Floats:
    """Return the log weight of each window of one width."""
    part, size, total = segments.window / events.domain.length, segments.size, len(events)
    if part >= 1:
        return np.full(len(segments), np.log(_WHOLE_DOMAIN_WEIGHT))
    inside, outside = total * part, total * (1 - part)
    pooled = special.rel_entr(size, inside) + special.rel_entr(total - size, outside)
    ratio = np.exp(np.minimum(pooled / dispersion, _MAX_LOG_POOLED))
    of_place = 1 - _POOLED_SHARE + _POOLED_SHARE * ratio / (segments.share * ratio).sum()
    return np.asarray(_WIDTH_EXPONENT * np.log(part) + np.log(of_place))


@compiled
def _slide_variance(
    trial: Ints, block: Ints, n_trials: Floats, factor: Floats, first: Ints, stop: Ints
) -> Floats:
    """Return, for each window, Σ over blocks of `factor` times the trials' sum of squares.

    The squares are those of the trials' counts about their block's mean. Neither end of the windows
    `first:stop` may move back.
    """
    found, counts, totals = np.empty(len(first)), np.zeros(len(block)), np.zeros(len(factor))
    left = entered = first[0] if len(first) else 0
    variance = 0.0
    for row in range(len(first)):
        while entered < stop[row] or left < first[row]:
            if entered < stop[row]:
                own, step, entered = trial[entered], 1.0, entered + 1
            else:
                own, step, left = trial[left], -1.0, left + 1
            group = block[own]
            of_mean = (2 * step * totals[group] + 1) / n_trials[group]
            variance += factor[group] * (2 * step * counts[own] + 1 - of_mean)
            counts[own] += step
            totals[group] += step
        found[row] = max(variance, 0.0)
    return found


@compiled
def _half_deviance(counts: Any, expected: Floats, row: int, sign: int) -> float:
    """Return half of a window's deviance, negated if it departs against the direction `sign`."""
    half = 0.0
    for sample in range(expected.shape[1]):
        if counts[sample]:
            half += counts[sample] * np.log(counts[sample] / expected[row, sample])
    return -half if sign * (counts[0] - expected[row, 0]) < 0 else half


@compiled
def _scores(counts: Ints, expected: Floats, scale: Floats, log_weight: Floats, sign: int) -> Floats:
    """Return the score of every window, from counts of shape (windows, samples)."""
    scores = np.empty(len(counts))
    for row in range(len(counts)):
        scores[row] = (
            _half_deviance(counts[row], expected, row, sign) * scale[row] + log_weight[row]
        )
    return scores


@compiled
def _bound(excess: Any, expected: float, zero: Any) -> Any:
    """Return one sample's term of the upper bound on the deviance that `label_maxima` states."""
    relative = excess * np.float32(1 / max(expected, 1e-9))
    return excess * relative * (zero + 1 - minimum(relative, 0))


@compiled
def _step_down(
    before: NDArray[np.int32],
    first: Ints,
    stop: Ints,
    expected: Floats,
    scale: Floats,
    log_weight: Floats,
    sign: int,
    observed: Floats,
    largest: Floats,
    changes: Ints,
) -> None:
    """Follow each resample's running maximum through the windows, in order of observed score.

    `largest` ends as each resample's maximum. `changes` gains the differences, from one window to
    the next, of the number of resamples whose running maximum reaches the observed score.
    """
    last = expected.shape[1] - 1
    n_rows, counts = len(before) // last, np.empty(last + 1, np.int64)
    # A resample's score is computed only where its bound passes this limit.
    limits = np.full((1, before.shape[1]), 1e30, np.float32)
    limits[0, : len(largest)] = -1e30
    lanes, zero = np.empty(before.shape[1] + WIDTH, np.uint32), zeros(limits)
    # The first window whose observed score each resample's maximum does not reach.
    reach = np.zeros(len(largest), np.int64)
    for row in range(len(first)):
        low, high, n_lanes = first[row], stop[row], 0
        factor, offset = scale[row] * (0.5 + _MARGIN), -log_weight[row] - _MARGIN
        for column in range(0, len(largest), WIDTH):
            bound = others = zero
            for sample in range(last):
                origin, mean = sample * n_rows, expected[row, sample]
                count = load(before, origin + high, column) - load(before, origin + low, column)
                excess = convert(count - np.int32(mean), limits) - (mean - np.int32(mean))
                bound, others = bound + _bound(excess, mean, zero), others + excess
            bound = bound + _bound(zero - others, expected[row, last], zero)
            if sign:
                bound = bound * maximum(minimum(others * (sign * 1e9), 1), 0)
            mask = exceeds(bound * factor - load(limits, 0, column), offset)
            if mask:
                n_lanes = append_places(lanes, n_lanes, mask, column)
        for index in range(n_lanes):
            lane, counts[last] = lanes[index], high - low
            for sample in range(last):
                origin = sample * n_rows
                counts[sample] = before[origin + high, lane] - before[origin + low, lane]
                counts[last] -= counts[sample]
            score = _half_deviance(counts, expected, row, sign) * scale[row] + log_weight[row]
            if score <= largest[lane]:
                continue
            largest[lane] = limits[0, lane] = score
            begin = max(row, reach[lane])
            if begin < len(observed) and observed[begin] <= score + _TIE:
                reach[lane] = np.searchsorted(observed, score + _TIE, side="right")
                changes[begin] += 1
                changes[reach[lane]] -= 1
