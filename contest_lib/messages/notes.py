"""Warnings and routine information, which go to the user or to whoever is collecting them."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import FrameType

_PACKAGE = __name__.partition(".")[0]
_LOGGER = logging.getLogger(_PACKAGE)


class ContestWarning(UserWarning):
    """The result stands, but something about the data or the request needs a look."""


@dataclass
class Notes:
    """Distinct messages, in the order in which they were first given."""

    warnings: list[str] = field(default_factory=list)
    information: list[str] = field(default_factory=list)
    failed_checks: list[str] = field(default_factory=list)


_COLLECTOR: ContextVar[Notes | None] = ContextVar("collector", default=None)


@contextmanager
def collect() -> Iterator[Notes]:
    """Gather the messages that this thread gives within the block, instead of issuing them."""
    notes = Notes()
    token = _COLLECTOR.set(notes)
    try:
        yield notes
    finally:
        _COLLECTOR.reset(token)


def warn(message: str, *, failed_check: str | None = None) -> None:
    """Report something that was left out or assumed, or that casts doubt on the result.

    If the data contradict an assumption of the test, `failed_check` says so in a short clause, such
    as "the events come in bursts". It is shown in the result's first line and in its tables.
    """
    notes = _COLLECTOR.get()
    if notes is None:
        warnings.warn(message, ContestWarning, stacklevel=_stacklevel_of_user())
        return
    if message not in notes.warnings:
        notes.warnings.append(message)
    if failed_check and failed_check not in notes.failed_checks:
        notes.failed_checks.append(failed_check)


def inform(message: str) -> None:
    """Report something that was done as asked. It goes to the logger, at the level INFO."""
    notes = _COLLECTOR.get()
    if notes is None:
        _LOGGER.info(message)
    elif message not in notes.information:
        notes.information.append(message)


def _stacklevel_of_user() -> int:
    """Return the `stacklevel` that points from our caller to the nearest frame of the user's."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        level, frame = level + 1, frame.f_back
    return level
