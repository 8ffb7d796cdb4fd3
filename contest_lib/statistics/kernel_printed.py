"""`kernel-printed`: the kernel as the paper centres it, which holds only for a tiny bandwidth."""

from contest_lib.statistics import kernel
from contest_lib.statistics.base import PositionSetting, PositionStatistic, Statistic


def _of_positions(setting: PositionSetting) -> PositionStatistic:
    if setting.alternative == "less":
        raise ValueError("'kernel-printed' has no form for alternative='less'. Use 'kernel'.")
    return kernel.of_positions(setting, printed=True)


KERNEL_PRINTED = Statistic(kernel.of_labels, _of_positions, has_bandwidth=True)
