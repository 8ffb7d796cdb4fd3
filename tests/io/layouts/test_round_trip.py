"""Random data, written in every layout and format, read back the same.

With no `layout`, a file is read the same or refused, and following the refusal's hint is right.
"""

import csv
import io
import math
from itertools import zip_longest

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from contest_lib.cli.spelling import hints_in
from contest_lib.io import read_events
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

SEEDS = range(2)


def as_text(separator, decimal=".", end="\n", encoding="utf-8", quoting=csv.QUOTE_MINIMAL):
    def save(rows, folder):
        def spell(cell):
            return repr(cell).replace(".", decimal) if isinstance(cell, float) else cell

        text = io.StringIO()
        writer = csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting)
        for row in rows:
            if any(cell != "" for cell in row):
                writer.writerow(map(spell, row))
            else:
                text.write(separator * (len(row) - 1) + end)
        (folder / "data.txt").write_bytes(text.getvalue().encode(encoding))
        return folder / "data.txt"

    return save


def as_aligned(pad):
    def save(rows, folder):
        lines = ("".join(pad(str(cell), 14) for cell in row).rstrip() for row in rows)
        (folder / "data.txt").write_text("\n".join(lines) + "\n")
        return folder / "data.txt"

    return save


def as_workbook(rows, folder):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(folder / "data.xlsx")
    return folder / "data.xlsx"


def as_parquet(rows, folder):
    pytest.importorskip("pyarrow")
    cells = [[None if cell == "" else cell for cell in row] for row in rows[1:]]
    pd.DataFrame(cells, columns=list(map(str, rows[0]))).to_parquet(folder / "data.parquet")
    return folder / "data.parquet"


def as_npy(rows, folder):
    np.save(folder / "data.npy", np.array(rows, float))
    return folder / "data.npy"


def as_mat(rows, folder):
    savemat(folder / "data.mat", {"data": np.array(rows, float), "fs": 1000.0})
    return folder / "data.mat"


TEXT = {
    "csv": as_text(","),
    "tabs": as_text("\t"),
    "excel in Europe": as_text(";", ",", "\r\n", "utf-8-sig"),
    "unicode text": as_text("\t", end="\r\n", encoding="utf-16"),
    "quoted": as_text(",", quoting=csv.QUOTE_ALL),
    "xlsx": as_workbook,
}
SPACED = {"left": as_aligned(str.ljust), "right": as_aligned(str.rjust)}
ARRAYS = {"npy": as_npy, "mat": as_mat}
FORMATS = TEXT | SPACED | ARRAYS | {"parquet": as_parquet}


def padded(series, filler):
    return [list(row) for row in zip(*zip_longest(*series, fillvalue=filler), strict=True)]


def transposed(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def random_series(seed, n_series, low, high, mean):
    """Sorted times, with an empty series somewhere in the middle for every other seed."""
    rng = np.random.default_rng(seed)
    series = [np.sort(rng.uniform(low, high, 3 + rng.poisson(mean))) for _ in range(n_series)]
    series = [[time for time in one.round(4).tolist() if time] for one in series]
    if seed % 2:
        series[1] = []
    return series


def numbered(series, stem):
    return [f"{stem}{at + 1}" for at in range(max(map(len, series)))]


def labelled(rows, label=int):
    return [[label(at + 1), *row] for at, row in enumerate(rows)]


TRIALS = {
    "ragged": (lambda trials: trials, [*TEXT, *SPACED]),
    "blanks": (lambda trials: padded(trials, ""), TEXT),
    "NaN": (lambda trials: padded(trials, math.nan), ["csv", "left", *ARRAYS]),
    "zeros": (lambda trials: padded(trials, 0.0), ["csv", "xlsx", *ARRAYS]),
    "numbered": (labelled, ["csv", "right"]),
    "named": (lambda trials: labelled(trials, "t{}".format), ["tabs", "left", "xlsx"]),
    "one heading": (lambda trials: [["trial", "times"], *labelled(trials)], TEXT),
    "headings": (
        lambda trials: [["trial", *numbered(trials, "spike")], *labelled(padded(trials, ""))],
        [*TEXT, "parquet"],
    ),
    "pandas": (
        lambda trials: [["", *range(len(numbered(trials, "")))], *labelled(padded(trials, ""))],
        ["csv", "xlsx"],
    ),
    "lists": (
        lambda trials: [["trial", "times"], *labelled([[str(one)] for one in trials])],
        ["csv", "tabs", "xlsx"],
    ),
    "list column": (
        lambda trials: [["trial", "times"], *labelled([[one] for one in trials])],
        ["parquet"],
    ),
}
NAMES = ["a", "unit 2", "c3", "d"]
UNITS = {
    "blanks": (lambda units: [NAMES, *transposed(padded(units, ""))], [*TEXT, "parquet"]),
    "aligned": (lambda units: [list("abcd"), *transposed(padded(units, ""))], SPACED),
    "NaN": (lambda units: [NAMES, *transposed(padded(units, math.nan))], ["csv", "parquet"]),
    "zeros": (lambda units: [NAMES, *transposed(padded(units, 0.0))], TEXT),
    "no header": (lambda units: transposed(padded(units, math.nan)), ["tabs", *ARRAYS]),
    "numbers": (lambda units: [[3, 8, 12, 40], *transposed(padded(units, ""))], ["csv", "xlsx"]),
    "index": (lambda units: [["", *NAMES], *labelled(transposed(padded(units, "")))], ["csv"]),
}


def cases(styles):
    return [(style, name) for style, (_, names) in styles.items() for name in names]


def follow_hints(path, **options):
    """Read as a user would who takes the first hint of each refusal. None if there is none."""
    for _ in range(3):
        try:
            return read_events(path, **options)
        except ValueError as error:
            if not (hints := hints_in(str(error))):
                return None
            options |= next((hint for hint in hints if "'ID'" not in repr(hint)), {})
    raise AssertionError(f"The hints go round in a circle: {options}")


def ledger_of(path, **options):
    reading = Reading(path, ReadOptions(**options), None)
    for value in reading.values or [None]:
        reading.samples(value)
    return reading.close()[0]


def lists(sample):
    return [one.tolist() for one in (sample.values() if isinstance(sample, dict) else sample)]


@pytest.mark.parametrize(("style", "name"), cases(TRIALS))
def test_a_row_for_each_trial(tmp_path, style, name):
    for seed in SEEDS:
        trials = random_series(seed, 12, -0.5, 1, 6)
        path = FORMATS[name](TRIALS[style][0](trials), tmp_path)
        assert lists(read_events(path, layout="rows")) == trials
        assert len(read_events(path, layout="rows", each="unit")) == 12
        assert ledger_of(path, layout="rows").used == sum(map(len, trials))
        assert lists(follow_hints(path)) == trials


@pytest.mark.parametrize(("style", "name"), cases(UNITS))
def test_a_column_for_each_unit(tmp_path, style, name):
    for seed in SEEDS:
        units = random_series(seed, 4, 0, 100, 30)
        path = FORMATS[name](UNITS[style][0](units), tmp_path)
        found = read_events(path, layout="columns", each="unit")
        assert sorted(lists(found)) == sorted(units)
        assert ledger_of(path, layout="columns", each="unit").used == sum(map(len, units))
        followed = follow_hints(path)
        assert followed is None or sorted(lists(followed)) == sorted(units)


RASTERS = {
    "bare": (lambda rows: rows, [*TEXT, "left", *ARRAYS]),
    "numbered": (labelled, ["csv"]),
    "times above": (lambda rows: [[at / 50 - 0.5 for at in range(40)], *rows], TEXT),
    "headings": (
        lambda rows: [["trial", *numbered(rows, "bin_")], *labelled(rows)],
        ["csv", "xlsx", "parquet"],
    ),
}


@pytest.mark.parametrize(("style", "name"), cases(RASTERS))
def test_a_raster(tmp_path, style, name):
    for seed in SEEDS:
        raster = np.random.default_rng(seed).poisson((0.1, 4)[seed], (9, 40)).tolist()
        path = FORMATS[name](RASTERS[style][0](raster), tmp_path)
        bins = {"layout": "raster", "bin_width": 0.02, "first_bin": -0.5}
        trials = read_events(path, **bins)
        assert [trial.counts.tolist() for trial in trials] == raster
        assert trials[0].edges[[0, 25, 40]].tolist() == [-0.5, 0, 0.3]
        assert ledger_of(path, **bins).used == 360
        with pytest.raises(ValueError, match="layout='raster'"):
            read_events(path)


def long_table(periods, counts):
    rows = zip("abc", counts, strict=True)
    return [
        ["date", "unit", "cases"],
        *([day, name, n] for name, own in rows for day, n in zip(periods, own, strict=True)),
    ]


SERIES = {
    "long": (long_table, {"counts": "cases"}),
    "columns": (
        lambda periods, counts: [["date", *"abc"], *transposed([periods, *counts])],
        {"layout": "columns"},
    ),
    "rows": (
        lambda periods, counts: [["district", *periods], *labelled(counts, " abc".__getitem__)],
        {"layout": "rows"},
    ),
}
CALENDARS = {
    "days": pd.date_range("2021-02-20", periods=30).strftime("%Y-%m-%d").tolist(),
    "US days": [f"{day.month}/{day.day}/22" for day in pd.date_range("2022-01-20", periods=30)],
    "weeks": [f"2021-W{week:02}" for week in range(1, 31)],
    "months": pd.date_range("2019-01", periods=30, freq="MS").strftime("%Y-%m").tolist(),
    "years": list(range(1990, 2020)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["csv", "excel in Europe", "left", "xlsx", "parquet"])
@pytest.mark.parametrize("style", SERIES)
def test_series_of_counts(tmp_path, style, name):
    for seed, periods in enumerate(CALENDARS.values()):
        counts = np.random.default_rng(seed).poisson((0.3, 4, 30, 2000, 9)[seed], (3, 30)).tolist()
        write, options = SERIES[style]
        expected = read_events(
            TEXT["csv"](long_table(periods, counts), tmp_path), counts="cases", each="unit"
        )
        path = FORMATS[name](write(periods, counts), tmp_path)
        for found in (read_events(path, each="unit", **options), follow_hints(path)):
            found = found if isinstance(found, dict) else {"pooled": found}
            own = counts if len(found) > 1 else [np.sum(counts, axis=0).tolist()]
            assert [one.counts.tolist() for one in found.values()] == own
            assert all(np.array_equal(one.edges, expected["a"].edges) for one in found.values())
        assert ledger_of(path, **options).used == 90
