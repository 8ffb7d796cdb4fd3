"""Exact arithmetic on sets of intervals, each set given as arrays of starts and ends."""

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of


def run_starts(start: Floats, end: Floats, tolerance: float = 0.0) -> Ints:
    """Return the indices of the intervals that touch no earlier one. They are sorted by start."""
    reach = np.concatenate([[-np.inf], np.maximum.accumulate(end)])[:-1]
    return np.flatnonzero(start > reach + tolerance)


def union(start: Floats, end: Floats, tolerance: float = 0.0) -> tuple[Floats, Floats]:
    """Return the union of the intervals, as sorted and disjoint starts and ends."""
    order = np.argsort(start, kind="stable")
    start, end = start[order], end[order]
    heads = run_starts(start, end, tolerance)
    return start[heads], np.maximum.reduceat(end, heads)


def overlap(start: Floats, end: Floats, cover: tuple[Floats, Floats]) -> Floats:
    """Return the length of each interval that lies in the sorted, disjoint intervals `cover`."""
    index, left, right = intersect(start, end, cover)
    return np.bincount(index, weights=right - left, minlength=len(start)).astype(np.float64)


def complement(cover: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Return the gaps around sorted, disjoint intervals, out to infinity on both sides."""
    return np.concatenate([[-np.inf], cover[1]]), np.concatenate([cover[0], [np.inf]])


def intersect(
    start: Floats, end: Floats, cover: tuple[Floats, Floats]
) -> tuple[Ints, Floats, Floats]:
    """Return the source index, start and end of each part of the intervals that lies in `cover`."""
    first = np.searchsorted(cover[1], start, side="right")
    n_parts = np.maximum(np.searchsorted(cover[0], end, side="left") - first, 0)
    index = np.repeat(np.arange(len(start)), n_parts)
    met = first[index] + np.arange(len(index)) - offsets_of(n_parts)[index]
    return index, np.maximum(start[index], cover[0][met]), np.minimum(end[index], cover[1][met])
