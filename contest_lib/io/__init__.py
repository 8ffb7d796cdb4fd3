"""Read and write files. Each public reader returns what the tests take."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from contest_lib.io.events import read_background, read_conditions, read_events
    from contest_lib.io.genomes import match_chromosomes, read_bed, read_bedgraph, read_genome
    from contest_lib.io.tracks import write_bed, write_bedgraph

__all__ = [
    "match_chromosomes",
    "read_background",
    "read_bed",
    "read_bedgraph",
    "read_conditions",
    "read_events",
    "read_genome",
    "write_bed",
    "write_bedgraph",
]


def __getattr__(name: str) -> object:
    # A reader is imported on first use, so that a job which only writes files starts sooner.
    if name in __all__:
        for module in ("tracks", "genomes", "events"):
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
