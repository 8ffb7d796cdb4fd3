"""The keys of an experiment's `data`: those of an analysis that say what to read."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, ValidationError, create_model

from contest_lib.analysis.spec import Analysis
from contest_lib.io.options import ReadOptions, Several
from contest_lib.io.source import STANDARD_INPUT
from contest_lib.methods import all_tests
from contest_lib.study.designs.pilot import NAME

# The tests whose data can be drawn from a pilot.
TESTS = ("two-sample", "replicate", "baseline", "homogeneity")
# These options of a test describe the data, so every data set is given them.
TEST_OPTIONS = ("dispersion", "trend", "season", "reference", "model")
_OF_ANALYSIS = ("groups", "samples", "domain", "baseline", "background", "exclude", "time_unit")
# The experiments of one power analysis may differ in these keys.
_FREE_KEYS = {
    "name",
    "parameters",
    "theta",
    "replicates",
    "replicates_of",
    "procedure",
    "reference",
}
_FREE_KEYS |= {"metrics", "figures", "eta", "n_resamples"}

if TYPE_CHECKING:

    class PilotData(ReadOptions): ...
else:
    PilotData = create_model(
        "PilotData",
        __base__=ReadOptions,
        __doc__="The pilot's files, and how to read them. The keys are those of an analysis.",
        **{
            name: (Analysis.model_fields[name].annotation, Analysis.model_fields[name])
            for name in (*_OF_ANALYSIS, *TEST_OPTIONS)
        }
        # A sample sheet lists the files itself.
        | {"files": (Several[Path], Field([], description="The files of the pilot."))},
    )


def command_of(test: str) -> str:
    """Return the subcommand that reads the data of a study's test."""
    return all_tests()[test].command


def check_pilot(experiment: Mapping[str, Any], data: Mapping[str, Any]) -> None:
    """Raise ValueError unless an experiment's keys suit the design `pilot` and its `data`."""
    if experiment["design"] != NAME or not data:
        raise ValueError(f"`design: {NAME}` and `data`, which names its files, go together")
    if experiment["test"] not in TESTS:
        raise ValueError(f"the design {NAME!r} is for the tests {', '.join(TESTS)}")
    for key in ("domain", "baseline", "exclude", "background"):
        if experiment[key]:
            raise ValueError(f"`{key}` describes the pilot, so move it into `data`")
    for key in ("nu", "blocks", "paired"):
        if experiment[key]:
            raise ValueError(f"the design {NAME!r} does not take `{key}`; remove it")
    if "lasting" not in experiment["parameters"]:
        raise ValueError("give `parameters: {lasting: ...}`, the duration of the planted change")
    if min(experiment["theta"]) < -1:
        raise ValueError("`theta` is the fold change less 1, so it is at least -1")
    try:
        as_analysis(data, command_of(experiment["test"]))
    except ValueError as error:
        raise ValueError(f"`data`: {error}") from None


def check_one_question(experiments: Sequence[Any]) -> None:
    """Raise ValueError unless the pilot experiments of a study can share one table of power."""
    if not experiments:
        raise ValueError(f"`target_power` needs an experiment with `design: {NAME}`")
    first = experiments[0].model_dump(exclude=_FREE_KEYS)
    settings: dict[tuple[str, Any], Any] = {}
    for one in experiments:
        own = one.model_dump(exclude=_FREE_KEYS)
        if differing := [key for key in own if own[key] != first[key]]:
            raise ValueError(
                f"with `target_power`, {one.name} and {experiments[0].name} must have the same "
                f"`{differing[0]}`; give each question a study of its own"
            )
        axes = ("eta", "alpha", "statistic", "bandwidth", "resample", *one.options)
        if several := [key for key in axes if len(getattr(one, key)) > 1] + ["roc"] * bool(one.roc):
            raise ValueError(f"with `target_power`, `{several[0]}` of {one.name} cannot vary")
        for variant, lasting in itertools.product(one.variants, one.parameters["lasting"]):
            setting = one.eta, one.n_resamples
            if settings.setdefault((variant.id, lasting), setting) != setting:
                raise ValueError(
                    f"with `target_power`, {variant.id} needs the same `eta` and `n_resamples` in "
                    "every experiment; to compare settings, list them in its `parameters`"
                )


def pilot_files(data: Mapping[str, Any], test: str) -> list[str]:
    """Return every file that is read for a pilot."""
    return [path.as_posix() for path in as_analysis(data, command_of(test)).inputs]


def as_analysis(data: Mapping[str, Any], command: str) -> Analysis:
    """Return an analysis that reads the pilot, or raise ValueError if the keys do not fit."""
    given = {key: value for key, value in data.items() if value not in (None, [])}
    if given.get("each"):
        raise ValueError(
            "a pilot is one unit, so choose it with `where` in place of `each`, as in "
            "`where={'unit': 3}`"
        )
    if not given.keys() & {"files", "samples"}:
        raise ValueError("give the pilot's `files`, or a sheet of them in `samples`")
    # Without `groups`, all the samples are one group.
    if len(set(given.get("groups", ()))) == 1:
        del given["groups"]
    # An analysis takes a `model` only with two groups, and a pilot may have one.
    model = given.pop("model", None)
    fixed = {"name": "pilot", "test": command, "window": "auto", "crop": True}
    try:
        analysis = Analysis.model_validate(given | fixed)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
    if Path(STANDARD_INPUT) in analysis.inputs:
        raise ValueError("every job reads the pilot again, so save standard input to a file")
    return analysis.model_copy(update={"model": model})
