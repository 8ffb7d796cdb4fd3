"""Read the Mutation Annotation Format, which has a row for each mutation in each tumour."""

import re

import numpy as np

from contest_lib.io.genomics.bed import coordinates
from contest_lib.io.genomics.tabbed import read_tabbed
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.recording import POSITION, Recording
from contest_lib.io.tables.values import MISSING, refuse_first
from contest_lib.messages import listed

SUFFIXES = {".maf"}
_HEADER = re.compile(r"^Hugo_Symbol\t.*\tStart_Position\b", re.MULTILINE | re.IGNORECASE)
_CHROMOSOME, _START, _END, _BUILD = "Chromosome", "Start_Position", "End_Position", "NCBI_Build"
_TUMOUR = "Tumor_Sample_Barcode"
_HUMAN_BUILD = re.compile(r"(?:grch|ncbi|build|hg|hs|b)?[ _]?(\d\d)(?!\d)")
_SYNONYMS = {"19": "37", "18": "36", "mm10": "grcm38", "mm39": "grcm39"}


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file's name, or on a genome its header, says that it is a MAF."""
    if source.suffix in SUFFIXES:
        return True
    return source.on_genome and bool(_HEADER.search(opening(source)))


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the middle of each mutation, counted from 0. Refuse a mixture of assemblies."""
    if opening(source).startswith("##maf"):
        raise ValueError(f"{source.name} is a multiple alignment. Give a MAF of mutations, or BED.")
    optional = [_END, _BUILD, _TUMOUR]
    file = read_tabbed(source, options, _is_header, [_CHROMOSOME, _START], optional, {})
    # Only the rows that the filters keep need a position.
    is_chosen = file.table.matches_all(options.where)
    table = file.table.rows(is_chosen)
    if (build := table.find(_BUILD)) and build not in table.find_all(options.selectors):
        builds = [one for one in table.distinct(build) if one.casefold() not in MISSING]
        if len(set(map(_assembly, builds))) > 1:
            raise ValueError(
                f"{source.name} mixes the assemblies {listed(builds)}. "
                f"Choose one with `where={{{build!r}: NAME}}`."
            )
    first, last = table.require(_START), table.find(_END) or table.require(_START)
    if (unplaced := table.missing(first)).any():
        hint = f"Leave such mutations out with `where={{{first!r}: '!='}}`."
        refuse_first(table.cells[first][unplaced], source.name, "is no position", hint)
    start, end = (coordinates(table.cells[one], source.name) for one in (first, last))
    # Some writers give an insertion an end one below its start.
    if (reverse := end < start - 1).any():
        fault = "is an end that comes before its start"
        refuse_first(table.cells[last][reverse], source.name, fault)
    middle = np.zeros(len(is_chosen))
    # Bases count from 1 and the end is included.
    middle[is_chosen] = (start - 1 + end) / 2
    events = file.table.with_column(POSITION, middle)
    # The same mutation in another tumour is another event.
    identity = (POSITION, *table.find_all([_TUMOUR]))
    piece = table.require(_CHROMOSOME)
    return Recording(events, file.ledger, POSITION, piece=piece, identified_by=identity)


def _assembly(name: str) -> str:
    """Return one name for GRCh37, b37, hg19, hs37d5 and 37, and likewise for other assemblies."""
    found = _HUMAN_BUILD.match(name.casefold())
    bare = found[1] if found else name.casefold()
    return _SYNONYMS.get(bare, bare)


def _is_header(line: str) -> bool:
    """Return whether a line names the columns of a MAF."""
    return not line.startswith("#") and _START.casefold() in line.casefold()
