"""Read a table that has a column of counts for each sample."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import offsets_of
from contest_lib.io.options import SAMPLE, ReadOptions
from contest_lib.io.tables.labels import factorize, repeated_labels
from contest_lib.io.tables.recording import COUNT, Recording
from contest_lib.io.tables.table import Table


def count_columns(table: Table, options: ReadOptions) -> list[str]:
    """Return the columns that `counts` names. Commas separate names, unless one has a comma."""
    names = options.count_columns
    if not names:
        return []
    if whole := table.find(",".join(names)):
        return [whole]
    if len(names) == 1:
        names = [name.strip() for name in names[0].split(",")]
    columns = [table.require(name) for name in names]
    if len(set(columns)) < len(columns):
        raise ValueError("`counts` names a column twice. Give it once.")
    return columns


def stack_counts(recording: Recording, columns: list[str]) -> Recording:
    """Return a row for each bin and sample, with the column's name as the label `sample`."""
    table, n_samples = recording.events, len(columns)
    rows = np.tile(np.arange(len(table)), n_samples)
    kept = [one for one in table.columns if one not in columns and one.casefold() != SAMPLE]
    stacked = replace(table, cells=table.cells[kept]).rows(rows)
    owner = np.repeat(np.arange(n_samples), len(table))
    stacked = stacked.with_column(SAMPLE, repeated_labels(columns, owner))
    stacked = stacked.with_column(COUNT, _end_to_end([table.cells[one] for one in columns]))
    ledger = recording.ledger
    left_out = {reason: number * n_samples for reason, number in ledger.left_out.items()}
    ledger = replace(ledger, held=ledger.held * n_samples, left_out=left_out)
    labels = (*recording.labels, SAMPLE)
    return replace(recording, events=stacked, ledger=ledger, counts=COUNT, labels=labels)


def _end_to_end(parts: list["pd.Series[Any]"]) -> Any:
    """Concatenate columns. Text becomes categorical, so each distinct count is parsed once."""
    if all(part.dtype.kind != "O" for part in parts):
        return np.concatenate(parts)
    codes, labels = zip(*map(factorize, parts), strict=True)
    shifts = offsets_of(np.array(list(map(len, labels))))
    every = np.concatenate([own + shift for own, shift in zip(codes, shifts, strict=False)])
    return repeated_labels([label for own in labels for label in own], every)
