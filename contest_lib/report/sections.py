"""A report as sections, and its two forms: text for a terminal, and HTML for a notebook."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from contest_lib.messages import printable


@dataclass(frozen=True, eq=False)
class Section:
    """A heading, then a table of text, then sentences. Any of them may be missing."""

    lines: Sequence[str]
    heading: str = ""
    table: pd.DataFrame | None = None


def as_text(sections: Sequence[Section]) -> str:
    blocks = []
    for section in sections:
        table = "" if section.table is None else section.table.to_string(index=False)
        blocks.append("\n".join(filter(None, [section.heading, table, *section.lines])))
    return printable("\n\n".join(filter(None, blocks)))


def as_html(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        if section.heading:
            parts.append(f"<p><strong>{html.escape(section.heading)}</strong></p>")
        if section.table is not None:
            with pd.option_context("display.max_colwidth", None):
                parts.append(section.table.to_html(index=False, border=0, escape=True))
        if section.lines:
            parts.append(f"<p>{'<br>'.join(map(html.escape, section.lines))}</p>")
    # These classes keep MathJax from reading a label between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
