"""The split-half check: how often a test finds a difference between two halves of one sample.

The trials are halved at random, so every rejection is a false alarm, whatever the neuron does.
"""

import math
from typing import Any, get_args

import numpy as np
import pandas as pd

from contest_lib.analysis.load import load
from contest_lib.analysis.run import keywords
from contest_lib.analysis.spec import Analysis
from contest_lib.arguments.options import Resample
from contest_lib.messages import collect
from contest_lib.methods.comparison import TWO_SAMPLE, two_sample_test


def split_half(analysis: Analysis, workers: int = 1) -> pd.DataFrame:
    """Return the rate of false alarms for each sample, kind of resampling and procedure.

    `blind` is the share of splits with too few trials or resamples for any rejection.
    """
    inputs = load(analysis)
    options = keywords(TWO_SAMPLE, analysis, inputs, workers)
    outcomes = []
    for name, trials in inputs.samples.items():
        if not isinstance(trials, list) or len(trials) < 2:
            raise ValueError(f"{name!r} has no trials to halve. Give `trial_column` or `onsets`.")
        # Each sample starts from the seed, so that its rate does not depend on the other samples.
        rng = np.random.default_rng(analysis.seed)
        for _ in range(analysis.splits):
            outcomes += [(name, *outcome) for outcome in _one_split(trials, rng, options)]
    keys = ["sample", "resample", "procedure"]
    table = pd.DataFrame(outcomes, columns=[*keys, "false_alarms", "blind"])
    rates = table.groupby(keys, sort=False).mean().reset_index()
    rate = rates["false_alarms"]
    rates.insert(4, "mcse", np.sqrt(rate * (1 - rate)) / math.sqrt(analysis.splits))
    return rates.assign(alpha=analysis.alpha, splits=analysis.splits)


def _one_split(
    trials: list[Any], rng: np.random.Generator, options: dict[str, Any]
) -> list[tuple[str, str, bool, bool]]:
    """Halve the trials at random, and test the halves by resampling events and trials.

    Each row has the resampling, the procedure, whether it rejected, and whether it never could
    have.
    """
    halves = np.array_split(rng.permutation(len(trials)), 2)
    first, second = ([trials[index] for index in half] for half in halves)
    outcomes: list[tuple[str, str, bool, bool]] = []
    for resample in get_args(Resample):
        # The warnings would foretell, at every split, the false alarms that are measured here.
        with collect():
            result = two_sample_test(first, second, resample=resample, rng=rng, **options)
        least = result.to_frame()[list(result.procedures)].min()
        outcomes += [
            (resample, name, least[name] <= result.alpha, result.attainable[name] > result.alpha)
            for name in result.procedures
        ]
    return outcomes
