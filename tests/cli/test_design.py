"""`--block-by`, `contest regress`, and the warning of a column that goes with the tested one."""

import re

import numpy as np
import pandas as pd
import pytest

ONSETS = "--onsets trials.csv --onset-column onset --domain 0 1"
TEST = f"{ONSETS} --window auto --procedures maxt --seed 1 --workers 1"


@pytest.fixture
def trials(contest):
    """Write the onsets, and two units: one follows the contrast, and the other follows `rt`."""
    rng, contrast = np.random.default_rng(0), np.arange(90) % 3
    table = pd.DataFrame(
        {
            "onset": 2.0 * np.arange(1, 91),
            "contrast": contrast / 2,
            "choice": np.where(rng.random(90) < 0.1 + 0.4 * contrast, "R", "L"),
            "session": np.arange(90) // 45,
            "rt": rng.uniform(0.2, 0.8, 90).round(3),
        }
    )
    table.assign(side=table["choice"].str.lower() + "eft or right").to_csv(
        "trials.csv", index=False
    )
    units = []
    for unit, extra in ("contrast", 4 * contrast), ("rt", 15 * (table["rt"] - 0.2)):
        evoked = np.repeat(table["onset"], rng.poisson(extra))
        times = np.append(rng.uniform(0, 184, 1800), evoked + rng.uniform(0.1, 0.4, len(evoked)))
        units.append(pd.DataFrame({"unit": unit, "time": np.sort(times)}))
        units[-1][["time"]].to_csv(f"{unit}.csv", index=False)
    pd.concat(units).to_csv("units.csv", index=False)
    return table


def test_a_confounded_comparison_is_reported_and_its_hint_cures_it(contest, trials):
    crude = contest(f"compare contrast.csv --by choice {TEST}")
    assert "1 finding" in crude.splitlines()[0]
    assert "confounding" in crude.splitlines()[0]
    (hint,) = re.findall(r"--block-by [\w,]+", crude)
    assert hint == "--block-by contrast"
    assert hint in contest(f"inspect contrast.csv --by choice {ONSETS}").split("To test it:")[1]
    assert "column 'contrast'" not in contest(f"inspect contrast.csv --by choice {hint} {ONSETS}")
    blocked = contest(f"compare contrast.csv --by choice {hint} {TEST}")
    assert "no finding" in blocked
    assert "Warning" not in blocked
    assert "Warning" not in contest(f"compare contrast.csv --by session {TEST}")


def test_inspect_takes_rounded_times_beside_a_covariate_and_tells_units_apart(contest):
    rng, trial = np.random.default_rng(0), np.arange(600) // 20
    rt, time = rng.uniform(0.2, 0.8, 30).round(3)[trial], rng.random(600).round(3)
    table = pd.DataFrame({"unit": np.arange(600) % 2, "trial": trial, "rt": rt, "time": time})
    table.to_csv("long.csv", index=False)
    for flags in "", "--column time":
        assert "--each unit" in contest(f"inspect long.csv {flags}").split("To test it:")[1]


def test_several_columns_make_the_blocks(contest, trials):
    printed = contest(f"compare rt.csv --by contrast --block-by session,choice {TEST}")
    assert "K-sample" in printed
    assert "of which there are 4" in printed


@pytest.mark.slow
def test_regress(contest, trials):
    assert "within each of 3 blocks" in contest(
        f"regress rt.csv --covariate rt --block-by contrast {TEST} --out out"
    )
    (found,) = pd.read_csv("out/summary.csv").itertuples()
    assert found.direction == "excess"
    assert (found.onset, found.offset) == pytest.approx((0.1, 0.4), abs=0.03)
    assert "contest regress rt.csv" in contest(f"inspect rt.csv --covariate rt {ONSETS}")


def test_each_unit_and_a_missing_value(contest, trials):
    trials.assign(rt=trials["rt"].mask(trials.index < 2)).to_csv("trials.csv", index=False)
    printed = contest(f"regress units.csv --each unit --covariate rt {TEST} --out out")
    assert "2 of the 90 trials" in printed
    assert list(pd.read_csv("out/units.csv").query("selected")["name"]) == ["rt"]


@pytest.mark.slow
def test_columns_of_the_events_table(contest, trials):
    times = pd.read_csv("rt.csv")["time"]
    rows = trials.reindex(times // 2 - 1).assign(trial=(times // 2).values, time=(times % 2).values)
    rows.dropna().query("time < 1").drop(columns="onset").to_csv("long.csv", index=False)
    printed = contest("regress long.csv --covariate rt --block-by session --domain 0 1 --workers 1")
    assert "1 finding" in printed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"regress rt.csv {ONSETS}", "needs --covariate"),
        (f"regress rt.csv --covariate choice {ONSETS}", "'choice' must hold numbers"),
        (f"regress rt.csv --covariate speed {ONSETS}", "no column 'speed'"),
        (f"regress rt.csv --covariate contrast --block-by contrast {ONSETS}", "nothing is left"),
        ("regress rt.csv --covariate rt --domain 0 184", "has no trials"),
        (f"compare rt.csv --by choice --block-by side {TEST}", "nothing is left"),
        (f"compare rt.csv --by choice --block-by session --paired {TEST}", "with --block-by"),
        (f"compare rt.csv --by choice --blocks session {TEST}", "--block-by"),
    ],
)
def test_bad_input(contest, trials, line, message):
    assert message in contest(line, status=2)
