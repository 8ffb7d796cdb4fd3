"""The public writers for genome browsers: regions as BED, and adjusted p-values as bedGraph."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.io.write import write_text
from contest_lib.messages import listed

_HIGHEST_SCORE = 1000
# The columns that make up a region's name, in this order, where the table has them.
_NAME_COLUMNS = ("name", "procedure", "sample", "direction")
_FINDING_COLUMNS = ("fold_change", "fold_bound", "adjusted_pvalue")

# This maps each chromosome's name to its start and end.
Chromosomes = Mapping[str, tuple[float, float]]


def write_bed(regions: pd.DataFrame, path: str | Path, genome: Chromosomes | None = None) -> None:
    """Write regions or findings as BED, in whole bases.

    Parameters
    ----------
    regions
        The `regions()` or the `summary()` of a test or a screen on a genome. A summary gets three
        more columns: `fold_change`, `fold_bound` and `adjusted_pvalue`.
    path
        The file to write.
    genome
        The test's domain. Chromosomes are then written in its order, as `bedtools -sorted -g`
        needs, and otherwise by name. It is required if a region crosses a circle's origin.

    Notes
    -----
    A region's name joins its `name`, `procedure`, `sample` and `direction` with colons, as far as
    the table has them. Its score is -10 log10 of the adjusted p-value, up to 1000.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pandas as pd
    >>> from contest_lib.io import write_bed
    >>> row = {"piece": "chr1", "start": 99.5, "end": 250.0, "direction": "excess"}
    >>> write_bed(pd.DataFrame([row | {"adjusted_pvalue": 0.001}]), "regions.bed")
    >>> Path("regions.bed").read_text().split()
    ['chr1', '99', '250', 'excess', '30', '.']
    """
    _require_genomic_table(regions, ("direction", "adjusted_pvalue"), "result.regions()")
    regions = _unwrapped(regions, genome)
    first, *others = (regions[one].astype(str) for one in _NAME_COLUMNS if one in regions)
    name = first.str.cat(pd.concat(others, axis=1), sep=":") if others else first
    score = np.minimum(10 * _minus_log(regions["adjusted_pvalue"]), _HIGHEST_SCORE)
    bed = regions[["piece"]].assign(
        start=np.floor(regions["start"]).astype(np.int64),
        end=np.ceil(regions["end"]).astype(np.int64),
        name=name.str.replace(r"\s", "_", regex=True),
        score=np.rint(score).astype(np.int64),
        strand=".",
    )
    if "fold_bound" in regions:
        bed = bed.assign(**{name: regions[name].map("{:.4g}".format) for name in _FINDING_COLUMNS})
    _write_sorted(bed, path, genome)


def write_bedgraph(
    process: pd.DataFrame, path: str | Path, procedure: str, genome: Chromosomes | None = None
) -> None:
    """Write -log10 of the adjusted p-value of the window centred on each base, as bedGraph.

    Parameters
    ----------
    process
        What `Result.to_frame` returns for a test on a genome.
    path
        The file to write.
    procedure
        The column to write, such as "wbh", or "pvalue" for the unadjusted p-values.
    genome
        As in `write_bed`.

    Notes
    -----
    A bedGraph's steps may not overlap. With several widths, pass the rows of one.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pandas as pd
    >>> from contest_lib.io import write_bedgraph
    >>> steps = {"piece": "chr1", "start": [50, 80], "end": [80, 90], "wbh": [1, 0.01]}
    >>> write_bedgraph(pd.DataFrame(steps), "wbh.bedGraph", "wbh")
    >>> Path("wbh.bedGraph").read_text().split()
    ['chr1', '50', '80', '0.0', 'chr1', '80', '90', '2.0']
    """
    _require_genomic_table(process, (procedure,), "result.to_frame()")
    if "window" in process and process["window"].nunique() > 1:
        raise ValueError(
            "A bedGraph holds one window width, and the table has several. Write a file for each "
            "group of process.groupby('window')."
        )
    _write_sorted(_steps(_unwrapped(process, genome), procedure), path, genome)


def _require_genomic_table(table: object, columns: tuple[str, ...], example: str) -> None:
    """Refuse anything but a genomic table with these columns. `example` says how to get one."""
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"Give a table such as {example}, and not a {type(table).__name__}.")
    if absent := [name for name in ("piece", "start", "end", *columns) if name not in table]:
        raise ValueError(
            f"The table has no column {absent[0]!r}, only {listed(table.columns)}. Give {example} "
            "of a test whose domain names its chromosomes, as in {'chr1': (0, 5000)}."
        )


def _unwrapped(rows: pd.DataFrame, genome: Chromosomes | None) -> pd.DataFrame:
    """Split in two each row that crosses a circle's origin, and so ends before it starts."""
    crossing = rows[rows["end"] < rows["start"]]
    if crossing.empty:
        return rows.reset_index(drop=True)
    if genome is None:
        raise ValueError("A row crosses a circle's origin. Give the test's domain as `genome`.")
    low, high = np.array([genome[name] for name in crossing["piece"]]).T
    parts = pd.concat([rows, crossing.assign(start=low), crossing.assign(end=high)])
    return parts[parts["end"] > parts["start"]].reset_index(drop=True)


def _steps(segments: pd.DataFrame, procedure: str) -> pd.DataFrame:
    """Return the segments rounded to whole bases, with neighbours of one value merged."""
    steps = segments[["piece"]].assign(
        start=np.ceil(segments["start"]).astype(np.int64),
        end=np.ceil(segments["end"]).astype(np.int64),
        value=_minus_log(segments[procedure]).round(4),
    )
    steps = steps[steps["end"] > steps["start"]]
    before = steps.shift()
    is_new = (steps[["piece", "value"]] != before[["piece", "value"]]).any(axis=1)
    is_new |= steps["start"] != before["end"]
    merged = {"piece": "first", "start": "first", "end": "last", "value": "first"}
    return steps.groupby(is_new.cumsum()).agg(merged)


def _minus_log(pvalues: "pd.Series[float]") -> Floats:
    """Return -log10 of each p-value, which stays finite for a p-value of 0."""
    return np.abs(np.log10(np.maximum(pvalues.to_numpy(np.float64), np.finfo(np.float64).tiny)))


def _write_sorted(track: pd.DataFrame, path: str | Path, genome: Chromosomes | None) -> None:
    """Write a track with tabs, sorted by start within the genome's order of chromosomes."""
    ordered = track.sort_values(["piece", "start", "end"])
    rank = pd.Index(np.array(list(genome or ()), object)).get_indexer(pd.Index(ordered["piece"]))
    ordered = ordered.iloc[np.argsort(rank, kind="stable")]
    columns = (map(str, ordered[name].tolist()) for name in ordered)
    write_text("".join("\t".join(row) + "\n" for row in zip(*columns, strict=True)), path)
