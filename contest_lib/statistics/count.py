"""The statistic `count`: the number of each sample's events in the window."""

from contest_lib.statistics.base import (
    LabelSetting,
    LabelStatistic,
    PositionSetting,
    PositionStatistic,
    Statistic,
)
from contest_lib.statistics.label_counts import ChiSquare, MeanDifference
from contest_lib.statistics.position_count import PositionCount


def _of_labels(setting: LabelSetting) -> LabelStatistic:
    if setting.directed:
        return MeanDifference(setting.events.n_trials, setting.alternative, setting.fullest)
    return ChiSquare(setting.shares, setting.fullest)


def _of_positions(setting: PositionSetting) -> PositionStatistic:
    return PositionCount(setting.window, setting.alternative)


COUNT = Statistic(_of_labels, _of_positions, has_bandwidth=False)
