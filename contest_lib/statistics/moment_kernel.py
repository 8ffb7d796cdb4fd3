"""The kernel statistics of `label_kernel`, from moments where a window holds many events."""

from functools import partial

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.statistics.base import Alternative, Fill, LabelStatistic, LazyFill
from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.label_kernel import MAX_EVENTS_IN_WINDOW, LabelKernel
from contest_lib.statistics.low_rank import Features, value_scale
from contest_lib.statistics.moment_sums import positive_moments, squared_moments

# Fewer events are summed directly: they have few labellings, whose ties the features would split.
_FEWEST_EVENTS = 16


class MomentKernel(LabelStatistic):
    dtype = np.int32

    def __init__(
        self,
        position: Floats,
        kernel: Gaussian,
        shares: Floats,
        alternative: Alternative,
        fullest: int,
    ) -> None:
        self._kernel, self._ticks, self._fullest = kernel, kernel.ticks(position), fullest
        self._alternative, self._shares = alternative, shares[:1] if len(shares) == 2 else shares
        self._direct_up_to = partial(LabelKernel, position, kernel, shares, alternative)
        self._direct = self._direct_up_to(_FEWEST_EVENTS - 1)
        # The formula's marks are twice as large for two samples.
        power = 2 if alternative == "two-sided" else 1
        self._unit = kernel.peak * (2**power if len(shares) == 2 else 1)

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        is_full = stop - first >= _FEWEST_EVENTS
        few, many = np.flatnonzero(~is_full), np.flatnonzero(is_full)
        parts = [(few, self._directly(origin, first[few], stop[few]))] if len(few) else []
        if not len(many):
            return parts[0][1]
        ticks = self._ticks[origin:]
        features = Features.of(self._kernel, ticks, self._fullest, first[many], stop[many])
        if self._alternative == "two-sided":
            return _joined([*parts, (many, squared_moments(features, self._shares))])
        sign = 1 if self._alternative == "greater" else -1
        given = partial(positive_moments, features, self._shares[0], sign)
        return LazyFill(lambda levels: _joined([*parts, (many, given(levels[many]))]))

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values / value_scale(size) * self._unit, np.float64)

    @property
    def for_reporting(self) -> LabelStatistic:
        """Return the direct sum if it is possible, so that what is shown has one definition."""
        return self._direct_up_to(self._fullest) if self._fullest <= MAX_EVENTS_IN_WINDOW else self

    def _directly(self, origin: int, first: Ints, stop: Ints) -> Fill:
        """Return a `Fill` of direct sums, rescaled to match those from moments."""
        fill = self._direct.over(origin, first, stop)
        unit = self._direct.reported(np.ones(1), first)
        factor = (unit / self._unit * value_scale(stop - first))[:, None]

        def rescaled(labels: Labels, out: WholeNumbers) -> None:
            sums = np.empty(out.shape, self._direct.dtype)
            fill(labels, sums)
            np.multiply(sums, factor, out=out, casting="unsafe")

        return rescaled


def _joined(parts: list[tuple[Ints, Fill]]) -> Fill:
    """Join several `Fill`s, each of which serves some of the windows, into one."""

    def fill(labels: Labels, out: WholeNumbers) -> None:
        for rows, of_part in parts:
            values = np.empty((len(rows), out.shape[1]), out.dtype)
            of_part(labels, values)
            out[rows] = values

    return fill if len(parts) > 1 else parts[0][1]
