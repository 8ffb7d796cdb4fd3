"""MATLAB's .mat: vectors, matrices, cell arrays of trials or units, and structs of those."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.arguments.rasters import is_raster
from contest_lib.io import source as sources
from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro import fieldtrip
from contest_lib.io.neuro.mat_tree import read_variables
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.labels import UNIT_NAMES
from contest_lib.io.tables.recording import TIME, TRIAL, UNIT, Recording, are_intervals
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.table import Table
from contest_lib.messages import listed, warn

# Beside a cell array, a field of such a name says that each cell is a unit.
_UNIT_IDS = re.compile(
    rf"(?i)labels?|uid|cluid|(?:unit|cell|neuron)_?names?|{UNIT_NAMES.pattern[4:]}"
)
_USUAL_ONSETS = ("timestamps", "onset", "onsets")


@dataclass(frozen=True)
class _Candidate:
    """An array of numbers or of cells, and the variables beside it, which may label it."""

    values: NDArray[Any]
    beside: dict[str, Any] = field(default_factory=dict)


def matches(source: Source, options: ReadOptions) -> bool:
    # Version 4 has no signature, and Octave saves text under the same suffix.
    return source.head.startswith(b"MATLAB ") or (
        source.suffix == ".mat" and b"\0" in source.head[:20]
    )


def read(source: Source, options: ReadOptions) -> Recording:
    name, leaf, chosen = _open(source, options, "`variable`")
    if leaf == TIME and fieldtrip.is_spike_structure(chosen.beside):
        return fieldtrip.read(chosen.beside, name, options)
    return _recording(name, leaf, chosen, options)


def read_trials(source: Source, options: ReadOptions) -> Recording:
    name, leaf, chosen = _open(source, options, "`onset_column`")
    is_pairs = chosen.values.dtype.kind != "O" and chosen.values.shape[1:] == (2,)
    # Such as the starts and ends of CellExplorer's events.
    if is_pairs and are_intervals(*chosen.values.T):
        warn(f"{name} has the start and the end of each interval: took the starts.")
        chosen = replace(chosen, values=chosen.values[:, 0])
    recording = _recording(name, leaf, chosen, options)
    onset = recording.time or recording.default_time
    return replace(recording, trials=recording.events, onset=onset)


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    name, _, chosen = _open(source, options, "`variable`")
    values = chosen.values
    if values.dtype.kind == "O":
        raise ValueError(f"{name} is a cell array, which needs no `layout`. Leave that out.")
    return Sheet.of_array(name, values.squeeze(), options.layout == "columns")


def _open(source: Source, options: ReadOptions, flag: str) -> tuple[str, str, _Candidate]:
    """The chosen variable: its name in messages, its own name, and its values."""
    variables = read_variables(source)
    candidates = dict(_candidates(variables, ""))
    chosen = _choose(candidates, variables, source.name, options, flag)
    return f"{source.name} ({chosen})", chosen.rpartition(".")[2], candidates[chosen]


def _recording(name: str, leaf: str, chosen: _Candidate, options: ReadOptions) -> Recording:
    values, beside = chosen.values, chosen.beside
    if values.dtype.kind == "O":
        return _from_cells(values, beside, name, options)
    if values.dtype.kind == "b":
        npy.refuse_raster(name, values.shape)
    if not _is_vector(values):
        return npy.recording_of(values.squeeze(), name, options)
    columns = _labels(beside, values.size) | {leaf: values.ravel()}
    table = Table.of(name, pd.DataFrame(columns, range(1, values.size + 1)), options)
    # The other vectors only label the chosen one, so they are kept if they can serve.
    wanted = {leaf, *table.find_all([*options.label_columns, *options.count_columns])}
    wanted.update(table.find_all(options.design_columns))
    kept = [one for one in table.columns if one in wanted or _repeats(table.cells[one])]
    ledger = Ledger(name)
    table = gather([(replace(table, cells=table.cells[kept]), 0)], options.where, ledger)
    return Recording(table, ledger, default_time=leaf)


def _candidates(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, _Candidate]]:
    for key, value in struct.items():
        if isinstance(value, dict):
            yield from _candidates(value, f"{prefix}{key}.")
        elif not isinstance(value, np.ndarray):
            continue
        elif (
            value.dtype.kind == "O" and value.size and all(isinstance(x, dict) for x in value.flat)
        ):
            # A struct array is a struct of cell arrays.
            names = dict.fromkeys(name for item in value.flat for name in item)
            fields = {
                name: np.fromiter((item.get(name) for item in value.flat), object) for name in names
            }
            shaped = {name: cells.reshape(value.shape) for name, cells in fields.items()}
            yield from _candidates(shaped, f"{prefix}{key}.")
        elif value.dtype.kind != "O" or _depth(value):
            yield prefix + key, _Candidate(value, struct)


def _depth(value: Any) -> int | None:
    """0 for a vector, 1 for cells of vectors, 2 for cells of those; None for anything else."""
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind != "O" or not value.size:
        return 0 if _is_vector(value) else None
    depths = {_depth(item) for item in value.flat if getattr(item, "size", 1)} or {0}
    depth = depths.pop()
    return None if depths or depth is None or depth > 1 else depth + 1


def _choose(
    candidates: dict[str, _Candidate],
    variables: dict[str, Any],
    name: str,
    options: ReadOptions,
    flag: str,
) -> str:
    """The named variable, or the only one that has more than a number in each place."""
    asked = options.variable or ("" if (options.column or "0").isdecimal() else options.column)
    if asked in candidates:
        return asked
    found = [one for one in candidates if not asked or f".{asked}." in f".{one}."]
    if times := [one for one in found if _is_fieldtrip_time(one, candidates[one], options)]:
        found = times
    labels = {label.casefold() for label in [*options.label_columns, *options.count_columns]}
    likely = [
        one
        for one in found
        if _is_several(candidates[one].values) and one.rpartition(".")[2].casefold() not in labels
    ]
    # Vectors beside a cell array, with a value for each cell, are its labels.
    cells = {candidates[one].values.size for one in likely if _depth(candidates[one].values)}
    likely = [
        one
        for one in likely
        if _depth(candidates[one].values) or candidates[one].values.size not in cells
    ] or found
    if options.is_wide:
        likely = [one for one in likely if not _is_vector(candidates[one].values)] or likely
    if flag == "`onset_column`":
        likely = [one for one in likely if one.rpartition(".")[2] in _USUAL_ONSETS] or likely
    if len(likely) == 1:
        if len(found) > 1:
            warn(f"{name}: read {likely[0]!r}. {flag} chooses among {listed(found)}.")
        return likely[0]
    if likely:
        raise ValueError(
            f"{name} has several variables that could be the times: {listed(likely)}. "
            f"Choose one with {flag}."
        )
    raise ValueError(
        f"{name} has no {f'variable {asked!r} of ' if asked else ''}numbers among "
        f"{listed(candidates or variables)}. Save vectors, or cells or structs of them: "
        "a table or a datetime cannot be read."
    )


def _is_fieldtrip_time(name: str, candidate: _Candidate, options: ReadOptions) -> bool:
    is_time = name.rpartition(".")[2] == TIME and not options.onsets
    return is_time and fieldtrip.is_spike_structure(candidate.beside)


def _from_cells(
    cells: NDArray[Any], beside: dict[str, Any], name: str, options: ReadOptions
) -> Recording:
    """A row for each event, and one with no time for an empty cell."""
    if _depth(cells) == 2 and _is_vector(cells):
        nested = [list(outer.flat) for outer in cells.flat]
    elif _depth(cells) == 1 and cells.ndim == 2 and not _is_vector(cells):
        nested = [list(row) for row in cells]
    elif _depth(cells) == 1 and _is_vector(cells):
        nested = [[cell] for cell in cells.flat]
    else:
        raise ValueError(f"{name} has cells in more than two dimensions. Save a part of it.")
    trains = [np.asarray(cell, np.float64).ravel() for row in nested for cell in row]
    if trains and len({len(train) for train in trains}) == 1 and is_raster(np.stack(trains)):
        npy.refuse_raster(name, (len(trains), len(trains[0])))
    if not all(np.isfinite(train).all() for train in trains):
        raise ValueError(f"{name} has times that are NaN or infinite. Remove them.")
    outer = np.repeat(np.arange(len(nested)), [len(row) for row in nested])
    names = [*options.selectors, *options.design_columns, options.trial_column or ""]
    asked = {one.casefold() for one in names}
    columns = {key: labels[outer] for key, labels in _labels(beside, len(nested)).items()}
    columns = {key: labels for key, labels in columns.items() if key.casefold() in {*asked, UNIT}}
    trials, has_units = _trials_beside(cells, beside), False
    if _depth(cells) == 1 and _is_vector(cells):
        ids = [one for key, one in _labels(beside, len(nested)).items() if _UNIT_IDS.fullmatch(key)]
        has_units = trials is not None or any(len(set(one)) == len(nested) for one in ids)
        if has_units or (UNIT not in columns and (UNIT in asked or options.onsets)):
            columns.setdefault(UNIT, outer + 1)
        else:
            columns[TRIAL] = outer + 1
    elif {"row", "column"} <= asked:
        columns |= {
            "row": outer + 1,
            "column": np.concatenate([np.arange(len(x)) + 1 for x in nested]),
        }
    else:
        raise ValueError(
            f"{name} has cells in {len(nested)} rows and {max(map(len, nested))} columns. Say "
            "which are the trials, as in `trial_column='column', each='row'`."
        )
    sizes = [len(train) or 1 for train in trains]
    sources.check_size(name, sum(sizes), 2 * sources.MAX_ROWS, "events")
    frame = pd.DataFrame({key: np.repeat(labels, sizes) for key, labels in columns.items()})
    frame[TIME] = np.concatenate([train if len(train) else [np.nan] for train in trains])
    if trials is not None:
        # A silent unit's placeholder is put in a trial that exists.
        first = next((one[:1] for one in trials if len(one)), np.ones(1))
        frame[TRIAL] = _whole(np.concatenate([one if len(one) else first for one in trials]))
    table = Table(name, frame.set_axis(range(1, len(frame) + 1)))
    ledger = Ledger(name, held=sum(map(len, trains)))
    has_units &= not options.onsets
    return Recording(table, ledger, TIME, lists_trials=trials is None, has_units=has_units)


def _trials_beside(cells: NDArray[Any], beside: dict[str, Any]) -> list[NDArray[Any]] | None:
    """A field named trial that has a number for each event of each cell."""
    for key, other in beside.items():
        is_named = key.casefold() in (TRIAL, "trials") and other is not cells and _depth(other) == 1
        if is_named and list(map(np.size, other.flat)) == list(map(np.size, cells.flat)):
            return [one.ravel() for one in other.flat]
    return None


def _labels(struct: dict[str, Any], size: int) -> dict[str, NDArray[Any]]:
    """The vectors that have `size` numbers or words."""
    labels = {}
    for key, value in struct.items():
        if isinstance(value, np.ndarray) and value.size == size and _is_vector(value):
            if value.dtype.kind != "O" or all(isinstance(item, str) for item in value.flat):
                labels[key] = value.ravel()
            elif _depth(value) == 1 and all(item.size == 1 for item in value.flat):
                labels[key] = np.concatenate([item.ravel() for item in value.flat])
    return {key: _whole(values) for key, values in labels.items()}


def _whole(values: NDArray[Any]) -> NDArray[Any]:
    """MATLAB keeps the label 7 as 7.0."""
    is_whole = values.dtype.kind == "f" and np.isfinite(values).all() and not (values % 1).any()
    return values.astype(np.int64) if is_whole else values


def _repeats(cells: "pd.Series[Any]") -> bool:
    return cells.nunique() < len(cells)


def _is_vector(array: NDArray[Any]) -> bool:
    return sum(length > 1 for length in array.shape) <= 1 or not array.size


def _is_several(values: NDArray[Any]) -> bool:
    if values.dtype.kind != "O":
        return values.size > 1
    return any(item.size != 1 or item.dtype.kind == "O" for item in values.flat)
