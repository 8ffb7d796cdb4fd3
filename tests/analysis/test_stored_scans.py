import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.analysis import stored_scans

RNG = np.random.default_rng(0)
OPTIONS = {"procedures": ("minp-stepdown", "maxt", "wbh"), "n_resamples": 199, "rng": 1}
EVENTS, COUNTS = RNG.uniform(0, 40, 200), RNG.poisson(9, 40)


@pytest.mark.parametrize(
    "run",
    [
        lambda: ct.homogeneity_test(EVENTS, window=[4, 8], domain=(0, 40), **OPTIONS),
        lambda: ct.homogeneity_test(ct.Counts(COUNTS, np.arange(41)), window=4, **OPTIONS),
    ],
)
def test_a_kept_scan_gives_the_same_result_without_scanning(run, tmp_path, monkeypatch):
    monkeypatch.setattr(stored_scans, "_SECONDS_WORTH_KEEPING", 0)
    with stored_scans.kept_in(tmp_path):
        first = run()
        monkeypatch.setattr(stored_scans, "scan", None)
        again = run()
    pd.testing.assert_frame_equal(first.to_frame(), again.to_frame())
    assert str(first) == str(again)
