"""Read MATLAB's .mat files: vectors, matrices, cell arrays of trials or units, and structs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.arguments.rasters import is_raster
from contest_lib.io import source as sources
from contest_lib.io.layouts.common import LabelledSheet
from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro import fieldtrip
from contest_lib.io.neuro.mat_tree import read_variables
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.labels import UNIT_NAMES
from contest_lib.io.tables.recording import COUNT, TIME, TRIAL, UNIT, Recording, are_intervals
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.table import Table, numbered_from_one
from contest_lib.messages import listed, warn

# Beside a cell array, a field of such a name says that each cell is a unit.
_UNIT_IDS = re.compile(
    rf"(?i)labels?|uid|cluid|(?:unit|cell|neuron)_?names?|{UNIT_NAMES.pattern[4:]}"
)
_USUAL_ONSETS = ("timestamps", "onset", "onsets")
# The column that numbers the cells of a cell array with several lists of onsets.
_LIST = "list"


@dataclass(frozen=True)
class _Candidate:
    """An array of numbers or of cells, and the variables beside it, which may label it."""

    values: NDArray[Any]
    beside: dict[str, Any] = field(default_factory=dict)


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is a binary .mat file."""
    # Version 4 has no signature, and Octave saves text under the same suffix.
    return source.head.startswith(b"MATLAB ") or (
        source.suffix == ".mat" and b"\0" in source.head[:20]
    )


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the variable that holds the events' times, with its labels."""
    name, leaf, chosen = _open(source, options, "`variable`")
    if leaf == TIME and fieldtrip.is_spike_structure(chosen.beside):
        return fieldtrip.read(chosen.beside, name, options)
    return _recording(name, leaf, chosen, options)


def read_trials(source: Source, options: ReadOptions) -> Recording:
    """Read one variable as onsets, with the vectors of the same length beside it as labels."""
    name, leaf, chosen = _open(source, options, "`onset_column`")
    values = chosen.values
    # CellExplorer's events, for one, have a start and an end in each row.
    if values.dtype.kind != "O" and values.shape[1:] == (2,) and are_intervals(*values.T):
        warn(f"{name} has the start and the end of each interval: took the starts.")
        values = values[:, 0]
    if _cell_depth(values) == 1 and _is_vector(values):
        table = _lists_of_onsets(values, chosen.beside, name, options)
        return Recording(table, Ledger(name, held=len(table)), trials=table, onset=TIME)
    if _cell_depth(values) == 0 and values.dtype.kind != "b":
        columns = _labels(chosen.beside, values.size) | {leaf: values.ravel()}
        table = numbered_from_one(name, columns)
        return Recording(table, Ledger(name, held=len(table)), trials=table, onset=leaf)
    recording = _recording(name, leaf, chosen, options)
    return replace(recording, trials=recording.events, onset=recording.time)


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Read one matrix for a `layout`. Vectors with a value for each row are the rows' labels."""
    name, _, chosen = _open(source, options, "`variable`")
    if chosen.values.dtype.kind == "O":
        raise ValueError(f"{name} is a cell array, which needs no `layout`. Leave that out.")
    sheet = Sheet.of_array(name, chosen.values.squeeze(), options.layout == "columns")
    labels: dict[str, NDArray[Any]] = {}
    # The Neural Decoding Toolbox keeps them in a struct, `raster_labels`, beside `raster_data`.
    for struct in [*chosen.beside.values(), chosen.beside] if len(sheet) > 1 else []:
        labels |= _labels(struct, len(sheet)) if isinstance(struct, dict) else {}
    asked = {one.casefold() for one in [*options.selectors, *options.design_columns]}
    # Beside a square matrix, a vector could as well describe the columns.
    labels = {
        key: values
        for key, values in labels.items()
        if key not in (TIME, COUNT)
        and (key.casefold() in asked or (len(sheet) != sheet.width and key.casefold() != TRIAL))
    }
    return LabelledSheet(sheet.source, sheet.cells, sheet.widths, sheet.lines, labels=labels)


def _open(source: Source, options: ReadOptions, flag: str) -> tuple[str, str, _Candidate]:
    """Return the chosen variable's name in messages, its own name, and its values."""
    variables = read_variables(source)
    candidates = dict(_candidates(variables, ""))
    chosen = _choose(candidates, variables, source.name, options, flag)
    return f"{source.name} ({chosen})", chosen.rpartition(".")[2], candidates[chosen]


def _lists_of_onsets(
    cells: NDArray[Any], beside: dict[str, Any], name: str, options: ReadOptions
) -> Table:
    """Return a row for each onset in a cell array, and refuse to pool several lists unasked."""
    lists = [np.asarray(cell, np.float64).ravel() for cell in cells.flat]
    numbers = np.arange(1, len(lists) + 1)
    labels = _labels(beside, len(lists)) | {TRIAL: numbers}
    sizes = [len(one) for one in lists]
    if max(sizes) > 1 and np.count_nonzero(sizes) > 1:
        labels[_LIST] = numbers
        asked = map(str.casefold, [*options.selectors, *options.onset_where])
        if set(map(str.casefold, labels)).isdisjoint(asked):
            raise ValueError(
                f"{name} has {len(lists)} lists of onsets, of lengths {listed(sizes)}. Choose one, "
                f"as in `onset_where={{{_LIST!r}: 1}}`, or compare them with `by={_LIST!r}`. To "
                f"pool them, give `onset_where={{{_LIST!r}: '>=1'}}`."
            )
    # An empty cell is a trial with no onset, which is left out and counted later.
    lists = [one if len(one) else np.full(1, np.nan) for one in lists]
    columns = {key: np.repeat(values, np.maximum(sizes, 1)) for key, values in labels.items()}
    return numbered_from_one(name, columns | {TIME: np.concatenate(lists)})


def _recording(name: str, leaf: str, chosen: _Candidate, options: ReadOptions) -> Recording:
    """Return an array as labelled events. `leaf` is its own name, and `name` is for messages."""
    values, beside = chosen.values, chosen.beside
    if values.dtype.kind == "O":
        return _from_cells(values, beside, name, options)
    if values.dtype.kind == "b":
        npy.refuse_raster(name, values.shape)
    if not _is_vector(values):
        return npy.recording_of(values.squeeze(), name, options)
    columns = _labels(beside, values.size) | {leaf: values.ravel()}
    table = Table.of(name, pd.DataFrame(columns, range(1, values.size + 1)), options)
    # Another vector is kept if an option names it, or if its values repeat as labels do.
    wanted = {leaf, *table.find_all([*options.label_columns, *options.count_columns])}
    wanted.update(table.find_all(options.design_columns))
    kept = [one for one in table.columns if one in wanted or _has_repeats(table.cells[one])]
    ledger = Ledger(name)
    table = gather([(replace(table, cells=table.cells[kept]), 0)], options.where, ledger)
    return Recording(table, ledger, default_time=leaf)


def _candidates(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, _Candidate]]:
    """Yield each array that could hold times, under its dotted path, searching structs too."""
    for key, value in struct.items():
        if isinstance(value, dict):
            yield from _candidates(value, f"{prefix}{key}.")
        elif not isinstance(value, np.ndarray):
            continue
        elif value.dtype.kind != "O" or _cell_depth(value):
            yield prefix + key, _Candidate(value, struct)
        elif fields := _as_struct_of_cells(value):
            yield from _candidates(fields, f"{prefix}{key}.")


def _as_struct_of_cells(cells: NDArray[Any]) -> dict[str, Any]:
    """Return a cell array for each field of the structs in `cells`, or nothing if it has none.

    Structs in nested cells, as in `spikes{day}{tetrode}{cell}.time`, are units. Each is named by
    its indices, such as 1-4-2.
    """
    leaves = dict(_leaves(cells, ()))
    if not all(isinstance(leaf, dict) for leaf in leaves.values()):
        return {}
    is_nested = any(len(path) > 1 for path in leaves)
    items = [leaves.get((at + 1,), {}) for at in range(cells.size)]
    items, shape = (list(leaves.values()), (len(leaves),)) if is_nested else (items, cells.shape)
    fields = {
        name: np.fromiter((item.get(name, np.empty(0)) for item in items), object).reshape(shape)
        for name in dict.fromkeys(name for item in items for name in item)
    }
    if is_nested:
        fields[UNIT] = np.array(["-".join(map(str, path)) for path in leaves], object)
    return fields


def _leaves(value: Any, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Yield the contents of nested cells that are not empty, with their indices from 1."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        for index, item in enumerate(value.flat, 1):
            yield from _leaves(item, (*path, index))
    elif getattr(value, "size", 1):
        yield path, value


def _cell_depth(value: Any) -> int | None:
    """Return 0 for a vector, 1 for cells of vectors, 2 for cells of those, and otherwise None."""
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind != "O" or not value.size:
        return 0 if _is_vector(value) else None
    depths = {_cell_depth(item) for item in value.flat if getattr(item, "size", 1)} or {0}
    depth = depths.pop()
    return None if depths or depth is None or depth > 1 else depth + 1


def _choose(
    candidates: dict[str, _Candidate],
    variables: dict[str, Any],
    name: str,
    options: ReadOptions,
    flag: str,
) -> str:
    """Return the named variable, or else the only one that could hold times.

    `name` is the file's, and `flag` is the option with which the user can choose another variable.
    """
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
        if _holds_several_values(candidates[one].values)
        and one.rpartition(".")[2].casefold() not in labels
    ]
    # Vectors beside a cell array, with a value for each cell, are its labels.
    cells = {candidates[one].values.size for one in likely if _cell_depth(candidates[one].values)}
    likely = [
        one
        for one in likely
        if _cell_depth(candidates[one].values) or candidates[one].values.size not in cells
    ] or found
    if options.is_wide:
        likely = [one for one in likely if not _is_vector(candidates[one].values)] or likely
    if flag == "`onset_column`":
        likely = [one for one in likely if one.rpartition(".")[2] in _USUAL_ONSETS] or likely
    # Vectors of one length are the columns of a table, and not a sample each.
    are_columns = len({candidates[one].values.shape for one in likely}) == 1
    times = [one for one in likely if one.rpartition(".")[2].casefold() == TIME]
    if are_columns and times:
        likely = times
    if len(likely) == 1:
        if len(found) > 1:
            warn(f"{name}: read {likely[0]!r}. {flag} chooses among {listed(found)}.")
        return likely[0]
    if likely:
        raise ValueError(
            f"{name} has several variables that could be the times: {listed(likely)}. "
            f"Choose one with {flag}."
            + f" To compare several, name them all, as in `variable={','.join(likely[:2])!r}`."
            * (flag == "`variable`" and not times)
        )
    raise ValueError(
        f"{name} has no {f'variable {asked!r} of ' if asked else ''}numbers among "
        f"{listed(candidates or variables)}. Save vectors, or cells or structs of them: "
        "a table or a datetime cannot be read."
    )


def _is_fieldtrip_time(name: str, candidate: _Candidate, options: ReadOptions) -> bool:
    """Return whether a variable is the field `time` of a FieldTrip spike structure."""
    is_time = name.rpartition(".")[2] == TIME and not options.onsets
    return is_time and fieldtrip.is_spike_structure(candidate.beside)


def _from_cells(
    cells: NDArray[Any], beside: dict[str, Any], name: str, options: ReadOptions
) -> Recording:
    """Read cells of times as trials or units. An empty cell gets a row with no time."""
    if _cell_depth(cells) == 2 and _is_vector(cells):
        nested = [list(outer.flat) for outer in cells.flat]
    elif _cell_depth(cells) == 1 and cells.ndim == 2 and not _is_vector(cells):
        nested = [list(row) for row in cells]
    elif _cell_depth(cells) == 1 and _is_vector(cells):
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
    if _cell_depth(cells) == 1 and _is_vector(cells):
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
        frame[TRIAL] = _integers_if_whole(
            np.concatenate([one if len(one) else first for one in trials])
        )
    table = Table(name, frame.set_axis(range(1, len(frame) + 1)))
    ledger = Ledger(name, held=sum(map(len, trains)))
    has_units &= not options.onsets
    return Recording(table, ledger, TIME, lists_trials=trials is None, has_units=has_units)


def _trials_beside(cells: NDArray[Any], beside: dict[str, Any]) -> list[NDArray[Any]] | None:
    """Return each cell's trial numbers, if a field named trial has one for each event."""
    for key, other in beside.items():
        is_named = (
            key.casefold() in (TRIAL, "trials") and other is not cells and _cell_depth(other) == 1
        )
        if is_named and list(map(np.size, other.flat)) == list(map(np.size, cells.flat)):
            return [one.ravel() for one in other.flat]
    return None


def _labels(struct: dict[str, Any], size: int) -> dict[str, NDArray[Any]]:
    """Return the fields of `struct` that are vectors of `size` numbers or strings."""
    labels = {}
    for key, value in struct.items():
        if isinstance(value, np.ndarray) and value.size == size and _is_vector(value):
            if value.dtype.kind != "O" or all(isinstance(item, str) for item in value.flat):
                labels[key] = value.ravel()
            elif _cell_depth(value) == 1 and all(item.size == 1 for item in value.flat):
                labels[key] = np.concatenate([item.ravel() for item in value.flat])
    return {key: _integers_if_whole(values) for key, values in labels.items()}


def _integers_if_whole(values: NDArray[Any]) -> NDArray[Any]:
    """Return whole numbers as integers, since MATLAB stores the label 7 as 7.0."""
    is_whole = values.dtype.kind == "f" and np.isfinite(values).all() and not (values % 1).any()
    return values.astype(np.int64) if is_whole else values


def _has_repeats(cells: "pd.Series[Any]") -> bool:
    return cells.nunique() < len(cells)


def _is_vector(array: NDArray[Any]) -> bool:
    return sum(length > 1 for length in array.shape) <= 1 or not array.size


def _holds_several_values(values: NDArray[Any]) -> bool:
    """Return whether an array, or one of its cells, holds more than one number."""
    if values.dtype.kind != "O":
        return values.size > 1
    return any(item.size != 1 or item.dtype.kind == "O" for item in values.flat)
