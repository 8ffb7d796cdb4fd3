"""Paired trials: trial i of one sample could as well have been trial i of the other."""

from dataclasses import replace
from functools import partial

import numpy as np

from contest_lib.data.events import Events
from contest_lib.diagnostics.trials import unequal_dispersion
from contest_lib.engine.null import Diagnoses, Null
from contest_lib.nulls import permuted_trials
from contest_lib.resampling.permutation import PairPermutation
from contest_lib.scans.base import Method
from contest_lib.scans.labels import LabelScan
from contest_lib.statistics.count_models import FixedShares

_ASSUMPTIONS = replace(
    permuted_trials.ASSUMPTIONS,
    statement="trials that are alike within each pair",
    condition="the pairs are independent and the order within each does not matter",
)


def build(events: Events, method: Method, paired: bool) -> Null:
    first, second = events.n_trials
    if first != second:
        raise ValueError(
            f"Paired samples need the same number of trials, not {first} and {second}. Give "
            "the pairs in the same order, with an empty trial where there was no event."
        )
    sampler = PairPermutation(events, symmetric=method.alternative == "two-sided")
    scan = LabelScan(events, FixedShares(np.full(2, 0.5), directed=True), method, sampler)
    return Null(scan, _ASSUMPTIONS, partial(_diagnose, events, method))


def _diagnose(events: Events, method: Method, alpha: float, flagged: float) -> Diagnoses:
    # A drift from pair to pair does no harm.
    return {"dispersion": unequal_dispersion(events, method.windows)}
