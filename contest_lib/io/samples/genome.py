"""Choose the chromosomes to test, and put each file's features under their names."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.counts import Counts
from contest_lib.io.genomics.chromosomes import match_names, usual_order
from contest_lib.io.samples.reading import Reading
from contest_lib.messages import counted, listed, warn


class Genome:
    """The chromosomes to test: those of `sizes`, or the one that `domain` is a part of.

    Without either, the files' own headers give the sizes. `origin` names the sizes in messages.
    """

    def __init__(
        self,
        readings: Sequence[Reading],
        sizes: Mapping[str, float] | None,
        origin: str,
        domain: tuple[Any, Any] | None,
        crop: bool,
    ) -> None:
        self._options, self._origin, self._crop = readings[0].options, origin, crop
        self._readings = readings
        sizes = None if domain else sizes or _sizes_from_headers(readings)
        self.order = list(sizes or ())
        available: dict[str, Any] = {}
        if sizes:
            available = {name: (0.0, sizes[name]) for name in sorted(sizes, key=usual_order)}
        else:
            for reading in readings:
                spelling = match_names(reading.roles.extents(), available, None)
                available |= dict.fromkeys(spelling.values(), domain)
        self._domain = _chosen(available, self._options.chromosomes, domain is not None)
        self._spelling: dict[str, str] = {}
        for reading in readings:
            self._spelling |= self._match_and_check(reading)
        events, piece = readings[0].roles.events, readings[0].roles.piece
        self._screens_chromosomes = events.find_all(self._options.each_columns) == [piece]

    def discard_others(self) -> None:
        """Record in each ledger the rows that lie off the chromosomes to test."""
        for reading in self._readings:
            for given, rows in reading.roles.pieces.items():
                if ends := self._domain.get(self._spelling[given or ""]):
                    reading.discard_outside(ends[0], ends[1], given)
                else:
                    reading.account.discard(rows, "on a chromosome that is not tested")

    @property
    def ends(self) -> dict[str, Any]:
        """Return the (start, end) of each tested chromosome, in the order of the genome's file."""
        return {
            name: self._domain[name] for name in self.order or self._domain if name in self._domain
        }

    def domain(self, value: str | None) -> dict[str, Any]:
        """Return the domain of one value of `each`. A chromosome screened alone is its own."""
        if value is None or not self._screens_chromosomes:
            return self._domain
        if (name := self._spelling[value]) not in self._domain:
            raise ValueError(f"{value!r} is not among the chromosomes to test.")
        return {name: self._domain[name]}

    def place(self, samples: Mapping[str, Any], domain: Mapping[str, Any]) -> dict[str, Any]:
        """Name each sample's chromosomes as the domain does, and keep those that it has."""
        placed: dict[str, dict[str, Any]] = {label: {} for label in samples}
        for label, sample in samples.items():
            for given, points in sample.items():
                if (name := self._spelling[given]) in domain:
                    placed[label][name] = self._joined(placed[label].get(name), points, name)
        if not self._options.each:
            _warn_of_missing_chromosomes(placed)
            _warn_if_mostly_empty(placed, domain)
        for sample in placed.values() if self._readings[0].roles.bins else ():
            sample |= {name: Counts(domain[name], [0]) for name in domain if name not in sample}
        return placed

    def renamed(self, steps: pd.DataFrame, path: Path) -> pd.DataFrame:
        """Return a table of steps from `path`, with its chromosomes named as the domain's are."""
        spelling = match_names(list(steps["piece"].unique()), self._domain, str(path))
        if spelling and self._domain.keys().isdisjoint(spelling.values()):
            raise ValueError(
                f"{path} has lines on {listed(spelling)}, and none on {listed(self._domain)}. "
                "Use the same names in both."
            )
        return steps.assign(piece=steps["piece"].map(spelling))

    def _joined(self, earlier: Any, sample: Any, name: str) -> Any:
        """Return a sample on chromosome `name`, joined to any `earlier` one spelled otherwise."""
        if not isinstance(sample, Counts):
            return sample if earlier is None else np.append(earlier, sample)
        if earlier is not None:
            raise ValueError(f"One file has bins on {name!r} under two names. Use one of them.")
        start, end = self._domain[name]
        return _spanning(sample, start, end, clip=bool(self.order))

    def _numbered_sex_chromosomes(self, unlisted: list[str]) -> str | None:
        """Return advice if an unlisted chromosome 23 or 24 may be the X or Y that is tested."""
        for number, letter in (("23", "X"), ("24", "Y")):
            given = match_names([number], unlisted, None)[number]
            name = match_names([letter], self._domain, None)[letter]
            if given in unlisted and name in self._domain:
                return (
                    f"has features on {given!r}, which is not among the chromosomes tested. In "
                    f"human data {number} may be {letter}. If so, write {letter} for {given} in "
                    f"that file, or rename {name!r} to {given!r} in {self._origin}."
                )
        return None

    def _match_and_check(self, reading: Reading) -> dict[str, str]:
        """Return the domain's name for each chromosome of a file. Refuse features off them."""
        domain, source = self._domain, reading.roles.events.source
        extents = reading.roles.extents()
        spelling = match_names(extents, domain, source)
        unlisted = [name for name in extents if spelling[name] not in domain]
        numbered = self._numbered_sex_chromosomes(unlisted)
        if numbered and not (self._crop or self._options.chromosomes):
            raise ValueError(f"{source} {numbered}")
        if numbered:
            warn(f"{source} {numbered}", failed_check="features that may be on X or Y were dropped")
        if unlisted and len(unlisted) == len(extents):
            raise ValueError(
                f"{source} has features on {listed(unlisted)}, and none on {listed(domain)}. "
                "Use the same names in both."
            )
        if unlisted and not self._options.chromosomes:
            found = counted(sum(len(extents[name]) for name in unlisted), "feature")
            found += f" on {listed(unlisted)}, which {self._origin} does not list"
            if not self._crop:
                raise ValueError(
                    f"{source} has {found}. Add their sizes, or drop them with `crop=True`."
                )
            warn(f"{source}: dropped {found}.")
        for name, points in extents.items() if self.order else ():
            size = domain.get(spelling[name], (0, np.inf))[1]
            if n_past := int((points > size).sum()):
                found = (
                    f"{source} has {counted(n_past, 'position')} past the end of {name!r}, up to "
                    f"{np.nanmax(points):,.0f}, where {self._origin} gives it {size:,.0f} bases. "
                    "The file may be of another assembly"
                )
                if not self._crop:
                    raise ValueError(
                        f"{found}: give that one's sizes, or drop them with `crop=True`."
                    )
                warn(f"{found}.")
        _warn_if_not_in_bases(extents, domain, source)
        return spelling


def _warn_if_not_in_bases(extents: dict[str, Any], domain: Mapping[str, Any], source: str) -> None:
    """Warn if long chromosomes have only small, fractional positions, such as 203.795."""
    longest = max((end for _, end in domain.values()), default=0)
    if not 1e5 < longest < np.inf or any((points >= 1000).any() for points in extents.values()):
        return
    if any((points % 0.5 > 0).any() for points in extents.values()):
        warn(
            f"{source} has only positions below 1,000, with fractions. Give them in bases. If the "
            "point groups thousands, give `decimal=','`.",
            failed_check="the positions may not be in bases",
        )


def _spanning(bins: Counts, start: float, end: float, clip: bool) -> Counts:
    """Return the bins padded with empty ones, so that they span a chromosome's start to its end.

    With `clip`, a last bin that passes the end is cut there.
    """
    edges, counts = np.asarray(bins.edges, np.float64), bins.counts
    if clip and edges[-2] < end < edges[-1]:
        edges = np.append(edges[:-1], end)
    before, after = int(start < edges[0]), int(edges[-1] < end)
    edges = np.concatenate([[start] * before, edges, [end] * after])
    return Counts(edges, np.pad(counts, (before, after)))


def _sizes_from_headers(readings: Sequence[Reading]) -> dict[str, float]:
    """Return the chromosomes' sizes from the files' own headers, which must agree."""
    sizes: dict[str, float] = {}
    for reading in readings:
        own = reading.recording.genome or {}
        for given, name in match_names(own, sizes, None).items():
            if sizes.setdefault(name, own[given]) != own[given]:
                raise ValueError(
                    f"The files give {name!r} both {sizes[name]:,.0f} and {own[given]:,.0f} "
                    "bases, so they are of different assemblies. Lift one over to the other."
                )
    if not sizes:
        raise ValueError(
            f"{readings[0].roles.events.source} does not give its chromosomes' sizes. "
            "Give them with `genome`, or test part of one with `domain`."
        )
    return sizes


def _chosen(available: dict[str, Any], names: list[str], is_part: bool) -> dict[str, Any]:
    """Return the chromosomes in `names`, or all. With `is_part`, there must be exactly one."""
    chosen = match_names(names, available, "`chromosomes`").values() or available
    if unknown := [name for name in chosen if name not in available]:
        raise ValueError(f"There is no chromosome {listed(unknown)} among {listed(available)}.")
    if is_part and len(chosen) != 1:
        raise ValueError(
            f"`domain` covers one chromosome, but there are {len(chosen)}: {listed(chosen)}. "
            "Choose one with `chromosomes`, or give their sizes with `genome`."
        )
    return {name: available[name] for name in chosen}


def _warn_of_missing_chromosomes(samples: dict[str, dict[str, Any]]) -> None:
    """Warn of each sample that has no feature on a chromosome where another has some."""
    seen = dict.fromkeys(name for sample in samples.values() for name in sample)
    for label, sample in samples.items():
        if missing := [name for name in seen if name not in sample]:
            warn(
                f"{label} has no feature on {listed(missing)}, and that counts as a difference. "
                "If they were not assayed, leave them out with `chromosomes`."
            )


def _warn_if_mostly_empty(samples: dict[str, dict[str, Any]], domain: Mapping[str, Any]) -> None:
    """Warn if the chromosomes that have any feature are less than half of the domain."""
    seen = [name for name in domain if any(name in sample for sample in samples.values())]
    lengths = {name: end - start for name, (start, end) in domain.items()}
    if seen and 2 * sum(lengths[name] for name in seen) < sum(lengths.values()):
        warn(
            f"Only {len(seen)} of the {len(domain)} chromosomes have any feature, and the others "
            f"count as observed. If they were not assayed, give `chromosomes={seen[:30]!r}`."
        )
