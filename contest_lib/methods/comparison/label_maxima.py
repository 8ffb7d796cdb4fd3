"""Compute max-T for a comparison, from the deviance of every window under every relabelling.

Half the deviance of counts c_j, among k, with null shares π_j, is Σ c_j ln(c_j/π_j) - k ln k.

Few windows raise a resample's running maximum, so the deviance is computed only where an upper
bound says that it may. With expected counts e_j and d_j = c_j - e_j, the deviance is at most

    Σ (d_j² / e_j) (1 + max(-d_j, 0) / e_j).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from contest_lib.data.arrays import Floats, Ints, Labels
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights, joined
from contest_lib.multitest.evidence import Exceedances
from contest_lib.resampling.labels import Relabellings
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, convert, load, maximum, minimum, padded, zeros
from contest_lib.runtime.masks import append_places, exceeds
from contest_lib.runtime.threads import parallel_map

_Counts = NDArray[np.int32]
_Limits = NDArray[np.float32]
_Places = NDArray[np.uint32]
# Sums of multiples of this are exact, so equal deviances tie in whatever order they are added.
_ROUNDING_STEP = 2.0**-20
# Each window has a fixed cost in each block, so a block must hold many resamples.
_COUNTS_PER_BLOCK = 2**22
_MAX_PER_BLOCK = 512
# This margin on z covers the rounding of the deviance, and of its bound in single precision.
_MARGIN = 0.01
_UNREACHABLE = 1e38
_FIRST_STRIDE = 64


class LabelDeviance:
    """The signed root z of the deviance in every window, for any labelling of the events."""

    def __init__(
        self, events: Events, partitions: Sequence[Partition], shares: Floats, directed: bool
    ) -> None:
        self.first, self.stop, self.width = joined(partitions)
        self.n_widths, self._n_events = len(partitions), len(events)
        count = np.arange((self.stop - self.first).max() + 1)
        divisors = np.append(np.where(shares > 0, shares, 1), 1)[:, None]
        # The table of c ln(c/π) has a row for each sample, and a last row for the total.
        self.terms = (
            np.rint(special.xlogy(count, count / divisors) / _ROUNDING_STEP) * _ROUNDING_STEP
        )
        # z is negative where the first count, times its weight, is below the second times its own.
        self.weights = shares[1::-1].copy() if directed else np.zeros(2)
        self.tables = self.terms, self.weights, np.array(shares, np.float64)

        counts = events.counts(self.first, self.stop)
        half = self.terms[np.arange(len(shares)), counts].sum(axis=1)
        root = np.sqrt(2 * np.maximum(half - self.terms[-1, self.stop - self.first], 0))
        lower = counts[:, 0] * self.weights[0] < counts[:, 1] * self.weights[1]
        self.observed: Floats = np.where(lower, -root, root)

    def blocks(self, relabellings: Relabellings) -> list[range]:
        """Divide the resamples into blocks whose cumulative counts fit in memory together."""
        room = _COUNTS_PER_BLOCK // ((self._n_events + 1) * (len(self.terms) - 2))
        step, total = (
            min(max(room // WIDTH * WIDTH, WIDTH), _MAX_PER_BLOCK),
            relabellings.n_resamples,
        )
        return [range(start, min(start + step, total)) for start in range(0, total, step)]

    def running_counts(self, relabellings: Relabellings, block: range) -> _Counts:
        """Return the cumulative counts of a block of resamples, as `_running_counts` does."""
        labels = relabellings.labels(range(self._n_events), range(block.start, padded(block.stop)))
        return _running_counts(np.ascontiguousarray(labels), len(self.terms) - 2)

    def pilot(self, relabellings: Relabellings, with_observed: bool) -> Floats:
        """Return the largest z and -z of each width, with shape (widths, 2, resamples)."""
        windows, found = (self.first, self.stop, self.width, *self.tables), []
        for block in self.blocks(relabellings):
            found.append(np.full((self.n_widths, 2, len(block)), -np.inf))
            _raise_maxima(self.running_counts(relabellings, block), *windows, found[-1])
        if with_observed:
            roots = (self.observed[self.width == width] for width in range(self.n_widths))
            found.append(np.array([[[root.max()], [-root.min()]] for root in roots]))
        maxima = np.concatenate(found, axis=2)
        if self.weights[0] == self.weights[1] > 0:
            # With equal shares both directions have one distribution, whichever sample comes first.
            maxima = np.sort(np.concatenate([maxima, maxima[:, ::-1]], axis=2))
        return maxima


def label_maxima(
    deviance: LabelDeviance, weights: WidthWeights, relabellings: Relabellings, workers: int
) -> Exceedances:
    """Return the single-step and step-down exceedances of the studentised maximum."""
    score = weights.score(deviance.observed, deviance.width)
    order = np.argsort(score)
    rising = score[order]
    windows = deviance.first[order], deviance.stop[order], deviance.width[order]
    tables = *deviance.tables, weights.offset, weights.scale
    largest = np.full(relabellings.n_resamples, -np.inf)

    def work(blocks: Iterator[range]) -> Ints:
        matches = np.zeros(len(score), np.int64)
        for block in blocks:
            before = deviance.running_counts(relabellings, block)
            _step_down(
                before, *windows, *tables, rising, largest[block.start : block.stop], matches
            )
        return matches

    matches = np.sum(parallel_map(deviance.blocks(relabellings), work, workers), axis=0)
    covering = matches[np.searchsorted(rising, score, side="right") - 1]
    return replace(
        Exceedances.of(-score, -largest, -np.inf, covering),
        ties_at_minimum=relabellings.least_rank - 1,
    )


@compiled
def _running_counts(labels: Labels, n_samples: int) -> _Counts:
    """Return the cumulative counts of the first `n_samples` samples under these labels.

    `labels` has shape (events, resamples). The result has events + 1 rows for each sample, and a
    column for each resample.
    """
    before = np.empty((n_samples, len(labels) + 1, labels.shape[1]), np.int32)
    for sample in range(n_samples):
        before[sample, 0] = 0
        for event in range(len(labels)):
            old, new, mine = before[sample, event], before[sample, event + 1], labels[event]
            for lane in range(len(mine)):
                new[lane] = old[lane] + (mine[lane] == sample)
    return before.reshape(-1, labels.shape[1])


@compiled
def _root(
    before: _Counts, first: int, stop: int, lane: int, terms: Floats, weights: Floats
) -> float:
    """Return the z of the window `first:stop` in one resample, from the cumulative counts."""
    size = rest = stop - first
    half, last = -terms[-1, size], len(terms) - 2
    for sample in range(last):
        origin = sample * (len(before) // last) if sample else 0
        count = before[origin + stop, lane] - before[origin + first, lane]
        half += terms[sample, np.uint32(count)]
        rest -= count
    root: float = np.sqrt(2 * max(half + terms[last, np.uint32(rest)], 0.0))
    return -root if (size - rest) * weights[0] < rest * weights[1] else root


@compiled
def _limit(root: float) -> float:
    """Return a value that the signed bound on the deviance exceeds whenever z exceeds `root`."""
    return min((root - _MARGIN) ** 2, _UNREACHABLE) if root > _MARGIN else -_UNREACHABLE


@compiled
def _initial_limits(n_widths: int, n_resamples: int) -> _Limits:
    """Return limits that every resample passes. Rows 2w and 2w + 1 are for z and -z at width w."""
    limits = np.full((2 * n_widths, -(-n_resamples // WIDTH) * WIDTH), _UNREACHABLE, np.float32)
    limits[:, :n_resamples] = -_UNREACHABLE
    return limits


@compiled
def _candidates(
    before: _Counts,
    first: int,
    stop: int,
    shares: Floats,
    directed: bool,
    limits: _Limits,
    width: int,
    places: _Places,
) -> int:
    """Write to `places` the resamples whose z here may pass its limit, and return their number."""
    size, last, found = stop - first, len(shares) - 1, 0
    n_rows, zero = len(before) // last, zeros(limits)
    of_first, of_last = _expected(size * shares[0]), _expected(size * shares[last])
    for column in range(0, limits.shape[1], WIDTH):
        count = load(before, stop, column) - load(before, first, column)
        others = convert(count - of_first[0], limits) - of_first[1]
        bound = _bound_term(others, of_first[2], zero)
        for sample in range(1, last):
            origin, own = sample * n_rows, _expected(size * shares[sample])
            count = load(before, origin + stop, column) - load(before, origin + first, column)
            excess = convert(count - own[0], limits) - own[1]
            bound, others = bound + _bound_term(excess, own[2], zero), others + excess
        bound = bound + _bound_term(zero - others, of_last[2], zero)
        up, down = load(limits, 2 * width, column), load(limits, 2 * width + 1, column)
        if directed:
            signed = bound * maximum(minimum(others * 1e9, 1), -1)
            mask = exceeds(maximum(signed - up, zero - signed - down), 0)
        else:
            mask = exceeds(bound - up, 0)
        if mask:
            found = append_places(places, found, mask, column)
    return found


@compiled
def _expected(count: float) -> tuple[np.int32, np.float32, np.float32]:
    """Split an expected count into its whole part and its fraction, and return its inverse too.

    In single precision a large count would otherwise lose the digits of its fraction.
    """
    return np.int32(count), np.float32(count - np.int32(count)), np.float32(1 / max(count, 1e-12))


@compiled
def _bound_term(excess: Any, inverse_expected: np.float32, zero: Any) -> Any:
    """Return one sample's term of the bound on the deviance, for a vector of resamples."""
    scaled = excess * inverse_expected
    return excess * scaled * (zero + 1 - minimum(scaled, 0))


@compiled
def _raise_maxima(
    before: _Counts,
    first: Ints,
    stop: Ints,
    width: Ints,
    terms: Floats,
    weights: Floats,
    shares: Floats,
    maxima: Floats,
) -> None:
    """Update `maxima`, of shape (widths, 2, resamples), with the z and -z of these windows.

    If z has no direction, the largest -z is left unfinished.
    """
    limits = _initial_limits(len(maxima), maxima.shape[2])
    places, directed = np.empty(limits.shape[1] + WIDTH, np.uint32), weights[0] + weights[1] > 0
    # Neighbouring windows are alike and would set many small records, so a sparse pass comes first.
    for row in np.append(np.arange(0, len(first), _FIRST_STRIDE), np.arange(len(first))):
        low, high, own = first[row], stop[row], width[row]
        for index in range(_candidates(before, low, high, shares, directed, limits, own, places)):
            lane = places[index]
            root = _root(before, low, high, lane, terms, weights)
            for side in range(2):
                maxima[own, side, lane] = max(maxima[own, side, lane], -root if side else root)
                limits[2 * own + side, lane] = _limit(maxima[own, side, lane])


@compiled
def _step_down(
    before: _Counts,
    first: Ints,
    stop: Ints,
    width: Ints,
    terms: Floats,
    weights: Floats,
    shares: Floats,
    mean: Floats,
    inverse_spread: Floats,
    observed: Floats,
    largest: Floats,
    matches: Ints,
) -> None:
    """Count in `matches` the resamples whose running maximum reaches each observed score.

    The windows come in order of increasing score. `largest` ends as each resample's maximum.
    """
    limits, spread = _initial_limits(len(mean), len(largest)), 1 / inverse_spread
    places, directed = np.empty(limits.shape[1] + WIDTH, np.uint32), weights[0] + weights[1] > 0
    for row in range(len(first)):
        low, high, own = first[row], stop[row], width[row]
        for index in range(_candidates(before, low, high, shares, directed, limits, own, places)):
            lane = places[index]
            root = _root(before, low, high, lane, terms, weights)
            up = (root - mean[own, 0]) * inverse_spread[own, 0]
            score = max(up, (-root - mean[own, 1]) * inverse_spread[own, 1])
            if score > largest[lane]:
                largest[lane] = score
                for other in range(len(mean)):
                    for side in range(2):
                        needed = mean[other, side] + score * spread[other, side]
                        limits[2 * other + side, lane] = _limit(needed)
        threshold, count = observed[row], 0
        for lane in range(len(largest)):
            count += largest[lane] >= threshold
        matches[row] += count
