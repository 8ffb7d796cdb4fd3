"""Rows that describe one event several times, as a mutation's row for each transcript does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.roles import Roles
from contest_lib.io.tables.labels import UNIT_NAMES, factorize, factorize_columns
from contest_lib.io.tables.recording import Recording
from contest_lib.messages import counted, inform, listed, warn

REPEATED = "a repeat of another row"
# Pairs of rows at one place, beyond those of chance, fail the check from this number, and from
# this many for each row. One pair in a hundred rows raises a count's variance by 2%.
_MIN_PAIRS, _MIN_PAIRS_PER_ROW = 5, 0.01
# Multiples of this number, which is 2**32 over the golden ratio, spread evenly over 32 bits.
_GROUP_STRIDE = np.uint32(2654435769)


def without_repeats(
    recording: Recording, roles: Roles, options: ReadOptions
) -> tuple[Recording, Roles]:
    """Return the recording and its roles with one row for each event, if `unique` is given.

    Otherwise return them as they are, with a warning if rows repeat a place on a genome.
    """
    recording = replace(recording, events=roles.events)
    if not options.unique:
        if roles.piece and not roles.bins:
            _warn_of_repeats(recording, roles, options)
        return recording, roles
    if roles.bins:
        raise ValueError("`unique` is for a row for each event, and not for `counts`.")
    events, named = roles.events, list(map(roles.events.require, options.unique_columns))
    for column in named:
        events.require_filled(column)
    keys = _keys(recording, roles, options, named or list(recording.identified_by))
    # Of an event's rows the earliest is kept, wherever it stands in the file.
    order = np.argsort(roles.times, kind="stable")
    is_repeat = np.empty(len(order), bool)
    is_repeat[order] = keys.iloc[order].duplicated().to_numpy()
    is_repeat &= ~np.isnan(roles.times)
    n_repeats = int(is_repeat.sum())
    inform(f"{events.source}: left out {counted(n_repeats, 'row')} that repeat an event.")
    if named and keys.assign(time=roles.times).duplicated().sum() < n_repeats:
        warn(
            f"{events.source}: rows that agree in {listed(named)} differ in {roles.time!r}, and "
            "only the lowest was kept. If they are separate events, add that column to `unique`."
        )
    recording.ledger.leave_out(recording.n_values[is_repeat].sum(), REPEATED)
    kept, events = ~is_repeat, events.rows(~is_repeat)
    weights = None if recording.weights is None else recording.weights[kept]
    roles = replace(roles, events=events, times=roles.times[kept])
    return replace(recording, events=events, weights=weights), roles


def _scope(recording: Recording, roles: Roles, options: ReadOptions) -> list[str]:
    """Return the columns across which no rows are repeats: chromosome, trial, unit and sample."""
    events = roles.events
    units = filter(UNIT_NAMES.fullmatch, events.columns)
    names = [roles.piece, roles.trial, *units, *recording.labels, *options.group_columns]
    return events.find_all(filter(None, names))


def _keys(
    recording: Recording, roles: Roles, options: ReadOptions, columns: list[str]
) -> pd.DataFrame:
    """Return a table whose rows are equal for the rows of one event.

    Those agree in `columns`, or in their time if no column is given.
    """
    cells = roles.events.cells
    scope = _scope(recording, roles, options)
    keys = [factorize(cells[column])[0] for column in [*scope, *columns]]
    return pd.DataFrame(dict(enumerate(keys if columns else [*keys, roles.times])))


def _warn_of_repeats(recording: Recording, roles: Roles, options: ReadOptions) -> None:
    """Warn if more rows share a place than chance would put there."""
    events, identity = roles.events, list(recording.identified_by)
    groups = factorize_columns(events.cells, _scope(recording, roles, options))[0]
    places = events.cells[identity[0]].to_numpy() if identity else roles.times
    if _excess_pairs(groups, places) < max(_MIN_PAIRS, _MIN_PAIRS_PER_ROW * len(events)):
        return
    keys = _keys(recording, roles, options, identity)
    is_repeat = keys.duplicated().to_numpy() & ~np.isnan(roles.times)
    if (n_repeats := int(is_repeat.sum())) < max(_MIN_PAIRS - 1, len(events) // 10_000):
        return
    advice = "If they describe one event, count it once with `unique=True`."
    if not identity and (differing := _differing_columns(roles, keys, is_repeat)):
        advice = (
            f"They differ in {listed(differing)}. If they describe one event, count it once with "
            "`unique=True`. If such a column tells events apart, as a donor does, name it and "
            f"{roles.time!r} in `unique`."
        )
    warn(
        f"{events.source}: {n_repeats:,} of {len(events):,} rows repeat the place of another, and "
        f"each counts as an event, which can give false findings. {advice}",
        failed_check=f"{n_repeats:,} rows repeat another",
    )


def _excess_pairs(groups: Ints, places: Floats) -> int:
    """Return the number of pairs of rows at one place, less the number at neighbouring bases.

    If the rate is smooth, chance puts twice as many pairs one base apart as at one base.
    """
    if np.isnan(places.sum()):
        groups, places = groups[~np.isnan(places)], places[~np.isnan(places)]
    # Keys of 32 bits sort twice as fast. Where two groups' keys overlap, rows meet only by chance.
    keys = groups.astype(np.uint32)
    keys *= _GROUP_STRIDE
    with np.errstate(invalid="ignore"):
        keys += places.astype(np.uint32)
    keys.sort()
    near = np.flatnonzero(keys[1:] - keys[:-1] <= 1)
    distinct, sizes = np.unique(keys[np.union1d(near, near + 1)], return_counts=True)
    neighbours = (sizes[1:] * sizes[:-1])[np.diff(distinct) <= 1]
    return int((sizes * (sizes - 1)).sum() // 2 - neighbours.sum())


def _differing_columns(roles: Roles, keys: pd.DataFrame, is_repeat: Bools) -> list[str]:
    """Return the unused columns in which the rows of some one event differ."""
    cells = roles.events.cells
    unused = [one for one in roles.events.columns if one not in roles.used][:20]
    return [
        column
        for column in unused
        if keys.assign(label=factorize(cells[column])[0]).duplicated().sum() < is_repeat.sum()
    ]
