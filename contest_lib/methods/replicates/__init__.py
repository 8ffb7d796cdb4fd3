"""The test that compares groups of replicates."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import EstimatedRatio, Options, ReplicateModel
from contest_lib.engine.null import NullType
from contest_lib.engine.record import Test
from contest_lib.methods.public import (
    Extent,
    Gaps,
    Sample,
    Seed,
    Width,
    named_samples,
    run_test,
    with_shared_parameters,
)
from contest_lib.methods.replicates.design import read_blocks, read_covariates
from contest_lib.methods.replicates.null import build
from contest_lib.multitest import ProcedureName
from contest_lib.result import Result
from contest_lib.statistics.base import Alternative

_MAX_GROUPS = 255


@with_shared_parameters
def replicate_test(
    groups: Mapping[str, Sequence[Sample]],
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    exclude: Gaps | None = None,
    circular: bool = False,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("wbh",),
    model: ReplicateModel | None = None,
    ratio: Sequence[float] | EstimatedRatio = "median",
    blocks: Mapping[str, Sequence[Hashable]] | None = None,
    paired: bool = False,
    covariates: Mapping[str, Mapping[str, Sequence[Hashable]]] | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
) -> Result:
    """Find where groups differ by more than their replicates do.

    Parameters
    ----------
    groups
        A mapping from each group's name to a list of its replicates. A replicate is an array of
        positions or times, or `Counts`; on a genome, a mapping from chromosome to either.
        Some group needs two replicates or more.
    alternative
        "two-sided"; or, for two groups, "greater" (the first is higher) or "less".
    procedures
        "region-bh" (false discovery rate over regions), "wbh" or "wby" (over the rejected length),
        or "minp" (family-wise error rate, by an approximation).
    model
        "negative-binomial" is recommended: it has more power, and takes any design. The default is
        "quasi-poisson", unless there are `covariates`.
    ratio
        The replicates' depths. "median" takes each one's median ratio to the others over disjoint
        windows, and "observed" its total, which a strong signal moves. Or give a number for each
        replicate, group by group, as from a spike-in.
    blocks
        A mapping from each group's name to a label for each of its replicates: its patient, pair
        or batch. The groups are then compared within blocks, so what a block's replicates share
        is no longer noise. Each block beyond the first costs a degree of freedom.
    paired
        Whether replicate i of every group is in block i. It stands in place of `blocks`.
    covariates
        A mapping from each covariate's name to its values, which are given as `blocks` is, such as
        ``{"age": {"tumour": [54, 61, 47], "normal": [58, 49, 66]}}``. In each window, numbers get
        a slope on the log rate, and labels a term for each level beyond the first. Every slope and
        term costs a degree of freedom.
    rng, workers
        Every test accepts these. Nothing is resampled here, so they change nothing.

    Returns
    -------
    Result
        Each region has a `fold_change`: of the first group over the second, or, with more groups,
        of the one that stands out (`sample`) over the rest. It is adjusted for any blocks and
        covariates. A region was chosen for being extreme, so its fold change is often overstated.

    Notes
    -----
    Each window gets a log-linear model of the replicates' counts, with terms for depth, block,
    covariates and group. F is the deviance that the groups explain, per degree of freedom, over a
    dispersion. That is the residual deviance, per degree of freedom, shrunk towards a trend that is
    learnt from all windows. The p-values, from the F distribution, are approximate.

    The replicates must be independent. A batch that goes with a group cannot be told from the
    group, and technical replicates speak only for their one biological sample. "median" assumes
    that most of the domain holds no signal; a change that is the same everywhere counts as depth.

    References
    ----------
    Smyth (2004). Linear models and empirical Bayes methods for assessing differential expression
    in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3, 3.

    Lund, Nettleton, McCarthy and Smyth (2012). Detecting differential expression in RNA-sequence
    data using quasi-likelihood with shrunken dispersion estimates. The same journal, 11, 8.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> def replicate(depth, gain):
    ...     extra = rng.uniform(40, 45, 5 * depth * gain)
    ...     return np.append(rng.uniform(0, 100, 100 * depth), extra)
    >>> treated = [replicate(depth, gain=2) for depth in (20, 30, 25)]
    >>> control = [replicate(depth, gain=0) for depth in (40, 20)]
    >>> groups = {"treated": treated, "control": control}
    >>> result = ct.replicate_test(
    ...     groups, window=2, domain=(0, 100), model="negative-binomial", alpha=0.01
    ... )
    >>> result.regions()[["start", "end", "direction", "fold_change"]].round()
       start   end direction  fold_change
    0   39.0  46.0    excess          2.0
    """
    return run_test(REPLICATE, **locals())


def _groups(groups: Mapping[str, Sequence[Sample]]) -> dict[str, Sample]:
    """Check that each group is a list of replicates, and return the groups under their names."""
    if not isinstance(groups, Mapping) or not 2 <= len(groups) <= _MAX_GROUPS:
        raise ValueError(
            f"Give a mapping of 2 to {_MAX_GROUPS} groups, each to a list of its replicates, "
            "such as {'treated': [a, b], 'control': [c, d]}."
        )
    for name, replicates in groups.items():
        if not _is_list_of_samples(replicates):
            raise ValueError(
                f"Group {name!r} must be a list of its replicates, such as [a, b], or [a] for one."
            )
    return named_samples(list(groups.values()), list(groups))


def _is_list_of_samples(replicates: Any) -> bool:
    """Return whether this is a list of samples, and not one sample's list of numbers."""
    is_list = isinstance(replicates, list | tuple) and len(replicates) > 0
    return is_list and not any(map(np.isscalar, replicates))


def _read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read the groups, and any blocks and covariates of their replicates."""
    inputs = read_data(samples, options).without_gaps(options)
    inputs = inputs.with_windows(options, may_move_trials=False)
    groups, sizes, blocks, covariates = list(samples), inputs.data.n_trials, None, None
    if options.blocks is not None or options.paired:
        blocks = read_blocks(options.blocks, options.paired, groups, sizes)
    if options.covariates is not None:
        covariates = read_covariates(options.covariates, blocks, groups, sizes)
    return replace(inputs, converted={"blocks": blocks, "paired": False, "covariates": covariates})


def _panels() -> Sequence[Any]:
    """Import the figure's panels only when they are drawn, since they load Matplotlib."""
    from contest_lib.methods.replicates.plots import PANELS

    return PANELS


REPLICATE = Test(
    "replicate",
    replicate_test,
    hypothesis="the groups of replicates have the same mean rate",
    command="compare",
    usage=(
        "a1.bed a2.bed b1.bed b2.bed --groups A,A,B,B --model negative-binomial --window 1Mb "
        "--genome hg38.sizes",
        "--samples sheet.csv --covariates age,sex --window 1Mb --genome hg38.sizes",
    ),
    n_samples=range(2, _MAX_GROUPS + 1),
    name_samples=_groups,
    read_inputs=_read_inputs,
    nulls=(NullType(build, None, optional=("ratio", "blocks", "covariates", "model")),),
    takes_groups=True,
    panels=_panels,
)
