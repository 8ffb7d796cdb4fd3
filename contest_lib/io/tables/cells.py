"""The cells of a sheet, in one flat sequence. Text stays in one buffer until it is needed."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of
from contest_lib.io.tables.fast import EXACT_FLOATS

_NOT_A_NUMBER = ["", "nan", "NaN", "NA"]
_NEWLINE = ord("\n")


@dataclass(frozen=True, eq=False)
class NumberCells:
    """Cells that a binary format holds as numbers. They have the methods of `TextCells`."""

    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, chosen: Ints | Bools | slice) -> "NumberCells":
        return NumberCells(self.values[chosen])

    def is_empty(self) -> Bools:
        """Return a mask of the empty cells, of which an array of numbers has none."""
        return np.zeros(len(self), bool)

    def text(self) -> NDArray[Any]:
        """Return each number as its shortest text, with no final ".0"."""
        return np.array([repr(one).removesuffix(".0") for one in self.values.tolist()], object)

    def numbers(self, decimal: str | None) -> Floats | None:
        """Return a copy of the numbers. `decimal` matters only for text."""
        return self.values.copy()

    def whole_numbers(self) -> Floats | None:
        """Return the numbers as they are, since no point in them can group thousands."""
        return self.values


@dataclass(frozen=True, eq=False)
class TextCells:
    """A selection of the cells of a text file, which share one buffer."""

    # `buffer` has every cell of the file, each ended by a newline. `starts` has where each begins.
    buffer: bytes
    starts: Ints
    # The positions of the selected cells among all of those.
    index: Ints

    @classmethod
    def of_lines(cls, text: str, separator: str) -> tuple["TextCells", Ints]:
        """Split text that has no quotes. Return its cells, and the number of them in each line."""
        raw = text.encode()
        buffer = raw.replace(separator.encode(), b"\n")
        ends = np.flatnonzero(np.frombuffer(buffer, np.uint8) == _NEWLINE)
        last = np.flatnonzero(np.frombuffer(raw, np.uint8)[ends] == _NEWLINE)
        return cls(buffer, np.append(0, ends + 1), np.arange(len(ends))), np.diff(last, prepend=-1)

    @classmethod
    def of(cls, cells: Iterable[str]) -> "TextCells":
        """Return these strings as cells. A line break within one becomes a space."""
        every = list(cells)
        text = "\n".join([*every, ""])
        if text.count("\n") > len(every):
            text = "".join(cell.replace("\n", " ") + "\n" for cell in every)
        return cls.of_lines(text, "\n")[0]

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, chosen: Ints | Bools | slice) -> "TextCells":
        return replace(self, index=self.index[chosen])

    def is_empty(self) -> Bools:
        """Return a mask of the cells that hold nothing."""
        return np.asarray(self.starts[1:][self.index] - self.starts[self.index] == 1)

    def text(self) -> NDArray[Any]:
        """Return the cells as an array of strings."""
        if 4 * len(self) > len(self.starts):
            return np.array(self.buffer.decode().split("\n"), object)[self.index]
        spans = zip(
            self.starts[self.index].tolist(), self.starts[self.index + 1].tolist(), strict=True
        )
        return np.array([self.buffer[start : stop - 1].decode() for start, stop in spans], object)

    def numbers(self, decimal: str | None) -> Floats | None:
        """Return the cells as numbers, with NaN for an empty one, or None if any is not plain."""
        return self._parse(self._others_as_zeros(), decimal)

    def whole_numbers(self) -> Floats | None:
        """Return the cells as numbers, or None if any has a point, which may group thousands."""
        buffer = self._others_as_zeros()
        return None if b"." in buffer else self._parse(buffer, None)

    def _others_as_zeros(self) -> bytearray:
        """Return a copy of the buffer in which every cell outside the selection reads as 0."""
        is_other = np.ones(len(self.starts) - 1, bool)
        is_other[self.index] = False
        others = np.flatnonzero(is_other)
        sizes = self.starts[others + 1] - self.starts[others] - 1
        places = np.arange(sizes.sum()) + np.repeat(
            self.starts[others] - offsets_of(sizes)[:-1], sizes
        )
        buffer = bytearray(self.buffer)
        np.frombuffer(buffer, np.uint8)[places] = ord("0")
        return buffer

    def _parse(self, buffer: bytearray, decimal: str | None) -> Floats | None:
        """Parse the buffer with pandas and return the selected numbers, or None if that fails."""
        if not len(self):
            return np.empty(0)
        try:
            frame = pd.read_csv(
                io.BytesIO(buffer),
                sep="\x1f",
                names=["cell"],
                index_col=False,
                dtype=np.float64,
                decimal=decimal or ".",
                na_values=_NOT_A_NUMBER,
                keep_default_na=False,
                skip_blank_lines=False,
                quoting=csv.QUOTE_NONE,
                **EXACT_FLOATS,
            )
        except ValueError:
            return None
        is_complete = len(frame) == len(self.starts) - 1 and b"\x1f" not in buffer
        return np.asarray(frame["cell"].to_numpy()[self.index]) if is_complete else None


Cells = NumberCells | TextCells
