"""Read a column for each unit: its events' times, or its counts beside a column of periods."""

import re
from dataclasses import replace

import numpy as np

from contest_lib.arguments.rasters import is_binned
from contest_lib.data.arrays import Bools
from contest_lib.io.layouts import months, raster
from contest_lib.io.layouts.common import (
    TOTALS,
    are_counts,
    as_counts,
    counts_of,
    events_of,
    is_equally_spaced,
    is_numbering,
    numbers_of,
    totals_among,
)
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import CHROMOSOME_NAMES, PERIOD_NAMES, ReadOptions
from contest_lib.io.tables.grid import TOTAL, column_names
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.recording import COUNT, TRIAL, UNIT, Recording
from contest_lib.io.tables.sheet import Sheet, is_value, is_word, split_header, warn_of_titles
from contest_lib.io.tables.values import DATE
from contest_lib.messages import inform, listed, warn

_ROWS_SNIFFED = 60
_MAX_COLUMNS_OF_ONE_EVENT = 3
_TRIAL_NAME = re.compile(r"(?i)(?:trial|sweep)[ _.#-]*\d+")
_FOOTNOTE = re.compile(r"[^\W\d]{2}:? [^\W\d]{2}|[^\W\d]{3}:")
_INDEX_NAMES = ("index", "row", "n", "Unnamed: 0")


def read(sheet: Sheet, options: ReadOptions) -> Recording:
    """Read each column as the times or the counts of one unit or trial."""
    sheet = _with_header(sheet)
    if months.matches(sheet):
        return months.read(sheet, options)
    width = max(sheet.width, len(sheet.header))
    header = sheet.header + [""] * (width - len(sheet.header))
    names = column_names(header, width)
    head = sheet.head(_ROWS_SNIFFED)
    if len(sheet) == 1 and not sheet.header and width > _MAX_COLUMNS_OF_ONE_EVENT:
        raise ValueError(
            f"{sheet.source} has all its {width:,} cells on one line, so each column would be a "
            "unit with one event. If its line breaks were lost, export it again."
        )
    # A column with neither a name nor a value is a margin, and not a silent unit.
    has_cells = np.ones(width, bool) if all(header) else np.pad(sheet.filled_columns(), (0, width))
    filled = [at for at in range(width) if header[at] or has_cells[at]]
    if not filled:
        raise ValueError(f"{sheet.source} is empty.")
    if sheet.header and (unnamed := [at for at in filled if at >= len(sheet.header)]):
        line = sheet.lines[sheet.column(unnamed[0]) != ""][0]
        raise ValueError(
            f"{sheet.source}, line {line} has more cells than the header has names. "
            "Name every column. If each row is a trial, give `layout='rows'`."
        )
    if len(sheet) and TOTAL.fullmatch(label := next(filter(None, sheet.row(len(sheet) - 1)), "")):
        raise ValueError(
            f"{sheet.source}, line {sheet.lines[-1]}: {label!r} is no event. Remove the row."
        )
    keys = _key_columns(head, names, filled, options)
    if keys and not options.bin_width:
        return _counts(sheet, names, keys, [at for at in filled if at not in keys], options)
    first = filled[0]
    is_index = (
        not header[first] or PERIOD_NAMES.fullmatch(header[first]) or header[first] in _INDEX_NAMES
    )
    if is_index and len(sheet) > 2 and is_numbering(numbers_of(sheet.head(1000).column(first))):
        warn(f"{sheet.source}: took the column {names[first]!r} for the rows' numbers.")
        keys = [*keys, first]
    top = head.row(0) if len(head) else []
    if notes := [at for at in filled if _holds_words(head, top, at)]:
        warn(f"{sheet.source}: skipped the words in {listed(names[at] for at in notes)}.")
    units = [at for at in filled if at not in keys + notes]
    cells, rows, series = sheet.by_column(units)
    label = _label([names[at] for at in units], options)
    labels = {label: [names[at] for at in units]}
    if options.bin_width:
        recording = raster.counts_in_bins(sheet, cells, rows, series, rows, labels, options)
    else:
        _refuse_counts(head, units)
        recording = events_of(sheet, cells, sheet.lines[rows], series, labels, options)
    return replace(recording, lists_trials=True, has_units=label == UNIT)


def _label(names: list[str], options: ReadOptions) -> str:
    """Return what the columns are: units, unless all their names say that they are trials."""
    asked = map(str.casefold, [*options.selectors, options.trial_column or ""])
    return TRIAL if all(map(_TRIAL_NAME.fullmatch, names)) and UNIT not in asked else UNIT


def _with_header(sheet: Sheet) -> Sheet:
    """Return the sheet with its header set apart, and without titles or footnotes."""
    sheet, titles = (sheet, []) if sheet.header else split_header(sheet)
    sheet = _without_footnotes(sheet.rows(~sheet.blank_rows()))
    width = max((len(sheet.row(at)) for at in range(min(len(sheet), 3))), default=0)
    if len(sheet.header) == 1 < width - 1:
        sheet, titles = replace(sheet, header=[]), [*titles, sheet.header]
    warn_of_titles(sheet.source, titles)
    if len(sheet.header) == width - 1 > 0 and is_numbering(numbers_of(sheet.column(0))):
        # R's write.table leaves the row names out of the header.
        return replace(sheet, header=["", *sheet.header])
    if sheet.header or not sheet.is_text:
        return sheet
    if len(sheet.comment) == width > 1:
        return replace(sheet, header=sheet.comment)
    if len(sheet) > 1 and _names_are_numbers(sheet.row(0), sheet.row(1)):
        warn(f"{sheet.source}: took the first row, {listed(sheet.row(0))}, for the units' names.")
        return sheet.with_first_row_as_header()
    inform(f"{sheet.source} has no header, so its columns are numbered from 1.")
    return sheet


def _without_footnotes(sheet: Sheet) -> Sheet:
    """Drop the last rows that have a single cell of several words, with a warning."""
    notes: list[str] = []
    while (
        len(notes) < len(sheet) - 1 and len(row := sheet.row(len(sheet) - 1 - len(notes), 3)) == 1
    ):
        if not _FOOTNOTE.search(row[0]) or not is_word(row[0]):
            break
        notes.insert(0, row[0][:60])
    if notes:
        warn(f"{sheet.source}: skipped {listed(notes)} below the data.")
    return sheet.head(len(sheet) - len(notes))


def _holds_words(head: Sheet, first: list[str], at: int) -> bool:
    """Return whether column `at` starts with a word, and has no number or date in `head`."""
    return at < len(first) and is_word(first[at]) and not any(map(is_value, head.column(at)))


def _names_are_numbers(first: list[str], second: list[str]) -> bool:
    """Return whether a first row of whole numbers names the units, going by the second row."""
    names = first[1:] if first[:1] == [""] else first
    if len(names) < 2 or not all(map(str.isdecimal, names)) or len(set(names)) < len(names):
        return False
    has_fractions = (numbers_of(second) % 1 > 0).any()
    return bool(has_fractions) or names != first or is_numbering(numbers_of(names))


def _key_columns(
    head: Sheet, names: list[str], filled: list[int], options: ReadOptions
) -> list[int]:
    """Return the columns of periods and labels in a table of counts, or none in one of times."""
    first = head.row(0) if len(head) else []
    first += [""] * (len(names) - len(first))
    asked = {name.casefold() for name in [*(options.column or "").split(","), *options.selectors]}
    asked = (asked | {*CHROMOSOME_NAMES, (options.trial_column or "trial").casefold()}) - {UNIT}
    labels = [at for at in filled if names[at].casefold() in asked or _holds_words(head, first, at)]
    rest = [at for at in filled if at not in labels]
    periods = [at for at in rest if PERIOD_NAMES.fullmatch(names[at]) or DATE.match(first[at])]
    others = [at for at in rest if at not in periods]
    if options.column or (others and any(DATE.match(first[at]) for at in periods)):
        return sorted(labels + periods)
    if not periods and rest and is_equally_spaced(numbers_of(head.column(rest[0]))):
        periods, others = rest[:1], rest[1:]
    values = np.array([numbers_of(head.column(at)) for at in others[:20]])
    if not periods or not others or not are_counts(values.ravel()):
        return []
    # Times in samples are whole numbers too, but they rise down a column.
    is_named = any(PERIOD_NAMES.fullmatch(names[at]) for at in periods)
    falls = (np.diff(values) <= 0).any()
    return sorted(labels + periods) if falls or is_named or options.cumulative else []


def _counts(
    sheet: Sheet, names: list[str], keys: list[int], units: list[int], options: ReadOptions
) -> Recording:
    """Stack the columns `units` into a row for each count, labelled by the columns `keys`."""
    ledger = Ledger(sheet.source, kind="counts", held=len(sheet) * len(units))
    is_total = totals_among([names[at] for at in units], sheet.source, options)
    if UNIT not in map(str.casefold, options.selectors) and not is_total.any():
        is_total = _find_total(sheet, names, units)
    ledger.leave_out(len(sheet) * is_total.sum(), TOTALS)
    units = np.array(units)[~is_total].tolist()
    if not units:
        raise ValueError(f"{sheet.source} has no column of counts beside {listed(names)}.")
    rows = np.tile(np.arange(len(sheet)), len(units))
    columns = {names[at]: repeated_labels(sheet.column(at), rows) for at in keys}
    owner = np.repeat(np.arange(len(units)), len(sheet))
    label = _label([names[at] for at in units], options)
    columns[label] = repeated_labels([names[at] for at in units], owner)
    cells, own_rows, series = sheet.by_column(units)
    counts = as_counts(cells, series * len(sheet) + own_rows, len(rows))
    table = counts_of(sheet, counts, sheet.lines[rows], columns, options)
    return Recording(table, ledger, counts=COUNT, labels=(label,), lists_trials=True)


def _find_total(sheet: Sheet, names: list[str], units: list[int]) -> Bools:
    """Mark the one of `units` that is the sum of the others, as a country is of its regions."""
    found, head = np.zeros(len(units), bool), sheet.head(_ROWS_SNIFFED)
    if len(units) > 2 and len(head) > 2:
        values = np.array([numbers_of(head.column(at)) for at in units])
        is_sum = (2 * values == values.sum(axis=0)).all(axis=1)
        found = is_sum & (is_sum.sum() == 1) & ((values > 0).sum(axis=0).max() > 2)
    if found.any():
        warn(f"{sheet.source}: left out {names[units[found.argmax()]]!r}, as {TOTALS}.")
    return found


def _refuse_counts(head: Sheet, units: list[int]) -> None:
    """Refuse counts that have no column of periods, since they would pass for times."""
    values = np.array([numbers_of(head.column(at)) for at in units[:20]])
    if not np.isfinite(values).all() or (values % 1).any() or (values < 0).any():
        return
    # Zeros that pad a column make it fall once.
    falls = ((np.diff(values) < 0) & (values[:, 1:] > 0)).sum()
    repeats = np.mean([len(set(column)) <= 0.8 * len(column) for column in values])
    rises_from_zero = ((values[:, :-1] == 0) & (values[:, 1:] > 0))[:, 1:].any()
    if (falls > values.size / 10 and repeats > 0.5) or (
        rises_from_zero and is_binned(values.ravel())
    ):
        raise ValueError(
            f"{head.source} has columns of whole numbers in no order: counts, and not times. Name "
            "the column of periods with `column`, or give the bins' `bin_width` and `first_bin`."
        )
