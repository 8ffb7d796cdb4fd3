"""Sort the chosen rows into samples, and into the units that are tested one by one."""

from dataclasses import dataclass, replace

import numpy as np

from contest_lib.data.arrays import Ints
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.selection import Side, table_of
from contest_lib.io.tables.labels import as_number, label_order, normalised, rows_by_label
from contest_lib.io.tables.recording import Recording
from contest_lib.messages import listed, warn

# A unit that several columns define is named by their labels, joined by this.
SEPARATOR = ", "

# `by` gets a warning if it makes this many samples of one trial, and they are a third of all.
_MIN_SINGLE_TRIALS = 4

Sides = dict[str, list[Side]]


@dataclass(frozen=True)
class Rows:
    """The positions of some chosen rows, in the table of events and in the table of onsets."""

    events: Ints
    trials: Ints

    @classmethod
    def all_of(cls, recording: Recording) -> "Rows":
        """Return every row of a recording's events and of its onsets."""
        n_trials = 0 if recording.trials is None else len(recording.trials)
        return cls(np.arange(len(recording.events)), np.arange(n_trials))


def conditions(
    chosen: Recording, whole: Recording, sides: Sides, options: ReadOptions
) -> dict[str, Rows]:
    """Return the rows that have each value of `by`.

    `chosen` and `whole` are the recording after and before the filters. `sides` says whether each
    column belongs to the events, the onsets or both.
    """
    name = options.by or ""
    labels = options.conditions or _labels(chosen, whole, name, sides[name][0])
    found = dict.fromkeys(labels, Rows.all_of(chosen))
    for side in sides[name]:
        table = table_of(chosen, side)
        column = table.require(name)
        table.warn_of_empty(column)
        runs = rows_by_label(table.cells, [column])
        for label in labels:
            rows = runs.get((label,))
            if rows is None or (column in table.tag_columns and options.conditions):
                rows = np.flatnonzero(table.matches(column, [label]))
            found[label] = replace(found[label], **{side: rows})
    return found


def combinations(chosen: Recording, sides: Sides, names: list[str]) -> dict[str, Rows]:
    """Return the rows that have each combination of values in the columns `names`."""
    own = {side: [name for name in names if side in sides[name]] for side in ("events", "trials")}
    shared = [name for name in names if len(sides[name]) > 1]
    every = Rows.all_of(chosen)
    events = _parts(chosen, "events", own["events"], every.events)
    trials: dict[tuple[str, ...], list[tuple[dict[str, str], Ints]]] = {}
    for labels, rows in _parts(chosen, "trials", own["trials"], every.trials):
        trials.setdefault(tuple(normalised(labels[one]) for one in shared), []).append(
            (labels, rows)
        )
    found = {}
    for labels, rows in events:
        key = tuple(normalised(labels[one]) for one in shared)
        for others, onsets in trials.get(key, [({}, every.trials[:0])]):
            both = others | labels
            found[tuple(both[name] for name in names if name in both)] = Rows(rows, onsets)
    parts = {SEPARATOR.join(labels): found[labels] for labels in sorted(found, key=label_order)}
    if len(parts) < len(found):
        raise ValueError(f"Two combinations of {listed(names)} have one name. Remove their commas.")
    return parts


def warn_of_single_trials(by: str, names: list[str], n_trials: Ints) -> None:
    """Warn if `by` makes samples of single trials, as a number measured in each trial does.

    `names` are the samples, and `n_trials` is how many trials each has.
    """
    n_single = int((n_trials == 1).sum())
    if n_single < max(_MIN_SINGLE_TRIALS, len(names) / 3):
        return
    advice = "Give `by` a column whose values each have several trials."
    if not np.isnan([as_number(name) for name in names]).any():
        advice = "To ask when the rate depends on this number, use `regression_test`"
        advice += f" with {by!r} as its `covariate`."
    warn(
        f"{by!r} splits the trials into {len(names):,} samples, of which {n_single:,} have a "
        f"single trial, so the comparison can find little or nothing. {advice}",
        failed_check="single trials",
    )


def _parts(
    chosen: Recording, side: Side, names: list[str], every: Ints
) -> list[tuple[dict[str, str], Ints]]:
    """Split one table by the columns `names`, and return each part's labels and rows."""
    if not names:
        return [({}, every)]
    table = table_of(chosen, side)
    columns = [table.require(name) for name in names]
    for column in columns:
        table.require_filled(column)
    found = rows_by_label(table.cells, columns)
    return [(dict(zip(names, labels, strict=True)), rows) for labels, rows in found.items()]


def _labels(chosen: Recording, whole: Recording, name: str, side: Side) -> list[str]:
    """Return the labels that are left in a column, and warn of those that lost every row."""
    table = table_of(chosen, side)
    column = table.require(name)
    table.require_filled(column)
    labels = [str(label) for label in table.distinct(column)]
    kept = set(map(normalised, labels))
    if lost := [
        one for one in table_of(whole, side).distinct(column) if normalised(one) not in kept
    ]:
        warn(
            f"{table.source}: no chosen row has {column!r} equal to {listed(lost)}. "
            "Name a sample with `conditions` to count it although it is empty."
        )
    return labels
