"""Samplers that keep the positions, and redraw the sample that each event belongs to."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Labels
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH

# Row i holds the bits of i, a byte each, so that one look-up labels eight resamples.
_BITS_AS_BYTES = (
    np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).view(np.uint64).ravel()
)


class Relabellings(Protocol):
    """A fixed set of `n_resamples` resampled labellings of the events."""

    n_resamples: int
    # The observed labelling cannot rank below this among the B + 1, as its mirror images tie.
    least_rank: int

    def labels(self, events: range, resamples: range) -> Labels:
        """Return the labels of these events, with shape (events, resamples).

        Both ends of `resamples` must be multiples of the vector width.
        """


class LabelSampler(Hashable, Protocol):
    """A way to resample the events' labels. Samplers that compare equal draw the same labels."""

    @property
    def is_independent(self) -> bool:
        """Return whether the labels are independent, so that a window's counts are multinomial."""

    def draw(self, n_resamples: int, seed: int) -> Relabellings:
        """Draw `n_resamples` labellings. If fewer exist, return all but the observed one."""

    def trials_needed(self, n_resamples: int) -> str | None:
        """Return a phrase on the trials that so many labellings need, or None if these suffice."""


@dataclass(frozen=True)
class IndependentLabels:
    """Each event joins sample j with probability `shares[j]`, independently of the others."""

    shares: tuple[float, ...]

    is_independent = True

    def draw(self, n_resamples: int, seed: int) -> Relabellings:
        return _HashedLabels(np.array(self.shares), n_resamples, seed)

    def trials_needed(self, n_resamples: int) -> None:
        return None


class _HashedLabels:
    """The label of event e in resample b is a hash (SplitMix64) of the seed, e and b.

    So any block of labels can be drawn again at will, and none is stored.
    """

    least_rank = 1

    def __init__(self, shares: Floats, n_resamples: int, seed: int) -> None:
        self.n_resamples = n_resamples
        self._key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self._fair = len(shares) == 2 and shares[0] == shares[1]
        # The samples are taken in order of share, so that swapping two mirrors the draws.
        self._order = np.argsort(shares, kind="stable").astype(np.uint8)
        self._bounds = np.minimum(np.cumsum(shares[self._order])[:-1] * 2**32, 2**32 - 1).astype(
            np.uint32
        )

    def labels(self, events: range, resamples: range) -> Labels:
        out = np.empty((len(events), len(resamples)), np.uint8)
        if self._fair:
            _toss_coins(self._key, events.start, resamples.start, out.view(np.uint64))
        else:
            _draw_shares(self._key, events.start, resamples.start, self._bounds, self._order, out)
        return out


@compiled
def _random_word(key: np.uint64, event: int, index: int) -> np.uint64:
    """Return 64 random bits, as the SplitMix64 hash of the key, the event and an index."""
    word = key + ((np.uint64(event) << np.uint64(32)) + np.uint64(index)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@compiled
def _toss_coins(key: np.uint64, event: int, resample: int, out: NDArray[np.uint64]) -> None:
    """Fill `out` with labels that are 0 or 1 with equal probability, eight to each entry.

    Its rows are the events from number `event` on, and its bytes the resamples from `resample` on.
    """
    bytes_per_vector = WIDTH // 8
    for row in range(len(out)):
        for vector in range(out.shape[1] // bytes_per_vector):
            word = _random_word(key, event + row, resample // WIDTH + vector)
            for byte in range(bytes_per_vector):
                bits = (word >> np.uint64(8 * byte)) & np.uint64(255)
                out[row, np.uint64(vector * bytes_per_vector + byte)] = _BITS_AS_BYTES[bits]


@compiled
def _draw_shares(
    key: np.uint64,
    event: int,
    resample: int,
    bounds: NDArray[np.uint32],
    order: Labels,
    out: Labels,
) -> None:
    """Fill `out`, of shape (events, resamples), with labels drawn in unequal shares.

    A uniform 32-bit number gives the label `order[j]` if it reaches j of the rising `bounds`. The
    first row and column are those of the numbers `event` and `resample`.
    """
    words = np.empty(out.shape[1] // 2, np.uint64)
    uniform = words.view(np.uint32)
    for row in range(len(out)):
        for index in range(len(words)):
            words[index] = _random_word(key, event + row, resample // 2 + index)
        labels = out[row]
        labels[:] = order[0]
        for step in range(len(bounds)):
            bound, label = bounds[step], order[step + 1]
            for column in range(len(labels)):
                labels[column] = label if uniform[column] >= bound else labels[column]
