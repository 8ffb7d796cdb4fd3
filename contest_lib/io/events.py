"""The public readers of events and their trials, for files of every format."""

import inspect
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from contest_lib.io.background import Background
from contest_lib.io.genomics.sizes import read_sizes
from contest_lib.io.options import ReadOptions
from contest_lib.io.sample_sheet import read_sample_sheet
from contest_lib.io.samples.genome import Genome
from contest_lib.io.samples.opening import Paths
from contest_lib.io.samples.reading import Reading
from contest_lib.io.samples.trials import as_lists
from contest_lib.messages import collect, inform, listed, warn

_Reader = TypeVar("_Reader", bound=Callable[..., Any])
# A genome is a file of sizes, or a mapping from each chromosome to its size or to (0, size).
Sizes = str | Path | Mapping[str, Any]
# These replace the options' own descriptions, which are worded for the command line.
_PYTHON_HELP = {
    "where": 'Keep only these rows, of the events or of the onsets: {"unit": 2}, or "M>=3".',
    "onsets": "A file of stimulus onsets. `around` is cut out around each.",
    "genome": "The chromosomes' sizes: a file that `read_genome` reads, or what it returns.",
}


def _with_options(*but: str) -> Callable[[_Reader], _Reader]:
    """Make a decorator that lists the fields of `ReadOptions` in place of `**options`.

    It rewrites a reader's signature and its docstring, and leaves out the fields named in `but`.
    """
    fields = {name: field for name, field in ReadOptions.model_fields.items() if name not in but}

    def declare(reader: _Reader) -> _Reader:
        signature = inspect.signature(reader)
        *own, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for name, field in fields.items()
        ]
        reader.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
        entries = [
            f"{name}\n{textwrap.indent(_PYTHON_HELP.get(name, field.description or ''), '    ')}"
            for name, field in fields.items()
        ]
        reader.__doc__ = (inspect.getdoc(reader) or "").replace("**options", "\n".join(entries))
        return reader

    return declare


@_with_options("by", "conditions")
def read_events(
    path: Paths, *, around: Sequence[Any] | None = None, crop: bool = False, **options: Any
) -> Any:
    """Read one sample from a table, or from a file of sorted spikes or of genomic features.

    Parameters
    ----------
    path
        A file or a folder in any format that the manual lists, or a list with a file for each unit.
    around
        With onsets, the (start, end) to cut out around each. It must cover the test's domain and
        any baseline.
    crop
        With `genome`, drop the features that lie off its chromosomes instead of refusing them.
    **options

    Returns
    -------
    sample
        An array of times; with trials, a list of them; with `counts`, `Counts`; with `genome`, a
        mapping from each chromosome to those. With `each`, or several columns in `counts`, it is
        a mapping from each name to its sample, which `screen` takes.

    Notes
    -----
    A row is taken for one event, unless `counts` or `layout` is given. Whatever is left out or
    assumed gets a `ContestWarning`, and what is in doubt a `ValueError` that names the keyword to
    settle it. The logger "contest_lib" gets an account of every value, at the level INFO.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_events
    >>> _ = Path("spikes.csv").write_text("unit,trial,time\\n1,1,0.2\\n1,2,0.4\\n2,1,0.7\\n")
    >>> read_events("spikes.csv", where={"unit": 1}, trials=2)
    [array([0.2]), array([0.4])]
    """
    if "by" in options:
        raise ValueError("`by` gives several samples: call read_conditions.")
    units = read_samples(path, options, around, crop=crop)
    found = {name: _unwrap_single(samples) for name, samples in units.items()}
    return found.get(None, found)


@_with_options("by")
def read_conditions(
    path: Paths | None = None,
    by: str | None = None,
    *,
    samples: str | Path | None = None,
    around: Sequence[Any] | None = None,
    crop: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Read a sample for each value in a column, each column of counts, or each row of a sheet.

    Parameters
    ----------
    path
        A file or a folder in any format that the manual lists, or a list with a file for each unit.
        A sample sheet that names files takes its place.
    by
        The column, of the events or of the onsets, that names each sample.
    samples
        A sample sheet: a table of each sample's `file` (or `column`) and its `group`.
    around
        With onsets, the (start, end) to cut out around each. It must cover the test's domain and
        any baseline.
    crop
        With `genome`, drop the features that lie off its chromosomes instead of refusing them.
    **options

    Returns
    -------
    dict
        From each name, as text, to its sample: what `k_sample_test` and `screen` take. With
        `samples`, from each group to a list of its samples: what `replicate_test` takes. With
        `each`, from each unit to such a mapping.

    Notes
    -----
    Whatever is left out or assumed gets a `ContestWarning`, and what is in doubt a `ValueError`
    that names the keyword to settle it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_conditions
    >>> _ = Path("spikes.csv").write_text("odour,time\\nlemon,0.2\\nlemon,0.4\\npine,0.7\\n")
    >>> read_conditions("spikes.csv", by="odour")
    {'lemon': array([0.2, 0.4]), 'pine': array([0.7])}
    """
    options |= {} if by is None else {"by": by}
    if samples is not None:
        return _read_groups(path, samples, options, around, crop)
    if path is None or (by is None and not options.get("counts") and not options.get("variable")):
        raise ValueError(
            "Give a `path` with `by`, with several `counts` or with several names in `variable`, "
            "or give a sheet as `samples`."
        )
    units: dict[Any, Any] = read_samples(path, options, around, crop=crop)
    return dict(units.get(None, units))


@_with_options("by", "conditions", "genome", "chromosomes", "position")
def read_background(
    path: str | Path,
    events: Paths,
    *,
    domain: Sequence[Any] | None = None,
    exclude: Sequence[tuple[Any, Any]] = (),
    **options: Any,
) -> Any:
    """Read a population, or another background, for a file of cases. Strata are standardised.

    Parameters
    ----------
    path
        A table of `start`, `end` and `value`, or one with a row for each period, such as `year` and
        `population`. It may have labels that the events have too, such as `age` and `sex`.
    events
        The file of events or counts. Give the same keywords as to `read_events`.
    domain, exclude
        Those of the test, if it leaves out part of the file. Each stratum's rate is taken over what
        remains. The default is the whole span of the file.
    **options

    Returns
    -------
    pandas.DataFrame
        The columns `start`, `end` and `value`, and the total `population` if the file gives one: a
        `background` for `homogeneity_test`. With `each`, a mapping from each name to such a table.

    Notes
    -----
    Where the events of several strata are pooled, the background is standardised indirectly: it is
    the sum over the strata of each one's population times its own overall rate. A population that
    ages then gives no finding. Those rates are taken as exact.

    Examples
    --------
    >>> from pathlib import Path
    >>> from contest_lib.io import read_background
    >>> rows = ["2020,0-4,900,1", "2020,65+,100,10", "2021,0-4,900,1", "2021,65+,200,20"]
    >>> _ = Path("deaths.csv").write_text("\\n".join(["year,age,population,deaths", *rows]))
    >>> read_background("deaths.csv", "deaths.csv", counts="deaths")
        start     end     value  population
    0  2020.0  2021.0   721.875      1000.0
    1  2021.0  2022.0  1378.125      1100.0
    """
    chosen = _options(options)
    # `read_events` gives the warnings about the events.
    with collect():
        reading = Reading(_paths(events), chosen, domain)
    times, bins = reading.roles.times, reading.roles.bins
    if domain is None:
        domain = np.nanmin(times), np.nanmax(bins.end if bins else times)
    background = Background(Path(path), reading, times.dtype.kind == "M", on_genome=False)
    values: Sequence[str | None] = reading.values if chosen.each else [None]
    found = {
        value: background.of(value, domain, [*exclude, *reading.unobserved(value)])
        for value in values
    }
    return found.get(None, found)


def read_samples(
    path: Paths,
    given: dict[str, Any],
    around: Sequence[Any] | None,
    on_genome: bool = False,
    crop: bool = False,
) -> dict[str | None, dict[str, Any]]:
    """Return the samples by name under each value of `each`, or under None without it."""
    sizes = given.get("genome")
    options = _options(given | {"genome": None} if isinstance(sizes, Mapping) else given)
    on_genome |= options.on_genome or sizes is not None
    reading = Reading(_paths(path), options, around, on_genome)
    genome = None
    if isinstance(sizes, Mapping):
        sizes = {str(name): float(np.max(ends)) for name, ends in sizes.items()}
    elif options.genome:
        sizes = read_sizes(options.genome, options.encoding)
    if sizes is not None or options.chromosomes:
        genome = Genome([reading], sizes or _unbounded(reading), "`genome`", None, crop)
    units: dict[str | None, dict[str, Any]] = {}
    values: Sequence[str | None] = reading.values if options.each else [None]
    for value in values:
        units[value] = as_lists(reading.samples(value), options.trials, paired=False)
        if genome:
            units[value] = genome.place(units[value], genome.domain(value))
        if gaps := [f"{start} to {end}" for start, end in reading.unobserved(value)]:
            warn(
                f"{value or reading.roles.events.source} was not observed in {listed(gaps)}. "
                "Keep that time out of the domain, or give it as `exclude`."
            )
    if genome:
        genome.discard_others()
    for ledger in reading.close():
        inform(f"{ledger}.")
    return units


def _paths(path: Paths) -> Paths:
    """Return one path as it is, and several as a list of `Path`."""
    return path if isinstance(path, str | os.PathLike) else [Path(one) for one in path]


def _unbounded(reading: Reading) -> Mapping[str, float] | None:
    """Return endless chromosomes, so that features can be chosen by name without sizes.

    Return None if the file has its own sizes, or has bins, which need the true ones.
    """
    if reading.recording.genome or reading.roles.bins:
        return None
    return dict.fromkeys(reading.roles.extents(), np.inf)


def _unwrap_single(samples: dict[str, Any]) -> Any:
    """Return the sample itself if there is just one, and otherwise the mapping."""
    return next(iter(samples.values())) if len(samples) == 1 else samples


def _read_groups(
    path: Paths | None,
    file: str | Path,
    given: dict[str, Any],
    around: Sequence[Any] | None,
    crop: bool,
) -> dict[str, list[Any]]:
    """Read the samples that a sample sheet lists, and return them by group."""
    if given.get("each"):
        raise ValueError("With `samples`, choose one unit with `where` in place of `each`.")
    sheet = read_sample_sheet(file, given)
    settled = sheet.as_options(given | {"files": path or []})
    options = given | {key: settled[key] for key in ("counts", "conditions") if key in settled}
    found = (read_samples(one, options, around, crop=crop)[None] for one in settled["files"])
    samples = [sample for own in found for sample in own.values()]
    if len(samples) != len(sheet.groups):
        raise ValueError(
            f"{file} has {len(sheet.groups)} rows, but there are {len(samples)} samples."
        )
    groups: dict[str, list[Any]] = {group: [] for group in sheet.groups}
    blocks: dict[str, list[str]] = {group: [] for group in sheet.groups}
    for at, group in enumerate(sheet.groups):
        groups[group].append(samples[at])
        blocks[group] += sheet.blocks[at : at + 1]
    if sheet.blocks:
        warn(f"{file} has blocks. For `replicate_test` to use them, give `blocks={blocks!r}`.")
    return groups


def _options(given: dict[str, Any]) -> ReadOptions:
    """Validate the keywords, and turn the first fault into a one-line error."""
    try:
        return ReadOptions(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        name = "".join(map(str, fault["loc"][:1]))
        cause = fault["msg"].removeprefix("Value error, ")
        if name in ("where", "onsets", "by"):
            cause += f". {_PYTHON_HELP.get(name, 'Name one column, and choose rows with `where`.')}"
        raise ValueError(f"{name}{': ' * bool(name)}{cause.rstrip('.')}.") from None
