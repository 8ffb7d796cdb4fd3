"""The negative binomial model of replicates: its fits, its design, its level and its power."""

import io
import shutil
import subprocess
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import contest_lib as ct
from contest_lib.methods.replicates import glm
from contest_lib.methods.replicates.negative_binomial import LikelihoodPrior
from contest_lib.study.designs.replicate_groups import replicate_groups

pytestmark = pytest.mark.filterwarnings("error::contest_lib.ContestWarning")

AGE = np.array([31.0, 45, 52, 60, 44, 57, 66, 71])
SEX = np.array(list("FMFMMFFM"))
FIRST = np.arange(8) < 4
DEPTHS = np.array([1, 2, 1.5, 0.7, 1.2, 0.8, 1, 2.5])
DESIGN = np.column_stack([np.ones(8), (AGE - 50) / 10, SEX == "M", FIRST])
EDGER = """
suppressMessages(library(edgeR))
table <- as.matrix(read.csv("stdin", header = FALSE))
design <- t(table[1:4, ])
counts <- table[-(1:5), ]
offset <- matrix(log(table[5, ]), nrow(counts), ncol(counts), byrow = TRUE)
phi <- estimateGLMCommonDisp(counts, design, offset = offset)
fit <- glmFit(counts, design, phi, offset = offset, prior.count = 0)
found <- cbind(phi, fit$coefficients[, 4], fit$deviance, glmLRT(fit, 4)$table$LR)
write.table(found, sep = ",", row.names = FALSE, col.names = FALSE)
"""


def by_group(values, size=4):
    return {"a": list(values[:size]), "b": list(values[size:])}


COVARIATES = {"age": by_group(AGE), "sex": by_group(SEX)}


def draw(mean, phi=0.05, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(mean * rng.gamma(1 / phi, phi, np.shape(mean)))


def run(counts, size=4, **options):
    """Test a table of shape (bins, replicates), in windows of one bin."""
    groups = by_group([ct.Counts(np.arange(len(counts) + 1.0), own) for own in counts.T], size)
    given = {"window": 1, "domain": (0, len(counts)), "model": "negative-binomial"}
    return ct.replicate_test(groups, **given | options)


def naive_fit(counts, offsets, design, phi):
    """Return one window's coefficients and deviance, by a general optimiser on SciPy's pmf."""

    def log_likelihood(mean):
        if not phi:
            return stats.poisson.logpmf(counts, mean).sum()
        return stats.nbinom.logpmf(counts, 1 / phi, 1 / (1 + phi * mean)).sum()

    start = np.linalg.lstsq(design, np.log(counts + 0.5) - offsets)[0]
    best = optimize.minimize(lambda beta: -log_likelihood(np.exp(offsets + design @ beta)), start)
    return best.x, 2 * (log_likelihood(counts) + best.fun)


@pytest.mark.parametrize("phi", [0, 0.05, 2])
def test_the_fit_is_that_of_a_general_optimiser(phi):
    # Neighbours differ a thousandfold, so each starts far from its estimate.
    counts = 1 + draw(np.outer([5, 5000, 3, 40, 40], DEPTHS), 0.5)
    found = glm.fit(counts, np.log(DEPTHS), DESIGN, phi)
    for own, coefficients, deviance in zip(counts, *found[:2], strict=True):
        expected = naive_fit(own, np.log(DEPTHS), DESIGN, phi)
        np.testing.assert_allclose(coefficients, expected[0], atol=1e-3)
        assert deviance == pytest.approx(expected[1], abs=1e-4)
    assert (found.df == 4).all()


def test_replicates_that_are_fitted_as_zero_give_no_degree_of_freedom():
    design = DESIGN[:, [0, 3]]
    counts = np.array([[0, 0, 0, 0, 3, 0, 9, 4], [0] * 8, [2, 0, 0, 0, 3, 0, 9, 4]])
    found = glm.fit(counts, np.zeros(8), design, 0.1)
    assert found.df.tolist() == [3, 0, 6]
    alone = naive_fit(counts[0, 4:], np.zeros(4), np.ones((4, 1)), 0.1)[1]
    last = naive_fit(counts[2], np.zeros(8), design, 0.1)[1]
    np.testing.assert_allclose(found.deviance, [alone, 0, last], atol=1e-4)


def test_a_sparse_window_is_fitted_alike_whatever_came_before():
    counts = draw(np.outer(np.tile([0.1, 0.5, 300], 200), DEPTHS), 1)
    together = glm.fit(counts, np.log(DEPTHS), DESIGN, 0.3)
    alone = [glm.fit(own[None], np.log(DEPTHS), DESIGN, 0.3).deviance[0] for own in counts]
    np.testing.assert_allclose(together.deviance, alone, atol=1e-3)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_dispersion_coefficients_and_deviances_are_edgers():
    rng = np.random.default_rng(1)
    counts = draw(DEPTHS * np.exp(rng.normal([4, 0, 0, 0], 0.3, (250, 4)) @ DESIGN.T))
    table = pd.DataFrame(np.vstack([DESIGN.T, DEPTHS, counts])).to_csv(header=False, index=False)
    done = subprocess.run(["Rscript", "-e", EDGER], input=table, capture_output=True, text=True)
    if "there is no package" in done.stderr:
        pytest.skip("needs edgeR")
    phi, log_fold, within, between = np.loadtxt(io.StringIO(done.stdout), delimiter=",").T
    result = run(counts, covariates=COVARIATES, ratio=DEPTHS, alpha=1e-9)
    noise = result._solution.problem.null.scan.narrowest
    assert noise.phi == pytest.approx(phi[0], rel=0.03)
    found = noise.regression.deviances(counts, phi[0])
    np.testing.assert_allclose(found.excess, log_fold, atol=1e-3)
    np.testing.assert_allclose([found.within, found.between], [within, between], atol=1e-3)


def test_the_prior_is_recovered():
    rng, df = np.random.default_rng(0), np.full(8000, 4.0)
    total = np.exp(rng.uniform(3, 7, len(df)))
    deviance = 0.3 * total**0.25 * 10 / rng.chisquare(10, len(df)) * rng.chisquare(df)
    prior = LikelihoodPrior.fit(deviance, df, total)
    # Their standard errors are about 0.6, and 2%.
    assert prior.df == pytest.approx(10, abs=2)
    np.testing.assert_allclose(prior.scale(np.array([81, 625])), [0.9, 1.5], rtol=0.06)


def test_a_covariate_that_explains_a_difference_removes_it():
    mean = np.outer(np.full(200, 200), DEPTHS)
    age = AGE + 15 * ~FIRST
    mean[50:53] *= np.exp((age - 60) / 60)
    counts, options = draw(mean, 0.001), {"ratio": DEPTHS, "alpha": 0.01}
    unadjusted = run(counts, **options).to_frame()["pvalue"][50:53]
    adjusted = run(counts, covariates={"age": by_group(age)}, model=None, **options)
    assert (unadjusted < 0.02).all()
    assert adjusted.regions().empty
    assert "adjusted for 'age' (a slope)" in str(adjusted)


def test_the_direction_and_the_fold_change_are_adjusted():
    """The first group has twice the rate at any age, but is younger, and so has fewer events."""
    mean = np.outer(np.full(200, 300), DEPTHS)
    mean[50:54] *= np.exp((AGE - 55) / 8) * np.where(FIRST, 2, 1)
    counts, options = draw(mean, 0.002), {"ratio": DEPTHS, "covariates": COVARIATES, "alpha": 0.01}
    rates = counts[50:54].sum(axis=0) / DEPTHS
    assert rates[FIRST].mean() < rates[~FIRST].mean()
    result = run(counts, **options)
    (finding,) = result.summary().itertuples()
    assert (finding.direction, finding.onset, finding.offset) == ("excess", 50, 54)
    assert 1 < finding.fold_bound < finding.fold_change == pytest.approx(2, rel=0.15)
    phi = result._solution.problem.model.phi
    coefficient = naive_fit(counts[50:54].sum(axis=0), np.log(DEPTHS), DESIGN, phi)[0][-1]
    assert result.regions()["fold_change"].item() == pytest.approx(np.exp(coefficient), rel=1e-3)
    assert len(run(counts, **options, alternative="greater").regions()) == 1
    assert run(counts, **options, alternative="less").regions().empty


def test_blocks_are_a_covariate_of_labels_and_units_do_not_matter():
    counts = draw(np.outer(np.full(100, 30), DEPTHS))
    blocked = run(counts, blocks=by_group(SEX), covariates={"born": by_group(2e9 - 3e7 * AGE)})
    np.testing.assert_allclose(
        blocked.to_frame()["pvalue"], run(counts, covariates=COVARIATES).to_frame()["pvalue"], 1e-3
    )


def test_of_three_groups_the_odd_one_is_named():
    mean = np.outer(np.full(100, 100), np.ones(9))
    mean[40, 3:6] /= 5
    replicates = [ct.Counts(np.arange(101.0), own) for own in draw(mean, 0.01).T]
    groups = {name: replicates[3 * at : 3 * at + 3] for at, name in enumerate("abc")}
    dose = {"dose": dict(zip("abc", [[1, 5, 9], [2, 4, 8], [3, 9, 2.5]], strict=True))}
    result = ct.replicate_test(groups, window=1, domain=(0, 100), covariates=dose, alpha=0.01)
    (finding,) = result.summary().itertuples()
    assert (finding.sample, finding.direction, finding.start) == ("b", "deficit", 40)
    assert finding.fold_change == pytest.approx(0.2, rel=0.3)


@pytest.mark.parametrize(
    ("covariates", "options", "message"),
    [
        ({"age": AGE, "site": FIRST}, {}, "'site' is confounded with the groups,"),
        ({"age": AGE, "sex": SEX, "born": 2020 - AGE}, {}, "'born' is confounded with 'age',"),
        ({"sex": SEX}, {"blocks": by_group(SEX)}, "'sex' is confounded with the blocks,"),
        ({"age": AGE, "x": AGE + 9 * FIRST}, {}, "'x' is confounded with the groups and 'age',"),
        ({"age": AGE, "id": list("abcdefaa")}, {}, "no degree.* 1 for 'age', 5 for 'id'"),
        ({"age": [np.nan, *AGE[1:]]}, {}, "'age' has a missing value"),
        ({"age": [np.float32("nan"), *AGE[1:]]}, {}, "'age' has a missing value"),
        ({"age": [None, *AGE[1:]]}, {}, "'age' has a missing value"),
        ({"age": ["old", *AGE[1:]]}, {}, "all finite numbers or all labels"),
        ({"age": [np.inf, *AGE[1:]]}, {}, "all finite numbers or all labels"),
        ({"age": AGE[:7]}, {}, "'b', which has 4 replicates"),
        ({"sex": list("FFFFFFFF")}, {}, "the same for every replicate"),
        ({"sex": list("FfMMFFMM")}, {}, "differ only in case"),
        ({}, {}, "must map each covariate's name"),
        ({"age": AGE}, {"model": "quasi-poisson"}, "takes no `covariates`"),
        ({"age": AGE}, {"model": "nb"}, "negative-binomial"),
    ],
)
def test_a_faulty_design_is_refused(covariates, options, message):
    given = {name: by_group(values) for name, values in covariates.items()}
    with pytest.raises(ValueError, match=message):
        run(draw(np.full((30, 8), 30)), covariates=given, **options)


@pytest.mark.parametrize(
    ("values", "message"),
    [([1, 2, 3, 1, 2, 3, 1, 2], "fitted as a slope"), (AGE + 200 * FIRST, "may be missed")],
)
def test_a_doubtful_covariate_gets_a_warning(values, message):
    with pytest.warns(ct.ContestWarning, match=message):
        run(draw(np.full((30, 8), 30)), covariates={"x": by_group(values)})


@pytest.mark.parametrize("options", [{}, {"covariates": COVARIATES}, {"paired": True}])
def test_empty_windows_are_no_error_and_hide_nothing(options):
    counts = draw(np.full((300, 8), 0.1))
    counts[100, :4] += [200, 260, 180, 230]
    result = run(counts, ratio=[1] * 8, **options)
    assert (result.to_frame()["pvalue"] == 1).any()
    (finding,) = result.summary().itertuples()
    assert finding.start <= 100 < finding.end
    assert finding.fold_change > finding.fold_bound > 5
    assert run(0 * counts, ratio=[1] * 8, **options).pvalue == 1


@pytest.mark.parametrize("size", [2, 3])
def test_many_huge_signals_are_all_found(size):
    mean = np.full((1000, 2 * size), 20.0)
    mean[::10, :size] *= 1000
    found = run(draw(mean), size, procedures="region-bh").regions()
    assert set(range(0, 1000, 10)) <= set(found.query("direction == 'excess'")["start"])


def test_a_difference_within_a_hot_spot_is_found():
    mean = np.full((400, 6), 2.0)
    mean[100] = np.repeat([3000, 300], 3)
    assert run(draw(mean, 0.01), 3).regions()["start"].tolist() == [100]


def test_only_a_run_that_names_no_model_suggests_this_one():
    counts = draw(np.full((30, 8), 30))
    default, named = run(counts, model=None), run(counts, model="quasi-poisson")
    pd.testing.assert_frame_equal(default.to_frame(), named.to_frame())
    assert "use `model='negative-binomial'`" in str(default)
    assert "use `model=" not in str(named) + str(run(counts))


def test_a_batch_that_goes_with_a_group_fails_a_check():
    batch = np.random.default_rng(1).lognormal(0, 0.3, (200, 2)).repeat(4, axis=1)
    with pytest.warns(ct.ContestWarning, match="differ in much of the domain"):
        assert "widespread" in run(draw(50 * batch)).failed_checks


@pytest.mark.parametrize(
    ("size", "spread", "fails"), [(3, 1.2, True), (3, 0, False), (5, 1.2, False)]
)
def test_an_uneven_dispersion_fails_a_check_if_replicates_are_few(size, spread, fails):
    mean = np.full((1000, 2 * size), 50.0)
    mean[500, :size] *= 100
    phi = 0.05 * np.random.default_rng(1).lognormal(0, spread, (1000, 1))
    with pytest.warns(ct.ContestWarning, match="in some places") if fails else nullcontext():
        assert ("uneven-dispersion" in run(draw(mean, phi), size).failed_checks) == fails


def test_widths_do_not_touch_each_other_and_a_circle_wraps():
    counts = draw(np.full((120, 8), 40))
    counts[[0, -1], :4] *= 4
    options = {"circular": True, "ratio": [1] * 8, "alpha": 0.001}
    alone = [run(counts, window=width, **options).to_frame()["pvalue"] for width in (2, 4)]
    together = run(counts, window=[2, 4], **options)
    np.testing.assert_allclose(together.to_frame()["pvalue"], np.concatenate(alone))
    (finding,) = together.summary().itertuples()
    assert (finding.onset, finding.offset) == (119, 1)


def share_rejected(n_runs, theta, model, **design):
    rejected = 0
    for seed in range(n_runs):
        rng = np.random.default_rng(seed)
        groups = replicate_groups(rng, 3000, theta, 2, 0.2, steps=5, **design).samples
        options = {"window": 0.01, "domain": (0, 1), "model": model}
        rejected += (
            ct.replicate_test(dict(zip("ab", groups, strict=True)), **options).pvalue <= 0.05
        )
    return rejected / n_runs


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
@pytest.mark.parametrize("flaw", ["none", "outliers", "sharp-hot-spots"])
def test_the_level_holds(flaw):
    assert share_rejected(100, 0, "negative-binomial", flaw=flaw) <= 0.05 + 2.5 * np.sqrt(
        0.0475 / 100
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
def test_it_has_more_power_than_the_default():
    new, old = (share_rejected(60, 1, model) for model in ("negative-binomial", None))
    # The lead is about 0.3, with a standard error of 0.06.
    assert new - old > 0.12
