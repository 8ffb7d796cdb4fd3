"""The study of synchrony: its pairs of trains, and elephant's unitary events."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

from contest_lib.study.competitors.unitary_events import unitary_events
from contest_lib.study.designs.spike_pairs import NOISES, spike_pairs
from contest_lib.study.spec.loading import validate
from contest_lib.study.spec.scenarios import expand


@pytest.mark.parametrize("noise", NOISES)
def test_only_a_gain_correlates_the_neurons_counts(noise):
    data = spike_pairs(np.random.default_rng(0), 16_000, 0, noise, trials=400)
    first, second = ([*map(len, trials)] for trials in data.samples)
    assert (stats.pearsonr(first, second).pvalue < 1e-3) == (noise == "gain")
    assert abs(np.mean(first) - 20) < 4 * stats.sem(first)


def test_spikes_are_copied_only_in_the_signal_and_leave_the_rate_alone():
    plain, copied = (
        spike_pairs(np.random.default_rng(0), 16_000, theta, trials=400) for theta in (0, 1)
    )
    ((start, end),) = copied.signal
    before, after = (np.concatenate(data.samples[1]) for data in (plain, copied))
    changed = np.setxor1d(before, after)
    assert start <= changed.min() < changed.max() <= end
    assert abs(len(after) - len(before)) < 4 * np.sqrt(len(changed))
    for source, old, new in zip(*plain.samples, copied.samples[1], strict=True):
        assert all(np.abs(source - one).min() <= 0.001 for one in np.setdiff1d(new, old))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The .copy. argument in Quantity")
def test_unitary_events_against_a_direct_count():
    pytest.importorskip("elephant")
    data = spike_pairs(np.random.default_rng(1), 400, 1, trials=10)
    shifted = [[times + 3 for times in trials] for trials in data.samples]
    windows, pvalues = unitary_events(shifted, None, (3, 4), step_ms=100)
    np.testing.assert_allclose(windows[[0, -1]], [[3, 3.1], [3.9, 4]])
    # The axes are the neuron, the trial, the window and the bin.
    counts = [[np.histogram(one, 200, (0, 1))[0] for one in trials] for trials in data.samples]
    fired = np.reshape(counts, (2, 10, 10, 20)) > 0
    observed, expected = fired.all(0).sum((0, 2)), 20 * fired.mean(3).prod(0).sum(0)
    np.testing.assert_allclose(pvalues, stats.poisson.sf(observed - 1, expected), rtol=1e-3)
    _, corrected = unitary_events(shifted, None, (3, 4), step_ms=100, bonferroni=True)
    np.testing.assert_allclose(corrected, np.minimum(10 * pvalues, 1))


@pytest.mark.slow
def test_both_forms_of_unitary_events_share_a_task():
    config = yaml.safe_load((Path(__file__).parents[2] / "config/synchrony.yaml").read_text())
    for cell in expand(validate(config)):
        assert [len(task.calls) for task in cell.tasks if task.calls] == [2]
