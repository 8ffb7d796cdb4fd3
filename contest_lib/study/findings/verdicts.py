"""The rules that turn simulated rates into a verdict on a claim."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
# The chance that noise alone gives a firm verdict on the wrong side.
_RISK = 0.01


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The errors add, which is safe however the two are correlated."""
        return Estimate(self.value - other.value, self.error + other.error)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.error)


@dataclass(frozen=True)
class Judgement:
    estimate: Estimate
    rule: str
    verdict: str


def pooled(cells: pd.DataFrame, parameters: Iterable[str] = ()) -> Estimate:
    """The mean of the cells, with an upper bound on its standard error.

    Cells with the same ν* and design `parameters` share their data, so count as fully correlated.
    """
    if cells.mcse.isna().any():
        return Estimate(cells.estimate.mean(), np.nan)
    errors = cells.groupby(["nu", *parameters]).mcse.sum()
    return Estimate(cells.estimate.mean(), float(np.sqrt((errors**2).sum())) / len(cells))


def above(estimate: Estimate, threshold: float) -> Judgement:
    verdict = _sign(estimate.value - threshold, estimate.error)
    return Judgement(estimate, f"above {threshold:g}", verdict)


def below(estimate: Estimate, threshold: float) -> Judgement:
    verdict = _sign(threshold - estimate.value, estimate.error)
    return Judgement(estimate, f"below {threshold:g}", verdict)


def controlled(cells: pd.DataFrame, alpha: float) -> Judgement:
    """No cell is significantly above α, with replicates enough to have seen one at 2α."""
    worst = cells.sort_values("estimate").iloc[-1]
    allowance = chance_allowance(alpha, worst.replicates, len(cells))
    verdict = REPRODUCED if allowance < alpha else INCONCLUSIVE
    if worst.estimate > alpha + allowance:
        verdict = NOT_REPRODUCED
    return Judgement(Estimate(worst.estimate, worst.mcse), f"held at {alpha:g}", verdict)


def chance_allowance(alpha: Any, n_replicates: Any, n_scenarios: Any) -> Any:
    """Return how far chance can raise the estimate of an error rate of α, in any of the scenarios.

    It uses Bonferroni's correction, and the largest standard error that such a rate can have.
    """
    return -special.ndtri(_RISK / n_scenarios) * np.sqrt(alpha * (1 - alpha) / n_replicates)


def _sign(difference: float, error: float) -> str:
    if not abs(difference) > -special.ndtri(_RISK) * error > 0:
        return INCONCLUSIVE
    return REPRODUCED if difference > 0 else NOT_REPRODUCED
