"""Write text, tables and figures atomically, so that equal content gives equal bytes."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from contest_lib.io.atomic import atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NO_TIMESTAMP = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def write_text(text: str, path: str | Path) -> None:
    """Write UTF-8 text with Unix line ends."""
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(data: object, path: str | Path) -> None:
    """Write indented, strictly valid JSON."""
    write_text(json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n", path)


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a table. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = frame.rename(columns=_escape_formula)
    for name in table.columns:
        if table[name].dtype.kind == "O":
            risky = {
                cell: _escape_formula(cell) for cell in table[name].unique() if _is_formula(cell)
            }
            if risky:
                table[name] = table[name].astype(object).replace(risky)
    with atomic_path(path) as partial:
        table.to_csv(partial, index=False, lineterminator="\n", encoding="utf-8")


def write_figure(figure: "Figure", path: str | Path) -> None:
    """Save a figure in the format that the suffix names."""
    # TrueType keeps a PDF's text selectable, and journals refuse the default Type 3 fonts.
    from matplotlib import rc_context

    from contest_lib.plots.style import with_fonts

    with atomic_path(path) as partial, rc_context({"pdf.fonttype": 42, "svg.hashsalt": "contest"}):
        with_fonts(figure).savefig(partial, dpi=150, metadata=_NO_TIMESTAMP.get(partial.suffix))


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)


def _escape_formula(cell: object) -> object:
    """Return a cell with a leading apostrophe if a spreadsheet would run it as a formula."""
    return f"'{cell}" if _is_formula(cell) else cell
