"""Read the tables of a study, whichever version wrote them."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from contest_lib.messages import counted
from contest_lib.study.spec.config import Study
from contest_lib.study.spec.loading import validate
from contest_lib.study.spec.scenarios import SCENARIO

_NUMBERS = ("estimate", "mcse", "replicates")
# `write_csv` puts an apostrophe before text that a spreadsheet would run, such as -1.
_ESCAPED = r"^'(?=[=+\-@\t\r])"


@dataclass(frozen=True)
class Results:
    """A study's stored results. A table that its version did not write has no rows."""

    study: Study
    out: Path

    @cached_property
    def summary(self) -> pd.DataFrame:
        return read_table(self.out, "summary.csv")

    @cached_property
    def paired(self) -> pd.DataFrame:
        return self._optional("paired.csv")

    @cached_property
    def differences(self) -> pd.DataFrame:
        return self._optional("differences.csv")

    @cached_property
    def seconds(self) -> pd.DataFrame:
        return self._optional("seconds.csv")

    @cached_property
    def provenance(self) -> dict[str, Any]:
        file = self.out / "provenance.json"
        return dict(json.loads(file.read_bytes())) if file.exists() else {}

    def text_table(self, name: str) -> pd.DataFrame:
        """Read any CSV file of the folder as text. If it is absent, the table is empty."""
        return read_text_table(self.out / name) if (self.out / name).exists() else pd.DataFrame()

    def _optional(self, name: str) -> pd.DataFrame:
        return read_table(self.out, name) if (self.out / name).exists() else self.summary.iloc[:0]


def stored_study(out: Path) -> Study:
    """Read the config that made the results in `out`."""
    file = out / "config.yaml"
    try:
        return validate(yaml.safe_load(file.read_bytes()))
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{file} cannot be read: {error}") from None


def failure_warning(out: Path) -> str | None:
    """Return a warning that says which procedures failed, or None if none did."""
    file = out / "failures.csv"
    if not file.exists() or (failures := read_text_table(file)).empty:
        return None
    counts = failures.procedure.value_counts(sort=False).items()
    each = ", ".join(f"{counted(n, 'call')} of {name}" for name, n in counts)
    return f"{each} failed, and count only towards the metric `failed`. See {file}."


def read_table(out: Path, name: str) -> pd.DataFrame:
    """Read a table of estimates, joined to scenarios.csv. The axes' values stay text."""
    table, scenarios = read_text_table(out / name), read_text_table(out / "scenarios.csv")
    try:
        numbers = {column: pd.to_numeric(table[column]) for column in _NUMBERS}
        joined = table.assign(**numbers).merge(scenarios, on=SCENARIO)
    except (KeyError, ValueError) as error:
        raise ValueError(f"{out / name} is damaged ({error}). Run the study again.") from None
    if len(joined) != len(table):
        raise ValueError(f"{out / name} and scenarios.csv disagree. Run the study again.")
    return joined


def read_text_table(file: Path) -> pd.DataFrame:
    """Read a CSV file with every value as text, and undo the escaping of formulas."""
    try:
        table = pd.read_csv(file, dtype=str, keep_default_na=False)
    except (pd.errors.EmptyDataError, pd.errors.ParserError, UnicodeError) as error:
        raise ValueError(f"{file} is damaged ({error}). Run the study again.") from None
    return table.replace(_ESCAPED, "", regex=True)
