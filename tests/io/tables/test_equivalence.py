"""The same table gives the same events in every container, in any order and on any clock."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from contest_lib import Counts
from contest_lib.io import read_events

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

N_ROWS = 40
# For each of pandas' steps, the same as the frequency of its periods.
STEPS = {"D": "D", "W-MON": "W-SUN", "MS": "M", "QS": "Q", "YS": "Y", "h": "h"}


def event_tables(rng, shift):
    """Yield a name, a frame, the options to read it with, and its true times."""
    seconds = np.round(rng.uniform(1, 500, N_ROWS), 3) + 1.7e9 * shift
    moments = pd.Timestamp("2021-02-01") + pd.Timedelta(days=3653 * shift)
    moments += pd.to_timedelta(rng.integers(9 * 10**6, size=N_ROWS), "s")
    size = rng.choice([2.9, 3.1, 3.3], N_ROWS).astype(np.float32)
    is_known = np.arange(N_ROWS) % 7 != rng.integers(7)
    kinds = {
        "numbers": (seconds, seconds),
        "whole numbers": (seconds.astype(np.int64),) * 2,
        "moments": (moments, moments),
        "dates": (moments.date, moments.normalize()),
        "zoned": (moments.tz_localize("UTC").tz_convert("America/New_York"), moments),
    }
    for name, (written, true) in kinds.items():
        true, frame = np.asarray(true), pd.DataFrame({"time": written, "size": size})
        named = {"column": "time"}
        yield name, frame, {}, true
        yield f"{name} alone", frame[["time"]], {}, true
        yield f"{name} as the index", frame.set_index("time"), named, true
        yield f"{name} filtered", frame, named | {"where": "size>=3.1"}, true[size > 3]
        yield f"{name} by label", frame, named | {"where": "size=3.1"}, true[abs(size - 3.1) < 0.1]
        with_gaps = frame.assign(time=frame["time"].where(is_known))
        yield f"{name} with gaps", with_gaps, named, true[is_known]
        yield f"{name} alone with gaps", with_gaps[["time"]], {}, true[is_known]
    labels = {
        "whole numbers": (pd.array([1, 2] * (N_ROWS // 2), "Int64"), "1"),
        "padded words": (["a ", "b", "a", " b"] * (N_ROWS // 4), "a"),
        "dates": (pd.to_datetime(["2020-01-01", "2020-01-02"] * (N_ROWS // 2)), "2020-01-01"),
    }
    is_first = np.arange(N_ROWS) % 2 == 0
    for name, (written, first) in labels.items():
        frame = pd.DataFrame({"time": seconds, "group": pd.Series(written).where(is_known)})
        for sign, rows in (("=", is_first), ("!=", ~is_first)):
            # R writes a missing label as NA, which could be a name.
            options = {"column": "time", "where": [f"group{sign}{first}", "group!="]}
            yield f"{sign} among {name}", frame, options, seconds[rows & is_known]
    parts = {one: getattr(moments, one) for one in ("year", "month", "day")}
    days = np.asarray(moments.normalize())
    yield "parts", pd.DataFrame(parts), {}, days
    with_gaps = pd.DataFrame(parts).assign(day=np.where(is_known, moments.day, np.nan))
    yield "parts with gaps", with_gaps, {}, days[is_known]
    frame = pd.DataFrame({"date": moments.normalize(), "time": moments.time})
    yield "a date and a clock", frame, {}, np.asarray(moments)


def count_tables(rng, shift):
    """Yield a name, a frame, the options to read it with, and its true `Counts`."""
    cases, options = rng.poisson(rng.choice([3, 1500]), N_ROWS), {"counts": "cases"}
    people = 1e5 + 2000 * np.arange(N_ROWS)
    for step, frequency in STEPS.items():
        edges = pd.date_range(f"{1981 + 19 * shift}-03-15", periods=N_ROWS + 1, freq=step)
        true = Counts(np.asarray(edges), cases)
        frame = pd.DataFrame({"date": edges[:-1], "cases": cases, "population": people})
        yield step, frame, options, true
        yield f"{step} as an index", frame.set_index("date").rename_axis(None), options, true
        periods = frame.assign(date=edges[:-1].to_period(frequency))
        as_years = Counts(edges.year, cases) if step == "YS" else true
        yield f"{step} as periods", periods, options, as_years
        yield f"{step} as an index of periods", periods.set_index("date"), options, as_years
        if step != "h":
            local = frame.assign(date=edges[:-1].tz_localize("Europe/Berlin"))
            yield f"{step} at local midnight", local, options, true
            later = options | {"where": f"date>={edges[5]:%Y-%m-%d}"}
            yield f"{step} from a local day", local, later, Counts(true.edges[5:], cases[5:])
    first = 1970 + 19 * shift
    true = Counts(np.arange(first, first + N_ROWS + 1), cases)
    frame = pd.DataFrame({"cases": cases, "population": people}, range(first, first + N_ROWS))
    yield "years as an index", frame.rename_axis("year"), options, true
    yield "years as an index with no name", frame[["cases"]], options, true
    is_known = np.arange(N_ROWS) != rng.integers(1, N_ROWS - 1)
    unknown = frame.assign(cases=frame["cases"].where(is_known)).rename_axis("year").reset_index()
    yield "an unknown count", unknown, options, Counts(true.edges, cases * is_known)


def tables(seed):
    """Yield every table. Every seed but 0 shuffles the rows and shifts the clock."""
    rng = np.random.default_rng(seed)
    for name, frame, options, true in [*event_tables(rng, seed > 0), *count_tables(rng, seed > 0)]:
        has_index = not frame.index.equals(pd.RangeIndex(N_ROWS))
        shuffled = frame.sample(frac=1, random_state=seed) if seed else frame
        yield name, shuffled, has_index, options, true


def outcome(path, options, true):
    """Return "same", "refused" or "wrong"."""
    try:
        found = read_events(path, **options)
    except ValueError:
        return "refused"
    if isinstance(true, Counts):
        pairs = [(found.edges, np.asarray(true.edges)), (found.counts, true.counts)]
    else:
        pairs = [(np.sort(found), np.sort(true))]
    is_same = (
        (ours.dtype.kind == "M") == (own.dtype.kind == "M") and np.array_equal(ours, own)
        for ours, own in pairs
    )
    return "same" if all(is_same) else "wrong"


def check(outcomes):
    """Nothing is wrong. Only an index with no name, beside a population, may need `column`."""
    faults = {name: found for name, found in outcomes.items() if found != "same"}
    may_ask = {f"{step} as an index": "refused" for step in STEPS}
    assert dict(faults.items() - may_ask.items()) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("container", "seed"), [("csv", 0), ("csv", 1), ("parquet", 0), ("parquet", 1), ("xlsx", 1)]
)
def test_what_pandas_writes(tmp_path, container, seed):
    if container == "parquet":
        pytest.importorskip("pyarrow")
    path, outcomes = tmp_path / f"table.{container}", {}
    for name, frame, has_index, options, true in tables(seed):
        if container == "parquet":
            frame.to_parquet(path)
        elif container == "csv":
            frame.to_csv(path, index=has_index)
        elif "zoned" in name or "local" in name or name == "YS as an index of periods":
            # Excel has no time zones, and pandas writes an index of years to it as dates.
            continue
        else:
            # Excel has only double precision, in which a user would have typed 3.1.
            single = frame.select_dtypes(np.float32).astype(str).astype(float)
            frame.assign(**single).to_excel(path, index=has_index)
        outcomes[name] = outcome(path, options, true)
    check(outcomes)


def test_a_null_in_parquet_is_not_another_label_and_nanoseconds_are_kept(tmp_path):
    pytest.importorskip("pyarrow")
    times = np.array([1, 2, 3], "datetime64[ns]")
    frame = pd.DataFrame({"time": times, "group": pd.array([1, None, 2], "Int64")})
    frame.to_parquet(tmp_path / "a.parquet")
    assert list(read_events(tmp_path / "a.parquet", where="group!=1")) == [times[2]]


R_PROGRAM = """
for (path in list.files(pattern = "csv$")) {
    x <- read.csv(path, na.strings = "", check.names = FALSE, blank.lines.skip = FALSE)
    for (name in intersect(names(x), c("time", "date"))) {
        filled <- na.omit(x[[name]])
        if (all(grepl("^[0-9-]{10}$", filled) & is.character(filled))) {
            x[[name]] <- as.Date(x[[name]])
        } else if (all(grepl("^[0-9-]{10} [0-9:]{8}$", filled))) {
            x[[name]] <- as.POSIXct(x[[name]], tz = "UTC")
        }
    }
    write.csv(x, paste0(path, ".plain"), row.names = FALSE)
    write.csv(x, paste0(path, ".numbered"))
}
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_what_r_writes(tmp_path):
    # R has no index, so it becomes a column.
    every = [one for one in tables(1) if one[1].index.name or not one[2]]
    for at, (_, frame, has_index, *_) in enumerate(every):
        frame.to_csv(tmp_path / f"{at}.csv", index=has_index)
    (tmp_path / "write.R").write_text(R_PROGRAM)
    subprocess.run(["Rscript", "write.R"], cwd=tmp_path, check=True)
    for kind in ("plain", "numbered"):
        check(
            {
                name: outcome(tmp_path / f"{at}.csv.{kind}", options, true)
                for at, (name, _, _, options, true) in enumerate(every)
            }
        )
