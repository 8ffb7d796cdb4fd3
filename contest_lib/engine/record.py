"""The record of a test, which the engine, `screen`, the command line and the study all read."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from contest_lib.arguments.inputs import Inputs
from contest_lib.arguments.options import Options
from contest_lib.engine.null import NullType
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.evidence import Needs

# What any scan of counts can give to the procedures, by resampling or by a formula.
USUAL_NEEDS = Needs.PVALUES | Needs.MINIMA | Needs.STEPDOWN | Needs.MAXIMA | Needs.EXTREMES


@dataclass(frozen=True, eq=False)
class Test:
    """All that the rest of the package knows of one test.

    Attributes
    ----------
    name
        The name that results and a study's config use.
    function
        The public function. Its signature gives the test's options and their defaults.
    hypothesis
        The null hypothesis as a clause, such as "the rate is flat".
    command, usage
        The subcommand of `contest` that runs it, and the examples in that command's help.
    n_samples
        The numbers of samples, or of groups, that it takes.
    name_samples
        Takes the function's samples, and then its `name` or `names` if it has either. Returns a
        mapping from name to sample.
    read_inputs
        Validates the named samples, and the options that are in the data's own units.
    nulls
        Its null hypotheses. The options of a call must fit exactly one.
    provides
        What its scans can give to a procedure, which decides the procedures that it offers.
    takes_groups
        Whether a sample is a group of replicates, and not a set of trials.
    takes_pairs
        Whether its samples are two units that were recorded together, in the same trials.
    on_genomes
        Whether its command reads genomic files.
    panels
        Imports and returns the `Panel`s that show its data, if the usual ones do not suit.
    in_study
        A study's default `alternative` or number of `samples`, where the test's own is not used.
    """

    name: str
    function: Callable[..., Any]
    hypothesis: str
    command: str
    usage: tuple[str, ...]
    n_samples: range
    name_samples: Callable[..., dict[str, Any]]
    read_inputs: Callable[[Mapping[str, Any], Options], Inputs]
    nulls: tuple[NullType, ...]
    provides: Needs = USUAL_NEEDS
    takes_groups: bool = False
    takes_pairs: bool = False
    on_genomes: bool = True
    panels: Callable[[], Sequence[Any]] | None = None
    in_study: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """Return the names of all the function's parameters."""
        return tuple(inspect.signature(self.function).parameters)

    @cached_property
    def positional(self) -> tuple[str, ...]:
        """Return the names of the function's positional parameters: the samples come first."""
        return tuple(inspect.getfullargspec(self.function).args)

    @cached_property
    def options(self) -> tuple[str, ...]:
        """Return the parameters that are fields of `Options`."""
        return tuple(name for name in self.parameters if name in Options.model_fields)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Return the default of each keyword that has one."""
        return dict(inspect.getfullargspec(self.function).kwonlydefaults or {})

    @property
    def sample_parameters(self) -> tuple[str, ...]:
        """Return the positional parameters that take samples."""
        return tuple(name for name in self.positional if name not in self.options)

    @property
    def naming(self) -> str | None:
        """Return the keyword that names the samples, if the function has one."""
        return next((name for name in ("name", "names") if name in self.parameters), None)

    @property
    def procedures(self) -> list[str]:
        """Return the names of the procedures that the test offers."""
        return [name for name, one in PROCEDURES.items() if one.needs in self.provides]

    @property
    def is_comparison(self) -> bool:
        """Return whether it compares samples or trials with each other, at the same positions."""
        return self.n_samples[-1] > 1 or "covariate" in self.options

    @property
    def trial_word(self) -> str:
        """Return what the printed report calls one member of a sample."""
        return "replicate" if self.takes_groups else "trial"
