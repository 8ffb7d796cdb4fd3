"""Make those checks of a config that need its plug-ins or its data."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from contest_lib.data.binned import Binned
from contest_lib.data.counts import Counts
from contest_lib.scans.base import Cost
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.plugins import opened_files, python, r
from contest_lib.study.run.failures import as_config_keys, scenario_values
from contest_lib.study.run.replicate import problem_of
from contest_lib.study.scoring import custom, score
from contest_lib.study.scoring.outcome import Detail, Outcome
from contest_lib.study.scoring.truth import Truth
from contest_lib.study.spec.config import Experiment
from contest_lib.study.spec.scenarios import Cell
from contest_lib.study.spec.task import Task, design_function, is_steps
from contest_lib.study.spec.variants import Variant

# Drawing and scoring a data set of up to `_USUAL_SIZE` events takes about this long.
_SECONDS_PER_DATASET = 0.006
_USUAL_SIZE = 2000


def check_plugins(experiment: Experiment) -> None:
    """Raise ValueError unless every function, file and package of the experiment can be found."""
    opened_files.start_recording()
    try:
        _check_exist(experiment.depends_on, "`depends_on`")
        _check_exist(experiment.pilot_files, "`data`")
        for name in (experiment.design, *experiment.metrics):
            if isinstance(name, str) and python.is_plugin(name):
                if r.is_r(name):
                    raise ValueError(f"{name}: only a procedure can be written in R")
                python.load(name)
        for name in filter(python.is_plugin, experiment.metrics):
            custom.check_signature(name)
        for variant in experiment.variants:
            check_available(variant)
        needs_nu = is_steps(experiment.design) or python.requires(
            design_function(experiment.design), "nu"
        )
        if needs_nu and not experiment.nu:
            raise ValueError("this `design` needs `nu`, the expected number of events")
    except ValueError as error:
        raise ValueError(f"experiments[{experiment.name}]: {error}") from None


def _check_exist(paths: Sequence[str], key: str) -> None:
    """Raise ValueError unless each of the paths that the config's `key` lists can be hashed."""
    for path in map(Path, paths):
        if not path.exists():
            raise ValueError(f"{key}: {path} is no file or folder, as seen from {Path.cwd()}")
        if Path("results").resolve().is_relative_to(path.resolve()):
            raise ValueError(f"{key}: {path} holds the results; name the data's own files")


def check_available(variant: Variant) -> None:
    """Raise ValueError if a procedure's function, package or files are missing."""
    if variant.call is None:
        return
    if variant.competitor and (package := variant.competitor.package) and not find_spec(package):
        raise ValueError(
            f"`procedure` {variant.name!r} needs the package {package}; install it with: "
            f"pip install {package}"
        )
    _check_exist(variant.call.depends_on, f"`depends_on` of {variant.name!r}")
    (r.find_rscript if r.is_r(variant.call.function) else python.load)(variant.call.function)


def check_task(task: Task, cell: Cell) -> Cost:
    """Draw one data set and prepare its test, which shows up bad settings.

    Returns the cost of one replicate, without the calls of competitors and plug-ins.
    """
    try:
        dataset = task.data(0, task.thetas[-1])
        problem = None if task.calls else problem_of(task, dataset, 0)
        nets = [_net_signal(task, theta) for theta in (task.thetas[0], task.thetas[-1])]
        if task.thetas[0] < 0:
            task.data(0, task.thetas[0])
    except Exception as error:
        kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
        raise ValueError(
            f"experiments[{cell.experiment.name}] cannot run its `design` at "
            f"{scenario_values(task, task.thetas[-1])}: {kind}{as_config_keys(str(error), task)}"
            f"{_hint(task, str(error))}"
        ) from None
    _try_metrics(task, dataset)
    knows_rate = task.known_rate or task.options.get("rate") or "rate" in cell.experiment.options
    moves = [net for net in nets if abs(net) > 1e-9]
    if not knows_rate and any(task.alternative != _valid_alternative(net) for net in moves):
        raise ValueError(
            f"experiments[{cell.experiment.name}]: this `design` moves the mean rate, so with "
            f"alternative {task.alternative} no window is null; set `known_rate: true`, or make "
            "the blocks cancel"
        )
    size = problem.data.n_rows if problem and isinstance(problem.data, Binned) else task.nu
    size = size or _n_values(dataset.samples)
    scoring = _SECONDS_PER_DATASET * len(task.thetas) * max(1, size / _USUAL_SIZE)
    if problem is None:
        return Cost(scoring, 0)
    one = problem.null.scan.cost()
    n_scans = 1 if problem.resample == "events" and not moves else len(task.thetas)
    if "seconds" in task.metrics:
        n_scans = len(task.thetas) * len(task.procedures)
    return Cost(n_scans * one.core_seconds + scoring, one.gigabytes)


def _hint(task: Task, message: str) -> str:
    """Return a sentence on the key that an experiment probably lacks, or nothing."""
    if "needs `baseline`" in message:
        return " Give the experiment `baseline: [start, end]` and `domain: [start, end]`."
    if not python.is_plugin(task.design) or "outside" not in message:
        return ""
    return "" if task.domain else " The domain is (0, 1) unless you give `domain: [start, end]`."


def _try_metrics(task: Task, dataset: Dataset) -> None:
    """Call the user's metrics on an outcome that rejects nothing, to see which files they read."""
    if metrics := [name for name in task.metrics if python.is_plugin(name)]:
        outcome = Outcome(dataset, "", task.alphas, Truth.of_whole([]), np.ones(1), Detail.GLOBAL)
        # A metric may not be defined for this outcome. A job reports a real error in full.
        with suppress(Exception):
            score(outcome, metrics)


def _n_values(samples: Any) -> int:
    """Return the number of events, or of counts, in nested samples."""
    if isinstance(samples, Mapping):
        samples = list(samples.values())
    if isinstance(samples, list | tuple):
        return sum(map(_n_values, samples))
    return int(np.size(samples.counts if isinstance(samples, Counts) else samples))


def _net_signal(task: Task, theta: float) -> float:
    """Return the relative change that a step design's signal makes to the mean rate."""
    if task.test != "homogeneity" or not is_steps(task.design):
        return 0.0
    blocks = task.blocks(np.random.default_rng(0))
    return theta * sum((end - start) * height for start, end, height in blocks)


def _valid_alternative(net: float) -> str:
    """Return the one alternative under which the flat part is null, if the mean moves by `net`.

    If the signal raises the mean, the flat part lies below it, and so is no excess.
    """
    return "greater" if net > 0 else "less"
