"""Take the blocks and the covariate from the trials' table, and look there for confounding."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field
from scipy import special

from contest_lib.arguments.options import Flag
from contest_lib.data.arrays import Ints
from contest_lib.io.options import ReadOptions, Several, Text
from contest_lib.io.samples.trial_table import TrialRows, combined
from contest_lib.messages import warn

# A column could serve as blocks if it has at most this many values, and this many trials for each.
_MAX_VALUES, _MIN_TRIALS_PER_VALUE = 20, 4
# An association is reported if Cramér's V is at least this, and its p-value below this.
_STRONG, _BEYOND_CHANCE = 0.3, 0.001


class DesignOptions(ReadOptions):
    """The reading options, with those that name columns of the trials' table for a test."""

    covariate: Annotated[Text | None, Flag("COLUMN", "The test")] = Field(
        None, description="The column of the events or the onsets with a number for each trial."
    )
    block_by: Annotated[Several[Text], Flag("COLUMN,...", "The test")] = Field(
        [],
        description="Compare a trial only with those that agree in these columns of the events or "
        "the onsets, such as the stimulus or the session.",
    )

    @property
    def design_columns(self) -> list[str]:
        return [*filter(None, [self.covariate]), *self.block_by]


class DesignReader:
    """Reads the design of each unit's trials, and warns once of each confounded column."""

    def __init__(self, options: DesignOptions) -> None:
        self._options = options
        self._checked: set[tuple[Any, ...]] = set()
        self._reported: set[str] = set()

    def read(self, samples: Mapping[str, Any], trials: Mapping[str, TrialRows]) -> dict[str, Any]:
        """Return the test's arguments `blocks` and `covariate`, if the options name columns."""
        options, design = self._options, dict[str, Any]()
        if bare := [name for name in samples if name not in trials]:
            if options.design_columns:
                raise ValueError(
                    f"`{'covariate' if options.covariate else 'block_by'}` names a column of the "
                    f"trials, and {bare[0]!r} has no trials. Give `onsets` or `trial_column`."
                )
            return design
        rows = [trials[name] for name in samples]
        blocks = [_labels(own, options.block_by) for own in rows]
        if options.block_by:
            design["blocks"] = blocks if len(rows) > 1 else blocks[0]
        if options.covariate and len(rows) == 1:
            values = _numbers(rows[0], options.covariate)
            design["covariate"] = pd.Series(values, name=options.covariate)
            self._check(rows, blocks, _thirds(values), options.covariate)
        elif options.by and len(rows) > 1:
            sample = np.repeat(np.arange(len(rows)), list(map(len, rows)))
            self._check(rows, blocks, sample, options.by)
        return design

    def _check(
        self, rows: Sequence[TrialRows], blocks: list[list[Any]], tested: Ints, name: str
    ) -> None:
        """Warn of each column that goes with the tested one, whose codes are -1 where missing."""
        key = tuple((id(own.trials), own.rows.tobytes()) for own in rows)
        if key in self._checked:
            return
        self._checked.add(key)
        block = _codes([label for own in blocks for label in own])
        used = rows[0].trials.source.find_all([name, *self._options.block_by])
        for column in rows[0].columns:
            if column in [*used, *self._reported] or any(column not in o.columns for o in rows):
                continue
            other = _codes([label for own in rows for label in own.labels(column)])
            known = (tested >= 0) & (other >= 0) & (block >= 0)
            if _is_associated(tested[known], other[known], block[known]):
                self._reported.add(column)
                self._warn(name, column, tested[known], combined(other[known], block[known]))

    def _warn(self, name: str, column: str, tested: Ints, block: Ints) -> None:
        """Recommend blocking by the column, unless the new blocks would leave nothing to test."""
        if _determines(block, tested):
            warn(
                f"Trials with one value of {column!r} do not differ in {name!r}, so an effect of "
                "the one cannot be told from an effect of the other."
            )
            return
        columns = ",".join([*self._options.block_by, column])
        warn(
            f"{name!r} is strongly associated with {column!r}, so a rate that follows only "
            f"{column!r} will seem to follow {name!r}. To compare only trials with the same "
            f"{column!r}, give `block_by={columns!r}`.",
            failed_check="confounding",
        )


def _numbers(rows: TrialRows, column: str) -> Any:
    """Return the covariate of each trial, and refuse a column of text."""
    rows.trials.require(column)
    try:
        return rows.numbers(column)
    except ValueError as error:
        raise ValueError(
            f"The covariate {column!r} must hold numbers. {error} To compare conditions, use "
            "`k_sample_test` with `by`."
        ) from None


def _labels(rows: TrialRows, columns: Sequence[str]) -> list[Any]:
    """Return each trial's values in these columns as one label, or None if any is missing."""
    values = zip(*map(rows.labels, columns), strict=True) if columns else [()] * len(rows)
    return [None if None in own else own[0] if len(own) == 1 else own for own in values]


def _codes(labels: list[Any]) -> Ints:
    """Number the distinct labels from 0, and give -1 to a missing one."""
    return np.asarray(pd.factorize(pd.Series(labels, dtype=object))[0], np.int64)


def _thirds(values: Any) -> Ints:
    """Return 0, 1 or 2 for the lowest, middle and highest third of the values, and -1 for NaN."""
    share = pd.Series(values).rank(pct=True).to_numpy()
    return np.where(np.isnan(share), -1, np.searchsorted([1 / 3, 2 / 3], share))


def _determines(first: Ints, second: Ints) -> bool:
    """Return whether trials with equal codes in `first` always have equal codes in `second`."""
    return len(np.unique(combined(first, second))) == len(np.unique(first))


def _is_associated(tested: Ints, other: Ints, block: Ints) -> bool:
    """Return whether a column with few values is strongly associated within blocks with `tested`.

    A column that merely renames or groups the tested values does not count.
    """
    tested, other, block = (
        np.unique(one, return_inverse=True)[1] for one in (tested, other, block)
    )
    shape = tuple(int(one.max(initial=0)) + 1 for one in (block, tested, other))
    is_few = shape[2] <= min(_MAX_VALUES, len(other) / _MIN_TRIALS_PER_VALUE)
    if not is_few or shape[1] < 2 or _determines(tested, other):
        return False
    table = np.zeros(shape)
    np.add.at(table, (block, tested, other), 1)
    expected = (table.sum(axis=2) / table.sum(axis=(1, 2))[:, None]).T @ table.sum(axis=1)
    chi_square = ((table.sum(axis=0) - expected) ** 2 / np.maximum(expected, 1e-9)).sum()
    cramers_v = np.sqrt(chi_square / len(other) / (min(shape[1:]) - 1))
    pvalue = special.chdtrc((shape[1] - 1) * (shape[2] - 1), chi_square)
    return bool(cramers_v >= _STRONG and pvalue < _BEYOND_CHANCE)
