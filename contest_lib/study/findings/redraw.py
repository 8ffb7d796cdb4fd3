"""Draw the figures and the report again from stored tables, whichever version made them."""

from pathlib import Path

from contest_lib.study.findings.figures import draw_figures
from contest_lib.study.findings.report import write_report
from contest_lib.study.findings.stored import Results, stored_study
from contest_lib.study.run import guard
from contest_lib.study.spec.config import Study

_PRESENTATION = ("aim", "labels", "experiments")


def redraw(study: Study, out: Path, workers: int = 1) -> list[str]:
    """It loads no plug-in, simulates nothing, and leaves the tables as they are.

    The labels and layouts are those of `study` if it has the stored experiments, and otherwise the
    stored ones. Returns notes for the user.
    """
    tables = ["scenarios.csv", "summary.csv"] if study.experiments else []
    if missing := [name for name in (*tables, "config.yaml") if not (out / name).is_file()]:
        raise ValueError(
            f"There is nothing to redraw: {out / missing[0]} is missing. Run the study without "
            "--redraw, or go to the folder that holds its results."
        )
    guard.lock(out)
    shown, notes = stored_study(out), []
    if shown.without_presentation().experiments == study.without_presentation().experiments:
        shown = shown.model_copy(update={key: getattr(study, key) for key in _PRESENTATION})
    else:
        notes.append(
            "The config's experiments differ from those that made the tables, so "
            f"{out}/config.yaml gives the labels and layouts."
        )
    if shown.analyses:
        notes.append("The figures of the analyses need their data, and are kept as they are.")
    results = Results(shown, out)
    draw_figures(results, workers=workers)
    write_report(results)
    return notes
