"""The design of a set of trials: the block of each trial, and the value of a covariate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.arguments.inputs import Inputs
from contest_lib.arguments.samples import kept_trials
from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.messages import counted, listed, warn


def with_design(
    inputs: Inputs, samples: Mapping[str, Any], blocks: Any, covariate: Any = None
) -> Inputs:
    """Keep the trials that can be compared within their blocks, and number those blocks.

    `blocks` is None, a list of labels for a single sample, or such a list for each of several. The
    trials are compared by the `covariate` if there is one, and otherwise by their samples. The
    result's `converted` has "blocks" and any "covariate", with an entry for each trial kept.
    """
    option = "`blocks`" if covariate is None else "`covariate`"
    if not all(inputs.as_trials):
        raise ValueError(f"{option} needs trials: give a list of arrays, one for each trial.")
    value: Floats = inputs.data.sample_of_trial.astype(np.float64)
    block = np.zeros(len(value), np.int64)
    if covariate is not None:
        value = _as_numbers(_of_each_trial([covariate], "`covariate`", inputs, samples))
    if blocks is not None:
        labels = _of_each_trial(_by_sample(blocks, list(samples)), "`blocks`", inputs, samples)
        block = _numbered(labels)
    is_known = _known_trials(np.isnan(value), block < 0)
    kept = _comparable_trials(value, block, is_known, by_sample=covariate is None)
    n_kept = np.bincount(inputs.data.sample_of_trial[kept], minlength=len(samples))
    if absent := [name for name, number in zip(samples, n_kept, strict=True) if not number]:
        raise ValueError(
            f"No trial of {listed(absent)} shares a block with a trial of another sample, so "
            "nothing can be compared with it. Use wider blocks, or leave that sample out."
        )
    converted: dict[str, Any] = {"blocks": pd.factorize(block[kept])[0]}
    if covariate is not None:
        converted["covariate"] = pd.Series(value[kept], name=getattr(covariate, "name", None))
    return replace(inputs, data=_only_trials(inputs.data, kept), converted=converted)


def _by_sample(blocks: Any, names: list[str]) -> list[Any]:
    """Return the lists of labels in the order of the samples."""
    if len(names) == 1:
        return [blocks]
    if isinstance(blocks, Mapping) and set(map(str, blocks)) == set(names):
        by_name = {str(name): labels for name, labels in blocks.items()}
        return [by_name[name] for name in names]
    if not _is_list(blocks) or len(blocks) != len(names) or not all(map(_is_list, blocks)):
        raise ValueError(
            f"`blocks` must have a list for each of the samples {listed(names)}, with a label for "
            "each of its trials, such as [[1, 1, 2], [1, 2, 2]]."
        )
    return list(blocks)


def _is_list(given: Any) -> bool:
    """Return whether this is a sequence or an array, and no mapping, set, table or text."""
    is_sized = pd.api.types.is_list_like(given, allow_sets=False) and hasattr(given, "__len__")
    return is_sized and not isinstance(given, Mapping | pd.DataFrame)


def _of_each_trial(
    lists: list[Any], option: str, inputs: Inputs, samples: Mapping[str, Any]
) -> list[Any]:
    """Join the samples' lists, without the entries of trials that were left out as unobserved."""
    joined: list[Any] = []
    for own, (name, sample), size in zip(lists, samples.items(), inputs.data.n_trials, strict=True):
        if not _is_list(own) or not all(map(pd.api.types.is_hashable, own)):
            raise ValueError(f"{option} must be a list with one value for each trial of {name}.")
        is_observed = kept_trials(sample, name, inputs.stated_domain, inputs.axis) or [True] * size
        if len(own) != len(is_observed):
            raise ValueError(
                f"{option} has {counted(len(own), 'value')}, and {name} has "
                f"{counted(len(is_observed), 'trial')}. Give one for each trial, in order, with "
                "NaN for any that is missing."
            )
        joined += [entry for entry, is_kept in zip(own, is_observed, strict=True) if is_kept]
    return joined


def _as_numbers(entries: list[Any]) -> Floats:
    """Return the covariate as floats, with NaN where it is missing."""
    known = [np.nan if one is None or one is pd.NA else one for one in entries]
    for entry in known:
        is_number = isinstance(entry, int | float | np.integer | np.floating | np.bool_)
        if not is_number or isinstance(entry, np.timedelta64):
            raise ValueError(
                f"`covariate` must hold numbers, and it has {entry!r}. To compare conditions, use "
                "`k_sample_test`."
            )
    values = np.array(known, np.float64)
    if np.isinf(values).any():
        raise ValueError("`covariate` has an infinite value. Give NaN to leave that trial out.")
    return values


def _numbered(labels: list[Any]) -> Ints:
    """Number the blocks from 0, and give -1 to a trial whose label is missing or blank."""
    known = [None if isinstance(one, str) and not one.strip() else one for one in labels]
    block, names = pd.factorize(pd.Series(known, dtype=object))
    if len({str(name).strip().casefold() for name in names}) < len(names):
        raise ValueError(
            f"The blocks have labels that differ only in case, spaces or type: {listed(names)}. "
            "Spell each one way."
        )
    return np.asarray(block, np.int64)


def _known_trials(lacks_value: Bools, lacks_block: Bools) -> Bools:
    """Return which trials have both a value and a block, and warn of the others."""
    for is_missing, what in (lacks_value, "covariate"), (lacks_block, "block"):
        if is_missing.all():
            raise ValueError(f"The {what} is missing for every trial. Give each trial its own.")
        if n_missing := np.count_nonzero(is_missing):
            warn(f"Left out: {n_missing} of the {len(is_missing)} trials, whose {what} is missing.")
    return ~(lacks_value | lacks_block)


def _comparable_trials(value: Floats, block: Ints, is_known: Bools, by_sample: bool) -> Bools:
    """Return which of the known trials lie in a block whose values differ, and warn of the rest."""
    n_values = pd.Series(value[is_known]).groupby(block[is_known]).transform("nunique")
    kept = is_known.copy()
    kept[is_known] = n_values.to_numpy() > 1
    if not by_sample and len(np.unique(value[is_known])) < 2:
        raise ValueError(
            "`covariate` has the same value in every trial, so the rate cannot be related to it. "
            "Give one that varies."
        )
    alike = "trials of only one sample" if by_sample else "only one value of the covariate"
    if not kept.any():
        raise ValueError(
            f"Each block holds {alike}, so nothing is left to permute, and an effect could not be "
            "told from a difference between blocks. Use wider blocks."
        )
    if n_alone := int(np.count_nonzero(is_known & ~kept)):
        n_blocks = len(np.unique(block[is_known & ~kept]))
        warn(
            f"Left out: {counted(n_alone, 'trial')} in {counted(n_blocks, 'block')} with {alike}. "
            f"The test rests on the other {np.count_nonzero(kept)}."
        )
    return kept


def _only_trials(data: Events | Binned, kept: Bools) -> Events | Binned:
    """Return the data of the kept trials, which are numbered afresh."""
    if kept.all():
        return data
    rows, number = kept[data.trial], kept.cumsum() - 1
    columns: dict[str, Any] = {"weight": data.weight[rows]} if isinstance(data, Binned) else {}
    columns |= {"position": data.position[rows], "piece": data.piece[rows]}
    return replace(
        data, trial=number[data.trial[rows]], sample_of_trial=data.sample_of_trial[kept], **columns
    )
