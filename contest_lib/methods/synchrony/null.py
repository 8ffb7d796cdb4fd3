"""The nulls of the synchrony test: independent trials, jitter, or whichever of them fits better."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from contest_lib.data.arrays import Ints
from contest_lib.data.events import Events
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.synchrony.counts import Coincidences, Jittered, Permuted
from contest_lib.methods.synchrony.scan import Excess, SynchronyScan
from contest_lib.methods.synchrony.trains import Trains
from contest_lib.multitest import PROCEDURES
from contest_lib.resampling.permutation import BlockPermutation
from contest_lib.scans.base import Method
from contest_lib.scans.trials import TrialSampler

_PARTS_OF_CELL = 4
# With fewer bursts in a cell, the chi-square distribution does not hold far enough into its tail.
_MIN_BURSTS = 20
_BURSTS = "bursts are jittered whole"
_ASSUMPTIONS = {
    "trials": Assumptions(
        "independent neurons",
        "the trials are independent and exchangeable",
        "the neurons fire independently there, so a finding rules out rates that are locked to the "
        "trial, but not a gain or a latency that they share from trial to trial",
    ),
    "jitter": Assumptions(
        "no timing finer than the jitter",
        "the rates hardly change within a cell of the jitter",
        "the spikes there have no timing finer than a cell, so a finding rules out slow shared "
        "changes such as a gain, but not a sharp response of both neurons to a stimulus",
        _BURSTS,
    ),
    "both": Assumptions(
        "independent neurons, or no timing finer than the jitter",
        "one of the two nulls holds throughout: the neurons are independent in exchangeable "
        "trials, or their rates hardly change within a cell of the jitter",
        "this null explains the coincidences there, so a finding rules out rates that are locked "
        "to the trial, and slow shared changes such as a gain, but not a sharp response whose "
        "latency or gain the neurons share",
        _BURSTS,
    ),
}


def build(
    events: Events,
    method: Method,
    delay: float,
    lag: float,
    jitter: float,
    null: str,
    blocks: Ints | None = None,
) -> Null:
    """Build the null that `null` names. `blocks` numbers the block of each neuron's trials."""
    if not method.counts_only:
        raise ValueError(
            "The synchrony test has only the count statistic. Use `statistic='count'`."
        )
    trains = Trains(events, delay, lag, jitter)
    counts: list[Coincidences] = []
    samplers: list[TrialSampler] = []
    trials = np.arange(trains.n_trials)
    block = np.zeros_like(trials) if blocks is None else blocks[trials]
    if null != "jitter":
        counts.append(Permuted(trains, block))
        samplers.append(BlockPermutation(block, trials))
    if null != "trials":
        counts.append(jittered := Jittered(trains))
        samplers.append(jittered.sampler)
    scan = SynchronyScan(events, Excess(trains, counts), method, samplers)
    settings = f"delay {delay:g}" + f", lag {lag:g}" * bool(lag) + f", cells of {jitter:g}"
    settings += f", {block.max() + 1} blocks" * (blocks is not None)
    usual = _ASSUMPTIONS[null]
    assumptions = replace(usual, statement=f"{usual.statement} ({settings})")
    interpret = partial(_shared_slow_changes, scan) if null == "both" else None
    return Null(scan, assumptions, partial(_diagnose, trains, null), interpret=interpret)


def _diagnose(trains: Trains, null: str, alpha: float, flagged: float) -> Diagnoses:
    """Check that the rates are about constant within each cell, if the null jitters spikes."""
    if null == "trials" or not _changes_within_a_cell(trains):
        return {}
    harm = "That raises false alarms" if null == "jitter" else "Permuting trials allows for that"
    return {
        "sharp-change": (
            f"The rate changes sharply within a cell of the jitter. {harm}"
            f"{', unless the neurons also share its latency' * (null == 'both')}. Lower `jitter`, "
            "or leave that stretch out with `exclude`."
        )
    }


def _changes_within_a_cell(trains: Trains) -> bool:
    """Return whether the bursts of all trials fall unevenly among the quarters of some cell."""
    heads = np.concatenate([trains.bursts(neuron)[0] for neuron in (0, 1)])
    first, n_ticks = (values[heads] for values in trains.cell_ticks)
    part = (trains.tick[heads] - first) * _PARTS_OF_CELL // n_ticks
    _, cell = np.unique(trains.cell_of[heads], return_inverse=True)
    if not (is_tested := np.bincount(cell) >= _MIN_BURSTS).any():
        return False
    chi_square = np.zeros(len(is_tested))
    for index in range(_PARTS_OF_CELL):
        # The quarters of a cell need not have equally many ticks.
        ends = (-(-end * n_ticks // _PARTS_OF_CELL) for end in (index, index + 1))
        expected = np.bincount(cell, -np.subtract(*ends) / n_ticks)
        chi_square += (np.bincount(cell, part == index) - expected) ** 2 / (expected + 1e-9)
    pvalue = special.chdtrc(_PARTS_OF_CELL - 1, chi_square[is_tested].max())
    return bool(pvalue * is_tested.sum() < FALSE_WARNINGS)


def _shared_slow_changes(scan: SynchronyScan, alpha: float) -> str | None:
    """Say what it means if permuting trials rejects some window, and jitter rejects none."""
    adjust = PROCEDURES[scan.method.procedures[0]].adjust
    by_trials, by_jitter = (adjust(evidence).min() for evidence in scan.by_null())
    if by_trials > alpha or by_jitter <= alpha:
        return None
    return (
        f"Permuting trials rejects (p = {by_trials:.2g}), and jitter does not (p = {by_jitter:.2g})"
        ". So the neurons share slow changes, such as a gain, and are not shown to be precisely "
        "synchronous. To see where, use `null='trials'`."
    )
