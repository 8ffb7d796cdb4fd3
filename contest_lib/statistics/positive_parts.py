"""The one-sided kernel's slide: Σ max(g(T), 0) in every window, for a vector of labellings.

The slide is a list of steps, at each of which one event enters or leaves. The loop follows two
events at a time through their stay, so their sums g never leave the registers. A step then costs
each of them three operations: a multiply-add, a maximum and an addition to that step's total.

The sums are whole numbers held in floats, so all of this is exact. A float32 sum is raised by
`FLOAT32_ROOM`, from where the bits of a float count up by one for each whole number. Read as int32,
they can be added into totals that no float32 would hold.
"""

from functools import partial

import numpy as np

from contest_lib.data.arrays import Ints, Labels, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import (
    WIDTH,
    choose,
    get,
    load,
    maximum,
    put,
    reinterpret,
    scratch,
    store_ahead,
    zeros,
)
from contest_lib.runtime.lookup import look_up
from contest_lib.statistics.base import Fill

# |g| must stay below these.
FLOAT32_ROOM = 2**23
_FLOAT64_ROOM = 2**52
# More weights than this are looked up again for each vector of labellings.
_MAX_KEPT_WEIGHTS = 2**19


def positive_parts(
    marks: WholeNumbers, ticks: Ints, weights: WholeNumbers, first: Ints, stop: Ints
) -> Fill:
    """Return the `Fill` of Σ max(g(T), 0) for the windows `first:stop`.

    `marks` and `weights` are float32 if the values are int32. Otherwise all three are float64.
    """
    mover, sign, last_step = _list_steps(first, stop)
    stays, n_terms = _list_stays(mover, sign, first[0], stop[0], stop[-1])
    lengths = 2 * (stays[:, 1] - stays[:, 0] + stays[:, 5] - stays[:, 2])
    kept = lengths.sum() <= _MAX_KEPT_WEIGHTS
    met = np.empty(lengths.sum() if kept else lengths.max(), weights.dtype)
    if kept:
        _weigh(ticks, weights, first[0], stop[-1], stays, mover, sign, met)
    steps = mover, sign, last_step, stays, n_terms
    return partial(_sum_positive_parts, marks, ticks, weights, first, stop, steps, met, kept)


@compiled
def _sum_positive_parts(
    marks: WholeNumbers,
    ticks: Ints,
    weights: WholeNumbers,
    first: Ints,
    stop: Ints,
    steps: tuple[Ints, Ints, Ints, Ints, Ints],
    met: WholeNumbers,
    kept: bool,
    labels: Labels,
    out: WholeNumbers,
) -> None:
    """Write Σ max(g(T), 0) into `out`, of shape (windows, labellings).

    `met` holds the weights of every stay if they are `kept`, and otherwise has room for one stay's.
    """
    mover, sign, last_step, stays, n_terms = steps
    # One row more than there are events, for step 0, at which nothing moves.
    mark, totals = scratch(stop[-1] + 1, marks), scratch(len(mover), out)
    put(mark, stop[-1], zeros(mark))
    # An event outside the window has its sum lowered by `room`, so that it adds just `floor`.
    room = FLOAT32_ROOM if marks.itemsize == 4 else _FLOAT64_ROOM
    raised = zeros(mark) + (room if marks.itemsize == 4 else 0)
    floor, match, other = reinterpret(raised, out), marks[0, 0], marks[0, 1]
    for column in range(0, labels.shape[1], WIDTH):
        for event in range(stop[-1]):
            put(mark, event, choose(load(labels, event, column), 0, match, other))
        for step in range(len(mover)):
            put(totals, step, zeros(out) - floor * n_terms[step])
        place, row = np.int64(0), 0
        for pair in range(len(stays)):
            low, high, begin = stays[pair, 0], stays[pair, 1], stays[pair, 2]
            joins, leaves, end = stays[pair, 3], stays[pair, 4], stays[pair, 5]
            # Written as soon as they are complete, so that the wait for memory is hidden.
            while row < len(first) and last_step[row] < begin:
                store_ahead(out, row, column, get(totals, last_step[row]))
                row += 1
            if not kept:
                event = first[0] + 2 * pair
                _weigh(ticks, weights, event, stop[-1], stays[pair : pair + 1], mover, sign, met)
            one, two, at = raised, raised - room, np.uint64(place)
            for event in range(low, high):
                one = one + get(mark, event) * met[at]
                two = two + get(mark, event) * met[at + np.uint64(1)]
                at += np.uint64(2)
            while begin < end:
                if begin == joins:
                    two = two + room
                if begin == leaves:
                    one = one - room
                until = min(joins if joins > begin else end, leaves if leaves > begin else end)
                for step in range(np.uint64(begin), np.uint64(until)):
                    moved = get(mark, mover[step])
                    one, two = one + moved * met[at], two + moved * met[at + np.uint64(1)]
                    parts = maximum(reinterpret(one, out), floor)
                    parts = parts + maximum(reinterpret(two, out), floor)
                    put(totals, step, get(totals, step) + parts)
                    at += np.uint64(2)
                begin = until
            place = np.int64(at) * kept
        for rest in range(row, len(first)):
            store_ahead(out, rest, column, get(totals, last_step[rest]))


@compiled
def _list_steps(first: Ints, stop: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each step's event, its sign (+1 enters, -1 leaves), and each window's last step.

    Step 0 stands for the first window. An event that is in no window enters and leaves at once.
    """
    n_steps = 1 + first[-1] - first[0] + stop[-1] - stop[0]
    mover, sign = np.full(n_steps, stop[-1]), np.zeros(n_steps, np.int64)
    last_step, left, entered, step = np.empty(len(first), np.int64), first[0], stop[0], 0
    for row in range(len(first)):
        while left < first[row] or entered < stop[row]:
            step += 1
            if left < min(first[row], entered):
                mover[step], sign[step], left = left, -1, left + 1
            else:
                mover[step], sign[step], entered = entered, 1, entered + 1
        last_step[row] = step
    return mover, sign, last_step


@compiled
def _list_stays(
    mover: Ints, sign: Ints, left: int, entered: int, n_events: int
) -> tuple[Ints, Ints]:
    """Describe the stay of each pair of events from `left` on, and count each step's terms.

    A row has the window's slice just before the first of the two enters, the steps at which each
    enters, and the steps at which each leaves.
    """
    n_steps = len(mover)
    stays = np.full(((n_events - left + 1) // 2, 6), n_steps)
    for event in range(left, entered):
        pair, second = divmod(event - left, 2)
        stays[pair, 0], stays[pair, 1], stays[pair, 2 + second] = left, entered, 0
    low = left
    for step in range(1, n_steps):
        pair, second = divmod(mover[step] - left, 2)
        if sign[step] < 0:
            stays[pair, 4 + second], low = step, low + 1
        else:
            stays[pair, 2 + second] = step
            if not second:
                stays[pair, 0], stays[pair, 1] = low, mover[step]
    change = np.zeros(n_steps + 1, np.int64)
    for pair in range(len(stays)):
        change[stays[pair, 2]] += 2
        change[stays[pair, 5]] -= 2
    return stays, np.cumsum(change)


@compiled
def _weigh(
    ticks: Ints,
    weights: WholeNumbers,
    event: int,
    n_events: int,
    stays: Ints,
    mover: Ints,
    sign: Ints,
    out: WholeNumbers,
) -> None:
    """Write the signed weights that each pair of events from `event` on meets, interleaved."""
    place = 0
    for pair in range(len(stays)):
        low, high, begin, end = stays[pair, 0], stays[pair, 1], stays[pair, 2], stays[pair, 5]
        for second in range(2):
            own, at = min(event + 2 * pair + second, n_events - 1), np.uint64(place + second)
            for other in range(low, high):
                out[at] = look_up(weights, abs(ticks[other] - ticks[own])) * (other != own)
                at += np.uint64(2)
            for step in range(begin, end):
                other = mover[step] if step else own
                weight = look_up(weights, abs(ticks[other] - ticks[own]))
                out[at] = weight * (other != own) * sign[step]
                at += np.uint64(2)
        place += 2 * (high - low + end - begin)
