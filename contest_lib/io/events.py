"""The public readers of events, with their trials, from a file of any format."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from contest_lib.io.layout import Layout
from contest_lib.io.messages import listing, notify
from contest_lib.io.reading import Reading
from contest_lib.io.trials import Sample, as_lists


def read_events(path: str | Path, *, around: Sequence[Any] | None = None, **layout: Any) -> Sample:
    """Read one sample: an array of times or, if it has trials, a list of them.

    The keywords are the fields of `Layout`. With onsets, `around` is the (start, end) to cut out
    around each.
    """
    if "by" in layout or "each" in layout:
        raise ValueError("`by` and `each` give several samples: call read_conditions.")
    (sample,) = _read(path, Layout(**layout), around).values()
    return sample


def read_conditions(
    path: str | Path, by: str, *, around: Sequence[Any] | None = None, **layout: Any
) -> dict[str, Sample]:
    """Read a sample for each value in the column `by`. Otherwise as `read_events`."""
    if "each" in layout:
        raise ValueError(
            "`each` is for the command line. Here give `by`, and `where` for the rest."
        )
    return _read(path, Layout(by=by, **layout), around)


def _read(path: str | Path, layout: Layout, around: Sequence[Any] | None) -> dict[str, Sample]:
    reading = Reading(path, layout, around)
    samples = as_lists(reading.samples(), layout.trials, paired=False)
    reading.report()
    if gaps := [f"{start} to {end}" for start, end in reading.unobserved()]:
        notify(
            f"{path} was not observed in {listing(gaps)}. "
            "Keep that time out of the domain, or give it as `exclude`."
        )
    return samples
