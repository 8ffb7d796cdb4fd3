"""The flags for seasons, pairs and blanked stretches."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def daily(tmp_path):
    """Three years in two districts. North has an outbreak in the week from 4 July 2022."""
    rng, dates = np.random.default_rng(0), pd.date_range("2020-01-01", "2022-12-31")
    mean = (
        20
        * np.exp(0.5 * np.cos(np.arange(len(dates)) / 58.13))
        * np.where(dates.day_of_week < 5, 1, 0.5)
    )
    outbreak = 50 * ((dates >= "2022-07-04") & (dates < "2022-07-11"))
    tables = [
        pd.DataFrame(
            {"date": dates, "district": name, "cases": rng.poisson(rng.gamma(mean / 2, 2) + extra)}
        )
        for name, extra in (("north", outbreak), ("south", 0))
    ]
    pd.concat(tables).to_csv(tmp_path / "daily.csv", index=False)


@pytest.mark.slow
@pytest.mark.usefixtures("daily")
@pytest.mark.parametrize(
    "line",
    [
        "homogeneity daily.csv --where district=north --trend 2y --season 1y,7d",
        "homogeneity daily.csv --each district --season 1y,7d",
        "homogeneity daily.csv --each district --season 1y,7d --reference 2020-01-01 2022-01-01",
        "compare daily.csv --by district --dispersion estimated --procedures maxt",
    ],
)
def test_an_outbreak_in_a_seasonal_series(contest, line):
    contest(f"{line} --counts cases --window 7d --out out")
    found = pd.read_csv("out/summary.csv").iloc[0]
    assert (found["onset"], found["offset"]) == ("2022-07-04", "2022-07-11")


@pytest.mark.usefixtures("daily")
def test_the_poisson_test_and_the_refusals_name_flags(contest):
    line = "homogeneity daily.csv --where district=south --counts cases --window 7d"
    assert "--dispersion estimated, with a --trend or a --season" in contest(
        f"{line} --procedures wbh"
    )
    assert "Too few periods to estimate a --season of 2y" in contest(f"{line} --season 2y", 2)
    assert "The --reference period" in contest(f"{line} --reference 2019-01-01 2021-01-01", 2)


@pytest.mark.slow
def test_blocks_and_pairs(contest):
    rng, names = np.random.default_rng(0), ["a1", "b1", "b2", "a2", "a3", "b3"]
    gains, start = rng.lognormal(4, 1, (3, 200)), 1000 * np.arange(200)
    for name in names:
        fold = np.where((start == 50_000) & (name[0] == "a"), 3, 1)
        counts = rng.poisson(gains[int(name[1]) - 1] * fold)
        table = pd.DataFrame(
            {"chrom": "chr1", "start": start, "end": start + 1000, "reads": counts}
        )
        table.to_csv(f"{name}.csv", index=False)
    Path("g.sizes").write_text("chr1\t200000\n")
    files = " ".join(f"{name}.csv" for name in names)
    line = f"compare {files} --counts reads --genome g.sizes --window 1kb"
    grouped = f"{line} --groups A,B,B,A,A,B"
    assert contest(f"{grouped} --blocks 1,1,2,2,3,3") == (paired := contest(f"{grouped} --paired"))
    assert "50,000" in paired
    assert "50,000" not in contest(grouped)
    assert "confounded" in contest(f"{grouped} --blocks x,y,y,x,x,y", 2)
    assert "--blocks has 2 names" in contest(f"{grouped} --blocks 1,2", 2)
    assert "--blocks needs --groups" in contest(f"{line} --blocks 1,1,2,2,3,3", 2)


def test_blanking_around_the_stimulus(contest):
    rng, onsets = np.random.default_rng(1), 2.0 * np.arange(1, 101)
    spikes = np.sort(rng.uniform(0, 203, 8000))
    pd.DataFrame({"time": spikes[spikes % 2 > 0.02]}).to_csv("spikes.csv", index=False)
    pd.DataFrame({"onset": onsets}).to_csv("onsets.csv", index=False)
    pd.DataFrame({"start": [0], "end": [0.02]}).to_csv("blanked.csv", index=False)
    line = "baseline spikes.csv --onsets onsets.csv --baseline -0.5 0 --domain 0 1 --seed 1"
    assert "deficit" in contest(line)
    assert "no finding" in contest(f"{line} --exclude blanked.csv")
