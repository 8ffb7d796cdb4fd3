"""Checks of the estimated null's assumptions. Each gives a warning, or None if the data pass it."""

from dataclasses import replace

import numpy as np
from scipy import special

from contest_lib.arguments.ratio import Ratio, shown
from contest_lib.data.arrays import Floats, offsets_of
from contest_lib.data.binned import Binned
from contest_lib.diagnostics.moved_mean import moved_ratio, unequal_totals
from contest_lib.engine.null import Diagnoses
from contest_lib.methods.estimated.fit import EstimatedNull, WidthFit
from contest_lib.methods.estimated.mean import FittedMean
from contest_lib.methods.estimated.outliers import residual_variance
from contest_lib.methods.estimated.reference import Reference
from contest_lib.methods.estimated.scan import EstimatedScan
from contest_lib.methods.estimated.series import CellWindows, robust_scale

_MAX_MASKED_SHARE = 0.3
# The fitted noise may have this many times the variance of the series' quiet part.
_MAX_INFLATION, _CHANCE_INFLATION = 3.0, 20.0
# Outliers that gain less log-likelihood than this may be the noise's tail, so the limit is raised.
_SOME_GAIN, _LIMIT_WITHOUT_GAIN = 2.0, 2.5
# Noise with a correlation of 5/6 between neighbouring cells has this ratio.
_MAX_SWING = 6.0
# A part fits much worse than the rest if its variance is so many times theirs, beyond chance.
_MAX_VARIANCE_RATIO, _BEYOND_CHANCE = 3.0, 1e-4
_SHARES_OF_PARTS = (0.125, 0.25, 0.5)
_LEVEL_OF_TREND_CHECK = 0.01
# A wrong ratio may move the count of the widest window by this many binomial standard deviations.
_MAX_SHIFT = 0.5
_USE_REFERENCE = "If you know a period with no signal, give it as `reference`."
_USE_RATIO = "Check the figure. If the samples are known to be Poisson, leave out `dispersion`."


def of_one_sample(null: EstimatedNull, alpha: float, flagged: float) -> Diagnoses:
    """Check a null that was fitted to the whole of one series."""
    advice = f"If the rate has a `trend` or a `season`, give that. {_USE_REFERENCE}"
    return _of_the_fit([null], "domain", advice)


def of_reference(
    null: EstimatedNull, cells: Binned, reference: Reference, alpha: float, flagged: float
) -> Diagnoses:
    """Check a null that was fitted to a reference period, and how far it is carried."""
    advice = "Choose a quieter `reference`, or give its `season` if it has one."
    return _of_the_fit([null], "reference period", advice) | {
        "reference-trend": _missed_trend(null, cells, reference),
        "far-from-reference": _far_from_reference(reference),
    }


def of_comparison(
    scan: EstimatedScan, ratio: Ratio, usual: Floats | None, alpha: float, flagged: float
) -> Diagnoses:
    """Check the nulls of a comparison. `usual` has the shares outside any gross outliers."""
    data, method, model = scan.data, scan.method, scan.model
    assert isinstance(data, Binned)
    found = _of_the_fit(list(model.nulls), "domain", _USE_RATIO)
    # Totals that differ only through the signal that was found are no fault.
    kept = np.all([null.fitted.kept for null in model.nulls], axis=0)
    if ratio is None and unequal_totals(data.by_sample[kept].sum(axis=0), model.shares):
        harm = "pass for noise and hide a signal"
        found["totals"] = unequal_totals(data.totals, model.shares, harm)
    if ratio == "observed" and usual is not None:
        found["moved-mean"] = _moved_by_outliers(scan, usual)
    elif ratio == "observed" and flagged > 0:
        found["moved-mean"] = moved_ratio(data, method.windows, method.alternative)
    return found


def _moved_by_outliers(scan: EstimatedScan, usual: Floats) -> str | None:
    """Warn if the ratio of the totals is far from that outside the gross outliers."""
    data, shares = scan.data, scan.model.shares
    in_window = data.total * scan.method.windows[-1] / data.domain.length
    if (np.abs(shares - usual) * np.sqrt(in_window / (usual * (1 - usual)))).max() < _MAX_SHIFT:
        return None
    return (
        f"The signal has moved the ratio of the totals to {shown(shares)}, from {shown(usual)} "
        "elsewhere. That passes for noise, and can hide the signal. Use `ratio='median'`."
    )


def _of_the_fit(nulls: list[EstimatedNull], whole: str, advice: str) -> Diagnoses:
    """Return the first failure of each check of the fit. `whole` names what it was fitted to."""
    checks = {"masked": _much_masked, "signal-as-noise": _signal_as_noise, "uneven-fit": _uneven}
    found: Diagnoses = {}
    for name, check in checks.items():
        warning = next(filter(None, (check(null, whole) for null in nulls)), None)
        found[name] = warning and f"{warning} {advice}"
    return found


def _much_masked(null: EstimatedNull, whole: str) -> str | None:
    """Warn if so much was left out of the fit that the rest may not be the norm."""
    share = 1 - null.fitted.kept.sum() / null.eligible.sum()
    if share < _MAX_MASKED_SHARE:
        return None
    return (
        f"{share:.0%} of the {whole} stands out, and was left out of the estimate of the null. "
        "That assumes that the rest is the norm, so check the expected rate in the figure."
    )


def _signal_as_noise(null: EstimatedNull, whole: str) -> str | None:
    """Warn if the fitted noise is several times that of the cells which are not outliers."""
    fitted, size = null.fitted, null.widths[0].windows.size
    variance = residual_variance(null.series, fitted.mean, fitted.kept, size)
    # In a short series, the quiet part can be much quieter by chance.
    limit = max(_MAX_INFLATION, 1 + _CHANCE_INFLATION / np.sqrt(null.eligible.sum() / size))
    if null.outliers.gain < _SOME_GAIN:
        limit *= _LIMIT_WITHOUT_GAIN
    if (inflation := variance / null.outliers.variance) < limit:
        return _slow_swings(null, whole)
    share = null.outliers.cells.sum() / null.eligible.sum()
    return (
        f"Signal may have been taken for noise, and missed. Stretches that cover {share:.0%} of "
        f"the {whole} stand out, but could not be told from heavy-tailed noise. With them, the "
        f"estimated variance is {inflation:,.0f} times that of the rest."
    )


def _slow_swings(null: EstimatedNull, whole: str) -> str | None:
    """Warn if the cells stray from their means by much more than they differ from their neighbours.

    That shows long signals even where they cover so much that no part is an outlier.
    """
    residual = null.series.residuals(CellWindows.over(null.fitted.kept, 1), null.mean)
    ratio = np.mean(residual**2) / robust_scale(np.diff(residual) / np.sqrt(2)) ** 2
    if ratio < _MAX_SWING:
        return None
    return (
        f"Signal may have been taken for noise, and missed. The rate makes long swings in the "
        f"{whole}, with {ratio:,.0f} times the variance of the noise from one cell to the next."
    )


def _uneven(null: EstimatedNull, whole: str) -> str | None:
    """Warn if one long part of the fitted cells has much larger residuals than the rest."""
    size = null.middle.windows.size
    windows = CellWindows.over(null.fitted.kept, size)
    before = offsets_of(null.series.residuals(windows, null.mean) ** 2)
    for share in _SHARES_OF_PARTS:
        n_inside = max(round(share * len(windows)), 1)
        n_outside = len(windows) - n_inside
        sums = before[n_inside:] - before[:-n_inside]
        first = int(sums.argmax())
        ratio = sums[first] / n_inside / max((before[-1] - sums[first]) / max(n_outside, 1), 1)
        tail = special.fdtrc(n_inside / size, n_outside / size, ratio)
        if ratio >= _MAX_VARIANCE_RATIO and tail < _BEYOND_CHANCE * share:
            start, end = windows.cell[[first, first + n_inside + size - 2]]
            low, high = (null.eligible[:cell].sum() / null.eligible.sum() for cell in (start, end))
            return (
                f"From {low:.0%} to {high:.0%} of the way through the {whole}, the counts stray "
                f"from the null with {ratio:,.0f} times the variance that they have elsewhere. A "
                "long signal there may have been taken for noise, trend or season, and missed."
            )
    return None


def _missed_trend(null: EstimatedNull, cells: Binned, reference: Reference) -> str | None:
    """Warn if the reference period clearly needs a trend, or one with more bends than it has."""
    fitted = null.fitted
    assert fitted.regression is not None
    n_parts = len(fitted.regression.trend) - 1
    n_finer = max(2 * n_parts, 1)
    finer = replace(fitted.regression, trend=reference.trend(cells, n_finer))
    count = null.series.count
    refitted = FittedMean(finer, count).fit(fitted.kept)
    before, after = (
        2 * special.kl_div(count, one.mean)[fitted.kept].sum() for one in (fitted, refitted)
    )
    # The widest windows come nearest to the variance of a long sum.
    noise = WidthFit.of(null.series, refitted, null.widths[-1].windows.within(fitted.kept)).noise
    variance = (1 + noise.dispersion.constant) * noise.inflation / (1 - noise.leverage)
    df = n_finer - n_parts
    if special.fdtrc(df, noise.df, max(before - after, 0) / df / variance) > _LEVEL_OF_TREND_CHECK:
        return None
    if not n_parts:
        return (
            "The rate rises or falls during the reference period, but is taken as constant, so "
            "the rest can be reported as signal. Give a `trend` as long as that period."
        )
    return (
        "The trend bends during the reference period, so the straight line that continues it can "
        "be wrong, and give false findings. Give a shorter `trend`, or a later `reference`."
    )


def _far_from_reference(reference: Reference) -> str | None:
    """Warn if the null is carried further from the reference period than that period is long."""
    rest, length = reference.rest, reference.end - reference.start
    reach = max(rest.end[-1] - reference.end, reference.start - rest.start[0]) / length
    if reach < 1.05:
        return None
    return (
        f"The test reaches {reach:.1f} times the length of the reference period beyond it. That "
        "far away, a slight drift of the rate gives false findings. Lengthen the `reference`, or "
        "shorten the `domain`."
    )
