"""Turn the `Counts` that users give into one table, on cells that every sample shares."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from contest_lib.arguments.axis import Axis, NumberAxis
from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.binned import Binned
from contest_lib.data.counts import Counts
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.messages import inform, listed, warn

MAX_CELLS = 50_000_000
_MAX_EVENTS_IN_TRIALS = 5_000_000
_MAX_EVENTS = 40_000_000
# Sparse sites take up less than this share of the domain.
_MOST_COVERED = 0.05


@dataclass(frozen=True, eq=False)
class _Row:
    """The cell edges and the counts of one trial on one piece of the domain."""

    edges: Floats
    counts: Ints


def holds_counts(sample: Any) -> bool:
    """Return whether a sample is `Counts`, or a list or mapping that holds some."""
    if isinstance(sample, Mapping):
        return any(map(holds_counts, sample.values()))
    if isinstance(sample, list | tuple) and sample and not np.isscalar(sample[0]):
        return any(holds_counts(one) for one in sample if isinstance(one, Counts | Mapping))
    return isinstance(sample, Counts)


def read_counts(
    samples: Mapping[str, Any], domain: Domain, axis: Axis, crop: bool
) -> tuple[Binned, list[bool], int]:
    """Return the pooled counts, whether each sample came as trials, and the number cropped."""
    found = {name: _trials_of(sample, name) for name, sample in samples.items()}
    trials = [
        _read_trial(trial, name, domain, axis, crop)
        for name, sample in samples.items()
        for trial in found[name] or [sample]
    ]
    slack, edges, tables = domain.tolerance(0) * 16, [], []
    kept = np.array([any(piece in trial for trial in trials) for piece in range(len(domain.start))])
    if not kept.any():
        raise ValueError("No cell of the counts lies wholly in the domain. Check their units.")
    rows = [row for trial in trials for row in trial.values()]
    usual, merged = _usual_length(rows), False
    for piece in np.flatnonzero(kept).tolist():
        own = [trial.get(piece) for trial in trials]
        shared, coarser = _shared_edges([row for row in own if row], slack)
        shared = _split_empty(shared, _table(own, shared).any(axis=1), usual, len(trials))
        edges.append(shared)
        tables.append(_table(own, shared))
        merged |= coarser
    if merged:
        warn("The samples' cells differ, so they were added up to cells that all share.")
    n_trials = [len(own or [None]) for own in found.values()]
    sample_of_trial = np.repeat(np.arange(len(samples), dtype=np.uint8), n_trials)
    covered = replace(domain, cut_from=domain.origin).on_pieces(kept)
    cells = Binned.of(covered, edges, np.concatenate(tables), sample_of_trial)
    if (missing := domain.length - cells.domain.length) > slack * len(kept):
        found_short = f"No cell of every sample covers {axis.show_width(missing)} of the domain"
        if domain.circular:
            raise ValueError(f"{found_short}. A circle needs cells all the way round.")
        warn(f"{found_short}, which is left out as unobserved.")
    as_trials = [own is not None for own in found.values()]
    return cells, as_trials, sum(map(_total, samples.values())) - cells.total


def _total(sample: Any) -> int:
    if isinstance(sample, Counts):
        return int(sample.counts.sum())
    return sum(map(_total, sample.values() if isinstance(sample, Mapping) else sample))


def events_of_trials(cells: Binned, has_background: bool) -> Events:
    """Return the counts as events at their cells' middles, so that trials can be resampled."""
    faults = {
        "cells of different lengths": not cells.is_even,
        "a background": has_background,
        f"over {_MAX_EVENTS_IN_TRIALS:,} events": cells.total > _MAX_EVENTS_IN_TRIALS,
    }
    if found := [fault for fault, holds in faults.items() if holds]:
        raise ValueError(
            f"Trials of counts with {found[0]} cannot be resampled as trials. To compare groups "
            "of them, use `replicate_test`. If the counts are Poisson, pool them with "
            "`resample='events'`."
        )
    return cells.as_events()


def _trials_of(sample: Any, name: str) -> list[Any] | None:
    """Return a sample's trials as a list, or None if it did not come as trials."""
    if not holds_counts(sample):
        raise ValueError(
            f"Some samples are Counts, and {name} is not. Count its events in the same cells: "
            "Counts(edges, numpy.histogram(events, edges)[0])."
        )
    if isinstance(sample, Mapping) and not any(isinstance(one, Counts) for one in sample.values()):
        if len({len(trials) for trials in sample.values()}) > 1:
            raise ValueError(f"The pieces of {name} have different numbers of Counts.")
        return [dict(zip(sample, own, strict=True)) for own in zip(*sample.values(), strict=True)]
    return list(sample) if isinstance(sample, list | tuple) else None


def _read_trial(trial: Any, name: str, domain: Domain, axis: Axis, crop: bool) -> dict[int, _Row]:
    """Return one trial's cells that lie wholly in the domain, by the index of their piece."""
    given: Mapping[Hashable, Any] = trial if isinstance(trial, Mapping) else {None: trial}
    numbers = {piece: index for index, piece in enumerate(domain.names or [None])}
    if given and not numbers.keys() & given.keys():
        raise ValueError(
            f"The pieces of {name} are {listed([*given])}, and the domain's {listed([*numbers])}. "
            "Give {piece: Counts} and {piece: (start, end)}, or Counts and (start, end)."
        )
    rows, n_outside, total, slack = {}, 0, 0, domain.tolerance(0) * 16
    for piece, counts in given.items():
        edges = _edges(counts, name, axis)
        total, inside = total + counts.counts.sum(), slice(0, 0)
        if (index := numbers.get(piece)) is not None:
            first = np.searchsorted(edges, domain.start[index] - slack)
            last = np.searchsorted(edges, domain.end[index] + slack, "right") - 1
            if first < last:
                inside = slice(first, last)
                rows[index] = _Row(edges[first : last + 1], counts.counts[inside])
        if lost := counts.counts.sum() - counts.counts[inside].sum():
            n_outside += lost
            where = "" if piece is None else f" on {piece!r}"
            span = f"its cells{where} run from {axis.show(edges[0])} to {axis.show(edges[-1])}"
    if n_outside:
        found = (
            f"{n_outside:,} of the {total:,} events in {name} are in cells that pass outside the "
            f"domain ({span})"
        )
        if not crop:
            raise ValueError(f"{found}. Widen the domain, or drop them with `crop=True`.")
        warn(f"{found}, and were dropped.")
    return rows


def _edges(counts: Any, name: str, axis: Axis) -> Floats:
    if not isinstance(counts, Counts):
        raise ValueError(f"{name} mixes Counts with {type(counts).__name__}. Give only Counts.")
    edges = axis.points(counts.edges, f"The edges of {name}")
    rising = np.isfinite(edges) & np.append(True, np.diff(edges) > 0)
    if not rising.all():
        raise ValueError(
            f"The edges of {name} must be finite and rising, and the one at index "
            f"{rising.argmin()} is not. Sort the cells, and add up any that repeat."
        )
    return edges


def _shared_edges(rows: list[_Row], slack: float) -> tuple[Floats, bool]:
    """Return the edges that split no cell with events, and whether any such cells were merged."""
    if all(np.array_equal(row.edges, rows[0].edges) for row in rows):
        return rows[0].edges, False
    edges = np.unique(np.concatenate([row.edges for row in rows]))
    edges = edges[np.append(True, np.diff(edges) > slack)]
    low, high = max(row.edges[0] for row in rows), min(row.edges[-1] for row in rows)
    edges = edges[(edges >= low - slack) & (edges <= high + slack)]
    splits = np.zeros(len(edges), np.bool_)
    for row in rows:
        after, before = (np.searchsorted(row.edges, edges + side) for side in (slack, -slack))
        splits |= (after == before) & (np.pad(row.counts, 1)[after] > 0)
    if np.count_nonzero(~splits) < 2 or splits.mean() > 0.99:
        raise ValueError("The samples' cells share hardly any edge. Count them in the same cells.")
    return edges[~splits], bool(splits.any())


def _table(rows: list[_Row | None], edges: Floats) -> Ints:
    """Return the counts between `edges`, of shape (cells, trials). None is an empty trial."""
    table = np.zeros((len(edges) - 1, len(rows)), np.int64)
    for column, row in enumerate(rows):
        if row is not None:
            middles = (row.edges[:-1] + row.edges[1:]) / 2
            table[:, column] = np.diff(offsets_of(row.counts)[np.searchsorted(middles, edges)])
    return table


def _usual_length(rows: list[_Row]) -> float:
    """Return the median length of the cells that hold events."""
    lengths = np.concatenate([np.diff(row.edges)[row.counts > 0] for row in rows])
    return float(np.median(lengths)) if len(lengths) else np.inf


def _split_empty(edges: Floats, occupied: Any, usual: float, n_trials: int) -> Floats:
    """Return the edges with each long empty cell divided into cells of the `usual` length.

    A bedGraph merges empty bins, but the cells of a test must not depend on the counts.
    """
    lengths = np.diff(edges)
    n_parts = np.where(occupied, 1, np.maximum(np.rint(lengths / usual), 1))
    if n_parts.sum() * n_trials > MAX_CELLS:
        raise ValueError(
            f"The counts make {n_parts.sum() * n_trials:,.0f} cells, the empty ones included, and "
            f"the limit is {MAX_CELLS:,}. Add them up to longer cells."
        )
    cell = np.repeat(np.arange(len(lengths)), n_parts.astype(np.int64))
    part = np.arange(len(cell)) - offsets_of(n_parts)[cell]
    return np.append(edges[cell] + part * (lengths / n_parts)[cell], edges[-1])


def as_events_if_sparse(
    samples: Mapping[str, Any], domain: Domain, axis: Axis
) -> Mapping[str, Any]:
    """Put each count at the middle of its cell, if a table of every cell would be too large.

    The empty cells then cost nothing.
    """
    tables = [list(_tables(sample)) for sample in samples.values()]
    if not isinstance(axis, NumberAxis) or not all(tables) or not all(map(all, tables)):
        return samples
    every = [table for own in tables for table in own if table]
    lengths = np.concatenate(
        [np.diff(axis.points(one.edges, "The edges"))[one.counts > 0] for one in every]
    )
    if not len(lengths) or lengths.min() <= 0 or not np.allclose(lengths, lengths[0]):
        return samples
    n_cells = sum(map(_n_trials, samples.values())) * domain.length / lengths[0]
    is_sparse = n_cells > MAX_CELLS and len(lengths) < _MOST_COVERED * n_cells
    if not is_sparse or sum(int(one.counts.sum()) for one in every) > _MAX_EVENTS:
        return samples
    inform(
        "The counts lie in few of their cells, and are tested as events at those cells' middles."
    )
    return {name: _as_events(sample) for name, sample in samples.items()}


def _tables(sample: Any) -> Iterator[Counts | None]:
    """Yield every `Counts` in a sample, and None for anything else that it holds."""
    if isinstance(sample, Mapping | list | tuple):
        for part in sample.values() if isinstance(sample, Mapping) else sample:
            yield from _tables(part)
    else:
        yield sample if isinstance(sample, Counts) else None


def _n_trials(sample: Any) -> int:
    if isinstance(sample, Mapping):
        return max(map(_n_trials, sample.values()), default=1)
    return 1 if isinstance(sample, Counts) else len(sample)


def _as_events(sample: Any) -> Any:
    if isinstance(sample, Mapping):
        return {piece: _as_events(part) for piece, part in sample.items()}
    if not isinstance(sample, Counts):
        return [_as_events(part) for part in sample]
    edges = np.asarray(sample.edges, np.float64)
    return np.repeat((edges[:-1] + edges[1:]) / 2, sample.counts)
