"""Read BED and related formats. Bases count from 0, and an interval leaves out its end."""

import itertools
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.io.layouts.recognise import counts_hint, tiles
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import CHROMOSOME_NAMES, COUNT_NAMES, NO_COUNTS, Position, ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import fast
from contest_lib.io.tables.decoding import opening, text_blocks
from contest_lib.io.tables.fast import Kind
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.grid import TOTAL
from contest_lib.io.tables.recording import CHROMOSOME, POSITION, Recording
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import looks_like_value, parse_numbers, refuse_first
from contest_lib.io.unsupported import refuse_unsupported
from contest_lib.messages import counted, listed, warn

SUFFIXES = {".bed", ".narrowpeak", ".broadpeak", ".gappedpeak"}
_NOT_DATA = re.compile(r'[\s"]*(?:#|(?:track|browser)(?:\s|$)|sep=.$|[\s,;"]*$)')
_BLANKS = re.compile(r"[ \t]+")
_GROUPED_BY_SPACES = re.compile(r"[^\t]*\t\d{1,3}(?: \d{3})+\t\d{1,3}(?: \d{3})+(?:\t|$)")
_CHROMOSOME, _START, _END, _STRAND, _SUMMIT = 0, 1, 2, 5, 9
_BED_OPTIONS = ("each", "counts", "encoding", "position", "genome", "chromosomes", "unique")


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether to read the file as BED.

    On a genome, any text is BED unless its header or the options make a table of it.
    """
    if options.is_wide or not all(map(str.isdecimal, _count_columns(options))):
        return False
    if len(_count_columns(options)) > 1:
        return False
    if not source.on_genome or source.suffix in SUFFIXES:
        return source.on_genome
    for line in opening(source).split("\n", 50)[:50]:
        words = re.findall(r"[^\s,;\"#|]+", line.casefold())
        if set(words) & set(CHROMOSOME_NAMES) and not any(map(looks_like_value, words)):
            as_bed = words[0] in CHROMOSOME_NAMES and "start" in "".join(words[1:2])
            if as_bed or not line.startswith("#"):
                is_binned = options.counts is None and any(map(COUNT_NAMES.fullmatch, words))
                is_table = is_binned or any(_table_options(options))
                return as_bed and len(words) > 2 and not is_table
    return options.column is None


def read(source: Source, options: ReadOptions) -> Recording:
    """Read one position for each feature, or with `counts` the lines as bins."""
    if unused := next(_table_options(options), None):
        if unused == "unique":
            raise ValueError("For BED, `unique` takes the columns chrom, start, end and position.")
        if unused != "counts":
            raise ValueError(f"`{unused}` is for tables, and {source.name} is read as BED.")
        if (column := int(options.count_columns[0])) < 4:
            raise ValueError("For BED, `counts` takes the column's number, from 4 up.")
        return read_bins(source, options.encoding, column, "a count")
    position = options.position or ("summit" if source.suffix == ".narrowpeak" else "midpoint")
    needs = {"summit": _SUMMIT, "five-prime": _STRAND, "three-prime": _STRAND}.get(position, _END)
    name, ledger = source.name, Ledger(source.name)
    rows = read_rows(
        source, options.encoding, needs + 1, f"the {position} of a BED feature", ledger
    )
    start, end = _intervals(rows, name)
    if options.counts != NO_COUNTS:
        hint = counts_hint(_numeric_columns(source))
        ledger.note_unexplained(tiles(name, rows[_CHROMOSOME], start, end, hint))
    if position == "summit":
        points = _summits(rows[_SUMMIT], start, end, name)
    else:
        points = feature_points(start, end, rows[needs], position, name)
    # A peak has a row for each of its summits, so its interval is what identifies it.
    identity = ("start", "end") if position == "summit" else ()
    interval = {"start": start, "end": end} if identity or options.unique_columns else {}
    cells = pd.DataFrame({CHROMOSOME: rows[_CHROMOSOME], POSITION: points, **interval}, copy=False)
    return Recording(Table(name, cells), ledger, POSITION, piece=CHROMOSOME, identified_by=identity)


def feature_points(
    start: Floats, end: Floats, strand: "pd.Series[str]", position: Position, name: str
) -> Floats:
    """Return the chosen point of each feature, given its interval in BED's coordinates."""
    if position == "summit":
        raise ValueError(f"{name} has no summits. Give another `position`.")
    if position in ("five-prime", "three-prime"):
        if not (known := strand.isin(["+", "-"])).all():
            refuse_first(strand[~known], name, "is no strand", "Give + or -, or another position.")
        return np.where((strand == "+") == (position == "five-prime"), start, end)
    return {"start": start, "end": end, "midpoint": (start + end) / 2}[position]


def read_bins(source: Source, encoding: str | None, column: int, purpose: str) -> Recording:
    """Read each line's interval, and its value in `column`, which is numbered from 1.

    `purpose` names that value in the refusal of a short line.
    """
    ledger = Ledger(source.name)
    rows = read_rows(source, encoding, column, purpose, ledger)
    start, end = _intervals(rows, source.name)
    value = parse_numbers(rows[column - 1], source.name)
    cells = pd.DataFrame(
        {CHROMOSOME: rows[_CHROMOSOME], "start": start, "end": end, "value": value}
    )
    table = Table(source.name, cells)
    return Recording(table, ledger, "start", end="end", counts="value", piece=CHROMOSOME)


def read_intervals(source: Source, encoding: str | None) -> pd.DataFrame:
    """Read each line's interval, as a table of `piece`, `start` and `end`."""
    rows = read_rows(source, encoding, _END + 1, "a BED interval")
    start, end = _intervals(rows, source.name)
    return pd.DataFrame({"piece": rows[_CHROMOSOME].astype(object), "start": start, "end": end})


def read_rows(
    source: Source, encoding: str | None, width: int, purpose: str, ledger: Ledger | None = None
) -> pd.DataFrame:
    """Read the first three cells of each line of data, and cell number `width`.

    The columns are numbered from 0, and the index holds the line numbers. `purpose` says what needs
    that many cells, in the refusal of a short line.
    """
    refuse_unsupported(source)
    table = gather(
        _blocks(source, encoding, width, purpose), {}, ledger or Ledger(source.name)
    ).cells
    pieces = table[_CHROMOSOME]
    if strays := [one for one in pieces.unique() if not one or TOTAL.fullmatch(one)]:
        refuse_first(
            pieces[pieces.isin(strays)], source.name, "is no chromosome", "Remove the row."
        )
    return table


def _blocks(
    source: Source, encoding: str | None, width: int, purpose: str
) -> Iterator[tuple[Table, int]]:
    """Yield the cells that `read_rows` returns in blocks, as `gather` takes them."""
    kinds: dict[int, Kind] = {at: "number" for at in (_START, _END, width - 1) if at < width}
    kinds[_CHROMOSOME] = "short"
    if width - 1 == _STRAND:
        kinds[_STRAND] = "label"
    blocks = text_blocks(source, encoding)
    line, first = _skip_headings(blocks, source.name, width, purpose)
    for block in itertools.chain([first], blocks):
        lines, frame = fast.lines_from(line, block), None
        line = lines.stop
        if not any(mark in block for mark in (" ", '"', "#", *["\t\t"] * (width > _END + 2))):
            frame = fast.parse(block, lines, kinds, sep="\t", usecols=sorted(kinds))
        if frame is None or (_STRAND in frame and (frame[_STRAND] == "").any()):
            texts = zip(lines, block.split("\n"), strict=False)
            rows = {
                at: _cells(text, f"{source.name}, line {at}", width, purpose)
                for at, text in texts
                if not _NOT_DATA.match(text)
            }
            index = pd.Index(list(rows), dtype="int64")
            frame = pd.DataFrame(list(rows.values()), index, range(width), object)[sorted(kinds)]
        yield Table(source.name, frame), len(block) * (frame[_START].dtype == object)


def _skip_headings(blocks: Iterator[str], name: str, width: int, purpose: str) -> tuple[int, str]:
    """Skip the headings. Return the number of the first line of data, and its block from there."""
    line, headings, rest = 1, [], ""
    for block in blocks:
        start = 0
        while start < len(block):
            text = block[start : block.index("\n", start)]
            if not _NOT_DATA.match(text):
                if not _is_heading(_split(text.replace('"', "").strip(" "), width)):
                    rest = block[start:]
                    break
                headings.append(text)
            line, start = line + 1, start + len(text) + 1
        if rest:
            break
    if len(headings) > 1 and not rest:
        raise ValueError(f"{name} has no line with {purpose}. It begins {headings[0][:80]!r}.")
    if headings:
        if rest:
            # A file that is no BED at all gets its refusal alone.
            _cells(rest[: rest.index("\n")], f"{name}, line {line}", width, purpose)
        warn(f"{name}: skipped {listed(headings)} above the data.")
    return line, rest


def _cells(text: str, place: str, width: int, purpose: str) -> list[str]:
    """Return the first `width` cells of a line, or refuse it. `place` names its file and line."""
    is_plain = " " not in text and '"' not in text and "\t\t" not in text and text[0] != "\t"
    if is_plain and len(cells := text.split("\t", width)) >= width:
        return cells[:width]
    if _GROUPED_BY_SPACES.match(text):
        raise ValueError(
            f"{place}: {text[:80]!r} may have grouped thousands, but in BED a space separates "
            "columns. Remove the spaces from the numbers."
        )
    cells = _split(text.replace('"', "").strip(" "), width)
    if len(cells) < width:
        raise ValueError(
            f"{place}: {text[:80]!r} has {counted(len(cells), 'column')}, "
            f"but {purpose} needs {width}."
        )
    return cells[:width]


def _table_options(options: ReadOptions) -> Iterator[str]:
    """Yield the given options that only a table with named columns takes, with `counts` last."""
    for option, field in ReadOptions.model_fields.items():
        if option not in _BED_OPTIONS and getattr(options, option) != field.default:
            yield option
    if any(name.casefold() not in CHROMOSOME_NAMES for name in options.each_columns):
        yield "each"
    if not {*options.unique_columns} <= {CHROMOSOME, POSITION, "start", "end"}:
        yield "unique"
    if options.count_columns:
        yield "counts"


def _count_columns(options: ReadOptions) -> list[str]:
    """Return the names in `counts`, split at their commas."""
    return [name for names in options.count_columns for name in names.split(",")]


def _numeric_columns(source: Source) -> list[str]:
    """Return the names, or else the numbers, of the columns past the third that hold numbers."""
    names: list[str] = []
    for line in opening(source).split("\n", 200)[:200]:
        cells = [
            cell.strip("'\" ")
            for cell in re.split(r"[\t,;]" if re.search(r"[\t,;]", line) else " +", line)
        ]
        if len(cells) > _END and _is_heading(cells):
            names = cells
        elif len(cells) > _END and not _NOT_DATA.match(line):
            names = names if len(names) == len(cells) else [str(at + 1) for at in range(len(cells))]
            return [
                name
                for name, cell in list(zip(names, cells, strict=True))[_END + 1 :]
                if cell[:1].isdigit()
            ]
    return []


def _split(text: str, width: int) -> list[str]:
    """Split a line at any blanks, as the format says, or else at what was used in their place."""
    if "\t" not in text:
        for mark in ";,":
            cells = [cell.strip() for cell in text.split(mark, width)]
            # Commas may sit in a later field of a line that spaces separate.
            if len(cells) >= min(width, 3) and not re.search(r" \d+ \d", cells[0]):
                return cells
    # A line that begins with a tab and a number has no chromosome.
    text = text if re.match(r"\t\d+\t\d+(?:\t|$)", text) else text.lstrip("\t ")
    cells = _BLANKS.split(text.rstrip("\t "), _END + 1)
    # Between tabs, a name such as "linkage group A" is one cell.
    is_named = " " in (tabbed := text.split("\t"))[0] and not all(map(looks_like_value, cells[1:2]))
    if is_named and len(tabbed) >= width and looks_like_value(tabbed[1].strip()):
        return [cell.strip() for cell in tabbed]
    if len(cells) <= _END + 1 or width <= _END + 1:
        return cells
    # Where tabs separate the later fields, a name may be empty or hold spaces.
    *first, rest = cells
    by_tab = [cell.strip() for cell in rest.split("\t")]
    attempts = [[*first, *filter(None, by_tab)], [*first, *by_tab], [*first, "", *by_tab]]
    attempts.insert(2, [*first, *_BLANKS.split(rest)])
    fits = (one for one in attempts[: 3 + ("\t\t" in text)] if _has_expected_last_cell(one, width))
    return next(fits, attempts[2])


def _has_expected_last_cell(cells: list[str], width: int) -> bool:
    """Return whether cell number `width` is of the kind expected there: a strand or a number."""
    last = cells[width - 1] if len(cells) >= width else ""
    is_strand = width - 1 == _STRAND and last in ("+", "-", ".")
    return is_strand or (" " not in last and looks_like_value(last) and width - 1 != _STRAND)


def _is_heading(cells: list[str]) -> bool:
    """Return whether a line has no number where its start and end should be."""
    return not any(map(looks_like_value, cells[1:3] or cells))


def _intervals(rows: pd.DataFrame, name: str) -> tuple[Floats, Floats]:
    """Return the start and the end of each row. Refuse an end that comes before its start."""
    start, end = (coordinates(rows[column], name) for column in (_START, _END))
    if (end < start).any():
        refuse_first(rows[_END][end < start], name, "is an end that comes before its start")
    return start, end


def coordinates(cells: "pd.Series[str]", name: str) -> Floats:
    """Return a column as positions in bases. Refuse one that is negative or not whole."""
    numbers = parse_numbers(cells, name, ".")
    if (faulty := (numbers < 0) | (numbers != np.floor(numbers))).any():
        refuse_first(cells[faulty], name, "is not a position in bases")
    refuse_grouped(cells, numbers, name)
    return numbers


def refuse_grouped(cells: "pd.Series[str]", numbers: Floats, name: str) -> None:
    """Refuse positions written as 5.000, which may mean 5,000 although they parse as 5."""
    if cells.dtype == object and numbers.max(initial=0) < 1000:
        grouped = cells.astype(str).str.fullmatch(r"[1-9]\d*\.000").to_numpy(bool)
        if grouped.any():
            refuse_first(cells[grouped], name, "may have grouped thousands", "Remove the points.")


def _summits(cells: "pd.Series[str]", start: Floats, end: Floats, name: str) -> Floats:
    """Return each peak's summit from its offset, or its midpoint if the offset is -1."""
    offset = parse_numbers(cells, name, ".")
    uncalled = offset == -1
    if (outside := ~uncalled & ((offset < 0) | (offset >= end - start))).any():
        hint = "A summit is counted from its peak's start, and comes before its end."
        refuse_first(cells[outside], name, "is a summit outside its peak", hint)
    if uncalled.any():
        warn(f"{name}: took the midpoint of {counted(uncalled.sum(), 'peak')} with no summit.")
    return np.where(uncalled, (start + end) / 2, start + offset)
