"""What a study's config may hold. The workflow's JSON schema is generated from these models."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from contest_lib.analysis.quantities import Count
from contest_lib.analysis.spec import Analysis, Name
from contest_lib.competitors import NAMES, find_competitor
from contest_lib.io.layout import Several, Text
from contest_lib.nulls.base import Resample, Test
from contest_lib.procedures import PROCEDURES
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study import plugins
from contest_lib.study.replicates import MEASURES
from contest_lib.study.signals import SIGNALS, Block, check_blocks

_Item = TypeVar("_Item")

# What a figure can be laid out by, besides a design's parameters.
AXES = ("theta", "nu", "eta", "method", "statistic", "procedure", "bandwidth", "resample", "alpha")
_RESERVED = {*AXES, "experiment", "family", "test", "design", "alternative", "n_resamples", "task"}
_RESERVED |= {"metric", "estimate", "mcse", "replicates", "known_rate", "rng"}


def _distinct(values: Sequence[_Item]) -> Sequence[_Item]:
    if repeated := [value for index, value in enumerate(values) if value in values[:index]]:
        raise ValueError(f"{repeated[0]!r} is listed twice; remove one")
    return values


def _procedure(name: str) -> str:
    if plugins.is_plugin(name):
        plugins.load(name)
    elif name not in PROCEDURES and not find_competitor(name):
        raise ValueError(
            f"{name!r} is no procedure; use {', '.join(PROCEDURES)}, {NAMES}, or file.py:function"
        )
    return name


def _design(design: str | list[Block]) -> str | list[Block]:
    if not isinstance(design, str):
        check_blocks(design)
    elif plugins.is_plugin(design):
        plugins.load(design)
    elif design not in SIGNALS:
        raise ValueError(
            f"{design!r} is no design; use {', '.join(SIGNALS)}, a list of [start, end, height], "
            "or file.py:function"
        )
    return design


def _blocks(design: Any) -> Any:
    """A block may be written as a mapping too."""
    keys = ["start", "end", "height"]
    if not isinstance(design, list):
        return design
    return [
        [block[key] for key in keys] if isinstance(block, dict) and {*block} == {*keys} else block
        for block in design
    ]


def _parameter(value: Any) -> Any:
    """YAML reads 1e5 as text, and so does --config every nested value."""
    try:
        number = float(value) if isinstance(value, str) else value
    except ValueError:
        return value
    return int(number) if isinstance(value, str) and number.is_integer() else number


Grid = Annotated[Several[_Item], Field(min_length=1), AfterValidator(_distinct)]
Share = Annotated[float, Field(gt=0, lt=1)]
Parameter = Annotated[bool | int | float | str, BeforeValidator(_parameter)]


class _Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class FigureLayout(_Model):
    """Rates against one axis. Any other axis that varies gets a row of panels for each value."""

    name: Name
    metrics: Grid[Literal[MEASURES]]  # type: ignore[valid-type]
    x: str = "theta"
    lines: str = "nu"
    columns: str = "method"
    only: dict[str, Several[Parameter]] = {}
    """Draw only these values of these axes."""
    caption: Text = ""


class Experiment(_Model):
    """A grid of scenarios: every combination of the listed values."""

    name: Name
    test: Test
    design: Annotated[str | list[Block], BeforeValidator(_blocks), AfterValidator(_design)] = (
        "paper"
    )
    """paper, bump, stripes, a list of [start, end, height], or a function of your own."""
    parameters: dict[Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")], Grid[Parameter]] = {}
    """The design's own axes."""
    nu: Grid[Annotated[float, Field(gt=0, le=1e7)]]
    """The expected number of events without signal, all samples together."""
    eta: Grid[Share | Literal["auto"] | Grid[Share]]
    """Window widths. An entry that is itself a list tests those widths at once."""
    theta: Grid[Annotated[float, Field(ge=0, le=1)]]
    """The signal's amplitude."""
    statistic: Grid[StatisticName] = ["count"]
    bandwidth: Several[PositiveFloat] = []
    """The kernel's, as multiples of eta. Default: 1."""
    procedure: Grid[Annotated[str, AfterValidator(_procedure)]] = ["minp", "wbh"]
    alternative: Alternative | None = None
    """Default: greater, as in the paper; two-sided for k samples."""
    alpha: Grid[Share] = [0.1]
    roc: Several[Share] = []
    """More levels, for the ROC curves."""
    resample: Several[Resample] = []
    """Default: trials if the design has them."""
    known_rate: bool = False
    """Tell the homogeneity test that the null rate is nu."""
    n_resamples: Count | None = None
    figures: list[FigureLayout] = []
    """These replace the default figures of the rates."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        others = [name for name in self.procedure if name not in PROCEDURES]
        one_width = all(isinstance(eta, float) for eta in self.eta)
        if not one_width and (others or self.bandwidth):
            what = repr(others[0]) if others else "`bandwidth`"
            raise ValueError(f"{what} needs single widths in `eta`; give it its own experiment")
        if self.bandwidth and self.statistic == ["count"]:
            raise ValueError("`bandwidth` needs a kernel in `statistic`")
        if self.known_rate and self.test != "homogeneity":
            raise ValueError("`known_rate` applies only to homogeneity")
        if taken := sorted(_RESERVED & set(self.parameters)):
            raise ValueError(f"`parameters` cannot use the name {taken[0]!r}")
        for values in (self.bandwidth, self.resample):
            _distinct(values)
        for name in others:
            self._check_baseline(name)
        for layout in self.figures:
            known = (*AXES, *self.parameters)
            placed = _distinct([layout.x, layout.lines, layout.columns])
            for axis in (*placed, *layout.only):
                if axis not in known and (axis, layout.columns) != ("metric", "metric"):
                    raise ValueError(f"`figures`: {axis!r} is not one of {', '.join(known)}")
        return self

    def _check_baseline(self, name: str) -> None:
        baseline = find_competitor(name)
        if baseline and baseline.tests_bins and self.test == "k-sample":
            raise ValueError(f"`procedure` {name!r} tests one sample or two, not k")
        one_sided = self.test == "homogeneity" and self.alternative in (None, "greater")
        if baseline and not baseline.tests_bins and not one_sided:
            raise ValueError(f"`procedure` {name!r} is only for homogeneity, alternative greater")


class Study(_Model):
    """The config of the contest workflow."""

    format_version: Annotated[int, Field(ge=1, le=1)] = 1
    name: Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
    """Output goes to results/<name>/."""
    seed: NonNegativeInt = 0
    replicates: Annotated[Count, Field(ge=2)] = 100
    chunk_seconds: PositiveFloat = 60
    """About how long one job should run."""
    chunk_size: Count | None = None
    """Replicates in one job, in place of chunk_seconds."""
    protected: bool = False
    """Refuse to replace these results with those of a different config."""
    overwrite: bool = False
    """Replace protected results all the same."""
    experiments: list[Experiment] = []
    analyses: list[Analysis] = []

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.experiments and not self.analyses:
            raise ValueError("there is nothing to run; list `experiments` or `analyses`")
        names = [one.name for one in self.experiments] + [one.name for one in self.analyses]
        _distinct([name.lower() for name in names])
        return self
