"""Read a pilot's files into trials, replicates or one series, all on a single axis."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from contest_lib.analysis.load import Inputs, load, without_zone
from contest_lib.analysis.spec import Analysis
from contest_lib.arguments import rounded
from contest_lib.arguments.axis import Axis, TimeAxis
from contest_lib.arguments.samples import read_domain, read_samples
from contest_lib.data import intervals
from contest_lib.data.arrays import Floats
from contest_lib.data.counts import Counts
from contest_lib.messages import Notes, collect, counted, inform, listed, warn
from contest_lib.study.designs.pilot.keys import TEST_OPTIONS, as_analysis

FEWEST_TRIALS, _FEWEST_REPLICATES, _FEWEST_EVENTS = 10, 4, 20
# Rounded times become counts if their step is coarse for a window of this share of the domain.
_NARROW_WINDOW = 1e-3
# The readers advise `each` for a file of many units, but a pilot is one unit.
_ADVICE_OF_EACH = re.compile(r",? or take them all with `each=[^`]*`")

Kind = Literal["trials", "replicates", "series"]
# The starts and the ends of sorted, disjoint intervals.
Stretches = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Pilot:
    """The data that a study resamples. Positions are plain numbers on `axis`.

    Attributes
    ----------
    test
        The name of the test that suits these data.
    members
        The trials, the replicates, or the one series. Each is sorted positions or `Counts`, and
        a trial is always positions.
    searched
        The observed parts of the domain, in which a change can be planted.
    observed
        Those parts, and the observed parts of any baseline.
    options
        The test's options that come with the data, in the user's units.
    notes
        What the readers and this module said about the data.
    """

    test: str
    kind: Kind
    members: list[Any]
    axis: Axis
    searched: Stretches
    observed: Stretches
    options: dict[str, Any]
    notes: Notes

    @property
    def n_events(self) -> int:
        """Return the number of events in all the members."""
        totals = (one.counts.sum() if isinstance(one, Counts) else len(one) for one in self.members)
        return int(sum(totals))

    @property
    def fixed_size(self) -> int | None:
        """Return the size of each group of replicates, or 1 for a series. Trials can have
        any size.
        """
        return None if self.kind == "trials" else max(len(self.members) // 2, 1)

    @property
    def is_dated(self) -> bool:
        """Return whether the user's positions are dates, which `axis` counts in seconds."""
        return isinstance(self.axis, TimeAxis)

    def in_user_units(self, member: Any) -> Any:
        """Return positions, or the edges of `Counts`, as the user's numbers or dates."""
        if isinstance(member, Counts):
            return Counts(self.in_user_units(member.edges), member.counts)
        return np.asarray(self.axis.report(np.asarray(member, np.float64)))


def read_pilot(data: Mapping[str, Any], command: str) -> Pilot:
    """Return the pilot that an experiment's `data` describes. A process reads its files once."""
    return _read(json.dumps(data, sort_keys=True), command, Path.cwd())


@cache
def _read(data: str, command: str, _folder: Path) -> Pilot:
    analysis = as_analysis(json.loads(data), command)
    with collect() as notes:
        try:
            inputs = load(analysis)
        except ValueError as error:
            raise ValueError(_ADVICE_OF_EACH.sub("", str(error))) from None
        pilot = _from_inputs(inputs, analysis, notes)
    if pilot.n_events < _FEWEST_EVENTS:
        raise ValueError(
            f"The pilot is too small: it has {counted(pilot.n_events, 'event')} in the domain, and "
            f"its rate needs at least {_FEWEST_EVENTS}. Check `domain`, or give more data."
        )
    return pilot


def _from_inputs(inputs: Inputs, analysis: Analysis, notes: Notes) -> Pilot:
    """Choose the members, and keep their events that lie in the observed stretches."""
    joins = np.empty(0)
    if isinstance(inputs.domain, Mapping):
        inputs, joins = _end_to_end(inputs)
    test, kind, members = _choose_members(inputs.samples, analysis)
    axis = read_domain(inputs.domain)[1]

    def on_axis(pairs: Any) -> Floats:
        return np.array([[axis.point(end, "An end") for end in pair] for pair in pairs]).reshape(
            -1, 2
        )

    kept = intervals.complement(intervals.union(*on_axis(inputs.exclude or ()).T))
    reference = analysis.reference and without_zone(analysis.reference)
    # No window is tested in a reference period.
    untested = on_axis([*(inputs.exclude or ()), *filter(None, [reference])])
    edges = np.insert(on_axis([inputs.domain])[0], 1, joins)
    searched = intervals.intersect(
        edges[:-1], edges[1:], intervals.complement(intervals.union(*untested.T))
    )[1:]
    stated = on_axis(filter(None, (inputs.domain, inputs.baseline)))
    observed = intervals.intersect(*intervals.union(*stated.T), kept)[1:]

    if kind == "trials" and isinstance(axis, TimeAxis):
        raise ValueError("A pilot's trials must have numbers for times, counted from each onset.")
    members = [_observed_part(one, axis, observed, kind == "trials") for one in members]
    given = {
        name: getattr(inputs, name) for name in ("domain", "baseline", "exclude", "background")
    }
    if kind == "trials" and (unused := analysis.changed("background", *TEST_OPTIONS)):
        raise ValueError(f"`{unused[0]}` does not apply to a pilot of trials. Leave it out.")
    given |= {name: getattr(analysis, name) for name in analysis.changed(*TEST_OPTIONS)}
    given["reference"] = reference
    options = {name: value for name, value in given.items() if value is not None}
    pilot = Pilot(test, kind, members, axis, searched, observed, options, notes)
    if kind == "series" and not isinstance(members[0], Counts):
        pilot = replace(pilot, members=[_counts_if_rounded(pilot)])
    if isinstance(pilot.members[0], Counts):
        # Cells outside the domain are left for the test to drop.
        options["crop"] = True
    return pilot


def _choose_members(samples: dict[str, Any], analysis: Analysis) -> tuple[str, Kind, list[Any]]:
    """Return the test that suits the samples, the kind of their members, and the members."""
    in_trials = [isinstance(sample, list) for sample in samples.values()]
    if any(in_trials) != all(in_trials):
        raise ValueError("Some of the pilot's samples have trials and some do not. Give one kind.")
    if all(in_trials):
        trials = [trial for sample in samples.values() for trial in sample]
        if len(trials) < FEWEST_TRIALS:
            raise ValueError(
                f"The pilot is too small: it has {counted(len(trials), 'trial')}, and at least "
                f"{FEWEST_TRIALS} are needed to tell how much trials vary. Record more, or pool "
                "conditions that are alike."
            )
        if len(samples) > 1:
            warn(
                f"The trials of {listed(samples)} are pooled. Any difference between them counts "
                "as noise, which raises the number of trials."
            )
        return "two-sample" if analysis.test == "compare" else analysis.test, "trials", trials
    if analysis.test == "homogeneity":
        return "homogeneity", "series", list(samples.values())
    if analysis.test == "baseline":
        raise ValueError("The pilot has no trials. Give `onsets`, or name them in `trial_column`.")
    return "replicate", "replicates", _largest_group(samples, analysis)


def _largest_group(samples: dict[str, Any], analysis: Analysis) -> list[Any]:
    """Return the replicates of the largest group. Without `groups`, all the samples are one."""
    names = max(analysis.grouped(samples).values(), key=len) if analysis.groups else list(samples)
    if len(names) < _FEWEST_REPLICATES:
        raise ValueError(
            f"The pilot is too small: it has no trials, and {counted(len(names), 'replicate')} of "
            f"one group. At least {_FEWEST_REPLICATES} are needed to split a group in two. For "
            "trials, give `onsets` or `trial_column`."
        )
    inform(f"The replicates that are split are {listed(names)}.")
    if analysis.blocks:
        warn("The splits ignore the blocks, so differences between blocks count as noise.")
    return [samples[name] for name in names]


def _observed_part(member: Any, axis: Axis, observed: Stretches, as_events: bool) -> Any:
    """Return a member on `axis`. With `as_events`, counts become events at their cells' middles."""
    if isinstance(member, Counts):
        edges = axis.points(member.edges, "The pilot")
        if not as_events:
            return Counts(edges, member.counts)
        positions = np.repeat((edges[:-1] + edges[1:]) / 2, member.counts)
    else:
        positions = np.sort(axis.points(member, "The pilot"))
    stretch = np.searchsorted(observed[0], positions, "right") - 1
    return positions[(stretch >= 0) & (positions <= observed[1][stretch])]


def _counts_if_rounded(pilot: Pilot) -> Any:
    """Return a series of rounded times as counts, so that planted cases are rounded alike."""
    (times,), domain = pilot.members, read_domain(pilot.options["domain"])[0]
    events = read_samples({"pilot": pilot.in_user_units(times)}, domain, pilot.axis, True)[0]
    steps = rounded.find_steps(events, _NARROW_WINDOW * domain.length, pilot.axis)
    if steps is None:
        return times
    with collect():
        cells = rounded.as_counts(events, steps, pilot.axis)
    inform(f"The times are rounded to {pilot.axis.show_width(cells.step)}, so are used as counts.")
    return Counts(steps.edges[0], cells.table[:, 0])


def _end_to_end(inputs: Inputs) -> tuple[Inputs, Floats]:
    """Lay a genome's chromosomes on one axis. Return the new inputs, and where chromosomes meet.

    A study scores positions on a single axis. The few windows that span two chromosomes are
    tested too, but no change is planted across a join.
    """
    start, end = np.array(list(inputs.domain.values()), np.float64).T
    ends = np.cumsum(end - start)
    shifts = dict(zip(inputs.domain, ends - end, strict=True))

    def joined(sample: Mapping[str, Any]) -> Any:
        parts = [(sample[name], name) for name in shifts if name in sample]
        if not any(isinstance(part, Counts) for part, _ in parts):
            moved = (_within(part, *inputs.domain[name]) + shifts[name] for part, name in parts)
            return np.concatenate([np.empty(0), *moved])
        rights, counts = [np.zeros(1)], []
        for part, name in parts:
            (low, high), edges = inputs.domain[name], np.asarray(part.edges, np.float64)
            middles = (edges[:-1] + edges[1:]) / 2
            inside = (low < middles) & (middles < high)
            rights.append(np.append(edges[1:][inside][:-1], high) + shifts[name])
            counts.append(part.counts[inside] if inside.any() else [0])
        return Counts(np.concatenate(rights), np.concatenate(counts))

    exclude = [
        (max(low, inputs.domain[name][0]) + shift, min(high, inputs.domain[name][1]) + shift)
        for name, shift in shifts.items()
        for low, high in (inputs.exclude or {}).get(name, ())
    ]
    background = inputs.background
    if background is not None:
        background = pd.concat(
            rows.assign(**(rows[["start", "end"]].clip(*inputs.domain[name]) + shifts[str(name)]))
            for name, rows in background.groupby("piece", observed=True)
            if name in shifts
        )
        background = background[background["start"] < background["end"]].drop(columns="piece")
    moved = replace(
        inputs,
        samples={name: joined(sample) for name, sample in inputs.samples.items()},
        domain=(0.0, float(ends[-1])),
        exclude=[(low, high) for low, high in exclude if low < high] or None,
        background=background,
    )
    return moved, ends[:-1]


def _within(positions: Any, start: float, end: float) -> Floats:
    """Return the positions from `start` to `end`."""
    values = np.asarray(positions, np.float64)
    return values[(start <= values) & (values <= end)]
