"""Read FieldTrip's spike structure, which gives each spike's trial and its time in that trial."""

from typing import Any

import numpy as np

from contest_lib.io import source as sources
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.recording import TIME, TRIAL, TRIAL_END, TRIAL_START, UNIT, Recording
from contest_lib.io.tables.table import numbered_from_one

_FIELDS = ("time", "trial", "trialtime")


def is_spike_structure(struct: dict[str, Any]) -> bool:
    """Return whether a struct has the cells `time` and `trial`, and the matrix `trialtime`."""
    fields = [struct.get(name) for name in _FIELDS]
    if not all(isinstance(one, np.ndarray) for one in fields):
        return False
    return [one.dtype.kind == "O" for one in fields] == [True, True, False]  # type: ignore[union-attr]


def read(struct: dict[str, Any], source: str, options: ReadOptions) -> Recording:
    """Return a row for each spike, with its unit, its trial, and that trial's limits and labels."""
    times, trials = (
        [np.asarray(cell, np.float64).ravel() for cell in struct[name].flat] for name in _FIELDS[:2]
    )
    limits = np.asarray(struct["trialtime"], np.float64)
    if list(map(len, times)) != list(map(len, trials)) or limits.shape[1:] != (2,) or not times:
        raise ValueError(
            f"{source} is no FieldTrip spike structure: each unit needs as many values in 'trial' "
            "as in 'time', and 'trialtime' needs a start and an end for each trial."
        )
    if options.onsets:
        raise ValueError(f"{source} has trials already, so leave out `onsets`.")
    n_units, n_trials = len(times), len(limits)
    time, numbers = np.concatenate(times), np.concatenate(trials) - 1
    if not np.isin(numbers, np.arange(n_trials)).all() or not np.isfinite(time).all():
        raise ValueError(f"{source} has spikes with no time, or in no trial from 1 to {n_trials}.")
    sources.check_size(source, len(time) + n_units * n_trials, 2 * sources.MAX_ROWS, "events")
    # A row with no time for each unit and trial keeps the silent ones.
    unit = np.repeat(np.arange(n_units), [len(one) for one in times])
    unit = np.append(unit, np.repeat(np.arange(n_units), n_trials))
    trial = np.append(numbers.astype(np.int64), np.tile(np.arange(n_trials), n_units))
    names = list(np.ravel(struct.get("label", [])))
    names = names if len(set(map(str, names))) == n_units else list(range(1, n_units + 1))
    columns: dict[str, Any] = {UNIT: repeated_labels(names, unit), TRIAL: trial + 1}
    columns |= {"label": columns[UNIT]} if "label" in options.selectors else {}
    info = struct.get("trialinfo")
    if isinstance(info, np.ndarray) and info.dtype.kind in "iuf" and info.size % n_trials == 0:
        for at, values in enumerate(info.reshape(n_trials, -1).T, 1):
            columns[f"trialinfo{at}"] = repeated_labels([f"{one:.15g}" for one in values], trial)
    columns |= {TRIAL_START: limits[trial, 0], TRIAL_END: limits[trial, 1]}
    columns[TIME] = np.append(time, np.full(n_units * n_trials, np.nan))
    table, ledger = numbered_from_one(source, columns), Ledger(source, held=len(time))
    return Recording(table, ledger, TIME, lists_trials=True, has_units=True)
