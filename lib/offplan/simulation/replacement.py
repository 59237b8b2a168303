"""Parts that are replaced at an age or on a calendar, by a crew that may not come."""

from typing import Any

import numpy as np

from offplan.lifetimes import Lifetime
from offplan.numerics import Array
from offplan.results import Estimate
from offplan.simulation.estimate import cost_rate


def simulate_age_replacement(
    life: Lifetime,
    *,
    age: float,
    preventive_cost: float,
    failure_cost: float,
    default_probability: float,
    cycles: int,
    rng: Any,
) -> Estimate:
    def draw(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        fails_at = life.sample(size, generator)
        crew_comes = generator.random(size) >= default_probability
        in_time = crew_comes & (fails_at > age)
        return np.where(in_time, preventive_cost, failure_cost), np.where(in_time, age, fails_at)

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
