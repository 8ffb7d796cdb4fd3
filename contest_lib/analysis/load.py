"""Read an analysis's files into the arguments of a test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.analysis.commands import takes_one_sample
from contest_lib.analysis.design import DesignReader
from contest_lib.analysis.quantities import in_utc
from contest_lib.analysis.spec import Analysis
from contest_lib.io.background import Background
from contest_lib.io.genomics.sizes import read_sizes
from contest_lib.io.intervals import read_exclusions
from contest_lib.io.ledger import Ledger
from contest_lib.io.samples.genome import Genome
from contest_lib.io.samples.reading import Reading
from contest_lib.io.samples.trial_table import TrialRows
from contest_lib.io.samples.trials import with_trial_rows
from contest_lib.io.tables.columns import SERIAL_DAYS
from contest_lib.io.tables.dates import without_zones
from contest_lib.io.tables.labels import natural_order
from contest_lib.messages import inform, listed, warn


@dataclass(frozen=True)
class Inputs:
    """The samples of one test, and the other arguments that come from files."""

    samples: dict[str, Any]
    domain: Any
    background: pd.DataFrame | None
    # The intervals that were not observed: a list of (start, end), or one for each chromosome.
    exclude: Any = None
    # The chromosomes and their ends, as the genome's file lists them. The tracks keep that order.
    genome_order: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    baseline: tuple[Any, Any] | None = None
    # Each ledger says what became of the values in one file of events or onsets.
    ledgers: Sequence[Ledger] = ()
    # For each sample that has trials, the rows that describe them, in the same order.
    trials: Mapping[str, TrialRows] = field(default_factory=dict)
    # The test's arguments that come from those rows, such as each trial's block.
    design: Mapping[str, Any] = field(default_factory=dict)


def load(analysis: Analysis) -> Inputs:
    """Read the files of an analysis that runs a single test."""
    files = _Files(analysis)
    inputs = files.inputs(None)
    return replace(inputs, ledgers=files.close())


def load_each(analysis: Analysis, only: Sequence[str] = ()) -> dict[str, Inputs | ValueError]:
    """Return the inputs for each value of `each`, or the error that this value alone has.

    An error that every value shares is raised instead. With `only`, the other values are left out.
    """
    files = _Files(analysis)
    loaded: dict[str, Inputs | ValueError] = {}
    values = files.values
    if unknown := [value for value in only if value not in values]:
        raise ValueError(f"There is no unit {unknown[0]!r}. The units are {listed(values)}.")
    for value in values:
        if only and value not in only:
            continue
        try:
            loaded[value] = files.inputs(value)
        except ValueError as error:
            loaded[value] = error.with_traceback(None)
            files.discard(value)
    if not loaded:
        raise ValueError(f"No chosen row has a value of {analysis.each!r}. Check `where`.")
    faults = list(loaded.values())
    if all(isinstance(one, ValueError) for one in faults) and len(set(map(str, faults))) == 1:
        raise ValueError(str(faults[0]))
    ledgers = files.close()
    return {
        name: replace(one, ledgers=ledgers) if isinstance(one, Inputs) else one
        for name, one in loaded.items()
    }


def without_zone(interval: tuple[Any, Any]) -> tuple[Any, Any]:
    """Convert the ends of an interval to UTC, in which the readers give zoned times."""
    return in_utc(interval[0]), in_utc(interval[1])


class _Files:
    """All the files of an analysis, each read once, from which any unit's inputs are made."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._design = analysis, DesignReader(analysis)
        durations = [one for one in analysis.window if isinstance(one, str) and one != "auto"]
        self._readings = [
            Reading(paths, analysis, analysis.span, analysis.is_genomic, baseline=analysis.baseline)
            for paths in analysis.sources
        ]
        local_days = self._readings[0].roles.events.has_local_days
        if local_days:
            self._analysis = analysis = _on_local_clock(analysis)
        self._genome = None
        if analysis.is_genomic:
            sizes = analysis.genome and read_sizes(analysis.genome, analysis.encoding)
            origin = str(analysis.genome or "the header")
            self._genome = Genome(
                self._readings, sizes or None, origin, analysis.domain, analysis.crop
            )
        self._domain = analysis.domain and without_zone(analysis.domain)
        if any(isinstance(end, str) and pd.Timestamp(end).tzinfo for end in analysis.domain or ()):
            warn("The domain is converted to UTC, and times with no zone are taken to be UTC.")
        as_dates = [reading.roles.times.dtype.kind == "M" for reading in self._readings]
        if any(as_dates) and self._domain and isinstance(self._domain[0], float):
            raise ValueError(
                f"{analysis.files[as_dates.index(True)]} holds dates, so give the domain as two "
                "dates too, such as 2020-03-04. For plain numbers, give `date_format='none'`. "
                "For the hour of the day, give `circular=True, domain=(0, 24)`."
            )
        if not self._domain and (
            spans := [one.roles.bins for one in self._readings if one.roles.bins]
        ):
            self._domain = (
                min(one.start.min() for one in spans),
                max(one.end.max() for one in spans),
            )
        if not self._domain and not self._genome:
            raise ValueError("Give `domain`, the start and end of the observation.")
        is_dated = any(as_dates) or isinstance((analysis.domain or [0])[0], str)
        if durations and not is_dated and not self._genome:
            _refuse_duration(durations[0], self._readings[0])
        on_genome = self._genome is not None
        self._background = None
        if path := analysis.background:
            self._background = Background(path, self._readings[0], is_dated, on_genome)
            self._background.steps = self._renamed(self._background.steps, path)
        excluded = [
            self._renamed(read_exclusions(path, analysis, is_dated, on_genome, local_days), path)
            for path in analysis.exclude
        ]
        self._excluded = pd.concat(excluded, ignore_index=True) if excluded else None

    @property
    def values(self) -> list[str]:
        """Return the values of `each` that occur in any file, in natural order."""
        found = {value for reading in self._readings for value in reading.values}
        return sorted(found, key=natural_order)

    def inputs(self, value: str | None) -> Inputs:
        """Return the inputs for one value of `each`, or for None if there is no `each`."""
        analysis, genome = self._analysis, self._genome
        samples = _named([reading.samples(value) for reading in self._readings], analysis)
        samples, trials = with_trial_rows(samples, analysis.trials, analysis.paired)
        if empty := [name for name, rows in trials.items() if not len(rows)]:
            raise ValueError(
                f"The unit's recording has no trial of {listed(empty)}. Choose other `conditions`. "
                "If the unit was silent in all those trials, give their number with `trials`."
            )
        if takes_one_sample(analysis.test) and len(samples) > 1:
            option = "`variable`" if len(analysis.variables) > 1 else "`counts`"
            raise ValueError(
                f"{option} names {len(samples)} samples, and this test takes one. Name one, test "
                f"them all with `{'between' if analysis.between else 'each'}='sample'`, or compare "
                "them with `two_sample_test`."
            )
        if analysis.groups:
            _check_replicates(samples, analysis)
        exclude = self._exclusions(value)
        test = analysis.test_for(len(samples))
        if exclude and test and "exclude" not in test.options:
            raise ValueError("Part of the domain was not observed. Keep it out of the domain.")
        background = self._background.of(value, self._domain, exclude) if self._background else None
        design = self._design.read(samples, trials)
        if genome is None:
            baseline = analysis.baseline and without_zone(analysis.baseline)
            return Inputs(
                samples, self._domain, background, exclude or None, {}, baseline, (), trials, design
            )
        domain = genome.domain(value)
        samples = genome.place(samples, domain)
        return Inputs(samples, domain, background, exclude or None, genome.ends)

    def discard(self, value: str) -> None:
        """Record in the ledgers that one value of `each` could not be read."""
        for reading in self._readings:
            reading.discard(value, "in a unit that could not be read")

    def close(self) -> list[Ledger]:
        """Account for the cropped events, and return every file's checked ledgers."""
        analysis = self._analysis
        if self._genome:
            self._genome.discard_others()
        elif analysis.crop and analysis.span:
            for reading in self._readings:
                reading.discard_outside(*map(_as_numpy, without_zone(analysis.span)))
        return [ledger for one in self._readings for ledger in one.close()]

    def _renamed(self, steps: pd.DataFrame, path: Path) -> pd.DataFrame:
        """Return a table of intervals with its chromosomes named as the genome names them."""
        return self._genome.renamed(steps, path) if self._genome else steps

    def _exclusions(self, value: str | None) -> Any:
        """Return the intervals that the user excludes, or that the files say were not observed."""
        given = self._excluded
        if self._genome:
            pieces = () if given is None else given[given["start"] < given["end"]].groupby("piece")
            return {name: _pairs(rows) for name, rows in pieces}
        assert self._domain is not None
        first, last = without_zone(span) if (span := self._analysis.span) else self._domain
        gaps = (gap for reading in self._readings for gap in reading.unobserved(value))
        clipped = ((max(start, first), min(end, last)) for start, end in gaps)
        missed = [(start, end) for start, end in clipped if start < end]
        if missed and not self._readings[0].roles.bins:
            warn("Left out of the domain: the time in which the file says nothing was observed.")
        return missed + ([] if given is None else _pairs(given))


def _on_local_clock(analysis: Analysis) -> Analysis:
    """Return the analysis with the time zones cut from its stretches, to match local days."""
    changes = {
        name: tuple(without_zones(pd.Series(ends, dtype=object)))
        for name, ends in analysis
        if isinstance(ends, tuple) and all(isinstance(end, str) for end in ends) and len(ends) == 2
    }
    return analysis.model_copy(update=changes)


def _as_numpy(point: Any) -> Any:
    return point.to_datetime64() if isinstance(point, pd.Timestamp) else point


def _refuse_duration(window: str, reading: Reading) -> None:
    """Refuse a window such as 30d for times that are plain numbers, and say how to fix it."""
    times, source = reading.roles.times, reading.roles.events.source
    low = np.nanmin(times, initial=np.inf)
    hint = "Give the window as a number in their unit. If they are dates, give `date_format`."
    if SERIAL_DAYS[0] < low < SERIAL_DAYS[1]:
        hint = "If they are a spreadsheet's serial days, give `date_format='excel'`."
    elif low > 1e8:
        hint = "If they are Unix seconds, give `date_format='unix'`."
    raise ValueError(
        f"The window {window} is a duration, but {source} has numbers such as {low:.12g}, and no "
        f"dates. {hint}"
    )


def _check_replicates(samples: dict[str, Any], analysis: Analysis) -> None:
    """Refuse samples that cannot be the replicates in `groups`, and report the grouping."""
    if len(samples) != len(analysis.groups):
        raise ValueError(
            f"`groups` has {len(analysis.groups)} names, but the samples are "
            f"{listed(list(samples))}. Give the group of each, in that order."
        )
    if in_trials := [name for name, sample in samples.items() if isinstance(sample, list)]:
        raise ValueError(
            f"{in_trials[0]!r} has trials, and `groups` takes each sample as one replicate. "
            "Pool its trials with `continuous=True`, or leave out `groups` to compare trials."
        )
    members = (f"{group}: {', '.join(names)}" for group, names in analysis.grouped(samples).items())
    inform(f"The replicates, in order, are {'; '.join(members)}.")


def _pairs(stretches: pd.DataFrame) -> list[tuple[Any, Any]]:
    return list(zip(stretches["start"], stretches["end"], strict=True))


def _named(by_file: list[dict[str, Any]], analysis: Analysis) -> dict[str, Any]:
    """Name every file's samples by `names`, or else by the shortest names that are distinct."""
    found = [
        (path, label, sample)
        for path, samples in zip(analysis.files, by_file, strict=False)
        for label, sample in samples.items()
    ]
    labels = [label for _, label, _ in found]
    in_full = [
        f"{path}: {label}" if len(found) > len(by_file) or analysis.by else str(path)
        for path, label, _ in found
    ]
    numbered = [f"{label} ({number})" for number, label in enumerate(labels, 1)]
    for names in [analysis.names] if analysis.names else [labels, in_full, numbered]:
        if len(set(names)) == len(names) == len(found):
            return {name: sample for name, (_, _, sample) in zip(names, found, strict=True)}
    raise ValueError(
        f"`names` is {listed(analysis.names)}, but the samples are {listed(labels)}. "
        "Give each a different name."
    )
