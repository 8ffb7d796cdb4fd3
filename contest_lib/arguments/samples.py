"""Turn the arrays, trials and mappings that users give into one checked set of events."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from contest_lib.arguments import objects
from contest_lib.arguments.axis import Axis, NumberAxis, TimeAxis, axis_of, far_axis
from contest_lib.arguments.observed import Epochs, is_observed, observed_trials
from contest_lib.arguments.rasters import is_binned, is_raster
from contest_lib.data.arrays import Bools, Floats, Ints, in_parts, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.messages import collect, listed, warn


def read_domain(domain: Any) -> tuple[Domain, Axis]:
    """Return the domain in plain numbers, and the axis that converts the user's positions."""
    if objects.kind_of(domain, "pynapple") == "IntervalSet":
        start, end = objects.ends_of(domain)
        if not len(start):
            raise ValueError("The domain is an IntervalSet with no interval. Give at least one.")
        return Domain(start, end, tuple(range(len(start))) if len(start) > 1 else None), Epochs()
    named = isinstance(domain, Mapping)
    pieces = dict(domain) if named else {None: domain}
    if not pieces:
        raise ValueError("The domain has no piece. Give (start, end) for at least one.")
    for name, ends in pieces.items():
        if isinstance(ends, str) or not hasattr(ends, "__len__") or len(ends) != 2:
            raise ValueError(f"{_domain_of(name)} must be (start, end), not {ends!r}.")
    axis = axis_of(next(iter(next(iter(pieces.values())))))
    bounds = np.empty((2, len(pieces)))
    for index, (name, (start, end)) in enumerate(pieces.items()):
        what = _domain_of(name)
        bounds[:, index] = axis.point(start, f"{what}'s start"), axis.point(end, f"{what}'s end")
        if bounds[0, index] >= bounds[1, index]:
            raise ValueError(f"{what} runs from {start} to {end}. Its start must come first.")
    if not named and type(axis) is NumberAxis and (far := far_axis(*bounds[:, 0])):
        axis, bounds = far, far.points(bounds[:, 0], "The domain")[:, None]
    return Domain(bounds[0], bounds[1], tuple(pieces) if named else None), axis


def read_samples(
    samples: Mapping[str, Any],
    domain: Domain,
    axis: Axis,
    crop: bool,
    paired: bool = False,
) -> tuple[Events, list[bool], int]:
    """Return the pooled events, whether each sample came as trials, and the number cropped.

    A trial that was not observed throughout the domain is left out; if `paired`, with its partner.
    """
    found = {name: _trials_of(sample, name) for name, sample in samples.items()}
    as_trials = [trials is not None for trials in found.values()]
    given = {name: trials or [samples[name]] for name, trials in found.items()}
    columns, n_cropped = [], 0
    n_trials: list[int] = []
    for name, trials in observed_trials(given, as_trials, domain, axis, paired).items():
        position, piece, trial = _flatten(trials, sum(n_trials), name, domain, axis)
        if not isinstance(axis, TimeAxis):
            _refuse_bins(position, trials, name)
        inside = _inside(position, piece, name, domain, axis, crop)
        kept = slice(None) if inside.all() else inside
        columns.append((position[kept], piece[kept], trial[kept]))
        n_trials.append(len(trials))
        n_cropped += int(np.count_nonzero(~inside))
    position, piece, trial = (np.concatenate(column) for column in zip(*columns, strict=True))
    del columns
    sample_of_trial = np.repeat(np.arange(len(samples), dtype=np.uint8), n_trials)
    events = Events(domain, *_in_order(position, piece, trial, len(domain.start)), sample_of_trial)
    return events, as_trials, n_cropped


def kept_trials(sample: Any, name: str, domain: Domain, axis: Axis) -> list[bool]:
    """Return whether `read_samples` keeps each trial of a sample. Counts give an empty list."""
    with collect():
        return [is_observed(trial, name, domain, axis) for trial in _trials_of(sample, name) or ()]


def _in_order(
    position: Floats, piece: NDArray[Any], trial: NDArray[Any], n_pieces: int
) -> tuple[Floats, Ints, Ints]:
    """Sort the events by piece and then by position. Ties keep their order."""
    order = np.argsort(piece, kind="stable")
    offsets = piece[order].searchsorted(np.arange(n_pieces + 1, dtype=piece.dtype))
    # One piece at a time is sorted within the cache, and needs no buffer as long as a genome.
    for start, stop in pairwise(offsets):
        rows = order[start:stop]
        rows[:] = rows[position[rows].argsort(kind="stable")]
    pieces = np.repeat(np.arange(n_pieces), np.diff(offsets))
    # The trials take over the memory of the order.
    position, order[:] = position[order], trial[order]
    return position, pieces, order


def _domain_of(piece: Hashable) -> str:
    return "The domain" if piece is None else f"Piece {piece!r} of the domain"


def _trials_of(sample: Any, name: str) -> list[Any] | None:
    """Return a sample's trials as a list, or None if it did not come as trials."""
    if type(sample) is not list and objects.kind_of(sample, "pynapple") == "TsGroup":
        # `compute_perievent` keeps each trial's onset in a column of metadata.
        if not {"events", "ref_times"} & set(sample.metadata_columns):
            warn(
                f"The {len(sample)} members of {name}, a TsGroup, were taken as trials. "
                "If they are units, test each with contest_lib.screen."
            )
        return list(sample.values()) or [[]]
    if type(sample) is not list and objects.kind_of(sample, "neo") == "SpikeTrainList":
        return list(sample) or [[]]
    if isinstance(sample, Mapping):
        by_piece = {piece: _trials_of(events, name) for piece, events in sample.items()}
        counts = {len(trials or ()) for trials in by_piece.values()}
        if len(counts) > 1:
            raise ValueError(
                f"The pieces of {name} have different numbers of trials. Give every piece the "
                "same trials, with an empty array where one has no event."
            )
        return [
            {piece: trials[index] for piece, trials in by_piece.items() if trials}
            for index in range(sum(counts))
        ] or None
    ragged = isinstance(sample, np.ndarray) and sample.dtype == object and sample.ndim == 1
    if (isinstance(sample, list | tuple) or ragged) and len(sample) and _is_trial(sample[0]):
        return list(sample)
    return None


def _is_trial(item: Any) -> bool:
    is_array = isinstance(item, Mapping | list | tuple) or getattr(item, "ndim", 0) > 0
    return is_array or objects.kind_of(item, "pynapple") is not None


def _refuse_bins(position: Floats, trials: list[Any], name: str) -> None:
    """Refuse the rows of a raster, or one binned train, which would otherwise pass for times."""
    if isinstance(trials[0], Mapping) or (position[:20] % 1).any():
        return
    is_table = len(trials) > 1 and len({len(trial) for trial in trials}) == 1
    rows = position.reshape(len(trials), -1) if is_table else None
    if is_binned(position) or (rows is not None and rows.shape[1] >= 10 and is_raster(rows)):
        raise ValueError(
            f"{name} holds small whole numbers that recur in no order: counts in bins, not the "
            "times of events. Give Counts(edges, counts), or the time of each event, in order."
        )


def _flatten(
    trials: list[Any], first_trial: int, name: str, domain: Domain, axis: Axis
) -> tuple[Floats, NDArray[Any], NDArray[Any]]:
    """Return each event's position, and its piece and trial as narrow whole numbers.

    A piece that the domain lacks has index -1.
    """
    numbers = {piece: index for index, piece in enumerate(domain.names or [None])}
    parts, pieces, trial_numbers = [np.empty(0)], [0], [0]
    unknown: dict[Hashable, None] = {}
    for number, trial in enumerate(trials):
        what = name if len(trials) == 1 else f"trial {number + 1} of {name}"
        if isinstance(trial, Mapping) != (domain.names is not None):
            raise ValueError(
                f"Only one of {what} and the domain is a mapping. With several pieces give "
                "{piece: events} and {piece: (start, end)}; with one, an array and (start, end). "
                "To test each of many units, give their mapping to contest_lib.screen."
            )
        for piece, events in trial.items() if domain.names else [(None, trial)]:
            parts.append(axis.points(events, what))
            pieces.append(numbers.get(piece, -1))
            trial_numbers.append(first_trial + number)
            if piece not in numbers and len(parts[-1]):
                unknown[piece] = None
    sizes = [len(part) for part in parts]
    position = np.concatenate(parts)
    piece = np.array(pieces, np.min_scalar_type(-len(domain.start) - 1)).repeat(sizes)
    if (bad := np.flatnonzero(~np.isfinite(position))).size:
        place = bad[0] - offsets_of(np.array(sizes))[np.repeat(range(len(sizes)), sizes)[bad[0]]]
        raise ValueError(
            f"{len(bad)} of the times in {name} are NaN, missing or infinite; the first is "
            f"{position[bad[0]]}, at index {place}. Remove them."
        )
    if unknown and (piece < 0).all():
        raise ValueError(
            f"{name} has events on {listed(list(unknown))}, but the domain's pieces are "
            f"{listed(domain.names or ())}. Use the same names in both."
        )
    return position, piece, np.array(trial_numbers, np.int32).repeat(sizes)


def _inside(
    position: Floats, piece: NDArray[Any], name: str, domain: Domain, axis: Axis, crop: bool
) -> Bools:
    """Return whether each event lies in the domain. Without `crop`, refuse any outside it."""
    inside: Bools = piece >= 0
    for found, at, own in zip(*map(in_parts, (inside, position, piece)), strict=True):
        found &= (at >= domain.start.take(own)) & (at <= domain.end.take(own))
    if inside.all():
        return inside
    outside = position[~inside]
    found = (
        f"{len(outside)} of the {len(position)} events in {name} lie outside the domain, from "
        f"{axis.show(outside.min())} to {axis.show(outside.max())}"
    )
    if n_unplaced := np.count_nonzero(piece < 0):
        found += f" ({n_unplaced} on pieces that the domain lacks)"
    if not crop:
        raise ValueError(f"{found}. Widen the domain, or drop them with `crop=True`.")
    warn(f"{found}, and were dropped.")
    return inside
