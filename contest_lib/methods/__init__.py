"""The tests. Each has a folder with its public function, its record and all that is only its own.

`contest --help` reads this file, so it imports no test until one is asked for.
"""

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from contest_lib.engine.record import Test

# The subcommands that run tests, each with its line in `contest --help`.
COMMANDS = {
    "baseline": "Find where the rate departs from that in a baseline.",
    "homogeneity": "Find where the rate departs from flat, or from a background.",
    "compare": "Find where the rates of two or more samples differ.",
    "regress": "Find when the rate depends on a number that is measured in each trial.",
    "synchrony": "Find when two neurons fire together more often than their rates explain.",
}


@cache
def all_tests() -> dict[str, "Test"]:
    """Return the record of every test, by its name."""
    from contest_lib.methods.baseline import BASELINE
    from contest_lib.methods.comparison import K_SAMPLE, TWO_SAMPLE
    from contest_lib.methods.homogeneity import HOMOGENEITY
    from contest_lib.methods.regression import REGRESSION
    from contest_lib.methods.replicates import REPLICATE
    from contest_lib.methods.synchrony import SYNCHRONY

    tests = (
        HOMOGENEITY,
        TWO_SAMPLE,
        K_SAMPLE,
        BASELINE,
        REPLICATE,
        REGRESSION,
        SYNCHRONY,
    )
    return {test.name: test for test in tests}
