"""Read the sizes of a genome's chromosomes."""

from pathlib import Path
from urllib.parse import unquote

from contest_lib.io.genomics import bed, gff, vcf
from contest_lib.io.options import DEFAULTS
from contest_lib.io.source import Source
from contest_lib.io.tables.decoding import text_blocks
from contest_lib.io.tables.values import parse_numbers, refuse_first


def read_sizes(path: str | Path, encoding: str | None) -> dict[str, float]:
    """Return each chromosome's size in bases, in the file's order.

    The file is a table of names and sizes, or a VCF or GFF3 file whose header gives them.
    """
    source = Source(path)
    if vcf.matches(source, DEFAULTS) or gff.matches(source, DEFAULTS):
        return _from_header(source, encoding)
    rows = bed.read_rows(source, encoding, 2, "a chromosome's name and size")
    if rows.empty:
        raise ValueError(f"{source.name} names no chromosome. Give a name and a size on each line.")
    sizes = parse_numbers(rows[1], source.name, ".")
    if (sizes <= 0).any():
        refuse_first(rows[1][sizes <= 0], source.name, "is not a chromosome's size")
    if (repeated := rows[0].duplicated()).any():
        refuse_first(rows[0][repeated], source.name, "is named twice")
    return dict(zip(rows[0], sizes.tolist(), strict=True))


def _from_header(source: Source, encoding: str | None) -> dict[str, float]:
    """Return the sizes in a VCF's `contig` lines, or in a GFF3's `sequence-region` lines."""
    header: list[str] = []
    for block in text_blocks(source, encoding):
        header += [line for line in block.split("\n") if line.startswith("##")]
        if "\n#CHROM" in block:
            break
    sizes, is_complete = vcf.contig_sizes(header)
    regions = gff.SEQUENCE_REGION.findall("\n".join(header))
    sizes |= {unquote(name): float(size) for name, size in regions}
    if not sizes or not is_complete:
        raise ValueError(
            f"The header of {source.name} does not give the length of each chromosome. Give a "
            "file with a name and a size on each line."
        )
    return sizes
