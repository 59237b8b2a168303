"""Parts that are replaced at an age or on a calendar, by a crew that may not come."""

from typing import Any

import numpy as np

from offplan.lifetimes import Lifetime
from offplan.numerics import Array
from offplan.results import Estimate
from offplan.simulation.estimate import as_generator, check_size, cost_rate


def simulate_age_replacement(policy: Any, ages: Array, *, cycles: int, rng: Any) -> Estimate:
    if ages.ndim:
        check_size(cycles, events_per_cycle=1, repeats=ages.size)
        shared = as_generator(rng)
        each = [
            simulate_age_replacement(policy._assets(number), age, cycles=cycles, rng=shared)
            for number, age in enumerate(ages.flat)
        ]
        results = np.array([[one.mean, one.standard_error] for one in each])
        return Estimate(*results.T.reshape(2, *ages.shape))

    def draw(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        fails_at = policy.life.sample(size, generator)
        crew_comes = generator.random(size) >= policy.default_probability
        comes_at = ages + policy.deviation.sample(size, generator)
        in_time = crew_comes & (fails_at > comes_at)
        bill = np.where(in_time, policy.preventive_cost, policy.failure_cost)
        length = np.where(in_time, comes_at, fails_at)
        if rate := policy.discount_rate:
            # The second is the present value of paying one per unit time throughout the cycle.
            return bill * np.exp(-rate * length), -np.expm1(-rate * length) / rate
        return bill, length

    return cost_rate(draw, cycles, rng)


def simulate_block_replacement(
    life: Lifetime,
    *,
    interval: float,
    preventive_cost: float,
    failure_cost: float,
    default_probability: float,
    cycles: int,
    rng: Any,
) -> Estimate:
    def run_to_failure(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        return np.full(size, failure_cost), life.sample(size, generator)

    def draw(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        crew_comes_at = interval * generator.geometric(1 - default_probability, size)
        cost, clock = np.full(size, preventive_cost), np.zeros(size)
        running = np.arange(size)
        while running.size:
            clock[running] += life.sample(running.size, generator)
            running = running[clock[running] <= crew_comes_at[running]]
            cost[running] += failure_cost
        return cost, crew_comes_at

    if interval == np.inf or default_probability == 1:
        return cost_rate(run_to_failure, cycles, rng)
    return cost_rate(draw, cycles, rng, 1 + interval / (1 - default_probability) / life.mean)
