"""The tests that compare samples."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from contest_lib.arguments.design import with_design
from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import Dispersion, EstimatedRatio, Options, Resample
from contest_lib.engine.null import NullType
from contest_lib.engine.record import USUAL_NEEDS, Test
from contest_lib.methods import estimated
from contest_lib.methods.comparison import blocked, fixed_ratio, permuted_trials
from contest_lib.methods.estimated.inputs import read_as_cells
from contest_lib.methods.public import (
    Extent,
    Gaps,
    Sample,
    Seed,
    Width,
    named_samples,
    run_test,
    two_samples,
    with_shared_parameters,
)
from contest_lib.multitest import PROCEDURES, ProcedureName
from contest_lib.multitest.evidence import Needs
from contest_lib.result import Result
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative

Blocks = Sequence[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]]
_MAX_SAMPLES = 255


@with_shared_parameters
def two_sample_test(
    a: Sample,
    b: Sample,
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    exclude: Gaps | None = None,
    circular: bool = False,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    ratio: float | EstimatedRatio | None = None,
    dispersion: Dispersion = "poisson",
    paired: bool = False,
    blocks: Blocks | None = None,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    names: Sequence[str] | None = None,
) -> Result:
    """Find where the rate of `a` differs from that of `b`.

    Parameters
    ----------
    a, b
        Each is event times or positions, or `Counts`; or a list of either for trials.
    alternative
        "two-sided", "greater" (`a` is higher) or "less".
    ratio
        The null ratio of a's total rate to b's: by default that of their numbers of trials, so 1
        without trials. To compare shapes, "median" takes the median ratio over disjoint windows,
        and "observed" the ratio of the totals, which a strong signal moves.
    dispersion
        "poisson", or "estimated" for single samples that vary more than Poisson counts. How much
        their ratio varies from window to window is then estimated from the data, most of which
        must hold no signal, and nothing is resampled. Trials are pooled.
    paired
        Trial i of `a` goes with trial i of `b`, so labels swap only within pairs.
    blocks
        Two lists, with a label for each trial of `a` and of `b`, such as its stimulus or session.
        Trials are then compared only with others of their block, so a difference between blocks
        cannot pass for one between the samples. Fold changes are Mantel-Haenszel estimates. A
        trial whose label is None or NaN is left out, with a warning.

    Returns
    -------
    Result
        A region's direction and counts are those of `a`.

    Notes
    -----
    Resampling events assumes that they are Poisson. Permuting trials assumes that they are
    exchangeable, and tests whether they are alike in every way: a burstier condition differs, even
    at an equal rate, and so do conditions that are run in turn while the rate drifts.

    References
    ----------
    Picard, Reynaud-Bouret and Roquain (2018). Continuous testing for Poisson process
    intensities: a new perspective on scanning statistics. Biometrika 105, 931-944.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> a = [np.append(rng.uniform(0, 1, 5), rng.uniform(0.3, 0.4, 2)) for _ in range(30)]
    >>> b = [rng.uniform(0, 1, 5) for _ in range(30)]
    >>> result = ct.two_sample_test(
    ...     a, b, window=0.1, domain=(0, 1), alternative="greater", procedures="alr", rng=1
    ... )
    >>> result.regions()[["start", "end", "direction"]].round(1)
       start  end direction
    0    0.2  0.5    excess
    """
    return run_test(TWO_SAMPLE, **locals())


@with_shared_parameters
def k_sample_test(
    samples: Sequence[Sample] | Mapping[str, Sample],
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    exclude: Gaps | None = None,
    circular: bool = False,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    ratio: Sequence[float] | EstimatedRatio | None = None,
    dispersion: Dispersion = "poisson",
    blocks: Blocks | None = None,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    names: Sequence[str] | None = None,
) -> Result:
    """Find where the rates of several samples differ, and which are high or low there.

    Parameters
    ----------
    samples
        A list of samples, or a mapping from name to sample.
    alternative
        Only "two-sided".
    ratio
        The null ratio of the samples' total rates, as a number for each: by default their numbers
        of trials. To compare shapes, "median" takes each sample's median share of disjoint
        windows, and "observed" its total, which a strong signal moves.
    dispersion
        "poisson", or "estimated" for single samples that vary more than Poisson counts. Each is
        then tested against the rest, with a dispersion that is estimated from the data.
    blocks
        A list for each sample, or a mapping from its name to a list, with a label for each of its
        trials. Trials are then compared only with others of their block, and "maxt" scores a
        window by the sample that differs most from the rest.

    Returns
    -------
    Result
        Each region names the sample that stands out most, and those that are high and low.

    Notes
    -----
    The assumptions are those of `two_sample_test`. The count statistic is Pearson's chi-square in
    the window, and for "maxt" the multinomial deviance.

    References
    ----------
    Picard, Reynaud-Bouret and Roquain (2018). Continuous testing for Poisson process
    intensities: a new perspective on scanning statistics. Biometrika 105, 931-944.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> samples = {name: rng.uniform(0, 100, 300) for name in "xyz"}
    >>> samples["y"] = np.append(samples["y"], rng.uniform(70, 75, 60))
    >>> result = ct.k_sample_test(samples, window=5, domain=(0, 100), procedures="maxt", rng=1)
    >>> result.regions()[["sample", "direction"]]
      sample direction
    0      y    excess
    """
    return run_test(K_SAMPLE, **locals())


def _k_samples(
    samples: Sequence[Sample] | Mapping[str, Sample], names: Sequence[str] | None
) -> dict[str, Sample]:
    """Return the samples under the given names, their keys, or else their numbers."""
    given = list(samples.values() if isinstance(samples, Mapping) else samples)
    if not 2 <= len(given) <= _MAX_SAMPLES:
        raise ValueError(f"Give from 2 to {_MAX_SAMPLES} samples, not {len(given)}.")
    if names is None:
        numbered = [f"sample {number + 1}" for number in range(len(given))]
        names = list(samples) if isinstance(samples, Mapping) else numbered
    return named_samples(given, names)


def _read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read the samples and any blocks. Rounded times do no harm, as the samples share them."""
    if options.estimates_null:
        return read_as_cells(samples, options)
    # A lasting difference shows best in the whole domain, and maxt loses little power by looking.
    needs = PROCEDURES[options.procedures[0]].needs
    whole_domain = bool(needs & (Needs.MAXIMA | Needs.RATIOS)) and not options.circular
    inputs = read_data(samples, options).without_gaps(options)
    if options.blocks is not None:
        inputs = with_design(inputs, samples, options.blocks)
    return inputs.with_windows(options, whole_domain)


TWO_SAMPLE = Test(
    "two-sample",
    two_sample_test,
    hypothesis="two samples have the same rate",
    command="compare",
    usage=(
        "a.csv b.csv --window 0.75 --domain 0 15 --out difference",
        "a.bed b.bed --window 1Mb --genome hg38.chrom.sizes --ratio median",
    ),
    n_samples=range(2, 3),
    name_samples=two_samples,
    read_inputs=_read_inputs,
    nulls=(
        NullType(fixed_ratio.of_two_samples, "events", optional=("ratio",)),
        NullType(permuted_trials.of_two_samples, "trials"),
        NullType(permuted_trials.of_pairs, "trials", ("paired",)),
        NullType(blocked.of_two_samples, "trials", ("blocks",)),
        NullType(estimated.of_two_samples, None, ("dispersion",), ("ratio",)),
    ),
    provides=USUAL_NEEDS | Needs.RATIOS,
    in_study={"alternative": "greater"},
)

K_SAMPLE = Test(
    "k-sample",
    k_sample_test,
    hypothesis="all the samples have the same rate",
    command="compare",
    usage=("spikes.csv --by odour --where neuron=2 --window auto --domain 0 15",),
    n_samples=range(2, _MAX_SAMPLES + 1),
    name_samples=_k_samples,
    read_inputs=_read_inputs,
    nulls=(
        NullType(fixed_ratio.of_k_samples, "events", optional=("ratio",)),
        NullType(permuted_trials.of_k_samples, "trials"),
        NullType(blocked.of_k_samples, "trials", ("blocks",)),
        NullType(estimated.of_k_samples, None, ("dispersion",), ("ratio",)),
    ),
    provides=USUAL_NEEDS | Needs.RATIOS,
    in_study={"samples": 3},
)
