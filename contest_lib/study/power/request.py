"""What `contest power` is asked, and the study that answers it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeFloat, NonNegativeInt, model_validator

from contest_lib.analysis.quantities import Count, Width
from contest_lib.data.arrays import Floats
from contest_lib.io.options import Several
from contest_lib.messages import collect
from contest_lib.methods import all_tests
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.evidence import Needs
from contest_lib.statistics.base import Alternative
from contest_lib.study.designs import pilot
from contest_lib.study.designs.pilot.planting import duration_of
from contest_lib.study.designs.pilot.reading import Pilot, read_pilot
from contest_lib.study.plugins.declaration import ConfigModel, Grid, Procedure, distinct
from contest_lib.study.power.curve import REACH, SMALLEST_FOLD, fold_of_x, x_of_fold
from contest_lib.study.run.checks import check_available
from contest_lib.study.spec.config import Level
from contest_lib.study.spec.variants import variants_of

# A search chooses among these numbers of trials and these fold changes. In both, a step raises x by
# about half the logarithm of 2.
SIZES = tuple(round(5 * 2 ** (step / 2)) for step in range(19))
_FOLD_STEPS = np.arange(x_of_fold(1.02), x_of_fold(SMALLEST_FOLD), math.log(2) / 2)
# A curve is run at these steps from the one that its search found, and the null at those marked.
# Large sizes cost the most, so few are run.
_SIZES_AROUND = {-4: True, -2: True, -1: False, 0: True, 1: False}
_FOLDS_AROUND = (-3, -1, 0, 1, 3)
# Resamples of the pilot are run at this much less than the x that is found, where the power is
# nearer a half and so says the most. They get this share of a curve's number of runs.
_BELOW_TARGET, _SHARE_OF_RESAMPLES = 0.35, 2 / 3
_FEWEST_RUNS, _FEWEST_RESAMPLES = 20, 20
# By default a curve's runs are in this range, and hold about this many events. That takes max-T
# about three minutes of one core.
_USUAL_RUNS, _EVENTS_OF_A_CURVE = (200, 600), 18e6
# A procedure that ranks one maximum loses little power if this many resamples lie beyond α.
_RESAMPLES_IN_TAIL = 10
# A pilot that should be at rest gets a warning if its own p-value is at most this.
_SURE_RESPONSE = 0.01


class Curve(NamedTuple):
    """One power curve. For replicates and series, `fold` only says in which direction it runs."""

    procedure: str
    lasting: float | str
    fold: float


class _Point(NamedTuple):
    """One simulated scenario, with its number of runs."""

    procedure: str
    lasting: float | str
    size: int
    resampled: bool
    runs: int
    fold: float


class Request(ConfigModel):
    """The options of `contest power` other than those that read the pilot."""

    test: Literal["compare", "baseline", "homogeneity"]
    lasting: Grid[Width]
    fold: Annotated[
        Several[Annotated[NonNegativeFloat, Field(le=100)]], AfterValidator(distinct)
    ] = []
    sizes: Annotated[
        Several[Annotated[Count, Field(ge=2, le=100_000)]], AfterValidator(distinct)
    ] = []
    target: Level = 0.8
    procedures: Annotated[Several[str], AfterValidator(distinct)] = []
    window: Several[Width] = []
    alternative: Alternative | None = None
    alpha: Level = 0.05
    n_resamples: Count | None = None
    replicates: Annotated[Count, Field(ge=_FEWEST_RUNS)] | None = None
    seed: NonNegativeInt = 0

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if "auto" in self.window and len(self.window) > 1:
            raise ValueError("`window` takes widths or auto, not both")
        if self.target <= self.alpha:
            raise ValueError("the target power must be above `alpha`")
        is_unseen = {"greater": lambda fold: fold < 1, "less": lambda fold: fold > 1}
        if unseen := [*filter(is_unseen.get(str(self.alternative), lambda _: False), self.fold)]:
            raise ValueError(
                f"`alternative={self.alternative!r}` cannot find a fold change of {unseen[0]:g}"
            )
        return self


@dataclass(frozen=True)
class Question:
    """A request, with the pilot that it is about. `data` holds the keys that read the pilot."""

    request: Request
    data: dict[str, Any]

    @cached_property
    def source(self) -> Pilot:
        """Return the pilot data that the question is about."""
        return read_pilot(self.data, self.request.test)

    @property
    def procedures(self) -> list[str]:
        """Return the procedures to run. The default is max-T, or for replicates the test's own."""
        usual = all_tests()[self.source.test].defaults["procedures"]
        return self.request.procedures or [usual[0] if self.source.kind == "replicates" else "maxt"]

    @property
    def alternative(self) -> str:
        """Return the test's default alternative, unless that could not find a decrease
        asked for.
        """
        usual = all_tests()[self.source.test].defaults["alternative"]
        has_decrease = min(self.request.fold, default=1) < 1
        return self.request.alternative or ("two-sided" if has_decrease else str(usual))

    @property
    def curves(self) -> list[Curve]:
        """Return every curve that is to be searched and run."""
        request = self.request
        folds = [fold for fold in request.fold if fold != 1]
        if self.source.fixed_size:
            usual = 0.5 if self.alternative == "less" else 2.0
            folds = sorted({2.0 if fold > 1 else 0.5 for fold in folds}) or [usual]
        return [
            Curve(procedure, lasting, fold)
            for procedure in self.procedures
            for lasting in request.lasting
            for fold in folds
        ]

    def check(self) -> None:
        """Raise ValueError if the request does not suit the pilot."""
        source, request = self.source, self.request
        if source.fixed_size and request.sizes:
            raise ValueError(
                f"The pilot holds {source.kind}, which cannot be made larger, so the answer is the "
                "smallest change that would be found. Leave out --sizes."
            )
        if not source.fixed_size and not request.fold:
            raise ValueError("Give the change to find, such as --fold 0.7 for a drop of 30%.")
        for name in self.procedures:
            check_available(next(variants_of(Procedure(name=name))))
        for lasting in request.lasting:
            duration_of(source, lasting)
            for name in self.procedures:
                self.experiment(name, lasting)

    def warnings(self) -> list[str]:
        """Return the readers' warnings, and one if trials that should be at rest are not."""
        source = self.source
        if source.kind != "trials" or source.test == "two-sample":
            return source.notes.warnings
        trials = [source.in_user_units(one) for one in source.members]
        with collect():
            test = all_tests()[source.test].function
            result = test(trials, window="auto", procedures="maxt", rng=0, **source.options)
        response = (
            f"The pilot's own rate changes within the trial (p = {result.pvalue:.2g}). The shifts "
            "spread that change out as noise, and alter the mean rate. Give a `domain` with no "
            "response."
        )
        return source.notes.warnings + [response] * (result.pvalue <= _SURE_RESPONSE)

    def steps(self, curve: Curve) -> list[tuple[int, float]]:
        """Return the sizes and fold changes among which a search chooses, by rising power."""
        if not (size := self.source.fixed_size):
            return [(size, curve.fold) for size in sorted(self.request.sizes or SIZES)]
        sign = 1 if curve.fold > 1 else -1
        return [(size, float(f"{fold_of_x(x, sign):.4g}")) for x in _FOLD_STEPS]

    def positions(self, curve: Curve) -> Floats:
        """Return the x of each of the curve's `steps`."""
        steps, is_fixed = self.steps(curve), self.source.fixed_size
        return np.array([x_of_fold(fold) if is_fixed else math.log(size) for size, fold in steps])

    def nearest_step(self, curve: Curve, x: float) -> int:
        """Return the index of the curve's step that is nearest to x."""
        return int(np.abs(self.positions(curve) - x).argmin())

    def experiment(self, procedure: str, lasting: float | str) -> dict[str, Any]:
        """Return the keys of an experiment for this procedure, except those that name a point."""
        request, source = self.request, self.source
        variant = next(variants_of(Procedure(name=procedure)))
        rival = variant.competitor
        if rival and source.test not in rival.tests:
            raise ValueError(f"{procedure!r} is no rival for the {source.test} test.")
        # A rival that slides a window, or a user's method, is told the true width by default.
        needs_width = rival.needs_width if rival else variant.call is not None
        windows = request.window or [lasting if needs_width else "auto"]
        if rival and needs_width and (len(windows) > 1 or windows == ["auto"]):
            raise ValueError(f"{procedure!r} takes one width. Give that in `window`, or none.")
        unit = source.axis.width("1d", "A day") if source.is_dated else 1
        widths = [
            one if one == "auto" else source.axis.width(one, "`window`") / unit for one in windows
        ]
        keys: dict[str, Any] = {"test": source.test, "design": pilot.NAME, "data": self.data}
        keys |= {"eta": widths[0] if len(widths) == 1 else [widths], "alpha": request.alpha}
        keys |= {"alternative": self.alternative}
        if variant.call is None and (n_resamples := self._n_resamples(procedure)):
            keys["n_resamples"] = n_resamples
        return keys

    def config(self, name: str, found: Mapping[Curve, float]) -> dict[str, Any]:
        """Return the study's config, given the x at which each curve's search met the target."""
        folds: dict[tuple[Any, ...], set[float]] = defaultdict(set)
        for point in self._points(found):
            folds[point[:-1]].add(point.fold)
        # Scenarios that differ only in their size or their procedure share an experiment.
        sizes: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for (procedure, lasting, size, *rest), own in folds.items():
            sizes[procedure, lasting, *rest, tuple(sorted(own))].append(size)
        experiments: list[dict[str, Any]] = []
        procedures: list[list[str]] = []
        for (procedure, lasting, resampled, runs, own_folds), own_sizes in sizes.items():
            parameters = {"lasting": lasting, "size": sorted(own_sizes)}
            keys = self.experiment(procedure, lasting) | {
                "parameters": parameters | ({"resampled": True} if resampled else {}),
                "theta": [theta_of(fold) for fold in own_folds],
                "replicates": runs,
            }
            if keys not in experiments:
                experiments.append(keys)
                procedures.append([])
            procedures[experiments.index(keys)].append(procedure)
        layout = (
            {"x": "theta", "lines": "method"}
            if self.source.fixed_size
            else {"x": "size", "lines": "theta"}
        )
        figures = [{"name": "rates", "metrics": ["detection", "fwer"], **layout}]
        return {
            "name": name,
            "aim": "To measure false alarms and power on resamples of pilot data.",
            "seed": self.request.seed,
            "target_power": self.request.target,
            "chunk_seconds": 120,
            "experiments": [
                {"name": f"power-{number}", **keys, "procedure": own, "figures": figures}
                for number, (keys, own) in enumerate(zip(experiments, procedures, strict=True), 1)
            ],
        }

    def _points(self, found: Mapping[Curve, float]) -> Iterator[_Point]:
        """Yield the scenarios to run. A fold change of 1 is the null."""
        request, source = self.request, self.source
        n_steps = len(request.sizes) or len(_SIZES_AROUND)
        if not found:
            runs = max(
                (request.replicates or _USUAL_RUNS[1]) // max(len(request.sizes), 1), _FEWEST_RUNS
            )
            for size in request.sizes or [len(source.members)]:
                for name in self.procedures:
                    yield from (_Point(name, one, size, False, runs, 1) for one in request.lasting)
        for curve, x in found.items():
            steps, positions = self.steps(curve), self.positions(curve)
            offsets = _FOLDS_AROUND if source.fixed_size else _SIZES_AROUND
            # At either end of the steps, the points move inwards together.
            centre = min(max(self.nearest_step(curve, x), 1), len(steps) - 1 - max(offsets))
            around = {offset: steps[max(centre + offset, 0)] for offset in offsets}
            replicates = request.replicates or self._usual_runs(
                steps[self.nearest_step(curve, x)][0]
            )
            runs = max(replicates // n_steps, _FEWEST_RUNS)
            if source.fixed_size:
                given = [(source.fixed_size, fold) for fold in (1, *request.fold)]
                chosen = [*around.values(), *given]
            elif request.sizes:
                chosen = [*steps, *((size, 1) for size, _ in steps)]
            else:
                chosen = [*around.values()]
                chosen += [(around[at][0], 1) for at, null in _SIZES_AROUND.items() if null]
            yield from (_Point(*curve[:2], size, False, runs, fold) for size, fold in chosen)
            may_cross = positions[0] - 2 * REACH < x < positions[-1] + 2 * REACH and len(steps) > 1
            if may_cross and not source.fixed_size:
                size = min(SIZES, key=lambda size: abs(math.log(size) - x + _BELOW_TARGET))
                each = pilot.REPLICATES_PER_RESAMPLE
                n_groups = round(_SHARE_OF_RESAMPLES * replicates / each)
                total = each * max(n_groups, _FEWEST_RESAMPLES)
                yield _Point(*curve[:2], size, True, total, curve.fold)

    def _usual_runs(self, size: int) -> int:
        """Return a curve's default number of runs, which is smaller if its data sets are large."""
        source, (fewest, most) = self.source, _USUAL_RUNS
        if source.fixed_size:
            return most
        n_trials = size * (2 if source.test == "two-sample" else 1)
        affordable = _EVENTS_OF_A_CURVE / (n_trials * source.n_events / len(source.members))
        return min(max(100 * round(affordable / 100), fewest), most)

    def _n_resamples(self, procedure: str) -> int | None:
        """Return the resamples of each simulated test, or None for the test's own default."""
        own = PROCEDURES[procedure]
        ranks_maximum = own.controls == "fwer" and Needs.PVALUES not in own.needs
        if self.request.n_resamples or not ranks_maximum or self.source.kind != "trials":
            return self.request.n_resamples
        return math.ceil(_RESAMPLES_IN_TAIL / self.request.alpha - 1e-9) - 1


def theta_of(fold: float) -> float:
    """Return the θ* at which the design `pilot` plants this fold change."""
    return round(float(fold) - 1, 12)
