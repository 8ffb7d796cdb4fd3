"""Validate what a competitor or a plug-in returns, and find which of its hypotheses are null."""

import reprlib
from collections.abc import Mapping
from dataclasses import astuple
from numbers import Real
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.scoring.numeric import as_numbers, signal_as_numbers
from contest_lib.study.scoring.outcome import Detail
from contest_lib.study.scoring.truth import Truth
from contest_lib.study.spec.task import Eta

_ROUNDING = 1e-9


def read_returned(
    returned: Any, returns: str | None, eta: Eta, dataset: Dataset
) -> tuple[Truth, Floats, Detail]:
    """Return the hypotheses that a procedure tested, their adjusted p-values, and its detail.

    `returns` is the kind of value that it declared, if any. An invalid value raises ValueError.
    """
    is_number = isinstance(returned, Real) or getattr(returned, "shape", None) == ()
    returns = returns or ("pvalue" if is_number else "centres")
    if returns == "pvalue":
        if not is_number:
            raise ValueError(f"it must return one p-value, not {reprlib.repr(returned)}")
        truth, adjusted = Truth.of_whole(dataset.signal), np.array([returned], np.float64)
    elif returns == "bins":
        truth, adjusted = _read_bins(returned, dataset)
    else:
        truth, adjusted = _read_centres(returned, eta, dataset)
    if (invalid := adjusted[~((adjusted >= 0) & (adjusted <= 1))]).size:
        raise ValueError(f"it must return p-values from 0 to 1, not {invalid[0]}")
    return truth, adjusted, Detail.GLOBAL if returns == "pvalue" else Detail.PLACES


def _read_bins(returned: Any, dataset: Dataset) -> tuple[Truth, Floats]:
    """Read (edges, adjusted), where `edges` has shape (bins + 1,), or (bins, 2) if they overlap."""
    edges, adjusted = _read_pair(returned, dataset)
    bins = np.column_stack([edges[:-1], edges[1:]]) if edges.ndim == 1 else edges
    fits = bins.shape == (len(adjusted), 2) and len(bins) > 0 and np.isfinite(bins).all()
    if not fits or not (bins[:, 0] < bins[:, 1]).all():
        raise ValueError(
            "it must return (edges, adjusted): rising edges, or a row of (start, end) for each "
            f"bin, and one adjusted p-value for each bin; the shapes are {edges.shape} and "
            f"{adjusted.shape}"
        )
    order = np.argsort(bins[:, 0], kind="stable")
    start, end = bins[order].T.copy()
    return Truth.of_stretches(start, end, signal_as_numbers(dataset)), adjusted[order]


def _read_centres(returned: Any, eta: Eta, dataset: Dataset) -> tuple[Truth, Floats]:
    """Read a step function of the window's centre, or a mapping from each width to one."""
    if not isinstance(returned, Mapping) and isinstance(eta, float):
        returned = {eta: returned}
    widths = list(returned) if isinstance(returned, Mapping) else []
    if not widths or not all(isinstance(width, Real) and float(width) > 0 for width in widths):
        raise ValueError(
            f"it must return {'(edges, adjusted), or ' * isinstance(eta, float)}a mapping from "
            "each width that it tests to (edges, adjusted); if it tests bins, declare "
            "`returns: bins`"
        )
    steps = [_read_step_function(one, float(width), dataset) for width, one in returned.items()]
    start, end, window, adjusted = map(np.concatenate, zip(*steps, strict=True))
    truth = Truth.of_centres(start, end, window, signal_as_numbers(dataset))
    if len(steps) == 1:
        return truth, adjusted
    # Regions are found in one pass, from left to right.
    order = np.argsort(truth.low, kind="stable")
    return Truth(*(column[order] for column in astuple(truth))), adjusted[order]


def _read_step_function(returned: Any, window: float, dataset: Dataset) -> tuple[Floats, ...]:
    """Return the start, end, window width and adjusted p-value of each segment of centres."""
    first, last = as_numbers(dataset.domain, dataset)
    low, high = first + window / 2, last - window / 2
    edges, adjusted = _read_pair(returned, dataset)
    fits = edges.shape == (len(adjusted) + 1,) and (np.diff(edges) >= 0).all()
    slack = _ROUNDING * (last - first)
    if not (fits and low < high and edges[0] <= low + slack and edges[-1] >= high - slack):
        raise ValueError(
            "it must return (edges, adjusted): rising edges that cover the centres from "
            f"{low:g} to {high:g}, and one adjusted p-value between each two"
        )
    edges = np.clip(edges, low, high)
    return edges[:-1], edges[1:], np.full(len(adjusted), window), adjusted


def _read_pair(returned: Any, dataset: Dataset) -> tuple[Floats, Floats]:
    """Return (edges, adjusted) as arrays of floats, or raise ValueError."""
    try:
        edges, adjusted = returned
        edges, adjusted = as_numbers(edges, dataset), np.asarray(adjusted, np.float64)
        if adjusted.ndim == 1:
            return edges, adjusted
    except (TypeError, ValueError):
        pass
    raise ValueError(
        "it must return two arrays of numbers, (edges, adjusted), or in R "
        "list(edges = , adjusted = ), or for a global test one p-value, "
        f"not {reprlib.repr(returned)}"
    )
