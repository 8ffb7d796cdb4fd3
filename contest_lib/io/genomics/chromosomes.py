"""Match one file's chromosome names with another's: UCSC's `chr1` is Ensembl's `1`."""

import re
from collections.abc import Collection

from contest_lib.messages import listed, warn


def match_names(
    names: Collection[str], known: Collection[str], source: str | None
) -> dict[str, str]:
    """Map each name to its spelling among `known`, or to itself if it has none there.

    If `source` names a file, a warning lists the names that were respelled.
    """
    spellings = {_canonical_name(name): name for name in known}
    matched = {
        name: name if name in known else spellings.get(_canonical_name(name), name)
        for name in names
    }
    renamed = [name for name in names if matched[name] != name]
    if renamed and source:
        warn(
            f"{source}: matched {listed(renamed)} with {listed(matched[name] for name in renamed)}."
        )
    return matched


def _canonical_name(name: str) -> str:
    """Return a chromosome's name in lower case without "chr", and with MT as m."""
    bare = name.casefold().removeprefix("chr")
    return "m" if bare == "mt" else bare


def usual_order(name: str) -> tuple[bool, list[str]]:
    """Return a key that sorts chr2, chr10, chrX, and then the unplaced contigs."""
    parts = re.split(r"(\d+)", name.removeprefix("chr"))
    return "_" in name, [part.zfill(20) if part.isdigit() else part for part in parts]
