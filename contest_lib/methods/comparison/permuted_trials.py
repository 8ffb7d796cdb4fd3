"""The null of exchangeable trials: any trial could as well have come from any sample."""

from dataclasses import replace
from functools import partial

import numpy as np

from contest_lib.data.events import Events
from contest_lib.diagnostics.trials import drift, unequal_dispersion
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.comparison.scan import LabelScan
from contest_lib.resampling.permutation import PairPermutation, TrialPermutation
from contest_lib.scans.base import Method
from contest_lib.statistics.count_models import FixedShares

ASSUMPTIONS = Assumptions(
    statement="trials that are alike in every sample",
    condition="the trials are exchangeable (independent, and with no drift between the samples)",
    no_signal="the samples' trials are alike there, in their bursts and spread as well as in rate",
)


def of_two_samples(events: Events, method: Method) -> Null:
    """Return the null that the trials of two samples are exchangeable."""
    return _build(events, method, directed=True)


def of_k_samples(events: Events, method: Method) -> Null:
    """Return the null that the trials of k samples are exchangeable."""
    return _build(events, method, directed=False)


def _build(events: Events, method: Method, directed: bool) -> Null:
    """Return the null, in which each sample's share of the events is that of its trials."""
    model = FixedShares(events.n_trials / float(len(events.sample_of_trial)), directed)
    sampler = TrialPermutation(events, symmetric=method.alternative == "two-sided")
    scan = LabelScan(events, model, method, sampler, np.zeros(len(events.sample_of_trial), int))
    return Null(scan, ASSUMPTIONS, partial(_diagnose, events, method))


def _diagnose(events: Events, method: Method, alpha: float, flagged: float) -> Diagnoses:
    """Check whether the samples differ in dispersion, and whether the rate drifts."""
    return {
        "dispersion": unequal_dispersion(events, method.windows),
        "drift": drift(events, flagged > 0),
    }


_PAIRED_ASSUMPTIONS = replace(
    ASSUMPTIONS,
    statement="trials that are alike within each pair",
    condition="the pairs are independent and the order within each does not matter",
)


def of_pairs(events: Events, method: Method, paired: bool) -> Null:
    """Return the null that the two trials of each pair are exchangeable."""
    first, second = events.n_trials
    if first != second:
        raise ValueError(
            f"Paired samples need the same number of trials, not {first} and {second}. Give "
            "the pairs in the same order, with an empty trial where there was no event."
        )
    sampler = PairPermutation(events, symmetric=method.alternative == "two-sided")
    model = FixedShares(np.full(2, 0.5), directed=True)
    scan = LabelScan(events, model, method, sampler, np.tile(np.arange(first), 2))
    return Null(scan, _PAIRED_ASSUMPTIONS, partial(_diagnose_pairs, events, method))


def _diagnose_pairs(events: Events, method: Method, alpha: float, flagged: float) -> Diagnoses:
    """Check whether the samples differ in dispersion. A drift between pairs does no harm."""
    return {"dispersion": unequal_dispersion(events, method.windows)}
