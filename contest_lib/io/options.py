"""The options of the readers. A field's description is also its flag's help."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PositiveInt,
    model_validator,
)

from contest_lib.arguments.options import Flag

_Item = TypeVar("_Item")
_HERTZ = re.compile(r"(.*?) ?(k?)hz", re.IGNORECASE)


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: object) -> object:
    # YAML reads the label 2 as a number and the label 2020-01-01 as a date.
    return value if value is None or isinstance(value, list | tuple | dict) else str(value)


def _collapse(value: object) -> object:
    """Store a list of one name as that name, and an empty list as None."""
    if not isinstance(value, list | tuple):
        return _as_text(value)
    return list(value) if len(value) > 1 else _as_text(value[0]) if value else None


def _as_columns_or_all(value: object) -> object:
    """Return a list of columns, or a bool. The flag with no value arrives as one empty name."""
    return value if isinstance(value, bool) else True if value == [""] else _as_list(value)


def _as_filters(value: object) -> object:
    """Convert filters such as "unit=2" and "M>=3" to {"unit": ["2"], "M": [">=3"]}."""
    if not isinstance(value, str | list | tuple):
        return value
    where: dict[str, list[str]] = {}
    for text in [value] if isinstance(value, str) else map(str, value):
        # A column's name may hold < or >, so they compare only where a number or date follows.
        found = re.fullmatch(r"([^=]+?) *((?:[<>]=?) *[-+.]?\d[^=]*|!=.*)", text)
        column, test = found.groups() if found else text.partition("=")[::2]
        if not column or not (found or "=" in text):
            raise ValueError("give COLUMN=VALUE, such as neuron=2, or a comparison such as M>=3")
        where.setdefault(column, []).append(test)
    return where


def _as_encoding(name: str) -> str:
    try:
        b"0".decode(name, "ignore")
    except LookupError:
        raise ValueError("that is no encoding. Give one such as shift_jis, gbk or cp1251") from None
    return codecs.lookup(name).name


def _as_hertz(value: object) -> object:
    found = _HERTZ.fullmatch(value) if isinstance(value, str) else None
    return found[1] + ("e3" if found[2] else "") if found else value


Several = Annotated[list[_Item], BeforeValidator(_as_list)]
Text = Annotated[str, BeforeValidator(_as_text)]
Filters = Annotated[dict[Text, Several[Text]], BeforeValidator(_as_filters)]
_Columns = Annotated[list[Text] | str | None, BeforeValidator(_collapse)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Encoding = Annotated[str, AfterValidator(_as_encoding)]
_Hertz = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_as_hertz)]
NO_COUNTS = "none"
# The label that tells apart the columns named in `counts`.
SAMPLE = "sample"
COUNT_NAMES = re.compile(
    r"(?i)(?:(?:n|no|num|number|new|daily|weekly|total|case|read|event|spike)[_ .]*(?:of[_ .])?)?"
    r"(?:counts?|cases|events|reads|spikes)"
)
PERIOD_NAMES = re.compile(
    r"(?i)(?:\w+[_ .])?(?:mmwr|epi|iso)?(?:date|day|week|month|year|time|period|bin|start|end)"
    r"(?:[_ .]?(?:start|end)(?:ing)?|[_ .](?:beginning|commencing|number|date|m?s)|[_ .]?\(.*\))?"
)
CHROMOSOME_NAMES = (
    *("chrom", "chr", "chromosome", "chromosome_name", "chr_name", "chr_id"),
    *("contig", "scaffold", "seqname", "seqnames", "seqid"),
)
Layout = Literal["table", "columns", "rows", "raster"]
Calendar = Literal["iso", "mmwr"]
Position = Literal["midpoint", "summit", "start", "end", "five-prime", "three-prime"]


class ReadOptions(BaseModel):
    """How to get samples, and their trials, out of a file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    layout: Annotated[Layout | None, Flag(panel="Layouts")] = Field(
        None,
        description="A table has a row for each event or bin. Otherwise: a column for each unit, "
        "a row for each trial, or a raster of trials by bins.",
    )
    bin_width: Annotated[_Finite | None, Field(gt=0), Flag("WIDTH", "Layouts")] = Field(
        None, description="The width of a raster's bins, as a number."
    )
    first_bin: Annotated[_Finite | None, Flag("START", "Layouts")] = Field(
        None, description="Where a raster's first bin starts."
    )
    column: Text | None = Field(
        None, description="The column of event times: its name, or its number from 1."
    )
    where: Filters = Field(
        {}, description="Keep only these rows, of the events and of the onsets: unit=2, or 'M>=3'."
    )
    each: Annotated[_Columns, Flag("COLUMN")] = Field(
        None,
        description="Take every value of this column on its own, such as each unit. "
        "With several columns, every combination.",
    )
    by: Annotated[Text | None, Flag("COLUMN")] = Field(
        None, description="The column, of the events or of the onsets, that names each sample."
    )
    conditions: Several[Text] = Field(
        [], description="The values of that column to take, in order. Default: all."
    )
    unique: Annotated[
        list[Text] | bool, BeforeValidator(_as_columns_or_all), Flag("[COLUMN,...]")
    ] = Field(
        False,
        description="Count repeated rows once: those at one time or position, or else those that "
        "agree in these columns.",
    )
    sheet: Text | None = Field(None, description="The sheet of a workbook that has several.")
    variable: Annotated[Text | None, Flag("NAME")] = Field(
        None,
        description="The variable of a .mat file, or the table of an NWB file, to read. "
        "Several variables, as in dark,light, are several samples.",
    )
    encoding: Annotated[_Encoding | None, Flag("NAME")] = Field(
        None, description="Of text that is not Unicode or Western, such as shift_jis or cp1251."
    )
    sampling_rate: Annotated[_Hertz | None, Flag("HZ")] = Field(
        None,
        description="The events' times are sample numbers at this rate. 1000 for milliseconds.",
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where the file leaves it in doubt."
    )
    date_format: str | None = Field(
        None, description="Of dates that are not ISO: a form such as %d/%m/%Y, excel, unix or none."
    )
    counts: Annotated[_Columns, Flag("COLUMN,...", "Counts")] = Field(
        None,
        description="The column of counts, in a table with a row for each period or bin. "
        "Several columns are several samples.",
    )
    weeks: Annotated[Calendar | None, Flag(panel="Counts")] = Field(
        None, description="The calendar of numbered weeks. Default: ISO, unless week 53 says MMWR."
    )
    period_ends: Annotated[bool | None, Flag(panel="Counts")] = Field(
        None,
        description="Each row's date is the last day of its period. "
        "A name such as week_ending implies it.",
    )
    cumulative: Annotated[bool, Flag(panel="Counts")] = Field(
        False, description="The counts are running totals, so take their differences."
    )
    missing: Annotated[Several[Text], Flag("TEXT,...", "Counts")] = Field(
        [], description="Cells that stand for no value, such as a suppressed '<5' or padding of -1."
    )
    trial_column: Annotated[Text | None, Flag("COLUMN", "Trials")] = Field(
        None, description="The column that names each event's trial. Default: one named 'trial'."
    )
    trials: Annotated[Several[PositiveInt], Flag("N,...", "Trials")] = Field(
        [],
        description="How many trials were run, empty ones included: one number, or one a sample.",
    )
    onsets: Annotated[Path | None, Flag(panel="Trials")] = Field(
        None, description="A table of stimulus onsets. The domain is cut out around each."
    )
    onset_column: Annotated[Text | None, Flag("COLUMN", "Trials")] = Field(
        None, description="The column of onsets. Default for NWB: its trials' start_time."
    )
    onset_where: Annotated[Filters, Flag(panel="Trials")] = Field(
        {}, description="Keep only these rows of the onsets, whatever the events' filter."
    )
    onset_sheet: Annotated[Text | None, Flag("SHEET", "Trials")] = Field(
        None, description="The sheet of onsets, in a workbook that has several."
    )
    intervals: Annotated[Text | None, Flag("NAME", "Trials")] = Field(
        None, description="The NWB table that holds the trials or onsets. Default: trials."
    )
    continuous: Annotated[bool, Flag(panel="Trials")] = Field(
        False, description="Read one recording, ignoring a 'trial' column or NWB's trials."
    )
    position: Annotated[Position | None, Flag(panel="Genomes")] = Field(
        None, description="A feature's point. Default: a narrowPeak's summit, else the midpoint."
    )
    genome: Annotated[Path | None, Flag("SIZES", "Genomes")] = Field(
        None, description="Chromosome sizes, in place of a domain. One correction covers them all."
    )
    chromosomes: Annotated[Several[Text], Flag("NAME,...", "Genomes")] = Field(
        [], description="Take only these chromosomes."
    )

    @property
    def count_columns(self) -> list[str]:
        return [] if self.counts == NO_COUNTS else _names(self.counts)

    @property
    def variables(self) -> list[str]:
        """Return the names in `variable`, which commas separate."""
        return [name.strip() for name in (self.variable or "").split(",") if name.strip()]

    @property
    def unique_columns(self) -> list[str]:
        """Return the columns in which the rows of one event agree, if `unique` names any."""
        return [] if isinstance(self.unique, bool) else self.unique

    @property
    def hours_of_day(self) -> bool:
        """Return whether each event's date stands for its hour of the day."""
        return False

    @property
    def each_columns(self) -> list[str]:
        return _names(self.each)

    @property
    def group_columns(self) -> list[str]:
        """Return the columns that sort rows into samples or units."""
        return [*_names(self.by), *self.each_columns]

    @property
    def selectors(self) -> list[str]:
        """Return the columns that choose rows or sort them into groups."""
        return [*self.where, *self.group_columns]

    @property
    def design_columns(self) -> list[str]:
        """Return the columns that a test will read from the trials, such as a covariate.

        They are never taken for the times. An analysis that has such options overrides this.
        """
        return []

    @property
    def label_columns(self) -> list[str]:
        """Return the columns whose cells are names, even if they look like numbers."""
        trial = self.trial_column or "trial"
        return [*self.selectors, *self.onset_where, *self.unique_columns, trial, *CHROMOSOME_NAMES]

    @property
    def is_wide(self) -> bool:
        """Return whether a layout other than a row for each event or bin was stated."""
        return self.layout not in (None, "table")

    @property
    def on_genome(self) -> bool:
        return bool(self.genome or self.chromosomes)

    def for_another_file(self, **fields: Any) -> "ReadOptions":
        """Options for the onsets or a background, which are spelled as the events are."""
        spelling = self.model_dump(include={"decimal", "date_format", "encoding", "weeks"})
        return ReadOptions(**spelling, **fields)

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.conditions and self.by is None:
            raise ValueError("`conditions` needs `by`, the column that holds them")
        if len(set(self.conditions)) < len(self.conditions):
            raise ValueError(f"`conditions` names a sample twice: {self.conditions}")
        for names in (self.group_columns, self.count_columns):
            if len({name.casefold() for name in names}) < len(names):
                raise ValueError("`each`, `by` or `counts` names a column twice: give it once")
        if (self.bin_width is None) != (self.first_bin is None):
            raise ValueError("give `bin_width` and `first_bin` together")
        if self.bin_width and self.layout not in ("raster", "columns"):
            raise ValueError("`bin_width` is for a raster: give `layout='raster'` too")
        if self.is_wide and self.counts:
            raise ValueError(
                "`layout` finds the counts by itself, so leave out `counts`. Choose among the "
                "series with `where={'unit': NAME}`"
            )
        if self.onset_where and self.continuous:
            raise ValueError("`onset_where` and `continuous` exclude each other: give one")
        if self.intervals and self.continuous:
            raise ValueError("`intervals` and `continuous` exclude each other: give one")
        ways = [way for way in ("trial_column", "onsets", "continuous") if getattr(self, way)]
        if len(ways) > 1:
            raise ValueError(f"`{ways[0]}` and `{ways[1]}` exclude each other: give one")
        return self


def _names(given: list[str] | str | None) -> list[str]:
    return [] if given is None else [given] if isinstance(given, str) else given


DEFAULTS = ReadOptions.model_validate({})
