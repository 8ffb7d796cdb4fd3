"""Turn simulated rates into a verdict on a claim."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
# Noise alone gives a firm verdict on the wrong side with this probability.
_WRONG_VERDICT_CHANCE = 0.01


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate and its standard error."""

    value: float
    error: float

    def __sub__(self, other: "Estimate") -> "Estimate":
        """Subtract, and add the errors, which is safe however the two are correlated."""
        return Estimate(self.value - other.value, self.error + other.error)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.error)


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the estimate and the rule that it rests on."""

    estimate: Estimate
    rule: str
    verdict: str


def pooled(scenarios: pd.DataFrame, parameters: Iterable[str] = ()) -> Estimate:
    """Return the mean of the scenarios' estimates, with an upper bound on its standard error.

    Scenarios with the same ν* and design `parameters` share their data, so they count as fully
    correlated.
    """
    if scenarios.mcse.isna().any():
        return Estimate(scenarios.estimate.mean(), np.nan)
    errors = scenarios.groupby(["nu", *parameters]).mcse.sum()
    return Estimate(scenarios.estimate.mean(), float(np.sqrt((errors**2).sum())) / len(scenarios))


def above(estimate: Estimate, threshold: float) -> Judgement:
    """Judge the claim that the estimate is above the threshold."""
    verdict = _sign(estimate.value - threshold, estimate.error)
    return Judgement(estimate, f"above {threshold:g}", verdict)


def below(estimate: Estimate, threshold: float) -> Judgement:
    """Judge the claim that the estimate is below the threshold."""
    verdict = _sign(threshold - estimate.value, estimate.error)
    return Judgement(estimate, f"below {threshold:g}", verdict)


def controlled(scenarios: pd.DataFrame, alpha: float) -> Judgement:
    """Judge the claim that an error rate is at most α in all these scenarios.

    It is reproduced if none is significantly above α, with enough replicates to have seen 2α.
    """
    worst = scenarios.sort_values("estimate").iloc[-1]
    allowance = chance_allowance(alpha, worst.replicates, len(scenarios))
    verdict = REPRODUCED if allowance < alpha else INCONCLUSIVE
    if worst.estimate > alpha + allowance:
        verdict = NOT_REPRODUCED
    return Judgement(Estimate(worst.estimate, worst.mcse), f"held at {alpha:g}", verdict)


def chance_allowance(alpha: Any, n_replicates: Any, n_scenarios: Any) -> Any:
    """Return how far chance can raise the estimate of an error rate of α, in any of the scenarios.

    It uses Bonferroni's correction, and the largest standard error that such a rate can have.
    """
    return -special.ndtri(_WRONG_VERDICT_CHANCE / n_scenarios) * np.sqrt(
        alpha * (1 - alpha) / n_replicates
    )


def _sign(difference: float, error: float) -> str:
    """Return the verdict on a claim that a difference is positive."""
    if not abs(difference) > -special.ndtri(_WRONG_VERDICT_CHANCE) * error > 0:
        return INCONCLUSIVE
    return REPRODUCED if difference > 0 else NOT_REPRODUCED
