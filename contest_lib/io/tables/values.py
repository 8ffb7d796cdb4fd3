"""Parse cells of text as numbers. A spelling that has two readings is refused."""

import re
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats
from contest_lib.io.options import ReadOptions
from contest_lib.messages import warn

# An array of times holds floats or datetime64.
Times = NDArray[Any]

# The ways of writing that a cell has no value, in lower case.
MISSING = ("", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "-", ".")
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}(?![\d.,])|\d{{8}}T|\d{{4}}-\d\d$|\d{{4}}-?W\d"
    r"|\d{4}[- ]?Q[1-4]$"
    rf"|(?:[a-z]+,? )?(?:\d{{1,2}}[-. ]+{MONTH}[-, ]+|{MONTH} \d{{1,2}},? )\d"
    rf"|{MONTH}[- ]\d{{4}}$",
    re.IGNORECASE,
)
_BEGINS_AS_NUMBER = re.compile(
    r"[-+−]?[.,]?\d|[-+]?(?:nan|inf|infinity|na|n/a|#.*)$", re.IGNORECASE
)
_GROUPING = "[ '’\u00a0\u202f\u2009](?=\\d{3}(?!\\d))"
_NUMBER_WITH_MARK = {
    ".": r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?(?:[eE][-+]?\d+)?",
    ",": r"[-+]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?(?:[eE][-+]?\d+)?",
}


def looks_like_value(cell: str) -> bool:
    """Return whether a cell is meant as a number or a date, even a faulty one."""
    return bool(_BEGINS_AS_NUMBER.match(cell) or DATE.match(cell))


def parse_numbers(cells: "pd.Series[Any]", source: str, decimal: str | None = None) -> Floats:
    """Read finite numbers, with either decimal mark and with or without grouped thousands."""
    is_text = cells.dtype.kind == "O"
    cells = cells.astype(object) if is_text else cells
    try:
        plain = _with_decimal_point(cells, source, decimal) if is_text and decimal == "," else cells
        numbers = plain.to_numpy(dtype=np.float64)
    except ValueError:
        plain = _with_decimal_point(cells, source, decimal)
        numbers = np.array([_float_or_nan(cell) for cell in plain])
    if not np.isfinite(numbers).all():
        refuse_first(cells[~np.isfinite(numbers)], source, "is not a finite number")
    return numbers


def parse_counts(cells: "pd.Series[Any]", source: str, options: ReadOptions) -> Floats:
    """Read whole numbers from 0 up. As counts are whole, 1,143 and 1.143 are both thousands."""
    if cells.dtype.kind == "O":
        cells = without_thousands_marks(cells.astype(str).astype(object), source, options.decimal)
        spelled = cells.str.contains(r"^[-+−]?[.,]?\d") & ~cells.str.fullmatch(
            r"\d+ ?(?:[-–] ?\d+|\*+)"
        )
        if not spelled.all():
            hint = _missing_hint(cells[~spelled], options)
            fault = "is not a count, and may be a suppressed cell"
            refuse_first(cells[~spelled], source, fault, hint)
    counts = parse_numbers(cells, source, options.decimal)
    if (fractional := counts % 1 > 0).any():
        hint = "Give whole numbers from 0 up: not rates, and not normalised."
        refuse_first(cells[fractional], source, "is not a count", hint)
    if (negative := counts < 0).any():
        fault = "is not a count, and may be a correction of earlier ones"
        refuse_first(cells[negative], source, fault, _missing_hint(cells[negative], options))
    return counts


def _missing_hint(faulty: "pd.Series[Any]", options: ReadOptions) -> str:
    """Return advice on how to treat these cells of counts as not observed."""
    found = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in faulty.unique()]
    return (
        "To treat such periods as not observed, empty their cells or give "
        f"`missing={[*options.missing, *found[:20]]!r}`. A row that is removed would count as 0."
    )


def without_thousands_marks(
    cells: "pd.Series[str]", source: str, decimal: str | None
) -> "pd.Series[str]":
    """Remove the point or comma that groups thousands, if the column's numbers all fit that."""
    numbers = cells[cells.str.match(r"-?\d")]
    for mark in sorted({",", "."} - {decimal}):
        grouped = numbers.str.fullmatch(rf"-?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+")
        if not grouped.any() or not (grouped | numbers.str.fullmatch(r"-?\d{1,3}")).all():
            continue
        # A column that was printed with three decimals has .000 in every cell.
        if grouped.all() and numbers.str.fullmatch(r"-?\d+[.,]000").all():
            continue
        if mark == ".":
            warn(f"{source}: took the point in {numbers[grouped].iloc[0]!r} to group thousands.")
        return cells.str.replace(mark, "")
    return cells


def refuse_first(
    faulty: "pd.Series[Any]", source: str, fault: str, hint: str = "Correct or remove it."
) -> NoReturn:
    """Raise an error that names the first faulty cell with its line, and counts the others."""
    others = f" ({len(faulty) - 1:,} more like it)" if len(faulty) > 1 else ""
    cell = faulty.iloc[0]
    shown = f"{cell:.15g}" if isinstance(cell, float) else str(cell)[:80]
    raise ValueError(f"{source}, line {faulty.index[0]}: {shown!r} {fault}{others}. {hint}")


def shown_time(time: Any) -> str:
    """Return a number or a date for a message, as it would be written in a table."""
    if isinstance(time, np.datetime64 | pd.Timestamp):
        return str(np.datetime_as_string(np.datetime64(time), "auto"))
    return f"{time:.12g}"


def _float_or_nan(cell: str) -> float:
    """Return the number that a cell spells, or NaN."""
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _with_decimal_point(
    cells: "pd.Series[str]", source: str, decimal: str | None
) -> "pd.Series[str]":
    """Respell the cells for `float`. One that does not fit the column's style becomes "nan"."""
    cells = (
        cells.astype(str)
        .astype(object)
        .str.replace("−", "-")
        .str.replace(_GROUPING, "", regex=True)
    )
    fits = {mark: cells.str.fullmatch(pattern) for mark, pattern in _NUMBER_WITH_MARK.items()}
    if decimal is None:
        with_comma = cells[cells.str.contains(",")]
        if len(with_comma) and fits["."].all() and fits[","].all():
            refuse_first(
                with_comma,
                source,
                "could have a decimal comma or grouped thousands",
                "Give the decimal mark: `decimal=','` or `decimal='.'`.",
            )
        decimal = "," if fits[","].sum() > fits["."].sum() else "."
    grouping = "." if decimal == "," else ","
    return cells.str.replace(grouping, "").str.replace(",", ".").where(fits[decimal], "nan")
