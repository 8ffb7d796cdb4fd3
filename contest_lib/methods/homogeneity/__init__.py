"""The test of one sample against a flat rate, or against a known background."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from contest_lib.arguments.background import read_background, with_exposure
from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import Dispersion, Options, Resample
from contest_lib.data.binned import Binned
from contest_lib.engine.null import NullType
from contest_lib.engine.record import Test
from contest_lib.methods import estimated
from contest_lib.methods.estimated.inputs import read_as_cells
from contest_lib.methods.homogeneity import nulls
from contest_lib.methods.public import (
    Extent,
    Gaps,
    Sample,
    Seed,
    Width,
    run_test,
    single_sample,
    with_shared_parameters,
)
from contest_lib.multitest import ProcedureName
from contest_lib.result import Result
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative


@with_shared_parameters
def homogeneity_test(
    events: Sample,
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    exclude: Gaps | None = None,
    circular: bool = False,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "greater",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    rate: float | None = None,
    background: Any = None,
    dispersion: Dispersion = "poisson",
    trend: Width | None = None,
    season: Width | Iterable[Width] | None = None,
    reference: tuple[Any, Any] | None = None,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    name: str | None = None,
) -> Result:
    """Find where the rate of events departs from flat.

    Parameters
    ----------
    events
        Event times or positions, or `Counts`; or a list of either for trials. With a domain of
        several pieces, a mapping from piece to any of these. Times that were rounded to a step
        that is coarse for the window, such as dates, are tested as counts, with a warning.
    alternative
        "greater", "less" or "two-sided".
    rate
        A known null rate, for each trial and unit of the domain (each second, with dates).
        Without it the test is conditional on the number of events.
    background
        The expected shape, up to a constant: (edges, values), or a table with start, end and value.
        The window then widens where the background is low, to keep the same expected count.
        For counts it keeps its width, and the background, such as a population, is the exposure.
    dispersion
        "poisson", or "estimated" for counts that vary more than Poisson counts, as nearly all
        case counts and single spike trains do. The null is then estimated from the data, most of
        which must hold no signal, and nothing is resampled. Trials are pooled.
    trend
        The distance between the knots of a smooth trend in the null rate, such as "2y". It should
        be several times the longest signal. It implies ``dispersion="estimated"``.
    season
        The period of a cycle in the null rate, or a list of them, such as ``["1y", "7d"]``. The
        data must cover two periods. It implies ``dispersion="estimated"``.
    reference
        The start and end of a period with no signal, within the domain. The trend, season and
        noise are fitted to it alone, and only the rest is tested. A `trend` is then made of
        straight lines on the log scale, each at least that long, and the outer ones continue.
        It implies ``dispersion="estimated"``.

    Returns
    -------
    Result
        The regions, the adjusted p-value of every window, and a figure.

    Notes
    -----
    Resampling events assumes that they are Poisson: independent, with no bursts. Shifting trials
    keeps their bursts, but is approximate. Without `rate`, signal means a departure from the mean
    over the whole domain, and a strong signal moves that mean. To compare with a quiet stretch
    instead, use `baseline_test`.

    With an estimated null, a window's count is negative binomial about a log-linear fit of the
    background, trend and seasons. The stretches that stand out are left out of that fit. Event
    times are counted in cells of about a twentieth of the window, which keeps its width.

    References
    ----------
    Picard, Reynaud-Bouret and Roquain (2018). Continuous testing for Poisson process
    intensities: a new perspective on scanning statistics. Biometrika 105, 931-944.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> events = np.append(rng.uniform(0, 100, 500), rng.uniform(40, 42, 30))
    >>> result = ct.homogeneity_test(events, window=2, domain=(0, 100), rng=1)
    >>> result.regions()[["start", "end", "direction"]].round()
       start   end direction
    0   39.0  43.0    excess
    """
    return run_test(HOMOGENEITY, **locals())


def _read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read one sample. Events are moved to the scale on which any background is flat."""
    if options.estimates_null:
        return read_as_cells(samples, options)
    inputs = read_data(samples, options)
    from_rounding = inputs.counts_if_rounded(options)
    inputs = replace(inputs, data=from_rounding or inputs.data).without_gaps(options)
    data, axis, rescaling = inputs.data, inputs.axis, None
    if options.background is None:
        return inputs.with_windows(options)
    if isinstance(data, Binned):
        data = with_exposure(options.background, data, axis, from_rounding is not None)
    else:
        rescaling = read_background(options.background, data, axis)
        data = rescaling.forward(data)
    inputs = replace(inputs, data=data, rescaling=rescaling).with_windows(options)
    return replace(inputs, converted={"background": inputs.rescaling or True})


HOMOGENEITY = Test(
    "homogeneity",
    homogeneity_test,
    hypothesis="the rate is flat",
    command="homogeneity",
    usage=(
        "spikes.csv --window 0.75 --domain 0 15 --out response",
        "peaks.bed --window 1Mb --genome hg38.chrom.sizes",
    ),
    n_samples=range(1, 2),
    name_samples=single_sample,
    read_inputs=_read_inputs,
    nulls=(
        NullType(nulls.of_flat_rate, "events", optional=("background",)),
        NullType(nulls.of_known_rate, "events", ("rate",), ("background",)),
        NullType(nulls.of_shifted_trials, "trials", optional=("background",)),
        NullType(
            estimated.of_one_sample,
            None,
            ("dispersion",),
            ("trend", "season", "reference", "background"),
        ),
        NullType(estimated.of_known_rate, None, ("dispersion", "rate"), ("background",)),
    ),
)
