"""The baseline test and the screen on public recordings."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct

# The level in docs/neurons-study.md is from these runs.
N_PLACINGS = 400


def cut(times, onsets, start, end):
    return [times[(times > at + start) & (times <= at + end)] - at for at in onsets]


def test_the_unit_that_zeta_finds_responds_at_the_latency_of_visual_cortex(real_data):
    spikes = pd.read_csv(real_data / "formats" / "zeta_spikes.csv").query("unit == 1")
    onsets = pd.read_csv(real_data / "formats" / "zeta_trials.csv")["stim_on_s"]
    trials = cut(spikes["time_s"].to_numpy(), onsets, -0.4, 1)
    result = ct.baseline_test(trials, baseline=(-0.4, 0), domain=(0, 1), rng=1)
    assert result.pvalue == 0.001
    first = result.onsets().iloc[0]
    assert first["direction"] == "excess"
    assert 0.03 < first["onset"] <= first["latest"] < 0.08


def false_alarms(real_data, neuron, procedure):
    rdata = pytest.importorskip("rdata")
    trains = rdata.read_rda(real_data / "cockroach" / "e060817spont.rda")["e060817spont"]
    times = np.asarray(trains[f"neuron {neuron}"], float)
    # Onsets fall anywhere on the 60 s, joined end to end, so that no time is special.
    times = np.concatenate([times - 60, times, times + 60])
    rng = np.random.default_rng(neuron)
    span = {"baseline": (-0.5, 0), "domain": (0, 1), "n_resamples": 199, "procedures": procedure}
    placings = (cut(times, rng.uniform(0, 60, 20), -0.5, 1) for _ in range(N_PLACINGS))
    return np.mean([ct.baseline_test(one, **span, rng=rng).pvalue <= 0.05 for one in placings])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Missing constructor for R class")
@pytest.mark.parametrize("neuron", [1, 2, 3])
@pytest.mark.parametrize("procedure", ["alr", "maxt"])
def test_onsets_placed_at_random_in_spontaneous_activity_give_the_level(
    real_data, neuron, procedure
):
    assert abs(false_alarms(real_data, neuron, procedure) - 0.05) <= 3 * np.sqrt(
        0.05 * 0.95 / N_PLACINGS
    )
