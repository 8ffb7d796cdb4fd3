"""Report a replicate that fails, and hand back its data."""

import re
import shlex
import traceback
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.io.write import write_text
from contest_lib.study.run.calling import as_plain_data, given_samples, offered_keywords
from contest_lib.study.run.replicate import Failure, run_replicate
from contest_lib.study.spec.task import Task
from contest_lib.study.spec.variants import show

HOW_TO_GO_ON = "To count failures and go on, set `on_error: record`."
_STUDY_FOLDER = Path(__file__).parents[1]
_MAX_MESSAGE_LENGTH = 500
# Further failures of a job are logged without their traceback.
_MAX_TRACEBACKS = 5
_KEYWORD = re.compile(r"`([a-z_]+)(?:=([^`=]+))?`")
_CONFIG_KEYS = {
    "window": "eta",
    "procedures": "procedure",
    "rng": "seed",
    "baseline_test": "test: baseline",
    "homogeneity_test": "test: homogeneity",
    "two_sample_test": "test: two-sample",
    "k_sample_test": "test: k-sample",
    "replicate_test": "test: replicate",
}
_AS_YAML = str.maketrans("()", "[]", "'\"")


class ReplicateError(ValueError):
    """A failed replicate. The message names its data set and shows the user's traceback."""


class FailureLog:
    """Runs replicates of one task, and stops at a failure or records it, as `on_error` says."""

    def __init__(self, out: Path, task: Task) -> None:
        self._out, self._task = out, task
        self.recorded: list[dict[str, Any]] = []

    def run(self, replicate: int) -> Floats:
        """Return the replicate's metrics, of shape (thetas × procedures × alphas, measures)."""
        try:
            return run_replicate(self._task, replicate, partial(self._on_failure, replicate))
        except ReplicateError:
            raise
        except Exception as error:
            # The design or a metric is at fault, which `on_error` does not cover.
            failure = Failure(self._theta_at_fault(replicate), "the design or a metric", error)
            raise ReplicateError(describe(self._out, self._task, replicate, failure)) from error

    def _on_failure(self, replicate: int, failure: Failure) -> None:
        in_full = len(self.recorded) < _MAX_TRACEBACKS
        description = describe(self._out, self._task, replicate, failure, in_full)
        if self._task.on_error == "stop":
            raise ReplicateError(f"{description}\n{HOW_TO_GO_ON}") from failure.error
        print(description)
        where = {"replicate": replicate, "theta": failure.theta, "procedure": failure.procedure}
        self.recorded.append(where | {"error": _one_line(failure.error)})

    def _theta_at_fault(self, replicate: int) -> float:
        """Return the first θ* at which the design or a metric fails in this replicate."""
        for theta in self._task.thetas[:-1]:
            try:
                run_replicate(self._task.changed(thetas=(theta,)), replicate, lambda _: None)
            except Exception:
                return theta
        return self._task.thetas[-1]


def describe(out: Path, task: Task, replicate: int, failure: Failure, in_full: bool = True) -> str:
    """Return the message for a failure, and store the task for the command in that message."""
    if not (file := _task_file(out, task.id)).exists():
        write_text(task.model_dump_json(), file)
    frames = traceback.extract_tb(failure.error.__traceback__) if in_full else []
    theirs = [frame for frame in frames if _STUDY_FOLDER not in Path(frame.filename).parents]
    error = (
        _one_line(failure.error) if task.calls else as_config_keys(_one_line(failure.error), task)
    )
    return (
        f"Replicate {replicate} failed in {failure.procedure} (experiment {task.experiment}, "
        f"{scenario_values(task, failure.theta)}): {error}\n"
        f"{''.join(traceback.format_list(theirs))}"
        f"For its data, run: {dataset_command(out, task, replicate, failure.theta)}"
    )


def scenario_values(task: Task, theta: float) -> str:
    """Return text such as "nu = 100, eta = 0.1, theta = 0.5"."""
    values = {"nu": task.nu, "eta": task.eta, "theta": theta}
    return ", ".join(f"{key} = {show(value)}" for key, value in values.items() if value is not None)


def as_config_keys(message: str, task: Task) -> str:
    """Respell the keywords that a message of the library advises as the keys of an experiment."""
    keys = _CONFIG_KEYS | ({"window": "window"} if "window" in task.options else {})

    def respelled(found: re.Match[str]) -> str:
        key, value = keys.get(found[1], found[1]), found[2]
        if value is None:
            return f"`{key}`"
        value = re.sub(r"\b(True|False)\b", lambda word: word[0].lower(), value)
        return f"`{key}: {value.translate(_AS_YAML)}`"

    # A job has one thread, so there is no key for their number.
    return _KEYWORD.sub(respelled, message.replace("`workers`, ", ""))


def dataset_command(out: Path, task: Task, replicate: int, theta: float) -> str:
    """Return the `contest dataset` command that prints one data set of a task."""
    place = ["--replicate", str(replicate), "--theta", show(theta)]
    return shlex.join(["contest", "dataset", out.as_posix(), task.id, *place])


def dataset_record(out: Path, task_id: str, replicate: int, theta: float) -> dict[str, Any]:
    """Return a data set of a failed task as its procedure got it, in the types of JSON."""
    if not (file := _task_file(out, task_id)).is_file():
        raise ValueError(
            f"{out} has no record of a failure in the task {task_id}. Copy the command from the "
            "error or from failures.csv, and run it in the folder where the study ran."
        )
    task = Task.model_validate_json(file.read_bytes())
    dataset = task.data(replicate, theta)
    arguments = {
        "samples": given_samples(task, dataset),
        "window": task.eta,
        "keywords": offered_keywords(task, dataset),
        "signal": list(dataset.signal),
    }
    return {
        "format_version": 1,
        "experiment": task.experiment,
        "replicate": replicate,
        "theta": theta,
        "seed": task.global_seed(replicate, "procedure"),
        "rng_seed": task.entropy(replicate, "procedure"),
        **_without_arrays(as_plain_data(arguments, dataset)),
    }


def _task_file(out: Path, task_id: str) -> Path:
    return out / "work" / "tasks" / f"{task_id}.json"


def _one_line(error: BaseException) -> str:
    """Return an error's type and message on one line of limited length."""
    return " ".join(f"{type(error).__name__}: {error}".split())[:_MAX_MESSAGE_LENGTH]


def _without_arrays(value: Any) -> Any:
    """Return the value with every NumPy array in it replaced by a list."""
    if isinstance(value, dict):
        return {key: _without_arrays(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_arrays(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value
