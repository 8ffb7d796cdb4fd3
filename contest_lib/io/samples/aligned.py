"""Sort events that are already aligned into the trials that a column names."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io import source
from contest_lib.io.ledger import UNOBSERVED, RowAccount
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.identity import TrialIdentity
from contest_lib.io.samples.roles import Roles
from contest_lib.io.samples.trial_table import NO_ROW, TrialRows, combined, one_row_of_each
from contest_lib.io.samples.trials import MAX_TRIALS, UNPAIRED, Label, Trials
from contest_lib.io.tables.labels import sort_by_group
from contest_lib.io.tables.recording import TRIAL_END, TRIAL_START
from contest_lib.messages import collect, counted, warn

_LENGTH_NAMES = ("trial_duration", "trial_length", TRIAL_END, "duration", "stop_time")
# A run of first or last empty trials that is less probable than this was not recorded.
_MIN_RUN_PROBABILITY = 1e-6


class AlignedTrials:
    """Make samples of trials from a table of events.

    With `is_listed`, the file has a row for every trial of every unit, so none is inferred.
    """

    def __init__(
        self,
        roles: Roles,
        identity: TrialIdentity,
        account: RowAccount,
        is_listed: bool,
        options: ReadOptions,
    ) -> None:
        self._roles, self._identity, self._options = roles, identity, options
        self._account, self._is_listed = account, is_listed
        self._source = identity.table.source
        self._has_other_units = len(self._source) > len(roles.events)
        self._codes = identity.codes[identity.chosen] if self._has_other_units else identity.codes
        # For each sample's name and each group of trials, one row of each trial.
        self._trials: dict[str, dict[int, Ints]] = {}
        self._sizes: dict[str, set[int]] = {}
        self._short: set[tuple[str, int]] = set()
        self._n_partial = 0

    def groups_of(self, rows: Ints) -> list[int]:
        """Return the groups of trials, such as recordings, in which a unit has these rows."""
        groups = self._identity.groups
        return [0] if groups is None else np.unique(groups[self._identity.chosen[rows]]).tolist()

    def sample(
        self, name: str, rows: Ints, peers: Ints, groups: list[int], span: Sequence[float] | None
    ) -> Trials:
        """Return the trials that hold the events in `rows`, with the silent ones of `groups`.

        `peers` are the rows of this sample in every chosen unit, and `span` is the time that a
        trial must cover.
        """
        trial_rows = self._trial_rows(name, rows, peers, groups)
        source.check_size(self._source.source, len(trial_rows), MAX_TRIALS, "trials")
        self._sizes.setdefault(name, set()).add(len(trial_rows))
        codes = self._identity.codes[trial_rows]
        place_of = np.zeros(len(self._identity.labels), np.int64)
        place_of[codes] = np.arange(len(codes))
        order, edges = sort_by_group(place_of[self._codes[rows]], len(codes))
        rows = rows[order]
        is_short = self._too_short(rows, edges, trial_rows, span)
        self._short.update((name, row) for row in trial_rows[is_short].tolist())
        is_kept = self._recorded(np.diff(edges) > 0) & ~is_short
        self._account.leave_out(rows, UNOBSERVED)
        self._account.use(rows if is_kept.all() else rows[np.repeat(is_kept, np.diff(edges))])
        times = self._roles.times[rows]
        if len(absent := np.flatnonzero(np.isnan(times))):
            rows, times = np.delete(rows, absent), np.delete(times, absent)
            edges = edges - np.searchsorted(absent, edges)
        cuts = zip(edges.tolist(), edges[1:].tolist(), is_kept.tolist(), strict=False)
        trials = [
            (self._roles.of(rows[a:b]) if self._roles.bins else times[a:b]) if kept else None
            for a, b, kept in cuts
        ]

        def withdraw(index: int) -> None:
            self._account.withdraw(rows[edges[index] : edges[index + 1]], UNPAIRED)

        labels: list[Label] = [self._identity.labels[code] for code in codes.tolist()]
        described = TrialRows(self._identity.table, trial_rows)
        return Trials(trials, described, labels, self._roles.of(rows[:0]), withdraw)

    def report(self) -> None:
        """Warn of the trials that were inferred or left out, once every sample has been made."""
        name = self._source.source
        if not self._options.trials and not self._is_listed:
            sizes = " + ".join(
                " to ".join(map(str, sorted({min(own), max(own)}))) for own in self._sizes.values()
            )
            shared = ", which the units of a recording share" * self._identity.is_shared
            warn(
                f"{name}: column {self._roles.trial!r} names {sizes} trials{shared}. A trial with "
                "no event has no row: if more were run, give their number with `trials`."
            )
        if self._n_partial:
            warn(
                f"{name}: {counted(self._n_partial, 'sample')} had no row in a long run of first "
                "or last trials. Those were left out as not recorded. To count them as silent, "
                "give the number of trials with `trials`."
            )
        if self._short:
            warn(
                f"{name}: left out {counted(len(self._short), 'trial')} that ended before the "
                "domain does, or began after it. Narrow the domain to keep more."
            )

    def _trial_rows(self, name: str, rows: Ints, peers: Ints, groups: list[int]) -> Ints:
        """Return one row of the table of trials for each of a sample's trials, in their order."""
        identity = self._identity
        if self._is_listed:
            return self._one_row_a_trial(identity.chosen[rows])
        if name not in self._trials:
            self._trials[name] = self._trials_by_group(self._rows_of_all_units(name, peers))
        found = [self._trials[name].get(group, rows[:0]) for group in groups]
        shared = (
            found[0] if len(found) == 1 else self._one_row_a_trial(np.hstack([rows[:0], *found]))
        )
        numbers = self._options.trials
        if self._has_other_units and numbers:
            position = list(self._trials).index(name)
            if len(shared) > numbers[min(position, len(numbers) - 1)]:
                # The user says that this unit has fewer trials than the others show.
                return self._one_row_a_trial(identity.chosen[rows])
        return shared

    def _rows_of_all_units(self, name: str, peers: Ints) -> Ints:
        """Return the rows of the sample `name`, in the units that `where` left out too."""
        if not self._has_other_units:
            return peers
        if not self._options.by:
            return np.arange(len(self._source))
        with collect():
            has_label = self._source.matches(self._source.require(self._options.by), [name])
        has_label = has_label.copy()
        has_label[self._identity.chosen[peers]] = True
        return np.flatnonzero(has_label)

    def _trials_by_group(self, rows: Ints) -> dict[int, Ints]:
        codes, groups = self._identity.codes, self._identity.groups
        if groups is None:
            return {0: self._one_row_a_trial(rows)}
        rows = rows[one_row_of_each(combined(groups[rows], codes[rows]))]
        rows = rows[np.lexsort((codes[rows], groups[rows]))]
        found, starts = np.unique(groups[rows], return_index=True)
        return dict(zip(found.tolist(), np.split(rows, starts[1:]), strict=False))

    def _one_row_a_trial(self, rows: Ints) -> Ints:
        first = one_row_of_each(self._identity.codes[rows])
        return np.asarray(rows[first[first != NO_ROW]])

    def _recorded(self, has_rows: Bools) -> Bools:
        """Return which trials were recorded: all but a long first or last run without a row.

        Units from different sessions have different numbers of trials.
        """
        recorded = np.ones(len(has_rows), bool)
        if self._options.trials or has_rows.all() or not has_rows.any():
            return recorded
        first, last = np.flatnonzero(has_rows)[[0, -1]]
        inner = has_rows[first : last + 1]
        share_empty = ((~inner).sum() + 1) / (len(inner) + 2)
        for run in (recorded[:first], recorded[last + 1 :]):
            run[:] = share_empty ** len(run) > _MIN_RUN_PROBABILITY
        self._n_partial += not recorded.all()
        return recorded

    @cached_property
    def _length_column(self) -> str | None:
        column = self._source.first_of(_LENGTH_NAMES)
        is_numeric = column and self._roles.times.dtype.kind == "f"
        return column if column and is_numeric and self._source.holds_values(column) else None

    def _too_short(
        self, rows: Ints, edges: Ints, trial_rows: Ints, span: Sequence[float] | None
    ) -> Bools:
        """Return which trials do not cover `span`, going by a column of their lengths.

        Trial i has the events `rows[edges[i]:edges[i + 1]]`. The column is ignored if it varies
        within a trial or if an event comes after it, as it then means something else.
        """
        is_short, column = np.zeros(len(trial_rows), bool), self._length_column
        if not (column and span):
            return is_short
        lengths = self._numbers(column, trial_rows)
        of_events = self._numbers(column, self._identity.chosen[rows])
        has_rows = np.diff(edges) > 0
        lengths[has_rows] = of_events[edges[:-1][has_rows]]
        is_constant = np.array_equal(np.repeat(lengths, np.diff(edges)), of_events, equal_nan=True)
        if is_constant and not (self._roles.times[rows] > of_events).any():
            is_short = lengths < span[1]
        if self._is_listed and column == TRIAL_END and TRIAL_START in self._source.columns:
            is_short |= self._numbers(TRIAL_START, trial_rows) > span[0]
        return is_short

    def _numbers(self, column: str, rows: Ints) -> Floats:
        part = self._source.rows(rows)
        return np.array(part.numbers(column, part.missing(column)))
