"""The table of findings, in the data's own units."""

from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solution
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.findings import change_counts, find_findings
from contest_lib.multitest.fold_bounds import fold_bounds
from contest_lib.report.display import Display
from contest_lib.report.tables import piece_column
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
    """See `Result.summary`."""
    problem, evidence, adjusted = solution.problem, solution.evidence, solution.adjusted[procedure]
    found = find_findings(evidence, adjusted, alpha)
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
    columns["adjusted_pvalue"] = np.array([one.adjusted_pvalue for one in found])
    if display.is_dated and "rate" in columns:
        columns["rate_per"] = np.full(len(found), display.rate_unit.name)
    # A circle's findings were found from its widest gap on.
    order = np.lexsort((original["start"], piece))
    return pd.DataFrame(columns).take(order).reset_index(drop=True)


def _or_whole_circle(domain: Domain, piece: int, start: float, end: float) -> tuple[float, float]:
    """An interval, or the piece's own ends if it goes all the way around a circle."""
    length = domain.lengths[piece]
    is_whole = domain.circular and end - start >= length - domain.tolerance(length)
    return (domain.start[piece], domain.end[piece]) if is_whole else (start, end)


def _length(problem: Problem, start: Floats, end: Floats, piece: Ints) -> Floats:
    """On the data's own scale. An interval across a circle's origin ends before it starts."""
    domain = problem.domain
    return end - start + domain.lengths[piece] * (domain.circular & (end < start))
