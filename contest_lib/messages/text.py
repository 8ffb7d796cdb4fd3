"""Write numbers, names and users' labels as text."""

import re
from collections.abc import Iterable

import numpy as np

_MAX_LISTED = 12
# In a label, one of these would steer the terminal.
_CONTROL_CHARACTER = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as "1 trial" or "1,200 trials"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(values: Iterable[object], limit: int = _MAX_LISTED) -> str:
    """Write the first `limit` values as Python would print them, and count the rest."""
    shown = [_literal(value) for value in values]
    text = ", ".join(shown[:limit]) or "none"
    return text if len(shown) <= limit else f"{text} and {len(shown) - limit:,} more"


def printable(text: str) -> str:
    """Escape the control characters in a text, except for line breaks."""
    return _CONTROL_CHARACTER.sub(lambda found: ascii(found[0])[1:-1], text)


def _literal(value: object) -> str:
    is_bare = value is None or isinstance(value, int | np.integer)
    return str(value) if is_bare else repr(str(value))
