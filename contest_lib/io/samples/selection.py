"""Filter the rows. A column that both the events and the onsets have filters both."""

import re
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from contest_lib.data.arrays import Bools
from contest_lib.io.layouts.common import TOTALS
from contest_lib.io.ledger import FILTERED, Ledger
from contest_lib.io.options import PERIOD_NAMES, ReadOptions
from contest_lib.io.tables.labels import as_number, factorize, normalised, repeated_labels
from contest_lib.io.tables.recording import TIME, Recording
from contest_lib.io.tables.table import Table, is_comparison
from contest_lib.messages import listed, warn

Side = Literal["events", "trials"]

_TOTAL_LABELS = re.compile(r"(?i)(?:grand )?totals?|all(?: ages| regions)?|both(?: sexes)?|overall")
# Columns that say what happened in a row, and not in which session.
_EVENT_TYPE_NAMES = re.compile(
    r"(?i)(?:event|type|kind|label|code|channel|name|signal)s?(?:[_ .]?\w+)?"
)


def choose(
    whole: Recording, onsets: Ledger, options: ReadOptions
) -> tuple[Recording, dict[str, list[Side]]]:
    """Return the rows that the filters keep, and the tables that each selecting column is in.

    What is left out is entered in the recording's ledger, or in `onsets`, the ledger of the trials.
    """
    chosen = whole
    for name, values in options.onset_where.items():
        assert whole.trials is not None
        assert chosen.trials is not None
        whole.trials.require_labels(name, values)
        chosen = _keep(chosen, onsets, "trials", chosen.trials.select(name, values))
    sides = {name: _sides(chosen, name, options) for name in options.selectors}
    for name in options.group_columns:
        asked = [*options.where.get(name, []), *options.conditions * (name == options.by)]
        for side in sides[name]:
            table = _with_merged_spellings(table_of(chosen, side), name, asked)
            chosen = (
                replace(chosen, events=table) if side == "events" else replace(chosen, trials=table)
            )
    by = [] if options.by is None else [(options.by, options.conditions)]
    for name, values in [*options.where.items(), *by]:
        table_of(chosen, sides[name][0]).require_labels(name, values)
        if len(sides[name]) > 1:
            _require_in_onsets(table_of(chosen, "trials"), name, values)
    for name, values in options.where.items():
        for side in sides[name]:
            chosen = _keep(chosen, onsets, side, table_of(chosen, side).select(name, values))
    if chosen.counts and not chosen.piece:
        chosen = _without_totals(chosen, onsets, options)
    return chosen, sides


def _without_totals(recording: Recording, onsets: Ledger, options: ReadOptions) -> Recording:
    """Leave out rows such as "Total" or "All ages", which would count twice in a pooled sum."""
    asked = [recording.counts, *recording.events.find_all(options.selectors)]
    for column in recording.events.columns[:50]:
        cells = recording.events.cells[column]
        if column in asked or cells.dtype.kind != "O":
            continue
        # Age groups such as 0-4 begin as numbers do, and may have a total too.
        if PERIOD_NAMES.fullmatch(column) and recording.events.holds_values(column):
            continue
        labels = recording.events.distinct(column)
        totals = [one for one in labels if _TOTAL_LABELS.fullmatch(str(one))]
        if totals and len(labels) > len(totals) + 1:
            warn(
                f"{recording.events.source}: left out the rows where {column!r} is "
                f"{listed(totals)}, as {TOTALS}."
            )
            recording = _keep(recording, onsets, "events", ~cells.isin(totals).to_numpy(), TOTALS)
    return recording


def table_of(recording: Recording, side: Side) -> Table:
    """Return the recording's table of events, or its table of trials."""
    table = recording.events if side == "events" else recording.trials
    assert table is not None
    return table


def _keep(
    recording: Recording, onsets: Ledger, side: Side, kept: Bools, reason: str = FILTERED
) -> Recording:
    """Return the recording with only the `kept` rows of one table, and count the rest."""
    if kept.all():
        return recording
    if side == "trials":
        onsets.leave_out((~kept).sum(), FILTERED)
        return replace(recording, trials=table_of(recording, side).rows(kept))
    recording.ledger.leave_out(recording.n_values[~kept].sum(), reason)
    weights = None if recording.weights is None else recording.weights[kept]
    return replace(recording, events=recording.events.rows(kept), weights=weights)


def _sides(recording: Recording, name: str, options: ReadOptions) -> list[Side]:
    """Return the tables to which a selecting column applies: the events, the trials or both."""
    events, trials, units = recording.events, recording.trials, recording.units
    own, other = events.find(name), trials.find(name) if trials is not None else None
    if trials is not None and other:
        if not own:
            return ["trials"]
        # A column's number means nothing in another table.
        if name.isdecimal() or other in trials.find_all(options.onset_where):
            return ["events"]
        labels = trials.distinct(other)
        if trials.missing(other).all():
            return ["events"]
        if len(labels) == 1 and (
            _EVENT_TYPE_NAMES.fullmatch(own) or not events.spellings(own, str(labels[0]))
        ):
            return ["events"]
        if _are_measurements(events, own, labels):
            warn(f"{name!r} chose among the events alone. For the onsets, give `onset_where`.")
            return ["events"]
        return ["events", "trials"]
    if own or (trials is None and units is None):
        events.require(name)
        return ["events"]
    found = f"The events have {listed((events if units is None else units).columns)}"
    onsets = "" if trials is None else f", and the onsets have {listed(trials.columns)}"
    raise ValueError(f"There is no column {name!r}. {found}{onsets}.")


def _are_measurements(events: Table, column: str, of_onsets: list[Any]) -> bool:
    """Return whether a column of both tables, such as amplitude, measures each one's own rows."""
    numbers = np.array([as_number(label) for label in of_onsets])
    if column.casefold() == TIME or not (numbers % 1 > 0).any():
        return False
    own = [as_number(label) for label in events.distinct(column)[:100_000]]
    return bool(np.isin(numbers, own).mean() < 0.5)


def _require_in_onsets(trials: Table, name: str, values: list[str]) -> None:
    """Refuse a filter on a column of both tables if no onset has any of its labels."""
    column = trials.require(name)
    labels = [value for value in values if not is_comparison(value)]
    if labels and not any(trials.spellings(column, value) for value in labels):
        raise ValueError(
            f"The events and the onsets both have a column {column!r}, but no onset has "
            f"{listed(labels)} there, only {listed(trials.distinct(column))}. If it means "
            f"something else for them, choose theirs with `onset_where={{{column!r}: VALUE}}`."
        )


def _with_merged_spellings(table: Table, name: str, asked: list[str]) -> Table:
    """Return the table with each label in its commonest spelling, unless several are `asked`."""
    column = table.require(name)
    if table.cells[column].dtype.kind != "O":
        return table
    codes, labels = factorize(table.cells[column])
    sizes = np.bincount(codes, minlength=len(labels))
    spellings: dict[str, list[Any]] = {}
    for at in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        spellings.setdefault(normalised(labels[at]), []).append(labels[at])
    renamed: dict[Any, Any] = {}
    for key, found in spellings.items():
        named = [one for one in found if one in asked] or found[:1]
        if not key or len(found) < 2 or len(named) > 1:
            continue
        shares = sizes[[labels.index(one) for one in found]]
        if len(key) <= 2 and key.isalpha() and shares.min() > shares.max() / 3:
            # Short labels that are both common may differ in earnest, as the alleles A and a do.
            warn(f"{table.source}: kept {listed(found)} in column {column!r} apart.")
        else:
            renamed |= dict.fromkeys(found, named[0])
            others = listed(one for one in found if one != named[0])
            warn(
                f"{table.source}: took {others} in column {column!r} for {named[0]!r}. If they "
                "differ, name each in `conditions` or `where`."
            )
    if not renamed:
        return table
    merged = repeated_labels([renamed.get(one, one) for one in labels], codes)
    return table.with_column(column, merged.as_unordered())
