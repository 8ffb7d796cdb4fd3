"""Check single arguments. Each refusal names the argument (`what`), its value and the fix."""

import math
import numbers
import os
import secrets
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

_Choice = TypeVar("_Choice", bound=str)

# Seeds of this size survive a trip through JSON.
_SEED_BITS = 53


def refuse_units(value: object, what: str) -> None:
    """Refuse a quantity that carries physical units, where only plain numbers can be read."""
    if hasattr(value, "units") or (isinstance(value, np.ndarray) and hasattr(value, "unit")):
        raise ValueError(
            f"{what} carries units ({type(value).__name__}). Convert the events, the domain and "
            "the window to plain numbers in one unit, for instance with .rescale('s').magnitude."
        )


def number(value: Any, what: str) -> float:
    """Return the value as a float, or refuse it if it is not a finite number."""
    refuse_units(value, what)
    plain = isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)
    if not plain or not math.isfinite(value):
        raise ValueError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def positive(value: Any, what: str) -> float:
    """Return the value as a float, or refuse it if it is not greater than 0."""
    if number(value, what) <= 0:
        raise ValueError(f"{what} must be greater than 0, not {value}.")
    return float(value)


def whole(value: Any, what: str) -> int:
    """Return the value as an int, or refuse it if it is not a positive whole number."""
    if positive(value, what) != int(value):
        raise ValueError(f"{what} must be a whole number, not {value}.")
    return int(value)


def level(alpha: Any, what: str = "alpha") -> float:
    """Return a significance level as a float, or refuse it if it is not between 0 and 1."""
    if not 0 < number(alpha, what) < 1:
        raise ValueError(f"{what} must lie between 0 and 1, not {alpha}. For 5%, give 0.05.")
    return float(alpha)


def choice(value: Any, options: Collection[_Choice], what: str) -> _Choice:
    """Return the value if it is one of `options`, and otherwise refuse it."""
    for option in options:
        if isinstance(value, str) and value == option:
            return option
    raise ValueError(f"{what} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def seed(rng: Any) -> int:
    """Return a whole seed from a seed or a Generator. For None, draw a new one."""
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, numbers.Integral) and int(rng) >= 0:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    except (TypeError, ValueError):
        raise ValueError(
            f"The seed (`rng`) must be a whole number from 0 up, or a NumPy Generator, not {rng!r}."
        ) from None


def thread_count(workers: Any) -> int:
    """Return the number of threads to use. -1 means every core that the process may use."""
    if workers != -1:
        return whole(workers, "`workers` (-1 for every core)")
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
