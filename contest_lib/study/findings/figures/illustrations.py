"""Plan the figures that explain a study, and need none of its results."""

from collections.abc import Iterator

import numpy as np

from contest_lib.study.designs.signals import as_steps
from contest_lib.study.findings.figures.planned import Drawn, Planned
from contest_lib.study.findings.labels import Labels
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Study
from contest_lib.study.spec.scenarios import settings
from contest_lib.study.spec.task import is_steps
from contest_lib.study.spec.variants import show

# This is the paper's first figure, which is the same for every study.
CONSTRUCTION = "pvalue-process"


def illustrations(study: Study) -> Iterator[Planned]:
    """Yield the figure of the p-value process, and that of the step designs' signals."""
    if study.experiments:
        yield Planned(CONSTRUCTION, _draw_construction)
    if any(is_steps(experiment.design) for experiment in study.experiments):
        yield Planned("signal", _draw_signals)


def _draw_construction(_: Results) -> Drawn:
    from contest_lib.study.plots.illustrations import draw_construction

    caption = (
        "How the p-value process is built, for a one-sided two-sample count. (a) Two samples of "
        "events, and one window of width η. (b) The pooled events, each with a mark that is a fair "
        "coin under the null. (c) The count changes only where an event enters or leaves the "
        "window. (d) So the p-value process is a step function. The diamond is the shaded window."
    )
    return Drawn(draw_construction(), caption)


def _draw_signals(results: Results) -> Drawn:
    from contest_lib.study.plots.illustrations import draw_signals

    study, steps = results.study, {}
    for experiment in (one for one in study.experiments if is_steps(one.design)):
        *_, task = settings(experiment, study)
        edges, heights = as_steps(task.blocks(np.random.default_rng(0)))
        where = f", η = {show(task.eta)}" if task.design == "paper" else ""
        title = f"{Labels(study, experiment).title}, θ* = {show(task.thetas[-1])}{where}"
        steps[title] = edges, [task.thetas[-1] * height for height in heights]
    caption = "The signal θ of each design, at the largest θ* and the last of its settings."
    return Drawn(draw_signals(steps), caption)
