"""Decode a file's bytes, a block of whole lines at a time."""

import codecs
import itertools
import re
from collections.abc import Iterator

from contest_lib.io import source as sources
from contest_lib.io.source import Source
from contest_lib.messages import warn

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_SNIFFED = 4096
# "surrogateescape" turns a byte that is not UTF-8 into a surrogate. This maps that to Windows-1252.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_WORD = re.compile("[A-Za-z\u0080-\U0010ffff]+")
_ACCENTED = "[À-ÖØ-öø-ÿŠšŽžŒœ]"
# Western words have an accent or two among plain letters. Other scripts come out as runs of them.
_WESTERN_WORD = re.compile(
    rf"[“‘«¿¡]?(?:(?=.*[A-Za-z])(?!.*{_ACCENTED}{{3}})(?:[A-Za-z]|{_ACCENTED}|[’–](?![^\0-~]))+"
    r"[”’»²³®…]?|[àéè]|[A-Za-z]*[µ°±€£–—§©®×·½²³ºª\xa0][A-Za-z]*)"
)


def text_blocks(source: Source, encoding: str | None) -> Iterator[str]:
    """Yield the file's text in blocks of whole lines. Every system's line ends become \\n."""
    pending: list[str] = []
    has_warned = False
    for text in _decoded(source, encoding):
        # A \r at the very end may be half of a \r\n.
        stop = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
        if not stop:
            pending.append(text)
            size = sum(map(len, pending))
            sources.check_size(source.name, size, sources.MAX_BYTES, "bytes in one line")
            continue
        block, pending = "".join([*pending, text[:stop]]), [text[stop:]]
        if not block.isascii():
            if _NOT_UTF8.search(block):
                has_warned = has_warned or _warn_if_garbled(block, source.name)
                # Decode byte by byte, since a file edited on two systems mixes the encodings.
                block = block.translate(_WINDOWS_1252)
            # Files joined with `cat` keep their byte order marks.
            block = block.replace("\ufeff", "")
        if "\r" in block:
            block = block.replace("\r\n", "\n").replace("\r", "\n")
        if block:
            # DOS ended a file with Ctrl-Z.
            yield block.replace("\x1a", "")


def opening(source: Source, n_bytes: int = 16 * _BYTES_SNIFFED) -> str:
    """Return the beginning of the file as text, decoded well enough to tell its format."""
    encoding = _utf16_or_32(source.head) or "utf-8"
    text = source.head[:n_bytes].decode(encoding, "replace")
    return text.replace("\ufeff", "").replace("\r", "\n")


def _decoded(source: Source, encoding: str | None) -> Iterator[str]:
    """Yield the file's text in chunks of any length, with a line end after the last."""
    marked = _utf16_or_32(source.head) or (
        "utf-8" if source.head.startswith(codecs.BOM_UTF8) else None
    )
    chosen = marked or encoding or "utf-8"
    lenient = chosen == "utf-8" and not encoding
    decoder = codecs.getincrementaldecoder(chosen)("surrogateescape" if lenient else "strict")
    last = "\n"
    for chunk in itertools.chain(source.chunks(), [None]):
        try:
            text = decoder.decode(chunk or b"", final=chunk is None)
        except UnicodeError:
            text = None
        if text is None and encoding and not marked:
            raise ValueError(f"{source.name} is not {encoding} text. Give another `encoding`.")
        if text is None or "\0" in text:
            raise ValueError(
                f"{source.name} is not text in a known encoding. "
                f"Save it as UTF-8 text, .xlsx, .npy, .mat or .nwb. {sources.PLAIN_TABLE}"
            )
        last = text[-1:] or last
        yield text
    if last != "\n":
        yield "\n"


def _utf16_or_32(head: bytes) -> str | None:
    """Return the name of UTF-16 or UTF-32 if the file's first bytes show either, or else None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    head = head[:_BYTES_SNIFFED]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _warn_if_garbled(block: str, name: str) -> bool:
    """Warn if some word makes no sense as Windows-1252, and return whether that was so."""
    for word in dict.fromkeys(_WORD.findall(block)):
        shown = word.translate(_WINDOWS_1252)
        if shown != word and not _WESTERN_WORD.fullmatch(shown):
            warn(
                f"{name} is not UTF-8, and as Windows-1252 it has words such as {shown[:40]!r}. "
                "If they are garbled, give `encoding`, such as shift_jis, gbk or cp1251."
            )
            return True
    return False
