"""Read the Variant Call Format. A record is one event, however many samples carry it."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from contest_lib.io.genomics.bed import coordinates
from contest_lib.io.genomics.tabbed import read_tabbed
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.fast import lines_from
from contest_lib.io.tables.labels import factorize
from contest_lib.io.tables.recording import POSITION, Recording
from contest_lib.io.tables.table import Table
from contest_lib.messages import counted, warn

SUFFIXES = {".vcf"}
_FIELD = re.compile(r'[<,] *(\w+)=("(?:\\.|[^"\\])*"|[^,>]*)')
# A gVCF gives one of these as ALT for a stretch in which nothing varies.
_NO_VARIANT = (".", "<NON_REF>", "<*>")
# GT is the first key of FORMAT, if it is there at all.
_NO_CARRIER = re.compile(r"\tGT(?::[^\t\n]*+)?(?:\t[0./|]++(?::[^\t\n]*+)?)++[ \t]*\n")
_CALLED = re.compile(r"\t[./|]*0")
_CARRIER_COLUMN, _CARRIED, _REFERENCE, _MISSING = " call", 0, 1, 2


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file's name or its first line says that it is a VCF."""
    return source.suffix in SUFFIXES or opening(source).startswith("##fileformat=VCF")


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the middle of each variant's first base, and the sizes that the header gives."""
    file = read_tabbed(
        source,
        options,
        _is_header,
        ["CHROM", "POS"],
        ["ALT", "FILTER"],
        {_CARRIER_COLUMN: _carrier_codes},
    )
    table = _variants(file.table, file.ledger, options)
    sizes, is_complete = contig_sizes(file.above)
    piece = table.require("CHROM")
    # Bases count from 1, so the middle of the first is 0.5, as in BED. The telomeres of a
    # chromosome of N bases are 0 and N + 1.
    points = np.maximum(coordinates(table.cells[table.require("POS")], source.name) - 0.5, 0)
    codes, names = factorize(table.cells[piece])
    points[points == np.array([sizes.get(name, np.inf) + 0.5 for name in names])[codes]] -= 0.5
    return Recording(
        table.with_column(POSITION, points),
        file.ledger,
        POSITION,
        piece=piece,
        identified_by=(POSITION, *table.find_all(["ALT"])),
        genome=sizes if is_complete else None,
    )


def contig_sizes(header: Iterable[str]) -> tuple[dict[str, float], bool]:
    """Return the sizes in the `contig` lines, and whether each of those lines gives one."""
    contigs = [dict(_FIELD.findall(line)) for line in header if line.startswith("##contig=")]
    sized = [one for one in contigs if "ID" in one and one.get("length", "").isdecimal()]
    return {one["ID"]: float(one["length"]) for one in sized}, len(sized) == len(contigs)


def _carrier_codes(block: str) -> NDArray[np.int8]:
    """Return a code for each line of a block that says whether any sample carries its variant.

    The code is `_REFERENCE` or `_MISSING` if the genotypes show no carrier, and else `_CARRIED`.
    """
    calls, line, position = np.full(len(lines_from(0, block)), _CARRIED, np.int8), 0, 0
    for found in _NO_CARRIER.finditer(block) if "GT" in block else ():
        line += block.count("\n", position, found.start())
        position = found.start()
        calls[line] = _REFERENCE if _CALLED.search(found[0]) else _MISSING
    return calls


def _is_header(line: str) -> bool:
    """Return whether a line names the columns of a VCF."""
    return line.lstrip("#").upper().startswith("CHROM")


def _variants(table: Table, ledger: Ledger, options: ReadOptions) -> Table:
    """Return the records that have a variant and a carrier. Enter the others in the ledger."""
    alleles, filters = table.find("ALT"), table.find("FILTER")
    # Some writers leave every ALT out, and mean each record.
    if alleles and not (table.cells[alleles] == ".").all():
        same = table.cells[alleles].isin(_NO_VARIANT).to_numpy()
        if same.any():
            warn(f"{table.source}: left out {counted(same.sum(), 'record')} with no variant.")
            ledger.leave_out(same.sum(), "a record with no variant")
            table = table.rows(~same)
    calls = table.cells[_CARRIER_COLUMN].to_numpy()
    table = replace(table, cells=table.cells.drop(columns=_CARRIER_COLUMN))
    # Some lists of sites have a sample with no genotype at all, and mean each record too.
    if (absent := calls != _CARRIED).any() and not (calls == _MISSING).all():
        warn(
            f"{table.source}: left out {counted(absent.sum(), 'record')} whose variant no sample "
            "carries, as the genotypes are 0/0 or missing."
        )
        ledger.leave_out(absent.sum(), "no sample carries the variant")
        table = table.rows(~absent)
    if filters is None or filters in map(table.find, options.selectors):
        return table
    if failed := int((~table.cells[filters].isin(["PASS", "."])).sum()):
        warn(
            f"{table.source}: kept {counted(failed, 'record')} that failed a filter. "
            "Leave them out with `where={'FILTER': 'PASS'}`."
        )
    return table
