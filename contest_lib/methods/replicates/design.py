"""Read the design of a comparison of replicates: their blocks and their covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.messages import counted, listed, warn

_GROUPS, _BLOCKS = "the groups", "the blocks"
# Columns count as collinear if they are so to about this relative precision.
_COLLINEAR = 1e-4
# Covariates get a warning if they multiply the variance of a difference of groups by more.
_MAX_VARIANCE_INFLATION = 10


@dataclass(frozen=True)
class Covariate:
    """One covariate of the replicates.

    Attributes
    ----------
    columns
        Shape (replicates, columns): its columns of the design matrix. A number has one, which is
        standardised. A label has an indicator for each level but the first.
    """

    name: str
    columns: Floats
    is_number: bool

    def __str__(self) -> str:
        levels = counted(self.columns.shape[1] + 1, "level")
        return f"{self.name!r} ({'a slope' if self.is_number else levels})"


def indicators(level: Ints) -> Floats:
    """Return a column of 0 and 1 for each level but the first. Levels are numbered from 0."""
    return np.eye(level.max() + 1)[level][:, 1:]


def read_blocks(given: Any, paired: bool, groups: Sequence[str], sizes: Ints) -> Ints:
    """Return each replicate's block, numbered from 0. `sizes` counts each group's replicates."""
    if paired and given is not None:
        raise ValueError("`blocks` and `paired` both say which replicates go together. Keep one.")
    if paired and np.ptp(sizes):
        raise ValueError(
            f"With `paired`, every group needs as many replicates, and they have {listed(sizes)}. "
            "Name each replicate's pair in `blocks` instead."
        )
    if paired:
        labels = [*range(sizes[0])] * len(sizes)
    else:
        labels = _by_replicate(given, groups, sizes, "`blocks`", "label", "['p1', 'p2', 'p3']")
    if any(map(_is_missing, labels)):
        raise ValueError("`blocks` has a missing label. Give every replicate its block.")
    block, names = _numbered(labels, "`blocks`")
    group = np.repeat(np.arange(len(groups)), sizes)
    if _are_collinear([indicators(block), indicators(group)]):
        raise ValueError(
            "The blocks and the groups are confounded: some groups share no block with the others, "
            "so a difference between them could as well be one between blocks. Give the same "
            "label in `blocks` to the replicates of one pair or batch, in every group."
        )
    if len(block) < len(names) + len(groups):
        raise ValueError(
            f"With {counted(len(names), 'block')}, {len(block)} replicates leave no degree of "
            "freedom to show how much they vary. Add replicates, or leave out the blocks."
        )
    if (alone := names[np.bincount(block) == 1]).size:
        warn(
            f"A block with one replicate tells nothing about the groups, so these have no part in "
            f"the test: {listed(alone)}."
        )
    return block


def read_covariates(
    given: Any, block: Ints | None, groups: Sequence[str], sizes: Ints
) -> list[Covariate]:
    """Return the covariates, and refuse a design in which the groups' effect cannot be tested.

    `given` maps each covariate's name to its values by group. `block` is from `read_blocks`.
    """
    if not isinstance(given, Mapping) or not given:
        raise ValueError(
            "`covariates` must map each covariate's name to its values in every group, as in "
            f"{{'age': {{{groups[0]!r}: [54, 61], {groups[1]!r}: [58, 49]}}}}."
        )
    covariates = [_covariate(str(name), values, groups, sizes) for name, values in given.items()]
    terms = {_GROUPS: indicators(np.repeat(np.arange(len(groups)), sizes))}
    if block is not None and block.any():
        terms[_BLOCKS] = indicators(block)
    unadjusted = _variance_of_groups(terms)
    terms |= {repr(one.name): one.columns for one in covariates}
    _check_estimable(terms, int(sizes.sum()))
    if (inflation := (_variance_of_groups(terms) / unadjusted).max()) > _MAX_VARIANCE_INFLATION:
        warn(
            f"The groups differ so much in {listed(given)} that the adjustment multiplies the "
            f"variance of their difference by {inflation:,.0f}. Even a large one may be missed.",
            failed_check="the covariates are nearly confounded with the groups",
        )
    return covariates


def _covariate(name: str, given: Any, groups: Sequence[str], sizes: Ints) -> Covariate:
    """Read one covariate, whose values are either all numbers or all labels."""
    subject = f"The covariate {name!r}"
    values = _by_replicate(given, groups, sizes, subject, "value", "[54, 61, 47]")
    if any(map(_is_missing, values)):
        raise ValueError(f"{subject} has a missing value. Fill it in, or leave that replicate out.")
    if len(set(values)) == 1:
        raise ValueError(f"{subject} is the same for every replicate. Leave it out.")
    are_numbers = [isinstance(one, Real) and not isinstance(one, bool) for one in values]
    if not any(are_numbers):
        return Covariate(name, indicators(_numbered(values, subject)[0]), is_number=False)
    if not all(are_numbers) or not np.isfinite(numbers := np.array(values, np.float64)).all():
        raise ValueError(f"{subject} must be all finite numbers or all labels: {listed(values)}.")
    levels = np.unique(numbers)
    if 2 < len(levels) < len(numbers) and levels[0] in (0, 1) and (np.diff(levels) == 1).all():
        warn(
            f"{subject} is fitted as a slope. If its values {levels[0]:g} to {levels[-1]:g} only "
            "name batches or kinds, write them as labels, such as 'b1'."
        )
    centred = numbers - numbers.mean()
    return Covariate(name, (centred / centred.std())[:, None], is_number=True)


def _check_estimable(terms: dict[str, Floats], n_replicates: int) -> None:
    """Refuse terms that leave no residual degree of freedom or are confounded, and name them.

    `terms` maps each term's name to its columns of the design matrix.
    """
    n_parameters = 1 + sum(columns.shape[1] for columns in terms.values())
    if n_parameters >= n_replicates:
        costs = ", ".join(f"{columns.shape[1]} for {name}" for name, columns in terms.items())
        raise ValueError(
            f"{n_replicates} replicates leave no degree of freedom to show how much they vary: the "
            f"model takes 1 for the mean, {costs}. Add replicates, or leave out a covariate."
        )
    if not _are_collinear(list(terms.values())):
        return
    # Drop every term without which the rest are still collinear. Those that remain are at fault.
    at_fault = list(terms)
    for name in reversed(terms):
        if _are_collinear([terms[other] for other in at_fault if other != name]):
            at_fault.remove(name)
    raise ValueError(
        f"The covariate {at_fault[-1]} is confounded with {' and '.join(at_fault[:-1])}, so their "
        "effects cannot be told apart. Leave it out"
        + (", and report that it could explain any finding." if _GROUPS in at_fault else ".")
    )


def _are_collinear(terms: Sequence[Floats]) -> bool:
    """Return whether these terms' columns and an intercept are linearly dependent."""
    design = np.hstack([np.ones((len(terms[0]), 1)), *terms])
    return bool(np.linalg.matrix_rank(design, _COLLINEAR) < design.shape[1])


def _variance_of_groups(terms: Mapping[str, Floats]) -> Floats:
    """Return the variance of each group's coefficient in a linear model of these terms."""
    design = np.hstack([*terms.values(), np.ones((len(terms[_GROUPS]), 1))])
    return np.asarray(np.diag(np.linalg.inv(design.T @ design))[: terms[_GROUPS].shape[1]])


def _by_replicate(
    given: Any, groups: Sequence[str], sizes: Ints, subject: str, noun: str, example: str
) -> list[Any]:
    """Flatten a mapping from each group to its replicates' values, in the order of `groups`.

    An error calls the mapping `subject` and a value `noun`, and shows the list `example`.
    """
    if not isinstance(given, Mapping) or set(map(str, given)) != set(groups):
        raise ValueError(
            f"{subject} must map each of the groups {listed(groups)} to a list with a {noun} for "
            f"each of its replicates, such as {example}."
        )
    by_group, values = {str(name): own for name, own in given.items()}, []
    for name, size in zip(groups, sizes, strict=True):
        own = by_group[name]
        own = list(own) if pd.api.types.is_list_like(own, allow_sets=False) else [own]
        if len(own) != size or not all(map(pd.api.types.is_hashable, own)):
            raise ValueError(
                f"{subject} gives {listed(own)} for {name!r}, which has "
                f"{counted(size, 'replicate')}. Give one {noun} for each, in their order."
            )
        values += own
    return values


def _is_missing(value: Any) -> bool:
    return pd.isna(value) is True or not str(value).strip()


def _numbered(labels: list[Any], subject: str) -> tuple[Ints, "pd.Index[Any]"]:
    """Number the labels from 0 in their order of appearance, and return the distinct ones too."""
    level, names = pd.factorize(pd.Series(labels, dtype=object))
    if len({str(name).strip().casefold() for name in names}) < len(names):
        raise ValueError(
            f"{subject} has labels that differ only in case, spaces or type: {listed(names)}. "
            "Spell each one way."
        )
    return np.asarray(level, np.int64), names
