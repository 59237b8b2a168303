import pytest
from scipy import stats

from offplan.reproduce import shock_absorbers


def test_the_shock_absorbers_give_the_known_fit():
    distance, failed = shock_absorbers()
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(distance, ~failed), floc=0
    )
    assert (distance.size, failed.sum()) == (38, 11)
    assert [shape, scale] == pytest.approx([3.1606, 27_717], rel=5e-5)
