"""A failed check of an assumption shows in the first line and in the tables."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import contest_lib as ct
from contest_lib.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
OPTIONS = {"window": 2, "domain": (0, 100), "procedures": "maxt", "rng": 1}
RNG = np.random.default_rng(0)
POISSON = np.append(RNG.uniform(0, 100, 1000), RNG.uniform(40, 42, 60))
BURSTY = np.repeat(POISSON, 4) * 0.999 + RNG.uniform(0, 0.001, 4 * len(POISSON))


def test_a_result_names_the_check_and_warns_before_its_findings():
    result = ct.homogeneity_test(BURSTY, **OPTIONS)
    first, second, *_ = str(result).splitlines()
    assert result.failed_checks == ("bursts",)
    assert first.endswith("BUT a check of the assumptions failed: bursts")
    assert second == f"Warning: {result.notes[0]}"
    assert set(result.summary()["failed_checks"]) == {"bursts"}
    assert "failed: bursts</strong>" in result._repr_html_()


def test_a_sound_result_says_nothing_of_checks():
    result = ct.homogeneity_test(POISSON, **OPTIONS)
    assert "failed" not in str(result)
    assert set(result.summary()["failed_checks"]) == {""}


def test_a_screen_counts_the_units_that_failed():
    found = ct.screen(ct.homogeneity_test, {"sound": POISSON, "bursty": BURSTY}, **OPTIONS)
    assert str(found).splitlines()[0].endswith("failed in 1 unit (1 of those selected): bursts")
    assert list(found.to_frame()["failed_checks"]) == ["", "bursts"]


@pytest.mark.slow
@pytest.mark.parametrize(("each", "table"), [([], "summary"), (["--each", "unit"], "units")])
def test_the_files_of_a_run_name_the_check(tmp_path, each, table):
    pd.DataFrame({"time": BURSTY, "unit": "a"}).to_csv(tmp_path / "in.csv", index=False)
    flags = ["--window", "2", "--domain", "0", "100", "--procedures", "maxt", "--seed", "1"]
    command = ["homogeneity", str(tmp_path / "in.csv"), *flags, *each, "--out", str(tmp_path)]
    assert "bursts" in CliRunner().invoke(app, command).stdout.splitlines()[0]
    assert set(pd.read_csv(tmp_path / f"{table}.csv")["failed_checks"]) == {"bursts"}
    if not each:
        assert json.loads((tmp_path / "run.json").read_text())["failed_checks"] == ["bursts"]


def test_rounding_that_the_samples_share_fails_no_check():
    a, b = ([np.round(RNG.uniform(0, 1, 20), 2) for _ in range(10)] for _ in "ab")
    options = {"window": 0.125, "domain": (0, 1), "procedures": "maxt", "rng": 1}
    compared = ct.two_sample_test(a, b, **options)
    assert any("rounded" in note for note in compared.notes)
    assert "rounding" not in compared.failed_checks
    assert "rounding" in ct.homogeneity_test(a, **options).failed_checks
