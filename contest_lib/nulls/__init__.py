"""What "no signal" means: a file for each null hypothesis, which owns all that depends on it."""

from contest_lib.nulls.base import Null
from contest_lib.nulls.baseline_events import BaselineEvents
from contest_lib.nulls.baseline_trials import BaselineTrials
from contest_lib.nulls.counted_baseline import CountedBaseline
from contest_lib.nulls.counted_marks import CountedMarks
from contest_lib.nulls.counted_rate import CountedRate
from contest_lib.nulls.counted_uniform import CountedUniform
from contest_lib.nulls.known_rate import KnownRate
from contest_lib.nulls.marks import Marks
from contest_lib.nulls.paired_trials import PairedTrials
from contest_lib.nulls.permuted_trials import PermutedTrials
from contest_lib.nulls.replicates import Replicates
from contest_lib.nulls.shifted_trials import ShiftedTrials
from contest_lib.nulls.uniform import Uniform

NULLS: tuple[type[Null], ...] = (
    Uniform,
    KnownRate,
    ShiftedTrials,
    Marks,
    PermutedTrials,
    PairedTrials,
    BaselineEvents,
    BaselineTrials,
    Replicates,
    CountedUniform,
    CountedRate,
    CountedMarks,
    CountedBaseline,
)
