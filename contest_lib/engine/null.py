"""A null hypothesis, as its parts: a scan, the assumptions, and the checks of those assumptions."""

from collections.abc import Callable
from dataclasses import dataclass

from contest_lib.arguments.options import Resample
from contest_lib.scans.base import Scan

POISSON = "the events are Poisson (independent, with no bursts or clumps)"
# From the name of each check to its warning, or to None if the data pass it.
Diagnoses = dict[str, str | None]


@dataclass(frozen=True)
class Assumptions:
    """What the null says and when its guarantee holds, in the user's terms.

    Attributes
    ----------
    statement
        The null hypothesis in a few words.
    condition
        Completes "If ...".
    no_signal
        Completes "No signal means that ...".
    approximation
        Why the level holds only approximately, if that is so.
    limit
        What a rejection cannot show, however strong it is.
    positively_dependent
        Whether the p-values are proved to be so, as weighted BH requires.
    weak_control
        Whether the level holds only if there is no signal anywhere.
    """

    statement: str
    condition: str
    no_signal: str
    approximation: str | None = None
    limit: str | None = None
    positively_dependent: bool = False
    weak_control: bool = False


@dataclass(frozen=True, eq=False)
class Null:
    """A null hypothesis about one data set. It must be picklable, so holds no closure.

    Attributes
    ----------
    scan
        Holds the data, the model of a window's counts, and the sampler if there is one.
    diagnose
        Checks the assumptions. It is given the level α, and the share of the centres that were
        rejected: the largest of any width and procedure.
    suggestion
        A sentence that names a better way to run this test, which the report prints as a note.
    interpret
        Takes the level α once the scan has run. It may return a warning on how to read the result.
    """

    scan: Scan
    assumptions: Assumptions
    diagnose: Callable[[float, float], Diagnoses]
    suggestion: str | None = None
    interpret: Callable[[float], str | None] | None = None


@dataclass(frozen=True)
class NullType:
    """A line of a test's table of nulls: when one applies, and how to build it.

    Attributes
    ----------
    build
        Is called with the data, the `Method`, and those of its options that were given.
    resample
        What it resamples. None means nothing, and fits data with or without trials.
    required, optional
        Names of `Options`. The null applies only if all the required ones are given, and no
        option that belongs to another null.
    """

    build: Callable[..., Null]
    resample: Resample | None
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
