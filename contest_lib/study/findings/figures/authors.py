"""Draw our error rates beside those that the paper's authors plot."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from contest_lib.study.findings.claims import ALPHA, papers_scenarios
from contest_lib.study.findings.figures.layout import Layout
from contest_lib.study.findings.figures.planned import (
    ERROR_BARS,
    LEVEL,
    SHARED_DATA,
    Drawn,
    Planned,
    sentences,
)
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment, Study
from contest_lib.study.spec.variants import label_of

NAME = "against-authors"
AUTHORS_FILE = Path(__file__).with_name("authors_reported.csv")
# The paper does not give its window; this one fits the plotted rates best.
_LIKELY_ETA = 0.02
_ORDER = ["minp", "chan-zhang", "wbh", "szy-50", "szy-500"]
_SOURCES = ["The authors'", "Ours (competitors with a Poisson tail)", "Ours, with a normal tail"]


def against_authors(study: Study) -> Iterator[Planned]:
    """Yield the figure, if the study has an experiment that is comparable with the authors'."""
    if any(map(_comparable, study.experiments)):
        yield Planned(NAME, _draw)


def _comparable(experiment: Experiment) -> bool:
    """Return whether an experiment has the design, level and rates of the authors' plots."""
    own_axes = experiment.parameters or experiment.options or experiment.resample
    design = experiment.test, experiment.design, experiment.sidedness, experiment.known_rate
    same = design == ("homogeneity", "paper", "greater", False) and "count" in experiment.statistic
    return (
        same and not own_axes and ALPHA in experiment.alpha and bool({500, 1000} & {*experiment.nu})
    )


def _draw(results: Results) -> Drawn | None:
    from contest_lib.study.plots.looks import of_values
    from contest_lib.study.plots.rates import draw_rates

    ours = papers_scenarios(results.summary).query("test == 'homogeneity' and statistic == 'count'")
    theirs = pd.read_csv(AUTHORS_FILE, comment="#", dtype={"nu": str, "theta": str})
    keys = ["procedure", "metric", "nu"]
    ours = ours.assign(
        procedure=ours.procedure.str.removesuffix("-gaussian"),
        source=1 + ours.procedure.str.endswith("-gaussian"),
    ).merge(theirs[keys].drop_duplicates())
    if ours.empty:
        return None
    eta = min(ours.eta.unique(), key=lambda eta: abs(float(eta) - _LIKELY_ETA))
    ours = ours[ours.eta == eta].drop_duplicates([*keys, "source", "theta"])
    theirs = theirs.merge(ours[keys].drop_duplicates()).assign(source=0, mcse=0.0)
    rows = pd.concat([theirs, ours], ignore_index=True).sort_values("source", kind="stable")
    layout = Layout(results.study, next(filter(_comparable, results.study.experiments)), ())
    rows = rows.assign(
        row=rows.procedure.map(label_of),
        row_index=rows.procedure.map(_ORDER.index).rank(method="dense").astype(int) - 1,
        column=layout.described(rows, ["nu"]),
        column_index=pd.factorize(rows.nu)[0],
        series=[_SOURCES[source] for source in rows.source],
        look=of_values(rows.source),
        x=rows.theta,
        metric=layout.texts(rows, "metric"),
        level=ALPHA,
    )
    caption = sentences(
        "The homogeneity error rates that the authors plot (read off F. Picard's 2017 slides), "
        f"beside ours at η = {eta}.",
        LEVEL,
        ERROR_BARS,
        f"{SHARED_DATA} That holds for our lines only.",
    )
    return Drawn(draw_rates(rows, layout.labels.axis("theta")), caption)
