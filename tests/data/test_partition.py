import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.statistics.position_count import PositionCount
from tests import naive

TICKS = st.lists(st.integers(0, 40), max_size=25).map(sorted)


@pytest.mark.slow
@given(TICKS, st.integers(1, 39), st.sampled_from([1, 0.1, 1 / 3]), st.sampled_from([0, -7.3, 1e6]))
def test_rounding_changes_no_window(ticks, width, step, offset):
    exact = naive.segments([(0, tick) for tick in ticks], [(0, 40)], width)
    domain = Domain(np.array([offset], float), np.array([offset + 40.0 * step]))
    zeros, position = np.zeros(len(ticks), int), np.array(ticks, float) * step + offset
    events = Events(domain, position, zeros, zeros, np.zeros(1, np.uint8))
    cut = events.partition(float(width * step))
    found = [list(range(first, stop)) for first, stop in zip(cut.first, cut.stop, strict=True)]
    assert found == [list(segment[3]) for segment in exact]
    np.testing.assert_allclose((cut.start - offset) / step, [one[1] for one in exact], atol=1e-6)

    pieces = position, events.offsets, domain.start, domain.end, domain.tolerance(cut.window)
    extremes = PositionCount(cut.window, "two-sided").extremes(*pieces)
    assert np.concatenate(extremes).tolist() == [cut.size.min(), cut.size.max()]
