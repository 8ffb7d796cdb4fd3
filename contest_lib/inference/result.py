"""The outcome of a test, as tables, regions, a figure and a summary."""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from contest_lib.core.arrays import Floats, Ints, offsets_of
from contest_lib.core.partition import Partition
from contest_lib.inference import checks, wording
from contest_lib.inference.cautions import ContestWarning, blindness, data_cautions
from contest_lib.inference.problem import Problem
from contest_lib.inference.regions import KINDS, find_regions, tally
from contest_lib.inference.wording import FORMATS, REGIONS_SHOWN
from contest_lib.procedures import PROCEDURES
from contest_lib.procedures.evidence import Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What a test found. Only the tests make one.

    Attributes
    ----------
    test, statistic, alternative, procedures, resample, alpha, names
        As given to the test, with the defaults filled in.
    windows
        The widths tested, narrowest first.
    seed, n_resamples
        Give these as `rng` and `n_resamples` to repeat the run. `n_resamples` is 0 if nothing was
        resampled, and less than asked for if the trials have no more relabellings.
    attainable
        For each procedure, the smallest adjusted p-value that any signal could have reached.
        For min-p on several widths, that is in the narrowest window.
    notes
        Every warning that the test gave.
    """

    def __init__(
        self, problem: Problem, partitions: list[Partition], evidence: Evidence, n_resamples: int
    ) -> None:
        self._problem, self._partitions, self._evidence = problem, partitions, evidence
        method = problem.method
        self.test, self.statistic, self.resample = method.test, method.statistic, method.resample
        self.alternative, self.procedures = method.alternative, method.procedures
        self.alpha, self.names = problem.alpha, problem.names
        self.seed, self.n_resamples = problem.seed, n_resamples
        self.windows = tuple(problem.axis.report_widths(np.array(method.windows)).tolist())
        self.attainable = {name: PROCEDURES[name].attainable(evidence) for name in self.procedures}
        self._adjusted = {name: PROCEDURES[name].adjust(evidence) for name in self.procedures}

    @cached_property
    def notes(self) -> tuple[str, ...]:
        blind = (self._blindness(name, self.alpha) for name in self.procedures)
        return (*self._problem.notes, *data_cautions(self._problem), *filter(None, blind))

    def to_frame(self) -> pd.DataFrame:
        """A row for each segment [start, end) of centres, with the adjusted p-values."""
        start, end, piece = (
            np.concatenate([getattr(segments, field) for segments in self._partitions])
            for field in ("start", "end", "piece")
        )
        window = np.concatenate(
            [np.full(len(segments), segments.window) for segments in self._partitions]
        )
        values = {"statistic": self._evidence.statistic, "pvalue": self._evidence.pvalue}
        return pd.DataFrame(self._places(piece, start, end, window) | values | self._adjusted)

    def regions(
        self, procedure: str | None = None, alpha: float | None = None, kind: str = "windows"
    ) -> pd.DataFrame:
        """A row for each region that `procedure` (by default the first) rejects at `alpha`.

        `kind` is "windows" (the union of the rejected windows, so each region holds some signal),
        "centres" (the rejected centres) or "points" (the points that no accepted window covers).
        """
        procedure, alpha = self._settings(procedure, alpha)
        if alpha != self.alpha and (caution := self._blindness(procedure, alpha)):
            warnings.warn(caution, ContestWarning, stacklevel=2)
        adjusted, kind = self._by_width(procedure), checks.choice(kind, KINDS, "kind")
        found = find_regions(self._problem, self._partitions, adjusted, alpha, kind)
        piece, start, end, window, pvalue = (
            np.array([getattr(region, field) for region in found], np.float64)
            for field in ("piece", "start", "end", "window", "adjusted_pvalue")
        )
        places = self._places(piece.astype(np.int64), start, end, window)
        return pd.DataFrame(places | tally(self._problem, found) | {"adjusted_pvalue": pvalue})

    def guarantee(self, procedure: str | None = None, alpha: float | None = None) -> str:
        """One sentence on the error rate that `procedure` controls here, and on what terms."""
        return wording.guarantee(self._problem, *self._settings(procedure, alpha))

    def plot(self, alpha: float | None = None) -> "Figure":
        """The rates, the adjusted p-values and the regions."""
        from contest_lib.plots.result import draw

        return draw(self, self._settings(None, alpha)[1])

    def __str__(self) -> str:
        def table(regions: pd.DataFrame) -> str:
            return regions.to_string(index=False, max_rows=REGIONS_SHOWN, formatters=FORMATS)

        return self._summary("windows", table, self.notes)

    __repr__ = __str__

    def _summary(
        self, kind: str, table: Callable[[pd.DataFrame], str], notes: Sequence[str]
    ) -> str:
        lines = wording.describe(self._problem, self.n_resamples)
        for name in self.procedures:
            regions = self.regions(name, kind=kind)
            found = wording.counted(len(regions), "region") if len(regions) else "no region"
            lines += ["", f"{name}: {found} at alpha = {self.alpha:g}", self.guarantee(name)]
            if len(regions):
                lines.append(table(regions))
        if notes:
            lines += ["", *(f"Note: {note}" for note in notes)]
        return wording.printable("\n".join(lines))

    def _settings(self, procedure: str | None, alpha: float | None) -> tuple[str, float]:
        name = self.procedures[0] if procedure is None else procedure
        what = "The procedure (ask the test for more with procedures=)"
        level = self.alpha if alpha is None else checks.level(alpha)
        return checks.choice(name, self.procedures, what), level

    def _blindness(self, procedure: str, alpha: float) -> str | None:
        attainable = self.attainable[procedure]
        return blindness(self._problem, procedure, attainable, alpha, self.n_resamples)

    def _by_width(self, procedure: str) -> list[Floats]:
        offsets = offsets_of(np.array([len(segments) for segments in self._partitions]))
        return np.split(self._adjusted[procedure], offsets[1:-1])

    def _places(self, piece: Ints, start: Floats, end: Floats, window: Floats) -> dict[str, Any]:
        problem, columns = self._problem, {}
        if names := problem.events.domain.names:
            columns["piece"] = pd.Index(names, tupleize_cols=False).take(piece)
        if problem.several_windows:
            columns["window"] = problem.axis.report_widths(window)
        columns["start"] = problem.axis.report(problem.original(start, piece, "start"))
        columns["end"] = problem.axis.report(problem.original(end, piece, "end"))
        return columns
