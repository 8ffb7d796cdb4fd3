"""Define what every kind of figure shares: its plan, its twin at equal error, and its caption."""

from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from contest_lib.study.findings.equal_error import FEWEST_FALSE_ALARMS
from contest_lib.study.findings.stored import Results
from contest_lib.study.scoring import EQUAL_ERROR
from contest_lib.study.spec.config import Experiment, FigureLayout, Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ERROR_BARS = "Error bars are one Monte Carlo standard error."
LEVEL = "The grey dashed line is the nominal level."
ABOVE_LEVEL = "† Its error rate exceeds α by more than chance allows."
_RINGS = "Rings mark the scenarios in which it does, where its power is not comparable."
EQUAL_ERROR_CAPTION = (
    "Power at an equal error rate: each method's threshold is moved until it raises a false alarm "
    "in a share α of the data sets with θ* = 0."
)
SHARED_DATA = (
    "All θ* use the same random numbers, so the points of a line are not independent: a flat line "
    "is one estimate, and not one for each θ*."
)
# This is the whole caption of a figure that has no data, which the report then leaves out.
NOTHING_TO_DRAW = "No scenario has these metrics."


class Drawn(NamedTuple):
    """A finished figure and its caption."""

    figure: "Figure"
    caption: str


@dataclass(frozen=True)
class Planned:
    """A figure that a study will have, and the function that draws it."""

    name: str
    # This function imports its own plotting code, so that planning need not wait for Matplotlib.
    # It returns None if the tables have nothing for it.
    draw: Callable[[Results], Drawn | None]
    # This names the experiment that it shows, if it shows one.
    experiment: str | None = None


def layouts_of(study: Study, kind: str) -> Iterator[tuple[Experiment, FigureLayout]]:
    """Yield each layout of this `kind` that the config asks for, with its experiment."""
    for experiment in study.experiments:
        yield from ((experiment, one) for one in experiment.figures if one.kind == kind)


def with_equal_error(
    layouts: list[tuple[Experiment, FigureLayout]], study: Study
) -> Iterator[tuple[Experiment, FigureLayout]]:
    """Yield the layouts, and after each that compares power, its twin at an equal error rate."""
    for experiment, layout in layouts:
        yield experiment, layout
        name = f"{layout.name}-equal-error"
        is_new = EQUAL_ERROR not in layout.metrics and name not in [
            one.name for one in experiment.figures
        ]
        if is_new and "detection" in layout.metrics and _can_equalise(experiment, study):
            twin = {"name": name, "metrics": [EQUAL_ERROR], "caption": EQUAL_ERROR_CAPTION}
            yield experiment, layout.model_copy(update=twin)


def _can_equalise(experiment: Experiment, study: Study) -> bool:
    """Return whether several methods are run with and without signal, on enough replicates."""
    choices: list[Sized] = [experiment.variants, experiment.statistic, experiment.bandwidth]
    choices += [experiment.resample, *experiment.options.values()]
    false_alarms = (experiment.replicates or study.replicates) * max(experiment.alpha)
    has_both = 0 in experiment.theta and any(experiment.theta)
    return has_both and max(map(len, choices)) > 1 and false_alarms >= FEWEST_FALSE_ALARMS


def notes_on(rows: pd.DataFrame, caption: str, is_table: bool) -> str:
    """Return the sentences that explain the marks of a figure of these rows."""
    daggers = ABOVE_LEVEL * bool(rows.exceeds.any())
    if is_table:
        return sentences("Each ± is a Monte Carlo standard error.", daggers)
    has_level = bool(rows.level.notna().any()) and "dashed" not in caption.lower()
    rings = _RINGS * bool(rows.is_ringed.any())
    return sentences(LEVEL * has_level, ERROR_BARS, daggers, rings)


def sentences(*parts: str) -> str:
    """Join the parts into a caption, each with its full stop. Empty parts are dropped."""
    kept = (" ".join(part.split()) for part in parts if part.strip())
    return " ".join(part if part[-1] in ".?!" else f"{part}." for part in kept)
