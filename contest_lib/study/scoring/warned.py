"""Measure whether the test warned that its assumption fails, and whether it erred unwarned."""

from numpy.typing import ArrayLike

from contest_lib.study.scoring.outcome import Outcome


def warned(outcome: Outcome, about: str | None = None) -> ArrayLike:
    """Return whether the test's check named `about` failed, or by default whether any did."""
    assert outcome.solution
    diagnoses = outcome.solution.diagnoses
    return about in diagnoses if about else bool(diagnoses)


def unwarned_fwer(outcome: Outcome) -> ArrayLike:
    """Return whether a null hypothesis is rejected although no check of the assumptions failed."""
    return (outcome.totals.false > 0) & (not warned(outcome))
