"""Read a row for each trial or unit: its events' times, its counts by period, or its raster."""

import itertools
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.arguments.rasters import is_raster
from contest_lib.data.arrays import Bools
from contest_lib.io.layouts import months, raster
from contest_lib.io.layouts.common import (
    TOTALS,
    LabelledSheet,
    are_counts,
    as_counts,
    counts_of,
    evenly_spaced,
    events_of,
    is_equally_spaced,
    is_numbering,
    numbers_of,
    totals_among,
)
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.cells import TextCells
from contest_lib.io.tables.grid import TOTAL, column_names
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.npy import refuse_raster
from contest_lib.io.tables.recording import COUNT, TRIAL, UNIT, Recording
from contest_lib.io.tables.sheet import LIST, Sheet, is_value, is_word, split_header, warn_of_titles
from contest_lib.io.tables.table import is_comparison
from contest_lib.io.tables.values import DATE, refuse_first
from contest_lib.messages import counted, listed, warn

_ROWS_SNIFFED, _COLUMNS_SNIFFED = 20, 200
_PERIOD = "period"
_LIST_MARKS = re.compile(r"np\.\w+|array|dtype=\w+|\bc(?=\()|[\[\](){},;|]")


def read(sheet: Sheet, options: ReadOptions) -> Recording:
    """Read each row as the times or the counts of one trial or unit, with its labels."""
    sheet = _with_header(sheet, options)
    if months.matches(sheet):
        return months.read(sheet, options)
    is_values = _value_columns(sheet, options)
    if options.layout == "raster":
        # A separator at the end of each line makes no bin.
        is_values[
            max(len(sheet.header), np.flatnonzero(sheet.filled_columns()).max(initial=0) + 1) :
        ] = False
    keys = np.flatnonzero(~is_values).tolist()
    sheet = _without_blank_lines(sheet, bool(keys) or options.layout == "raster")
    if not len(sheet):
        raise ValueError(f"{sheet.source} has no row of data.")
    names = column_names(sheet.header + [""] * (len(is_values) - len(sheet.header)), len(is_values))
    labels = {names[at]: own for at in keys if any(own := sheet.column(at))}
    if isinstance(sheet, LabelledSheet):
        labels |= {name: own[sheet.lines - 1] for name, own in sheet.labels.items()}
    _refuse_footnote(sheet, keys)
    _refuse_lost_line_breaks(sheet, is_values)
    if options.layout == "rows" and _has_periods(sheet, is_values, options):
        return _counts_by_period(sheet, is_values, labels, options)
    if keys and TOTAL.fullmatch(label := sheet.column(keys[0])[-1]):
        raise ValueError(
            f"{sheet.source}, line {sheet.lines[-1]}: {label!r} is no trial or unit. Remove it."
        )
    labels, are_units = _with_row_label(sheet, labels, options, False)
    chosen = is_values[sheet.column_of] if keys else slice(None)
    cells, rows = sheet.cells[chosen], sheet.row_of[chosen]
    if options.layout == "raster":
        options = raster.with_bins(
            sheet, list(itertools.compress(sheet.header, is_values)), options
        )
        bins = (np.cumsum(is_values, dtype=np.int64) - 1)[sheet.column_of[chosen]]
        recording = raster.counts_in_bins(sheet, cells, rows, rows, bins, labels, options)
        return replace(recording, lists_trials=True, has_units=are_units)
    if _list_columns(sheet):
        lists = [_LIST_MARKS.sub(" ", cell).split() for cell in cells.text()]
        rows = np.repeat(rows, [len(one) for one in lists])
        cells = TextCells.of(itertools.chain.from_iterable(lists))
    elif is_raster(sampled := _sampled_rows(sheet, is_values)):
        refuse_raster(sheet.source, (len(sheet), int(is_values.sum())))
    elif _are_unordered_counts(sampled):
        raise ValueError(
            f"{sheet.source} has rows of whole numbers in no order: counts, and not times. Put "
            "their periods in a header, or give `layout='raster'`, `bin_width` and `first_bin`."
        )
    recording = events_of(sheet, cells, sheet.lines[rows], rows, labels, options)
    return replace(recording, lists_trials=True, has_units=are_units)


def _with_header(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet with its header set apart: a row of words, periods or numbers."""
    sheet, titles = (sheet, []) if sheet.header else split_header(sheet)
    blank = sheet.blank_rows()
    start = int(np.argmin(blank)) if len(sheet) else 0
    if len(sheet.header) <= 1 and sheet.is_text and _is_heading(sheet.rows(~blank), options):
        titles += [sheet.header] * len(sheet.header)
        sheet = sheet.below(start).with_first_row_as_header()
    elif titles and not sheet.header and len(sheet) and any(map(is_word, sheet.row(start, 1))):
        raise ValueError(
            f"{sheet.source} begins with {' '.join(titles[-1])!r}, which could be a title or a "
            "row with no event. Put a header above the rows, such as name,times."
        )
    warn_of_titles(sheet.source, titles)
    is_short = sheet.header and len(sheet) and (sheet.widths == len(sheet.header) + 1).all()
    if (
        is_short
        and all(sheet.column(len(sheet.header)))
        and is_numbering(numbers_of(sheet.column(0)))
    ):
        # R's write.table leaves the row names out of the header.
        return replace(sheet, header=["", *sheet.header])
    return sheet


def _is_heading(sheet: Sheet, options: ReadOptions) -> bool:
    """Return whether a first row of numbers or dates names the columns."""
    if len(sheet) < 2:
        return False
    first, second = sheet.row(0), sheet.row(1)
    places = [at for at, cell in enumerate(first) if is_value(cell)]
    if len(places) < 2:
        return False
    if all(DATE.match(first[at]) for at in places):
        return not any(map(DATE.match, second[places[0] :])) and len(second) > places[0]
    numbers = numbers_of([first[at] for at in places])
    if len(first) < max(len(sheet.row(at)) for at in range(min(len(sheet), _ROWS_SNIFFED))):
        return False
    if is_numbering(numbers) and all(first[at].isdecimal() for at in places):
        return len(places) > 2 or options.layout == "rows"
    return is_equally_spaced(numbers) and are_counts(numbers_of(second[places[0] :]))


def _value_columns(sheet: Sheet, options: ReadOptions) -> Bools:
    """Mark the columns that hold times or counts. The others are labels."""
    header = sheet.header
    chosen = np.zeros(max(sheet.width, len(header), 1), bool)
    if lists := _list_columns(sheet):
        names = column_names(header + [""] * (len(chosen) - len(header)), len(chosen))
        lists = [at for at in lists if options.column in (names[at], str(at + 1))] or lists
        if len(lists) > 1:
            raise ValueError(
                f"{sheet.source} has lists in {listed(names[at] for at in lists)}. "
                "Choose the times with `column`."
            )
        chosen[lists] = True
        return chosen
    if options.column:
        raise ValueError("With `layout`, a row's values are all read, so leave out `column`.")
    if len(header) < 2:
        chosen[_leading_labels(sheet) :] = True
        return chosen
    if ranges := raster.ranges_in(header):
        chosen[list(ranges)] = chosen[len(header) :] = True
        return chosen
    # The columns of values have numbered names, or else one name that stands above the first.
    stems = ["0" if is_value(name) else re.sub(r"[-+]?\d[\d.]*", "0", name) for name in header]
    stem, number = (Counter(one for one in stems if "0" in one).most_common(1) or [("", 0)])[0]
    places = [at for at, one in enumerate(stems) if one == stem] if number > 1 else []
    chosen[places or [len(header) - 1]] = chosen[len(header) :] = True
    is_table = not places and len(sheet) and (sheet.widths == len(header)).all()
    if is_table and sum(map(is_value, sheet.row(0))) > 3:
        raise ValueError(
            f"{sheet.source} has the columns {listed(header)}, which do not show where a "
            "row's values begin. Name those by their dates, or number them as in t1, t2."
        )
    return chosen


def _list_columns(sheet: Sheet) -> list[int]:
    """Return the columns in which a cell holds a whole list of times."""
    if not sheet.is_text:
        return []
    rows = (sheet.row(at, 24) for at in range(min(len(sheet), _ROWS_SNIFFED)))
    cells = ((at, cell[:200].rstrip(" ,;|-+eE")) for row in rows for at, cell in enumerate(row))
    return sorted({at for at, cell in cells if LIST.match(cell) and not DATE.match(cell)})


def _leading_labels(sheet: Sheet) -> int:
    """Count the first columns that name or number the rows, in a file with no header."""
    sheet = sheet.rows(~sheet.blank_rows())
    for at in range(sheet.width):
        cells = sheet.column(at)
        if sum(map(is_word, cells[:200])) > len(cells[:200]) / 2 or not any(cells):
            continue
        numbers = numbers_of(cells)
        rest = _sampled_rows(sheet, np.arange(sheet.width) > at)
        rest = rest[np.isfinite(rest) & (rest != 0)]
        is_whole = np.isfinite(numbers).all() and not (numbers % 1).any()
        stands_out = len(cells) > 2 and len(rest) > 0 and np.mean(rest % 1 > 0) > 0.9
        if not (is_whole and (stands_out or (len(cells) > 4 and is_numbering(numbers)))):
            return at
        warn(f"{sheet.source}: took the whole numbers in column {at + 1} for labels of the rows.")
    return sheet.width


def _sampled_rows(sheet: Sheet, is_values: Bools) -> Any:
    """Return some rows from all over the sheet as a matrix, with NaN for whatever is no number."""
    places = np.flatnonzero(is_values)[:_COLUMNS_SNIFFED]
    rows = evenly_spaced(len(sheet), _ROWS_SNIFFED)
    sampled = np.full((len(rows), len(places)), np.nan)
    for at, row in enumerate(rows):
        own = places[places < sheet.widths[row]]
        sampled[at, : len(own)] = numbers_of(sheet.cells[sheet.offsets[row] + own].text())
    return sampled


def _are_unordered_counts(sampled: Any) -> bool:
    """Return whether rows of whole numbers fall and repeat, as times would not."""
    if (
        sampled.shape[1] < 8
        or not np.isfinite(sampled).all()
        or (sampled % 1).any()
        or (sampled < 0).any()
    ):
        return False
    falls = np.mean((np.diff(sampled) < 0) & (sampled[:, 1:] > 0))
    return bool(falls > 0.1 and np.mean([len(set(row)) < len(row) for row in sampled]) > 0.5)


def _without_blank_lines(sheet: Sheet, has_labels: bool) -> Sheet:
    """Drop the blank lines, but keep those between unlabelled rows as silent trials."""
    blank = sheet.blank_rows()
    if has_labels or blank.all() or not blank.any():
        return sheet.rows(~blank)
    filled = np.flatnonzero(~blank)
    if len(filled) > 3 and (np.diff(filled) == 2).all():
        warn(f"{sheet.source}: skipped the blank line that follows each row.")
        return sheet.rows(~blank)
    if n_inner := int(blank[: filled[-1]].sum()):
        warn(f"{sheet.source}: took {counted(n_inner, 'blank line')} for trials with no event.")
    if n_last := len(sheet) - 1 - int(filled[-1]):
        warn(
            f"{sheet.source}: skipped {counted(n_last, 'blank line')} at the end. If they are "
            f"trials with no event, give `trials={len(sheet)}`."
        )
    return sheet.rows(np.arange(len(sheet)) <= filled[-1])


def _refuse_footnote(sheet: Sheet, keys: list[int]) -> None:
    """Refuse a last line of words, which would pass for a row with no event."""
    last = sheet.row(len(sheet) - 1)
    if keys[:1] != [0] or len(last) != 1 or len(sheet) < 3 or is_value(last[0]):
        return
    others = sheet.column(0)[:-1][-_ROWS_SNIFFED:]
    has_periods = any(map(DATE.match, sheet.header[-1:]))
    if has_periods or all(map(is_value, others)) or len(last[0]) > 2 * max(map(len, others)):
        raise ValueError(
            f"{sheet.source}, line {sheet.lines[-1]}: {last[0][:80]!r} is not data. Remove it."
        )


def _refuse_lost_line_breaks(sheet: Sheet, is_values: Bools) -> None:
    """Refuse a table on a single line, whose header would pass for the labels of one row."""
    if len(sheet) > 1 or sheet.header or is_values[:2].any():
        return
    values = _sampled_rows(sheet, is_values)[0]
    if (values % 1 > 0).any() and (np.diff(values) < 0).any():
        raise ValueError(
            f"{sheet.source} has one line, of several names and then times in no order. If it is "
            "a table whose line breaks were lost, export it again."
        )


def _has_periods(sheet: Sheet, is_values: Bools, options: ReadOptions) -> bool:
    """Return whether the header names periods, so that the rows hold counts."""
    names = list(itertools.compress(sheet.header, is_values))
    if len(names) < 2 or not all(map(is_value, names)):
        return False
    if options.cumulative or not is_numbering(numbers_of(names)):
        return True
    # Numbered columns may also hold sample numbers, which rise until their padding.
    sampled = _sampled_rows(sheet, is_values)
    falls = (np.diff(sampled) <= 0) & (sampled[:, 1:] > 0)
    return are_counts(sampled.ravel()) and bool(falls.any())


def _counts_by_period(
    sheet: Sheet, is_values: Bools, labels: dict[str, Any], options: ReadOptions
) -> Recording:
    """Return a row for each count, with the period above it and the labels beside it."""
    places = np.flatnonzero(is_values[: len(sheet.header)])
    extra = (sheet.column_of >= len(sheet.header)) & ~sheet.cells.is_empty()
    if extra.any():
        cells = pd.Series(sheet.cells[extra].text(), sheet.lines[sheet.row_of[extra]])
        refuse_first(cells, sheet.source, "has no period above it")
    ledger = Ledger(sheet.source, kind="counts", held=len(sheet) * len(places))
    is_total = np.zeros(len(sheet), bool)
    for own in labels.values():
        is_total |= totals_among(list(own), sheet.source, options)
    ledger.leave_out(is_total.sum() * len(places), TOTALS)
    sheet, labels = sheet.rows(~is_total), {key: own[~is_total] for key, own in labels.items()}
    labels, _ = _with_row_label(sheet, labels, options, True)
    chosen = np.isin(sheet.column_of, places)
    rank = np.cumsum(is_values) - 1
    filled = sheet.row_of[chosen] * len(places) + rank[sheet.column_of[chosen]]
    counts = as_counts(sheet.cells[chosen], filled, len(sheet) * len(places))
    rows = np.repeat(np.arange(len(sheet)), len(places))
    columns = {name: repeated_labels(own, rows) for name, own in labels.items()}
    periods = np.tile(np.arange(len(places)), len(sheet))
    columns[_PERIOD] = repeated_labels([sheet.header[at] for at in places], periods)
    table = counts_of(sheet, counts, sheet.lines[rows], columns, options)
    return Recording(table, ledger, default_time=_PERIOD, counts=COUNT, labels=tuple(labels))


def _with_row_label(
    sheet: Sheet, labels: dict[str, Any], options: ReadOptions, are_series: bool
) -> tuple[dict[str, Any], bool]:
    """Return the labels with `unit` or `trial` added, and whether the rows are units."""
    frame = pd.DataFrame(labels, index=range(len(sheet)), dtype=object)
    known = {name.casefold(): name for name in labels}
    single = [key for key, one in options.where.items() if not any(map(is_comparison, one))]
    asked = [name.casefold() for name in [*options.group_columns, *single, *options.onset_where]]
    chosen = [known[name] for name in asked if name in known and name != TRIAL]
    trial = known.get((options.trial_column or TRIAL).casefold())
    are_units = UNIT in map(str.casefold, options.selectors) and UNIT not in known
    if not trial:
        are_units |= are_series or bool(options.onsets or options.continuous)
        are_units |= bool(chosen) and not frame.duplicated(chosen).any()
    is_labelled = are_series and labels and UNIT not in map(str.casefold, options.selectors)
    if are_units and UNIT not in known and not is_labelled:
        unique = (one for one in labels.values() if all(one) and len(set(one)) == len(one))
        labels = labels | {UNIT: next(unique, np.arange(1, len(sheet) + 1))}
    if trial and (repeated := frame.duplicated().to_numpy()).any():
        cells = pd.Series(labels[trial], sheet.lines)[repeated]
        refuse_first(cells, sheet.source, "is a trial that has a row already", "Number each once.")
    if not are_units and not trial:
        # Trials are numbered within each sample, so that pairs are matched by their order.
        groups = [known[one] for one in map(str.casefold, options.group_columns) if one in known]
        order = frame.groupby(groups).cumcount() if groups else frame.index
        labels = labels | {TRIAL: order.to_numpy() + 1}
    return labels, are_units
