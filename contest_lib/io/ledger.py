"""Account for every value of a file: each is used, or left out for a stated reason."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from contest_lib.data.arrays import Bools, Ints

# Several readers leave values out for these reasons.
FILTERED = "not chosen by a filter"
EMPTY = "empty cell"
PADDING = "padding"
OUTSIDE = "outside the domain"
UNOBSERVED = "in a trial that was not observed throughout"


@dataclass
class Ledger:
    """How many values a source held, how many were used, and why the others were left out.

    A value is the time or position of one event, one onset, or one count.
    """

    source: str
    format: str = ""
    kind: str = "events"
    held: int = 0
    used: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    # Each message describes structure that the reading does not explain, and ends in a hint.
    unexplained: list[str] = field(default_factory=list)

    def leave_out(self, number: int | np.integer[Any], reason: str) -> None:
        """Record that `number` more values were left out for this reason."""
        if number:
            self.left_out[reason] = self.left_out.get(reason, 0) + int(number)

    def note_unexplained(self, message: str | None) -> None:
        """Keep a refusal, if there is one, for `check` to raise."""
        if message:
            self.unexplained.append(message)

    def check(self, pending: int = 0) -> None:
        """Refuse a reading that leaves structure unexplained, or that does not add up.

        `pending` is the number of values that have been read but are not yet used or left out.
        """
        if self.unexplained:
            raise ValueError(self.unexplained[0])
        accounted = self.used + sum(self.left_out.values()) + pending
        if accounted != self.held:
            raise ValueError(
                f"{self.source} holds {self.held:,} values, but the reader accounts for "
                f"{accounted:,}, so no result is given. This is a fault in contest: please report "
                "it. Meanwhile, save the data as a table with a row for each event."
            )

    def to_dict(self) -> dict[str, Any]:
        """Return the ledger as `run.json` stores it."""
        names = ("source", "format", "kind", "held", "used", "left_out")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        reasons = "".join(f"; {number:,} left out: {why}" for why, number in self.left_out.items())
        return f"{self.held:,} {self.kind} in {self.source}; {self.used:,} used{reasons}"


class RowAccount:
    """The fate of each row of a table, while samples are made from it.

    A row may be used several times, as when trials overlap. It counts as left out only if nothing
    uses it, and then for the last reason that it was given. A row with neither is unaccounted for.
    `weights` is the number of the source's values that each row stands for.
    """

    def __init__(self, ledger: Ledger, weights: Ints | Bools) -> None:
        self.ledger = ledger
        self._weights = weights
        self._uses = np.zeros(len(weights), np.int32)
        self._reason = np.zeros(len(weights), np.uint8)
        self._codes: dict[str, int] = {}

    def use(self, rows: Ints) -> None:
        """Record one more use of each of these rows."""
        np.add.at(self._uses, rows, np.int32(1))

    def leave_out(self, rows: Ints | Bools, reason: str) -> None:
        """Set the reason that counts for each of these rows if nothing uses it."""
        self._reason[rows] = self._codes.setdefault(reason, len(self._codes) + 1)

    def withdraw(self, rows: Ints, reason: str) -> None:
        """Undo one use of these rows."""
        np.subtract.at(self._uses, rows, np.int32(1))
        self.leave_out(rows, reason)

    def discard(self, rows: Ints | Bools, reason: str) -> None:
        """Undo every use of these rows."""
        self._uses[rows] = 0
        self.leave_out(rows, reason)

    def total(self) -> Ledger:
        """Return a copy of the ledger with these rows entered, after checking that it adds up."""
        is_used = self._uses > 0
        used = int(self._weights[is_used].sum())
        ledger = replace(self.ledger, used=used, left_out=dict(self.ledger.left_out))
        totals = np.bincount(self._reason[~is_used], self._weights[~is_used], minlength=256)
        for reason, code in self._codes.items():
            ledger.leave_out(int(totals[code]), reason)
        ledger.check()
        return ledger
