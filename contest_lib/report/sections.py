"""A report as sections, and its two forms: text for a terminal, and HTML for a notebook."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from contest_lib.messages import printable


@dataclass(frozen=True, eq=False)
class Section:
    """A heading, then warnings, a table of text and sentences. Any of them may be missing."""

    lines: Sequence[str]
    heading: str = ""
    table: pd.DataFrame | None = None
    warnings: Sequence[str] = ()

    @property
    def warning_lines(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]


def as_text(sections: Sequence[Section]) -> str:
    """Lay the sections out as plain text for a terminal."""
    blocks = []
    for section in sections:
        table = "" if section.table is None else section.table.to_string(index=False)
        lines = section.heading, *section.warning_lines, table, *section.lines
        blocks.append("\n".join(filter(None, lines)))
    return printable("\n\n".join(filter(None, blocks)))


def as_html(sections: Sequence[Section]) -> str:
    """Lay the sections out as HTML for a notebook. Users' text is escaped."""
    parts = []
    for section in sections:
        if section.heading:
            parts.append(f"<p><strong>{html.escape(section.heading)}</strong></p>")
        parts += [f"<p>{html.escape(line)}</p>" for line in section.warning_lines]
        if section.table is not None:
            with pd.option_context("display.max_colwidth", None):
                parts.append(section.table.to_html(index=False, border=0, escape=True))
        if section.lines:
            parts.append(f"<p>{'<br>'.join(map(html.escape, section.lines))}</p>")
    # These classes keep MathJax from reading a label between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
