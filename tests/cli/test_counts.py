"""Counts, dates, gaps and circles, from the file to the regions."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.analysis.run import run_one
from contest_lib.analysis.spec import Analysis

DAYS = pd.date_range("2021-03-01", periods=91)
CASES = np.where((DAYS >= "2021-04-10") & (DAYS < "2021-04-20"), 40, 4)[:-1]
QUICK = "--procedures wbh --out out"


def spans():
    return pd.read_csv("out/regions.csv")[["start", "end"]].values.tolist()


@pytest.fixture
def daily(contest):
    pd.DataFrame({"date": DAYS[:-1], "cases": CASES}).to_csv("daily.csv", index=False)
    Path("closed.csv").write_text("start,end\n2021-03-10,2021-03-20\n")


def test_daily_counts_are_never_an_event_a_row(contest, daily):
    assert "--counts" in contest(
        "homogeneity daily.csv --window 1d --domain 2021-03-01 2022-01-01", 2
    )
    printed = contest(f"homogeneity daily.csv --counts cases --window 1d {QUICK}")
    assert "(720 events)" in printed
    assert spans() == [["2021-04-10", "2021-04-20"]]


def test_daily_counts_against_a_baseline(contest, daily):
    ends = "--baseline 2021-03-01 2021-04-01 --domain 2021-04-01 2021-05-30"
    printed = contest(f"baseline daily.csv --counts cases {ends} --seed 1")
    assert "from 124 events" in printed
    assert "first excess: 2021-04-10 (no later than 2021-04-11," in printed


@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
def test_a_configs_analysis_gives_the_librarys_result(daily):
    keys = {"files": "daily.csv", "counts": "cases", "exclude": "closed.csv", "window": "7d"}
    analysis = Analysis.model_validate({"name": "a", "test": "homogeneity", "seed": 1} | keys)
    options = {"window": "7d", "domain": DAYS[[0, -1]], "exclude": [DAYS[[9, 19]]], "rng": 1}
    wanted = ct.homogeneity_test(ct.Counts(DAYS, CASES), **options)
    pd.testing.assert_frame_equal(run_one(analysis, 1).result.to_frame(), wanted.to_frame())


@pytest.mark.parametrize("last", [2014, 2015])
def test_years_of_cases_that_follow_the_population_hold_nothing(contest, last):
    years, population = np.arange(1995, 2015), 100_000 + 5000 * np.arange(20)
    pd.DataFrame({"year": years.repeat(population // 1000)}).to_csv("cases.csv", index=False)
    pd.DataFrame({"year": years, "population": population}).to_csv("people.csv", index=False)
    flags = f"--background people.csv --domain 1995 {last} --window 2 --procedures wbh"
    printed = contest(f"homogeneity cases.csv {flags}")
    assert "1995 to 2015, in 20 cells" in printed
    assert "no finding by wbh" in printed


def test_an_assembly_gap_is_no_deficit(contest):
    starts = [start for start in range(1000, 9_000_000, 7001) if not 3e6 <= start < 8e6]
    Path("peaks.bed").write_text("".join(f"chr1\t{one}\t{one + 10}\n" for one in starts))
    Path("gap.bed").write_text("chr1\t3000000\t8000000\n")
    Path("sizes").write_text("chr1\t9000000\n")
    line = "homogeneity peaks.bed --genome sizes --window 500kb --procedures wbh"
    assert "2 findings by wbh" in contest(line)
    assert "no finding by wbh" in contest(f"{line} --exclude gap.bed")


def test_a_region_passes_midnight(contest):
    counts = [90, *[10] * 22, 90]
    pd.DataFrame({"hour": range(24), "calls": counts}).to_csv("calls.csv", index=False)
    contest(f"homogeneity calls.csv --counts calls --window 2 --circular {QUICK}")
    assert spans() == [[22, 2]]


def test_a_population_gives_rates_per_100_000_and_the_expected_series(contest, daily):
    Path("people.csv").write_text("year,population\n2021,50000\n2022,60000\n")
    contest(f"homogeneity daily.csv --counts cases --background people.csv --window 1d {QUICK}")
    assert pd.read_csv("out/summary.csv").rate_per_100k.tolist() == pytest.approx([80])
    series = pd.read_csv("out/expected_series.csv")
    assert series.observed.tolist() == CASES.tolist()
    np.testing.assert_allclose(series[["expected", "population"]], [[8, 50_000]] * 90)
