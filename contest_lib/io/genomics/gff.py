"""Read GFF3 and GTF. Their bases count from 1, and an interval includes its end."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from urllib.parse import unquote

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.io.genomics.bed import coordinates, feature_points
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import fast
from contest_lib.io.tables.decoding import opening, text_blocks
from contest_lib.io.tables.fast import Kind
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.recording import CHROMOSOME, POSITION, Recording
from contest_lib.io.tables.table import TAG_SEPARATOR, Table
from contest_lib.io.tables.values import refuse_first
from contest_lib.messages import listed

SUFFIXES = {".gff", ".gff3", ".gtf"}
_COLUMNS = (CHROMOSOME, "source", "type", "start", "end", "score", "strand", "phase")
_FEATURE = re.compile(
    r"^[^#\t\n][^\t\n]*(?:\t[^\t\n]+){2}\t\d+\t\d+\t[^\t\n]+\t[-+.?]\t[012.]\t", re.M
)
SEQUENCE_REGION = re.compile(r"^##sequence-region\s+(\S+)\s+1\s+(\d+)", re.MULTILINE)
_FASTA = re.compile(r"^(?:##FASTA|>)", re.MULTILINE)
_CIRCULAR = re.compile(r"^([^#\t\n]+)\t.*?\t1\t(\d+)\t.*[\t; ]Is_circular=true", re.MULTILINE)


@dataclass
class _Sequences:
    """The lengths in bases that a file states for its sequences, and for the circular ones."""

    sizes: dict[str, float] = field(default_factory=dict)
    circular: dict[str, float] = field(default_factory=dict)


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file's name, first line or columns are those of GFF3 or GTF."""
    if options.column:
        return False
    text = opening(source)
    return (
        source.suffix in SUFFIXES or text.startswith("##gff-version") or bool(_FEATURE.search(text))
    )


def read(source: Source, options: ReadOptions) -> Recording:
    """Read one position for each feature. An option may name an attribute as it names a column."""
    ledger, sequences = Ledger(source.name), _Sequences()
    table = gather(_blocks(source, options, sequences), options.where, ledger)
    table = replace(table, tag_columns=_attributes_with_lists(table, options))
    is_chosen = table.matches_all(options.where)
    types = table.rows(is_chosen).distinct("type")
    if len(types) > 1 and "type" not in table.find_all(options.selectors):
        usual = "gene" if "gene" in types else str(types[0])
        raise ValueError(
            f"{source.name} has features of the types {listed(types)}, which may be parts of "
            f"one another. Choose among them, as in `where={{'type': {usual!r}}}`."
        )
    start, end = (coordinates(table.cells[name], source.name) for name in ("start", "end"))
    if (faulty := (end < start) | (start < 1)).any():
        fault = "is no start: bases count from 1, and the end is included"
        refuse_first(table.cells["start"][faulty], source.name, fault)
    # A feature that a filter leaves out needs no strand.
    strand = table.cells["strand"].astype(object).where(is_chosen, "+")
    points = feature_points(start - 1, end, strand, options.position or "midpoint", source.name)
    events = table.with_column(POSITION, _wrapped(points, table, sequences.circular))
    return Recording(events, ledger, POSITION, piece=CHROMOSOME, genome=sequences.sizes or None)


def _attributes_with_lists(table: Table, options: ReadOptions) -> tuple[str, ...]:
    """Return the attributes for which some feature has several values."""
    with_lists = tuple(
        column
        for column in table.tag_columns
        if any(TAG_SEPARATOR in label for label in table.distinct(column))
    )
    groups = options.each_columns if options.conditions else options.group_columns
    if ambiguous := [column for column in table.find_all(groups) if column in with_lists]:
        raise ValueError(
            f"{table.source} has features with several values of {ambiguous[0]!r}, so that "
            f"attribute does not split them. Choose one with `where={{{ambiguous[0]!r}: VALUE}}`."
        )
    return with_lists


def _wrapped(points: Floats, table: Table, circular: dict[str, float]) -> Floats:
    """Return the points, with those past the end of a circular sequence moved round its origin."""
    if not circular:
        return points
    size = table.cells[CHROMOSOME].astype(object).map(circular).to_numpy(np.float64)
    return np.where(points > size, points - size, points)


def _blocks(
    source: Source, options: ReadOptions, sequences: _Sequences
) -> Iterator[tuple[Table, int]]:
    """Yield the features in blocks, as `gather` takes them, and note lengths in `sequences`."""
    named = dict.fromkeys([*options.selectors, *options.unique_columns])
    attributes = [name for name in named if name.casefold() not in (*_COLUMNS, POSITION)]
    kinds: dict[int, Kind] = {at: "number" if at in (3, 4) else "label" for at in range(8)}
    line, is_last = 1, False
    for block in text_blocks(source, options.encoding):
        if is_last:
            break
        if ("##F" in block or ">" in block) and (fasta := _FASTA.search(block)):
            block, is_last = block[: fasta.start()], True
        lines, frame = fast.lines_from(line, block), None
        line = lines.stop
        if "#" in block:
            sequences.sizes |= _sizes(SEQUENCE_REGION, block)
        if "Is_circular" in block:
            sequences.circular |= _sizes(_CIRCULAR, block)
        if not attributes and block[:1] != "#" and "\n#" not in block and "%" not in block:
            frame = fast.parse(block, lines, kinds, sep="\t", usecols=range(8), quoting=3)
        if frame is None or (frame[7] == "").any():
            frame = _parse_by_line(block, lines, attributes, source.name)
        frame = frame.set_axis([*_COLUMNS, *attributes], axis="columns")
        yield Table(source.name, frame, tag_columns=tuple(attributes)), 0
    if line == 1:
        yield Table(source.name, pd.DataFrame(columns=[*_COLUMNS, *attributes], dtype=object)), 0


def _sizes(pattern: re.Pattern[str], block: str) -> dict[str, float]:
    """Return the length of each sequence that `pattern` finds, as a name and a number."""
    return {unquote(name): float(size) for name, size in pattern.findall(block)}


def _values_of(tag: re.Pattern[str], attributes: str) -> str:
    """Return all the values of one attribute, joined. GTF repeats the key, and GFF3 uses commas."""
    values = [
        unquote(value)
        for quoted, bare in tag.findall(attributes)
        for value in ([quoted] if quoted else bare.split(","))
    ]
    return TAG_SEPARATOR.join(values)


def _parse_by_line(block: str, lines: range, attributes: list[str], name: str) -> pd.DataFrame:
    """Return a block's first eight columns, and a column for each of these attributes."""
    # GFF3 has tag=value, and GTF has tag "value".
    tags = [
        re.compile(rf'(?:^|;)\s*{re.escape(one)}(?:=|\s+)(?:"([^"]*)"|([^;]*))')
        for one in attributes
    ]
    rows = {}
    for line, text in zip(lines, block.split("\n"), strict=False):
        if not text.strip() or text.startswith(("#", "track ", "browser ")):
            continue
        cells = text.split("\t")
        if len(cells) < len(_COLUMNS):
            raise ValueError(
                f"{name}, line {line}: {text[:80]!r} has {len(cells)} of the 9 columns of GFF or "
                "GTF. Separate them with tabs, or remove the line."
            )
        values = [_values_of(tag, cells[8] if len(cells) > 8 else "") for tag in tags]
        rows[line] = [unquote(cells[0].strip()), *map(str.strip, cells[1:8]), *values]
    columns = range(len(_COLUMNS) + len(tags))
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype="int64"), columns, object)
