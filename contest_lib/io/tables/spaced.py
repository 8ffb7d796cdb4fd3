"""Place the cells of columns that spaces separate, where only position shows an empty cell."""

import re
from collections.abc import Iterable

import numpy as np

# For each column, the position of its first character and the position after its last.
Spans = list[tuple[int, int]]

_CELL = re.compile(r'"[^"]*"|\S+')


def column_spans(lines: Iterable[str], width: int) -> Spans:
    """Return the characters that each column takes in the full lines, or [] if not aligned."""
    cells = ([found.span() for found in _CELL.finditer(line.expandtabs())] for line in lines)
    full = np.array([spans for spans in cells if len(spans) == width], np.int64)
    if not len(full):
        return []
    first, stop = full[:, :, 0].min(axis=0), full[:, :, 1].max(axis=0)
    return list(zip(first.tolist(), stop.tolist(), strict=True)) * bool(all(first[1:] > stop[:-1]))


def by_position(line: str, spans: Spans) -> list[str] | None:
    """Return a line's cells, each in the one column that it overlaps, or None if that fails."""
    row, at = [""] * len(spans), 0
    for found in _CELL.finditer(line.expandtabs()):
        start, stop = found.span()
        while at < len(spans) and spans[at][1] <= start:
            at += 1
        if at == len(spans) or stop <= spans[at][0] or row[at]:
            return None
        if at + 1 < len(spans) and stop > spans[at + 1][0]:
            return None
        row[at] = found[0].strip('"')
    return row
