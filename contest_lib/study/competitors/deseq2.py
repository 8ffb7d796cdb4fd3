"""Run DESeq2's method (Love, Huber and Anders 2014) on bins, through PyDESeq2's defaults."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints


def deseq2(
    samples: Sequence[Sequence[Floats]], window: float, domain: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Compare two groups in bins of about a window. Return the edges and adjusted p-values."""
    if len(samples) != 2:
        raise ValueError(f"pydeseq2 compares two groups, not {len(samples)}")
    edges = np.linspace(*domain, max(round((domain[1] - domain[0]) / window), 2) + 1)
    counts = np.array([np.histogram(one, edges)[0] for group in samples for one in group])
    return edges, adjusted_pvalues(counts, len(samples[0]))


def adjusted_pvalues(counts: Ints, n_first: int) -> Floats:
    """Return each bin's adjusted p-value, which is 1 if PyDESeq2 filters the bin out.

    `counts` has the shape (replicates, bins), and its first `n_first` rows are the first group.
    """
    from pydeseq2.dds import DeseqDataSet
    from pydeseq2.ds import DeseqStats

    names = [f"replicate {number}" for number in range(len(counts))]
    condition = np.where(np.arange(len(counts)) < n_first, "first", "second")
    # It warns of few replicates, and of each fit that it replaces by a simpler one.
    with warnings.catch_warnings(action="ignore"):
        data = DeseqDataSet(
            counts=pd.DataFrame(counts, names).rename(columns=str),
            metadata=pd.DataFrame({"condition": condition}, names),
            n_cpus=1,
            quiet=True,
        )
        data.deseq2()
        test = DeseqStats(data, ["condition", "first", "second"], n_cpus=1, quiet=True)
        test.summary()
    return np.asarray(test.results_df["padj"].fillna(1), np.float64)
