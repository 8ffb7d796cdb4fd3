"""Build the table of findings, and that of the expected counts, in the data's own units."""

from typing import Any, cast

import numpy as np
import pandas as pd
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.observations import WindowCounts
from contest_lib.data.rescaling import Rescaling
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solution
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.findings import change_counts, find_findings
from contest_lib.multitest.fold_bounds import fold_bounds
from contest_lib.report.display import Display
from contest_lib.report.tables import piece_column
from contest_lib.statistics.count_models import CountModel
from contest_lib.statistics.effect import Changes, direction_names

# Each position's column, and which end of an interval it is.
_POSITIONS: dict[str, Any] = {
    "start": "start",
    "end": "end",
    "onset": "start",
    "offset": "end",
    "peak": "start",
}


def summary_table(solution: Solution, procedure: str, alpha: float) -> pd.DataFrame:
    """Return the table that `Result.summary` describes. It is built only once for a solution."""
    if (procedure, alpha) not in solution.summaries:
        solution.summaries[procedure, alpha] = _tabulate(solution, procedure, alpha)
    return pd.DataFrame(solution.summaries[procedure, alpha], copy=True)


def has_expected_series(problem: Problem) -> bool:
    """Return whether the data are one sample of counts, so that each cell has a null mean."""
    is_one_series = isinstance(problem.recorded, Binned) and len(problem.names) == 1
    return is_one_series and isinstance(problem.model, CountModel)


def expected_table(problem: Problem) -> pd.DataFrame:
    """Return the table that `Result.expected` describes."""
    if not has_expected_series(problem):
        raise ValueError(
            "Only a test of one sample of counts has an expected series. Give the data as "
            "`Counts`, or read the expected count of each finding in `summary()`."
        )
    cells, model = cast(Binned, problem.recorded), cast(CountModel, problem.model)
    first = np.arange(len(cells.left)) * cells.rows_per_cell
    piece, counts = cells.piece[first], cells.by_sample
    windows = WindowCounts(first, first + cells.rows_per_cell, counts, cells.flat_length)
    columns = piece_column(problem, piece) | {
        "start": problem.axis.report(cells.left),
        "end": problem.axis.report(cells.right),
        "observed": counts[:, 0],
        "expected": model.expected(windows)[:, 0],
    }
    if problem.population:
        columns["population"] = _mean_population(problem.population, cells.left, cells.right, piece)
    return pd.DataFrame(columns)


def _tabulate(solution: Solution, procedure: str, alpha: float) -> pd.DataFrame:
    problem, evidence, adjusted = solution.problem, solution.evidence, solution.adjusted[procedure]
    found = find_findings(evidence, adjusted, alpha, solution.regions(procedure, alpha))
    labels = np.array([(one.piece, one.sample, one.sign) for one in found], np.int64)
    piece, sample, sign = labels.reshape(-1, 3).T
    domain = problem.data.domain
    places = np.array(
        [
            (
                *_or_whole_circle(domain, one.piece, one.start, one.end),
                *_or_whole_circle(domain, one.piece, one.change.start, one.change.end),
                one.peak,
            )
            for one in found
        ]
    )
    original = {
        column: problem.original(values, piece, side)
        for (column, side), values in zip(_POSITIONS.items(), places.reshape(-1, 5).T, strict=True)
    }

    length = _length(problem, original["onset"], original["offset"], piece)
    display = Display(problem)
    duration = length / display.rate_unit.size * problem.data.n_trials[sample]

    columns = piece_column(problem, piece)
    if not evidence.effect.directed:
        columns["sample"] = np.array(problem.names)[sample]
    columns["direction"] = direction_names(sign)
    columns |= {column: problem.axis.report(values) for column, values in original.items()}
    bound = fold_bounds(evidence, found, adjusted, alpha, PROCEDURES[procedure].controls)
    changes = Changes(change_counts(evidence, found), sample, duration, bound)
    columns |= evidence.effect.finding_columns(changes)
    if "fold_bound" in columns and "fold_change" in columns:
        # A bound comes from one window, whose change can exceed the average from onset to offset.
        ends = np.fmin(columns["fold_change"], 1), np.fmax(columns["fold_change"], 1)
        columns["fold_bound"] = np.clip(columns["fold_bound"], *ends)
    columns["adjusted_pvalue"] = np.array([one.adjusted_pvalue for one in found])
    if display.is_dated and "rate" in columns:
        columns["rate_per"] = np.full(len(found), display.rate_unit.name)
    dispersion = np.array([evidence.dispersion_at(one.windows).max() for one in found])
    critical = -special.ndtri(alpha / 2) * np.sqrt(dispersion)
    columns |= evidence.effect.amount_columns(changes, critical)
    if problem.population:
        onset = original["onset"]
        persons = _mean_population(problem.population, onset, onset + length, piece) / 100_000
        with np.errstate(divide="ignore", invalid="ignore"):
            for name in ("rate", "expected_rate"):
                columns[f"{name}_per_100k"] = columns[name] / persons
    # A circle's findings were found from its widest gap on.
    order = np.lexsort((original["start"], piece))
    return pd.DataFrame(columns).take(order).reset_index(drop=True)


def _mean_population(population: Rescaling, start: Floats, end: Floats, piece: Ints) -> Floats:
    """Return the mean number of persons in each interval, or NaN if it has no length."""
    person_time = np.zeros(len(piece))
    for one in np.unique(piece):
        own = piece == one
        person_time[own] = population.of(end[own], one) - population.of(start[own], one)
    return np.asarray(person_time / np.where(end > start, end - start, np.nan))


def _or_whole_circle(domain: Domain, piece: int, start: float, end: float) -> tuple[float, float]:
    """Return an interval's ends, or the piece's own if it goes all the way around a circle."""
    length = domain.lengths[piece]
    is_whole = domain.circular and end - start >= length - domain.tolerance(length)
    return (domain.start[piece], domain.end[piece]) if is_whole else (start, end)


def _length(problem: Problem, start: Floats, end: Floats, piece: Ints) -> Floats:
    """Return the lengths of intervals, of which one across a circle's origin has `end < start`."""
    domain = problem.domain
    return end - start + domain.lengths[piece] * (domain.circular & (end < start))
