"""The wording that the readers' notices and refusals share."""

import warnings
from collections.abc import Iterable

from contest_lib.inference.cautions import ContestWarning

_MOST_LISTED = 12


def notify(message: str) -> None:
    """Say what a reader assumed or left out."""
    warnings.warn(message, ContestWarning, stacklevel=2)


def listing(values: Iterable[object]) -> str:
    """The first few values, quoted, and how many more there are."""
    quoted = [repr(str(value)) for value in values]
    more = len(quoted) - _MOST_LISTED
    return ", ".join(quoted[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "") or "none"
