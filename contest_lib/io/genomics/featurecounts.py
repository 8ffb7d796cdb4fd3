"""Read the table of featureCounts: a column for each sample, in bins whose bases count from 1."""

import re
from dataclasses import replace

from contest_lib.io.genomics.bed import coordinates
from contest_lib.io.layouts.recognise import counts_hint
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import text
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.values import refuse_first

_FEATURE_COLUMNS = {"geneid", "chr", "start", "end", "strand", "length"}


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file has the header of featureCounts."""
    lines = opening(source).casefold().split("\n", 10)[:10]
    has_header = any(_FEATURE_COLUMNS.issubset(re.split(r'[\s,;"]+', line)) for line in lines)
    return has_header and not options.is_wide


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the table, with its starts counted from 0. Refuse genes that list several exons."""
    recording = text.read(source, options)
    table = recording.events
    if options.counts is None:
        hint = counts_hint([one for one in table.columns if one.casefold() not in _FEATURE_COLUMNS])
        raise ValueError(f"{source.name} is a table of featureCounts. {hint}")
    starts = table.cells[column := table.require("Start")]
    if starts.dtype.kind == "O" and (parts := starts.astype(str).str.contains(";")).any():
        hint = "Count reads in bins that do not overlap, given to featureCounts as a SAF file."
        refuse_first(starts[parts], source.name, "lists the exons of a gene", hint)
    return replace(
        recording, events=table.with_column(column, coordinates(starts, source.name) - 1)
    )
