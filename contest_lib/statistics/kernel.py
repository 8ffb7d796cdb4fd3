"""The statistics `kernel` and `kernel-printed`: a Gaussian kernel summed over pairs of events."""

import math

from contest_lib.statistics import low_rank
from contest_lib.statistics.base import (
    Alternative,
    LabelSetting,
    LabelStatistic,
    PositionSetting,
    PositionStatistic,
    Statistic,
)
from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.label_kernel import MAX_EVENTS_IN_WINDOW, LabelKernel
from contest_lib.statistics.moment_kernel import MomentKernel
from contest_lib.statistics.position_kernel import PositionKernel

# Below so many events in a window for each feature, the direct sum is about as fast.
_EVENTS_PER_FEATURE = {"two-sided": 5, "greater": 10, "less": 10}
# By moments, the start of each strip and the exact sums cost about this share of the direct sum.
_REMAINING_SHARE = 0.01


def break_even(kernel: Gaussian, alternative: Alternative) -> float:
    """Return the number of events in a window from which the low-rank form is faster."""
    # With a narrow bandwidth g changes sign in most windows, and its moments save nothing.
    if alternative != "two-sided" and kernel.bandwidth < kernel.window * (1 - 1e-9):
        return math.inf
    return _EVENTS_PER_FEATURE[alternative] * low_rank.rough_rank(kernel)


def work_per_step(n_events: float, kernel: Gaussian, alternative: Alternative) -> float:
    """Return the cost of moving a window of so many events, in terms of the direct sum."""
    return min(n_events, break_even(kernel, alternative) + _REMAINING_SHARE * n_events)


def of_labels(setting: LabelSetting) -> LabelStatistic:
    """Build the kernel statistic of a comparison, in its direct or its low-rank form."""
    kernel, fullest = Gaussian(setting.window, setting.bandwidth), setting.fullest
    usual = fullest if fullest > MAX_EVENTS_IN_WINDOW else setting.sizes.mean()
    by_moments = usual >= break_even(kernel, setting.alternative)
    limit = low_rank.MAX_EVENTS_IN_WINDOW if by_moments else MAX_EVENTS_IN_WINDOW
    if fullest > limit:
        raise ValueError(
            f"One window holds {fullest} events, and the kernel's limit here is {limit}. Narrow "
            "the window, or use the count statistic."
        )
    build = MomentKernel if by_moments else LabelKernel
    return build(setting.events.position, kernel, setting.shares, setting.alternative, fullest)


def of_positions(setting: PositionSetting, printed: bool = False) -> PositionStatistic:
    """Build the kernel statistic of one sample's positions."""
    kernel = Gaussian(setting.window, setting.bandwidth)
    return PositionKernel(kernel, setting.length, setting.totals, setting.alternative, printed)


KERNEL = Statistic(of_labels, of_positions, has_bandwidth=True)


def _as_printed(setting: PositionSetting) -> PositionStatistic:
    """Centre the kernel as the paper does, which holds only for a tiny bandwidth."""
    if setting.alternative == "less":
        raise ValueError("'kernel-printed' has no form for alternative='less'. Use 'kernel'.")
    return of_positions(setting, printed=True)


KERNEL_PRINTED = Statistic(of_labels, _as_printed, has_bandwidth=True)
