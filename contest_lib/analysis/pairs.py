"""Read the pairs of units that `between` and `pairs` name, each with the trials that it shares."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from contest_lib.analysis.load import Inputs, load_each
from contest_lib.analysis.spec import Analysis
from contest_lib.data.arrays import Ints
from contest_lib.io.samples.trial_table import NO_ROW, TrialRows
from contest_lib.messages import counted, inform, warn


class Pair(NamedTuple):
    """The names of two units, in the order in which the test takes them."""

    first: str
    second: str

    @property
    def name(self) -> str:
        return f"{self.first}:{self.second}"


def load_pairs(analysis: Analysis) -> dict[Pair, Inputs | ValueError]:
    """Return the inputs of each pair, or the error that kept one of its units from being read.

    Without `pairs`, every two units that were recorded together are a pair.
    """
    asked = [Pair(*names) for names in analysis.pairs]
    columns = analysis.between if len(analysis.between) > 1 else analysis.between[0]
    of_units = analysis.model_copy(update={"each": columns, "names": []})
    units = load_each(of_units, [name for pair in asked for name in pair])
    if len(units) < 2:
        raise ValueError(
            f"A pair needs two units, and `between` finds only {next(iter(units))!r}. Name the "
            "column that tells the neurons apart, and check `where`."
        )
    pairs: dict[Pair, Inputs | ValueError] = {}
    shortened = []
    for pair in asked or [Pair(*names) for names in combinations(units, 2)]:
        first, second = units[pair.first], units[pair.second]
        if isinstance(first, ValueError) or isinstance(second, ValueError):
            name = pair.first if isinstance(first, ValueError) else pair.second
            pairs[pair] = ValueError(f"The unit {name!r} could not be read. {units[name]}")
        elif joined := _joined(first, second, _sample_names(pair, analysis)):
            pairs[pair] = joined
            if _n_trials(joined) < max(_n_trials(first), _n_trials(second)):
                shortened.append(pair)
        elif asked:
            raise ValueError(
                f"The units {pair.first!r} and {pair.second!r} share no trial, so they were not "
                "recorded together. Leave them out of `pairs`."
            )
    if not pairs:
        raise ValueError(
            f"No two of the {len(units)} units share a trial, so none were recorded together. If "
            "they were, put them in one table, with a column for the unit and one for the trial."
        )
    if not asked and (n_apart := len(units) * (len(units) - 1) // 2 - len(pairs)):
        inform(f"Left out {counted(n_apart, 'pair')} of units that share no trial.")
    if shortened:
        warn(
            f"In {counted(len(shortened), 'pair')}, such as {shortened[0].name!r}, one unit has "
            "trials that the other lacks. Only the trials that both have are tested."
        )
    return pairs


def _sample_names(pair: Pair, analysis: Analysis) -> list[str]:
    """Return what to call the two units: the `names`, or else such names as "neuron 2"."""
    column = analysis.between[0] if len(analysis.between) == 1 else "unit"
    return analysis.names or [f"{column} {name}" if name[:1].isdigit() else name for name in pair]


def _n_trials(inputs: Inputs) -> int:
    """Return the number of trials of the first sample, or 0 if it has none."""
    return len(next(iter(inputs.trials.values()), ()))


def _joined(first: Inputs, second: Inputs, names: Sequence[str]) -> Inputs | None:
    """Return the inputs of a test of two units, or None if they have trials and share none."""
    samples, design = [*first.samples.values(), *second.samples.values()], dict(first.design)
    rows = [*first.trials.values(), *second.trials.values()]
    if rows:
        shared = _shared_trials(*rows)
        if not len(shared[0]):
            return None
        samples = [[own[at] for at in kept] for own, kept in zip(samples, shared, strict=True)]
        rows = [own.take(kept) for own, kept in zip(rows, shared, strict=True)]
        design = {key: [values[at] for at in shared[0]] for key, values in design.items()}
    return replace(
        first,
        samples=dict(zip(names, samples, strict=True)),
        # A coincidence can be seen only while both units are observed.
        exclude=list(dict.fromkeys([*(first.exclude or ()), *(second.exclude or ())])) or None,
        trials=dict(zip(names, rows, strict=False)),
        design=design,
    )


def _shared_trials(first: TrialRows, second: TrialRows) -> tuple[Ints, Ints]:
    """Return each unit's positions of the trials that both have, with those silent in both."""
    own, other = first.shared_with(second)
    silent = [np.flatnonzero(rows.rows == NO_ROW) for rows in (first, second)]
    n_silent = min(map(len, silent)) if len(own) else 0
    return np.append(own, silent[0][:n_silent]), np.append(other, silent[1][:n_silent])
