"""The kernel statistics from a window's moments, for a vector of labellings at a time.

Here a mark is a sample's indicator less its null mean, and G(t) = Σ φ_k(t) A_k. So g(T) is G(T)
less the event's own mark. The two-sided statistic is Σ A_k², less the squared marks.

The one-sided one is linear in the moments where g has one sign throughout the window, which G shows
at the window's ends and middle. Otherwise those three values bound it. Its exact sum costs a pass
over the window, so is found only if the bounds leave a rank in doubt.

Floats are rounded here, but only in fused multiply-adds, which every processor rounds alike.
"""

from functools import partial

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, Labels, WholeNumbers, offsets_of
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import (
    WIDTH,
    choose,
    convert,
    fused,
    get,
    load,
    maximum,
    minimum,
    put,
    scratch,
    store_ahead,
    zeros,
)
from contest_lib.runtime.masks import append_places, exceeds
from contest_lib.statistics.base import Fill
from contest_lib.statistics.low_rank import Features, Float32s, Int32s, value_scale

# How far G can stray from a parabola through the three points, in its own standard deviations.
_CUBIC_MARGIN = 0.06
# An exact sum adds whole numbers, so that tied events commute. Its terms are this much finer.
_FINER = 32
# Row i has ones in its first i places.
_FIRST_LANES = np.tri(WIDTH + 1, WIDTH, -1, np.int32)

# Each step's event and its change to the sums; then each window's steps, whether it starts afresh,
# and the null means of its sums.
_Slide = tuple[Ints, Int32s, Ints, Bools, Int32s]


def squared_moments(features: Features, shares: Floats) -> Fill:
    """Return the `Fill` of the two-sided statistic, summed over the samples of `shares`."""
    size, scale = features.stop - features.first, float(features.scale)
    gain = value_scale(size)
    # The squared marks are linear in each sample's count.
    per_count = np.outer(gain, (2 * shares - 1) / scale)
    weights = np.column_stack(
        [gain / scale**2, -gain * size * (shares * (1 - shares)).sum(), per_count]
    )
    return partial(_sum_squares, _slide(features, shares), weights.astype(np.float32))


def positive_moments(features: Features, share: float, sign: int, levels: WholeNumbers) -> Fill:
    """Return the `Fill` of Σ max(sign × g, 0) for the first sample.

    It is exact from the last of `levels` up, and on the right side of each lower level.
    """
    first, stop, scale = features.first, features.stop, float(features.scale)
    size, gain = stop - first, value_scale(stop - first)
    ends = features.step[first], features.step[stop - 1]
    middle = (ends[0] + ends[1]) // 2
    # Each row gives, from the moments, G at one of the three points, and last Σ g.
    linear = np.zeros((len(first), 4, features.values.shape[1]))
    linear[:, :3, :-1] = features.table[np.column_stack([ends[0], middle, ends[1]])]
    linear[:, 3] = np.column_stack([features.totals[:, :-1] / scale, -np.ones(len(first))])
    linear *= (sign * gain / scale)[:, None, None]
    marks = np.outer(gain, [sign * (1 - share), -sign * share])
    margin = gain * _CUBIC_MARGIN * np.sqrt(size * share * (1 - share))
    limits = marks.max(axis=1), margin - marks.min(axis=1)
    constants = _FINER * marks, *limits, _FINER * sign * gain / scale**2
    columns = np.zeros((linear.shape[2] - 1, len(features.event) + WIDTH), np.float32)
    columns[:, :-WIDTH] = features.values[:, :-1].T
    return partial(
        _sum_positive,
        _slide(features, np.array([share])),
        linear.astype(np.float32),
        np.column_stack([_point_weights(features, middle), *constants]).astype(np.float32),
        columns,
        np.column_stack([first, stop, features.event[first] - first]),
        levels.astype(np.int64),
    )


def _slide(features: Features, shares: Floats) -> _Slide:
    entry, sign, offsets, is_fresh = _list_steps(features.first, features.stop)
    changes = (features.values[entry] * sign[:, None]).astype(np.int32)
    return features.event[entry], changes, offsets, is_fresh, features.null_means(shares)


def _point_weights(features: Features, middle: Ints) -> Floats:
    """Sum the linear interpolation weights of each window's events, in shape (windows, 3)."""
    first, stop, step = features.first, features.stop, features.step
    # The steps start again in each span, so they are made to rise throughout.
    rising = step + len(features.table) * np.cumsum(np.diff(step, prepend=0) < 0)
    centre, before = middle + (rising - step)[first], offsets_of(rising)
    split = np.clip(np.searchsorted(rising, centre, side="right"), first, stop)
    left = (centre * (split - first) - before[split] + before[first]) / np.maximum(
        middle - step[first], 1
    )
    right = (before[stop] - before[split] - centre * (stop - split)) / np.maximum(
        step[stop - 1] - middle, 1
    )
    return np.column_stack([left, stop - first - left - right, right])


@compiled
def _list_steps(first: Ints, stop: Ints) -> tuple[Ints, Ints, Ints, Bools]:
    """List the entries that enter and leave as the window slides.

    Returns each step's entry and sign, the offsets of each window's steps, and whether each window
    starts afresh.
    """
    entry, sign = np.empty(2 * stop[-1], np.int64), np.ones(2 * stop[-1], np.int64)
    offsets, is_fresh = np.zeros(len(first) + 1, np.int64), np.empty(len(first), np.bool_)
    left = entered = count = 0
    for row in range(len(first)):
        is_fresh[row] = first[row] >= entered
        if is_fresh[row]:
            left = entered = first[row]
        for one in range(left, first[row]):
            entry[count], sign[count], count = one, -1, count + 1
        for one in range(entered, stop[row]):
            entry[count], count = one, count + 1
        left, entered, offsets[row + 1] = first[row], stop[row], count
    return entry[:count], sign[:count], offsets, is_fresh


@compiled
def _sum_squares(slide: _Slide, weights: Float32s, labels: Labels, out: WholeNumbers) -> None:
    """Write the two-sided statistic into `out`, of shape (windows, labellings).

    A row of `weights` has the coefficients of the squared moments, of 1, and of each sample's
    count.
    """
    mover, changes, offsets, is_fresh, means = slide
    sums, n_values = scratch(means.shape[1], means), changes.shape[1]
    for column in range(0, labels.shape[1], WIDTH):
        for row in range(len(means)):
            for index in range(len(sums) * is_fresh[row]):
                put(sums, index, zeros(sums))
            squares, rest = zeros(weights), zeros(weights) + weights[row, 1]
            for sample in range(weights.shape[1] - 2):
                base = np.uint64(sample * n_values)
                for step in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
                    own = load(labels, mover[step], column)
                    for k in range(np.uint64(n_values)):
                        change = choose(own, sample, changes[step, k], 0)
                        put(sums, base + k, get(sums, base + k) + change)
                count = base + np.uint64(n_values - 1)
                for index in range(base, count):
                    moment = convert(get(sums, index) - means[row, index], weights)
                    squares = fused(moment, moment, squares)
                moment = convert(get(sums, count) - means[row, count], weights)
                rest = fused(moment, weights[row, 2 + sample], rest)
            store_ahead(out, row, column, convert(fused(squares, weights[row, 0], rest), means))


@compiled
def _sum_positive(
    slide: _Slide,
    linear: Float32s,
    constants: Float32s,
    columns: Float32s,
    windows: Ints,
    levels: Ints,
    labels: Labels,
    out: WholeNumbers,
) -> None:
    """Write each window's lower bound, and its exact value where `levels` need that."""
    mover, changes, offsets, is_fresh, means = slide
    sums, moments = scratch(means.shape[1], means), scratch(means.shape[1], linear)
    room, lanes = scratch(2, means), np.empty(2 * WIDTH, np.uint32)
    by_lane = np.zeros((WIDTH, len(labels) + WIDTH), np.uint8)
    for column in range(0, labels.shape[1], WIDTH):
        is_transposed = False
        for row in range(len(means)):
            for index in range(len(sums) * is_fresh[row]):
                put(sums, index, zeros(sums))
            for step in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
                moved = load(labels, mover[step], column)
                for k in range(len(sums)):
                    put(sums, k, get(sums, k) + choose(moved, 0, changes[step, k], 0))
            start = middle = end = total = zeros(linear)
            for k in range(len(sums)):
                moment = convert(get(sums, k) - means[row, k], linear)
                put(moments, k, moment)
                start = fused(moment, linear[row, 0, k], start)
                middle = fused(moment, linear[row, 1, k], middle)
                end = fused(moment, linear[row, 2, k], end)
                total = fused(moment, linear[row, 3, k], total)
            low = convert(maximum(total, 0), means)
            store_ahead(out, row, column, low)

            bend = fused(middle, -2, start + end)
            slack = fused(
                maximum(bend, zeros(linear) - bend), 0.125, zeros(linear) + constants[row, 6]
            )
            bound = fused(maximum(start + slack, 0), constants[row, 0], zeros(linear))
            bound = fused(maximum(middle + slack, 0), constants[row, 1], bound)
            high = convert(fused(maximum(end + slack, 0), constants[row, 2], bound), means)
            in_doubt = exceeds(high, levels[row, -1] - 1)
            for index in range(levels.shape[1] - 1):
                if levels[row, index] > 0:
                    below = levels[row, index] - 1
                    in_doubt |= exceeds(high, below) & ~exceeds(low, below)
            is_positive = exceeds(minimum(minimum(start, end), middle), constants[row, 5])
            in_doubt &= exceeds(high - low, 0) & ~is_positive
            if not in_doubt:
                continue

            if not is_transposed:
                is_transposed = True
                for own in range(len(labels)):
                    for lane in range(WIDTH):
                        by_lane[lane, own] = labels[own, column + lane]
            put(room, 0, high)
            first, stop, origin = windows[row, 0], windows[row, 1], windows[row, 2]
            for index in range(append_places(lanes, 0, in_doubt, 0)):
                lane, parts = lanes[index], zeros(means)
                for entry in range(first, stop, WIDTH):
                    g = zeros(linear)
                    for k in range(len(columns)):
                        g = fused(load(columns, k, entry), moments[k, lane], g)
                    own = load(by_lane, lane, origin + entry)
                    mark = choose(own, 0, constants[row, 3], constants[row, 4])
                    g = fused(g, constants[row, 7], (zeros(linear) + 0.5) - mark)
                    inside = load(_FIRST_LANES, min(stop - entry, WIDTH), 0)
                    parts = parts + convert(maximum(g, 0), means) * inside
                put(room, 1, parts)
                exact = _FINER // 2
                for other in range(WIDTH):
                    exact += room[1, other]
                out[row, column + lane] = max(
                    min(exact // _FINER, room[0, lane]), out[row, column + lane]
                )
