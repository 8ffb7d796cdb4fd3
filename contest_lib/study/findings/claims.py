"""Judge what the paper says of its simulations, on the scenarios that use its design."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from contest_lib.io.write import write_csv
from contest_lib.study.findings.stored import read_table
from contest_lib.study.findings.verdicts import (
    INCONCLUSIVE,
    Judgement,
    above,
    below,
    controlled,
    pooled,
)

ALPHA = 0.1
COLUMNS = ["claim", "eta", "measure", "estimate", "mcse", "rule", "verdict"]
_DENSE_NU = 5000
# Differences smaller than these are of no practical account.
_ERROR_RATE_MARGIN = 0.02
_SENSITIVITY_MARGIN = 0.01
# With fewer, the standard errors of rare events cannot be trusted.
_MIN_REPLICATES = 100
_TAILS = {"": "Poisson tail", "-gaussian": "normal tail"}

_Finding = tuple[str, str, Judgement]


def write_claims(out: Path) -> None:
    """Write claims.csv from the summary tables in the results folder `out`."""
    table = judge(read_table(out, "summary.csv"), read_table(out, "paired.csv"))
    write_csv(table, out / "claims.csv")


def papers_scenarios(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that have the paper's design, level and alternative, and no further axis."""
    plain = (table.design == "paper") & (table.experiment == table.family)
    wanted = plain & (table.alternative == "greater") & table.alpha.isin([str(ALPHA), ""])
    return table[wanted & (table.known_rate == "False")]


def judge(summary: pd.DataFrame, paired: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each claim and η. A claim whose scenarios were not run is left out."""
    summary, paired, rows = papers_scenarios(summary), papers_scenarios(paired), []
    for eta, scenarios in summary.groupby("eta", sort=False):
        findings = [
            *_homogeneity(_select(scenarios, test="homogeneity", statistic="count")),
            *_two_samples(_select(scenarios, test="two-sample")),
            *_kernel(
                _select(paired, test="two-sample", eta=str(eta), statistic="kernel"), scenarios
            ),
        ]
        rows += [
            (claim, eta, measure, one.estimate.value, one.estimate.error, one.rule, one.verdict)
            for claim, measure, one in findings
        ]
    table = pd.DataFrame(rows, columns=COLUMNS).round(4)
    if not summary.replicates.max() >= _MIN_REPLICATES:
        table["verdict"] = INCONCLUSIVE
    return table.iloc[pd.factorize(table.claim)[0].argsort(kind="stable")]


def _select(table: pd.DataFrame, **values: str) -> pd.DataFrame:
    """Return the rows that have these values in these columns."""
    return table[(table[list(values)] == list(values.values())).all(axis=1)]


def _holds(claim: str, scenarios: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdict on a claim that an error rate stays at α, if it has any scenario."""
    if len(scenarios):
        yield claim, f"largest {scenarios.metric.iloc[0].upper()}", controlled(scenarios, ALPHA)


def _fails(claim: str, scenarios: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdict on a claim that an error rate exceeds α, if it has any scenario."""
    if len(scenarios):
        yield claim, f"mean {scenarios.metric.iloc[0].upper()}", above(pooled(scenarios), ALPHA)


def _homogeneity(scenarios: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdicts on the error rates of the homogeneity procedures."""
    fwer, fdr = _select(scenarios, metric="fwer"), _select(scenarios, metric="fdr")
    yield from _holds("Homogeneity: min-p controls the FWER", _select(fwer, procedure="minp"))
    yield from _holds("Homogeneity: wBH controls the FDR", _select(fdr, procedure="wbh"))
    for suffix, tail in _TAILS.items():
        theirs, name = _select(fwer, procedure=f"chan-zhang{suffix}"), f"Chan-Zhang ({tail})"
        dense, strong = theirs.nu.astype(float) >= _DENSE_NU, theirs.theta.astype(float) > 0.9
        yield from _fails(f"{name} fails to control the FWER", theirs[~dense & ~strong])
        yield from _holds(f"{name} controls it when θ* is near 1", theirs[~dense & strong])
        yield from _holds(f"{name} controls it at ν* = {_DENSE_NU}", theirs[dense])
    sparse = fdr[fdr.nu.astype(float) < _DENSE_NU]
    for suffix, tail in _TAILS.items():
        by_bins = {bins: _select(sparse, procedure=f"szy-{bins}{suffix}") for bins in (50, 500)}
        for bins, theirs in by_bins.items():
            yield from _fails(f"SZY.{bins} ({tail}) fails to control the FDR", theirs)
        if all(map(len, by_bins.values())):
            gap = above(abs(pooled(by_bins[500]) - pooled(by_bins[50])), _ERROR_RATE_MARGIN)
            yield f"SZY ({tail}) depends on its bins", "gap in mean FDR, 500 bins to 50", gap


def _two_samples(scenarios: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdicts on the error rates of the two-sample procedures."""
    for procedure, name, metric in (("minp", "min-p", "fwer"), ("wbh", "wBH", "fdr")):
        for statistic in ("count", "kernel"):
            claim = f"Two samples: {name} ({statistic}) controls the {metric.upper()}"
            wanted = _select(scenarios, procedure=procedure, statistic=statistic, metric=metric)
            yield from _holds(claim, wanted)


def _kernel(paired: pd.DataFrame, summary: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdicts on the kernel statistic against the count."""
    if len(fwer := _select(paired, procedure="minp", metric="fwer")):
        yield "The kernel is less conservative", "FWER, kernel − count", above(pooled(fwer), 0)
        rates = _select(summary, test="two-sample", procedure="minp", metric="fwer")
        yield from _robustness(rates)
    if len(fdr := _select(paired, procedure="wbh", metric="fdr")):
        alike = below(abs(pooled(fdr)), _ERROR_RATE_MARGIN)
        yield "Kernel and count have comparable FDR", "gap in mean FDR", alike
    if len(gain := _select(paired, procedure="wbh", metric="roc_gain", nu="1000")):
        better = above(pooled(gain), _SENSITIVITY_MARGIN)
        measure = "sensitivity at equal specificity, kernel − count"
        yield "The kernel has the better ROC curve", measure, better


def _robustness(fwer: pd.DataFrame) -> Iterator[_Finding]:
    """Yield the verdict on whether the kernel's FWER depends less on ν* than the count's."""
    rates = sorted(fwer.nu.unique(), key=float)
    if len(rates) > 1:
        count, kernel = (
            abs(pooled(_select(one, nu=rates[-1])) - pooled(_select(one, nu=rates[0])))
            for one in (_select(fwer, statistic=name) for name in ("count", "kernel"))
        )
        measure = "change in FWER with ν*, count − kernel"
        yield "The kernel's FWER depends less on ν*", measure, above(count - kernel, 0)
