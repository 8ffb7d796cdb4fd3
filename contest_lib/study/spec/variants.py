"""Expand an experiment's procedures: one variant for each combination of their parameters."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from contest_lib.multitest import PROCEDURES
from contest_lib.study.competitors import NAMES, Competitor, find_competitor
from contest_lib.study.plugins.declaration import Procedure
from contest_lib.study.plugins.python import is_plugin
from contest_lib.study.spec.options import PROCEDURE_OPTIONS, checked_option
from contest_lib.study.spec.task import Call, Parameters

_LIBRARY_LABELS = {
    "minp": "min-p",
    "minp-stepdown": "step-down min-p",
    "maxt": "max-T",
    "alr": "ALR",
    "wbh": "wBH",
    "wby": "wBY",
    "region-bh": "region BH",
}
_NOT_PARAMETERS = ("samples", "window", "rng")


@dataclass(frozen=True)
class Variant:
    """A procedure at one setting of its parameters."""

    # The id names it in the tables, as in `mine.py:scan[penalty=0.5]`.
    id: str
    # The name is the config's, as in `mine.py:scan`.
    name: str
    # The title is the procedure's label, without the values of its parameters.
    title: str
    controls: str | None
    # These four fields are None for the library's own procedures.
    call: Call | None = None
    alternative: str | None = None
    seconds: float | None = None
    competitor: Competitor | None = None
    # These are the values of its parameters, and the names of those that its label shows.
    setting: Parameters = field(default_factory=dict)
    shown: tuple[str, ...] = ()

    @property
    def is_external(self) -> bool:
        """Return whether it is a plug-in, or runs through another package, and so may be slow."""
        if self.call is None:
            return False
        return not self.competitor or bool(self.competitor.package) or ".R:" in self.call.function


def show(value: Any) -> str:
    """Return a value of an axis as the tables spell it, such as "500" or "0.1+0.2"."""
    if value is None:
        return ""
    if isinstance(value, tuple | list):
        return "+".join(map(show, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def with_values(name: str, values: dict[str, Any]) -> str:
    """Return a name followed by its settings, such as `name[width=0.1,count=2]`."""
    shown = ",".join(f"{key}={show(value)}" for key, value in values.items())
    return f"{name}[{shown}]" if values else name


def label_of(name: str) -> str:
    """Return the default label of a procedure that a config names."""
    return next(variants_of(Procedure(name=name))).title


def variants_of(entry: Procedure) -> Iterator[Variant]:
    """Yield a variant for each combination of the procedure's parameters.

    It loads no file, so a stored config can be read where its plug-ins are absent.
    """
    name, competitor = entry.name, find_competitor(entry.name)
    given = entry.model_dump(exclude_defaults=True, exclude={"name", "parameters"})
    if name in PROCEDURES:
        if extra := sorted(given.keys() - {"label"}):
            raise ValueError(f"{name!r} takes only `label` and `parameters`; remove `{extra[0]}`")
        yield from _library_variants(entry)
        return
    if not competitor and not is_plugin(name):
        raise ValueError(
            f"{name!r} is no procedure; use {', '.join(PROCEDURES)}, {NAMES}, file.py:function "
            "or file.R:function"
        )
    if taken := [key for key in entry.parameters if key in _NOT_PARAMETERS]:
        raise ValueError(f"the `parameters` of {name!r} cannot use the name {taken[0]!r}")
    declared = competitor.model_copy(update=given) if competitor else entry
    fixed = {key: value for key, (value,) in competitor.parameters.items()} if competitor else {}
    for setting in _settings(entry):
        call = Call(
            function=declared.name,
            parameters=fixed | setting,
            returns=declared.returns,
            depends_on=tuple(declared.depends_on),
        )
        yield Variant(
            with_values(name, setting),
            name,
            declared.label or name.rpartition(":")[2],
            declared.controls,
            call,
            declared.alternative,
            declared.seconds,
            competitor,
            setting,
            _shown(entry),
        )


def _library_variants(entry: Procedure) -> Iterator[Variant]:
    """Yield the variants of a library procedure, whose `parameters` are options of the test."""
    name = entry.name
    if unknown := [key for key in entry.parameters if key not in PROCEDURE_OPTIONS]:
        raise ValueError(
            f"{name!r} has no parameter {unknown[0]!r}; it takes {', '.join(PROCEDURE_OPTIONS)}"
        )
    label, controls = entry.label or _LIBRARY_LABELS.get(name, name), PROCEDURES[name].controls
    for setting in _settings(entry):
        for key, value in setting.items():
            checked_option(key, value)
        yield Variant(
            with_values(name, setting), name, label, controls, setting=setting, shown=_shown(entry)
        )


def _settings(entry: Procedure) -> Iterator[Parameters]:
    """Yield every combination of the values of a procedure's parameters."""
    for values in itertools.product(*entry.parameters.values()):
        yield dict(zip(entry.parameters, values, strict=True))


def _shown(entry: Procedure) -> tuple[str, ...]:
    """Return the parameters to show in a label. A user's `label` covers those with one value."""
    return tuple(
        key for key, values in entry.parameters.items() if not entry.label or len(values) > 1
    )
