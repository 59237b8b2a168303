import numpy as np
import pytest

import offplan as op
from offplan.simulation.estimate import average


def test_standard_error_is_the_spread_of_repeated_runs():
    policy = op.AgeReplacement(op.Weibull(3, 10), preventive_cost=1, failure_cost=5)
    runs = [policy.simulate(7, cycles=2000, rng=seed) for seed in range(400)]
    claimed = np.mean([run.standard_error for run in runs])
    assert np.std([run.mean for run in runs]) == pytest.approx(claimed, rel=0.1)


def test_average_is_the_usual_mean_and_error():
    values = np.array([1.0, 2, 4, 9])
    estimate = average(values)
    assert (estimate.mean, estimate.standard_error) == pytest.approx((4, values.std(ddof=1) / 2))


def test_an_endless_simulation_is_refused():
    policy = op.BlockReplacement(op.Weibull(3, 10), preventive_cost=1, failure_cost=5)
    with pytest.raises(ValueError, match=r"cycles.*limit"):
        policy.simulate(1e9)
