"""Define what a study's config may hold. The workflow's JSON schema comes from these models.

Validation loads no plug-in, so a stored config can be read anywhere. `run.checks` loads them.
"""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    Tag,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from contest_lib.analysis.quantities import Count
from contest_lib.analysis.spec import Analysis, Name
from contest_lib.arguments.options import Resample
from contest_lib.io.options import Several, Text
from contest_lib.methods import all_tests
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study.designs import DESIGNS, pilot
from contest_lib.study.designs.pilot.keys import (
    PilotData,
    check_one_question,
    check_pilot,
    pilot_files,
)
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
from contest_lib.study.plugins.python import is_plugin, takes
from contest_lib.study.scoring import ALWAYS, EQUAL_ERROR, METRICS, find_metric
from contest_lib.study.scoring.outcome import Detail
from contest_lib.study.spec.options import AXES, OPTION_AXES, RESERVED, as_values, checked_option
from contest_lib.study.spec.task import TestName, design_function
from contest_lib.study.spec.variants import Variant, variants_of

_LAYOUT_KEYS = ("x", "lines", "columns")


def _procedure(entry: str | Procedure) -> str | Procedure:
    """Return an entry of `procedure`, or raise ValueError if it cannot be expanded."""
    list(variants_of(_declared(entry)))
    return entry


def _declared(entry: str | Procedure) -> Procedure:
    """Return an entry of `procedure` as a declaration, even if it is only a name."""
    return Procedure(name=entry) if isinstance(entry, str) else entry


def _without_description(entry: str | Procedure) -> str | Procedure:
    """Return an entry of `procedure` without the fields that no result depends on."""
    descriptive = dict.fromkeys(("label", "controls", "alternative", "seconds"))
    bare = _declared(entry).model_copy(update=descriptive)
    return bare.name if bare.model_dump(exclude_defaults=True).keys() == {"name"} else bare


def _default_procedures(given: dict[str, Any]) -> list[str | Procedure]:
    """Return the procedures that the experiment's test runs unless it lists its own."""
    return [*all_tests()[given.get("test", "homogeneity")].defaults["procedures"]]


def _metric(name: str) -> str:
    """Return a metric's name, or raise ValueError if it is neither built in nor a plug-in."""
    if name not in METRICS and not is_plugin(name):
        raise ValueError(f"{name!r} is no metric; use {', '.join(METRICS)}, or file.py:function")
    return name


def _option_axis(name: str) -> Any:
    """Return the type and the field of the key that lists the values of a test's option."""
    value = Annotated[Any, AfterValidator(partial(checked_option, name))]
    values = Annotated[
        Several[value], BeforeValidator(partial(as_values, name)), AfterValidator(distinct)
    ]
    return values, Field([], description=f"The values of the test's option `{name}`.")


def _design(design: str | list[Block]) -> str | list[Block]:
    """Return a design, or raise ValueError if its name is neither built in nor a plug-in."""
    if (
        isinstance(design, str)
        and design not in (names := [*SIGNALS, *DESIGNS, pilot.NAME])
        and not is_plugin(design)
    ):
        raise ValueError(
            f"{design!r} is no design; use {', '.join(names)}, a list of [start, end, height], "
            "or file.py:function"
        )
    return design


def _is_users(design: object) -> bool:
    """Return whether a design is the user's own function or list of blocks."""
    return not isinstance(design, str) or is_plugin(design)


def _interval(given: Any) -> Any:
    """Check that a domain is two rising numbers."""
    if given is None:
        return None
    ends = [*map(number_from_text, given)] if isinstance(given, list | tuple) else []
    if len(ends) != 2 or not all(type(end) in (int, float) for end in ends) or ends[0] >= ends[1]:
        raise ValueError(f"give two rising numbers, as [start, end], not {given!r}")
    return ends


def _blocks(design: Any) -> Any:
    """Rewrite each block that is a mapping of start, end and height as a list of those."""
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
        """Fill in the axes. If another key has taken a default, use the first free axis."""
        if not isinstance(given, dict):
            return given
        # YAML reads the axis `null` as None.
        filled = given | {key: "null" for key in _LAYOUT_KEYS if given.get(key, "") is None}
        for key in _LAYOUT_KEYS:
            wanted = (cls.model_fields[key].default, "method", "nu", "eta", "theta")
            taken = [filled.get(other) for other in _LAYOUT_KEYS]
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
    domain: Annotated[tuple[float, float] | None, BeforeValidator(_interval)] = None
    """The [start, end] of your own design's data, in their units. Default: [0, 1]."""
    data: PilotData | None = None
    """The files that the design `pilot` resamples, with the keys of an analysis that read them."""
    depends_on: Several[Text] = []
    """Files or folders that the plug-ins read. A change to one recomputes the experiment."""
    nu: Annotated[Several[Annotated[float, Field(gt=0, le=1e7)]], AfterValidator(distinct)] = []
    """The expected number of events without signal, in all samples, if the design takes it."""
    eta: Grid[PositiveFloat | Literal["auto"] | Grid[PositiveFloat]]
    """Window widths. An entry that is itself a list tests those widths at once."""
    theta: Grid[float]
    """The signal's amplitude, where 0 is no signal. It is at most 1 in a built-in design."""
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
        """Return the values of each of the test's options that the experiment lists."""
        return {name: getattr(self, name) for name in OPTION_AXES if getattr(self, name)}

    @property
    def sidedness(self) -> Alternative:
        """Return the `alternative`, or else the test's default in a study."""
        test = all_tests()[self.test]
        in_study = {} if self.data else test.in_study
        default: Alternative = {**test.defaults, **in_study}["alternative"]
        return self.alternative or default

    @property
    def pilot_data(self) -> dict[str, Any]:
        """Return the keys of `data` that were given, in the types of JSON."""
        return self.data.model_dump(mode="json", exclude_defaults=True) if self.data else {}

    @property
    def pilot_files(self) -> list[str]:
        """Return every file that is read for `data`."""
        return pilot_files(self.pilot_data, self.test) if self.data else []

    @property
    def variants(self) -> list[Variant]:
        """Return every procedure at every setting of its parameters, in the config's order."""
        return [one for entry in self.procedure for one in variants_of(_declared(entry))]

    @property
    def procedure_axes(self) -> list[str]:
        """Return the parameters of its procedures, except any whose name another axis has."""
        names = dict.fromkeys(name for one in self.variants for name in one.setting)
        return [name for name in names if name not in {*RESERVED, *self.parameters, *self.options}]

    @property
    def reference_variant(self) -> Variant:
        """Return the variant with which differences.csv compares the others."""
        return self.named(self.reference)[0] if self.reference else self.variants[0]

    def named(self, procedure: object) -> list[Variant]:
        """Return the variant with this id, or else every variant of the procedure of this name."""
        exact = [one for one in self.variants if one.id == procedure]
        return exact or [one for one in self.variants if one.name == procedure]

    @property
    def has_own_design(self) -> bool:
        """Return whether the user wrote the design, as a function or as a list of blocks."""
        return _is_users(self.design)

    @field_validator("theta")
    @classmethod
    def _check_theta(cls, thetas: list[float], info: ValidationInfo) -> list[float]:
        design, outside = info.data.get("design", []), [one for one in thetas if not 0 <= one <= 1]
        if outside and not _is_users(design) and design != pilot.NAME:
            raise ValueError(f"the design {design!r} takes values from 0 to 1, not {outside[0]:g}")
        return thetas

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        if self.data or self.design == pilot.NAME:
            check_pilot(dict(self), self.pilot_data)
        elif not isinstance(self.design, str):
            try:
                check_blocks(self.design, self.domain or (0, 1))
            except ValueError as error:
                raise ValueError(f"`design`: {error}") from None
        elif self.domain and not (
            self.has_own_design or takes(design_function(self.design), "domain")
        ):
            raise ValueError(
                f"the design {self.design!r} has its own domain. Remove `domain`, or give a "
                "`design` of your own: a list of [start, end, height], or file.py:function"
            )
        if self.known_rate and not self.nu:
            raise ValueError("`known_rate` takes the null rate from `nu`; give `nu`, or `rate`")
        return self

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
        if taken := sorted({*RESERVED, *self.options} & set(self.parameters)):
            raise ValueError(f"`parameters` cannot use the name {taken[0]!r}")
        for values in (self.bandwidth, self.resample):
            distinct(values)
        for variant in self.variants:
            self._check_applies(variant)
        for layout in self.figures:
            self._check_layout(layout)
        return self

    def _check_applies(self, variant: Variant) -> None:
        """Raise ValueError if a procedure cannot serve this test, alternative or set of options."""
        axes = [*self.options, *["resample"] * bool(self.resample)]
        if not variant.call and (twice := [name for name in variant.setting if name in axes]):
            raise ValueError(
                f"`{twice[0]}` is both a key of the experiment and among the `parameters` of "
                f"{variant.name!r}; keep one"
            )
        if variant.competitor and self.test not in variant.competitor.tests:
            tests = " or ".join(variant.competitor.tests)
            raise ValueError(f"`procedure` {variant.name!r} is only for {tests}")
        if variant.alternative not in (None, "two-sided", self.sidedness):
            raise ValueError(
                f"`procedure` {variant.name!r} is only for alternative {variant.alternative}"
            )

    def _check_layout(self, layout: FigureLayout) -> None:
        """Raise ValueError if a figure names an axis or a metric that the experiment lacks."""
        known = (*AXES, *self.parameters, *self.options, *self.procedure_axes)
        placed = distinct([layout.x, layout.lines, layout.columns])
        for axis in (*placed, *layout.only):
            if axis not in known and (axis != "metric" or axis in layout.only):
                raise ValueError(f"`figures`: {axis!r} is not one of {', '.join(known)}")
        if absent := [
            name for name in layout.metrics if name not in (*ALWAYS, EQUAL_ERROR, *self.metrics)
        ]:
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
    target_power: Level | None = None
    """With the design `pilot`, write power.csv and the sample size that reaches this power."""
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

    @property
    def has_plugins(self) -> bool:
        """Return whether any experiment names a design, metric or procedure of the user's own."""
        return any(
            is_plugin(name)
            for one in self.experiments
            for name in (one.design, *one.metrics, *(variant.name for variant in one.variants))
        )

    def without_presentation(self) -> "Study":
        """Return a copy without the keys that change only the figures and the report."""
        experiments = [
            one.model_copy(
                update={"figures": [], "procedure": [*map(_without_description, one.procedure)]}
            )
            for one in self.experiments
        ]
        return self.model_copy(update={"aim": "", "labels": {}, "experiments": experiments})

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.experiments and not self.analyses:
            raise ValueError("there is nothing to run; list `experiments` or `analyses`")
        names = [one.name for one in self.experiments] + [one.name for one in self.analyses]
        distinct([name.lower() for name in names])
        if self.target_power:
            check_one_question([one for one in self.experiments if one.data])
        return self
