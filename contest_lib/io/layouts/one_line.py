"""Read a text file that has all the times of one recording on a single line."""

import re

import numpy as np

from contest_lib.io.layouts.common import events_of, numbers_of
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.recording import TIME, Recording
from contest_lib.io.tables.sheet import split_header, warn_of_titles
from contest_lib.io.tables.text_sheet import read_text_sheet

_NUMBERS = re.compile(r'[\s\["]*[-+.\d][-+.\deE]*(?:"?[\s,;|]+"?[-+.\d][-+.\deE]*){2}')
# A line with fewer unsorted numbers than this may be one row of a table.
_MIN_UNSORTED = 10


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is one line of numbers, under a title at most."""
    if options.layout or options.column or options.selectors or options.counts:
        return False
    lines = opening(source, len(source.head)).strip().split("\n", 20)
    *above, last = [line for line in lines if line.strip() and not line.startswith("#")] or [""]
    if len(above) > 1 or "\n" in last or any(re.search(r"[\d\t,;|]", line) for line in above):
        return False
    if not _NUMBERS.match(last) or (above and len(above[0].split()) == len(last.split())):
        return False
    numbers = numbers_of(re.split(r'[\s,;|"]+', last[:2000].strip('[]" ,;'))[:-1][:50])
    is_sorted = len(numbers) > 1 and (np.diff(numbers) >= 0).all() and (numbers % 1).any()
    return bool(np.isfinite(numbers).all() and (len(numbers) >= _MIN_UNSORTED or is_sorted))


def read(source: Source, options: ReadOptions) -> Recording:
    """Return a row for each number on the line."""
    sheet, titles = split_header(read_text_sheet(source, options))
    warn_of_titles(source.name, titles)
    sheet = sheet.rows(~sheet.blank_rows())
    if len(sheet) > 1:
        raise ValueError(
            f"{source.name} has several long lines. If each is a trial, give `layout='rows'`."
        )
    lines = sheet.lines[sheet.row_of]
    return events_of(sheet, sheet.cells, lines, sheet.row_of, {TIME: [1]}, options)
