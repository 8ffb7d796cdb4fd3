"""Load and call a Python function that a config names."""

import hashlib
import importlib
import inspect
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from contest_lib.study.plugins.isolation import running

_Returned = TypeVar("_Returned")
_signature = cache(inspect.signature)


class SignatureError(ValueError):
    """The function cannot take the arguments that the study gives it."""


def is_plugin(name: object) -> bool:
    """Return whether `name` has the form `file:function` or `module:function`."""
    return isinstance(name, str) and ":" in name


def load(name: str) -> Callable[..., Any]:
    """Return the function that `file.py:function` or `module:function` names."""
    place, _, attribute = name.rpartition(":")
    function: object = getattr(_module(place, Path.cwd()), attribute, None)
    if not callable(function):
        raise ValueError(f"{place} has no function {attribute!r}")
    return function


def modules(name: str) -> list[ModuleType]:
    """Return the module that `name` names, and the one that defines its function, if another."""
    named = _module(name.rpartition(":")[0], Path.cwd())
    defining = sys.modules.get(getattr(load(name), "__module__", ""), named)
    return list(dict.fromkeys([named, defining]))


def takes(function: Callable[..., Any], argument: str) -> bool:
    """Return whether the function names this argument. `**kwargs` does not count."""
    return argument in _signature(function).parameters


def requires(function: Callable[..., Any], argument: str) -> bool:
    """Return whether the function names this argument and has no default for it."""
    parameter = _signature(function).parameters.get(argument)
    return parameter is not None and parameter.default is parameter.empty


def call(
    function: Callable[..., _Returned], offered: dict[str, Any], /, *given: Any, **required: Any
) -> _Returned:
    """Call `function` with `given`, `required`, and the `offered` keywords that it names."""
    return function(*given, **keywords_for(function, offered, *given, **required))


def keywords_for(
    function: Callable[..., Any], offered: dict[str, Any], /, *given: Any, **required: Any
) -> dict[str, Any]:
    """Return the keywords that `call` would pass, or raise SignatureError if they do not fit."""
    keywords = {key: value for key, value in offered.items() if takes(function, key)} | required
    try:
        _signature(function).bind(*given, **keywords)
    except TypeError as error:
        raise SignatureError(f"{getattr(function, '__name__', function)}: {error}") from None
    return keywords


@contextmanager
def global_seed(seed: int) -> Iterator[None]:
    """Seed the global generators of NumPy and of `random`, and restore them afterwards."""
    numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)
    try:
        yield
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)


@cache
def _module(place: str, folder: Path) -> ModuleType:
    """Load the module or file `place`, as seen from the working directory `folder`."""
    try:
        if not place.endswith(".py"):
            # The working directory is searched too, as it is by `python -m`.
            _add_to_import_path(folder)
            with running(place):
                return importlib.import_module(place)
        file = (folder / place).resolve()
        name = f"contest_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:8]}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        # The file can import modules from its own folder, as a script can.
        _add_to_import_path(file.parent)
        # Cached bytecode would miss an edit that keeps the file's size and time, so the source is
        # compiled each time.
        code = compile(file.read_bytes(), module.__file__, "exec")
        with running(place):
            exec(code, vars(module))
    except Exception as error:
        raise ValueError(f"cannot load {place}: {type(error).__name__}: {error}") from error
    return module


def _add_to_import_path(folder: Path) -> None:
    """Add a folder to the end of Python's import path."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
