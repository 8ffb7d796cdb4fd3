"""The nulls for counts that vary more than Poisson counts, by as much as most of the domain does.

`inputs.py` reads a request, `fit.py` fits the null, `scan.py` turns it into p-values, and
`diagnostics.py` checks its assumptions. The functions here are lines of the tests' tables of nulls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from contest_lib.arguments.ratio import NO_REPLICATES, Ratio, null_shares, shown
from contest_lib.data.arrays import Bools, Floats
from contest_lib.data.binned import Binned, Runs
from contest_lib.engine.null import Assumptions, Null
from contest_lib.methods.estimated import diagnostics
from contest_lib.methods.estimated.families import BetaBinomial, NegativeBinomial, normal_score
from contest_lib.methods.estimated.fit import EstimatedNull, fit_null
from contest_lib.methods.estimated.mean import FittedMean, FittedShare, KnownMean, Mean
from contest_lib.methods.estimated.outliers import find_outliers
from contest_lib.methods.estimated.reference import Reference
from contest_lib.methods.estimated.regression import Regression, Trend, harmonics
from contest_lib.methods.estimated.scan import EstimatedRate, EstimatedScan, EstimatedShares
from contest_lib.methods.estimated.series import CellWindows, Series
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.expected_regions import critical_pvalues
from contest_lib.scans.base import Method
from contest_lib.statistics.count_models import KnownRate

# A stretch is left out of the fit if it is significant at this family-wise level, on its own side.
_MASKING_LEVEL = 0.05
_CONDITION = "most of the domain holds no signal and its noise is alike throughout"
_APPROXIMATION = "the null is estimated from the same data"
_CONDITION_OF_REFERENCE = "the pattern and the noise of the reference period go on unchanged"
_APPROXIMATION_OF_REFERENCE = "the null is estimated from the reference period"


def of_one_sample(
    cells: Binned,
    method: Method,
    dispersion: str,
    trend: float | None = None,
    season: Sequence[float] = (),
    background: object = None,
    reference: Reference | None = None,
) -> Null:
    """Return the null of one sample whose mean is fitted.

    `trend` and `season` are in the data's units. A background is already in the cells' exposures.
    """
    left, right = cells.left, cells.right
    piece = cells.domain.origin[1][cells.piece[:: cells.rows_per_cell]]
    if trend is None:
        splines = Trend.flat(len(left))
    elif reference:
        splines = reference.trend(cells, reference.n_parts(trend))
    else:
        splines = Trend.smooth(left, right, piece, trend)
    length = (reference.domain if reference else cells.domain).length
    regression = Regression(cells.flat_length, splines, harmonics(left, right, season, length))
    mean = FittedMean(regression, cells.by_sample[:, 0].astype(np.float64))

    parts = {"the background": background is not None, "a trend": trend, "a season": season}
    shape = " and ".join(name for name, given in parts.items() if given)
    described = f"the mean fitted with {shape}" if shape else "a flat mean"
    return _one_sample(cells, method, mean, described, reference)


def of_known_rate(
    cells: Binned, method: Method, dispersion: str, rate: float, background: object = None
) -> Null:
    """Return the null of one sample with a known `rate`, for each trial and unit of the domain."""
    mean = KnownMean(rate * cells.rows_per_cell * cells.flat_length)
    shaped = "" if background is None else ", shaped by the background"
    return _one_sample(cells, method, mean, f"the given rate{shaped}")


def of_two_samples(cells: Binned, method: Method, dispersion: str, ratio: Ratio = None) -> Null:
    """Return the null of two samples whose rates are in a constant ratio."""
    return _comparison(cells, method, ratio, directed=True)


def of_k_samples(cells: Binned, method: Method, dispersion: str, ratio: Ratio = None) -> Null:
    """Return the null of several samples whose rates are in constant ratios."""
    return _comparison(cells, method, ratio, directed=False)


@dataclass(frozen=True, eq=False)
class _Layout:
    """The windows of each width, and the cells that the fit may use, of shape (cells,)."""

    cells: Binned
    method: Method
    runs: list[Runs]
    windows: list[CellWindows]
    eligible: Bools

    @classmethod
    def of(cls, cells: Binned, method: Method, reference: Reference | None = None) -> Self:
        """Lay the method's windows over the cells."""
        if not method.counts_only:
            raise ValueError(
                f"An estimated null has no form for the {method.statistic} statistic. Use "
                "`statistic='count'`."
            )
        runs = [cells.partition(width) for width in method.windows]
        eligible = reference.holds(cells) if reference else np.ones(len(cells.left), np.bool_)
        return cls(cells, method, runs, [CellWindows.of(cells, one) for one in runs], eligible)

    def fit(self, series: Series, mean: Mean) -> EstimatedNull:
        """Fit the null to one sample's series."""
        # The formula reads only the windows, and whether the test has a direction.
        flat = KnownRate(1, self.cells.domain.length)
        blank = Evidence(self.cells, flat, "greater", self.runs, np.empty(0), np.empty(0))
        critical = normal_score(critical_pvalues(blank, _MASKING_LEVEL)).tolist()
        return fit_null(series, mean, self.windows, critical, self.eligible)

    def scan(self, cells: Binned, model: EstimatedRate | EstimatedShares) -> EstimatedScan:
        """Return the scan of every window, or of those outside a reference period."""
        is_tested = self.eligible if self.eligible.all() else ~self.eligible
        tested = [np.flatnonzero(is_tested[one.cell[one.first]]) for one in self.windows]
        return EstimatedScan(cells, model, self.method, self.runs, tested)


def _one_sample(
    cells: Binned, method: Method, mean: Mean, described: str, reference: Reference | None = None
) -> Null:
    """Fit the null of one sample about this mean, which `described` names for the report."""
    count, layout = cells.by_sample[:, 0].astype(np.float64), _Layout.of(cells, method, reference)
    null = layout.fit(Series(count, count, NegativeBinomial()), mean)
    total, length = float(null.mean.sum()), cells.domain.length
    model = EstimatedRate(total, length, null, cells.rows_per_cell)
    scan = layout.scan(replace(cells, flat_length=null.mean * (length / total)), model)
    source = f", from the reference period {reference.shown}" if reference else ""
    assumptions = Assumptions(
        statement=f"{described}, with {_describe_variance([null], 'Poisson')}{source}",
        condition=_CONDITION_OF_REFERENCE if reference else _CONDITION,
        no_signal=f"the count there strays from {described} only by the series' usual noise",
        approximation=_APPROXIMATION_OF_REFERENCE if reference else _APPROXIMATION,
    )
    if reference:
        return Null(scan, assumptions, partial(diagnostics.of_reference, null, cells, reference))
    return Null(scan, assumptions, partial(diagnostics.of_one_sample, null))


def _comparison(cells: Binned, method: Method, ratio: Ratio, directed: bool) -> Null:
    """Fit the null of each sample against the rest. Of two samples, the first is enough."""
    shares, layout = null_shares(cells, method.windows[0], ratio), _Layout.of(cells, method)
    if not shares.all():
        raise ValueError(
            f"The samples' totals are {cells.totals.tolist()}, so their ratio cannot be estimated. "
            "Leave out the empty one, or give `ratio` as a number."
        )
    counts = cells.by_sample.astype(np.float64)
    total, own = counts.sum(axis=1), counts.T[: 1 if len(shares) == 2 else None]
    series = [Series(count, total, BetaBinomial()) for count in own]
    usual = _shares_without_outliers(series, layout) if isinstance(ratio, str) else None
    if ratio == "median" and usual is not None:
        # Many short signals leave few windows free of them, and so move even the median.
        shares = usual
    nulls = [
        layout.fit(one, KnownMean(total * share))
        for one, share in zip(series, shares, strict=False)
    ]
    scan = layout.scan(cells, EstimatedShares(shares, directed, nulls, cells.rows_per_cell))
    stated = f"rates in the ratio {shown(shares)}"
    assumptions = Assumptions(
        statement=f"{stated}, with {_describe_variance(nulls, 'binomial')}",
        condition=_CONDITION,
        no_signal=f"the samples there stray from {stated} only by their usual noise",
        approximation=_APPROXIMATION,
        limit=None if cells.n_trials.max() > 1 else NO_REPLICATES,
    )
    return Null(scan, assumptions, partial(diagnostics.of_comparison, scan, ratio, usual))


def _shares_without_outliers(series: Sequence[Series], layout: _Layout) -> Floats | None:
    """Return each sample's share of the events outside the gross outliers, if there are any."""
    sizes, kept = [one.size for one in layout.windows], layout.eligible
    for one in series:
        outliers = find_outliers(one, FittedShare(one.count, one.total), sizes, layout.eligible)
        kept = kept & ~outliers.gross
    totals = layout.cells.by_sample[kept].sum(axis=0)
    return None if kept.all() or not totals.all() else totals / totals.sum()


def _describe_variance(nulls: Sequence[EstimatedNull], sampling: str) -> str:
    """Return the fitted dispersion in words, such as "2.1 to 2.4 times the Poisson variance"."""
    ratios = [1 + fit.noise.dispersion.constant for null in nulls for fit in null.widths]
    ends = dict.fromkeys(f"{ratio:,.1f}" for ratio in (min(ratios), max(ratios)))
    return f"{' to '.join(ends)} times the {sampling} variance"
