"""Call each plug-in before any job starts, to catch its faults and to size its jobs.

The results are stored, because a cluster's jobs each plan the run again and must get the same plan.
"""

import json
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from contest_lib.io.write import write_json
from contest_lib.study.fingerprint import digest
from contest_lib.study.plugins import opened_files, python, r
from contest_lib.study.run.failures import HOW_TO_GO_ON, ReplicateError, describe
from contest_lib.study.run.logs import redirected
from contest_lib.study.run.replicate import Failure, outcomes
from contest_lib.study.scoring import score
from contest_lib.study.spec.config import Experiment
from contest_lib.study.spec.scenarios import Cell
from contest_lib.study.spec.task import Task
from contest_lib.study.spec.variants import Variant

# With `on_error: record`, the check tries at most this many replicates to find one that works.
_MAX_ATTEMPTS = 3
_MAX_FILES_NAMED = 5
# A call whose time lies between these two is timed a second time.
_QUICK_SECONDS, _SLOW_SECONDS = 0.05, 10


@dataclass(frozen=True)
class FirstCall:
    """What the check call of one procedure showed."""

    seconds: float
    takes_alternative: bool
    # These are the data files that the call read.
    files_read: Sequence[str] = ()


def seconds_of_calls(cells: list[Cell], out: Path) -> dict[str, float]:
    """Return, for each task's id, the seconds that its calls take in one replicate."""
    measured = first_calls(cells, out)
    seconds: dict[str, float] = {}
    for cell in cells:
        for task in cell.tasks:
            variants = [cell.variants[name] for name in task.procedures if task.calls]
            each = (
                one.seconds or measured[cell.experiment.name][one.id].seconds for one in variants
            )
            seconds[task.id] = len(task.thetas) * sum(each)
    return seconds


def first_calls(cells: list[Cell], out: Path) -> dict[str, dict[str, FirstCall]]:
    """Return the check calls by experiment and variant, and make those that are not stored.

    Each variant is called on the largest data set of its experiment.
    """
    largest: dict[tuple[str, str], Task] = {}
    for task, cell in sorted(((t, c) for c in cells for t in c.tasks), key=lambda p: _size(p[0])):
        for name, call in zip(task.procedures, task.calls, strict=False):
            only = {"procedures": (name,), "calls": (call,), "thetas": task.thetas[-1:]}
            largest[cell.experiment.name, name] = task.changed(**only)
    found: dict[str, dict[str, FirstCall]] = defaultdict(dict)
    new: dict[Path, FirstCall] = {}
    for (experiment, name), task in largest.items():
        # The name includes `on_error`, since only `record` accepts a call that fails.
        file = out / "work" / "first-calls" / f"{digest(task.id, task.on_error)}.json"
        if file.exists():
            found[experiment][name] = FirstCall(**json.loads(file.read_bytes()))
        else:
            found[experiment][name] = new[file] = new.get(file) or _first_call(task, out)
    for file, first in new.items():
        write_json(asdict(first), file)
    return found


def study_warnings(cells: list[Cell], out: Path) -> list[str]:
    """Return every warning that the check calls give, for the console and the report."""
    return [*unfair_comparisons(cells, out), *_undeclared_files(cells, out)]


def _undeclared_files(cells: list[Cell], out: Path) -> Iterator[str]:
    """Yield a warning for each plug-in that read a file which no `depends_on` of its names."""
    measured = first_calls(cells, out)
    for name, experiment in {cell.experiment.name: cell.experiment for cell in cells}.items():
        undeclared: dict[str, set[str]] = defaultdict(set)
        for plugin in map(str, filter(python.is_plugin, (experiment.design, *experiment.metrics))):
            undeclared[plugin] |= _outside(opened_files.read_by(plugin), experiment.depends_on)
        for variant in experiment.variants:
            if variant.call and not variant.competitor:
                declared = [*experiment.depends_on, *variant.call.depends_on]
                undeclared[variant.name] |= _outside(
                    measured[name][variant.id].files_read, declared
                )
        for plugin, files in undeclared.items():
            if files:
                listed = ", ".join(sorted(files)[:_MAX_FILES_NAMED])
                more = f" and {len(files) - _MAX_FILES_NAMED} more" * (
                    len(files) > _MAX_FILES_NAMED
                )
                yield (
                    f"In experiment {name}, {plugin} reads {listed}{more}. If such a file changes, "
                    "the old results are kept. List it, or its folder, in the experiment's "
                    "`depends_on`."
                )


def _outside(files: Sequence[str], declared: Sequence[str]) -> set[str]:
    """Return the files that are neither among the `declared` paths nor in one of those folders."""
    places = [Path(path).resolve() for path in declared]
    return {file for file in files if not any(map(Path(file).resolve().is_relative_to, places))}


def unfair_comparisons(cells: list[Cell], out: Path) -> list[str]:
    """Return a warning for each experiment that may mix one-sided and two-sided procedures."""
    measured = first_calls(cells, out)
    experiments = {cell.experiment.name: cell.experiment for cell in cells}.values()
    warnings = (_sidedness_warning(one, measured[one.name]) for one in experiments)
    return [warning for warning in warnings if warning]


def _sidedness_warning(experiment: Experiment, measured: dict[str, FirstCall]) -> str | None:
    """Return the warning about one experiment's alternatives, or None if they agree."""

    def alternative_of(variant: Variant) -> Any:
        told = variant.call is None or measured[variant.id].takes_alternative
        return variant.alternative or (experiment.sidedness if told else None)

    sides = {variant.name: alternative_of(variant) for variant in experiment.variants}
    one_sided, two_sided, unknown = (
        ", ".join(name for name, side in sides.items() if side == wanted)
        for wanted in (experiment.sidedness, "two-sided", None)
    )
    if experiment.sidedness == "two-sided" or not one_sided or not (two_sided or unknown):
        return None
    facts = [f"{two_sided} can only be two-sided"] * bool(two_sided)
    facts += [f"{unknown} takes no `alternative`, and may be two-sided"] * bool(unknown)
    hint = f", or declare `alternative: {experiment.sidedness}` for a one-sided plug-in"
    return (
        f"Experiment {experiment.name} runs {one_sided} one-sided ({experiment.sidedness}), but "
        f"{', and '.join(facts)}. That favours the one-sided procedures. Set `alternative: "
        f"two-sided` in the experiment{hint * bool(unknown)}."
    )


def _size(task: Task) -> tuple[Any, ...]:
    """Return a sort key that puts last the task with the most events, then the most windows."""
    numbers = [value for value in task.parameters.values() if not isinstance(value, str)]
    return (
        task.nu or 0,
        -task.eta if isinstance(task.eta, float) else 0,
        sum(numbers),
        task.thetas[-1],
    )


def _first_call(task: Task, out: Path) -> FirstCall:
    """Make the check call of a task with one procedure and one θ*, and drop what it prints."""
    function, where = task.calls[0].function, f"experiments[{task.experiment}]"
    with tempfile.TemporaryFile("w") as printed, redirected(printed):
        try:
            if r.is_r(function):
                takes_alternative = "alternative" in r.load(function).arguments
            else:
                takes_alternative = python.takes(python.load(function), "alternative")
            return FirstCall(_seconds(task, out), takes_alternative, opened_files.read_by(function))
        except ReplicateError:
            raise
        except Exception as error:
            kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
            raise ValueError(f"{where}, {task.procedures[0]}: {kind}{error}") from None
        finally:
            r.close_all()


def _seconds(task: Task, out: Path) -> float:
    """Return the elapsed time of one call, or raise an error if the call fails the check."""
    longest = 0.0
    for replicate in range(_MAX_ATTEMPTS):
        began = time.perf_counter()
        (outcome,) = outcomes(task, replicate)
        if not isinstance(outcome, Failure):
            score(outcome, [name for name in task.metrics if python.is_plugin(name)])
            if not _QUICK_SECONDS < outcome.seconds < _SLOW_SECONDS:
                return outcome.seconds
            # Most of that time may have gone into loading packages, which a job does only once.
            (again,) = outcomes(task, replicate)
            return outcome.seconds if isinstance(again, Failure) else again.seconds
        if isinstance(outcome.error, python.SignatureError):
            raise ValueError(
                f"{outcome.error}. A procedure is called with (samples, window), and then with its "
                "`parameters` as keywords."
            )
        if task.on_error == "stop":
            raise ReplicateError(f"{describe(out, task, replicate, outcome)}\n{HOW_TO_GO_ON}")
        longest = max(longest, time.perf_counter() - began)
    return longest
