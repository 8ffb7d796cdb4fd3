"""Tabulate the windows, regions and onsets of a solved problem, in the data's own units."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solution
from contest_lib.multitest.onsets import find_onsets
from contest_lib.multitest.regions import Kind, find_regions, region_counts
from contest_lib.statistics.effect import direction_names


def window_table(solution: Solution) -> pd.DataFrame:
    """Return the table that `Result.to_frame` describes."""
    evidence = solution.evidence
    start, end, piece = (
        np.concatenate([getattr(segments, field) for segments in evidence.partitions])
        for field in ("start", "end", "piece")
    )
    window = np.concatenate([np.full(len(one), one.window) for one in evidence.partitions])
    places = _places(solution.problem, piece, start, end, window)
    values = {"statistic": evidence.statistic, "pvalue": evidence.pvalue}
    return pd.DataFrame(places | values | solution.adjusted)


def region_table(solution: Solution, procedure: str, alpha: float, kind: Kind) -> pd.DataFrame:
    """Return the table that `Result.regions` describes."""
    regions = find_regions(solution.evidence, solution.adjusted[procedure], alpha, kind)
    piece, start, end, window, pvalue = (
        np.array([getattr(region, field) for region in regions], np.float64)
        for field in ("piece", "start", "end", "window", "adjusted_pvalue")
    )
    places = _places(solution.problem, piece.astype(np.int64), start, end, window)
    evidence, sign = solution.evidence, np.array([region.sign for region in regions], np.int64)
    windows = region_counts(evidence, regions)
    sizes = evidence.effect.region_columns(windows, sign, solution.problem.names)
    return pd.DataFrame(places | sizes | {"adjusted_pvalue": pvalue})


def onset_table(solution: Solution, procedure: str, alpha: float) -> pd.DataFrame:
    """Return the table that `Result.onsets` describes."""
    problem = solution.problem
    found = find_onsets(solution.evidence, solution.adjusted[procedure], alpha)
    piece = np.array([one.piece for one in found], np.int64)
    columns = piece_column(problem, piece)
    columns["direction"] = direction_names(np.array([one.sign for one in found]))
    columns["onset"] = _reported(problem, np.array([one.onset for one in found]), piece, "start")
    columns["latest"] = _reported(problem, np.array([one.latest for one in found]), piece, "end")
    return pd.DataFrame(columns)


def piece_column(problem: Problem, piece: Ints) -> dict[str, Any]:
    """Return the column of the pieces' names, or no column if they have none."""
    names = problem.data.domain.names
    return {"piece": pd.Index(names, tupleize_cols=False).take(piece)} if names else {}


def _reported(
    problem: Problem, position: Floats, piece: Ints, side: Literal["start", "end"]
) -> Any:
    """Convert tested positions to the user's units, as the starts or the ends of intervals."""
    return problem.axis.report(problem.original(position, piece, side))


def _places(
    problem: Problem, piece: Ints, start: Floats, end: Floats, window: Floats
) -> dict[str, Any]:
    """Return the columns that place each row: its piece, its window's width and its ends."""
    columns = piece_column(problem, piece)
    if problem.several_windows:
        columns["window"] = problem.axis.report_widths(window)
    columns["start"] = _reported(problem, start, piece, "start")
    columns["end"] = _reported(problem, end, piece, "end")
    return columns
