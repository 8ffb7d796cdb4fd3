"""The options of a test. The functions, the flags, a config's analyses and the study all use these.

A field's description is also its flag's help.
"""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from contest_lib.arguments import checks
from contest_lib.multitest import PROCEDURES
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative

Resample = Literal["events", "trials"]
EstimatedRatio = Literal["observed", "median"]
Dispersion = Literal["poisson", "estimated"]
SynchronyNull = Literal["auto", "trials", "jitter", "both"]
ReplicateModel = Literal["negative-binomial", "quasi-poisson"]
# Every other option belongs to some nulls only, and so helps to choose the null.
_OF_EVERY_NULL = {
    *("window", "domain", "exclude", "circular", "crop", "statistic", "bandwidth"),
    *("alternative", "procedures", "alpha", "resample", "n_resamples"),
}


@dataclass(frozen=True)
class Flag:
    """How a field appears on the command line. It goes in the field's `Annotated`.

    A field without one still gets a flag, from its type alone.
    """

    metavar: str | None = None
    # The heading that it has in the help. Default: that of the model which first declares it.
    panel: str | None = None
    # False keeps the field for configs.
    shown: bool = True


def _numeric(check: Callable[[Any, str], Any], what: str) -> BeforeValidator:
    """Return a validator that also accepts a number as text, as flags and YAML's 1e5 arrive."""

    def checked(value: Any) -> Any:
        with contextlib.suppress(ValueError):
            value = float(value) if isinstance(value, str) else value
        return check(value, what)

    return BeforeValidator(checked)


def _one_of(names: Any, what: str) -> BeforeValidator:
    return BeforeValidator(lambda value: checks.choice(value, get_args(names), what))


def read_procedures(given: Any) -> list[str]:
    """Return one procedure's name, or several, as a checked list of distinct names."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    checked = (checks.choice(name, PROCEDURES, "Each procedure") for name in names or [None])
    return list(dict.fromkeys(checked))


def _ratio(given: Any) -> Any:
    if isinstance(given, str):
        return checks.choice(given, get_args(EstimatedRatio), "ratio, unless it is a number,")
    if isinstance(given, Iterable):
        return [checks.positive(weight, "ratio") for weight in given]
    return checks.positive(given, "ratio")


Procedures = Annotated[list[str], BeforeValidator(read_procedures)]


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    # These are in the data's own units, so are checked once the domain is known.
    window: Any
    domain: Any
    bandwidth: Any = None
    background: Any = None
    baseline: Any = None
    exclude: Any = None
    trend: Any = None
    season: Any = None
    reference: Any = None
    delay: Any = None
    lag: Any = 0
    jitter: Any = None
    # These are checked once the samples are known.
    blocks: Any = None
    covariate: Any = None
    covariates: Any = None

    crop: bool = Field(False, description="Drop events outside the domain instead of stopping.")
    circular: bool = Field(False, description="The domain's end joins its start, as on a clock.")
    statistic: Annotated[StatisticName, _one_of(StatisticName, "statistic")] = Field(
        "count", description="What to measure in each window."
    )
    alternative: Annotated[Alternative, _one_of(Alternative, "alternative")] | None = Field(
        None, description="Whether to look for an excess, a deficit or either."
    )
    procedures: Procedures = ["minp", "wbh"]
    alpha: Annotated[float, _numeric(checks.level, "alpha"), Flag("LEVEL")] = Field(
        0.05, description="The error rate to control."
    )
    rate: Annotated[float, _numeric(checks.positive, "rate")] | None = Field(
        None, description="A known null rate, per trial and unit of the domain (second, for dates)."
    )
    ratio: Annotated[float | list[float] | EstimatedRatio, BeforeValidator(_ratio)] | None = None
    resample: Annotated[Resample, _one_of(Resample, "resample")] | None = Field(
        None, description="Default: trials if there are any. Events assumes no bursts."
    )
    dispersion: Annotated[Dispersion, _one_of(Dispersion, "dispersion")] = Field(
        "poisson", description="Estimated allows for counts that vary more than Poisson counts."
    )
    model: Annotated[ReplicateModel, _one_of(ReplicateModel, "model")] | None = Field(
        None,
        description="With `groups`, how replicates vary. The first has more power; the second is "
        "the default, unless there are `covariates`.",
    )
    null: Annotated[SynchronyNull, _one_of(SynchronyNull, "null")] = Field(
        "auto",
        description="Permute trials, jitter spikes, or require both, as auto does if it can.",
    )
    paired: bool = Field(
        False,
        description="Trial i, or replicate i, of each sample goes with that of the other.",
    )
    n_resamples: Annotated[
        Annotated[int, _numeric(checks.whole, "n_resamples")] | None, Flag("N")
    ] = Field(None, description="Default: enough for each procedure to reject.")

    @property
    def estimates_null(self) -> bool:
        """Return whether the null is estimated from the data, which several options imply."""
        return any(map(self.is_given, ("dispersion", "trend", "season", "reference")))

    @property
    def of_the_null(self) -> dict[str, Any]:
        """Return the options that were given and that state the null, such as `rate`."""
        names = (name for name in Options.model_fields if name not in _OF_EVERY_NULL)
        return {name: getattr(self, name) for name in names if self.is_given(name)}

    def is_given(self, name: str) -> bool:
        """Return whether an option differs from its default. Its value may be an array."""
        value, default = getattr(self, name), Options.model_fields[name].default
        return not (value is default or (isinstance(value, str) and value == default))


def read_options(**given: Any) -> Options:
    """Validate the options. The first fault is raised as a plain ValueError of one sentence."""
    try:
        return Options.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "value_error":
            raise ValueError(str(fault["ctx"]["error"])) from None
        raise ValueError(f"{fault['loc'][0]}: {fault['msg']}, not {fault['input']!r}.") from None
