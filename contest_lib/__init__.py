"""Continuous testing of Poisson process intensities. The names below are the public interface."""

from contest_lib.api.result import Result
from contest_lib.api.tests import homogeneity_test, k_sample_test, two_sample_test
from contest_lib.core.counts import Counts
from contest_lib.inference.cautions import ContestWarning

__all__ = [
    "ContestWarning",
    "Counts",
    "Result",
    "homogeneity_test",
    "k_sample_test",
    "two_sample_test",
]
