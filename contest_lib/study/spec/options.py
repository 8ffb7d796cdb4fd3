"""List the tests' options, which are keys of an experiment and parameters of a procedure."""

from typing import Any

from contest_lib.arguments.options import Options, read_options
from contest_lib.study.plugins.declaration import number_from_text

# A figure can be laid out along these axes, and along the parameters of designs and procedures.
AXES = ("theta", "nu", "eta", "method", "statistic", "procedure", "bandwidth", "resample", "alpha")
# The tables use these names for their columns, so a design's parameter cannot.
RESERVED = {*AXES, "experiment", "family", "test", "design", "alternative", "n_resamples", "task"}
RESERVED |= {"metric", "estimate", "mcse", "replicates", "known_rate", "rng", "reference"}
# An experiment has a key for each of these options, which lists the values to run.
OPTION_AXES = tuple(
    name
    for name in Options.model_fields
    if name not in {*RESERVED, "window", "domain", "procedures"}
)
# One of the library's procedures can set these for itself, in its `parameters`.
PROCEDURE_OPTIONS = ("window", "n_resamples", "resample", *OPTION_AXES)
_INTERVALS = ("baseline", "exclude")


def checked_option(name: str, value: Any) -> Any:
    """Return an option's value as the library reads it, in JSON types, or raise ValueError."""
    given = {"window": None, "domain": None, name: number_from_text(value)}
    return read_options(**given).model_dump(mode="json")[name]


def as_values(name: str, given: Any) -> Any:
    """Return an option's list of values. `baseline: [-1, 0]` is one interval, not two values."""
    if name not in _INTERVALS or not isinstance(given, list) or len(given) != 2:
        return given
    ends = [number_from_text(end) for end in given]
    if not all(isinstance(end, int | float) for end in ends):
        return given
    return [ends] if name == "baseline" else [[ends]]
