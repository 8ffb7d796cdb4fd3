"""The outcome of a test, as findings, regions, tables and a figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from contest_lib.arguments import checks
from contest_lib.engine.solve import Solution
from contest_lib.messages import Notes, warn
from contest_lib.multitest.regions import KINDS, Kind
from contest_lib.report import wording
from contest_lib.report.display import Display
from contest_lib.report.guarantees import guarantee
from contest_lib.report.sections import Section, as_html, as_text
from contest_lib.report.summary import expected_table, summary_table
from contest_lib.report.tables import onset_table, region_table, window_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """The outcome of a test. The tests return one, and users do not construct it.

    Attributes
    ----------
    test, statistic, alternative, procedures, resample, alpha, names
        As given to the test, with the defaults filled in. `resample` is None for a test that
        never resamples.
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
    failed_checks
        The checks of the test's assumptions that the data failed. Each has a warning in `notes`.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        problem, method = solution.problem, solution.problem.method
        self.test, self.statistic = problem.test.name, method.statistic
        self.alternative, self.procedures = method.alternative, method.procedures
        self.resample, self.alpha, self.names = problem.resample, problem.alpha, problem.names
        self.seed, self.n_resamples = method.seed, solution.evidence.n_resamples
        self.windows = tuple(problem.axis.report_widths(np.array(method.windows)).tolist())
        self.attainable = solution.attainable

    @property
    def notes(self) -> tuple[str, ...]:
        return self._solution.warnings

    @property
    def failed_checks(self) -> tuple[str, ...]:
        return self._solution.failed_checks

    @property
    def pvalue(self) -> float:
        """Return the first procedure's p-value of no signal anywhere. No finding has a
        smaller one.
        """
        return self._solution.pvalues[self.procedures[0]]

    def summary(self, procedure: str | None = None, alpha: float | None = None) -> pd.DataFrame:
        """Return a row for each separate finding, which says where it is and how large.

        Parameters
        ----------
        procedure, alpha
            One of the test's procedures, and a level. By default its first, and its own.

        Returns
        -------
        pandas.DataFrame
            `direction`
                "excess" or "deficit", of the first sample. With k samples it is of `sample`, the
                one that stands out most. Named pieces add the column `piece`.
            `start`, `end`
                They enclose rejected windows, so the test's guarantee holds for this span.
            `onset`, `offset`, `peak`
                Estimates: the most likely ends of one constant change, and the centre of the most
                extreme window, kept between them.
            `rate`, `expected_rate`, `fold_change`
                Between the onset and the offset: the events for each trial and unit of the domain,
                the same under the null, and their ratio. In a comparison the expected rate is that
                of the other samples, scaled by the null ratio. With dates the unit is `rate_per`.
            `fold_bound`
                Somewhere in the span the true fold change is at least as far from 1 as this.
            `adjusted_pvalue`
                The smallest of the windows in the span.
            `observed`, `expected`, `excess`
                Between the onset and the offset: the events of all trials, their number at the
                expected rate, and the difference, which is negative for a deficit.
            `excess_low`, `excess_high`
                An approximate confidence interval for the mean excess, at the level 1 - `alpha`.
                It takes the onset and the offset as given, and ignores that they were chosen.
            `rate_per_100k`, `expected_rate_per_100k`
                The rates for each 100,000 persons, if the background has a column `population`.
            `failed_checks`
                The checks of the test's assumptions that failed, if any: see `notes`.

        Notes
        -----
        A finding was chosen for being extreme, so `fold_change` tends to be overstated, and
        `fold_bound` is not. Under a family-wise procedure all the bounds hold at once, with a
        confidence of about 1 - `alpha`. Under "region-bh" the expected share of the bounds that
        fail is at most about `alpha`, and under "wbh" it can be twice that. A bound of 1 makes no
        claim about the size.
        """
        found = summary_table(self._solution, *self._reachable(procedure, alpha))
        return found.assign(failed_checks="; ".join(self.failed_checks))

    def expected(self) -> pd.DataFrame:
        """Return the observed and the expected series of a test of one sample of counts.

        Returns
        -------
        pandas.DataFrame
            A row for each cell: `start`, `end`, the `observed` count of all trials, and the count
            that is `expected` under the null. Named pieces add `piece`, and a background with a
            population adds the cell's mean `population`.
        """
        return expected_table(self._solution.problem)

    def to_frame(self) -> pd.DataFrame:
        """Return the statistic and the p-values of every window that was tested.

        Returns
        -------
        pandas.DataFrame
            A row for each segment [`start`, `end`) of centres whose windows hold the same events:
            its `statistic`, its `pvalue`, and each procedure's adjusted p-value. Named pieces add
            the column `piece`, and several widths `window`.
        """
        return window_table(self._solution)

    def regions(
        self, procedure: str | None = None, alpha: float | None = None, kind: Kind = "windows"
    ) -> pd.DataFrame:
        """Return the regions that hold signal, before they are combined into findings.

        Parameters
        ----------
        procedure, alpha
            One of the test's procedures, and a level. By default its first, and its own.
        kind
            "windows": the union of the rejected windows of one direction, so each region holds
            some signal. With several widths, only windows that hold no smaller rejected one count.
            "centres": the rejected centres, on which the error rates are defined. They break into
            many fragments. "points": the paper's, the points that no accepted window of that width
            covers. There are often none.

        Returns
        -------
        pandas.DataFrame
            A row for each region: `start`, `end`, `direction`, `observed`, `expected`, and its
            smallest `adjusted_pvalue`. Named pieces add `piece`, several widths `window`, and
            replicates `fold_change`.

        Notes
        -----
        `direction` is "excess" or "deficit", of the first sample, and "mixed" where the count gives
        no direction. `observed` and `expected` count that sample's events in the region, or for
        centres in their windows. With k samples these describe `sample`, the one furthest from its
        expectation; `high` and `low` list those with a Pearson residual beyond ±2, or else the most
        extreme. They describe the region, and are no tests of their own.
        """
        procedure, alpha = self._reachable(procedure, alpha)
        return region_table(self._solution, procedure, alpha, checks.choice(kind, KINDS, "kind"))

    def onsets(self, procedure: str | None = None, alpha: float | None = None) -> pd.DataFrame:
        """Return the `direction`, `onset` and `latest` of each direction found in each piece.

        `latest` is the end of the earliest-ending rejected window. If `procedure` controls the
        family-wise error, the departure has begun by then with confidence 1 - `alpha`.
        `onset` is an estimate: the most likely time of one step away from the null, no later than
        `latest`. A region's start is neither, for it moves earlier as the window grows.
        """
        return onset_table(self._solution, *self._settings(procedure, alpha))

    def guarantee(self, procedure: str | None = None, alpha: float | None = None) -> str:
        """State the error rate that `procedure` controls here, and the assumptions it needs."""
        return guarantee(self._solution.problem, *self._settings(procedure, alpha))

    def plot(self, alpha: float | None = None) -> "Figure":
        """Draw the first procedure's findings on the data, and below them the p-values."""
        from contest_lib.plots.result import Column, draw_columns
        from contest_lib.plots.style import with_fonts

        return with_fonts(draw_columns([Column(self._solution, self._settings(None, alpha)[1])]))

    def __str__(self) -> str:
        return as_text(self._report())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return as_html(self._report())

    def _report(self) -> list[Section]:
        return wording.report(self._solution, Display(self._solution.problem), Notes())

    def _reachable(self, procedure: str | None, alpha: float | None) -> tuple[str, float]:
        """Return the `_settings`, and warn if the procedure cannot reach a newly given level."""
        procedure, alpha = self._settings(procedure, alpha)
        if alpha != self.alpha and (message := self._solution.unreachable(procedure, alpha)):
            warn(message)
        return procedure, alpha

    def _settings(self, procedure: str | None, alpha: float | None) -> tuple[str, float]:
        """Check a procedure and a level, and fill in the test's own where they are None."""
        name = self.procedures[0] if procedure is None else procedure
        what = "The procedure (ask the test for more with `procedures`)"
        level = self.alpha if alpha is None else checks.level(alpha)
        return checks.choice(name, self.procedures, what), level
