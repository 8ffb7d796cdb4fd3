"""Designs draw data with a known signal. A built-in one has the same contract as a user's own.

It is a function that returns a `Dataset`, or just (samples, signal). It gets its `parameters` from
the config, and whichever of `rng`, `nu`, `theta`, `eta` and `test` it names. A design that is only
a step function is shorter to write as one of the `SIGNALS`.
"""

from collections.abc import Callable
from typing import Any

from contest_lib.study.designs import departures
from contest_lib.study.designs.cases import cases
from contest_lib.study.designs.covariates import covariate_trials
from contest_lib.study.designs.many_regions import hot_spots, many_regions
from contest_lib.study.designs.replicate_groups import replicate_groups
from contest_lib.study.designs.responses import responses
from contest_lib.study.designs.series import after_reference, outbreaks, series
from contest_lib.study.designs.spike_pairs import spike_pairs

DESIGNS: dict[str, Callable[..., Any]] = {
    "lopsided": departures.lopsided,
    "unequal-bursts": departures.unequal_bursts,
    "drifting": departures.drifting,
    "shared-gain": departures.shared_gain,
    "estimated-background": departures.estimated_background,
    "flawed-trials": departures.flawed_trials,
    "responses": responses,
    "covariate-trials": covariate_trials,
    "spike-pairs": spike_pairs,
    "replicate-groups": replicate_groups,
    "cases": cases,
    "series": series,
    "outbreaks": outbreaks,
    "after-reference": after_reference,
    "many-regions": many_regions,
    "hot-spots": hot_spots,
}
