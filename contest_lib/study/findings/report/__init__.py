"""Write the study's report as one HTML page, and its table of methods as CSV and LaTeX."""

import base64
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from contest_lib.io.write import write_csv, write_text
from contest_lib.study.findings.figures import authors, illustrations, planned_figures
from contest_lib.study.findings.figures.planned import NOTHING_TO_DRAW
from contest_lib.study.findings.performance import performance
from contest_lib.study.findings.report import ademp, table
from contest_lib.study.findings.report.items import gather
from contest_lib.study.findings.report.latex import as_latex
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.variants import show

__all__ = ["TEMPLATE", "gather", "write_report"]

TEMPLATE = Path(__file__).with_name("report.html")
_DIGITS = 8
# A browser stalls on long tables.
_MAX_ROWS, _MAX_FAILURES = 3000, 20
_TABLES = {
    "summary.csv": "Every metric of every scenario, with its Monte Carlo standard error",
    "differences.csv": "Each procedure less the reference, on the same replicates",
    "paired.csv": "Each kernel statistic less the count, on the same replicates",
}


class Picture(NamedTuple):
    """A figure as it is embedded in the page."""

    name: str
    # This is the PNG file, encoded in base64.
    data: str
    caption: str


class Excerpt(NamedTuple):
    """The first rows of a file."""

    file: str
    columns: list[str]
    rows: list[list[str]]
    n_left_out: int


def write_report(results: Results) -> None:
    """Write report.html, and for a study with experiments performance.csv and performance.tex."""
    content: dict[str, Any] = {}
    if results.study.experiments:
        methods = performance(results)
        groups = table.groups(methods, results.study)
        write_csv(methods.round(_DIGITS), results.out / "performance.csv")
        write_text(as_latex(groups, results.study.name), results.out / "performance.tex")
        content = _simulations(results) | {"groups": groups, "notes": table.notes(methods)}
        content["headings"] = table.headings(methods)
    template = jinja2.Template(
        TEMPLATE.read_text(encoding="utf-8"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    config = results.out / "config.yaml"
    page = template.render(
        study=results.study,
        provenance=results.provenance,
        analyses=_analyses(results),
        config=config.read_text(encoding="utf-8") if config.exists() else "",
        **content,
    )
    write_text(page, results.out / "report.html")


def _simulations(results: Results) -> dict[str, Any]:
    """Return the template's variables for the design, figures, claims and tables."""
    experiments = [one.name for one in results.study.experiments]
    planned = sorted(
        planned_figures(results), key=lambda one: [*experiments, None].index(one.experiment)
    )
    names = [one.name for one in planned]
    claims = _excerpt("claims.csv", results.text_table("claims.csv"))
    of_paper = (illustrations.CONSTRUCTION, authors.NAME)
    levels = ["", *(show(alpha) for one in results.study.experiments for alpha in one.alpha)]
    tables = {
        title: _excerpt(name, rows[rows.alpha.isin(levels)], len(rows))
        for name, title in _TABLES.items()
        if len(rows := results.text_table(name))
    }
    failures = results.text_table("failures.csv")
    return {
        "design": ademp.describe(results),
        "figures": _pictures(results, [name for name in names if name not in of_paper]),
        "claims": claims,
        "beside_claims": _pictures(results, [authors.NAME] * (authors.NAME in names)),
        "failures": _excerpt("failures.csv", failures.head(_MAX_FAILURES), len(failures)),
        "tables": tables,
    }


def _analyses(results: Results) -> list[tuple[str, list[Picture], Excerpt | None]]:
    """Return the title, figure and table of each analysis."""
    return [
        (
            one.title or one.name,
            _pictures(results, [one.name]),
            _excerpt(file := f"analyses/{one.name}.csv", results.text_table(file)),
        )
        for one in results.study.analyses
    ]


def _pictures(results: Results, names: list[str]) -> list[Picture]:
    """Return those of the named figures that exist and show something."""
    pictures = []
    for name in names:
        image, text = (results.out / "figures" / f"{name}.{suffix}" for suffix in ("png", "txt"))
        caption = text.read_text(encoding="utf-8").strip() if text.exists() else ""
        if image.exists() and caption != NOTHING_TO_DRAW:
            pictures.append(Picture(name, base64.b64encode(image.read_bytes()).decode(), caption))
    return pictures


def _excerpt(file: str, rows: pd.DataFrame, n_rows: int | None = None) -> Excerpt | None:
    """Return a table's first rows, or None if it has none. `n_rows` is the whole file's length."""
    shown = rows.head(_MAX_ROWS)
    n_left_out = (n_rows or len(rows)) - len(shown)
    return (
        Excerpt(file, [*shown.columns], shown.to_numpy().tolist(), n_left_out)
        if len(shown)
        else None
    )
