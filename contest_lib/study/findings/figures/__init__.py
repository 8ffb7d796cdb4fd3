"""Plan and draw a study's figures. Each kind says what it would draw, and under what name."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from contest_lib.io.write import write_figure, write_text
from contest_lib.study.findings.figures import authors, cases, illustrations, rates, roc
from contest_lib.study.findings.figures.planned import NOTHING_TO_DRAW, Drawn, Planned
from contest_lib.study.findings.stored import Results
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.config import Study

SUFFIXES = ("png", "pdf", "txt")
# More workers would gain little, as each loads the tables and Matplotlib to draw a few figures.
MAX_WORKERS = 4

# A layout in a config can ask for these kinds.
KINDS: dict[str, Callable[[Study], Iterator[Planned]]] = {
    "rates": rates.rates,
    "cases": cases.cases,
    "roc": roc.roc,
}
# A study gets these kinds whenever it has the results for them.
_AUTOMATIC_KINDS = (illustrations.illustrations, authors.against_authors)


def planned_figures(plan: Plan | Results) -> list[Planned]:
    """Return every figure that the study will have, or raise ValueError for a faulty layout."""
    study = plan.study
    asked = {layout.kind for one in study.experiments for layout in one.figures}
    if unknown := sorted(asked - KINDS.keys()):
        raise ValueError(f"`figures`: {unknown[0]!r} is no `kind`; use {', '.join(KINDS)}")
    figures = [figure for kind in (*KINDS.values(), *_AUTOMATIC_KINDS) for figure in kind(study)]
    names = [one.name.lower() for one in figures] + [one.name.lower() for one in study.analyses]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"Two figures would be called {twice[0]!r}. Change a `name`.")
    return figures


def draw_figures(
    plan: Plan | Results, _authors_file: Path | None = None, *, workers: int = 1
) -> None:
    """Write each figure and its caption. Older copies of the workflow pass a second argument."""
    workers = min(workers, MAX_WORKERS, len(planned_figures(plan)))
    if workers <= 1:
        _draw(plan.study, plan.out, slice(None))
        return
    # Matplotlib holds the GIL, so threads would gain nothing.
    with ProcessPoolExecutor(workers, initializer=_end_with_parent) as pool:
        shares = [slice(first, None, workers) for first in range(workers)]
        list(pool.map(partial(_draw, plan.study, plan.out), shares))


def _end_with_parent() -> None:
    """Make this worker exit when its parent does, or it would outlive a killed job."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def _draw(study: Study, out: Path, share: slice) -> None:
    """Draw and write this `share` of the planned figures."""
    from contest_lib.study.plots.panels import draw_nothing

    results = Results(study, out)
    for planned in planned_figures(results)[share]:
        drawn = planned.draw(results) or Drawn(draw_nothing(NOTHING_TO_DRAW), NOTHING_TO_DRAW)
        stem = out / "figures" / planned.name
        for suffix in (".png", ".pdf"):
            write_figure(drawn.figure, stem.with_suffix(suffix))
        write_text(drawn.caption + "\n", stem.with_suffix(".txt"))
