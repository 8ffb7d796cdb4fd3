"""A user's own design or procedure, named as `module:function` or `file.py:function`."""

import hashlib
import importlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

_Returned = TypeVar("_Returned")
_signature = cache(inspect.signature)


def is_plugin(name: object) -> bool:
    return isinstance(name, str) and ":" in name


def load(name: str) -> Callable[..., Any]:
    place, _, attribute = name.rpartition(":")
    function: object = getattr(_module(place), attribute, None)
    if not callable(function):
        raise ValueError(f"{place} has no function {attribute!r}")
    return function


def files(name: str) -> set[Path]:
    """The one that is named, and the one that defines the function."""
    named = _module(name.rpartition(":")[0])
    modules = named, sys.modules.get(load(name).__module__, named)
    return {Path(module.__file__) for module in modules if module.__file__}


def takes(function: Callable[..., Any], argument: str) -> bool:
    return argument in _signature(function).parameters


def call(
    function: Callable[..., _Returned], offered: dict[str, Any], /, *given: Any, **required: Any
) -> _Returned:
    """Of the `offered` keywords, pass only those that the function names."""
    wanted = {key: value for key, value in offered.items() if takes(function, key)}
    try:
        _signature(function).bind(*given, **wanted, **required)
    except TypeError as error:
        raise ValueError(f"{getattr(function, '__name__', function)}: {error}") from None
    return function(*given, **wanted, **required)


@cache
def _module(place: str) -> ModuleType:
    try:
        if not place.endswith(".py"):
            # As for `python -m`, the working directory comes into the search.
            sys.path.append(str(Path.cwd()))
            return importlib.import_module(place)
        name = f"contest_plugin_{hashlib.sha256(place.encode()).hexdigest()[:8]}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(Path(place).resolve())
        # As for a script, its own folder comes into the search.
        sys.path.append(str(Path(module.__file__).parent))
        # From the source: cached bytecode misses an edit that keeps the size and the second.
        exec(compile(Path(place).read_bytes(), module.__file__, "exec"), vars(module))
    except Exception as error:
        raise ValueError(f"cannot load {place}: {type(error).__name__}: {error}") from error
    return module
