"""Which figures a study has. Each kind says, for a plan, what it would draw and under what name."""

from collections.abc import Callable, Iterator
from pathlib import Path

from contest_lib.io.write import write_figure, write_text
from contest_lib.study.findings.figures import authors, cases, illustrations, rates, roc
from contest_lib.study.findings.figures.planned import Planned, Tables
from contest_lib.study.run.plan import Plan

SUFFIXES = ("png", "pdf", "txt")

# The kinds that a study gets whenever it has the results for them.
_UNASKED: tuple[Callable[[Plan], Iterator[Planned]], ...] = (
    illustrations.construction,
    illustrations.signals,
    roc.roc,
    authors.against_authors,
)
# The kinds that a layout in a config can ask for.
KINDS: dict[str, Callable[[Plan], Iterator[Planned]]] = {
    "rates": rates.rates,
    "cases": cases.cases,
}


def planned_figures(plan: Plan) -> list[Planned]:
    asked = {layout.kind for one in plan.study.experiments for layout in one.figures}
    if unknown := sorted(asked - KINDS.keys()):
        raise ValueError(f"`figures`: {unknown[0]!r} is no `kind`; use {', '.join(KINDS)}")
    figures = [figure for kind in (*_UNASKED, *KINDS.values()) for figure in kind(plan)]
    names = [one.name.lower() for one in figures]
    names += [one.name.lower() for one in plan.study.analyses]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"Two figures would be called {twice[0]!r}. Change a `name`.")
    return figures


def draw_figures(plan: Plan, authors_file: Path) -> None:
    tables = Tables(plan.out, authors_file)
    for planned in planned_figures(plan):
        figure, stem = planned.draw(tables), plan.out / "figures" / planned.name
        for suffix in (".png", ".pdf"):
            write_figure(figure, stem.with_suffix(suffix))
        write_text(planned.caption + "\n", stem.with_suffix(".txt"))
