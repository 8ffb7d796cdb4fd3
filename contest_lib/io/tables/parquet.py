"""Read Apache Parquet through PyArrow, with the index and the types that pandas stored."""

import re
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.grid import column_names
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.npy import BLOCK_ROWS
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.sheet import Sheet, sheet_of_frame
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import Times
from contest_lib.messages import inform, warn

# An index of whole numbers with no name is kept only if it lies between these years.
_YEARS = 1500, 2200


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file is Parquet."""
    return source.head.startswith(b"PAR1") and b"\0" in source.head


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the file as a table with a row for each event or bin."""
    ledger = Ledger(source.name)
    return Recording(gather(_blocks(source, options), options.where, ledger), ledger)


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    """Read the file as a sheet of cells, for a layout to interpret."""
    table = gather(_blocks(source, options), {}, Ledger(source.name))
    return sheet_of_frame(source.name, table.cells)


def _blocks(source: Source, options: ReadOptions) -> Iterator[tuple[Table, int]]:
    """Yield the file's rows in blocks, as `gather` takes them. pandas' index comes first."""
    try:
        arrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")
    except ImportError as error:
        raise ValueError(f"Reading {source.name} needs PyArrow: pip install pyarrow") from error
    try:
        with parquet.ParquetFile(source.seekable()) as file:
            batches = file.iter_batches(BLOCK_ROWS)
            first = 1
            for batch in batches if file.metadata.num_rows else [file.read()]:
                lines = pd.RangeIndex(first, first + len(batch))
                stored = _with_index(arrow, batch, file.schema_arrow, lines)
                names = column_names([name for name, _ in stored], len(stored))
                columns = [_column(arrow, values, source.name, options) for _, values in stored]
                series = [pd.Series(one, lines, one.dtype) for one in columns]
                frame = pd.DataFrame(dict(zip(names, series, strict=True)), copy=False)
                yield replace(Table.of(source.name, frame, options), has_nulls=True), 0
                first = lines.stop
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"{source.name} is a damaged Parquet file ({error}).") from error


def _with_index(arrow: Any, batch: Any, schema: Any, lines: pd.RangeIndex) -> list[tuple[str, Any]]:
    """Return the names and the arrays of a batch's columns, with pandas' index first.

    An index with no name gets the name "". It is left out if it only numbers the rows.
    """
    levels, columns = [], dict(zip(batch.schema.names, batch.columns, strict=True))
    described = schema.pandas_metadata or {}
    for one in described.get("columns", []):
        period = re.fullmatch(r"period\[(.+)\]", str(one.get("numpy_type")))
        if period and (name := one.get("field_name")) in columns:
            columns[name] = arrow.array(_period_starts(columns[name], period[1]))
    for level in described.get("index_columns", []):
        if isinstance(level, dict):
            # pandas stores a range as its start and step alone.
            numbers = level["start"] + level["step"] * (lines.to_numpy() - 1)
            name, values = level["name"], arrow.array(numbers)
        elif level in columns:
            name, values = None if level.startswith("__index_level") else level, columns.pop(level)
        else:
            continue
        if name is None and arrow.types.is_integer(values.type):
            numbers = values.to_numpy(zero_copy_only=False)
            if not len(numbers) or not _YEARS[0] < numbers.min() <= numbers.max() < _YEARS[1]:
                continue
        levels.append(("" if name is None else str(name), values))
    return [*levels, *columns.items()]


def _column(arrow: Any, values: Any, source: str, options: ReadOptions) -> Any:
    """Return an Arrow array as numbers, dates, durations in seconds, or text with "" for a null."""
    types, kind = arrow.types, values.type
    if types.is_dictionary(kind):
        return _column(arrow, values.cast(kind.value_type), source, options)
    if getattr(kind, "tz", None):
        return _zoned_times(values, source, options)
    if types.is_timestamp(kind) or types.is_date(kind):
        stored = values.to_numpy(zero_copy_only=False)
        coarse = np.asarray(stored, "datetime64[us]")
        # Nanoseconds span too few centuries to be kept unless they are needed.
        return stored if (stored > coarse).any() else coarse
    if types.is_duration(kind):
        inform(f"{source}: durations are read in seconds.")
        return values.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
    if types.is_float32(kind):
        # Through its shortest decimal, as in a CSV file, 3.1 stays 3.1 and not 3.0999999.
        values = values.cast(arrow.string()).cast(arrow.float64())
    if types.is_decimal(kind):
        values = values.cast(arrow.float64())
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        return values.to_numpy(zero_copy_only=False)
    if len(values) and (types.is_string(kind) or types.is_large_string(kind)):
        coded = values.fill_null("").dictionary_encode()
        labels = map(str.strip, coded.dictionary.to_pylist())
        return repeated_labels(labels, coded.indices.to_numpy()).as_unordered()
    return np.array(["" if one is None else str(one) for one in values.to_pylist()], object)


def _period_starts(values: Any, frequency: str) -> Times:
    """Return the start of each of pandas' periods. Calendar years are numbers, as in a CSV file."""
    # PyArrow knows the type of periods only after pandas has used Parquet in this process.
    ordinals = getattr(values, "storage", values)
    filled = ordinals.fill_null(np.iinfo(np.int64).min).to_numpy()
    periods = pd.PeriodIndex.from_ordinals(filled, freq=frequency)
    if periods.freqstr == "Y-DEC":
        return np.where(periods.isna(), np.nan, periods.year)
    return np.asarray(periods.start_time, "datetime64[us]")


def _zoned_times(values: Any, source: str, options: ReadOptions) -> Any:
    """Return times that have a zone in UTC, or on the local clock for the hours of the day.

    Local midnights become text with its offset, so that they are read as those of a CSV file are.
    """
    zoned = pd.DatetimeIndex(values.to_pandas())
    local = zoned.tz_localize(None)
    if options.hours_of_day:
        return np.asarray(local, "datetime64[us]")
    if local.notna().any() and local.dropna().is_normalized:
        codes, days = pd.factorize(zoned)
        return repeated_labels([*days, ""], codes).as_unordered()
    warn(f"{source}: times with a zone are converted to UTC, and reported in it.")
    return np.asarray(zoned.tz_convert(None), "datetime64[us]")
