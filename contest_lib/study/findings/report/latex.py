"""Write the table of performance as LaTeX, which needs only the package booktabs."""

import unicodedata

from contest_lib.study.findings.report.table import Group

# Unicode misspells lambda, and LaTeX has no omicron.
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter.upper(): _GREEK[letter].title() for letter in "γδθλξπσφψω"}
_MATHS = {"±": r"\pm", "×": r"\times", "−": "-", "≤": r"\leq", "≥": r"\geq", "†": r"^\dagger"}
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # After a row's \\, a [ or a * would be taken for its option.
        **{character: f"{{{character}}}" for character in "[]*"},
        **{character: f"${character}$" for character in "<>|"},
        **{character: f"$\\{name}$" for character, name in _GREEK.items()},
        **{character: f"${command}$" for character, command in _MATHS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "–": "--",
    }
)
_TEXT_COLUMNS = ("method", "error_rate", "above_level")
# These are the widths, in ems, of a character, a gap between columns, and a line of `article`.
_CHARACTER, _GAP, _LINE = 0.52, 0.75, 40


def as_latex(groups: list[Group], study: str) -> str:
    """Return a LaTeX table for each group, in one text to be read with \\input."""
    tables = [_table(group, f"tab:{study}-{group.experiment}-{group.alpha}") for group in groups]
    return "\n\n".join([r"% Needs \usepackage{booktabs}.", *tables]) + "\n"


def escape(text: str) -> str:
    """Return the text with every character that LaTeX would take for markup escaped."""
    return " ".join(text.split()).translate(_ESCAPES)


def _table(group: Group, label: str) -> str:
    """Return one group as a LaTeX table, whose first column wraps if the table is too wide."""
    columns = ["l" if name in _TEXT_COLUMNS else "r" for name in group.headings]
    rows = [[escape(row[name]) for name in group.headings] for row in group.rows]
    names, *others = (_width(group, name) for name in group.headings)
    if names + sum(others) > _LINE:
        columns[0] = rf"p{{\dimexpr\linewidth-{sum(others):.1f}em\relax}}"
        rows = [[rf"\raggedright {method}", *rest] for method, *rest in rows]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{escape(group.title)}.}}",
        rf"\label{{{label}}}\smallskip",
        rf"\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}",
        r"\toprule",
        " & ".join(map(_heading, group.headings.values())) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}\par\smallskip",
        rf"\parbox{{\linewidth}}{{\scriptsize {escape(' '.join(group.notes))}}}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _width(group: Group, column: str) -> float:
    """Estimate the width of a column, in ems."""
    texts = [*group.headings[column].split(), *(row[column] for row in group.rows)]
    return _CHARACTER * max(len(text) + sum(map(str.isupper, text)) / 2 for text in texts) + _GAP


def _heading(text: str) -> str:
    """Return a column's heading with a line for each word, which keeps the column narrow."""
    words = r"\\".join(map(escape, text.split()))
    return rf"\shortstack{{{words}}}" if " " in text else words
