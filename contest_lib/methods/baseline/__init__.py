"""The test of a response against a baseline."""

from collections.abc import Iterable, Sequence
from typing import Any

from contest_lib.arguments.options import Resample
from contest_lib.engine.null import NullType
from contest_lib.engine.record import Test
from contest_lib.methods.baseline.inputs import read_inputs
from contest_lib.methods.baseline.nulls import of_events, of_trials
from contest_lib.methods.public import (
    Gaps,
    Sample,
    Seed,
    Width,
    run_test,
    single_sample,
    with_shared_parameters,
)
from contest_lib.multitest import ProcedureName
from contest_lib.multitest.evidence import Needs
from contest_lib.result import Result
from contest_lib.statistics.base import Alternative


@with_shared_parameters
def baseline_test(
    events: Sample,
    *,
    baseline: Sequence[Any],
    domain: Sequence[Any],
    window: Width | Iterable[Width] = "auto",
    exclude: Gaps | None = None,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("maxt",),
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    name: str | None = None,
) -> Result:
    """Find whether, where and from when the rate departs from that in a baseline.

    Parameters
    ----------
    events
        A list of arrays, one a trial, with times counted from each trial's onset; or one array.
        They span the baseline and the domain.
    baseline
        (start, end) of the stretch with no response, before or after the domain.
    domain
        (start, end) of the stretch to search. Events between the two are not used.
    window
        A width, a list of widths, or "auto": eight that double, up to the domain's length.
    exclude
        A list of (start, end) that no trial observed, such as the blanking around a stimulus
        artefact. They may lie in the baseline or the domain. No window crosses one.
    alternative
        "two-sided", "greater" (an excess over the baseline) or "less".
    procedures
        "alr" or "maxt" (family-wise error rate), "region-bh" (false discovery rate over regions),
        or "wbh" or "wby" (over the rejected length). Use "alr" for a two-sided test of event times.
        It detects more responses than "maxt", though it may find one too weak to place.

    Returns
    -------
    Result
        Its `pvalue` says whether there is a response, `regions()` where, and `onsets()` from when.

    Notes
    -----
    The trials must be independent, and the baseline steady: activity that ramps up before the
    stimulus, or lingers from the last one, makes the domain differ from it. The test warns of a
    baseline that is not steady, and of trials that seem to end before the domain does.

    The test is approximate. A resample shifts each trial circularly over the baseline and domain,
    joined end to end. Strong responses are then cut out, and the resamples drawn again from what
    is left.

    References
    ----------
    Westfall and Young (1993). Resampling-Based Multiple Testing. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> trials = [np.append(rng.uniform(-0.5, 1, 8), rng.uniform(0.06, 0.16, 3)) for _ in range(40)]
    >>> result = ct.baseline_test(trials, baseline=(-0.5, 0), domain=(0, 1), rng=1)
    >>> result.pvalue
    0.001
    >>> result.onsets().round(2)
      direction  onset  latest
    0    excess   0.06    0.06
    """
    return run_test(BASELINE, **locals())


BASELINE = Test(
    "baseline",
    baseline_test,
    hypothesis="the rate is that of the baseline",
    command="baseline",
    usage=(
        "spikes.csv --onsets stimuli.csv --baseline -0.5 0 --domain 0 1 --out response",
        "session.nwb --each unit --baseline -0.5 0 --domain 0 1 --out units",
    ),
    n_samples=range(1, 2),
    name_samples=single_sample,
    read_inputs=read_inputs,
    nulls=(
        NullType(of_events, "events", ("baseline",)),
        NullType(of_trials, "trials", ("baseline",)),
    ),
    provides=Needs.PVALUES | Needs.MAXIMA | Needs.EXTREMES | Needs.RATIOS,
    on_genomes=False,
)
