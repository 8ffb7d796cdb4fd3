"""Counts that vary more than Poisson counts, by as much as most of the domain shows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from contest_lib.arguments.ratio import NO_REPLICATES, Ratio, null_shares, shown
from contest_lib.data.arrays import Bools
from contest_lib.data.binned import Binned
from contest_lib.diagnostics.moved_mean import moved_ratio, unequal_totals
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.estimated.beta_binomial import BetaBinomial
from contest_lib.methods.estimated.cell_windows import CellWindows
from contest_lib.methods.estimated.fit import EstimatedNull, fit_null
from contest_lib.methods.estimated.mean_model import MeanModel
from contest_lib.methods.estimated.means import FittedMean, KnownMean, Mean
from contest_lib.methods.estimated.negative_binomial import NegativeBinomial
from contest_lib.methods.estimated.overdispersion import normal_score
from contest_lib.methods.estimated.scan import EstimatedRate, EstimatedScan, EstimatedShares
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.expected_regions import critical_pvalues
from contest_lib.scans.base import Method
from contest_lib.statistics.count_models import KnownRate

# A stretch is left out of the fit if it is significant at this family-wise level, on its own side.
_MASKING_LEVEL = 0.05
_MOSTLY = 0.3
_CONDITION = "most of the domain holds no signal and its noise is alike throughout"
_APPROXIMATION = "the null is estimated from the same data"


def of_one_sample(
    cells: Binned,
    method: Method,
    dispersion: str,
    trend: float | None = None,
    season: Sequence[float] = (),
    background: object = None,
) -> Null:
    """`trend` and `season` are in the data's units. A background is already in the exposures."""
    piece = cells.domain.origin[1][cells.piece[:: cells.rows_per_cell]]
    model = MeanModel.build(cells.left, cells.right, piece, cells.flat_length, trend, season)
    parts = {"the background": background is not None, "a trend": trend, "a season": season}
    shape = " and ".join(name for name, given in parts.items() if given)
    mean = FittedMean(model, cells.by_sample[:, 0].astype(np.float64))
    return _one_sample(
        cells, method, mean, f"the mean fitted with {shape}" if shape else "a flat mean"
    )


def of_known_rate(
    cells: Binned, method: Method, dispersion: str, rate: float, background: object = None
) -> Null:
    """`rate` is per trial and per unit of the domain."""
    mean = KnownMean(rate * cells.rows_per_cell * cells.flat_length)
    shaped = "" if background is None else ", shaped by the background"
    return _one_sample(cells, method, mean, f"the given rate{shaped}")


def of_two_samples(cells: Binned, method: Method, dispersion: str, ratio: Ratio = None) -> Null:
    return _comparison(cells, method, ratio, directed=True)


def of_k_samples(cells: Binned, method: Method, dispersion: str, ratio: Ratio = None) -> Null:
    return _comparison(cells, method, ratio, directed=False)


def _one_sample(cells: Binned, method: Method, mean: Mean, described: str) -> Null:
    count = cells.by_sample[:, 0].astype(np.float64)
    null = fit_null(count, count, mean, NegativeBinomial(), *_windows(cells, method))
    total, length = float(null.mean.sum()), cells.domain.length
    fitted = replace(cells, flat_length=null.mean * (length / total))
    scan = EstimatedScan(fitted, EstimatedRate(total, length, null), method)
    assumptions = Assumptions(
        statement=f"{described}, with {_variance([null], 'Poisson')}",
        condition=_CONDITION,
        no_signal=f"the count there strays from {described} only by the series' usual noise",
        approximation=_APPROXIMATION,
    )
    return Null(scan, assumptions, partial(_diagnose, null))


def _comparison(cells: Binned, method: Method, ratio: Ratio, directed: bool) -> Null:
    shares = null_shares(cells, method.windows[0], ratio)
    if not shares.all():
        raise ValueError(
            f"The samples' totals are {cells.totals.tolist()}, so their ratio cannot be estimated. "
            "Leave out the empty one, or give `ratio` as a number."
        )
    counts, windows = cells.by_sample.astype(np.float64), _windows(cells, method)
    total = counts.sum(axis=1)
    nulls = [
        fit_null(
            counts[:, sample], total, KnownMean(total * shares[sample]), BetaBinomial(), *windows
        )
        for sample in range(1 if len(shares) == 2 else len(shares))
    ]
    scan = EstimatedScan(cells, EstimatedShares(shares, directed, nulls), method)
    stated = f"rates in the ratio {shown(shares)}"
    assumptions = Assumptions(
        statement=f"{stated}, with {_variance(nulls, 'binomial')}",
        condition=_CONDITION,
        no_signal=f"the samples there stray from {stated} only by their usual noise",
        approximation=_APPROXIMATION,
        limit=None if cells.n_trials.max() > 1 else NO_REPLICATES,
    )
    return Null(scan, assumptions, partial(_diagnose_comparison, scan, ratio))


def _windows(cells: Binned, method: Method) -> tuple[list[CellWindows], list[float]]:
    """The windows of each width, and the score at which they are masked."""
    if not method.counts_only:
        raise ValueError(
            f"An estimated null has no form for the {method.statistic} statistic. Use "
            "`statistic='count'`."
        )
    windows = [CellWindows.of(cells, width) for width in method.windows]
    # The formula reads only the windows, and whether the test has a direction.
    flat, partitions = KnownRate(1, cells.domain.length), [one.runs for one in windows]
    layout = Evidence(cells, flat, "greater", partitions, np.empty(0), np.empty(0))
    return windows, normal_score(critical_pvalues(layout, _MASKING_LEVEL)).tolist()


def _variance(nulls: Sequence[EstimatedNull], sampling: str) -> str:
    """The fitted dispersion, in words."""
    ratios = [1 + fit.dispersion.constant for null in nulls for fit in null.widths]
    ends = dict.fromkeys(f"{ratio:,.1f}" for ratio in (min(ratios), max(ratios)))
    return f"{' to '.join(ends)} times the {sampling} variance"


def _diagnose(null: EstimatedNull, alpha: float, flagged: float) -> Diagnoses:
    return {"masked": mostly_masked(null.masked)}


def _diagnose_comparison(
    scan: EstimatedScan, ratio: Ratio, alpha: float, flagged: float
) -> Diagnoses:
    data, method = scan.data, scan.method
    may_have_moved = flagged > 0 and ratio == "observed"
    totals = unequal_totals(data.totals, scan.model.shares, "pass for noise and hide a signal")
    return {
        "masked": mostly_masked(max((null.masked for null in scan.model.nulls), key=np.mean)),
        "totals": totals if ratio is None else None,
        "moved-mean": (
            moved_ratio(data, method.windows, method.alternative) if may_have_moved else None
        ),
    }


def mostly_masked(masked: Bools) -> str | None:
    """`masked` says whether each cell was left out of the fit."""
    if masked.mean() < _MOSTLY:
        return None
    return (
        f"{masked.mean():.0%} of the domain stands out, and was left out of the estimate of the "
        "null. That assumes that most of it holds no signal. Check the fitted mean in the figure: "
        "it may need a `trend` or a `season`, or a longer series."
    )
