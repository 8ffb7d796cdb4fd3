"""What to analyse and how: an entry of `analyses:` in a config, or one command line."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, NonNegativeInt, model_validator

from contest_lib.analysis.commands import (
    CommandName,
    default_of,
    not_for,
    procedures_help,
    takes_one_sample,
    takes_pairs,
    tests_of,
)
from contest_lib.analysis.design import DesignOptions
from contest_lib.analysis.quantities import Count, Point, Ratio, UnitPair, Width, in_utc
from contest_lib.arguments.options import Flag, Options, Procedures
from contest_lib.engine.record import Test
from contest_lib.io.formats import files_of
from contest_lib.io.genomes import has_own_genome, is_bed
from contest_lib.io.options import Several, Text
from contest_lib.io.sample_sheet import read_sample_sheet
from contest_lib.io.source import STANDARD_INPUT
from contest_lib.messages import counted
from contest_lib.multitest.regions import Kind

_Item = TypeVar("_Item")

# Names become file names.
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Heading = Annotated[str, Field(pattern=r"^\w[\w ,.()-]*$")]

_NOT_WITH_EACH = ("variants", "kind")
_NOT_WITH_BLOCK_BY = ("groups", "paired", "ratio", "dispersion")
_NOT_ON_GENOMES = (
    *("trial_column", "trials", "onsets", "onset_column", "onset_where", "intervals", "continuous"),
    *("sampling_rate", "date_format"),
)
_NO_FLAG = Flag(shown=False)
_FIXED_ACROSS_VARIANTS = {"name", "test", "title", "caption", "variants", "each", "between"}


class Analysis(DesignOptions, Options):
    """One test on a user's files. Each field's description is also its flag's help."""

    name: Annotated[Name, _NO_FLAG]
    test: Annotated[CommandName, _NO_FLAG]
    files: Annotated[Several[Path], _NO_FLAG] = Field(min_length=1)
    names: Annotated[Several[Text], Flag("NAME,...")] = Field(
        [], description="What to call each sample. Default: as its file."
    )

    groups: Annotated[Several[Text], Flag("NAME,...", "The test")] = Field(
        [], description="The group of each file, such as A,A,B,B: test the groups as replicates."
    )
    blocks: Annotated[Several[Text], Flag("NAME,...")] = Field(
        [],
        description="With `groups`, the pair or batch of each file, such as p1,p2,p1,p2: "
        "compare the groups within these.",
    )

    samples: Annotated[Path | None, Flag("SHEET", "The test")] = Field(
        None, description="A table of each sample's file (or column), its group, and any block."
    )
    covariates: Annotated[Several[Text], Flag("COLUMN,...")] = Field(
        [],
        description="Adjust for these columns of `samples`, such as age,sex. "
        "It implies `model='negative-binomial'`.",
    )

    between: Annotated[Several[Text], Flag("COLUMN,...", "The test")] = Field(
        [], description="The column that tells the neurons apart. With a file for each, unit."
    )
    pairs: Annotated[Several[UnitPair], Flag("A:B,...", "The test")] = Field(
        [], description="The pairs to test, such as 1:2,1:3. Default: all that share trials."
    )

    # The options that people spell as text or give as files.
    window: Annotated[Several[Width], Flag("WIDTH,...")] = Field(
        min_length=1, description="The window's width, such as 0.75, 30d or 1Mb; several; or auto."
    )
    domain: tuple[Point, Point] | None = Field(
        None, description="Where events could have been seen. With onsets, counted from each."
    )
    baseline: tuple[Point, Point] | None = Field(
        None, description="When the rate is at rest. With onsets, counted from each."
    )
    bandwidth: Annotated[Width | None, Flag("WIDTH")] = Field(
        None, description="The kernel's. Default: the window's width."
    )
    trend: Annotated[Width | None, Flag("WIDTH")] = Field(
        None,
        description="Allow for a smooth trend, with knots this far apart, such as 2y. "
        "It implies `dispersion='estimated'`.",
    )
    season: Annotated[Several[Width] | None, Flag("PERIOD,...")] = Field(
        None,
        description="Allow for cycles of these periods, such as 1y or 1y,7d. "
        "It implies `dispersion='estimated'`.",
    )
    reference: tuple[Point, Point] | None = Field(
        None,
        description="A period with no signal: fit the trend, season and noise to it, and test the "
        "rest. It implies `dispersion='estimated'`.",
    )
    delay: Annotated[Width | None, Flag("WIDTH")] = Field(
        None, description="Two spikes coincide if they are at most this far apart, such as 0.002."
    )
    lag: Annotated[float, Flag("TIME")] = Field(
        0, description="Count the second neuron's spikes that come this long after the first's."
    )
    jitter: Annotated[Width | None, Flag("WIDTH")] = Field(
        None, description="The cell within which spikes are jittered. Default: 10 delays."
    )
    background: Path | None = Field(
        None,
        description="The expected shape: a bedGraph, a table of start, end and value, "
        "or one such as year and population.",
    )
    exclude: Annotated[Several[Path], Flag("FILE,...")] = Field(
        [], description="What was not observed: BED files, or tables of start and end."
    )
    ratio: Ratio | None = Field(
        None,
        description="The null ratio of the totals, such as 2 or 2:1:1. To compare shapes, median, "
        "or observed for the ratio of the totals. With `groups`, the depths; default: median.",
    )
    procedures: Annotated[Procedures | None, Flag("NAME,...")] = Field(  # type: ignore[assignment]
        None,
        description=procedures_help(tests_of("compare")),
    )
    seed: Annotated[NonNegativeInt | None, Flag("N", "The test")] = Field(
        None, description="Repeats a run exactly."
    )
    splits: Count = Field(200, description="How often split-half halves each sample's trials.")

    kind: Kind = Field("windows", description="Report rejected windows, their centres, or points.")
    title: Annotated[Text | None, Flag("TEXT")] = Field(None, description="The figure's title.")
    figure_format: Annotated[
        Several[Literal["png", "pdf", "svg"]], Field(min_length=1), Flag("FORMAT,...")
    ] = Field(["png"], description="Any of png, pdf and svg.")
    caption: Annotated[Text | None, _NO_FLAG] = Field(
        None, description="The figure's caption in the report."
    )
    time_unit: Annotated[Text | None, Flag("TEXT")] = Field(
        None, description="The times' unit, such as s, for the labels."
    )
    mark: tuple[Point, Point] | None = Field(
        None, description="An interval to mark in the figure, such as a stimulus."
    )
    mark_label: Annotated[Text, Flag("TEXT")] = Field(
        "stimulus", description="What to call the marked interval."
    )
    variants: Annotated[dict[Heading, dict[str, Any]], _NO_FLAG] = Field(
        {}, description="Run once for each set of changed keys, and draw the runs side by side."
    )

    @property
    def hours_of_day(self) -> bool:
        """Return whether dates are placed on a circular domain of a day's 24 hours."""
        return bool(self.circular) and self.domain == (0, 24) and not self.count_columns

    @property
    def is_genomic(self) -> bool:
        return self.on_genome or any(map(is_bed, self.files))

    @property
    def sources(self) -> list[Path | list[Path]]:
        """Return what each reading takes: one of the files, or all of them if each is a unit."""
        is_one = takes_one_sample(self.test) and len(self.files) > 1
        return [self.files] if is_one else list(self.files)

    @property
    def inputs(self) -> list[Path]:
        """Return every file that the analysis or a variant of it reads."""
        paths = (
            path
            for one in self.expanded().values()
            for path in (
                *one.files,
                one.onsets,
                one.genome,
                one.samples,
                one.background,
                *one.exclude,
            )
        )
        return list(dict.fromkeys(file for path in paths if path for file in files_of(path)))

    @property
    def span(self) -> tuple[Any, Any] | None:
        """Return the stretch that each trial must cover: the domain, and any baseline."""
        if self.domain is None or self.baseline is None:
            return self.domain
        ends = sorted((*self.baseline, *self.domain), key=in_utc)
        return ends[0], ends[-1]

    def test_for(self, n_samples: int) -> Test | None:
        """Return the test that this analysis runs on so many samples, if there is one."""
        tests = [one for one in tests_of(self.test) if one.takes_groups == bool(self.groups)]
        fitting = [one for one in tests if self.groups or n_samples in one.n_samples]
        # A test refuses too many samples in its own words.
        return next(iter(fitting), tests[-1] if n_samples > 1 else None)

    def grouped(self, items: Iterable[_Item]) -> dict[str, list[_Item]]:
        """Sort the items, one for each sample, into a list for each of the `groups`."""
        found: dict[str, list[_Item]] = {group: [] for group in self.groups}
        for group, item in zip(self.groups, items, strict=True):
            found[group].append(item)
        return found

    def by_group(self, items: Iterable[_Item]) -> list[_Item]:
        """Return the items, one for each sample, ordered by group."""
        return [item for group in self.grouped(items).values() for item in group]

    def expanded(self) -> dict[str, "Analysis"]:
        """Return each variant as an analysis of its own, or this one under "" if it has none."""
        shared = self.model_dump(exclude={"variants"})
        variants = {name: Analysis(**shared | changes) for name, changes in self.variants.items()}
        return variants or {"": self}

    def changed(self, *fields: str) -> list[str]:
        defaults = type(self).model_fields
        return [field for field in fields if getattr(self, field) != defaults[field].default]

    @model_validator(mode="before")
    @classmethod
    def _with_window(cls, given: Any) -> Any:
        if isinstance(given, dict) and (window := default_of(str(given.get("test")), "window")):
            return {"window": window} | given
        return given

    @model_validator(mode="before")
    @classmethod
    def _with_sample_sheet(cls, given: Any) -> Any:
        if (
            not isinstance(given, dict)
            or not given.get("samples")
            or not any(one.takes_groups for one in tests_of(str(given.get("test"))))
        ):
            return given
        sheet = read_sample_sheet(given["samples"], given)
        return given | sheet.as_options(given)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        """Refuse keys that do not apply to the command, or that contradict each other."""
        if unused := self.changed(*not_for(self.test)):
            raise ValueError(f"`{unused[0]}` does not apply to {self.test}")
        if takes_pairs(self.test):
            self._check_pairs()
        elif takes_one_sample(self.test) and len(self.files) > 1 and not self.each:
            raise ValueError(f"{self.test} takes one file, or with `each='unit'` one for each unit")
        if "baseline" not in not_for(self.test) and not (self.baseline and self.domain):
            raise ValueError(
                "give `baseline`, the stretch with no response, and `domain`, that to search"
            )
        if self.covariates and not self.samples:
            raise ValueError("`covariates` names columns of a sample sheet, so give `samples`")
        if self.model and not self.groups:
            raise ValueError("`model` is for replicates, so give `groups` or `samples`")
        if self.groups:
            self._check_groups()
        elif self.blocks:
            raise ValueError(
                "`blocks` needs `groups`, the group of each sample. For trials, give `block_by`"
            )
        if self.block_by and (unused := self.changed(*_NOT_WITH_BLOCK_BY)):
            raise ValueError(f"`{unused[0]}` does not go with `block_by`")
        if self.block_by and self.resample == "events":
            raise ValueError("`block_by` permutes whole trials, so leave out `resample`")
        if self.each and (unused := self.changed(*_NOT_WITH_EACH)):
            raise ValueError(f"`{unused[0]}` does not go with `each`")
        if self.each and len(self.procedures or ()) > 1:
            raise ValueError("`each` selects by one procedure, so give one in `procedures`")
        # A VCF may name its own genome, and counts span their own domain.
        is_implied = self.count_columns or self.is_wide or any(map(has_own_genome, self.files))
        if (self.domain and self.genome) or not (self.domain or self.genome or is_implied):
            raise ValueError(
                "give either `domain`, the start and end of the observation, or `genome` for BED"
            )
        if "auto" in self.window and len(self.window) > 1:
            raise ValueError("`window` takes widths or auto, not both")
        if self.is_genomic and (unused := self.changed(*_NOT_ON_GENOMES)):
            raise ValueError(
                f"`{unused[0]}` is for tables of times, and does not apply to a genome"
            )
        if self.position and not self.is_genomic:
            raise ValueError("`position` applies only to BED and GFF")
        if self.mark and self.domain is None:
            raise ValueError("`mark` needs a `domain`")
        for other in ("mark", "baseline", "reference"):
            if (
                len({type(end) for end in (*(self.domain or ()), *(getattr(self, other) or ()))})
                > 1
            ):
                raise ValueError(
                    f"give the ends of `domain` and `{other}` all as numbers or all as dates"
                )
        paths = [*self.files, self.onsets, self.genome, self.background, *self.exclude]
        if paths.count(Path(STANDARD_INPUT)) > 1:
            raise ValueError("standard input (-) can stand for one file only")
        for name, changes in self.variants.items():
            if fixed := sorted(_FIXED_ACROSS_VARIANTS & set(changes)):
                raise ValueError(f"variant {name!r} cannot change `{fixed[0]}`")
        self.expanded()
        return self

    def _check_pairs(self) -> None:
        if not self.between:
            raise ValueError(
                "give `between`, the column that tells the neurons apart. With a file or a column "
                "for each neuron, give `between='unit'`"
            )
        if self.delay is None and not self.variants:
            raise ValueError("give `delay`, the most by which two coincident spikes may differ")
        if len(set(self.pairs)) < len(self.pairs):
            raise ValueError("`pairs` names a pair twice. Give it once")
        if len(self.names) not in (0, 2) or len(set(self.names)) < len(self.names):
            raise ValueError("`names` takes a different name for each of the two units")
        if self.variants and any(len(one.pairs) != 1 for one in self.expanded().values()):
            raise ValueError("each of the `variants` tests one pair, so name it in `pairs`")

    def _check_groups(self) -> None:
        """Refuse groups, blocks or depths that do not match the samples."""
        (test,) = (one for one in tests_of(self.test) if one.takes_groups)
        if unused := self.changed(*sorted(Options.model_fields.keys() - set(test.options))):
            raise ValueError(f"`{unused[0]}` does not go with `groups`")
        if not all(group.strip() for group in self.groups) or len(set(self.groups)) < 2:
            raise ValueError("`groups` needs a name for each sample, and two groups, as in A,A,B,B")
        if len({group.strip().casefold() for group in self.groups}) < len(set(self.groups)):
            raise ValueError(
                "`groups` has names that differ only in case or spaces. Spell each one way"
            )
        is_split = self.by or self.count_columns[1:] or "," in "".join(self.count_columns)
        if not is_split and len(self.groups) != len(self.files):
            raise ValueError(
                f"`groups` has {len(self.groups)} names for {counted(len(self.files), 'file')}. "
                "Give the group of each file, in order, or split one table with `by`"
            )
        if self.blocks and len(self.blocks) != len(self.groups):
            raise ValueError(
                f"`blocks` has {counted(len(self.blocks), 'name')}, and `groups` "
                f"{len(self.groups)}. Give the block of each sample, in the same order"
            )
        if isinstance(self.ratio, float | list) and np.size(self.ratio) != len(self.groups):
            raise ValueError(
                "with `groups`, `ratio` is median, observed, or a depth for each sample"
            )
