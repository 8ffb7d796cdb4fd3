"""A sample's trials as a reader gives them, and their conversion to the lists that tests take."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from contest_lib.io.samples.trial_table import NO_ROW, TrialRows
from contest_lib.io.tables.labels import label_order
from contest_lib.messages import counted, warn

MAX_TRIALS = 100_000
UNPAIRED = "in a trial whose partner is missing"

Label = tuple[str, ...]


@dataclass(frozen=True)
class Trials:
    """One sample's trials, in the order of their labels or of their onsets' rows."""

    # Each trial's events or counts, or None if the trial was not observed.
    times: list[Any]
    rows: TrialRows
    # Each trial's label, if a column names the trials. Those cut around onsets have none.
    labels: list[Label] | None = None
    # What stands in `times` for a trial with no event.
    empty: Any = field(default_factory=lambda: np.empty(0))
    # Tells the ledger that the trial at this index was dropped after all.
    withdraw: Callable[[int], None] = lambda index: None
    # The trials' positions from the earliest to the latest, if that may not be their order here.
    run_order: list[int] | None = None

    def take(self, positions: Sequence[int]) -> "Trials":
        """Return the trials at these positions. The position `NO_ROW` gives a silent trial."""

        def withdraw(index: int) -> None:
            if positions[index] != NO_ROW:
                self.withdraw(positions[index])

        times = [*self.times, self.empty]
        rows = self.rows.take(np.array(positions, np.int64))
        return Trials([times[at] for at in positions], rows, None, self.empty, withdraw)


def as_lists(samples: Mapping[str, Any], numbers: Sequence[int], paired: bool) -> dict[str, Any]:
    """Return the samples as the tests take them, with the trials in the file's own order."""
    return with_trial_rows(samples, numbers, paired, by_time=False)[0]


def with_trial_rows(
    samples: Mapping[str, Any], numbers: Sequence[int], paired: bool, by_time: bool = True
) -> tuple[dict[str, Any], dict[str, TrialRows]]:
    """Return the samples as the tests take them, and the rows that describe their trials.

    Pairs are matched, silent trials are added up to `numbers`, and unobserved trials are dropped.
    A sample that has no trials is passed on unchanged, and has no rows. With `by_time`, unpaired
    trials are sorted by their onsets, as the check for drift assumes. Pairs are defined by the
    order of their rows, and keep it.
    """
    if len(numbers) not in (0, 1, len(samples)):
        raise ValueError(
            f"`trials` has {len(numbers)} numbers for {counted(len(samples), 'sample')}. "
            "Give one number, or one for each sample."
        )
    given = {name: sample for name, sample in samples.items() if isinstance(sample, Trials)}
    if numbers and (plain := [name for name in samples if name not in given]):
        raise ValueError(f"`trials` needs trials, and {plain[0]!r} has none. Give `trial_column`.")
    trials = _matched_by_label(given) if paired else dict(given)
    for name, sample in given.items():
        if by_time and not paired and (order := sample.run_order) and order != sorted(order):
            trials[name] = sample.take(order)
    for name, number in zip(
        given, numbers if len(numbers) > 1 else [*numbers] * len(given), strict=False
    ):
        trials[name] = _padded(name, trials[name], number)
    if paired:
        trials = _complete_pairs(trials)
    for name, sample in trials.items():
        observed = [at for at, times in enumerate(sample.times) if times is not None]
        if given[name].times and not observed:
            raise ValueError(
                f"No trial of {name!r}{' with its partner' * paired} was observed throughout the "
                "domain. Narrow the domain."
            )
        if len(observed) < len(sample.times):
            trials[name] = sample.take(observed)
    lists = {name: trials[name].times if name in trials else one for name, one in samples.items()}
    return lists, {name: sample.rows for name, sample in trials.items()}


def _matched_by_label(samples: dict[str, Trials]) -> dict[str, Trials]:
    """Give the samples the same trials, in one order. A sample is silent in those it lacks."""
    labels = [set(sample.labels) for sample in samples.values() if sample.labels is not None]
    if not labels or len(labels) < len(samples):
        return dict(samples)
    if all(labels) and not set.intersection(*labels):
        raise ValueError(
            "The samples share no trial label, so the pairs are unknown. Give both trials of a "
            "pair one label, in the column that `trial_column` names."
        )
    every = sorted(set.union(*labels), key=label_order)
    matched = {}
    for name, sample in samples.items():
        position = {label: at for at, label in enumerate(sample.labels or ())}
        matched[name] = sample.take([position.get(label, NO_ROW) for label in every])
    return matched


def _complete_pairs(samples: dict[str, Trials]) -> dict[str, Trials]:
    """Drop each pair of which a trial was not observed. Unequal sizes are left to the test."""
    observed = [[times is not None for times in sample.times] for sample in samples.values()]
    if all(map(all, observed)):
        return samples
    if len(set(map(len, observed))) > 1:
        sizes = " and ".join(str(len(own)) for own in observed)
        raise ValueError(f"Pairs need as many trials in each sample, but there are {sizes}.")
    is_complete = np.all(observed, axis=0)
    for sample, own in zip(samples.values(), observed, strict=True):
        for at in np.flatnonzero(np.array(own) & ~is_complete).tolist():
            sample.withdraw(at)
    warn(f"Left out {counted(int((~is_complete).sum()), 'pair')} of which a trial is missing.")
    kept = np.flatnonzero(is_complete).tolist()
    return {name: sample.take(kept) for name, sample in samples.items()}


def _padded(name: str, sample: Trials, number: int) -> Trials:
    """Add silent trials at the end of a sample, until it has `number`."""
    size = len(sample.times)
    if not size <= number <= MAX_TRIALS:
        raise ValueError(
            f"`trials` is {number}, but {name!r} has {counted(size, 'trial')} and the "
            f"limit is {MAX_TRIALS:,}. Give the number that were run."
        )
    return sample.take([*range(size), *[NO_ROW] * (number - size)])
