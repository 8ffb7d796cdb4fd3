"""List the published procedures that the study compares with. They are called as plug-ins are."""

import re
from functools import cache
from typing import Any

from contest_lib.study.plugins import r
from contest_lib.study.plugins.declaration import Procedure

# These seconds are declared, since a check call would measure the loading of compiled code.
_QUICK = 0.001


class Competitor(Procedure):
    """A built-in procedure. Its `name` locates the function, and its `parameters` are fixed."""

    tests: tuple[str, ...] = ("homogeneity",)
    # It imports this Python package when it is called.
    package: str | None = None
    # If this is set, it uses `window`, and so cannot take several widths.
    needs_width: bool = True
    # The variants of its function reuse one computation, so they run together on each data set.
    shares_work: bool = False


def _python(function: str, **fields: Any) -> Competitor:
    """Declare a competitor whose function is `module:function` within this package."""
    return Competitor(name=f"{__name__}.{function}", **fields)


def _scan(function: str, **fields: Any) -> Competitor:
    """Declare one of the paper's two competitors, which look only for an excess."""
    return _python(function, returns="centres", alternative="greater", seconds=_QUICK, **fields)


def _global_test(function: str, **fields: Any) -> Competitor:
    """Declare a competitor that gives one p-value for the whole data set."""
    return _python(function, returns="pvalue", controls="fwer", needs_width=False, **fields)


_BINNED: dict[str, Any] = {
    "returns": "bins",
    "seconds": _QUICK,
    "tests": ("homogeneity", "two-sample"),
}
_OF_REPLICATES: dict[str, Any] = {
    "returns": "bins",
    "controls": "fdr",
    "alternative": "two-sided",
    "tests": ("replicate",),
}
_OF_SLOPES: dict[str, Any] = {"alternative": "two-sided", "tests": ("regression",)}
_OF_PAIRS: dict[str, Any] = {
    "returns": "bins",
    "alternative": "greater",
    "tests": ("synchrony",),
    "package": "elephant",
    "needs_width": False,
    "shares_work": True,
    "seconds": 0.3,
}
_OF_TRIALS = ("baseline", "two-sample")

COMPETITORS: dict[str, Competitor] = {
    "chan-zhang": _scan("chan_zhang:chan_zhang", label="Chan and Zhang", controls="fwer"),
    "chan-zhang-gaussian": _scan(
        "chan_zhang:chan_zhang",
        label="Chan and Zhang, normal tail",
        parameters={"gaussian": True},
        controls="fwer",
    ),
    "szy-clumps": _scan("szy:szy_clumps", label="SZY, sliding", controls="region-fdr"),
    "binned-bonferroni": _python(
        "binned:bonferroni", label="Bins, Bonferroni", controls="fwer", **_BINNED
    ),
    "binned-bh": _python("binned:benjamini_hochberg", label="Bins, BH", controls="fdr", **_BINNED),
    "t-test": _global_test(
        "t_test:t_test", label="t-test", tests=_OF_TRIALS, package="scipy", seconds=0.002
    ),
    "zeta": _global_test(
        "zeta:zeta",
        label="ZETA",
        alternative="two-sided",
        tests=_OF_TRIALS,
        package="zetapy",
        seconds=0.03,
    ),
    "mne-cluster": _global_test(
        "mne_cluster:mne_cluster",
        label="MNE clusters",
        alternative="two-sided",
        tests=("two-sample",),
        package="mne",
        seconds=0.25,
    ),
    "mne-regression": _global_test(
        "covariates:mne_regression", label="MNE clusters", package="mne", seconds=0.05, **_OF_SLOPES
    ),
    "median-split": _global_test(
        "covariates:median_split", label="Median split", seconds=0.02, **_OF_SLOPES
    ),
    "binned-glm": _python(
        "covariates:binned_glm",
        label="Poisson GLM, BH",
        returns="bins",
        controls="fdr",
        needs_width=False,
        seconds=0.005,
        **_OF_SLOPES,
    ),
    "unitary-events": _python("unitary_events:unitary_events", label="Unitary events", **_OF_PAIRS),
    "unitary-events-bonferroni": _python(
        "unitary_events:unitary_events",
        label="Unitary events, Bonferroni",
        parameters={"bonferroni": True},
        controls="fwer",
        **_OF_PAIRS,
    ),
    "pydeseq2": _python(
        "deseq2:deseq2", label="PyDESeq2", package="pydeseq2", seconds=0.6, **_OF_REPLICATES
    ),
    "edger": Competitor(
        name=f"{r.BUILT_IN}competitors/edger.R:edger", label="edgeR", **_OF_REPLICATES
    ),
}
NAMES = ", ".join([*COMPETITORS, "szy-<bins>", "szy-<bins>-gaussian"])


def is_built_in(function: str) -> bool:
    """Return whether a function that a task calls is one of these competitors."""
    return function.startswith((f"{__name__}.", r.BUILT_IN))


@cache
def find_competitor(name: str) -> Competitor | None:
    """Return the competitor of this name, such as `zeta` or `szy-50`, or None."""
    if match := re.fullmatch(r"szy-([1-9]\d{0,5})(-gaussian)?", name):
        n_bins, gaussian = int(match[1]), bool(match[2])
        return _scan(
            "szy:szy",
            label=f"SZY.{n_bins}" + ", normal tail" * gaussian,
            parameters={"n_bins": n_bins, "gaussian": gaussian},
            controls="fdr",
        )
    return COMPETITORS.get(name)
