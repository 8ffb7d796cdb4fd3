"""Series of counts as surveillance systems publish them."""

import numpy as np
import pandas as pd
import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load, load_each
from contest_lib.io import read_events

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

DAYS = pd.date_range("2022-01-01", periods=40).strftime("%Y-%m-%d")


def daily(counts, label=""):
    return "".join(
        f"{day},{label}{n}\n" for day, n in zip(DAYS[-len(counts) :], counts, strict=True)
    )


def dates(values):
    return np.asarray(values, "datetime64[D]").astype(str).tolist()


def test_running_totals_with_a_correction(saved, analysis):
    totals = 500 + 3 * np.arange(40)
    totals[20] -= 10
    path = saved("date,cases\n" + daily(totals))
    with pytest.warns(ContestWarning, match="`cumulative=True`"):
        read_events(path, counts="cases")
    inputs = load(analysis(path, counts="cases", cumulative=True))
    (sample,) = inputs.samples.values()
    assert sample.counts.tolist() == [3] * 19 + [0, 0] + [3] * 18
    assert dates([start for start, _ in inputs.exclude]) == list(DAYS[[0, 20, 21]])


def test_pooled_running_totals_are_differenced_series_by_series(saved):
    path = saved("day,town,n\n1,a,10\n1,b,50\n2,b,51\n2,a,12\n3,a,15\n3,b,55\n")
    assert read_events(path, counts="n", cumulative=True).counts.tolist() == [3, 7]


def test_a_series_that_starts_late_was_not_observed_before(saved, analysis):
    path = saved("date,district,cases\n" + daily([20] * 40, "a,") + daily([20] * 25, "b,"))
    with pytest.warns(ContestWarning, match="'b' start later"):
        each = load_each(analysis(path, counts="cases", each="district"))
    assert each["a"].exclude is None
    for inputs in (each["b"], load(analysis(path, counts="cases"))):
        assert dates(inputs.exclude) == [[DAYS[0], DAYS[15]]]
    assert dates(read_events(path, counts="cases", each="district")["b"].edges[0]) == DAYS[15]


def test_a_table_that_leaves_its_zeros_out_still_has_them(saved):
    rows = [f"{day},a,1\n" for day in range(1, 41)] + [f"{day},b,1\n" for day in (6, 11, 19, 33)]
    found = read_events(saved("day,town,n\n" + "".join(rows)), counts="n", each="town")
    assert len(found["b"].counts) == 40


@pytest.mark.parametrize(
    ("years", "options", "first"),
    [
        ({2015: 52, 2016: 52}, {}, "2015-01-04"),
        ({2014: 53, 2015: 52}, {}, "2013-12-29"),
        ({2015: 53, 2016: 52}, {}, "2014-12-29"),
        ({2018: 52}, {}, "2018-01-01"),
        ({2018: 52}, {"weeks": "mmwr"}, "2017-12-31"),
    ],
)
def test_weeks_of_either_calendar(saved, years, options, first):
    rows = [f"{year},{week + 1},5\n" for year, n in years.items() for week in range(n)]
    found = read_events(saved("year,week,cases\n" + "".join(rows)), counts="cases", **options)
    assert (dates(found.edges[0]), found.counts.tolist()) == (first, [5] * len(rows))


@pytest.mark.parametrize(
    ("name", "options", "first"),
    [
        ("week_ending", {}, "2022-01-03"),
        ("Week Ending Date", {}, "2022-01-03"),
        ("date", {"period_ends": True}, "2022-01-03"),
        ("date", {}, "2022-01-09"),
    ],
)
def test_a_week_named_by_its_last_day(saved, name, options, first):
    path = saved(f"{name},cases\n2022-01-09,4\n2022-01-16,7\n2022-01-23,5\n")
    assert dates(read_events(path, counts="cases", **options).edges[0]) == first


@pytest.mark.parametrize("repeats", [1, 2000])
@pytest.mark.parametrize("line", ['{},"1,140"\n{},987\n', "{},1.140\n{},987\n"])
def test_counts_are_whole_so_a_mark_groups_thousands(saved, line, repeats):
    path = saved("day,n\n" + "".join(line.format(2 * at, 2 * at + 1) for at in range(repeats)))
    assert read_events(path, counts="n").counts.tolist() == [1140, 987] * repeats


@pytest.mark.parametrize(("cell", "cause"), [("<5", "suppressed"), ("-4", "correction")])
def test_a_cell_that_is_no_count_can_be_unobserved(saved, analysis, cell, cause):
    path = saved(f"day,n\n1,6\n2,{cell}\n3,7\n")
    with pytest.raises(ValueError, match=rf"{cause}.*not observed.*`missing=\['{cell}'\]`"):
        read_events(path, counts="n")
    assert load(analysis(path, counts="n", missing=cell)).exclude == [(2, 3)]


@pytest.mark.parametrize(
    "people",
    [
        "district,year,population\nb,2000,30\nb,2001,40\na,2000,1\na,2001,2\nc,2000,9\nc,2001,9\n",
        "area,year,population\na,2000,1\na,2001,2\nb,2000,30\nb,2001,40\n",
        "year,a,b\n2000,1,30\n2001,2,40\n",
    ],
)
def test_a_background_is_matched_by_series(saved, analysis, people):
    path = saved("district,year,cases\na,2000,3\na,2001,4\nb,2000,5\nb,2001,6\n")
    options = {"counts": "cases", "background": saved(people, "people.csv")}
    found = load_each(analysis(path, each="district", **options))
    assert [one.background["value"].tolist() for one in found.values()] == [[1, 2], [30, 40]]
    assert load(analysis(path, where="district=b", **options)).background["value"].sum() == 70
    # a has 7 cases in 3 person-years, b has 11 in 70, and both have 18 in 73.
    expected = (np.array([1, 2]) * 7 / 3 + np.array([30, 40]) * 11 / 70) * 73 / 18
    np.testing.assert_allclose(load(analysis(path, **options)).background["value"], expected)


def test_a_short_outbreak_in_such_a_table_is_not_all_that_was_observed(saved):
    rows = [f"{day},a,2\n" for day in range(1, 60, 2)] + [f"{day},b,3\n" for day in range(20, 32)]
    found = read_events(saved("day,town,n\n" + "".join(rows)), counts="n", each="town")
    assert len(found["b"].counts) == 59
