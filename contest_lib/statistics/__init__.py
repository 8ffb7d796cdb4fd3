"""The value of a statistic in every window.

A *label* statistic compares samples: the positions are fixed and the labels are resampled.
A *position* statistic tests homogeneity: the positions are resampled. `base` has both contracts.
"""

from typing import Literal

from contest_lib.statistics import count, kernel
from contest_lib.statistics.base import Statistic

StatisticName = Literal["count", "kernel", "kernel-printed"]
STATISTICS: dict[StatisticName, Statistic] = {
    "count": count.COUNT,
    "kernel": kernel.KERNEL,
    "kernel-printed": kernel.KERNEL_PRINTED,
}
