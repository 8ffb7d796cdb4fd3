"""Gather the items that `snakemake --report` shows: captioned figures, and tables as pages."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd

from contest_lib.io.write import write_text
from contest_lib.study.findings.figures.illustrations import CONSTRUCTION
from contest_lib.study.findings.figures.planned import NOTHING_TO_DRAW

_CAPTIONS = {
    "claims": "Each claim that the paper makes about its simulations, with our figure and verdict.",
    "summary": "Every metric of every scenario, with its Monte Carlo standard error.",
    "paired": "Each kernel statistic less the count, on the same replicates.",
    "differences": "Each procedure less the reference, on the same replicates.",
    "seconds": "The elapsed time of one call of each procedure.",
    "failures": "Each call that failed, with a command that gives its data.",
    "config": "The config, with its defaults filled in.",
    "provenance": "Versions, processors, and the run time of each experiment.",
}
_RUN_RECORDS = ("config.yaml", "provenance.json")
# A browser stalls on longer tables.
_MAX_ROWS = 20_000


def gather(files: Sequence[Path], template: Path, folder: Path) -> None:
    """Fill `folder` with a PNG or a page for each of the `files` that the report shows."""
    page = jinja2.Template(template.read_text(encoding="utf-8"), autoescape=True)
    for path in files:
        if path.suffix == ".png":
            item = folder / "Figures" / path.name
            caption = path.with_suffix(".txt").read_text(encoding="utf-8")
            if path.stem == CONSTRUCTION or caption.strip() == NOTHING_TO_DRAW:
                continue
            item.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, item)
        elif _has_rows(path) if path.suffix == ".csv" else path.name in _RUN_RECORDS:
            item, caption = _page(path, page, folder)
        else:
            continue
        write_text(_as_plain_rst(caption), item.with_suffix(".rst"))


def _has_rows(table: Path) -> bool:
    return not pd.read_csv(table, nrows=1).empty


def _page(path: Path, page: jinja2.Template, folder: Path) -> tuple[Path, str]:
    """Write a table or a text file as an HTML page, and return its path and caption."""
    name = "-".join(path.with_suffix("").relative_to(folder.parent.parent).parts)
    caption = _CAPTIONS.get(name, "What this analysis found.")
    if path.suffix == ".csv":
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        rows = table.head(_MAX_ROWS).to_numpy()
        item = folder / "Tables" / f"{name}.html"
        content = {"columns": list(table), "rows": rows, "left_out": len(table) - len(rows)}
    else:
        item, content = folder / "Run" / f"{name}.html", {"text": path.read_text(encoding="utf-8")}
    write_text(page.render(title=name, caption=caption, source=path.as_posix(), **content), item)
    return item, caption


def _as_plain_rst(text: str) -> str:
    """Return the text as one reStructuredText paragraph in which no character is markup."""
    return "\\ " + re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split())) + "\n"
