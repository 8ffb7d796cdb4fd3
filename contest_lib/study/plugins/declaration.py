"""Define how a procedure is declared, both in a config and among the built-in competitors."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat

from contest_lib.io.options import Several, Text
from contest_lib.statistics.base import Alternative

_Item = TypeVar("_Item")


def distinct(values: Sequence[_Item]) -> Sequence[_Item]:
    """Return the values, or raise ValueError if one of them is listed twice."""
    if repeated := [value for index, value in enumerate(values) if value in values[:index]]:
        raise ValueError(f"{repeated[0]!r} is listed twice; remove one")
    return values


def number_from_text(value: Any) -> Any:
    """Return the number that a text spells, and any other value unchanged.

    YAML reads 1e5 as text, and Snakemake's --config reads every nested value as text.
    """
    try:
        number = float(value) if isinstance(value, str) else value
    except ValueError:
        return value
    return int(number) if isinstance(value, str) and number.is_integer() else number


Grid = Annotated[Several[_Item], Field(min_length=1), AfterValidator(distinct)]
Parameter = Annotated[bool | int | float | str, BeforeValidator(number_from_text)]
ParameterGrids = dict[Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")], Grid[Parameter]]
Returns = Literal["centres", "bins", "pvalue"]
ErrorRate = Literal["fwer", "fdr", "region-fdr"]


class ConfigModel(BaseModel):
    """The base of a config's models, which are immutable and refuse unknown keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Procedure(ConfigModel):
    """A procedure, with what the study must know to run it and to score it."""

    name: str
    """A built-in name, file.py:function, module:function or file.R:function."""
    label: Text | None = None
    """Its name in the figures and the report."""
    parameters: ParameterGrids = {}
    """Keywords of the function. Every combination of the values is run."""
    returns: Returns | None = None
    """Default: centres, or pvalue if the function returns one number."""
    controls: ErrorRate | None = None
    """The error rate that it aims to hold at alpha."""
    alternative: Alternative | None = None
    """The only alternative that it can test, if it takes no argument `alternative`."""
    depends_on: Several[Text] = []
    """Files whose contents count as its code."""
    seconds: PositiveFloat | None = None
    """The time of one call, which sizes the jobs. Default: measured."""
