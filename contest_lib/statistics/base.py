"""What the scans ask of a statistic. Its value depends on the window's contents alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.data.events import Events

Alternative = Literal["greater", "less", "two-sided"]
ALTERNATIVES: tuple[Alternative, ...] = get_args(Alternative)


# A `Fill` takes labels of shape (events, labellings), and fills values of (windows, labellings).
# The number of labellings is a multiple of the vector width.
Fill = Callable[[Labels, WholeNumbers], None]


@dataclass(frozen=True)
class LazyFill:
    """A `Fill` that can save time by giving lower bounds for values that change no rank.

    `given` takes levels of shape (windows, n). Its `Fill` gives exact values from the last level
    up. Any other value is exact or too low, but on the right side of every level.
    """

    given: Callable[[WholeNumbers], Fill]

    def __call__(self, labels: Labels, out: WholeNumbers) -> None:
        self.given(np.zeros((len(out), 1), out.dtype))(labels, out)


class LabelStatistic(Protocol):
    """A statistic that compares samples, in whole numbers, for many labellings at once.

    Large values reject.
    """

    dtype: type[Any]

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        """Return the `Fill` of the windows whose slices `first:stop` count from event `origin`.

        What does not depend on the labels is worked out here, once for all blocks of them.
        """

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        """Convert values to the scale of the formula. `size` is each window's event count."""

    @property
    def for_reporting(self) -> "LabelStatistic":
        """Return the form that gives the data's own values, from a single labelling."""
        return self


class PositionStatistic(Protocol):
    """A statistic of one sample's positions. `tail` says which values reject."""

    tail: Alternative

    def values(self, position: Floats, first: Ints, stop: Ints) -> Floats:
        """Return the value of each slice `first:stop`. Neither end may ever move back."""

    def extremes(
        self, position: Floats, offsets: Ints, starts: Floats, ends: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """Return the least and the greatest value in each piece, or inf and -inf if none.

        An extreme in a tail that never rejects may be replaced by the other one.
        """


def whole_shares(shares: Floats, largest_total: int) -> Ints:
    """Return the smallest positive whole numbers that come closest to the given proportions."""
    rounded = np.maximum(np.rint(np.arange(1, largest_total + 1)[:, None] * shares), 1)
    error = np.abs(rounded / rounded.sum(axis=1, keepdims=True) - shares).max(axis=1)
    return np.asarray(rounded[np.argmax(error <= error.min() + 1e-12)], dtype=np.int64)


def centred_marks(parts: Ints) -> Ints:
    """Return each sample's indicator less its null mean, in whole numbers.

    The shape is (samples, 2): the mark of an event in the sample, and of one outside it. Both are
    multiplied by `parts.sum()`.
    """
    return np.stack([parts.sum() - parts, -parts], axis=1)


@dataclass(frozen=True, eq=False)
class LabelSetting:
    """What a statistic that compares samples is built from, for one window width."""

    events: Events
    # Each sample's share of the events under the null.
    shares: Floats
    # Whether the first sample is set against the second, rather than all against their mean.
    directed: bool
    alternative: Alternative
    window: float
    bandwidth: float
    # The number of events in each window.
    sizes: Ints

    @property
    def fullest(self) -> int:
        return int(self.sizes.max())


@dataclass(frozen=True)
class PositionSetting:
    """What a statistic of homogeneity is built from, for one window width."""

    length: float
    # The null mean of the number of events, and of the number of others that an event has.
    totals: tuple[float, float]
    alternative: Alternative
    window: float
    bandwidth: float


@dataclass(frozen=True)
class Statistic:
    """A line of the table of statistics: how to build it for a comparison, and for one sample."""

    of_labels: Callable[[LabelSetting], LabelStatistic]
    of_positions: Callable[[PositionSetting], PositionStatistic]
    # Whether it weighs each pair of events by their distance, or depends on the counts alone.
    has_bandwidth: bool
