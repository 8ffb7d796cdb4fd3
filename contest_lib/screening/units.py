"""One test, run on each of many units."""

import hashlib
import inspect
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from contest_lib.arguments import checks
from contest_lib.arguments.options import read_procedures
from contest_lib.engine.solve import Solver
from contest_lib.messages import collect
from contest_lib.methods import all_tests
from contest_lib.methods.public import run_test
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.evidence import Needs
from contest_lib.result import Result
from contest_lib.runtime.threads import parallel_map
from contest_lib.screening import selection
from contest_lib.screening.selection import Selection

_Outcome = TypeVar("_Outcome")
# About 200 MB of results are kept. The others are found again when they are asked for.
_MAX_SEGMENTS_KEPT = 2_500_000


@dataclass(frozen=True)
class UnitTest:
    """A test function, with the options that all units share.

    Attributes
    ----------
    arguments
        The names of the positional arguments that a unit must fill.
    keywords
        The keywords that the function takes.
    """

    function: Callable[..., Result]
    arguments: tuple[str, ...]
    keywords: frozenset[str]
    options: Mapping[str, Any]

    @classmethod
    def of(cls, test: Callable[..., Result], options: Mapping[str, Any], solver: Solver) -> Self:
        """Describe a public test, a function that calls one, or a `partial` of either."""
        bound: tuple[Any, ...] = ()
        while isinstance(test, partial):
            bound, options = test.args + bound, {**test.keywords, **options}
            test = test.func
        arguments, keywords, default = _signature_of(test)
        if records := [one for one in all_tests().values() if one.function is test]:
            test = partial(run_test, records[0], solver=solver)
        options = dict(options)
        if "procedures" in options:
            options["procedures"] = read_procedures(options["procedures"])
        elif default:
            options["procedures"] = for_screening(read_procedures(default)[0], options)
        return cls(partial(test, *bound), arguments[len(bound) :], keywords, options)

    def run(self, sample: Any, options: Mapping[str, Any], own: Mapping[str, Any]) -> Result:
        """Test one unit. Of the keywords `own`, only those that the function takes are passed."""
        options = {**self.options, **options}
        unfilled = [name for name in self.arguments if name not in options]
        samples = sample if len(unfilled) > 1 else (sample,)
        if not isinstance(samples, tuple) or len(samples) != max(len(unfilled), 1):
            raise ValueError(f"Give a tuple of its samples, ({', '.join(unfilled)}).")
        taken = {key: value for key, value in own.items() if key in self.keywords}
        return self.function(*samples, **options | taken)


@dataclass(frozen=True)
class WithOptions:
    """A unit's sample, with options of its own, such as the time in which it was observed."""

    sample: Any
    options: Mapping[str, Any]


@dataclass(eq=False)
class Unit:
    name: Hashable
    # A ValueError stands in for a sample that could not be read.
    sample: Any
    pvalue: float = np.nan
    # The number of resamples that its last run asked for.
    n_resamples: int | None = None
    # More resamples would not change whether it is selected.
    settled: bool = False
    attainable: float = 0.0
    baseline_rate: float = np.nan
    notes: tuple[str, ...] = ()
    failed_checks: tuple[str, ...] = ()
    error: str = ""
    kept: Result | None = None


class Units:
    """Tests the units with ever more resamples, until it is clear which are selected."""

    def __init__(self, test: UnitTest, samples: Mapping[Any, Any], rng: Any, workers: int) -> None:
        self._test, self._options = test, test.options
        self.seed, self._workers = checks.seed(rng), checks.thread_count(workers)
        self.all = [Unit(name, sample) for name, sample in samples.items()]
        self._room = _MAX_SEGMENTS_KEPT

    def select(self, alpha: float) -> Selection:
        """Test every unit, and select among them with the false discovery rate `alpha`."""
        most, procedures = self._options.get("n_resamples"), self._options.get("procedures")
        # Min-p cannot reach α with few resamples, so a large p-value would settle nothing.
        in_stages = procedures and PROCEDURES[procedures[0]].needs in Needs.MAXIMA | Needs.RATIOS
        most = None if most is None else checks.whole(most, "n_resamples")
        for count in selection.stages(most) if in_stages else [most]:
            waiting = [unit for unit in self.all if not unit.settled]
            for unit in waiting:
                self._keep(unit, None)
                unit.n_resamples = count
            self.each(waiting, lambda unit: self._try(unit, alpha), "Testing units")
            found = Selection.of(np.array([unit.pvalue for unit in self.all]), alpha)
            resolved = most is None and selection.is_resolved(found.level, count or 0)
            if resolved or all(unit.settled for unit in self.all):
                break
        return found

    def each(
        self, units: Sequence[Unit], work: Callable[[Unit], _Outcome], what: str
    ) -> list[_Outcome]:
        """Apply `work` to the units in parallel. Warnings are left to each unit's own notes."""

        def some(taken: Iterator[Unit]) -> dict[Unit, _Outcome]:
            with collect():
                return {unit: work(unit) for unit in taken}

        by_thread = parallel_map(units, some, self._workers, what)
        outcomes = {unit: outcome for found in by_thread for unit, outcome in found.items()}
        return [outcomes[unit] for unit in units]

    def result(self, unit: Unit) -> Result:
        """Return a unit's result. If it was not kept, the test is run again with the same seed."""
        if unit.kept is not None:
            return unit.kept
        if isinstance(unit.sample, ValueError):
            raise unit.sample
        given = unit.sample if type(unit.sample) is WithOptions else WithOptions(unit.sample, {})
        own = {"rng": self._seed_of(unit), "n_resamples": unit.n_resamples, "name": str(unit.name)}
        return self._test.run(given.sample, given.options, own)

    def _seed_of(self, unit: Unit) -> int:
        digest = hashlib.sha256(f"{self.seed}/{unit.name}".encode(errors="replace")).digest()
        return int.from_bytes(digest[:6])

    def _try(self, unit: Unit, alpha: float) -> None:
        """Test one unit, and record its p-value, or its error if the test refuses its data."""
        try:
            result = self.result(unit)
        except ValueError as error:
            unit.pvalue, unit.error, unit.settled = np.nan, str(error), True
            return
        unit.pvalue, unit.notes, unit.failed_checks = (
            result.pvalue,
            result.notes,
            result.failed_checks,
        )
        if baseline := result._solution.problem.baseline:
            unit.baseline_rate = baseline.rate
        unit.attainable = result.attainable[result.procedures[0]]
        exhausted = result.n_resamples < (unit.n_resamples or 0)
        unit.settled = exhausted or selection.is_settled(unit.pvalue, result.n_resamples)
        if unit.pvalue <= alpha:
            self._keep(unit, result)

    def _keep(self, unit: Unit, result: Result | None) -> None:
        """Keep a unit's result if the memory that is set aside for results has room for it."""
        self._room += _size(unit.kept)
        unit.kept = result if _size(result) <= self._room else None
        self._room -= _size(unit.kept)


def _size(result: Result | None) -> int:
    return 0 if result is None else len(result._solution.evidence.pvalue)


def for_screening(default: str, options: Mapping[str, Any]) -> list[str]:
    """Return a screen's default procedure. For the FWER it is maxt, which is the quickest."""
    is_count = options.get("statistic", "count") == "count"
    return ["maxt" if PROCEDURES[default].controls == "fwer" and is_count else default]


def _signature_of(function: Callable[..., Result]) -> tuple[tuple[str, ...], frozenset[str], Any]:
    """Return the positional arguments, keywords and default procedures of a test function."""
    parameters = inspect.signature(function).parameters
    positional = tuple(
        name
        for name, one in parameters.items()
        if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)
    )
    default = parameters["procedures"].default if "procedures" in parameters else None
    return (
        positional,
        frozenset(parameters),
        None if default is inspect.Parameter.empty else default,
    )
