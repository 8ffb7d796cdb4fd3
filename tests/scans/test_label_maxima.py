"""The bound that skips most windows must skip none that matters."""

import numpy as np
import pytest
from scipy import special

from contest_lib.arguments.options import read_options
from contest_lib.data.widths import WidthWeights
from contest_lib.engine.prepare import prepare
from contest_lib.methods.comparison import K_SAMPLE, TWO_SAMPLE
from contest_lib.methods.comparison.label_maxima import LabelDeviance, label_maxima


@pytest.mark.parametrize(
    ("n_trials", "size", "alternative"),
    [
        ((8, 8), 10, "two-sided"),
        ((2, 30), 4, "two-sided"),
        ((30, 2), 4, "greater"),
        ((5, 9), 300, "less"),
        ((3, 4, 12), 8, "two-sided"),
        ((2,) * 7, 3, "two-sided"),
    ],
)
def test_maxima_against_every_window_in_every_resample(n_trials, size, alternative):
    rng = np.random.default_rng(size)
    samples = {
        str(index): [rng.random(rng.poisson(size)) for _ in range(count)]
        for index, count in enumerate(n_trials)
    }
    options = read_options(window=[0.01, 0.1, 0.6], domain=(0, 1), alternative=alternative)
    scan = prepare(TWO_SAMPLE if len(samples) == 2 else K_SAMPLE, samples, options).null.scan
    events, shares, directed = scan.data, scan.model.shares, scan.model.directed
    partitions = [events.partition(window) for window in scan.method.windows]
    deviance, drawn = LabelDeviance(events, partitions, shares, directed), scan.relabellings(75, 1)

    labels = drawn.labels(range(len(events)), range(96))[:, :75]
    before = np.pad(labels[..., None] == np.arange(len(shares)), ((1, 0), (0, 0), (0, 0))).cumsum(0)
    counts = before[deviance.stop] - before[deviance.first]
    expected = counts.sum(axis=2, keepdims=True) * shares
    roots = np.sqrt(2 * np.maximum(special.kl_div(counts, expected).sum(axis=2), 0))
    roots *= np.where(directed & (counts[..., 0] < expected[..., 0]), -1, 1)

    pilot = deviance.pilot(drawn, with_observed=False)
    of_widths = [roots[deviance.width == width] for width in range(3)]
    naive = np.array([[own.max(axis=0), -own.min(axis=0)] for own in of_widths])
    if directed and shares[0] == shares[1]:
        naive = np.sort(np.concatenate([naive, naive[:, ::-1]], axis=2))
    # The deviance is rounded, which shows most in its root near 0.
    np.testing.assert_allclose(pilot[:, : 1 + directed], naive[:, : 1 + directed], atol=3e-3)

    scale = WidthWeights.studentised(pilot, alternative if directed else "greater")
    found = label_maxima(deviance, scale, drawn, workers=1)
    observed = scale.score(deviance.observed, deviance.width)
    scores = np.stack([scale.score(one, deviance.width) for one in roots.T], axis=1)
    order = np.argsort(observed)
    last = np.searchsorted(observed[order], observed[order], "right") - 1
    running = np.maximum.accumulate(scores[order])[last]
    for counted, maxima in ((found.single_step, running[-1]), (found.step_down, running)):
        fewest, most = (
            (maxima >= observed[order, None] + slack).sum(axis=1) for slack in (1e-4, -1e-4)
        )
        if counted is found.step_down:
            fewest, most = (np.maximum.accumulate(one[::-1])[::-1] for one in (fewest, most))
        assert (fewest <= counted[order]).all()
        assert (counted[order] <= most).all()
