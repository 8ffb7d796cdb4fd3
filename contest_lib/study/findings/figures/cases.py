"""Plan the figures of kind `cases`, which set the methods side by side in each named case."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from contest_lib.study.findings.figures.layout import METHOD_AXES, Layout, with_marks
from contest_lib.study.findings.figures.planned import (
    Drawn,
    Planned,
    layouts_of,
    notes_on,
    sentences,
    with_equal_error,
)
from contest_lib.study.findings.labels import capitalised
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment, FigureLayout, Study


def cases(study: Study) -> Iterator[Planned]:
    """Yield the figure of each layout of kind `cases`."""
    for experiment, layout in with_equal_error([*layouts_of(study, "cases")], study):
        draw = partial(_draw, experiment, layout)
        yield Planned(f"{experiment.name}-{layout.name}", draw, experiment.name)


def _draw(experiment: Experiment, asked: FigureLayout, results: Results) -> Drawn | None:
    from contest_lib.study.plots.cases import draw_cases
    from contest_lib.study.plots.looks import varied
    from contest_lib.study.plots.table import draw_table, is_sparse

    # A test's option makes another method, so each of its values has a marker too.
    options = [axis for axis in (*experiment.options, "resample") if axis != asked.x]
    layout = Layout(results.study, experiment, (asked.x, "method", "metric", *options), (*options,))
    rows = layout.select_for(results.summary, asked)
    if rows.empty:
        return None
    rows, shared = layout.in_panels(layout.series(rows, "method"), "metric")
    if varying := [axis for axis in layout.options if axis in options and rows[axis].nunique() > 1]:
        setting = layout.described(rows, varying)
        rows["look"] = list(map(varied, rows.look, pd.factorize(setting)[0].tolist()))
        rows["series"] += (", " + setting).where(setting != "", "")
    is_named = (
        asked.x in METHOD_AXES or not rows[asked.x].str.fullmatch(r"[-+.\de]+|True|False").all()
    )
    names = layout.texts(rows, asked.x) if is_named else layout.described(rows, [asked.x])
    names = names if asked.x in METHOD_AXES else names.map(capitalised)
    rows = with_marks(rows).assign(x=names, metric=layout.texts(rows, "metric"))
    notes = notes_on(rows, asked.caption, is_table := is_sparse(rows))
    caption = sentences(layout.labels.title, asked.caption, shared, notes)
    return Drawn(draw_table(rows) if is_table else draw_cases(rows), caption)
