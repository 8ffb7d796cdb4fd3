"""Procedures in R. Without R, or without edgeR, the tests that need it skip."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from contest_lib.study.plugins import r
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import outcomes, run_replicate
from tests.study.running import config_of, run_study

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
SOURCE = """
source("helper.R")
echo <- function(samples, window, ...) { print("noise"); list(samples = samples, rest = list(...)) }
drawn <- function(samples, window) runif(1)
bins <- function(samples, window, n_bins) {
  edges <- seq(0, 1, length.out = n_bins + 1)
  counts <- tabulate(findInterval(samples[[1]], edges), n_bins)
  list(edges = edges, adjusted = bonferroni(pbinom(counts - 1, sum(counts), 1 / n_bins, FALSE)))
}
fragile <- function(samples, window) {
  switch(length(samples[[1]]) %% 4 + 1, stop("no fit"), quit(status = 3), NA, 0.01)
}
needy <- function(samples, window, k) 1
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my file.R").write_text(SOURCE)
    Path("helper.R").write_text("bonferroni <- function(p) pmin(p * length(p), 1)\n")
    yield
    r.close_all()


@needs_r
def test_values_travel_exactly_and_text_stays_text():
    trials = [np.random.default_rng(0).random(20_000), np.empty(0), np.array([1e-300])]
    keywords = {"text": '"); stop("é', "number": 0.1 + 0.2}
    echoed = r.load("my file.R:echo")(1, [[trials], 0.1], keywords)
    assert [one.tolist() for one in echoed["samples"][0]] == [one.tolist() for one in trials]
    assert echoed["rest"] == keywords


@pytest.mark.slow
@needs_r
def test_a_procedure_in_r_scores_as_its_twin_in_python():
    entry = {"name": "my file.R:bins", "returns": "bins", "parameters": {"n_bins": [10, 3]}}
    config = config_of({"replicates": 30}, procedure=["binned-bonferroni", entry], nu=200, theta=1)
    results = run_study(Path.cwd(), config)
    largest = results.differences.groupby("procedure").estimate.agg(lambda one: one.abs().max())
    assert largest["my file.R:bins[n_bins=10]"] == 0
    assert largest["my file.R:bins[n_bins=3]"] > 0.1
    assert list(results.provenance["r_versions"]) == ["R"]


@needs_r
def test_r_is_seeded_by_the_replicate():
    task, _ = make_plan(config_of(procedure="my file.R:drawn")).tasks.values()
    drawn = [next(outcomes(task, replicate)).adjusted[0] for replicate in (0, 1, 0)]
    assert drawn[0] == drawn[2] != drawn[1]


@pytest.mark.slow
@needs_r
def test_an_error_a_crash_and_an_invalid_value_are_all_recorded():
    config = config_of({"on_error": "record", "replicates": 14}, procedure="my file.R:fragile")
    config["experiments"][0]["theta"] = 1
    results = run_study(Path.cwd(), config)
    errors = {error[:20] for error in results.text_table("failures.csv").error}
    assert errors == {"RError: no fit", "RError: R stopped, w", "ValueError: it must "}
    assert results.summary.set_index("metric").estimate["detection"] == 1


@needs_r
@pytest.mark.parametrize(
    ("name", "message"), [("needy", "required argument: 'k'"), ("absent", "no function 'absent'")]
)
def test_a_wrong_function_is_refused_before_any_job(name, message):
    with pytest.raises(ValueError, match=message):
        _ = make_plan(config_of(procedure=f"my file.R:{name}")).chunks


def test_a_missing_r_is_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ValueError, match="needs R, but Rscript is not on the PATH"):
        make_plan(config_of(procedure="my file.R:drawn"))


@pytest.mark.slow
@needs_r
def test_edger_finds_a_plain_change_on_half_overlapping_bins():
    if subprocess.run(["Rscript", "-e", "find.package('edgeR')"], capture_output=True).returncode:
        pytest.skip("needs edgeR")
    rng = np.random.default_rng(1)
    flat = [rng.random(3000) for _ in range(6)]
    raised = [np.append(one, rng.uniform(0.31, 0.33, 200)) for one in flat[:3]]
    edger = r.load(f"{r.BUILT_IN}competitors/edger.R:edger")
    found = edger(1, [[raised, flat[3:]], 0.02], {"domain": (0, 1)})
    np.testing.assert_allclose(found["edges"], np.arange(99)[:, None] / 100 + [0, 0.02], atol=1e-12)
    assert found["adjusted"].argmin() == 31
    assert list(np.flatnonzero(found["adjusted"] < 0.01)) == [30, 31, 32]
    assert "edgeR" in edger.versions


# A setting of each design, and the keywords that it offers besides `domain` and `alternative`.
TRIALS = {"test": "two-sample", "theta": 0}
GROUPS = {"design": "replicate-groups", "test": "replicate"}
DATES = {"design": "cases", "nu": 3640, "eta": 14}
DESIGNS = [
    ({"design": "bump", "parameters": {"width": 0.1, "trials": 3}, "known_rate": True}, ["rate"]),
    (TRIALS | {"design": "shared-gain", "parameters": {"pairs": 3, "spread": 1}}, []),
    ({"design": "estimated-background", "parameters": {"depth": 2, "bins": 4}}, ["background"]),
    ({"design": "responses", "test": "baseline", "parameters": {"response": "ramp"}}, ["baseline"]),
    (GROUPS | {"parameters": {"size": 2, "dispersion": 1}}, []),
    (GROUPS | {"parameters": {"size": 2, "dispersion": 1, "tell_blocks": True}}, ["blocks"]),
    (DATES | {"parameters": {"season": 0.5, "gap": 10}}, ["background", "exclude"]),
    (DATES | {"parameters": {"recorded": "days"}, "test": "baseline"}, ["baseline"]),
]


@pytest.mark.parametrize("file", ["a.py", pytest.param("a.R", marks=needs_r)])
@pytest.mark.parametrize(("changes", "offered"), DESIGNS)
def test_a_plug_in_joins_every_design(file, changes, offered):
    arguments = ", ".join(["samples", "window", "domain", "alternative", *offered])
    Path("a.py").write_text(f"def everywhere({arguments}):\n    samples[0]\n    return domain, [0]")
    Path("a.R").write_text(
        f"everywhere <- function({arguments}) list(edges = domain, adjusted = 0)"
    )
    config = config_of(**{"procedure": f"{file}:everywhere", "theta": 1} | changes)
    (task,) = make_plan(config).tasks.values()
    found = dict(zip(task.measures, run_replicate(task, 0)[0], strict=True))
    assert found["detection"] == 1 or found["fwer"] == 1
    assert found["failed"] == 0
