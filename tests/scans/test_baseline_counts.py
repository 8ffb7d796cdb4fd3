import numpy as np
import pytest

from contest_lib.methods.baseline.extreme_counts import count_extremes


# A window of 1e-7 needs ticks of 64 bits.
@pytest.mark.parametrize("narrowest", [0.01, 1e-7])
@pytest.mark.parametrize("most", [3, 12, 150, 700])
def test_extremes_against_every_window_counted(most, narrowest):
    rng = np.random.default_rng(most)
    samples = [rng.uniform(0, 1.5, rng.integers(most)) for _ in range(40)]
    samples += [np.repeat(samples[0], 3), 0.7 + narrowest * np.array([0, 0.5, 0.99999, 1.01])]
    offsets = np.cumsum([0, *map(len, samples)])
    windows = np.array([narrowest, 0.13, 0.5, 0.9, 1])
    before, counts = count_extremes(np.concatenate(samples), offsets, 0.5, 1.5, windows, 1e-15)
    assert list(before) == [(events < 0.5).sum() for events in samples]
    for window, found in zip(windows, counts, strict=True):
        for events, own in zip(samples, found.T, strict=True):
            breaks = np.concatenate([events, events - window])
            starts = np.clip([0.5, *(breaks - 1e-14), *(breaks + 1e-14), 1.5], 0.5, 1.5 - window)
            held = ((events > starts[:, None]) & (events <= starts[:, None] + window)).sum(axis=1)
            assert list(own) == [held.max(), held.min(), held[0]]


@pytest.mark.parametrize("shift", np.linspace(0.0001, 0.0029, 7))
def test_a_window_of_whole_steps_always_holds_as_many_rounded_times(shift):
    events = 0.5 + shift + 0.003 * np.arange(333)
    _, counts = count_extremes(events, np.array([0, 333]), 0.5, 1.499, np.array([0.021]), 1e-12)
    assert counts.ravel().tolist() == [7, 7, 7]
