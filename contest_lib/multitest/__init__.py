"""Multiple testing: from a scan's evidence to adjusted p-values, regions and onsets.

A centre is rejected where its adjusted p-value is at most α.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from contest_lib.data.arrays import Floats
from contest_lib.multitest import fwer, region_bh, weighted_bh
from contest_lib.multitest.evidence import Evidence, Needs


@dataclass(frozen=True)
class Procedure:
    # The adjusted p-value of every segment.
    adjust: Callable[[Evidence], Floats]
    # The smallest adjusted p-value that any data could have had, given the resamples.
    attainable: Callable[[Evidence], float]
    needs: Needs
    controls: Literal["fwer", "fdr", "region-fdr"]
    # Its proof needs positively dependent p-values.
    needs_positive_dependence: bool = False


_MIN_P = Needs.PVALUES | Needs.MINIMA

ProcedureName = Literal["minp", "minp-stepdown", "maxt", "region-bh", "wbh", "wby"]
PROCEDURES: dict[str, Procedure] = {
    "minp": Procedure(fwer.minp, fwer.minp_attainable, _MIN_P, "fwer"),
    "minp-stepdown": Procedure(
        fwer.minp_step_down, fwer.minp_attainable, _MIN_P | Needs.STEPDOWN, "fwer"
    ),
    "maxt": Procedure(fwer.maxt, fwer.maxt_attainable, Needs.MAXIMA, "fwer"),
    "region-bh": Procedure(region_bh.adjust, region_bh.attainable, Needs.EXTREMES, "region-fdr"),
    "wbh": Procedure(weighted_bh.wbh, weighted_bh.wbh_attainable, Needs.PVALUES, "fdr", True),
    "wby": Procedure(weighted_bh.wby, weighted_bh.wby_attainable, Needs.PVALUES, "fdr"),
}
