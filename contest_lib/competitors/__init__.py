"""Other people's procedures, for the study to compare with.

Each is called as a user's own procedure is: with (samples, window), and with whichever of `rng`,
`alternative`, `domain` and the test's other options it names.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

from contest_lib.competitors import binned
from contest_lib.competitors.chan_zhang import chan_zhang
from contest_lib.competitors.deseq2 import deseq2
from contest_lib.competitors.mne_cluster import mne_cluster
from contest_lib.competitors.szy import szy, szy_clumps
from contest_lib.competitors.t_test import t_test
from contest_lib.competitors.zeta import zeta


@dataclass(frozen=True)
class Competitor:
    adjust: Callable[..., Any]
    # In a figure.
    label: str
    controls: Literal["fwer", "fdr"]
    # centres: (edges, adjusted), a step function of the window's centre.
    # bins: the same, but each bin is a hypothesis, and is scored as one.
    # pvalue: one number for the whole domain.
    gives: Literal["centres", "bins", "pvalue"] = "centres"
    tests: tuple[str, ...] = ("homogeneity",)
    # It looks for an excess, and nothing else.
    one_sided: bool = False
    # The module of the `peers` extra that `adjust` imports when it is called. Such a competitor
    # gets the samples as drawn, and a task of its own. The others get trials pooled, on (0, 1).
    package: str | None = None
    # For one data set, roughly. It sizes the jobs.
    seconds: float = 0.0


_ONE_OR_TWO = ("homogeneity", "two-sample")
_OF_TRIALS = ("baseline", "two-sample")

COMPETITORS: dict[str, Competitor] = {
    "chan-zhang": Competitor(
        partial(chan_zhang, gaussian=False), "Chan and Zhang", "fwer", one_sided=True
    ),
    "chan-zhang-gaussian": Competitor(
        partial(chan_zhang, gaussian=True), "Chan and Zhang, normal tail", "fwer", one_sided=True
    ),
    "szy-clumps": Competitor(szy_clumps, "SZY, sliding", "fdr", one_sided=True),
    "binned-bonferroni": Competitor(
        binned.bonferroni, "Bins, Bonferroni", "fwer", "bins", _ONE_OR_TWO
    ),
    "binned-bh": Competitor(binned.benjamini_hochberg, "Bins, BH", "fdr", "bins", _ONE_OR_TWO),
    "zeta": Competitor(zeta, "ZETA", "fwer", "pvalue", _OF_TRIALS, package="zetapy", seconds=0.06),
    "mne-cluster": Competitor(
        mne_cluster, "MNE clusters", "fwer", "pvalue", ("two-sample",), package="mne", seconds=0.2
    ),
    "pydeseq2": Competitor(
        deseq2, "PyDESeq2", "fdr", "bins", ("replicate",), package="pydeseq2", seconds=0.6
    ),
    "t-test": Competitor(t_test, "t-test", "fwer", "pvalue", _OF_TRIALS, package="scipy"),
}
NAMES = ", ".join([*COMPETITORS, "szy-<bins>", "szy-<bins>-gaussian"])


@cache
def find_competitor(name: str) -> Competitor | None:
    if match := re.fullmatch(r"szy-([1-9]\d{0,5})(-gaussian)?", name):
        n_bins, gaussian = int(match[1]), bool(match[2])
        label = f"SZY.{n_bins}" + ", normal tail" * gaussian
        adjust = partial(szy, n_bins=n_bins, gaussian=gaussian)
        return Competitor(adjust, label, "fdr", one_sided=True)
    return COMPETITORS.get(name)
