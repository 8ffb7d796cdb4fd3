"""The public readers of genomic files: features, chromosome sizes and tracks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from contest_lib.io.events import Sizes, read_samples
from contest_lib.io.genomics import bed, bedgraph, gff, maf, vcf
from contest_lib.io.genomics.chromosomes import match_names, usual_order
from contest_lib.io.genomics.sizes import read_sizes
from contest_lib.io.options import Position
from contest_lib.io.source import Source, plain_name
from contest_lib.messages import listed

_Named = TypeVar("_Named", dict[str, Any], pd.DataFrame)


def is_bed(path: str | Path) -> bool:
    """Return whether the file's name says that it has positions on chromosomes."""
    suffix = plain_name(path).suffix.lower()
    return any(suffix in one.SUFFIXES for one in (bed, bedgraph, gff, maf, vcf))


def has_own_genome(path: str | Path) -> bool:
    """Return whether the file's name is that of a format that may give its chromosomes' sizes."""
    return plain_name(path).suffix.lower() in vcf.SUFFIXES | gff.SUFFIXES


def read_bed(
    path: str | Path,
    position: Position | None = None,
    *,
    encoding: str | None = None,
    counts: int | str | None = None,
    genome: Sizes | None = None,
    unique: bool | list[str] = False,
) -> dict[str, Any]:
    """Read each chromosome's features, as one position each.

    Parameters
    ----------
    path
        A BED, narrowPeak, GFF3, GTF, VCF or MAF file, gzipped or not.
    position
        "midpoint", "summit", "start", "end", "five-prime" or "three-prime". The default is the
        summit in a .narrowPeak file, and otherwise the midpoint.
    encoding
        Of text that is not Unicode or Western, such as "shift_jis".
    counts
        If the lines are bins: the column of their counts, numbered from 1. "none" takes lines that
        tile the genome for features.
    genome
        The chromosomes' sizes, as a file or as `read_genome` returns them. Names are matched to
        them, and a position past a chromosome's end is refused.
    unique
        Count repeated rows once: those at one position, or the summits of one peak. A list names
        the columns in which the rows of one event agree.

    Returns
    -------
    dict
        From chromosome to positions or `Counts`: a sample for any test whose domain is a genome.

    Notes
    -----
    Each feature counts once, whatever its length or score. Positions count from 0, as in BED.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_bed
    >>> _ = Path("peaks.bed").write_text("chr1 100 200\\nchr1 500 520\\nchr2 0 50\\n")
    >>> read_bed("peaks.bed")
    {'chr1': array([150., 510.]), 'chr2': array([25.])}
    """
    options = {"position": position, "encoding": encoding, "counts": counts, "genome": genome}
    (sample,) = read_samples(path, options | {"unique": unique}, None, on_genome=True)[
        None
    ].values()
    return dict(sample)


def read_genome(path: str | Path, *, encoding: str | None = None) -> dict[str, tuple[float, float]]:
    """Read the chromosomes' sizes, as a domain.

    Parameters
    ----------
    path
        A name and a size on each line, as in UCSC's .chrom.sizes or a .fai index; or a VCF, for
        its `contig` lines; or a GFF3 file, for its `sequence-region` lines.
    encoding
        As in `read_bed`.

    Returns
    -------
    dict
        From chromosome to (0, size): a `domain` with a piece for each.

    Notes
    -----
    Every base is taken as observed. Give a test the assembly's gaps as `exclude`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_genome
    >>> _ = Path("toy.sizes").write_text("chr1 5000\\nchr2 3000\\n")
    >>> read_genome("toy.sizes")
    {'chr1': (0.0, 5000.0), 'chr2': (0.0, 3000.0)}
    """
    sizes = read_sizes(path, encoding)
    return {piece: (0.0, sizes[piece]) for piece in sorted(sizes, key=usual_order)}


def match_chromosomes(data: _Named, genome: Mapping[str, Any]) -> _Named:
    """Rename chromosomes as a genome spells them: UCSC's chr1 and chrM are Ensembl's 1 and MT.

    Parameters
    ----------
    data
        A mapping from chromosome to anything, or a table with the column `piece`.
    genome
        A mapping whose keys are the names to use, such as `read_genome` returns.

    Returns
    -------
    dict or pandas.DataFrame
        A renamed copy. A name with no match is kept.

    Notes
    -----
    Only names are matched, and nothing checks that both are of one assembly. The readers match
    names themselves when they are given `genome`.

    Examples
    --------
    >>> import warnings
    >>> from contest_lib.io import match_chromosomes
    >>> with warnings.catch_warnings(action="ignore"):
    ...     match_chromosomes({"1": [5], "MT": [7]}, {"chr1": (0, 90), "chrM": (0, 16)})
    {'chr1': [5], 'chrM': [7]}
    """
    given = list(data["piece"].unique() if isinstance(data, pd.DataFrame) else data)
    matched = match_names([str(name) for name in given], genome, "Chromosomes")
    names = {name: matched[str(name)] for name in given}
    if isinstance(data, pd.DataFrame):
        return data.assign(piece=data["piece"].map(names))
    if len(set(names.values())) < len(names):
        raise ValueError(f"Two of {listed(given)} are one chromosome. Join their data first.")
    return {names[name]: value for name, value in data.items()}


def read_bedgraph(path: str | Path, *, encoding: str | None = None) -> pd.DataFrame:
    """Read a track, as a background.

    Parameters
    ----------
    path
        A bedGraph file, gzipped or not.
    encoding
        As in `read_bed`.

    Returns
    -------
    pandas.DataFrame
        The columns `piece`, `start`, `end` and `value`: a `background` for `homogeneity_test`.

    Notes
    -----
    As a background, a value is a density up to a constant, and is taken as exact. A stretch that
    the file does not cover expects no event.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_bedgraph
    >>> _ = Path("expected.bedGraph").write_text("chr1 0 2000 1.5\\nchr1 2000 5000 0.5\\n")
    >>> read_bedgraph("expected.bedGraph")
      piece   start     end  value
    0  chr1     0.0  2000.0    1.5
    1  chr1  2000.0  5000.0    0.5
    """
    return bedgraph.read_steps(Source(path), encoding)
