import numpy as np
import pytest
from scipy import stats

from contest_lib.statistics.tails import f_pvalue


@pytest.mark.parametrize(("numerator_df", "full_df"), [(1, 2.3), (1, 1e4), (3, 9.7), (40, 300)])
def test_interpolated_f_tails_match_scipy(numerator_df, full_df):
    rng = np.random.default_rng(1)
    statistic = np.append(np.exp(rng.uniform(-12, 8, 20_000)), [0, np.inf, np.nan])
    df = full_df - (rng.random(len(statistic)) < 0.1)
    expected = stats.f.sf(statistic, numerator_df, df)
    np.testing.assert_allclose(f_pvalue(statistic, numerator_df, df), expected, rtol=1e-10)
