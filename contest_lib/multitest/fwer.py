"""Min-p and max-T, which control the family-wise error rate (Westfall and Young 1993).

Min-p compares a p-value with m_b, the smallest p-value of resample b. With several widths, each
p-value is first multiplied by its width's factor.

    q(x) = (1 + #{b : m_b ≤ p(x)}) / (B + 1)

Max-T compares a studentised statistic with the largest of each resample.

    q(x) = (1 + #{b : max over y of T_b(y) ≥ T(x)}) / (B + 1)

T is the signed root z of the window's deviance, centred and scaled by the mean and the standard
deviation of the largest z of its width and direction in separate pilot resamples.

A step-down form takes each resample's extreme only over the windows where the data are no more
extreme than at x, and makes q monotone. Max-T steps down wherever its scan can. A scan that cannot
resample gets the approximation 1 - exp(-λ) of `expected_regions`.
"""

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.widths import WidthWeights
from contest_lib.multitest.evidence import Evidence, Exceedances
from contest_lib.multitest.expected_regions import family_wise

N_PILOTS = 99
DEFAULT_RESAMPLES = 999


def studentised(
    root: Floats, width: Ints, maxima: Floats, alternative: str
) -> tuple[Floats, Floats]:
    """Return each segment's T, and each resample's largest. See `count_exceedances`."""
    scale = WidthWeights.studentised(maxima[..., :N_PILOTS], alternative)
    return scale.score(root, width), scale.largest(maxima[..., N_PILOTS:])


def count_exceedances(root: Floats, width: Ints, maxima: Floats, alternative: str) -> Exceedances:
    """Return max-T's single-step exceedances, from each segment's z and its width's index.

    `maxima` holds the largest z and the largest -z, with shape (widths, 2, resamples). Its first
    `N_PILOTS` resamples set the studentisation.
    """
    score, largest = studentised(root, width, maxima, alternative)
    return Exceedances.of(-score, -largest, -np.inf, None)


def maxt(evidence: Evidence) -> Floats:
    """Return the adjusted p-values of max-T, which steps down if the scan did."""
    return evidence.maxima.adjusted(step_down=True) if evidence.maxima else family_wise(evidence)


def maxt_attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value that max-T can give with these resamples."""
    return evidence.maxima.attainable if evidence.maxima else 0.0


def minp(evidence: Evidence) -> Floats:
    """Return the adjusted p-values of single-step min-p."""
    return evidence.minima.adjusted(step_down=False) if evidence.minima else family_wise(evidence)


def minp_step_down(evidence: Evidence) -> Floats:
    """Return the adjusted p-values of step-down min-p."""
    assert evidence.minima
    return evidence.minima.adjusted(step_down=True)


def minp_attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value that min-p can give with these resamples."""
    return evidence.minima.attainable if evidence.minima else 0.0
