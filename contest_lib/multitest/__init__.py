"""The procedures that adjust a scan's p-values, and the regions and findings that follow.

A centre is rejected where its adjusted p-value is at most α.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from contest_lib.data.arrays import Floats
from contest_lib.multitest import alr, fwer, region_bh, weighted_bh
from contest_lib.multitest.evidence import Evidence, Needs


@dataclass(frozen=True)
class Procedure:
    """A multiple-testing procedure, what it needs of a scan, and the error rate it controls."""

    # Returns the adjusted p-value of every segment.
    adjust: Callable[[Evidence], Floats]
    # Returns the smallest adjusted p-value that any data could have had, given the resamples.
    attainable: Callable[[Evidence], float]
    needs: Needs
    controls: Literal["fwer", "fdr", "region-fdr"]
    # Whether its proof needs positively dependent p-values.
    needs_positive_dependence: bool = False
    # The p-value of no signal anywhere, or None if that is the smallest adjusted p-value.
    global_pvalue: Callable[[Evidence], float | None] = lambda evidence: None


_MIN_P = Needs.PVALUES | Needs.MINIMA

ProcedureName = Literal["minp", "minp-stepdown", "maxt", "alr", "region-bh", "wbh", "wby"]
PROCEDURES: dict[str, Procedure] = {
    "minp": Procedure(fwer.minp, fwer.minp_attainable, _MIN_P, "fwer"),
    "minp-stepdown": Procedure(
        fwer.minp_step_down, fwer.minp_attainable, _MIN_P | Needs.STEPDOWN, "fwer"
    ),
    "maxt": Procedure(fwer.maxt, fwer.maxt_attainable, Needs.MAXIMA, "fwer"),
    "alr": Procedure(
        alr.adjust, alr.attainable, Needs.RATIOS, "fwer", global_pvalue=alr.global_pvalue
    ),
    "region-bh": Procedure(region_bh.adjust, region_bh.attainable, Needs.EXTREMES, "region-fdr"),
    "wbh": Procedure(weighted_bh.wbh, weighted_bh.wbh_attainable, Needs.PVALUES, "fdr", True),
    "wby": Procedure(weighted_bh.wby, weighted_bh.wby_attainable, Needs.PVALUES, "fdr"),
}
