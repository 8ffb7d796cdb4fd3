"""What the readers understand of some files, and the options of a test that would suit them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import model_validator

from contest_lib.analysis.design import DesignOptions, DesignReader
from contest_lib.analysis.quantities import Point, in_utc
from contest_lib.data.counts import Counts
from contest_lib.io.genomes import is_bed
from contest_lib.io.genomics.sizes import read_sizes
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import Several, Text
from contest_lib.io.sample_sheet import read_sample_sheet
from contest_lib.io.samples.genome import Genome
from contest_lib.io.samples.reading import Reading
from contest_lib.io.samples.trials import with_trial_rows
from contest_lib.io.tables.recording import TRIAL_END, TRIAL_START
from contest_lib.io.tables.table import Table
from contest_lib.messages import Notes, collect, counted, listed

# A column with more values than this is no label worth listing.
_MOST_LABELS = 200


class Request(DesignOptions):
    """The reading options, and those of a test that bear on reading or go into its command."""

    files: Several[Path]
    domain: tuple[Point, Point] | None = None
    baseline: tuple[Point, Point] | None = None
    window: Several[Text] = []  # noqa: RUF012
    crop: bool = False
    samples: Path | None = None
    groups: Several[Text] = []  # noqa: RUF012
    covariates: Several[Text] = []  # noqa: RUF012

    @model_validator(mode="before")
    @classmethod
    def _with_sample_sheet(cls, given: dict[str, Any]) -> dict[str, Any]:
        if not given.get("samples"):
            return given
        found = read_sample_sheet(given["samples"], given).as_options(given)
        return given | {key: value for key, value in found.items() if key in cls.model_fields}


@dataclass(frozen=True)
class Inspection:
    # Headings and their text.
    facts: list[tuple[str, str]]
    # Every sample of every unit, by name.
    samples: dict[str, Any]
    ledgers: list[Ledger]
    notes: Notes
    # A command that would test the data, and the options to add to the request's.
    command: str
    suggested: dict[str, Any]
    is_domain_guessed: bool


def inspect_files(request: Request, on_genome: bool = False) -> Inspection:
    """Read as a test would, and describe the outcome. What a test would refuse is refused."""
    on_genome |= request.on_genome or any(map(is_bed, request.files))
    ends = sorted([*(request.domain or ()), *(request.baseline or ())], key=in_utc)
    span = (ends[0], ends[-1]) if request.domain else None
    are_units = len(request.files) > 1 and request.each and not (request.by or request.groups)
    sources = [request.files] if are_units else list(request.files)
    with collect() as notes:
        readings = [
            Reading(one, request, span, on_genome, baseline=request.baseline, suggest_span=True)
            for one in sources
        ]
        samples, n_conditions = dict(_samples(readings, DesignReader(request))), 0
        if request.genome or (on_genome and readings[0].recording.genome and not request.domain):
            sizes = read_sizes(request.genome, request.encoding) if request.genome else None
            origin = str(request.genome or "the header")
            Genome(readings, sizes, origin, None, request.crop).discard_others()
        facts, ledgers = list[tuple[str, str]](), list[Ledger]()
        for reading in readings:
            own = reading.close()
            shown = samples if len(readings) == 1 else {}
            facts += _facts(reading, own, shown, request.design_columns)
            ledgers += own
            n_conditions += len(reading.conditions)
    if request.groups:
        facts.append(("Groups", listed(request.groups, 24)))
    if request.samples:
        with collect():
            unused = read_sample_sheet(request.samples, dict(request)).unused
        if unused:
            hint = "To adjust for any, name them in --covariates"
            facts.append(("Not used", f"the sample sheet's {listed(unused)}. {hint}"))
    command, suggested = _suggest(request, readings, n_conditions)
    is_guessed = "domain" in suggested and not readings[0].cut and not readings[0].roles.bins
    return Inspection(facts, samples, ledgers, notes, command, suggested, is_guessed)


def _samples(readings: list[Reading], design: DesignReader) -> Iterator[tuple[str, Any]]:
    for reading in readings:
        values: list[str | None] = [*reading.values] or [None]
        numbers = reading.options.trials if len(readings) == 1 else reading.options.trials[:0]
        for value in values:
            samples, trials = with_trial_rows(reading.samples(value), numbers, False, by_time=False)
            design.read(samples, trials)
            for name, sample in samples.items():
                file = reading.roles.events.source if len(readings) > 1 else None
                own = name if reading.options.by or not (value or file) else None
                yield ": ".join(filter(None, [file, value, own])), sample


def _facts(
    reading: Reading, ledgers: list[Ledger], samples: dict[str, Any], design: list[str]
) -> Iterator[tuple[str, str]]:
    roles, options, events = reading.roles, reading.options, reading.roles.events
    yield "File", ledgers[0].source
    yield "Format", ledgers[0].format
    if roles.piece:
        yield "Chromosomes", _enumerated(list(roles.extents()))
    if extent := _extent([reading]):
        what = "Bins" if roles.bins else "Positions" if roles.piece else "Times"
        yield what, f"{_shown(extent[0])} to {_shown(extent[1])}, from column {roles.time!r}"
    if roles.bins:
        length = _shown(np.median(roles.bins.end - roles.bins.start))
        yield "Counts", f"{np.nansum(roles.bins.counts):,.0f} in all, in bins of length {length}"
    if reading.values:
        yield "Units", _enumerated(reading.values)
    if options.by:
        yield "Conditions", _enumerated(reading.conditions)
    sizes = sorted({len(one) for one in samples.values() if isinstance(one, list)})
    if reading.cut or roles.trial:
        shown = " to ".join(f"{size:,}" for size in dict.fromkeys(sizes[:1] + sizes[-1:]))
        how = f"named by column {roles.trial!r}"
        if cut := reading.cut:
            how = f"cut from {cut.span[0]:g} to {cut.span[1]:g} around {cut.column!r}"
        yield "Trials", ", ".join(filter(None, [shown + " in a sample" * (len(samples) > 1), how]))
    if len(samples) > 1:
        totals = (f"{name}: {_total(sample):,}" for name, sample in samples.items())
        yield "Events", listed(totals).replace("'", "")
    named = [*options.selectors, *design]
    used = [*roles.used, *events.find_all([*named, TRIAL_START, TRIAL_END])]
    yield from _labels("Not used", events, used)
    if reading.cut and (trials := reading.recording.trials) is not None and not options.is_wide:
        yield from _labels("Of the onsets", trials, [reading.cut.column, *trials.find_all(named)])
    for ledger in ledgers:
        yield "Ledger", str(ledger)


def _labels(heading: str, table: Table, used: list[str | None]) -> Iterator[tuple[str, str]]:
    for column in [one for one in table.columns if one not in used][:12]:
        n_values = table.cells[column].nunique()
        is_label = n_values <= min(_MOST_LABELS, max(len(table) / 2, 1))
        values = [_shown(one) for one in table.distinct(column)] if is_label else []
        yield (
            heading,
            f"column {column!r}, with {counted(n_values, 'value')}"
            + f": {listed(values, 6)}" * is_label,
        )


def _enumerated(names: list[str]) -> str:
    return f"{len(names):,}: {listed(names)}"


def _total(sample: Any) -> int:
    """Return the number of events in a sample."""
    if isinstance(sample, dict | list):
        return sum(map(_total, sample.values() if isinstance(sample, dict) else sample))
    return int(sample.counts.sum()) if isinstance(sample, Counts) else len(sample)


def _extent(readings: list[Reading]) -> tuple[Any, Any] | None:
    parts = []
    for roles in (reading.roles for reading in readings):
        bins = roles.bins
        parts += (
            [roles.times]
            if not bins
            else [bins.start, bins.end]
            if bins.edges is None
            else [bins.edges]
        )
    known = np.concatenate([part[~np.isnan(part)] for part in parts])
    return (known.min(), known.max()) if len(known) else None


def _shown(value: Any) -> str:
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, "auto"))
    if isinstance(value, np.timedelta64):
        days = value / np.timedelta64(1, "D")
        if days >= 1 and days % 1 == 0:
            return counted(int(days), "day")
        return str(pd.Timedelta(value)).removeprefix("0 days ")
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _suggest(
    request: Request, readings: list[Reading], n_conditions: int
) -> tuple[str, dict[str, Any]]:
    """Return a command, and the options that it needs beyond those of the request."""
    first, options = readings[0], dict[str, Any]()
    roles, domain = first.roles, request.domain
    if roles.piece and not (request.genome or first.recording.genome or domain):
        options["genome"] = "SIZES"
    elif not roles.piece and not domain:
        domain = first.cut.span if first.cut else _domain(readings)
    has_rest = domain and isinstance(domain[0], float) and domain[0] < 0 < float(domain[1])
    command = "compare" if n_conditions > 1 else "homogeneity"
    if n_conditions == 1 and (request.baseline or (has_rest and (first.cut or roles.trial))):
        command = "baseline"
    if n_conditions == 1 and request.covariate:
        command = "regress"
    if command == "baseline" and domain and not request.baseline:
        options |= {"baseline": (domain[0], 0), "domain": (0, domain[1])}
    elif domain and not request.domain and (command == "baseline" or not roles.bins):
        options["domain"] = (request.baseline[1], domain[1]) if request.baseline else domain
    if command != "baseline" and not request.window:
        options["window"] = "auto"
    if request.groups:
        options |= {"model": "negative-binomial", "procedures": "region-bh"}
    elif command != "homogeneity" and all(map(_has_trials_of_times, readings)):
        options["procedures"] = "alr"
    shown = {
        key: tuple(map(_shown, one)) if isinstance(one, tuple) else one
        for key, one in options.items()
    }
    return command, shown


def _has_trials_of_times(reading: Reading) -> bool:
    """Return whether a file gives trials of event times, as alr needs."""
    return bool(reading.cut or reading.roles.trial) and not reading.roles.bins


def _domain(readings: list[Reading]) -> tuple[Any, Any] | None:
    """Return the events' range, widened by up to a hundredth to round numbers."""
    roles, extent = readings[0].roles, _extent(readings)
    if readings[0].recording.lists_trials and {TRIAL_START, TRIAL_END} <= set(roles.events.columns):
        sides = (
            roles.events.numbers(one, roles.events.missing(one)) for one in (TRIAL_START, TRIAL_END)
        )
        return float(next(sides).max()), float(next(sides).min())
    if extent is None or roles.bins:
        return extent
    low, high = extent
    if isinstance(low, np.datetime64):
        unit = "D" if high - low > np.timedelta64(20, "D") else "m"
        return _shown(low.astype(f"M8[{unit}]")), _shown(high.astype(f"M8[{unit}]") + 1)
    step = 10.0 ** math.floor(math.log10(high - low) - 1.5) if high > low else 1.0
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    return float(f"{low:.12g}"), float(f"{high:.12g}")
