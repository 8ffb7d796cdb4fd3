"""Draw the figures and the report again from stored tables, whichever version made them."""

from pathlib import Path

from contest_lib.study.findings.figures import SUFFIXES, draw_figures, planned_figures
from contest_lib.study.findings.report import write_report
from contest_lib.study.findings.stored import Results, stored_study
from contest_lib.study.run import guard
from contest_lib.study.spec.config import Study

_PRESENTATION = ("aim", "labels", "experiments")


def redraw(study: Study, out: Path, workers: int = 1) -> list[str]:
    """Draw the figures and the report in `out` again, and return notes for the user.

    It loads no plug-in, simulates nothing, and leaves the tables as they are. The labels and
    layouts are those of `study` if it has the stored experiments, and otherwise the stored ones.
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
    _remove_replaced(results, analyses=[one.name for one in (*study.analyses, *shown.analyses)])
    write_report(results)
    return notes


def _remove_replaced(results: Results, analyses: list[str]) -> None:
    """Delete the experiments' figures that no layout draws any longer.

    A figure of ours has its experiment's name and a caption file, so a user's own files stay.
    """
    current = {*analyses, *(one.name for one in planned_figures(results))}
    prefixes = tuple(f"{one.name}-" for one in results.study.experiments)
    for caption in list((results.out / "figures").glob("*.txt")):
        files = [caption.with_suffix(f".{suffix}") for suffix in SUFFIXES]
        if (
            caption.stem.startswith(prefixes)
            and caption.stem not in current
            and any(map(Path.exists, files[:-1]))
        ):
            for file in files:
                file.unlink(missing_ok=True)
