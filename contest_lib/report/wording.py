"""What a test found and how it was run, in words and in tables for people to read."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.binned import Binned
from contest_lib.engine.advice import better_procedure
from contest_lib.engine.solve import Solution
from contest_lib.messages import Notes, counted
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.regions import Kind
from contest_lib.report.display import Display, further_digits, significant
from contest_lib.report.guarantees import guarantee
from contest_lib.report.sections import Section
from contest_lib.report.summary import has_expected_series, summary_table
from contest_lib.report.tables import onset_table, region_table

MAX_ROWS = 20
_MAX_WIDTHS_LISTED = 3
_POSITIONS = ("start", "end", "onset", "offset", "peak", "latest")
_BOUND = "The fold change is an estimate. Its confidence bound holds somewhere from start to end."
_HEADINGS = {
    "expected_rate": "expected",
    "fold_change": "fold",
    "fold_bound": "bound",
    "excess_low": "low",
    "excess_high": "high",
    "rate_per_100k": "rate per 100,000",
    "pvalue": "p",
    "adjusted_pvalue": "adj. p",
}


def report(
    solution: Solution, display: Display, of_reading: Notes, kind: Kind = "windows"
) -> list[Section]:
    """Report each procedure's findings and guarantee, and then the settings.

    The warnings follow the first line. `of_reading` has those that reading the files gave.
    """
    problem, sections = solution.problem, []
    for index, procedure in enumerate(problem.method.procedures):
        sections += _findings(solution, display, procedure, kind, is_first=not index)
    failed = failure_clause([*of_reading.failed_checks, *solution.failed_checks])
    warnings = [*of_reading.warnings, *solution.warnings]
    sections[0] = replace(sections[0], heading=sections[0].heading + failed, warnings=warnings)
    notes = problem.null.assumptions.limit, problem.null.suggestion, better_procedure(problem)
    return [
        *sections,
        Section(_settings(solution, display)),
        Section([f"Note: {note}" for note in notes if note]),
    ]


def failure_clause(failed_checks: Sequence[str], where: str = "") -> str:
    """Return the end of a first line that names the failed checks, or nothing if none failed."""
    if not failed_checks:
        return ""
    which = "a check" if len(failed_checks) == 1 else "checks"
    return f", BUT {which} of the assumptions failed{where}: {'; '.join(failed_checks)}"


def formatted(table: pd.DataFrame, display: Display) -> pd.DataFrame:
    """Write the `MAX_ROWS` most significant rows as text, in their order, with short headings."""
    strongest = np.argsort(table["adjusted_pvalue"].to_numpy(), kind="stable")[:MAX_ROWS]
    shown = table.take(np.sort(strongest))
    # A table has its rates per base, and those of dates in their unit already.
    size = 1 if display.is_dated else display.rate_unit.size
    shown = shown.assign(**shown.filter(["rate", "expected_rate", "rate_per_100k"]) * size)
    formats: dict[str, Callable[[Any], str]] = {
        **dict.fromkeys(shown.select_dtypes("float").columns, significant),
        **dict.fromkeys(_POSITIONS, display.position),
        **dict.fromkeys(["pvalue", "adjusted_pvalue"], "{:.2g}".format),
        "fold_change": lambda fold: significant(fold, 3 + further_digits(fold)),
        "fold_bound": _bound,
    }
    columns = {
        _HEADINGS.get(name, name): [_cell(value, formats.get(name, str)) for value in shown[name]]
        for name in shown.columns.drop("window", errors="ignore")
    }
    return pd.DataFrame(columns)


def units_line(display: Display) -> str:
    """State the units of the columns in a table of findings."""
    problem, unit = display.problem, display.rate_unit.name
    positions = f"Positions are in {display.position_unit}. " if display.position_unit else ""
    if problem.model.caption:
        return positions + problem.model.caption
    each = f" and {problem.test.trial_word}" if problem.has_trials else ""
    whose = ""
    if len(problem.names) == 2:
        whose = " They are those of {}, and the expected ones come from {}.".format(*problem.names)
    return f"{positions}Rates are per {unit or 'unit of the domain'}{each}.{whose}"


def _findings(
    solution: Solution, display: Display, procedure: str, kind: Kind, is_first: bool
) -> list[Section]:
    """Return the sections that show one procedure's findings and its guarantee."""
    problem, alpha = solution.problem, solution.problem.alpha
    found, promise = summary_table(solution, procedure, alpha), guarantee(problem, procedure, alpha)
    number = counted(len(found), "finding") if len(found) else "no finding"
    is_unplaced = found.empty and solution.pvalues[procedure] <= alpha
    number = "a signal too weak to place," if is_unplaced else number
    heading = f"{number} by {procedure} at alpha = {alpha:g}"
    heading = f"{_title(display)}: {heading}" if is_first else heading.capitalize()
    overall = f"p-value of no signal anywhere: {solution.pvalues[procedure]:.2g}."
    if found.empty:
        return [Section([overall, promise], heading)]
    table = formatted(found.loc[:, :"adjusted_pvalue"].drop(columns="peak"), display)
    lines = [f"These are the {MAX_ROWS} most significant."] * (len(found) > MAX_ROWS)
    if is_first:
        lines += [units_line(display), *[_BOUND] * ("fold_bound" in found)]
        lines += [overall, *_onsets(solution, display, procedure)] if problem.baseline else []
    sections = [Section([*lines, promise], heading, table)]
    if is_first and has_expected_series(problem):
        sections.append(_amounts(found, display))
    if kind != "windows" and len(regions := region_table(solution, procedure, alpha, kind)):
        sections.append(Section([], f"Its regions of {kind}", formatted(regions, display)))
    return sections


def _amounts(found: pd.DataFrame, display: Display) -> Section:
    """Tabulate the findings' counts, which a report on cases or deaths would quote."""
    counts = ["observed", "expected", "excess", "excess_low", "excess_high"]
    table = found.filter(["piece", "onset", "offset", *counts, "rate_per_100k", "adjusted_pvalue"])
    table = table.assign(**{name: table[name].map(_count) for name in counts})
    caveat = (
        f"The excess has a {100 * (1 - display.problem.alpha):g}% confidence interval, which takes "
        "the onset and the offset as given, although they were chosen to fit."
    )
    shown = formatted(table, display).drop(columns=_HEADINGS["adjusted_pvalue"])
    return Section([caveat], "Counts from onset to offset", shown)


def _count(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else significant(value)


def _title(display: Display) -> str:
    problem = display.problem
    names = " against ".join(problem.names)
    if len(problem.names) > 2:
        names = f"{len(problem.names)} {'groups' if problem.test.takes_groups else 'samples'}"
    return f"{problem.test.name.capitalize()} test of {names}"


def _onsets(solution: Solution, display: Display, procedure: str) -> list[str]:
    alpha, lines = solution.problem.alpha, []
    is_bound = PROCEDURES[procedure].controls == "fwer"
    for row in onset_table(solution, procedure, alpha).drop_duplicates("direction").itertuples():
        onset, latest = (display.position(one, with_unit=True) for one in (row.onset, row.latest))
        bound = f" (no later than {latest}, at {100 * (1 - alpha):g}% confidence)" * is_bound
        lines.append(f"Onset of the first {row.direction}: {onset}{bound}.")
    return lines


def _settings(solution: Solution, display: Display) -> list[str]:
    """Return the lines that describe the data, the domain, the windows and the null."""
    problem, n_resamples = solution.problem, solution.evidence.n_resamples
    null, method, data = problem.null, problem.method, problem.data
    samples = [
        f"{name} ({counted(total, 'event')}"
        + (f" in {counted(n_trials, problem.test.trial_word)})" if problem.has_trials else ")")
        for name, total, n_trials in zip(problem.names, data.totals, data.n_trials, strict=True)
    ]
    resampling = f"{n_resamples:,} resamples of {problem.resample}, seed {method.seed}"
    by_formula = f"{null.scan.analytic}, no resampling"
    return [
        f"Data: {' against '.join(samples)}",
        f"Domain: {_domain(display)}",
        f"Windows: {_widths(display)}; {method.statistic} statistic, {method.alternative}",
        f"Null: {null.assumptions.statement}; {resampling if n_resamples else by_formula}",
    ]


def _domain(display: Display) -> str:
    """Describe the tested domain, with its cells and any baseline."""
    problem, domain = display.problem, display.problem.domain
    where = display.interval(domain.start[0], domain.end[0])
    if problem.reference:
        where = display.interval(domain.start[0], domain.end[-1])
    elif len(domain.start) > 1:
        where = f"{len(domain.start)} pieces, {display.width(domain.length, 4)} in all"
    if isinstance(problem.data, Binned):
        where += f", in {counted(len(problem.data.left), 'cell')}"
    where += ", circular" * domain.circular
    if baseline := problem.baseline:
        unit = display.rate_unit
        rate = f"{significant(baseline.rate * unit.size)} per {unit.name or 'unit'}"
        where += f"; baseline {display.interval(baseline.start, baseline.end)}, at {rate}"
    return where


def _widths(display: Display) -> str:
    windows = display.problem.method.windows
    if len(windows) <= _MAX_WIDTHS_LISTED:
        return ", ".join(display.width(window, 4) for window in windows)
    narrowest, widest = (display.width(window, 2) for window in (windows[0], windows[-1]))
    if narrowest.partition(" ")[2] == widest.partition(" ")[2]:
        narrowest = narrowest.partition(" ")[0]
    return f"{len(windows)} widths, from {narrowest} to {widest}"


def _cell(value: Any, form: Callable[[Any], str]) -> str:
    return "" if pd.isna(value) is True else form(value)


def _bound(bound: float) -> str:
    """Write a confidence bound on a fold change, rounded towards 1 so that it stays a bound."""
    if not 0 < bound < np.inf:
        return f"{bound:g}"
    step = 10.0 ** (np.floor(np.log10(bound)) - (2 if bound >= 1 else 1) - further_digits(bound))
    rounded = (np.floor if bound >= 1 else np.ceil)(round(bound / step, 6)) * step
    return "none" if abs(rounded - 1) < step / 2 else f"{'>' if bound > 1 else '<'}{rounded:.14g}"
