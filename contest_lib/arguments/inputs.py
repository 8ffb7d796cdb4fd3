"""The steps from the samples as given to what is scanned. Each test takes those that it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from contest_lib.arguments import rounded
from contest_lib.arguments.axis import Axis, FarAxis
from contest_lib.arguments.counts import (
    as_events_if_sparse,
    events_of_trials,
    holds_counts,
    read_counts,
)
from contest_lib.arguments.gaps import read_gaps, without_gaps
from contest_lib.arguments.options import Options
from contest_lib.arguments.samples import read_domain, read_samples
from contest_lib.arguments.windows import long_enough, read_windows, widths_for
from contest_lib.data.baseline import Baseline
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.rescaling import Rescaling
from contest_lib.data.rounding import on_clock
from contest_lib.messages import warn
from contest_lib.statistics import STATISTICS


@dataclass(frozen=True, eq=False)
class Inputs:
    """The validated data of a test, and the widths of its windows.

    Attributes
    ----------
    data
        The pooled samples, as events or as counts in cells.
    stated_domain, axis
        The domain before any gap is cut out of it, and the units of its positions.
    as_trials
        Whether each sample came as a list of trials.
    rescaling
        The map to the scale on which a background is flat, if the events were moved there.
    converted
        The options that the null takes in another form than the user's, as in the data's units.
    reference
        The ends of a part of the domain that the null is fitted to, and that is not tested.
    """

    data: Events | Binned
    stated_domain: Domain
    axis: Axis
    as_trials: list[bool]
    windows: tuple[float, ...] = ()
    rescaling: Rescaling | None = None
    baseline: Baseline | None = None
    converted: Mapping[str, Any] = field(default_factory=dict)
    reference: tuple[float, float] | None = None

    def moves_trials(self, options: Options) -> bool:
        """Return whether a resample permutes or shifts whole trials."""
        return any(self.as_trials) and options.resample != "events"

    def counts_if_rounded(self, options: Options) -> Binned | None:
        """Return one sample's times as counts, if their rounding would mislead the test."""
        events, axis = self.data, self.axis
        needs_times = STATISTICS[options.statistic].has_bandwidth or self.moves_trials(options)
        if isinstance(events, Binned) or (needs_times and options.background is None):
            return None
        windows = read_windows(options.window, events.domain, len(events), axis)
        steps = rounded.find_steps(events, windows[0], axis)
        if steps and needs_times:
            warn(
                "The times are rounded to steps that are coarse for the window. Against a "
                "background their ties can pass for signal, unless they are tested as counts: use "
                "`statistic='count'` and `resample='events'`.",
                failed_check="the times are coarsely rounded",
            )
        elif steps and (options.background is not None or rounded.misleads(steps, events, windows)):
            return rounded.as_counts(events, steps, axis)
        return None

    def without_gaps(self, options: Options) -> Self:
        """Cut the stretches of `exclude` out of the domain and the data."""
        if options.exclude is None:
            return self
        gaps = read_gaps(options.exclude, self.stated_domain, self.axis)
        return replace(self, data=without_gaps(self.data, gaps))

    def with_windows(
        self, options: Options, whole_domain: bool = False, may_move_trials: bool = True
    ) -> Self:
        """Settle the windows' widths, and drop the pieces that are too short for the narrowest.

        With `whole_domain`, automatic widths reach up to the domain's length. Counts become events
        where a resample must move whole trials.
        """
        data = self.data
        windows = widths_for(options.window, data, self.axis, whole_domain)
        if isinstance(data, Binned) and may_move_trials and self.moves_trials(options):
            data = events_of_trials(data, options.background is not None)
        kept = long_enough(data, windows[0], self.axis)
        rescaling = self.rescaling and self.rescaling.on_pieces(kept)
        return replace(self, data=data.on_pieces(kept), windows=windows, rescaling=rescaling)


def read_data(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Validate the domain and the samples, and pool the samples."""
    domain, axis = read_domain(options.domain)
    return read_data_on(samples, replace(domain, circular=options.circular), axis, options)


def read_data_on(
    samples: Mapping[str, Any], domain: Domain, axis: Axis, options: Options
) -> Inputs:
    """Validate the samples on a domain that has been read already, and pool them."""
    data: Events | Binned
    if all(map(holds_counts, samples.values())):
        samples = as_events_if_sparse(samples, domain, axis)
    if any(map(holds_counts, samples.values())):
        data, as_trials, n_cropped = read_counts(samples, domain, axis, options.crop)
    else:
        data, as_trials, n_cropped = read_samples(
            samples, domain, axis, options.crop, options.paired
        )
        if isinstance(axis, FarAxis):
            data = replace(data, position=on_clock(data.position, axis.error))
    if options.crop and n_cropped and options.ratio == "median" and len(domain.start) == 1:
        warn(
            "The depths come from the cropped domain alone, so a change over much of it counts as "
            "depth, and can vanish or be reversed. Give as `ratio` those of a run on everything."
        )
    return Inputs(data, domain, axis, as_trials)
