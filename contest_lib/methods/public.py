"""What the public tests share: their arguments' types and descriptions, and the call itself."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.arguments.options import read_options
from contest_lib.data.counts import Counts
from contest_lib.engine.prepare import prepare
from contest_lib.engine.record import Test
from contest_lib.engine.solve import Solver, solve
from contest_lib.messages import inform, warn
from contest_lib.result import Result

# Event times, counts, a list of trials, or one of these for each piece of the domain.
Sample = ArrayLike | Counts | Sequence[Any] | Mapping[Any, Any]
Extent = Sequence[Any] | Mapping[Any, Sequence[Any]]
Gaps = Iterable[Any] | Mapping[Any, Iterable[Any]]
Width = float | str | timedelta | np.timedelta64
Seed = int | np.random.Generator | None
_Function = TypeVar("_Function", bound=Callable[..., Result])

_PARAMETERS_HEADING = "Parameters\n----------\n"
# The description of each parameter that several tests share.
_PARAMETERS = {
    "window": """
        The window's width in the data's units, a list of widths, or "auto". With dates, a
        timedelta or a text such as "30d"; on a genome, also a size such as "1Mb".""",
    "domain": """
        (start, end) of the observation, or a mapping from each piece to its (start, end).""",
    "exclude": """
        What was not observed: a list of (start, end), or a mapping from piece to such a list. It
        splits the domain into pieces, and the events in it are dropped, with a warning.""",
    "circular": """
        Whether each piece's end joins its start, as for the time of day. Windows then wrap, and a
        region that crosses the origin has its `end` below its `start`.""",
    "statistic": """
        What to measure in each window: "count", "kernel" or "kernel-printed".""",
    "bandwidth": """
        The bandwidth of the kernel statistic. By default it is the window's width.""",
    "procedures": """
        Any of "maxt", "minp" and "minp-stepdown", which control the family-wise error rate;
        "region-bh", which controls the false discovery rate over regions; and "wbh" and "wby",
        which control it over the rejected length. To compare trials, use "alr", which controls the
        family-wise error rate with more power.""",
    "resample": """
        "events" assumes a Poisson process. "trials", the default for trials, moves each trial as
        a whole, and so keeps its bursts.""",
    "n_resamples": """
        The number of resamples. The default is enough for each procedure to reject.""",
    "rng": """
        A seed or a Generator. By default a seed is drawn, and the result reports it.""",
    "workers": """
        The number of threads, or -1 for every core. The result does not depend on it.""",
    "alpha": """
        The level that the result's summary, regions and plot use unless they are given another.""",
    "crop": """
        Whether to drop the events outside the domain, with a warning, instead of refusing them.""",
    "name": """
        What to call the sample in messages and figures.""",
    "names": """
        What to call the samples in messages, tables and figures.""",
}


def with_shared_parameters(function: _Function) -> _Function:
    """Complete a test's docstring with the shared description of each parameter that it omits."""
    before, heading, rest = inspect.cleandoc(function.__doc__ or "").partition(_PARAMETERS_HEADING)
    section, _, after = rest.partition("\n\n")
    own = {entry.partition("\n")[0]: entry for entry in re.split(r"\n(?=\S)", section)}
    described = {name: entry for names, entry in own.items() for name in names.split(", ")}
    if heading:  # Python may have stripped the docstrings.
        entries = (
            described.get(name) or name + _PARAMETERS[name].replace("\n    ", "\n")
            for name in inspect.signature(function).parameters
        )
        function.__doc__ = before + heading + "\n".join(dict.fromkeys(entries)) + "\n\n" + after
    return function


def run_test(test: Test, /, *arguments: Any, solver: Solver = solve, **keywords: Any) -> Result:
    """Run a test on the arguments of its public function, which may all be given by name."""
    if unknown := sorted(keywords.keys() - set(test.parameters)):
        raise TypeError(f"The {test.name} test has no keyword {unknown[0]!r}.")
    given = test.defaults | dict(zip(test.positional, arguments, strict=False)) | keywords
    named = [*test.sample_parameters, *filter(None, [test.naming])]
    samples = test.name_samples(*(given[name] for name in named))
    options = read_options(**{name: given[name] for name in test.options if name in given})
    problem = prepare(test, samples, options, rng=given["rng"], workers=given["workers"])
    (solution,) = solver([problem])
    for message in problem.notes.information:
        inform(message)
    for message in solution.warnings:
        warn(message)
    return Result(solution)


def single_sample(sample: Sample, name: str | None) -> dict[str, Sample]:
    """Return the one sample under its name, or under a default name."""
    return {"the sample" if name is None else str(name): sample}


def two_samples(a: Sample, b: Sample, names: Sequence[str] | None) -> dict[str, Sample]:
    """Return the two samples under their names, which are A and B by default."""
    return named_samples([a, b], ("A", "B") if names is None else names)


def named_samples(samples: Sequence[Sample], names: Sequence[str]) -> dict[str, Sample]:
    """Return the samples under their names, which must all differ."""
    if len(names) != len(samples) or len(set(map(str, names))) != len(samples):
        raise ValueError(f"`names` must be {len(samples)} different labels, not {names!r}.")
    return dict(zip(map(str, names), samples, strict=True))
