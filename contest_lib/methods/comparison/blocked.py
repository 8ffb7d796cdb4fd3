"""The comparison of trials within blocks: a trial could have had any label of its own block."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.data.partition import Partition
from contest_lib.diagnostics.trials import drift
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.comparison.scan import LabelScan
from contest_lib.multitest.evidence import Exceedances
from contest_lib.resampling.labels import Relabellings
from contest_lib.resampling.permutation import BlockPermutation, RelabelledTrials
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load, maximum, store
from contest_lib.scans.base import Method
from contest_lib.scans.covariate_sum import CovariateSum
from contest_lib.scans.trials import TrialScan
from contest_lib.statistics.base import Alternative, Fill, LabelStatistic
from contest_lib.statistics.count_models import StratifiedShares, own_counts
from contest_lib.statistics.label_counts import sum_marks

# Statistics are ranked as whole numbers, so they are multiplied by this and rounded.
_GRID = 2**16


def of_two_samples(events: Events, method: Method, blocks: Ints) -> Null:
    """Return the null of two samples whose trials are exchangeable within `blocks`."""
    return _build(events, method, blocks, directed=True)


def of_k_samples(events: Events, method: Method, blocks: Ints) -> Null:
    """Return the null of k samples whose trials are exchangeable within `blocks`."""
    return _build(events, method, blocks, directed=False)


def _build(events: Events, method: Method, block: Ints, directed: bool) -> Null:
    """Return the null. `block` has the number of each trial's block."""
    if not method.counts_only:
        raise ValueError(
            f"The {method.statistic} statistic has no form within blocks. Use `statistic='count'`."
        )
    model = WithinBlocks(events.n_trials / len(block), directed, events, block)
    trials = BlockPermutation(block, events.sample_of_trial)
    sampler = _BlockLabels(events, trials, method.alternative == "two-sided")
    assumptions = Assumptions(
        statement=f"trials that are alike within each block, of which there are {block.max() + 1}",
        condition="the trials of each block are exchangeable (independent, and with no drift)",
        no_signal="within each block the samples' trials are alike there, in their bursts and "
        "spread as well as in rate",
    )
    scan = BlockScan(events, model, method, sampler, block)
    return Null(scan, assumptions, partial(_diagnose, model))


def _diagnose(model: "WithinBlocks", alpha: float, flagged: float) -> Diagnoses:
    """Check for a drift within the blocks. One from block to block does no harm."""
    events = model.events
    group = model.block * len(model.shares) + events.sample_of_trial
    return {"drift": drift(events.grouped(group), rejects=False)}


@dataclass(frozen=True, eq=False)
class WithinBlocks(StratifiedShares):
    """Given a block's events in an interval, each sample's share of them is that of its trials."""

    events: Events
    block: Ints

    @cached_property
    def sizes(self) -> Ints:
        """Return the number of trials of each sample in each block: shape (blocks, samples)."""
        sizes = np.zeros((self.block.max() + 1, len(self.shares)), np.int64)
        np.add.at(sizes, (self.block, self.events.sample_of_trial), 1)
        return sizes

    def by_block(self, windows: WindowCounts, sample: Ints | int) -> tuple[Floats, Floats, Floats]:
        shares, before = self._strata
        counts = (before[windows.stop] - before[windows.first]).astype(np.float64)
        sample = np.broadcast_to(sample, windows.first.shape)
        return own_counts(counts, sample), counts.sum(axis=1), shares.T[sample]

    def residuals(self, windows: WindowCounts) -> Floats:
        """Return each sample's signed root deviance, which allows for the size of its share."""
        return np.column_stack([self.root(windows, sample) for sample in range(len(self.shares))])

    def dispersion(self, data: Observations, width: float) -> float:
        return super().dispersion(data.grouped(self.block), width)

    @cached_property
    def _strata(self) -> tuple[Floats, Ints]:
        """Pool the blocks in which the samples have the same shares, which changes no estimate.

        Returns the shares, of shape (strata, samples), and the cumulative counts of the unrolled
        events, of shape (events + 1, samples, strata).
        """
        of_block = self.sizes / self.sizes.sum(axis=1, keepdims=True)
        shares, stratum = np.unique(of_block, axis=0, return_inverse=True)
        events = self.events.unrolled
        before = np.zeros((len(events) + 1, *shares.T.shape), np.int32)
        before[np.arange(len(events)) + 1, events.sample, stratum[self.block[events.trial]]] = 1
        return shares, before.cumsum(axis=0, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class _BlockLabels:
    """The labels of whole trials are permuted within blocks.

    `symmetric` says that the statistic is unchanged if two samples are exchanged that have equal
    numbers of trials in every block.
    """

    events: Events
    trials: BlockPermutation
    symmetric: bool

    is_independent = False

    def draw(self, n_resamples: int, seed: int) -> RelabelledTrials:
        label, block = self.events.sample_of_trial, self.trials.block
        if (others := self.trials.all_others(n_resamples)) is None:
            return RelabelledTrials(self.events, label[self.trials.at_random(n_resamples, seed)])
        alike = Counter(np.sort(block[label == one]).tobytes() for one in np.unique(label))
        n_mirrors = math.prod(map(math.factorial, alike.values())) if self.symmetric else 1
        return RelabelledTrials(self.events, label[others], n_mirrors)

    def trials_needed(self, n_resamples: int) -> str | None:
        return self.trials.trials_needed(n_resamples)


@dataclass(frozen=True, eq=False)
class BlockScan(LabelScan):
    """A comparison whose statistics are centred on the counts that are expected within blocks."""

    model: WithinBlocks
    sampler: _BlockLabels

    def _maxima(
        self, partitions: list[Partition], drawn: Relabellings, workers: int
    ) -> Exceedances:
        """Score each sample against the rest, as a covariate that is 1 in its trials."""
        data, n_samples = self.data, len(self.model.shares)
        statistics = [
            CovariateSum(data, (data.sample_of_trial == sample) * 1.0, self.model.block)
            for sample in range(n_samples if n_samples > 2 else 1)
        ]
        method = replace(self.method, procedures=("maxt",), n_resamples=self.n_resamples)
        scan = TrialScan(data, self.model, method, statistics, self.sampler.trials)
        return replace(scan.resample(workers)[1], ties_at_minimum=drawn.least_rank - 1)

    def _statistic(self, segments: Partition) -> LabelStatistic:
        model, events = self.model, self.data.unrolled
        shares = model.sizes / model.sizes.sum(axis=1, keepdims=True)
        before = np.zeros((len(events) + 1, len(model.shares)))
        np.cumsum(shares[model.block[events.trial]], axis=0, out=before[1:])
        if model.directed:
            return _CountExcess(before[:, 0], self.method.alternative)
        return _ChiSquare(before)


class _CountExcess(LabelStatistic):
    """The first sample's count less its expectation: negated for "less", absolute for "two-sided".

    `expected_before` has the cumulative expected counts, with shape (events + 1,).
    """

    dtype = np.int32

    def __init__(self, expected_before: Floats, alternative: Alternative) -> None:
        sign = -1 if alternative == "less" else 1
        self._grid = min(_GRID, 2 ** (30 - len(expected_before).bit_length()))
        self._marks = np.array([sign * self._grid, 0], np.int32)
        self._expected_before, self._absolute = expected_before, alternative == "two-sided"

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        expected = self._expected_before[origin + stop] - self._expected_before[origin + first]
        centre = np.rint(expected * self._marks[0]).astype(np.int32)

        def fill(labels: Labels, out: WholeNumbers) -> None:
            sum_marks(labels, 0, self._marks, False, first, stop, out)
            _subtract(centre, self._absolute, out)

        return fill

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values / self._grid, np.float64)


class _ChiSquare(LabelStatistic):
    """Pearson's chi-square, from cumulative expected counts of shape (events + 1, samples)."""

    dtype = np.float64

    def __init__(self, expected_before: Floats) -> None:
        self._expected_before = expected_before

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        expected = self._expected_before[origin + stop] - self._expected_before[origin + first]

        def fill(labels: Labels, out: WholeNumbers) -> None:
            counts, out[:] = np.empty(out.shape, np.int32), 0
            for sample, own in enumerate(expected.T):
                sum_marks(labels, sample, np.array([1, 0], np.int32), False, first, stop, counts)
                _add_pearson_terms(counts, own.copy(), out)
            np.rint(out, out=out)

        return fill

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values / _GRID, np.float64)


@compiled
def _subtract(centre: WholeNumbers, absolute: bool, out: WholeNumbers) -> None:
    """Subtract each row's centre from `out`, and take the absolute value if it is asked for."""
    for row in range(len(out)):
        for column in range(0, out.shape[1], WIDTH):
            excess = load(out, row, column) - centre[row]
            store(out, row, column, maximum(excess, excess * -1) if absolute else excess)


@compiled
def _add_pearson_terms(counts: WholeNumbers, expected: Floats, out: WholeNumbers) -> None:
    """Add (count - expected)² / expected to `out`, in steps of the grid."""
    for row in range(len(out)):
        weight, own, total = _GRID / max(expected[row], 1e-9), counts[row], out[row]
        for column in range(len(own)):
            total[column] += (own[column] - expected[row]) ** 2 * weight
