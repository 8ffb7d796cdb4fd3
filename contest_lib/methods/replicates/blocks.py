"""The block of each replicate, such as its patient or its batch."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints
from contest_lib.messages import counted, listed, warn


def read_blocks(given: Any, paired: bool, groups: Sequence[str], sizes: Ints) -> Ints:
    """Number the blocks from 0, with an entry for each replicate, group by group."""
    if paired and given is not None:
        raise ValueError("`blocks` and `paired` both say which replicates go together. Keep one.")
    if paired and np.ptp(sizes):
        raise ValueError(
            f"With `paired`, every group needs as many replicates, and they have {listed(sizes)}. "
            "Name each replicate's pair in `blocks` instead."
        )
    labels = [*range(sizes[0])] * len(sizes) if paired else _labels(given, groups, sizes)
    block, names = pd.factorize(pd.Series(labels, dtype=object))
    if (block < 0).any() or not all(str(name).strip() for name in names):
        raise ValueError("`blocks` has a missing label. Give every replicate its block.")
    if len({str(name).strip().casefold() for name in names}) < len(names):
        raise ValueError(
            f"`blocks` has labels that differ only in case, spaces or type: {listed(names)}. "
            "Spell each one way."
        )
    group = np.repeat(np.arange(len(groups)), sizes)
    design = np.hstack([np.eye(len(names))[block], np.eye(len(groups))[group]])
    n_parameters = len(names) + len(groups) - 1
    if np.linalg.matrix_rank(design) < n_parameters:
        raise ValueError(
            "The blocks and the groups are confounded: some groups share no block with the others, "
            "so a difference between them could as well be one between blocks. Give the same "
            "label in `blocks` to the replicates of one pair or batch, in every group."
        )
    if len(block) <= n_parameters:
        raise ValueError(
            f"With {counted(len(names), 'block')}, {len(block)} replicates leave no degree of "
            "freedom to show how much they vary. Add replicates, or leave out the blocks."
        )
    if (alone := names[np.bincount(block) == 1]).size:
        warn(
            f"A block with one replicate tells nothing about the groups, so these have no part in "
            f"the test: {listed(alone)}."
        )
    return np.asarray(block, np.int64)


def _labels(given: Any, groups: Sequence[str], sizes: Ints) -> list[Any]:
    if not isinstance(given, Mapping) or set(map(str, given)) != set(groups):
        raise ValueError(
            f"`blocks` must map each of the groups {listed(groups)} to a list with a label for "
            "each of its replicates, such as ['p1', 'p2', 'p3']."
        )
    by_group, labels = {str(name): own for name, own in given.items()}, []
    for name, size in zip(groups, sizes, strict=True):
        own = by_group[name]
        own = list(own) if pd.api.types.is_list_like(own, allow_sets=False) else [own]
        if len(own) != size or not all(map(pd.api.types.is_hashable, own)):
            raise ValueError(
                f"`blocks` gives {listed(own)} for {name!r}, which has "
                f"{counted(size, 'replicate')}. Give one label for each, in their order."
            )
        labels += own
    return labels
