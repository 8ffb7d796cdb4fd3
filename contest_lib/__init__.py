"""Continuous testing of Poisson process intensities. The names below are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from contest_lib.version import __version__

if TYPE_CHECKING:
    from contest_lib.data.counts import Counts
    from contest_lib.messages import ContestWarning
    from contest_lib.methods.baseline import baseline_test
    from contest_lib.methods.comparison import k_sample_test, two_sample_test
    from contest_lib.methods.homogeneity import homogeneity_test
    from contest_lib.methods.regression import regression_test
    from contest_lib.methods.replicates import replicate_test
    from contest_lib.methods.synchrony import synchrony_test
    from contest_lib.result import Result
    from contest_lib.screening.screen import Screen, screen

__all__ = [
    "ContestWarning",
    "Counts",
    "Result",
    "Screen",
    "__version__",
    "baseline_test",
    "homogeneity_test",
    "k_sample_test",
    "regression_test",
    "replicate_test",
    "screen",
    "synchrony_test",
    "two_sample_test",
]

# Each is imported on first use, so that `contest --help` need not load Numba and pandas.
_MODULES = {
    "ContestWarning": "messages",
    "Counts": "data.counts",
    "Result": "result",
    "Screen": "screening.screen",
    "baseline_test": "methods.baseline",
    "homogeneity_test": "methods.homogeneity",
    "k_sample_test": "methods.comparison",
    "regression_test": "methods.regression",
    "replicate_test": "methods.replicates",
    "screen": "screening.screen",
    "synchrony_test": "methods.synchrony",
    "two_sample_test": "methods.comparison",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
