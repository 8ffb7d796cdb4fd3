"""What a study's config may hold. The workflow's JSON schema is generated from these models.

Validation loads no plug-in, so a stored config can be read anywhere. `run.checks` loads them.
"""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    Tag,
    create_model,
    model_validator,
)

from contest_lib.analysis.quantities import Count
from contest_lib.analysis.spec import Analysis, Name
from contest_lib.arguments.options import Options, Resample, read_options
from contest_lib.io.options import Several, Text
from contest_lib.methods import all_tests
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study.designs import DESIGNS
from contest_lib.study.designs.signals import SIGNALS, Block, check_blocks
from contest_lib.study.plugins.declaration import (
    ConfigModel,
    Grid,
    Parameter,
    ParameterGrids,
    Procedure,
    distinct,
    number_from_text,
)
from contest_lib.study.plugins.python import is_plugin
from contest_lib.study.scoring import ALWAYS, METRICS, find_metric
from contest_lib.study.scoring.outcome import Detail
from contest_lib.study.spec.task import TestName
from contest_lib.study.spec.variants import Variant, variants_of

# What a figure can be laid out by, besides a design's parameters.
AXES = ("theta", "nu", "eta", "method", "statistic", "procedure", "bandwidth", "resample", "alpha")
_PLACES = ("x", "lines", "columns")
_RESERVED = {*AXES, "experiment", "family", "test", "design", "alternative", "n_resamples", "task"}
_RESERVED |= {"metric", "estimate", "mcse", "replicates", "known_rate", "rng", "reference"}
# An experiment has keys of its own for these options. Every other one is a key by its own name.
_OWN_OPTIONS = {*_RESERVED, "window", "domain", "procedures"}
OPTION_AXES = tuple(name for name in Options.model_fields if name not in _OWN_OPTIONS)


def _procedure(entry: str | Procedure) -> str | Procedure:
    list(variants_of(_declared(entry)))
    return entry


def _declared(entry: str | Procedure) -> Procedure:
    return Procedure(name=entry) if isinstance(entry, str) else entry


def _as_run(entry: str | Procedure) -> str | Procedure:
    """The entry without the fields that no result depends on."""
    descriptive = dict.fromkeys(("label", "controls", "alternative", "seconds"))
    bare = _declared(entry).model_copy(update=descriptive)
    return bare.name if bare.model_dump(exclude_defaults=True).keys() == {"name"} else bare


def _default_procedures(given: dict[str, Any]) -> list[str | Procedure]:
    return [*all_tests()[given.get("test", "homogeneity")].defaults["procedures"]]


def _metric(name: str) -> str:
    if name not in METRICS and not is_plugin(name):
        raise ValueError(f"{name!r} is no metric; use {', '.join(METRICS)}, or file.py:function")
    return name


def _option_axis(name: str) -> Any:
    """Its values are checked, and coerced, by the library's own model."""

    def checked(value: Any) -> Any:
        options = read_options(window=None, domain=None, **{name: number_from_text(value)})
        return options.model_dump(mode="json")[name]

    values = Annotated[Several[Annotated[Any, AfterValidator(checked)]], AfterValidator(distinct)]
    return values, Field([], description=f"The values of the test's option `{name}`.")


def _design(design: str | list[Block]) -> str | list[Block]:
    if not isinstance(design, str):
        check_blocks(design)
    elif design not in (names := [*SIGNALS, *DESIGNS]) and not is_plugin(design):
        raise ValueError(
            f"{design!r} is no design; use {', '.join(names)}, a list of [start, end, height], "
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


Level = Annotated[float, Field(gt=0, lt=1)]
MetricName = Annotated[str, AfterValidator(_metric)]
ProcedureEntry = Annotated[
    Annotated[str, Tag("a name")] | Annotated[Procedure, Tag("a mapping")],
    Discriminator(lambda entry: "a mapping" if isinstance(entry, dict | Procedure) else "a name"),
    AfterValidator(_procedure),
]


if TYPE_CHECKING:

    class _OptionAxes(ConfigModel): ...
else:
    _OptionAxes = create_model(
        "_OptionAxes", __base__=ConfigModel, **{name: _option_axis(name) for name in OPTION_AXES}
    )


class FigureLayout(ConfigModel):
    """One figure. Any axis that varies, and that it does not place, gets a panel for each value."""

    name: Name
    kind: str = "rates"
    """rates, cases or roc."""
    metrics: Annotated[Several[MetricName], AfterValidator(distinct)] = []
    x: str = "theta"
    lines: str = "nu"
    columns: str = "method"
    only: dict[str, Several[Parameter]] = {}
    """Draw only these values of these axes."""
    caption: Text = ""

    @model_validator(mode="before")
    @classmethod
    def _with_free_axes(cls, given: Any) -> Any:
        """A default that another key has taken gives way to the first axis that is free."""
        if not isinstance(given, dict):
            return given
        filled = dict(given)
        for key in _PLACES:
            wanted = (cls.model_fields[key].default, "method", "nu", "eta", "theta")
            taken = [filled.get(other) for other in _PLACES]
            filled.setdefault(key, next(axis for axis in wanted if axis not in taken))
        return filled

    @model_validator(mode="after")
    def _has_metrics(self) -> Self:
        if self.kind != "roc" and not self.metrics:
            raise ValueError("list the `metrics` to draw")
        if self.kind == "roc" and len(self.metrics) not in (0, 2):
            raise ValueError("the `metrics` of an ROC figure are two: its x-axis and its y-axis")
        return self


class Experiment(_OptionAxes, ConfigModel):
    """A grid of scenarios: every combination of the listed values."""

    name: Name
    test: TestName
    design: Annotated[str | list[Block], BeforeValidator(_blocks), AfterValidator(_design)] = (
        "paper"
    )
    """A built-in design's name, a list of [start, end, height], or a function of your own."""
    parameters: ParameterGrids = {}
    """The design's own axes."""
    nu: Grid[Annotated[float, Field(gt=0, le=1e7)]]
    """The expected number of events without signal, all samples together."""
    eta: Grid[PositiveFloat | Literal["auto"] | Grid[PositiveFloat]]
    """Window widths. An entry that is itself a list tests those widths at once."""
    theta: Grid[Annotated[float, Field(ge=0, le=1)]]
    """The signal's amplitude."""
    statistic: Grid[StatisticName] = ["count"]
    bandwidth: Several[PositiveFloat] = []
    """The kernel's, as multiples of eta. Default: 1."""
    procedure: Grid[ProcedureEntry] = Field(default_factory=_default_procedures)
    """Default: minp and wbh, or those that the test is made for."""
    reference: str | None = None
    """The procedure that differences.csv compares the others with. Default: the first."""
    alternative: Alternative | None = None
    """Default: greater, as in the paper; two-sided for k samples."""
    alpha: Grid[Level] = [0.1]
    roc: Several[Level] = []
    """More levels, for the ROC curves."""
    resample: Several[Resample] = []
    """Default: trials if the design has them."""
    known_rate: bool = False
    """Tell the homogeneity test that the null rate is nu."""
    n_resamples: Count | None = None
    metrics: Annotated[Several[MetricName], AfterValidator(distinct)] = []
    """Besides those that every experiment has."""
    replicates: Annotated[Count, Field(ge=2)] | None = None
    """In place of the study's."""
    replicates_of: dict[str, Annotated[Count, Field(ge=2)]] = {}
    """Run these competitors, or procedures of your own, on the first so many replicates only."""
    figures: list[FigureLayout] = []
    """These replace the default figures."""

    @property
    def options(self) -> dict[str, list[Any]]:
        return {name: getattr(self, name) for name in OPTION_AXES if getattr(self, name)}

    @property
    def sidedness(self) -> Alternative:
        test = all_tests()[self.test]
        default: Alternative = {**test.defaults, **test.in_study}["alternative"]
        return self.alternative or default

    @property
    def variants(self) -> list[Variant]:
        return [one for entry in self.procedure for one in variants_of(_declared(entry))]

    @property
    def procedure_axes(self) -> list[str]:
        """The parameters of its procedures, less any whose name another axis has."""
        names = dict.fromkeys(name for one in self.variants for name in one.setting)
        return [name for name in names if name not in {*_RESERVED, *self.parameters, *self.options}]

    @property
    def reference_variant(self) -> Variant:
        return self.named(self.reference)[0] if self.reference else self.variants[0]

    def named(self, procedure: object) -> list[Variant]:
        """The variant with this id, or else all the variants of the procedure with this name."""
        exact = [one for one in self.variants if one.id == procedure]
        return exact or [one for one in self.variants if one.name == procedure]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        ids = distinct([one.id for one in self.variants])
        if self.reference and not self.named(self.reference):
            raise ValueError(f"`reference`: {self.reference!r} is not one of {', '.join(ids)}")
        sliding = [
            one.name for one in self.variants if one.competitor and one.competitor.needs_width
        ]
        one_width = all(isinstance(eta, float) for eta in self.eta)
        if not one_width and (sliding or self.bandwidth):
            what = repr(sliding[0]) if sliding else "`bandwidth`"
            raise ValueError(f"{what} needs single widths in `eta`; give it its own experiment")
        if self.bandwidth and self.statistic == ["count"]:
            raise ValueError("`bandwidth` needs a kernel in `statistic`")
        if self.known_rate and self.test != "homogeneity":
            raise ValueError("`known_rate` applies only to homogeneity")
        if self.known_rate and "rate" in self.options:
            raise ValueError("`known_rate` and `rate` both give the null rate; keep one")
        for name in self.replicates_of:
            if not any(one.call for one in self.named(name)):
                raise ValueError(f"`replicates_of`: {name!r} is no competitor in `procedure`")
        of_findings = [name for name in self.metrics if find_metric(name).needs == Detail.FINDINGS]
        if of_findings and len({*self.alpha, *self.roc}) > 1:
            raise ValueError(f"`metrics`: {of_findings[0]!r} needs a single `alpha`, and no `roc`")
        if taken := sorted({*_RESERVED, *self.options} & set(self.parameters)):
            raise ValueError(f"`parameters` cannot use the name {taken[0]!r}")
        for values in (self.bandwidth, self.resample):
            distinct(values)
        for variant in self.variants:
            self._check_applies(variant)
        for layout in self.figures:
            self._check_layout(layout)
        return self

    def _check_applies(self, variant: Variant) -> None:
        if variant.competitor and self.test not in variant.competitor.tests:
            tests = " or ".join(variant.competitor.tests)
            raise ValueError(f"`procedure` {variant.name!r} is only for {tests}")
        if variant.alternative not in (None, "two-sided", self.sidedness):
            raise ValueError(
                f"`procedure` {variant.name!r} is only for alternative {variant.alternative}"
            )

    def _check_layout(self, layout: FigureLayout) -> None:
        known = (*AXES, *self.parameters, *self.options, *self.procedure_axes)
        placed = distinct([layout.x, layout.lines, layout.columns])
        for axis in (*placed, *layout.only):
            if axis not in known and (axis != "metric" or axis in layout.only):
                raise ValueError(f"`figures`: {axis!r} is not one of {', '.join(known)}")
        if absent := [name for name in layout.metrics if name not in (*ALWAYS, *self.metrics)]:
            raise ValueError(f"`figures`: to draw {absent[0]!r}, list it in `metrics` too")


class Study(ConfigModel):
    """The config of the contest workflow."""

    format_version: Annotated[int, Field(ge=1, le=1)] = 1
    name: Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
    """Output goes to results/<name>/."""
    aim: Text = ""
    """What the study is for. The report opens with it."""
    labels: dict[str, Text] = {}
    """Text for the figures and the report, by the name of an experiment, axis, value or metric."""
    seed: NonNegativeInt = 0
    replicates: Annotated[Count, Field(ge=2)] = 100
    chunk_seconds: PositiveFloat = 60
    """About how long one job should run."""
    chunk_size: Count | None = None
    """Replicates in one job, in place of chunk_seconds."""
    on_error: Literal["stop", "record"] = "stop"
    """Whether a procedure's error ends the run, or counts towards the metric `failed`."""
    protected: bool = False
    """Refuse to replace these results with those of a different config."""
    overwrite: bool = False
    """Replace protected results all the same."""
    experiments: list[Experiment] = []
    analyses: list[Analysis] = []

    def without_presentation(self) -> "Study":
        """A copy without the keys that change only the figures and the report."""
        experiments = [
            one.model_copy(update={"figures": [], "procedure": [*map(_as_run, one.procedure)]})
            for one in self.experiments
        ]
        return self.model_copy(update={"aim": "", "labels": {}, "experiments": experiments})

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.experiments and not self.analyses:
            raise ValueError("there is nothing to run; list `experiments` or `analyses`")
        names = [one.name for one in self.experiments] + [one.name for one in self.analyses]
        distinct([name.lower() for name in names])
        return self
