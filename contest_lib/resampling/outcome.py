"""Put what a scan found into the form that the procedures take."""

from collections.abc import Sequence

import numpy as np

from contest_lib.core.arrays import Floats
from contest_lib.core.domain import Domain
from contest_lib.core.partition import Partition
from contest_lib.procedures.evidence import Evidence, Tally


def assemble(
    domain: Domain,
    partitions: Sequence[Partition],
    statistic: Floats,
    pvalue: Floats,
    floor: float,
    tally: Tally | None,
) -> Evidence:
    n_widths = len(partitions)
    weight = np.concatenate([partition.share for partition in partitions])
    weight /= n_widths
    narrowest = min(partition.window for partition in partitions)
    return Evidence(statistic, pvalue, weight, narrowest / domain.length / n_widths, floor, tally)
