"""Our error rates beside those that the paper's authors plot."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from contest_lib.study.findings.claims import ALPHA, papers_cells
from contest_lib.study.findings.figures.planned import ERROR_BARS, Planned, Tables
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.config import Experiment

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def against_authors(plan: Plan) -> Iterator[Planned]:
    if any(map(_comparable, plan.study.experiments)):
        caption = (
            "The homogeneity error rates that the authors plot (read off F. Picard's 2017 slides), "
            f"beside ours. The dashed line is the nominal level. {ERROR_BARS}"
        )
        yield Planned("against-authors", caption, _draw)


def _comparable(experiment: Experiment) -> bool:
    own_axes = experiment.parameters or experiment.options or experiment.resample
    design = experiment.test, experiment.design, experiment.sidedness, experiment.known_rate
    same = design == ("homogeneity", "paper", "greater", False) and "count" in experiment.statistic
    return (
        same and not own_axes and ALPHA in experiment.alpha and bool({500, 1000} & {*experiment.nu})
    )


def _draw(tables: Tables) -> "Figure":
    from contest_lib.plots.study import draw_against_authors

    ours = papers_cells(tables.summary).query("test == 'homogeneity' and statistic == 'count'")
    theirs = pd.read_csv(tables.authors_file, comment="#", dtype={"nu": str, "theta": str})
    return draw_against_authors(ours, theirs)
