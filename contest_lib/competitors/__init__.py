"""Other people's procedures, on the domain (0, 1), for the study to compare with.

Each maps (samples, window) to a step function of adjusted p-values, (edges, adjusted), just as a
user's own procedure does.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

from contest_lib.competitors import binned
from contest_lib.competitors.chan_zhang import chan_zhang
from contest_lib.competitors.szy import szy
from contest_lib.core.arrays import Floats

NAMES = "chan-zhang, szy-<bins>, either with -gaussian, binned-bonferroni, binned-bh"


@dataclass(frozen=True)
class Competitor:
    adjust: Callable[..., tuple[Floats, Floats]]
    controls: Literal["fwer", "fdr"]
    # Binned tests make no claim about windows: each bin is a hypothesis, and is scored as one.
    tests_bins: bool = False


@cache
def find_competitor(name: str) -> Competitor | None:
    if match := re.fullmatch(r"chan-zhang(-gaussian)?", name):
        return Competitor(partial(chan_zhang, gaussian=bool(match[1])), "fwer")
    if match := re.fullmatch(r"szy-([1-9]\d{0,5})(-gaussian)?", name):
        return Competitor(partial(szy, n_bins=int(match[1]), gaussian=bool(match[2])), "fdr")
    return {
        "binned-bonferroni": Competitor(binned.bonferroni, "fwer", tests_bins=True),
        "binned-bh": Competitor(binned.benjamini_hochberg, "fdr", tests_bins=True),
    }.get(name)
