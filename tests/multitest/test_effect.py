"""The procedures and tables work with an effect that is no model of counts."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.engine.solve import Solution
from contest_lib.statistics.effect import Effect


@dataclass(frozen=True)
class RootScale(Effect):
    """The square root of a count, against that of 50 events for each unit of length."""

    directed = True
    size_columns = ("ratio",)
    caption = "The ratio is that of the counts."

    def fold_change(self, windows, sample):
        return (windows.counts[:, 0] + 0.5) / (50 * windows.exposure + 0.5)

    def root(self, windows, sample, fold=1.0):
        return 2 * (np.sqrt(windows.counts[:, 0]) - np.sqrt(50 * windows.exposure * fold))

    def log_ratio(self, windows, sample, fold):
        return windows.counts[:, 0] * np.log(fold) - 50 * windows.exposure * (fold - 1)

    def finding_columns(self, changes):
        return {"ratio": self.fold_change(changes.windows, 0), "at_least": changes.bound}


@pytest.mark.parametrize("procedure", ["maxt", "region-bh"])
def test_an_effect_brings_its_own_columns(procedure):
    rng = np.random.default_rng(1)
    events = np.append(rng.uniform(0, 30, 1500), rng.uniform(10, 14, 400))
    options = {"domain": (0, 30), "window": 1, "rate": 50, "n_resamples": 199, "rng": 1}
    usual = ct.homogeneity_test(events, alternative="two-sided", procedures=procedure, **options)
    evidence = replace(usual._solution.evidence, effect=RootScale())
    result = ct.Result(Solution(usual._solution.problem, evidence))

    (found,) = result.summary().itertuples()
    assert (found.onset, found.offset, found.ratio) == pytest.approx((10, 14, 3), abs=0.2)
    assert found.direction == "excess"
    assert 2 < found.at_least < found.ratio
    assert list(result.regions()) == ["start", "end", "direction", "adjusted_pvalue"]
    assert result.onsets().onset[0] == pytest.approx(10, abs=0.1)
