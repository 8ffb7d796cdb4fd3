"""The windows, regions and onsets of a solved problem, as tables in the data's own units."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solution
from contest_lib.multitest.onsets import find_onsets
from contest_lib.multitest.regions import (
    Kind,
    Region,
    find_regions,
    pearson_residuals,
    region_contents,
)

DIRECTIONS = {1: "excess", -1: "deficit", 0: "mixed"}
_NOTABLE_RESIDUAL = 2.0


def window_table(solution: Solution) -> pd.DataFrame:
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
    regions = find_regions(solution.evidence, solution.adjusted[procedure], alpha, kind)
    piece, start, end, window, pvalue = (
        np.array([getattr(region, field) for region in regions], np.float64)
        for field in ("piece", "start", "end", "window", "adjusted_pvalue")
    )
    places = _places(solution.problem, piece.astype(np.int64), start, end, window)
    return pd.DataFrame(places | _contents(solution, regions) | {"adjusted_pvalue": pvalue})


def onset_table(solution: Solution, procedure: str, alpha: float) -> pd.DataFrame:
    problem = solution.problem
    found = find_onsets(solution.evidence, solution.adjusted[procedure], alpha)
    piece = np.array([one.piece for one in found], np.int64)
    columns = piece_column(problem, piece)
    columns["direction"] = np.array([DIRECTIONS[one.sign] for one in found], str)
    columns["onset"] = _reported(problem, np.array([one.onset for one in found]), piece, "start")
    columns["latest"] = _reported(problem, np.array([one.latest for one in found]), piece, "end")
    return pd.DataFrame(columns)


def piece_column(problem: Problem, piece: Ints) -> dict[str, Any]:
    """The column of the pieces' names, or no column if they have none."""
    names = problem.data.domain.names
    return {"piece": pd.Index(names, tupleize_cols=False).take(piece)} if names else {}


def _reported(
    problem: Problem, position: Floats, piece: Ints, side: Literal["start", "end"]
) -> Any:
    return problem.axis.report(problem.original(position, piece, side))


def _places(
    problem: Problem, piece: Ints, start: Floats, end: Floats, window: Floats
) -> dict[str, Any]:
    columns = piece_column(problem, piece)
    if problem.several_windows:
        columns["window"] = problem.axis.report_widths(window)
    columns["start"] = _reported(problem, start, piece, "start")
    columns["end"] = _reported(problem, end, piece, "end")
    return columns


def _contents(solution: Solution, regions: Sequence[Region]) -> dict[str, Any]:
    """The columns that say what happens in each region."""
    model, names = solution.problem.model, solution.problem.names
    held = region_contents(solution.evidence, regions)
    counts, expected = held.counts, model.expected(held)
    if model.directed:
        direction = np.array([DIRECTIONS[region.sign] for region in regions], str)
        columns = {"direction": direction, "observed": counts[:, 0], "expected": expected[:, 0]}
        return columns | model.effects(held, np.zeros(len(regions), np.int64))
    residuals = pearson_residuals(counts, expected)
    rows, sample = np.arange(len(regions)), np.abs(residuals).argmax(axis=1)
    return {
        "sample": np.array(names)[sample],
        "direction": np.array([DIRECTIONS[sign] for sign in np.sign(residuals[rows, sample])], str),
        "observed": counts[rows, sample],
        "expected": expected[rows, sample],
        **model.effects(held, sample),
        "high": np.array([_notable(row, names) for row in residuals], str),
        "low": np.array([_notable(-row, names) for row in residuals], str),
    }


def _notable(residuals: Floats, names: Sequence[str]) -> str:
    """The names of the samples with a large positive residual, or else of the largest."""
    threshold = min(_NOTABLE_RESIDUAL, residuals.max())
    pairs = zip(names, residuals, strict=True)
    return ", ".join(name for name, residual in pairs if residual >= threshold and residual > 0)
