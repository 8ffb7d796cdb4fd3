import shutil
import subprocess

import numpy as np
import pytest
from scipy import optimize, stats

import contest_lib as ct
from contest_lib.methods.replicates.blocked_deviance import BlockedDeviance

pytestmark = pytest.mark.filterwarnings("error::contest_lib.ContestWarning")

PAIRS, UNBALANCED, THREE = ("012012", "000111"), ("00010111", "00001111"), ("010101", "001122")
EDGER = """
suppressMessages(library(edgeR))
x <- as.matrix(read.table(file("stdin")))
design <- model.matrix(~ factor(x[1, ]) + factor(x[2, ]))
fit <- glmQLFit(estimateDisp(DGEList(x[-(1:3), ], lib.size = 1e6 * x[3, ]), design), design)
cat(glmQLFTest(fit, coef = seq(max(x[1, ]) + 2, ncol(design)))$table$PValue)
"""


def draw(design, size=200, fold=1.0, seed=0):
    """Bins by replicates. Blocks share a gain in each bin, and bin 10 is `fold` times higher."""
    rng, (block, group) = np.random.default_rng(seed), (np.array([*one], int) for one in design)
    depth = rng.lognormal(0, 0.25, len(block))
    mean = rng.lognormal(4, 0.7, (size, 1)) * depth * rng.lognormal(0, 0.7, (size, 3))[:, block]
    mean[10, group == 0] *= fold
    return rng.poisson(mean * rng.gamma(20, 1 / 20, mean.shape)), block, group, depth


def run(counts, block, group, depth, **options):
    edges, names = np.arange(len(counts) + 1), np.unique(group).tolist()
    groups = {one: [ct.Counts(edges, own) for own in counts.T[group == one]] for one in names}
    given = {"blocks": {one: block[group == one] for one in names}, "ratio": depth}
    return ct.replicate_test(groups, window=1, domain=(0, len(counts)), **given | options)


def naive_deviance(counts, design, depth, phi):
    def log_likelihood(mean):
        if not phi:
            return stats.poisson.logpmf(counts, mean).sum()
        return stats.nbinom.logpmf(counts, 1 / phi, 1 / (1 + phi * mean)).sum()

    def half(coefficients):
        mean = depth * np.exp(design @ coefficients)
        gradient = design.T @ ((mean - counts) / (1 + phi * mean))
        return log_likelihood(counts) - log_likelihood(mean), gradient

    start = np.linalg.lstsq(design, np.log((counts + 1) / depth))[0]
    return 2 * optimize.minimize(half, start, jac=True, tol=1e-8).fun


@pytest.mark.parametrize("design", [PAIRS, UNBALANCED, THREE])
@pytest.mark.parametrize("phi", [0, 0.1])
def test_deviances_against_a_general_optimiser(design, phi):
    counts, block, group, depth = drawn = draw(design, size=12, fold=5)
    data = run(*drawn)._solution.problem.data
    runs = data.partition(1)
    found = BlockedDeviance(data, depth, block, phi).deviances(runs.first, runs.stop)
    blocks = np.eye(block.max() + 1)[block]
    both = np.c_[blocks, np.eye(group.max() + 1)[group, 1:]]
    for row, own in enumerate(counts):
        null, full = (naive_deviance(own, one, depth, phi) for one in (blocks, both))
        assert [found.between[row], found.within[row]] == pytest.approx(
            [null - full, full], abs=1e-4
        )
        assert found.df[row] == len(block) - both.shape[1]


@pytest.mark.parametrize("design", [PAIRS, UNBALANCED, THREE])
def test_pvalues_are_uniform_with_no_signal(design):
    pvalues = run(*draw(design, size=4000)).to_frame()["pvalue"]
    for level in (0.01, 0.1):
        assert np.mean(pvalues <= level) == pytest.approx(level, abs=3.5 * np.sqrt(level / 4000))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("design", [PAIRS, UNBALANCED])
def test_pvalues_follow_edgers(design):
    counts, block, group, depth = drawn = draw(design, size=1000, fold=4)
    table = "\n".join(" ".join(map(str, row)) for row in [block, group, depth, *counts]) + "\n"
    done = subprocess.run(["Rscript", "-e", EDGER], input=table, capture_output=True, text=True)
    if "no package called" in done.stderr:
        pytest.skip("needs edgeR")
    ours, theirs = (
        np.log10(run(*drawn).to_frame()["pvalue"]),
        np.log10(np.array(done.stdout.split(), float)),
    )
    assert np.corrcoef(ours, theirs)[0, 1] > 0.99
    assert np.median(np.abs(ours - theirs)) < 0.02


def test_pairs_find_what_the_shared_gain_hides():
    drawn = draw(PAIRS, fold=4)
    (row,) = run(*drawn).regions().itertuples()
    assert (row.start, row.direction) == (10, "excess")
    assert 2.5 < row.fold_change < 6
    assert run(*drawn, blocks=None, paired=True).pvalue == run(*drawn).pvalue
    assert run(*drawn, blocks=None).pvalue > 0.05


def test_the_direction_is_that_within_blocks():
    """The first group is twice the second in each batch, but lies mostly in the low batch."""
    counts, block, group, _ = draw(UNBALANCED)
    counts[:] = np.random.default_rng(0).poisson(50, counts.shape)
    counts[10] = np.where(block == 0, 50, 5000) * np.where(group == 0, 2, 1)
    assert counts[10, group == 0].sum() < counts[10, group == 1].sum()
    result = run(counts, block, group, np.ones(8))
    for table in (result.regions(), result.summary()):
        (row,) = table.itertuples()
        assert (row.direction, row.fold_change) == ("excess", pytest.approx(2, rel=0.01))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"blocks": {0: "xxx", 1: "yyy"}}, "Give one label for each"),
        ({"blocks": {0: [*"xxx"], 1: [*"yyy"]}}, "confounded"),
        ({"blocks": {0: [*"abc"], 1: [*"def"]}}, "confounded"),
        ({"blocks": {0: [*"abc"], 1: [*"ade"]}}, "no degree of freedom"),
        ({"blocks": {0: [*"abc"], 1: [*"abC"]}}, "differ only in case"),
        ({"blocks": {0: [*"abc"], 1: ["a", "b", None]}}, "missing label"),
        ({"blocks": {0: [*"abc"]}}, "each of the groups"),
        ({"blocks": [*"abcabc"]}, "each of the groups"),
        ({"paired": True}, "Keep one"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        run(*draw(PAIRS), **options)


def test_pairs_need_equal_groups():
    with pytest.raises(ValueError, match="they have 2, 3"):
        run(*draw(("01012", "00111")), blocks=None, paired=True)


def test_a_replicate_alone_in_its_block_is_named():
    with pytest.warns(ct.ContestWarning, match="no part in the test: 'c', 'd'"):
        run(*draw(PAIRS), blocks={0: [*"abc"], 1: [*"abd"]})
