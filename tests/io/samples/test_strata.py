"""A population with strata is standardised indirectly."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.analysis.load import load, load_each
from contest_lib.io import read_background, read_events
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

YEARS = np.arange(1990, 2020)


def ageing(ages=("0-4", "65+"), seed=0):
    """Return deaths at a constant rate in each of two age groups, of which the older grows."""
    people = np.concatenate([10**6 - 5000 * (YEARS - 1990), 10**5 + 5000 * (YEARS - 1990)])
    deaths = np.random.default_rng(seed).poisson(people * np.repeat([0.001, 0.04], len(YEARS)))
    columns = {"year": np.tile(YEARS, 2), "age": np.repeat(ages, len(YEARS))}
    return pd.DataFrame({"population": people, **columns, "deaths": deaths})


def naive_expected(table, strata):
    sums = table.groupby(strata)[["deaths", "population"]].transform("sum")
    expected = table["population"] * sums["deaths"] / sums["population"]
    return expected.groupby(table["year"]).sum().to_numpy()


def shares(values):
    return np.asarray(values) / np.sum(values)


@pytest.fixture
def written(tmp_path):
    def write(cases, people=None):
        people = (cases if people is None else people).drop(columns="deaths")
        cases.to_csv(tmp_path / "deaths.csv", index=False)
        people.to_csv(tmp_path / "people.csv", index=False)
        return tmp_path / "deaths.csv", tmp_path / "people.csv"

    return write


@pytest.mark.parametrize("ages", [("young", "old"), ("0-4", "65-69"), ("<1", "85+"), (0, 65)])
def test_each_stratum_is_weighted_by_its_own_rate(written, analysis, ages):
    table = ageing(ages)
    cases, people = written(table)
    with collect() as notes:
        steps = load(analysis(cases, counts="deaths", background=people)).background
    np.testing.assert_allclose(shares(steps["value"]), shares(naive_expected(table, "age")))
    assert steps["population"].tolist() == [1_100_000] * 30
    assert any("Standardised indirectly by 'age'" in one for one in notes.information)
    assert notes.failed_checks == []
    pd.testing.assert_frame_equal(read_background(people, cases, counts="deaths"), steps)


def test_an_ageing_population_is_no_finding_and_an_epidemic_is_one(written):
    table = ageing()
    for factor, expected in [(1, []), (1.1, [2010])]:
        table["deaths"] = (table["deaths"] * np.where(table["year"] == 2010, factor, 1)).astype(int)
        cases, people = written(table)
        result = ct.homogeneity_test(
            read_events(cases, counts="deaths"),
            background=read_background(people, cases, counts="deaths"),
            **{"window": 1, "domain": (1990, 2020), "procedures": "wby"},
        )
        assert result.regions()["start"].tolist() == expected


def test_strata_of_two_columns_in_each_district_with_rows_of_totals(written, analysis):
    parts = [(district, sex) for district in "ab" for sex in (1, 2)]
    table = pd.concat(
        ageing(seed=at).assign(district=district, sex=sex, deaths=lambda one: one["deaths"] // sex)  # noqa: B023
        for at, (district, sex) in enumerate(parts)
    ).reset_index(drop=True)
    totals = table.groupby(["year", "district", "sex"], as_index=False).sum().assign(age="Total")
    cases, people = written(pd.concat([totals, table]).sample(frac=1, random_state=0), table)
    found = load_each(analysis(cases, counts="deaths", background=people, each="district"))
    for district, own in table.groupby("district"):
        expected = shares(naive_expected(own, ["age", "sex"]))
        np.testing.assert_allclose(shares(found[district].background["value"]), expected)
        assert found[district].samples["deaths"].counts.sum() == own["deaths"].sum()


def test_the_rates_are_those_of_the_observed_part_of_the_domain(written, analysis, saved):
    table = ageing()
    cases, people = written(table)
    closed = saved("start,end\n2000,2003\n", "closed.csv")
    options = {"domain": (1995, 2010), "crop": True, "exclude": closed}
    steps = load(analysis(cases, counts="deaths", background=people, **options)).background
    years = [*range(1995, 2000), *range(2003, 2010)]
    expected = naive_expected(table[table["year"].isin(years)], "age")
    np.testing.assert_allclose(shares(steps["value"][steps["start"].isin(years)]), shares(expected))


def test_a_list_of_dated_cases(saved):
    cases = saved("date,age\n2021-03-01,0-4\n2021-07-01,65+\n2022-02-01,65+\n2022-09-01,65+\n")
    people = saved("year,age,pop\n2021,0-4,50\n2021,65+,10\n2022,0-4,50\n2022,65+,20\n", "pop.csv")
    steps = read_background(people, cases, column="date", domain=("2021-01-01", "2023-01-01"))
    np.testing.assert_allclose(shares(steps["value"]), shares([0.5 + 1, 0.5 + 2]))


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (lambda table: table[table["age"] != "65+"], r"no row for '65\+'"),
        (lambda table: table.drop(index=35), r"no value for '65\+' in the period from 1995"),
        (
            lambda table: table.assign(population=table["population"].mask(table.index == 35, 0)),
            r"'65\+' has cases at 1995, but no population",
        ),
    ],
)
def test_a_stratum_with_cases_and_no_population_is_named(written, change, refusal):
    cases, people = written(ageing(), change(ageing()))
    with pytest.raises(ValueError, match=refusal):
        read_background(people, cases, counts="deaths")


def test_a_stratum_with_no_cases_needs_no_population(written):
    table = ageing()
    unknown = table[:30].assign(age="unknown", deaths=0)
    cases, people = written(pd.concat([table, unknown]), table)
    found = read_background(people, cases, counts="deaths")["value"]
    np.testing.assert_allclose(shares(found), shares(naive_expected(table, "age")))


def test_a_shared_measurement_is_no_stratum(saved):
    path = saved("year,heat,expected,deaths\n2000,20,5,4\n2001,20,6,9\n2002,25,7,3\n")
    assert read_background(path, path, counts="deaths")["value"].tolist() == [5, 6, 7]


@pytest.mark.parametrize("written", ['"1,250"', "1.250"])
def test_a_mark_in_a_population_groups_thousands(saved, written):
    path = saved(f"year,population,deaths\n2000,950,4\n2001,{written},9\n")
    assert read_background(path, path, counts="deaths")["population"].tolist() == [950, 1250]
