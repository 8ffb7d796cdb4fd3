"""What each command takes, as derived from the records of the tests that it runs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from contest_lib.arguments.options import Options
from contest_lib.engine.record import Test
from contest_lib.methods import COMMANDS, all_tests
from contest_lib.methods.comparison import TWO_SAMPLE
from contest_lib.multitest import PROCEDURES
from contest_lib.screening.units import for_screening

# This analysis is no test of its own: it compares random halves of a sample's trials.
SPLIT_HALF = "split-half"
if TYPE_CHECKING:
    CommandName = str
else:
    CommandName = Literal[(*COMMANDS, SPLIT_HALF)]

_NOT_FOR_SPLIT_HALF = (
    *("ratio", "dispersion", "resample", "variants", "mark", "kind", "figure_format", "crop"),
    *("each", "counts"),
)
_ERROR_RATES = {
    "fwer": "family-wise error",
    "region-fdr": "false discoveries among regions",
    "fdr": "false discoveries over length",
}


def tests_of(command: str) -> list[Test]:
    """Return the tests that a command may run, the one for the fewest samples first."""
    if command == SPLIT_HALF:
        return [TWO_SAMPLE]
    return [test for test in all_tests().values() if test.command == command]


def takes_pairs(command: str) -> bool:
    """Return whether the command tests pairs of units."""
    return any(test.takes_pairs for test in tests_of(command))


def takes_one_sample(command: str) -> bool:
    """Return whether the command reads a single sample of each unit."""
    return all(test.n_samples[-1] == 1 or test.takes_pairs for test in tests_of(command))


def not_for(command: str) -> list[str]:
    """Return the keys of an analysis that mean nothing to a command."""
    tests = tests_of(command)
    unused = [name for name in Options.model_fields if all(name not in t.options for t in tests)]
    unused += _NOT_FOR_SPLIT_HALF if command == SPLIT_HALF else ["splits"]
    unused += ["each"] if takes_pairs(command) else ["between", "pairs"]
    if takes_one_sample(command):
        unused += ["by", "conditions"]
    if not any(test.takes_groups for test in tests):
        unused += ["groups", "samples", "blocks"]
    if not any("blocks" in test.options for test in tests) or command == SPLIT_HALF:
        unused += ["block_by"]
    if not any(test.on_genomes for test in tests):
        unused += ["genome", "chromosomes", "position"]
    return unused


def default_of(command: str, option: str) -> str | None:
    """Return the command's default for an option, if that is a word such as "auto"."""
    default = next((test.defaults.get(option) for test in tests_of(command)), None)
    return default if isinstance(default, str) else None


def procedures_help(tests: Sequence[Test]) -> str:
    """List the procedures of these tests by the error rate that they control, and the defaults."""
    offered = dict.fromkeys(name for test in tests for name in test.procedures)
    lists = (
        f"{', '.join(names)} ({meaning})"
        for controls, meaning in _ERROR_RATES.items()
        if (names := [name for name in offered if PROCEDURES[name].controls == controls])
    )
    usual = list(tests[0].defaults["procedures"])
    others = {"each": for_screening(usual[0], {})}
    if tests[-1].takes_groups:
        others["groups"] = list(tests[-1].defaults["procedures"])
    but = "".join(f"; {','.join(own)} with `{key}`" for key, own in others.items() if own != usual)
    return f"{'; '.join(lists)}. Default: {','.join(usual)}{but}."
