"""Check whether data that are tested as a Poisson process vary more than one does."""

from collections.abc import Sequence

from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.diagnostics.cell_counts import over_dispersed_cells
from contest_lib.diagnostics.clumps import clumped_events
from contest_lib.diagnostics.trials import over_dispersed_trials
from contest_lib.diagnostics.window_counts import over_dispersed_windows

# A larger share of rejected centres, beyond what one short signal accounts for, gives a warning.
_MAX_REJECTED_FRACTION = 0.2

_FOR_ONE_SAMPLE = "Give `dispersion='estimated'`, with a `trend` or a `season` if the rate has one."
_FOR_A_COMPARISON = "Give `dispersion='estimated'`, or use `replicate_test` if you have replicates."
FOR_A_BASELINE = (
    "Test trials if you have them, or use `homogeneity_test` with `dispersion='estimated'`."
)


def check_poisson(
    data: Observations, windows: Sequence[float], flagged: float
) -> dict[str, str | None]:
    """Return the warning of the first of three checks that fails, under the check's name.

    `flagged` is the share of the centres that were rejected. The checks have one remedy, so one
    warning is enough.
    """
    hint = _FOR_ONE_SAMPLE if len(data.n_trials) == 1 else _FOR_A_COMPARISON
    if (bursts := not_poisson(data, windows, hint)) or data.n_trials.max() > 1:
        return {"bursts": bursts}
    if ratio := over_dispersed_windows(data, windows, flagged > 0):
        return {
            "window-variance": (
                f"Even without the most extreme stretches, the counts vary about their mean "
                f"{ratio:,.1f} times as much as Poisson counts. If that is noise, it raises false "
                f"alarms. {hint}"
            )
        }
    if flagged > _MAX_REJECTED_FRACTION + 2 * windows[-1] / data.domain.length:
        return {
            "widespread": (
                f"Much of the domain is flagged: {flagged:.0%} of the windows. Unless the signal "
                f"is that widespread, the Poisson null does not fit these data. {hint}"
            )
        }
    return {}


def not_poisson(data: Observations, windows: Sequence[float], hint: str) -> str | None:
    """Return a warning if the counts vary too much between trials, or else between neighbours."""
    if data.n_trials.max() > 1:
        return over_dispersed_trials(data, windows[-1]) if data.total else None
    if isinstance(data, Binned):
        found = over_dispersed_cells(data, windows[-1])
    else:
        assert isinstance(data, Events)
        found = clumped_events(data, windows[-1])
    return found and f"{found} {hint}"
