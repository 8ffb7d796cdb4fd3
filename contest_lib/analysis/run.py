"""Run one analysis."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from contest_lib import ContestWarning, Result
from contest_lib.analysis.load import Inputs, load
from contest_lib.analysis.spec import Analysis, options_of
from contest_lib.inference.options import Options
from contest_lib.inference.regions import Kind
from contest_lib.io.messages import listing


@dataclass(frozen=True)
class Run:
    analysis: Analysis
    result: Result
    # What the readers assumed or left out. The test's own notes are in the result.
    notices: tuple[str, ...]

    @property
    def notes(self) -> list[str]:
        return [*self.notices, *self.result.notes]

    def regions(self, kind: Kind | None = None) -> pd.DataFrame:
        """Every procedure's regions in one table."""
        kind = kind or self.analysis.kind
        tables = {name: self.result.regions(name, kind=kind) for name in self.result.procedures}
        return stack(tables, "procedure")


def run(analysis: Analysis, workers: int = 1) -> Run:
    """Read the files and test them. Bad input raises ValueError."""
    with collected_notes() as notices:
        inputs = load(analysis)
    with collected_notes():
        result = _test(analysis, inputs, workers)
    return Run(analysis, result, tuple(notices))


def keywords(
    test: Callable[..., Result], analysis: Analysis, inputs: Inputs, workers: int
) -> dict[str, Any]:
    """The analysis's options as this test takes them. What is unset keeps the test's default."""
    if unused := analysis.changed(*Options.model_fields.keys() - options_of(test)):
        raise ValueError(f"`{unused[0]}` does not apply to {len(inputs.samples)} samples.")
    given = {name: getattr(analysis, name) for name in options_of(test)}
    # What was read from files replaces their names.
    given |= {name: value for name, value in vars(inputs).items() if name in given}
    given["window"] = analysis.window if len(analysis.window) > 1 else analysis.window[0]
    return {name: one for name, one in given.items() if one is not None} | {"workers": workers}


def stack(tables: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Join tables end to end, with their keys in a new first column."""
    filled = {key: table for key, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=[column, None]).reset_index(column).reset_index(drop=True)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather this package's warnings as distinct sentences, and let all others through."""
    notes: list[str] = []
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, ContestWarning):
            show(message, category, *where)
        elif str(message) not in notes:
            notes.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", ContestWarning)
        warnings.showwarning = collect  # type: ignore[assignment]
        yield notes


def _test(analysis: Analysis, inputs: Inputs, workers: int) -> Result:
    names, samples = list(inputs.samples), list(inputs.samples.values())
    test = analysis.function(len(samples))
    if test is None:
        raise ValueError(
            f"A comparison needs two samples or more, and there is only {listing(names)}. "
            "Give another file, or split this one with --by COLUMN."
        )
    named = {"name": names[0]} if len(samples) == 1 else {"names": names}
    arguments = samples if len(samples) <= 2 else [samples]
    return test(*arguments, **named, rng=analysis.seed, **keywords(test, analysis, inputs, workers))
