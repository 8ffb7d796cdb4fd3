"""The score statistic for a covariate of the trials, with its moments under permutation.

With x the covariate, centred within blocks, and N_i the count of trial i in the window, the score
for the slope of a log-linear model with a term for each block is U = Σ x_i N_i. When x is permuted
within a block of n trials, and D is N less its mean in the block, that block adds

    Σ x² Σ D² / (n - 1)                  to the variance of U, and
    n Σ x³ Σ D³ / ((n - 1) (n - 2))      to its third central moment.

The scan divides U by a moderated standard deviation, which the windows of one width largely share.
"""

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.runtime.jit import compiled
from contest_lib.scans.trials import MAX_SUM, Moments, Terms, WindowSum
from contest_lib.statistics.trial_dispersion import moderated_dispersion


def centred_within(values: Floats, block: Ints) -> Floats:
    """Return each trial's value less the mean of its block."""
    return np.asarray(values - (np.bincount(block, values) / np.bincount(block))[block])


class CovariateSum(WindowSum):
    """The sum, over a window's events, of the covariate of each event's trial.

    `covariate` and `block` have shape (trials,), and the blocks are numbered from 0. A resample
    gives, for each trial, the trial whose covariate it takes. The covariate is rounded to the
    finest binary grid on which no sum overflows, so that sums are exact and equal ones tie.
    """

    def __init__(self, events: Events, covariate: Floats, block: Ints) -> None:
        self.term_of_event, self._block = events.unrolled.trial, block
        centred = centred_within(covariate, block)
        room = MAX_SUM / (len(events) + 1) / (np.abs(centred).max() or 1) / 2
        self._values = np.rint(centred * 2 ** np.floor(np.log2(room))).astype(np.int32)

        size, values = np.bincount(block), self._values.astype(np.float64)
        x = centred_within(values, block)
        second = np.bincount(block, x**2) / np.maximum(size - 1, 1)
        third = np.bincount(block, x**3) * size / np.maximum((size - 1) * (size - 2), 1)
        rising, falling = np.lexsort((values, block)), np.lexsort((-values, block))
        self.is_symmetric = bool(np.array_equal(values[rising], -values[falling]))
        third *= not self.is_symmetric
        self._of_block = np.column_stack([size, np.bincount(block, values) / size, second, third])
        # An event that is independent of the others adds its block's variance of the covariate.
        self._independent_before = offsets_of((second * (1 - 1 / size))[block[self.term_of_event]])

    def terms(self, resamples: Ints) -> Terms:
        return np.asarray(self._values[resamples.T])

    def moments(self, segments: Partition) -> Moments:
        exact, before = self.exact_moments(segments), self._independent_before
        independent = before[segments.stop] - before[segments.first]
        dispersion = moderated_dispersion(exact.variance, independent, segments.share)
        return exact._replace(variance=dispersion * independent)

    def exact_moments(self, segments: Partition) -> Moments:
        """Return the moments of each window's sum over all permutations within blocks."""
        mean, variance, third = _slide_moments(
            self.term_of_event, self._block, self._of_block, segments.first, segments.stop
        )
        return Moments(mean, variance, third / np.where(variance > 0, variance, np.inf) ** 1.5)


@compiled
def _slide_moments(trial: Ints, block: Ints, of_block: Floats, first: Ints, stop: Ints) -> Floats:
    """Return the mean, variance and third central moment of each window's sum, in three rows.

    `of_block` has a row for each block: its size, its mean covariate, and the factors of Σ D² and
    Σ D³. Neither end of the windows `first:stop` may move back.
    """
    found, counts = np.empty((3, len(first))), np.zeros(len(block))
    # For each block: the sums of N, N² and N³, and what the block adds to the second two moments.
    sums = np.zeros((len(of_block), 5))
    left = entered = first[0] if len(first) else 0
    mean, variance, third, n_varying = 0.0, 0.0, 0.0, 0
    for row in range(len(first)):
        while entered < stop[row] or left < first[row]:
            if entered < stop[row]:
                own, step, entered = trial[entered], 1.0, entered + 1
            else:
                own, step, left = trial[left], -1.0, left + 1
            old, new, group = counts[own], counts[own] + step, block[own]
            counts[own], size = new, of_block[group, 0]
            s1, s2 = sums[group, 0] + step, sums[group, 1] + new**2 - old**2
            s3 = sums[group, 2] + new**3 - old**3
            own_variance = of_block[group, 2] * (size * s2 - s1**2) / size
            own_third = of_block[group, 3] * (s3 - (3 * s2 - 2 * s1**2 / size) * s1 / size)
            n_varying += int(own_variance > 0) - int(sums[group, 3] > 0)
            mean += step * of_block[group, 1]
            variance += own_variance - sums[group, 3]
            third += own_third - sums[group, 4]
            sums[group, 0], sums[group, 1], sums[group, 2] = s1, s2, s3
            sums[group, 3], sums[group, 4] = own_variance, own_third
        if not n_varying:
            # The running sums may be left with a rounding error.
            variance = third = 0.0
        found[0, row], found[1, row], found[2, row] = mean, variance, third
    return found
