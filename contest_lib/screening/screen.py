"""Many units at once, with the false discovery rate controlled over them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from contest_lib.arguments import checks
from contest_lib.engine.advice import better_procedure
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solver, solve
from contest_lib.messages import Notes, counted, listed, warn
from contest_lib.methods.public import Seed
from contest_lib.report import wording
from contest_lib.report.display import Display
from contest_lib.report.guarantees import guarantee_over_units
from contest_lib.report.sections import Section, as_html, as_text
from contest_lib.result import Result
from contest_lib.screening.units import Unit, Units, UnitTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PRINTED = ["name", "piece", "direction", "onset", "offset", "peak"]


@dataclass(frozen=True, eq=False)
class UnitTables:
    """The tables that a screen keeps of each selected unit."""

    problem: Problem
    regions: pd.DataFrame
    onsets: pd.DataFrame
    summary: pd.DataFrame

    @classmethod
    def of(cls, result: Result, level: float) -> Self:
        tables = (table(alpha=level) for table in (result.regions, result.onsets, result.summary))
        return cls(result._solution.problem, *tables)

    @property
    def first_onset(self) -> pd.DataFrame:
        """Return the first finding's direction and onset, and by when that departure had begun."""
        first, onsets = self.summary.head(1), self.onsets
        if self.problem.model.directed:
            onsets = onsets[onsets["direction"].isin(first["direction"])]
        if first.empty or onsets.empty:
            return first.filter(onsets.columns).assign(latest=first["end"])
        onset, row = first["onset"].iloc[0], onsets.head(1)
        # Rounding, or a circle's origin, could put the limit before the estimate.
        return row.assign(onset=onset, latest=max(onset, row["latest"].iloc[0]))

    @property
    def first_finding(self) -> pd.DataFrame:
        """Return the size, the peak and the offset of the first finding."""
        sizes = self.problem.model.size_columns
        return self.summary.head(1).filter([*sizes, "peak", "offset", "rate_per"])


class Screen:
    """What `screen` found. ``found[name]`` is that unit's `Result`, and iterating gives the names.

    Attributes
    ----------
    alpha
        The false discovery rate over the units.
    level
        The level of the selected units' regions and onsets: alpha times the share selected.
        A unit's own `Result` uses `alpha` unless it is given this.
    seed
        Give this as `rng` to repeat the run.
    notes
        Every warning that the screen gave. Each unit's own are in `to_frame`.
    """

    def __init__(self, units: Units, alpha: float, noun: str = "unit") -> None:
        # The messages call each of the things that are screened by this word.
        self._noun = noun
        self._units, self._selection = units, units.select(alpha)
        self._by_name = {unit.name: unit for unit in units.all}
        self.alpha, self.level, self.seed = alpha, self._selection.level, units.seed
        tested = [unit for unit in units.all if not unit.error]
        if not tested:
            first = units.all[0]
            raise ValueError(f"No {noun} could be tested. For {first.name!r}: {first.error}")
        self._first = self[tested[0].name]
        self._chosen = [units.all[row] for row in np.flatnonzero(self._selection.selected)]
        self._tables = units.each(self._chosen, self._tabulate, "Finding regions")
        self.notes = tuple(self._notes())

    def __getitem__(self, name: Hashable) -> Result:
        if name not in self._by_name:
            raise KeyError(f"No unit is named {name!r}. The units are {listed(list(self))}.")
        return self._units.each([self._by_name[name]], self._units.result, "Testing")[0]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each unit, in the order given.

        Returns
        -------
        pandas.DataFrame
            `name`, `pvalue`, `adjusted_pvalue`, `selected`
                A large p-value is rough, since few resamples were spent on it.
            `direction`, `onset`, `latest`
                Of a selected unit's first finding, as in `Result.summary`. `latest` is as in
                `Result.onsets`.
            `notes`, `error`
                Its warnings, and why it could not be tested.
            `rate`, `expected_rate`, `fold_change`, `peak`, `offset`
                Of that finding too.
            `baseline_rate`
                In a baseline test, of every unit.
            `failed_checks`
                The checks of the test's assumptions that the unit failed, if any.
        """
        units = self._units.all
        frame = pd.DataFrame(
            {
                "name": _names(units),
                "pvalue": [unit.pvalue for unit in units],
                "adjusted_pvalue": self._selection.adjusted,
                "selected": self._selection.selected,
            }
        )
        frame = frame.join(self._first_rows(lambda found: found.first_onset)).assign(
            notes=[" ".join(unit.notes) for unit in units], error=[unit.error for unit in units]
        )
        frame = frame.join(self._first_rows(lambda found: found.first_finding))
        if self._first._solution.problem.baseline:
            size = Display(self._first._solution.problem).rate_unit.size
            frame["baseline_rate"] = [unit.baseline_rate * size for unit in units]
        return frame.assign(failed_checks=["; ".join(unit.failed_checks) for unit in units])

    def summary(self) -> pd.DataFrame:
        """Return the selected units' findings at `level`, as `Result.summary` does, by `name`."""
        return self._stacked(lambda found: found.summary)

    def regions(self) -> pd.DataFrame:
        """Return the regions of the selected units at `level`, with a `name` column."""
        return self._stacked(lambda found: found.regions)

    def guarantee(self) -> str:
        """State the error rate that is controlled over the units, and the assumptions it needs."""
        return guarantee_over_units(self._first._solution.problem, self.alpha, self._noun)

    def plot(self) -> "Figure":
        """Draw the selected units by time, sorted by onset, with their findings."""
        from contest_lib.plots.style import with_fonts

        return with_fonts(self._draw())

    def __str__(self) -> str:
        return as_text(self._report(Notes()))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return as_html(self._report(Notes()))

    def _report(self, of_reading: Notes, **units: Any) -> list[Section]:
        """Build the printed report. `units` are the fields of `Display` that a command knows."""
        frame, first = self.to_frame().query("selected"), self._first
        display = Display(first._solution.problem, **units)
        heading = (
            f"{first.test.capitalize()} test of {counted(len(self), self._noun)}: "
            f"{len(frame):,} selected at alpha = {self.alpha:g}{self._failures(of_reading)}"
        )
        table, lines = None, []
        if len(frame):
            printed = [*_PRINTED, *display.problem.model.size_columns, "adjusted_pvalue"]
            shown = frame.sort_values("onset", kind="stable").filter(printed)
            table, lines = wording.formatted(shown, display), [wording.units_line(display)]
        if len(frame) > wording.MAX_ROWS:
            lines.insert(0, f"These are the {wording.MAX_ROWS} most significant.")
        if n_unplaced := sum(found.summary.empty for found in self._tables):
            lines.append(f"In {counted(n_unplaced, self._noun)} the signal is too weak to place.")
        settings = (
            f"Each row is a {self._noun}'s first finding, by {first.procedures[0]} at the "
            f"level {self.level:.2g}; {first.alternative}; seed {self.seed}"
        )
        warnings = [*of_reading.warnings, *self.notes]
        advice = better_procedure(display.problem)
        footer = Section([settings, f"Note: {advice}"] if advice else [settings])
        return [Section([*lines, self.guarantee()], heading, table, warnings), footer]

    def _failures(self, of_reading: Notes) -> str:
        """Return the end of the first line, which names the checks that failed and where."""
        failed = [unit for unit in self._units.all if unit.failed_checks]
        names = [*of_reading.failed_checks, *(one for unit in failed for one in unit.failed_checks)]
        n_selected = sum(bool(unit.failed_checks) for unit in self._chosen)
        where = f" in {counted(len(failed), self._noun)} ({n_selected:,} of those selected)"
        return wording.failure_clause(
            list(dict.fromkeys(names)), "" if of_reading.failed_checks else where
        )

    def _draw(self, **options: Any) -> "Figure":
        from contest_lib.plots.screen import Row, draw_screen

        rows = [
            Row(str(unit.name), found.problem, found.summary)
            for unit, found in zip(self._chosen, self._tables, strict=True)
        ]
        return draw_screen(self._first._solution.problem, rows, len(self), self.alpha, **options)

    def _tabulate(self, unit: Unit) -> UnitTables:
        return UnitTables.of(self._units.result(unit), self.level)

    def _stacked(self, table: Callable[[UnitTables], pd.DataFrame]) -> pd.DataFrame:
        tables = [table(found) for found in self._tables]
        frame = pd.concat(tables or [self._empty(table)], ignore_index=True)
        frame.insert(0, "name", _names(self._chosen).repeat(list(map(len, tables))))
        return frame

    def _first_rows(self, table: Callable[[UnitTables], pd.DataFrame]) -> pd.DataFrame:
        """Return the first row of each selected unit's table, indexed by the unit's place."""
        places = np.flatnonzero(self._selection.selected)
        heads = [table(found).head(1) for found in self._tables]
        frame = pd.concat(heads or [self._empty(table)])
        return frame.set_axis(places.repeat(list(map(len, heads))))

    def _empty(self, table: Callable[[UnitTables], pd.DataFrame]) -> pd.DataFrame:
        return table(UnitTables.of(self._first, self.alpha)).head(0)

    def _some(self, some: list[Unit]) -> str:
        """List some of the units by name, and say how many of all they are."""
        names = listed([unit.name for unit in some])
        return f"{names} ({len(some):,} of {len(self):,} {self._noun}s)"

    def _notes(self) -> Iterator[str]:
        units = self._units.all
        if failed := [unit for unit in units if unit.error]:
            yield f"Not tested: {self._some(failed)}. The first error: {failed[0].error}"
        if warned := [unit for unit in units if unit.notes]:
            yield f"See the notes on {self._some(warned)}. The first: {warned[0].notes[0]}"
        if unreachable := [
            one for one in units if self.level < one.pvalue <= min(one.attainable, 0.5)
        ]:
            yield (
                f"Not selected, although no data could give a smaller p-value: "
                f"{self._some(unreachable)}. Among this many {self._noun}s a p-value must reach "
                f"{self.level:.2g}. Raise `n_resamples`, use `procedures='maxt'`, or add trials."
            )


def screen(
    test: Callable[..., Result],
    samples: Mapping[Any, Any],
    *,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int = -1,
    **options: Any,
) -> Screen:
    """Run one test on many units, such as neurons, and select those that hold a signal.

    Parameters
    ----------
    test
        Any of this package's tests, such as `baseline_test`, or a `functools.partial` of one.
    samples
        A mapping from each unit's name to the test's sample, or to a tuple of its samples.
    alpha
        The false discovery rate over the units.
    rng
        A seed or Generator. Each unit's own seed comes from this and from its name.
    workers
        The number of threads: by default, every core. The result does not depend on it.
    **options
        The test's own keywords. `procedures` defaults to "maxt" wherever the test has it, and
        `n_resamples` is then the most that a unit may take.

    Returns
    -------
    Screen
        A row for each unit, the findings of those selected, and a heat map. A unit whose data the
        test refuses is named in a warning, and the others are kept.

    Notes
    -----
    A unit's p-value is its `Result.pvalue`, and Benjamini and Hochberg's procedure selects R of
    the m units. Their regions are reported at the level alpha R/m, which bounds the expected
    share of selected units that show a false region. That takes the test's own assumptions, and
    units that are independent or positively dependent.

    References
    ----------
    Benjamini and Bogomolov (2014). Selective inference on multiple families of hypotheses.
    Journal of the Royal Statistical Society B 76, 297-318.

    Besag and Clifford (1991). Sequential Monte Carlo p-values. Biometrika 78, 301-304.

    Examples
    --------
    >>> import numpy as np
    >>> import contest_lib as ct
    >>> rng = np.random.default_rng(1)
    >>> units = {name: [rng.uniform(-0.5, 1, 8) for _ in range(40)] for name in "abcd"}
    >>> units["c"] = [np.append(trial, rng.uniform(0.2, 0.3, 3)) for trial in units["c"]]
    >>> found = ct.screen(ct.baseline_test, units, baseline=(-0.5, 0), domain=(0, 1), rng=1)
    >>> found.to_frame().query("selected")[["name", "direction", "onset"]].round(2)
      name direction  onset
    2    c    excess    0.2
    """
    return run_screen(test, samples, options, alpha, rng, workers)


def run_screen(
    test: Callable[..., Result],
    samples: Mapping[Any, Any],
    options: Mapping[str, Any],
    alpha: float,
    rng: Seed,
    workers: int,
    solver: Solver = solve,
    noun: str = "unit",
) -> Screen:
    """Run `screen`, with a solver that may load stored evidence."""
    if not hasattr(samples, "items") or not len(samples):
        raise ValueError("Give the units as a mapping from each one's name to its sample.")
    alpha = checks.level(alpha)
    unit_test = UnitTest.of(test, options, solver)
    if unit_test.options.get("alpha", alpha) != alpha:
        warn(f"The test's own `alpha` is not used: the screen's is {alpha:g}.")
    rng = unit_test.options.get("rng") if rng is None else rng
    unit_test = replace(unit_test, options={**unit_test.options, "alpha": alpha})
    found = Screen(Units(unit_test, samples, rng, workers), alpha, noun)
    for note in found.notes:
        warn(note)
    return found


def _names(units: list[Unit]) -> "pd.Index[Any]":
    return pd.Index([unit.name for unit in units], tupleize_cols=False)
