"""The null hypothesis that groups differ by no more than their replicates do."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from contest_lib.arguments.options import ReplicateModel
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations
from contest_lib.diagnostics.moved_mean import moved_ratio
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.messages import counted
from contest_lib.methods.replicates import diagnostics
from contest_lib.methods.replicates.adjusted_effect import AdjustedShares
from contest_lib.methods.replicates.blocked_deviance import BlockedDeviance, BlockedShares
from contest_lib.methods.replicates.design import Covariate, indicators
from contest_lib.methods.replicates.negative_binomial import (
    NegativeBinomialNoise,
    NegativeBinomialScan,
    Regression,
)
from contest_lib.methods.replicates.quasi_poisson import QuasiPoissonScan
from contest_lib.methods.replicates.scan import ReplicateScan
from contest_lib.scans.base import Method
from contest_lib.statistics.count_models import GroupShares

Ratio = float | list[float] | str

_SUGGESTION = "For more power, use `model='negative-binomial'`."


def build(
    data: Observations,
    method: Method,
    ratio: Ratio = "median",
    blocks: Ints | None = None,
    covariates: Sequence[Covariate] = (),
    model: ReplicateModel | None = None,
) -> Null:
    """Build the null for data in which each replicate is a trial of its group.

    `blocks` has shape (replicates,), and numbers their blocks from 0.
    """
    if data.n_trials.max() < 2:
        raise ValueError(
            "Every group has one replicate, so nothing shows how much replicates vary. Give two or "
            "more in some group, or compare the samples with `two_sample_test`."
        )
    if covariates and model == "quasi-poisson":
        raise ValueError("The quasi-Poisson model takes no `covariates`. Leave out `model`.")
    totals = data.count_by(data.trial, len(data.sample_of_trial))
    binned = diagnostics.counts_by_replicate(data, method.windows[0], int(totals.min()))
    depths = _depths(totals, binned, ratio)
    shares = np.asarray(np.bincount(data.sample_of_trial, depths), np.float64)
    effect, is_median = GroupShares(shares, len(shares) == 2, depths), ratio == "median"
    scan: ReplicateScan
    if covariates or model == "negative-binomial":
        terms = [] if blocks is None else [indicators(blocks)]
        terms += [covariate.columns for covariate in covariates]
        regression = Regression(data, depths, np.column_stack([np.ones(len(depths)), *terms]))
        noise = NegativeBinomialNoise.fit(regression, data.partition(method.windows[0]))
        tiles = noise.disjoint[0]
        effect = AdjustedShares(shares, effect.directed, depths, regression, noise.phi, tiles)
        scan = NegativeBinomialScan(data, effect, method, is_median, noise)
    else:
        if blocks is not None:
            deviance = BlockedDeviance(data, depths, blocks)
            effect = BlockedShares(shares, effect.directed, depths, deviance)
        scan = QuasiPoissonScan(data, effect, method, is_median)
    return Null(
        scan,
        _assumptions(depths, is_median, blocks, covariates),
        partial(_diagnose, scan, totals, binned, ratio),
        suggestion=None if model or covariates else _SUGGESTION,
    )


def _assumptions(
    depths: Floats, is_median: bool, blocks: Ints | None, covariates: Sequence[Covariate]
) -> Assumptions:
    """State the null and the conditions of its guarantee, for this design."""
    conditions, design = (
        ["the replicates are independent (with no batch that goes with a group)"],
        "",
    )
    if blocks is not None:
        conditions = [
            "the replicates are independent but for their block, which scales every group alike,"
        ]
        design = f" within {counted(blocks.max() + 1, 'block')}"
    if covariates:
        conditions.append("each covariate acts on the log rate as it is fitted")
        design += f", adjusted for {' and '.join(map(str, covariates))}"
    if is_median:
        conditions.append("most of the domain holds no signal")
    shown = " : ".join(f"{depth / depths.mean():.3g}" for depth in depths)
    return Assumptions(
        f"groups that differ no more than their replicates{design}, at depths {shown}",
        " and ".join(conditions).removesuffix(","),
        f"the groups have the same mean rate there{design}, once each replicate's depth is "
        "allowed for",
        approximation="the replicates' variation is estimated from the same data",
    )


def _depths(totals: Ints, binned: Ints, ratio: Ratio) -> Floats:
    """Return each replicate's share of the events where there is no signal.

    `totals` has shape (replicates,), and `binned` (bins, replicates).
    """
    if isinstance(ratio, str) and not totals.all():
        raise ValueError(
            f"The replicates' totals are {totals.tolist()}, and the depth of an empty one cannot "
            "be estimated. Leave it out, or give `ratio` one number for each replicate."
        )
    if ratio == "median":
        weights = _median_of_ratios(binned)
    else:
        weights = np.array(totals if ratio == "observed" else ratio, np.float64)
    if weights.shape != totals.shape:
        raise ValueError(
            f"`ratio` is {ratio!r}, for {len(totals)} replicates. Give one number for each, group "
            "by group, or 'median' or 'observed'."
        )
    return weights / float(weights.sum())


def _median_of_ratios(binned: Ints) -> Floats:
    """Return each replicate's median ratio to the geometric mean (Anders and Huber 2010)."""
    logs = np.log(binned[binned.all(axis=1)])
    if len(logs) < diagnostics.MIN_BINS:
        raise ValueError(
            "Too few stretches hold events of every replicate to estimate their depths by the "
            "median. If only some chromosomes were assayed, choose them with `chromosomes`. "
            "Otherwise give `ratio='observed'`, or one number for each replicate."
        )
    return np.asarray(np.exp(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)))


def _diagnose(
    scan: ReplicateScan, totals: Ints, binned: Ints, ratio: Ratio, alpha: float, flagged: float
) -> Diagnoses:
    """Run every check of the assumptions. `flagged` is the share of the centres rejected."""
    data, depths, method = scan.data, scan.model.depths, scan.method
    is_given, may_have_moved = not isinstance(ratio, str), flagged > 0 and ratio == "observed"
    # These checks only cast doubt on findings, so they are made only if there are some.
    noise = scan.narrowest if isinstance(scan, NegativeBinomialScan) and flagged > 0 else None
    return {
        "copies": diagnostics.copies(data),
        "cut-short": diagnostics.cut_short(binned, depths, data.sample_of_trial),
        "inverted-depths": diagnostics.inverted_depths(totals, depths) if is_given else None,
        "few-windows": diagnostics.few_windows(data.domain.length / method.windows[0]),
        "widespread": diagnostics.widespread(noise) if noise else None,
        "uneven-dispersion": diagnostics.uneven_dispersion(noise) if noise else None,
        "moved-mean": (
            moved_ratio(data, method.windows, method.alternative) if may_have_moved else None
        ),
    }
