"""Open a user's file or standard input, and read it once, however it was compressed."""

import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

STANDARD_INPUT = "-"
# This limits what must be held as it was written: a workbook, or text other than plain numbers
# and labels.
MAX_BYTES = 200_000_000
MAX_ROWS = 40_000_000
CHUNK_BYTES = 1 << 21
# This ends every refusal of a format or a layout that is not read.
PLAIN_TABLE = (
    "Any data can be given as a plain table, such as a CSV file, with a row for each event: a "
    "column 'time' (on a genome, 'chrom' and 'position'), and any labels such as 'unit' or 'trial'."
)

_GZIP = b"\x1f\x8b"


class Source:
    """A file, a folder or standard input.

    A pipe cannot be read twice, so the first bytes are kept as `head`, from which the format is
    recognised.
    """

    def __init__(self, path: str | Path, on_genome: bool = False) -> None:
        self.path, self.name = Path(path), describe(path)
        self.suffix = plain_name(path).suffix.lower()
        # Whether the caller expects positions on chromosomes.
        self.on_genome = on_genome
        self._rest = iter(()) if self.path.is_dir() else _chunks(path)
        self.head = next(self._rest, b"")

    def chunks(self) -> Iterator[bytes]:
        """Yield the decompressed content, from its first byte. This can be done only once."""
        if self.path.is_dir():
            raise ValueError(
                f"{self.name} is a folder, and not one of Phy or Kilosort. Name a file."
            )
        yield self.head
        yield from self._rest

    def seekable(self) -> IO[bytes] | Path:
        """Return something that a library can seek in: a plain file's path, or else the content."""
        if self.path.is_file():
            with self.path.open("rb") as stream:
                if stream.read(len(_GZIP)) != _GZIP:
                    return self.path
        content = io.BytesIO()
        for chunk in self.chunks():
            content.write(chunk)
            check_size(self.name, content.tell(), MAX_BYTES, "bytes")
        content.seek(0)
        return content


def describe(path: str | Path) -> str:
    """Return the name by which a message refers to the file."""
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def plain_name(path: str | Path) -> Path:
    """Return the file's name without its folder and without `.gz`."""
    name = Path(Path(describe(path)).name or Path(path).resolve().name)
    return name.with_suffix("") if name.suffix.lower() in (".gz", ".bgz") else name


def check_size(source: str, size: float, limit: int, unit: str) -> None:
    """Refuse a source that holds more than `limit` of some `unit`, such as rows or bytes."""
    if size > limit:
        raise ValueError(
            f"{source} holds more than the limit of {limit:,} {unit}. "
            "Keep only the rows that you mean to test, for instance with `where`."
        )


def _chunks(path: str | Path) -> Iterator[bytes]:
    """Yield a file's decompressed bytes, and turn the errors of reading into refusals."""
    try:
        with ExitStack() as stack:
            piped = str(path) == STANDARD_INPUT
            stream: Any = sys.stdin.buffer if piped else stack.enter_context(Path(path).open("rb"))
            start = stream.read(len(_GZIP))
            stream = _Rewound(start, stream)
            if start == _GZIP:
                stream = gzip.GzipFile(fileobj=stream, mode="rb")
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(
            f"{describe(path)} is a damaged gzip file ({error}). Copy or compress it again."
        ) from error
    except OSError as error:
        raise ValueError(f"Cannot read {describe(path)}: {error.strerror}.") from error


class _Rewound:
    """A stream with the bytes that were taken from it put back."""

    def __init__(self, taken: bytes, stream: IO[bytes]) -> None:
        self._taken, self._stream = taken, stream

    def read(self, size: int) -> bytes:
        front, self._taken = self._taken[:size], self._taken[size:]
        return front + self._stream.read(size - len(front))
