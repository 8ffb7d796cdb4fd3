"""The test of whether the rate depends on a number that is measured in each trial."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from contest_lib.arguments.design import with_design
from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import Options
from contest_lib.engine.null import NullType
from contest_lib.engine.record import Test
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
from contest_lib.methods.regression.null import build
from contest_lib.multitest import ProcedureName
from contest_lib.multitest.evidence import Needs
from contest_lib.result import Result
from contest_lib.statistics.base import Alternative


@with_shared_parameters
def regression_test(
    trials: Sample,
    covariate: ArrayLike,
    *,
    domain: Extent,
    window: Width | Iterable[Width] = "auto",
    blocks: Iterable[Hashable] | None = None,
    exclude: Gaps | None = None,
    circular: bool = False,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("maxt",),
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    name: str | None = None,
) -> Result:
    """Find when the rate rises or falls with a number that is measured in each trial.

    Parameters
    ----------
    trials
        A list with the event times, or the `Counts`, of each trial.
    covariate
        A number for each trial, such as a contrast or a reaction time. A trial whose value is NaN
        or None is left out, with a warning. The name of a pandas Series labels the result.
    blocks
        A label for each trial, such as its stimulus or session. The covariate is then permuted
        only within blocks, so a difference between blocks cannot pass for its effect.
    alternative
        "two-sided", "greater" (the rate rises with the covariate) or "less".
    procedures
        "alr" or "maxt", which control the family-wise error rate, or "region-bh", which controls
        the false discovery rate over regions. "alr" detects more effects than "maxt", though it may
        find one too weak to place.

    Returns
    -------
    Result
        A finding's `direction` is "excess" where the rate rises with the covariate, and "deficit"
        where it falls. `fold_change` and `fold_bound` are for one more unit of the covariate, and
        `fold_per_sd` is for one standard deviation within blocks. `rate` is the trials' mean.

    Notes
    -----
    In each window the statistic is the score for the slope of a log-linear model with a term for
    each block, standardised by its skewness and its moderated variance under permutation. The test
    is exact if the trials of a block are exchangeable. It looks for a monotone relation: for a
    tuning curve with a peak, use `k_sample_test`.

    References
    ----------
    Westfall and Young (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> contrast = rng.uniform(0, 1, 80)
    >>> extra = [rng.uniform(0.3, 0.5, rng.poisson(8 * x)) for x in contrast]
    >>> trials = [np.append(rng.uniform(0, 1, 10), own) for own in extra]
    >>> result = ct.regression_test(trials, contrast, domain=(0, 1), rng=1)
    >>> result.summary()[["direction", "onset", "offset"]].round(1)
      direction  onset  offset
    0    excess    0.3     0.5
    """
    return run_test(REGRESSION, **locals())


def _read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read the trials, and keep those that have a covariate and can be permuted."""
    inputs = read_data(samples, options).without_gaps(options)
    inputs = with_design(inputs, samples, options.blocks, options.covariate)
    return inputs.with_windows(options, whole_domain=not options.circular)


def _panels() -> Sequence[Any]:
    """Import and return the panels that show the trials and the slope."""
    from contest_lib.methods.regression.plots import PANELS

    return PANELS


REGRESSION = Test(
    "regression",
    regression_test,
    hypothesis="the rate does not depend on the covariate",
    command="regress",
    usage=(
        "spikes.txt --onsets trials.csv --covariate rt --domain 0 1",
        "spikes.csv --covariate contrast --block-by session --each unit --domain 0 1",
    ),
    n_samples=range(1, 2),
    name_samples=single_sample,
    read_inputs=_read_inputs,
    nulls=(NullType(build, "trials", ("covariate",), ("blocks",)),),
    provides=Needs.MAXIMA | Needs.EXTREMES | Needs.RATIOS,
    on_genomes=False,
    panels=_panels,
)
