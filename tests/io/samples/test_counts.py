"""Tables of counts, backgrounds with a row a period, and stretches to exclude."""

import numpy as np
import pandas as pd
import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load, load_each
from contest_lib.io import read_conditions, read_events

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

CASES = [4, 0, 7, 2, 9, 3, 3, 5, 1, 6]


def series(periods, name="cases"):
    return f"date,{name}\n" + "".join(f"{at},{n}\n" for at, n in zip(periods, CASES, strict=True))


def days(step, start="2021-03-01", n=10):
    return pd.date_range(start, periods=n, freq=step).strftime("%Y-%m-%d").tolist()


def plain(counts):
    edges = np.asarray(counts.edges)
    shown = edges.astype("datetime64[D]").astype(str) if edges.dtype.kind == "M" else edges
    return shown.tolist(), counts.counts.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("periods", "edges"),
    [
        (days("D"), days("D", n=11)),
        (days("7D"), days("7D", n=11)),
        ([f"2021-W{week:02}" for week in range(9, 19)], days("7D", n=11)),
        (days("MS"), days("MS", n=11)),
        ([day[:7] for day in days("MS")], days("MS", n=11)),
        (days("ME"), days("MS", n=11)),
        (days("QE", "2021-01-01"), days("QS", "2021-01-01", 11)),
        (range(1995, 2005), list(range(1995, 2006))),
        ([at / 10 for at in range(10)], [at / 10 for at in range(11)]),
    ],
)
def test_a_row_stands_for_its_whole_period(saved, periods, edges):
    assert plain(read_events(saved(series(periods)), counts="cases")) == (edges, CASES)


@pytest.mark.parametrize("name", ["cases", "observed"])
@pytest.mark.parametrize("keys", [{}, {"column": "date"}])
def test_counts_are_never_one_event_a_row(saved, name, keys):
    path = saved(series(days("D"), name))
    with pytest.raises(ValueError, match="`counts"):
        read_events(path, **keys)
    assert len(read_events(path, column="date", counts="none")) == 10


def test_a_list_of_events_with_other_numbers_is_not_refused(saved):
    path = saved(series(np.cumsum(CASES), "age"))
    assert read_events(path, column="date").tolist() == np.cumsum(CASES).tolist()


def test_a_header_split_by_spaces_above_rows_split_by_tabs(saved):
    path = saved("week  observed  state\n1\t4\t0\n2\t0\t0\n3\t5\t1\n")
    assert plain(read_events(path, counts="observed")) == ([1, 2, 3, 4], [4, 0, 5])


def test_missing_rows_are_zeros_and_repeated_ones_add_up(saved):
    path = saved("day,town,n\n4,b,1\n1,a,2\n1,b,3\n2,a,4\n")
    with pytest.warns(ContestWarning) as caught:
        assert plain(read_events(path, counts="n")) == ([1, 2, 3, 4, 5], [5, 4, 0, 1])
    assert "1 gap" in str(caught[0].message)
    assert "added up the counts of rows that differ in 'town'" in str(caught[1].message)
    assert plain(read_conditions(path, "town", counts="n")["a"]) == ([1, 2, 3, 4, 5], [2, 4, 0, 0])


def test_a_long_gap_is_as_many_periods(saved):
    counts = read_events(saved("day,n\n1,2\n2,3\n6,1\n"), counts="n")
    assert plain(counts) == ([1, 2, 3, 4, 5, 6, 7], [2, 3, 0, 0, 0, 1])


@pytest.mark.parametrize("ends", [("2021-03-08", "2021-03-10"), ("2021-03-07", "2021-03-09")])
def test_periods_with_their_own_ends(saved, ends):
    path = saved("start,end,n\n2021-03-01,{},5\n2021-03-08,{},2\n".format(*ends))
    edges = ["2021-03-01", "2021-03-08", "2021-03-10"]
    assert plain(read_events(path, counts="n")) == (edges, [5, 2])


def test_counts_in_trials(saved):
    trials = read_events(saved("trial,bin,n\n1,0,2\n1,1,3\n2,1,4\n"), counts="n", trials=3)
    assert [trial.counts.tolist() for trial in trials] == [[2, 3], [0, 4], [0, 0]]


def test_counts_give_the_domain_to_each_series(saved, analysis):
    path = saved("day,town,n\n1,a,2\n2,b,3\n3,a,4\n")
    loaded = load_each(analysis(path, counts="n", each="town"))
    assert loaded["b"].domain == (1, 4)
    assert plain(loaded["b"].samples["events"]) == ([1, 2, 3, 4], [0, 3, 0])


def test_an_unknown_count_is_unobserved_and_running_totals_get_a_warning(saved):
    with pytest.warns(ContestWarning, match="not observed in '2.0 to 3.0'"):
        read_events(saved("day,n\n1,2\n2,NA\n3,4\n"), counts="n")
    with pytest.warns(ContestWarning, match="running totals"):
        read_events(saved("day,n\n" + "".join(f"{at},{at * at}\n" for at in range(9))), counts="n")


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("day,n\n1,2\n2,-1\n", "line 3: '-1' is not a count"),
        ("day,n\n1,2.5\n2,1\n", "line 2: '2.5' is not a count"),
        ("day,n\n1,2\n2,<5\n", "line 3: '<5'"),
        ("day,n\n1,2\n,3\n", "line 3: ''"),
        ("day,n\n1,2\n3,1\n6,1\n", "uneven steps"),
        ("day,n\n1,2\n", "too few rows"),
        ("day,n\n1,2\n2,3\nTotal,5\n", "line 4: 'Total'"),
        ("start,end,n\n0,5,1\n3,8,1\n", "line 3: the bin is empty or overlaps"),
    ],
)
def test_a_faulty_table_of_counts(saved, content, refusal):
    with pytest.raises(ValueError, match=refusal):
        read_events(saved(content), counts="n")


@pytest.mark.parametrize("header", ["year,population\n", ""])
@pytest.mark.parametrize("domain", [(1995, 1997), ("1995-01-01", "1997-01-01")])
def test_a_background_with_a_row_a_period(saved, analysis, header, domain):
    people = saved(header + "1996,120\n1995,100\n", "people.csv")
    steps = load(analysis(saved("1995\n1996\n"), domain=domain, background=people)).background
    years = steps[["start", "end"]].map(lambda at: getattr(at, "year", at))
    assert years.to_numpy().tolist() == [[1996, 1997], [1995, 1996]]
    assert steps["value"].tolist() == [120, 100]


def test_a_background_names_each_period_once(saved, analysis):
    people = saved("year,population\n1995,1\n1995,2\n1996,3\n", "people.csv")
    with pytest.raises(ValueError, match="line 3: '1995' has a row already"):
        load(analysis(saved("1995\n"), domain=(1995, 1997), background=people))
