"""Groups of replicates, which vary by more than Poisson noise."""

from functools import partial

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations
from contest_lib.diagnostics.moved_mean import moved_ratio
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.messages import counted
from contest_lib.methods.replicates import diagnostics
from contest_lib.methods.replicates.blocked_deviance import BlockedDeviance, BlockedShares
from contest_lib.methods.replicates.scan import ReplicateScan
from contest_lib.scans.base import Method
from contest_lib.statistics.count_models import GroupShares

Ratio = float | list[float] | str


def build(
    data: Observations, method: Method, ratio: Ratio = "median", blocks: Ints | None = None
) -> Null:
    """Each replicate is a trial of its group. `blocks` numbers each one's block, from 0."""
    if data.n_trials.max() < 2:
        raise ValueError(
            "Every group has one replicate, so nothing shows how much replicates vary. Give two or "
            "more in some group, or compare the samples with `two_sample_test`."
        )
    totals = data.count_by(data.trial, len(data.sample_of_trial))
    binned = diagnostics.counts_by_replicate(data, method.windows[0], int(totals.min()))
    depths = _depths(totals, binned, ratio)
    shares = np.asarray(np.bincount(data.sample_of_trial, depths), np.float64)
    model = GroupShares(shares, len(shares) == 2, depths)
    independent, within = "independent (with no batch that goes with a group)", ""
    if blocks is not None:
        model = BlockedShares(shares, model.directed, depths, BlockedDeviance(data, depths, blocks))
        independent = "independent but for their block, which scales every group alike,"
        within = f" within {counted(blocks.max() + 1, 'block')}"
    scan = ReplicateScan(data, model, method, ratio == "median")
    shown = " : ".join(f"{depth / depths.mean():.3g}" for depth in depths)
    mostly_null = " and most of the domain holds no signal" if ratio == "median" else ""
    assumptions = Assumptions(
        f"groups that differ no more than their replicates{within}, at depths {shown}",
        f"the replicates are {independent}{mostly_null}".removesuffix(","),
        f"the groups have the same mean rate there{within}, once each replicate's depth is "
        "allowed for",
        approximation="the replicates' variation is estimated from the same data",
    )
    return Null(scan, assumptions, partial(_diagnose, scan, totals, binned, ratio))


def _depths(totals: Ints, binned: Ints, ratio: Ratio) -> Floats:
    """Each replicate's share of the events where there is no signal.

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
    """Each replicate's median ratio to the geometric mean of all (Anders and Huber 2010)."""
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
    data, depths, method = scan.data, scan.model.depths, scan.method
    is_given, may_have_moved = not isinstance(ratio, str), flagged > 0 and ratio == "observed"
    return {
        "copies": diagnostics.copies(data),
        "cut-short": diagnostics.cut_short(binned, depths, data.sample_of_trial),
        "inverted-depths": diagnostics.inverted_depths(totals, depths) if is_given else None,
        "few-windows": diagnostics.few_windows(data.domain.length / method.windows[0]),
        "moved-mean": (
            moved_ratio(data, method.windows, method.alternative) if may_have_moved else None
        ),
    }
