"""The test of when two spike trains fire together more often than their rates explain."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from contest_lib.arguments.options import SynchronyNull
from contest_lib.engine.null import NullType
from contest_lib.engine.record import Test
from contest_lib.methods.public import (
    Extent,
    Gaps,
    Sample,
    Seed,
    Width,
    run_test,
    two_samples,
    with_shared_parameters,
)
from contest_lib.methods.synchrony.inputs import read_inputs
from contest_lib.methods.synchrony.null import build
from contest_lib.multitest import ProcedureName
from contest_lib.multitest.evidence import Needs
from contest_lib.result import Result
from contest_lib.statistics.base import Alternative

_OF_THE_NULL = ("delay",), ("lag", "jitter", "null", "blocks")


@with_shared_parameters
def synchrony_test(
    a: Sample,
    b: Sample,
    *,
    domain: Extent,
    delay: Width,
    window: Width | Iterable[Width] = "auto",
    lag: Width = 0,
    jitter: Width | None = None,
    null: SynchronyNull = "auto",
    blocks: Iterable[Hashable] | None = None,
    exclude: Gaps | None = None,
    alternative: Alternative = "greater",
    procedures: ProcedureName | Iterable[ProcedureName] = ("maxt",),
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    names: Sequence[str] | None = None,
) -> Result:
    """Find when two neurons fire together more often than their rates explain.

    Parameters
    ----------
    a, b
        The spike times of two neurons that were recorded together: an array for each, or a list
        for each with the same trials in the same order.
    delay
        A spike of `a` and one of `b` are a coincidence if they are at most this far apart.
    window
        A width or a list of widths, which are rounded to whole cells of the jitter. With "auto"
        they double from 5 cells, up to half of the domain.
    lag
        Count the spikes of `b` that come this long after one of `a`, give or take `delay`.
    jitter
        The length of the cells within which spikes are jittered, and on which the windows slide.
        It is 10 delays by default, and must be at least 4.
    null
        "trials" permutes the trials of `a`, and so rules out rates that are locked to the trial.
        "jitter" moves each spike of `b` within its cell, and so rules out shared changes that are
        slower than a cell. "both" takes the larger p-value. "auto" is "both" if there are trials,
        and otherwise "jitter".
    blocks
        A label for each trial, such as its condition. Trials are permuted only within blocks.
    alternative
        "greater" (more coincidences than expected), "less" or "two-sided".
    procedures
        "maxt", which controls the family-wise error rate; "region-bh", which controls the false
        discovery rate over regions; or "wbh" or "wby", which control it over the rejected length.

    Returns
    -------
    Result
        A finding has the `observed` and the `expected` coincidences from its onset to its offset,
        and their ratio as `fold_change`. With "both", the expectation nearer the data is shown.

    Notes
    -----
    A coincidence belongs to the window that holds its spike of `b`. Spikes of `b` that follow each
    other within 0.3 cells are jittered together, which allows for bursts approximately. Rounded
    times are jittered on their own clock. No null rules out a sharp change of rate whose latency
    the neurons share from trial to trial, nor an artefact of spike sorting: see the figure's
    cross-correlogram.

    References
    ----------
    Albert, Bouret, Fromont and Reynaud-Bouret (2015). Bootstrap and permutation tests of
    independence for point processes. Annals of Statistics 43, 2537-2564.

    Amarasingham, Harrison, Hatsopoulos and Geman (2012). Conditional modeling and the jitter
    method of spike resampling. Journal of Neurophysiology 107, 517-531.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> a = [rng.uniform(0, 2, 30) for _ in range(40)]
    >>> b = [np.append(rng.uniform(0, 2, 20), own[(own > 1) & (own < 1.2)] + 0.001) for own in a]
    >>> result = ct.synchrony_test(a, b, domain=(0, 2), delay=0.002, rng=1)
    >>> result.summary()[["direction", "onset", "offset"]].round(1)
      direction  onset  offset
    0    excess    1.0     1.2
    """
    return run_test(SYNCHRONY, **locals())


def _panels() -> Sequence[Any]:
    """Import and return the panels that show the spikes and their coincidences."""
    from contest_lib.methods.synchrony.plots import PANELS

    return PANELS


SYNCHRONY = Test(
    "synchrony",
    synchrony_test,
    hypothesis="two neurons fire together no more often than their rates explain",
    command="synchrony",
    usage=(
        "spikes.csv --between neuron --pairs 1:2 --delay 0.002 --domain 0 2",
        "spikes.csv --between neuron --onsets stimuli.csv --delay 0.002 --domain 0 2",
    ),
    n_samples=range(2, 3),
    name_samples=two_samples,
    read_inputs=read_inputs,
    nulls=(NullType(build, "trials", *_OF_THE_NULL), NullType(build, "events", *_OF_THE_NULL)),
    provides=Needs.PVALUES | Needs.MAXIMA | Needs.EXTREMES,
    takes_pairs=True,
    on_genomes=False,
    panels=_panels,
)
