"""The public readers of genomic files: features, chromosome sizes and tracks."""

from pathlib import Path

import numpy as np
import pandas as pd

from contest_lib.core.arrays import Floats
from contest_lib.io.chromosomes import usual_order
from contest_lib.io.formats import bed, bedgraph, maf, vcf
from contest_lib.io.layout import Position
from contest_lib.io.recording import CHROMOSOME, POSITION
from contest_lib.io.source import Source, plain_name
from contest_lib.io.table import coded, grouped
from contest_lib.io.values import parse_numbers, refuse_first


def is_bed(path: str | Path) -> bool:
    """Whether the file's name says that it has positions on chromosomes."""
    suffix = plain_name(path).suffix.lower()
    return any(suffix in one.SUFFIXES for one in (bed, bedgraph, maf, vcf))


def is_vcf(path: str | Path) -> bool:
    return plain_name(path).suffix.lower() in vcf.SUFFIXES


def read_bed(
    path: str | Path, position: Position | None = None, *, encoding: str | None = None
) -> dict[str, Floats]:
    """Each chromosome's features, as one position each.

    The default is the summit in a .narrowPeak file, and otherwise the midpoint.
    """
    cells = bed.read_features(Source(path), position, encoding).events.cells
    points = cells[POSITION].to_numpy()
    codes, names = coded(cells[CHROMOSOME])
    order, edges = grouped(codes, len(names))
    return dict(sorted(zip(names, np.split(points[order], edges[1:]), strict=False)))


def read_genome(path: str | Path, *, encoding: str | None = None) -> dict[str, tuple[float, float]]:
    """A domain with a piece for each chromosome, from a file of names and sizes or a .fai index."""
    sizes = read_sizes(path, encoding)
    return {piece: (0.0, sizes[piece]) for piece in sorted(sizes, key=usual_order)}


def read_sizes(path: str | Path, encoding: str | None) -> dict[str, float]:
    """In the file's order."""
    source = Source(path)
    rows = bed.read_rows(source, encoding, 2, "a chromosome's name and size")
    if rows.empty:
        raise ValueError(f"{source.name} names no chromosome. Give a name and a size on each line.")
    sizes = parse_numbers(rows[1], source.name, ".")
    if (sizes <= 0).any():
        refuse_first(rows[1][sizes <= 0], source.name, "is not a chromosome's size")
    if (repeated := rows[0].duplicated()).any():
        refuse_first(rows[0][repeated], source.name, "is named twice")
    return dict(zip(rows[0], sizes.tolist(), strict=True))


def read_bedgraph(path: str | Path, *, encoding: str | None = None) -> pd.DataFrame:
    """A step function, as a table of `piece`, `start`, `end` and `value`."""
    return bedgraph.read_steps(Source(path), encoding)
