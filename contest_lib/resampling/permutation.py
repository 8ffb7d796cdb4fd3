"""Permute whole trials. If there are few distinct permutations, each is used exactly once."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Ints, Labels, offsets_of
from contest_lib.data.events import Events
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load, padded, store


class RelabelledTrials:
    """Each event takes its trial's label from `drawn`, which has shape (resamples, trials)."""

    def __init__(self, events: Events, drawn: Labels, least_rank: int = 1) -> None:
        self._trial = events.trial
        self.n_resamples, self.least_rank = len(drawn), least_rank
        self._table = np.zeros((drawn.shape[1], padded(len(drawn))), np.uint8)
        self._table[:, : len(drawn)] = drawn.T

    def labels(self, events: range, resamples: range) -> Labels:
        out = np.empty((len(events), len(resamples)), np.uint8)
        _copy_rows(self._table, self._trial[events.start : events.stop], resamples.start, out)
        return out


@dataclass(frozen=True, eq=False)
class TrialPermutation:
    """Whole trials are permuted among the samples.

    `symmetric` says that the statistic is unchanged if two samples of equal size are exchanged.
    """

    events: Events
    symmetric: bool

    is_independent = False

    def draw(self, n_resamples: int, seed: int) -> RelabelledTrials:
        events, sizes = self.events, self.events.n_trials.tolist()
        if _n_relabellings(sizes) <= n_resamples + 1:
            every = np.array(list(_relabellings(sizes)), np.uint8)
            n_mirrors = math.prod(math.factorial(sizes.count(size)) for size in set(sizes))
            others = every[(every != events.sample_of_trial).any(axis=1)]
            return RelabelledTrials(events, others, n_mirrors if self.symmetric else 1)
        by_size = np.argsort(sizes, kind="stable")
        ordered = np.repeat(by_size, events.n_trials[by_size]).astype(np.uint8)
        shuffled = np.random.default_rng(seed).permuted(np.tile(ordered, (n_resamples, 1)), axis=1)
        return RelabelledTrials(events, shuffled[:, self._ranks])

    @cached_property
    def _ranks(self) -> NDArray[np.intp]:
        """Return the rank of each trial in an order that depends only on its events."""
        return _rank_by_content(self.events)

    def trials_needed(self, n_resamples: int) -> str | None:
        sizes, each = self.events.n_trials.tolist(), 1
        if _n_relabellings(sizes) > n_resamples:
            return None
        while _n_relabellings([each] * len(sizes)) <= n_resamples:
            each += 1
        return f"about {each} are needed in each sample"


@dataclass(frozen=True, eq=False)
class PairPermutation:
    """Trial i of the first sample is swapped at random with trial i of the second."""

    events: Events
    symmetric: bool

    is_independent = False

    def draw(self, n_resamples: int, seed: int) -> RelabelledTrials:
        n_pairs, least_rank = int(self.events.n_trials[0]), 1
        if 2**n_pairs <= n_resamples + 1:
            swapped = np.arange(1, 2**n_pairs)[:, None] >> np.arange(n_pairs) & 1
            # Swapping every pair changes only the statistic's sign, so that labelling ties.
            least_rank += self.symmetric
        else:
            swapped = np.random.default_rng(seed).integers(0, 2, (n_resamples, n_pairs), np.uint8)
        drawn = np.hstack([swapped, 1 - swapped]).astype(np.uint8)
        return RelabelledTrials(self.events, drawn, least_rank)

    def trials_needed(self, n_resamples: int) -> str | None:
        needed = math.ceil(math.log2(n_resamples + 1))
        return f"about {needed} pairs are needed" if self.events.n_trials[0] < needed else None


@dataclass(frozen=True, eq=False)
class BlockPermutation:
    """Trials are permuted within blocks. A resample lists the trial whose value each trial takes.

    Both arrays have shape (trials,). `block` numbers the blocks from 0. Trials with an equal
    `value` are interchangeable, so a permutation that only exchanges such trials is no new one.
    """

    block: Ints
    value: NDArray[Any]

    @property
    def observed(self) -> Ints:
        """Return the permutation that moves no trial."""
        return np.arange(len(self.block))

    @cached_property
    def n_distinct(self) -> int:
        """Return the number of distinct permutations, including the observed one."""
        return math.prod(_n_relabellings(self._tie_sizes(trials)) for trials in self._members)

    def at_random(self, n_resamples: int, seed: int) -> Ints:
        """Draw independent permutations, as an array of shape (resamples, trials)."""
        rng, dtype = np.random.default_rng(seed), np.min_scalar_type(len(self.block))
        drawn = np.empty((n_resamples, len(self.block)), dtype)
        for trials in self._members:
            drawn[:, trials] = rng.permuted(np.tile(trials.astype(dtype), (n_resamples, 1)), axis=1)
        return drawn

    def all_others(self, at_most: int) -> Ints | None:
        """Return every distinct permutation but the observed one, or None if there are more."""
        if self.n_distinct - 1 > at_most:
            return None
        every = self.observed[None]
        for trials in self._members:
            ranks = np.array(list(_relabellings(self._tie_sizes(trials))))
            places = np.argsort(np.argsort(ranks, axis=1, kind="stable"), axis=1)
            own = trials[np.argsort(self.value[trials], kind="stable")][places]
            every = np.repeat(every, len(own), axis=0)
            every[:, trials] = np.tile(own, (len(every) // len(own), 1))
        return np.asarray(every[(self.value[every] != self.value).any(axis=1)])

    def trials_needed(self, n_resamples: int) -> str | None:
        """Return a phrase on how few permutations exist, or None if there are enough."""
        if self.n_distinct > n_resamples:
            return None
        within = " within their blocks" * (len(self._members) > 1)
        return (
            f"they have {self.n_distinct:,} distinct permutations{within}, and "
            f"{n_resamples + 1:,} are needed"
        )

    @cached_property
    def _members(self) -> list[Ints]:
        """Return the trials of each block."""
        order = np.argsort(self.block, kind="stable")
        return np.split(order, np.bincount(self.block).cumsum()[:-1])

    def _tie_sizes(self, trials: Ints) -> list[int]:
        """Return how many of these trials have each value, in order of value."""
        return list(map(int, np.unique(self.value[trials], return_counts=True)[1]))


def _n_relabellings(sizes: list[int]) -> int:
    """Return the number of ways to divide the trials into samples of these sizes."""
    return math.factorial(sum(sizes)) // math.prod(math.factorial(size) for size in sizes)


def _relabellings(sizes: list[int]) -> Iterator[list[int]]:
    """Yield every way to give the label j to exactly `sizes[j]` of the trials."""
    if len(sizes) == 1:
        yield [0] * sizes[0]
        return
    for rest in _relabellings(sizes[:-1]):
        for places in itertools.combinations(range(sum(sizes)), sizes[-1]):
            labels = rest.copy()
            for place in places:
                labels.insert(place, len(sizes) - 1)
            yield labels


def _rank_by_content(events: Events) -> NDArray[np.intp]:
    """Number the trials in a way that does not depend on the order in which samples were given."""
    on_line = events.domain.on_line(events.position, events.piece)
    sizes = np.bincount(events.trial, minlength=len(events.sample_of_trial))
    by_trial = on_line[np.argsort(events.trial, kind="stable")].tolist()
    trials = [
        by_trial[start:stop] for start, stop in itertools.pairwise(offsets_of(sizes).tolist())
    ]
    return np.argsort(sorted(range(len(trials)), key=trials.__getitem__))


@compiled
def _copy_rows(table: Labels, rows: Ints, first_column: int, out: Labels) -> None:
    """Fill `out` from these rows of `table`. NumPy's indexing is slow where the rows are short."""
    for index in range(len(rows)):
        for column in range(0, out.shape[1], WIDTH):
            store(out, index, column, load(table, rows[index], first_column + column))
