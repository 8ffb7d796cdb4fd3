"""Step-down max-T for any statistic that is a sum over a window's events, by permuting trials.

A resample gives each event a whole number, its term, and a window's statistic S is the sum of its
events' terms. With the mean μ, the variance V and the skewness γ of S under the null, let
u = (S - μ) / √V. A window's score is the signed root of the deviance of a Poisson count that has
the same skewness:

    z = sign(u) √(2 [(1 + γu) ln(1 + γu) - γu]) / |γ|

It tends to u as γ tends to 0, and is √2 u where γu is below -1. Without this correction, the long
tails of a few sparse windows would set the threshold for all the others.

For alr, the likelihood ratio exp(z²/2) is averaged over half-overlapping windows and then over the
widths. A denser set of windows adds little to an average.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights, joined
from contest_lib.multitest.alr import MAX_LOG_RATIO, joint_pvalue
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.multitest.fwer import N_PILOTS
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, convert, load, maximum, minimum, padded, store
from contest_lib.runtime.masks import append_places, count_lanes, exceeds
from contest_lib.runtime.threads import parallel_map
from contest_lib.scans.base import Cost, Pvalues, Scan

Terms = NDArray[np.int32]

# No window's sum may exceed this in absolute value.
MAX_SUM = 2**30 - 1
# Seed offset that keeps the pilot stream separate.
PILOT_SEED = 2**64
_SUMS_PER_BATCH = 2**21
_MAX_PER_BATCH = 512
# Scores that differ by less than this are tied.
_TIE = 1e-9
# In units of z. It covers the rounding of the upper bound, which is in single precision.
_MARGIN = 0.01
_BEYOND_ALL = 1e30
# A window whose score is below this is far from rejection, and its adjusted p-value is given as 1.
# Most windows are, and they can then be visited in their own order, which suits the cache.
_LOWEST_RESOLVED = -1.0
# The pilot first visits one window in this many, so that the rest set few records.
_FIRST_STRIDE = 64
_AVERAGED_PER_WIDTH = 2


class Moments(NamedTuple):
    """The null mean, variance and skewness of the sum in each window, each of shape (windows,)."""

    mean: Floats
    variance: Floats
    skewness: Floats


class WindowSum(ABC):
    """A statistic that adds up a whole number for each event in the window.

    Attributes
    ----------
    term_of_event
        Shape (events,): the row of `terms` that each event of the unrolled data takes.
    is_symmetric
        Whether each resample has a mirror image, in which every window's z has the other sign.
    """

    term_of_event: Ints
    is_symmetric: bool = False

    @abstractmethod
    def terms(self, resamples: Ints) -> Terms:
        """Return the terms, of shape (rows, resamples), for some rows of a sampler's draw."""

    @abstractmethod
    def moments(self, segments: Partition) -> Moments:
        """Return the null moments of the sums in these windows. No resample may change them."""


class TrialSampler(Protocol):
    """A way to permute trials. A resample is a row of whole numbers, which the statistic reads."""

    @property
    def observed(self) -> Ints:
        """Return the row that stands for the data as they are."""

    def at_random(self, n_resamples: int, seed: int) -> Ints:
        """Draw independent resamples, one in each row."""

    def all_others(self, at_most: int) -> Ints | None:
        """Return every distinct resample but the observed one, or None if there are more."""

    def trials_needed(self, n_resamples: int) -> str | None:
        """Return a phrase on the trials that so many resamples need, or None if these suffice."""


class _Windows(NamedTuple):
    """What the compiled loop needs of each window. Every array has one row for each.

    `first` and `stop` index the cumulative sums. `moments` holds μ, 1/√V and γ. A sum is at least
    as extreme as the observed one if it is outside the closed interval `less_extreme`.
    """

    first: Ints
    stop: Ints
    width: Ints
    moments: Floats
    less_extreme: Ints

    def rows(self, index: Ints) -> "_Windows":
        """Return the windows with these indices."""
        return _Windows._make(column.take(index, axis=0) for column in self)


@dataclass(frozen=True, eq=False)
class TrialScan(Scan):
    """Score every window by a `WindowSum`, in the data and in each permutation of the trials.

    With several statistics, a window takes the score of the one that is most extreme in it, and its
    own p-value has Bonferroni's correction for that choice.
    """

    data: Events
    statistics: Sequence[WindowSum]
    sampler: TrialSampler

    def run(self, workers: int) -> Evidence:
        pvalues, maxima, global_pvalue = self.resample(workers)
        found = Pvalues(self.roots, pvalues, None)
        least = maxima.attainable
        evidence = self._evidence(self.partitions, found, maxima.n_resamples, least, maxima)
        return replace(evidence, global_pvalue=global_pvalue)

    @property
    def gives_ratios(self) -> bool:
        return len(self.statistics) == 1

    @property
    def analytic(self) -> None:
        return None

    def trials_needed(self, n_resamples: int) -> str | None:
        return self.sampler.trials_needed(n_resamples)

    def cost(self, workers: int = 1) -> Cost:
        size = len(self.data) * len(self.statistics)
        nanoseconds = 0.6 * len(self.method.windows) * max(size, 100)
        return self._cost(size, nanoseconds, 4 * len(self.sampler.observed))

    @property
    def roots(self) -> Floats:
        """Return each window's observed z, from the statistic that is most extreme in it."""
        roots = self._observed[1].reshape(len(self.statistics), -1)
        return np.asarray(roots[np.abs(roots).argmax(axis=0), np.arange(roots.shape[1])])

    def resample(self, workers: int) -> tuple[Floats, Exceedances, float | None]:
        """Return the windows' own p-values, max-T's exceedances, and alr's p-value if needed."""
        (windows, roots), weights = self._observed, self._weights()
        n_statistics, resamples = len(self.statistics), self.sampler.all_others(self.n_resamples)
        has_mirror = resamples is not None and self._is_symmetric
        if resamples is None:
            resamples = self.sampler.at_random(self.n_resamples, self.method.seed)
        score = weights.score(roots, windows.width).reshape(n_statistics, -1).max(axis=0)
        level = np.tile(np.maximum(score, _LOWEST_RESOLVED), n_statistics)
        order = np.argsort(level, kind="stable")
        rising, in_order = level[order], windows.rows(order)
        scaling, largest = (weights.offset, 1 / weights.scale), np.full(len(resamples), -np.inf)
        averaged = self._averaged_windows() if Needs.RATIOS in self.needs else None
        averages = np.empty(len(resamples))

        def work(batches: Iterator[slice]) -> Ints:
            counts = np.zeros((2, len(order) + 1), np.int64)
            for batch, before in self._cumulative_sums(resamples, batches):
                _step_down(before, *in_order, *scaling, rising, largest[batch], counts)
                if averaged:
                    rows, weight = averaged
                    sums = before[windows.stop[rows]] - before[windows.first[rows]]
                    found = self._average(_roots(sums, windows.moments[rows]), weight)
                    averages[batch] = found[: len(averages[batch])]
            return counts

        counts = np.sum(parallel_map(self._batches(len(resamples)), work, workers), axis=0)
        covering, pvalues = np.empty(len(order), np.int64), np.empty(len(order))
        last_tied = np.searchsorted(rising, rising + _TIE, side="right") - 1
        reaching = np.where(rising > _LOWEST_RESOLVED, counts[0].cumsum()[last_tied], len(largest))
        covering[order] = np.maximum.accumulate(reaching[::-1])[::-1]
        single_step = len(largest) - np.searchsorted(np.sort(largest), score - _TIE)
        maxima = Exceedances(len(largest), single_step, covering[: len(score)], int(has_mirror))
        pvalues[order] = (1 + counts[1, :-1]) / (len(resamples) + 1)
        pvalues = np.minimum(n_statistics * pvalues.reshape(n_statistics, -1).min(axis=0), 1)
        if not averaged:
            return pvalues, maxima, None
        averages = np.append(self._average(roots[averaged[0], None], averaged[1]), averages)
        # The mirror image of a permutation has the same maximum, but for rounding.
        return pvalues, maxima, joint_pvalue(averages, np.append(score.max(), largest).round(9))

    def _averaged_windows(self) -> tuple[Ints, Floats]:
        """Return the segments that hold evenly spaced centres, and their weights in alr."""
        weights = []
        for segments in self.partitions:
            length = (segments.end - segments.start).sum()
            n_centres = round(_AVERAGED_PER_WIDTH * length / segments.window) + 1
            passed = np.rint(segments.share.cumsum() * n_centres)
            weights.append(np.diff(passed, prepend=0) / n_centres)
        weight = np.concatenate(weights)
        return np.flatnonzero(weight), weight[weight > 0]

    def _average(self, roots: Floats, weight: Floats) -> Floats:
        """Return the weighted sum of the likelihood ratios, from z of shape (windows, samples)."""
        alternative = self.method.alternative
        halves = {"greater": 0.5, "less": -0.5}.get(alternative) or 0.5 * np.sign(roots)
        ratios = np.exp(np.minimum(roots * np.abs(roots) * halves, MAX_LOG_RATIO))
        return np.asarray((weight[:, None] * ratios).sum(axis=0))

    @property
    def _is_symmetric(self) -> bool:
        """Return whether a resample and its mirror image are equally extreme."""
        is_two_sided = self.method.alternative == "two-sided"
        return is_two_sided and all(one.is_symmetric for one in self.statistics)

    @cached_property
    def _observed(self) -> tuple[_Windows, Floats]:
        """Return the windows of every statistic, laid end to end, and the observed z of each."""
        first, stop, width = joined(self.partitions)
        origins = (len(self.data.unrolled) + 1) * np.arange(len(self.statistics))[:, None]
        first, stop = (first + origins).ravel(), (stop + origins).ravel()
        each = (one.moments(segments) for one in self.statistics for segments in self.partitions)
        mean, variance, skewness = map(np.concatenate, zip(*each, strict=True))
        inverse_sd = 1 / np.sqrt(np.where(variance > 0, variance, np.inf))
        moments = np.column_stack([mean, inverse_sd, skewness])
        terms = (one.terms(self.sampler.observed[None])[:, 0] for one in self.statistics)
        pairs = zip(terms, self.statistics, strict=True)
        before = np.concatenate([np.append(0, own[one.term_of_event]) for own, one in pairs])
        before = before.cumsum(dtype=np.int64)
        sums = before[stop] - before[first]
        less_extreme = _less_extreme(sums, mean, self.method.alternative)
        windows = _Windows(first, stop, np.tile(width, len(origins)), moments, less_extreme)
        return windows, _roots(sums[:, None], moments)[:, 0]

    def _weights(self) -> WidthWeights:
        """Return the studentisation of z, from its extremes at each width in pilot resamples."""
        windows, n_widths = self._observed[0], len(self.partitions)
        resamples = self.sampler.at_random(N_PILOTS, self.method.seed + PILOT_SEED)
        maxima = np.full((n_widths, 2, N_PILOTS), -np.inf)
        for batch, before in self._cumulative_sums(resamples, self._batches(N_PILOTS)):
            found = maxima[:, :, batch].copy()
            _raise_maxima(before, *windows[:4], found)
            maxima[:, :, batch] = found
        if self._is_symmetric:
            maxima = np.sort(np.concatenate([maxima, maxima[:, ::-1]], axis=2))
        return WidthWeights.studentised(maxima, self.method.alternative)

    def _batches(self, n_resamples: int) -> list[slice]:
        """Divide the resamples into batches whose cumulative sums fit in the processor's cache."""
        room = _SUMS_PER_BATCH // (len(self.statistics) * (len(self.data.unrolled) + 1))
        step = min(padded(max(room, 1)), _MAX_PER_BATCH)
        return [slice(start, start + step) for start in range(0, n_resamples, step)]

    def _cumulative_sums(
        self, resamples: Ints, batches: Iterable[slice]
    ) -> Iterator[tuple[slice, Terms]]:
        """Yield each batch with its cumulative sums, in an array that the next one overwrites.

        The array has events + 1 rows for each statistic, and a column for each resample.
        """
        n_lanes = padded(len(resamples[self._batches(len(resamples))[0]]))
        before = np.empty((len(self.statistics), len(self.data.unrolled) + 1, n_lanes), np.int32)
        for batch in batches:
            for statistic, own in zip(self.statistics, before, strict=True):
                found = statistic.terms(resamples[batch])
                terms = np.zeros((len(found), n_lanes), np.int32)
                terms[:, : found.shape[1]] = found
                _accumulate(terms, statistic.term_of_event, own)
            yield batch, before.reshape(-1, n_lanes)


def _less_extreme(sums: Ints, mean: Floats, alternative: str) -> Ints:
    """Return the lowest and the highest sum that is less extreme than each observed one."""
    low, high = np.full(len(sums), -MAX_SUM), np.full(len(sums), MAX_SUM)
    if alternative == "two-sided":
        distance = np.abs(sums - mean) - 1e-4
        low, high = np.ceil(mean - distance), np.floor(mean + distance)
    bounds = sums + 1 if alternative == "less" else low
    return np.column_stack([bounds, sums - 1 if alternative == "greater" else high]).astype(int)


@compiled
def _accumulate(terms: Terms, term_of_event: Ints, before: Terms) -> None:
    """Fill `before` with cumulative sums. They may wrap around, as only differences are used."""
    before[0] = 0
    for event, row in enumerate(term_of_event):
        for column in range(0, terms.shape[1], WIDTH):
            store(before, event + 1, column, load(before, event, column) + load(terms, row, column))


@compiled
def _root(total: Any, mean: float, inverse_sd: float, skewness: float) -> float:
    """Return the z of a window's sum."""
    standard = (total - mean) * inverse_sd
    x = skewness * standard
    if abs(x) < 1e-3:
        return float(standard * (1 - x / 6 + 5 * x * x / 72))
    return float(standard * np.sqrt(2 * ((1 + x) * np.log1p(x) - x) / x**2 if x > -1 else 2.0))


@compiled
def _roots(sums: Ints | Terms, moments: Floats) -> Floats:
    """Return the z of each sum, in an array of shape (windows, samples)."""
    roots = np.empty(sums.shape)
    for row in range(len(sums)):
        mean, inverse_sd, skewness = moments[row, 0], moments[row, 1], moments[row, 2]
        for column in range(sums.shape[1]):
            roots[row, column] = _root(sums[row, column], mean, inverse_sd, skewness)
    return roots


@compiled
def _may_pass(
    sums: Any, mean: float, inverse_sd: float, skewness: float, up: Any, down: Any, like: Any
) -> Any:
    """Return the mask of the lanes of `sums` whose z may be above `up`, or below -`down`.

    z / u is a convex function of γu, so its chords from -1 to 0 and from 0 to 3 bound it.
    """
    whole = np.int32(mean)
    standard = (convert(sums - whole, like) - (mean - whole)) * inverse_sd
    x = minimum(maximum(standard * skewness, -1), 3)
    bound = standard * (maximum(x * -0.42, x * -0.08) + 1)
    return exceeds(maximum(bound - up, bound * -1 - down), 0)


@compiled
def _limit(root: float) -> float:
    """Return a value that the bound on z exceeds whenever z exceeds `root`."""
    return min(root - _MARGIN, _BEYOND_ALL) if root > _MARGIN else -_BEYOND_ALL


@compiled
def _initial_limits(n_widths: int, n_resamples: int, n_lanes: int) -> NDArray[np.float32]:
    """Return limits that every resample passes. Rows 2w and 2w + 1 are for z and -z at width w."""
    limits = np.full((2 * n_widths, n_lanes), _BEYOND_ALL, np.float32)
    limits[:, :n_resamples] = -_BEYOND_ALL
    return limits


@compiled
def _raise_maxima(
    before: Terms, first: Ints, stop: Ints, width: Ints, moments: Floats, maxima: Floats
) -> None:
    """Raise `maxima`, of shape (widths, 2, resamples), to the largest z and -z of each width."""
    limits = _initial_limits(len(maxima), maxima.shape[2], before.shape[1])
    lanes = np.empty(before.shape[1] + WIDTH, np.uint32)
    for row in np.append(np.arange(0, len(first), _FIRST_STRIDE), np.arange(len(first))):
        low, high, own, n_lanes = first[row], stop[row], width[row], 0
        mean, inverse_sd, skewness = moments[row, 0], moments[row, 1], moments[row, 2]
        for column in range(0, maxima.shape[2], WIDTH):
            sums = load(before, high, column) - load(before, low, column)
            up, down = load(limits, 2 * own, column), load(limits, 2 * own + 1, column)
            mask = _may_pass(sums, mean, inverse_sd, skewness, up, down, limits)
            if mask:
                n_lanes = append_places(lanes, n_lanes, mask, column)
        for index in range(n_lanes):
            lane = lanes[index]
            total = np.int32(before[high, lane] - before[low, lane])
            root = _root(total, mean, inverse_sd, skewness)
            for side in range(2):
                maxima[own, side, lane] = max(maxima[own, side, lane], -root if side else root)
                limits[2 * own + side, lane] = _limit(maxima[own, side, lane])


@compiled
def _step_down(
    before: Terms,
    first: Ints,
    stop: Ints,
    width: Ints,
    moments: Floats,
    less_extreme: Ints,
    centre: Floats,
    spread: Floats,
    observed: Floats,
    largest: Floats,
    counts: Ints,
) -> None:
    """Follow each resample's running maximum through the windows, in order of observed score.

    `centre` and `spread` studentise z, and `largest` ends as each resample's maximum. Row 0 of
    `counts` gains the differences of the number of resamples whose running maximum reaches each
    observed score. Row 1 gains the number whose sum is at least as extreme as the window's own.
    """
    limits = _initial_limits(len(centre), len(largest), before.shape[1])
    lanes = np.empty(before.shape[1] + WIDTH, np.uint32)
    # The first window whose observed score each resample's maximum does not reach.
    reach = np.zeros(len(largest), np.int64)
    for row in range(len(first)):
        low, high, own, n_lanes, n_extreme = first[row], stop[row], width[row], 0, 0
        mean, inverse_sd, skewness = moments[row, 0], moments[row, 1], moments[row, 2]
        lowest, highest = less_extreme[row, 0], less_extreme[row, 1]
        for column in range(0, len(largest), WIDTH):
            sums = load(before, high, column) - load(before, low, column)
            is_extreme = exceeds(sums, highest) | ~exceeds(sums, lowest - 1)
            n_extreme += count_lanes(np.uint32(is_extreme), len(largest) - column)
            up, down = load(limits, 2 * own, column), load(limits, 2 * own + 1, column)
            mask = _may_pass(sums, mean, inverse_sd, skewness, up, down, limits)
            if mask:
                n_lanes = append_places(lanes, n_lanes, mask, column)
        counts[1, row] += n_extreme
        for index in range(n_lanes):
            lane = lanes[index]
            total = np.int32(before[high, lane] - before[low, lane])
            root = _root(total, mean, inverse_sd, skewness)
            excess = (root - centre[own, 0]) / spread[own, 0]
            score = max(excess, (-root - centre[own, 1]) / spread[own, 1])
            if score <= largest[lane]:
                continue
            largest[lane] = score
            for other in range(len(centre)):
                for side in range(2):
                    needed = centre[other, side] + score * spread[other, side]
                    limits[2 * other + side, lane] = _limit(needed)
            begin = max(row, reach[lane])
            if begin < len(observed) and observed[begin] <= score + _TIE:
                reach[lane] = np.searchsorted(observed, score + _TIE, side="right")
                counts[0, begin] += 1
                counts[0, reach[lane]] -= 1
