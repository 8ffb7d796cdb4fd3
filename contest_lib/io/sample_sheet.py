"""Read a sample sheet, which gives each sample's file or column, its group and its design."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import xlsx
from contest_lib.io.tables.labels import normalised
from contest_lib.io.tables.sheet import warn_of_titles
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.text_sheet import read_text_sheet
from contest_lib.io.tables.values import parse_numbers, refuse_first
from contest_lib.messages import listed, warn

_FILES = ("file", "path", "filename", "files")
_NAMES = ("column", "sample", "name", "sample_id", "sampleid", "sample_name")
_GROUPS = ("group", "condition")
_BLOCKS = ("block",)
# A column with one of these names was probably meant as the block, so it gets a warning.
_BLOCK_LIKE = ("pair", "patient", "subject", "donor", "batch")
# A cell of this form is meant as a number. One such as "2a" or "40-49" is a label.
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class SampleSheet:
    """The columns of a sample sheet. Each list is empty, or has an item for each sample.

    `covariates` has the columns that were asked for, as numbers or as labels. `unused` names the
    columns that have no role.
    """

    source: str
    files: list[Path]
    names: list[str]
    groups: list[str]
    blocks: list[str]
    covariates: dict[str, list[Any]]
    unused: tuple[str, ...]

    def as_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options that the sheet sets, and refuse `given` ones that disagree."""
        files = [Path(one) for one in _as_list(given.get("files"))]
        found: dict[str, Any] = {"groups": self.groups, "blocks": self.blocks}
        if len(set(self.files)) > 1:
            if files and {one.resolve() for one in files} != {one.resolve() for one in self.files}:
                raise ValueError(f"{self.source} names other files than were given. Give it alone")
            files, found["names"] = self.files, self.names
        else:
            files = files or self.files[:1]
            if len(files) != 1 or not self.names:
                raise ValueError(
                    f"{self.source} does not name a file for each sample, so give the one table "
                    "that has them all, and name each one's `column` in the sheet"
                )
            found["conditions" if given.get("by") else "counts"] = self.names
        for name, values in found.items():
            if values and (own := _as_list(given.get(name))) and list(map(str, own)) != values:
                raise ValueError(f"`samples` gives `{name}` already, so leave that out")
        return {name: values for name, values in found.items() if values} | {"files": files}


def read_sample_sheet(path: str | Path, given: Mapping[str, Any]) -> SampleSheet:
    """Read and check a sheet. Its files are looked for beside it, then in the current folder.

    Of the `given` options, it uses `encoding`, `decimal` and `covariates`, which names columns.
    """
    wanted = [str(name) for name in _as_list(given.get("covariates"))]
    options = ReadOptions.model_validate({"encoding": given.get("encoding")})
    table = _table(Source(path), options, wanted)
    columns = [table.first_of(names) for names in (_FILES, _NAMES, _GROUPS, _BLOCKS)]
    if not (columns[0] or columns[1]) or not columns[2] or not len(table):
        raise ValueError(
            f"{table.source} has the columns {listed(table.columns)}. A sample sheet has 'file' or "
            "'column', then 'group', and optionally 'block', with a row for each sample"
        )
    for column in filter(None, columns):
        if (empty := table.empty(column)).any():
            refuse_first(table.cells[column][empty], table.source, f"is no {column}", "Fill it in.")
    files, names, groups, blocks = (
        [] if one is None else list(table.cells[one]) for one in columns
    )
    key = columns[0] if len(set(files)) > 1 or not names else columns[1]
    if (again := table.cells[key or ""].duplicated()).any():
        refuse_first(table.cells[key or ""][again], table.source, "has a row already", "Keep one.")
    for labels in (groups, blocks):
        if len(set(map(normalised, labels))) < len(set(labels)):
            raise ValueError(
                f"{table.source} spells a label two ways: {listed(sorted(set(labels)))}"
            )
    covariates = {
        column: _covariate(table, column, given.get("decimal"))
        for column in map(table.require, wanted)
    }
    unused = tuple(one for one in table.columns if one and one not in {*columns, *covariates})
    like_blocks = [one for one in table.find_all(_BLOCK_LIKE) if one in unused]
    if like_blocks and not blocks:
        other = like_blocks[0]
        warn(f"{table.source}: ignored the column {other!r}. To use it, name it 'block'.")
    paths = [_located(Path(path).parent, file) for file in files]
    return SampleSheet(table.source, paths, names, groups, blocks, covariates, unused)


def _covariate(table: Table, column: str, decimal: str | None) -> list[Any]:
    """Return a column's cells as numbers if all are numbers, and as labels if none is."""
    cells = table.cells[column]
    if (missing := table.missing(column)).any():
        hint = "Fill it in, or leave that sample out."
        refuse_first(cells[missing], table.source, f"is no value of {column!r}", hint)
    is_number = np.array([bool(_NUMBER.fullmatch(cell)) for cell in cells])
    if not is_number.any():
        return list(cells)
    if not is_number.all():
        hint = "Make them all numbers, or all labels that begin with a letter."
        fault = f"is no number, as other values of {column!r} are"
        refuse_first(cells[~is_number], table.source, fault, hint)
    return list(parse_numbers(cells, table.source, decimal).tolist())


def _table(source: Source, options: ReadOptions, covariates: Sequence[str]) -> Table:
    """Return every cell as it was written, under the first row that has a column of groups."""
    sheet = (xlsx.read_sheet if xlsx.matches(source, options) else read_text_sheet)(source, options)
    rows = {int(sheet.lines[at]): row for at in range(len(sheet)) if (row := sheet.row(at))}
    named = (line for line, row in rows.items() if set(map(str.casefold, row)) & set(_GROUPS))
    first = next(named, min(rows, default=0))
    warn_of_titles(source.name, [row for line, row in rows.items() if line < first])
    header = rows.get(first, [])
    headings = [heading.casefold() for heading in header]
    if twice := [name for name in covariates if headings.count(name.casefold()) > 1]:
        raise ValueError(f"{source.name} has two columns named {twice[0]!r}. Rename one")
    body = {
        line: row + [""] * (len(header) - len(row)) for line, row in rows.items() if line > first
    }
    if long := [line for line, row in body.items() if len(row) > len(header)]:
        raise ValueError(f"{source.name}, line {long[0]} has more cells than the header")
    cells = pd.DataFrame(list(body.values()), list(body), header, object)
    return Table(source.name, cells.loc[:, ~cells.columns.duplicated()])


def _located(folder: Path, name: str) -> Path:
    return Path(name) if not (folder / name).exists() and Path(name).exists() else folder / name


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []
