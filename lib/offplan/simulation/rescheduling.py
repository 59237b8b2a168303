"""A crew that asks for the equipment, is refused, and asks again."""

from typing import Any

import numpy as np

from offplan.numerics import Array
from offplan.results import Estimate
from offplan.simulation.estimate import cost_rate


def _refusals_before_free(policy: Any, size: int, generator: np.random.Generator) -> Array:
    free = policy.chance_free.sample(size, generator)
    return np.where(free > 0, generator.geometric(np.clip(free, 1e-17, 1)) - 1.0, np.inf)


def simulate_rescheduled_replacement(
    policy: Any, *, age: float, retry: float, deadline: float, cycles: int, rng: Any
) -> Estimate:
    def attempts_by(time: Array) -> Array:
        if age == np.inf:
            return np.zeros(time.shape)
        return np.where(time >= age, np.floor((time - age) / retry + 1e-9) + 1, 0)

    def draw(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        fails_at = policy.life.sample(size, generator)
        refusals = _refusals_before_free(policy, size, generator)
        overtaken_at = np.minimum(fails_at, deadline)
        in_time = refusals < attempts_by(overtaken_at)

        cost = np.where(
            fails_at > deadline,
            policy.preventive_cost + (policy.shutdown_cost or 0),
            policy.failure_cost,
        )
        cost[in_time] = policy.preventive_cost
        cost += policy.retry_cost * np.minimum(refusals, attempts_by(overtaken_at))
        length = np.where(in_time, age, overtaken_at)
        waited = in_time & (refusals > 0)
        length[waited] += retry * refusals[waited]
        return cost, length

    return cost_rate(draw, cycles, rng)


def simulate_rescheduled_inspection(
    policy: Any,
    *,
    interval: float,
    threshold: float,
    retry: float,
    shutdown_threshold: float,
    cycles: int,
    rng: Any,
) -> Estimate:
    process = policy.wear

    def draw(size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        wear, clock, cost = np.zeros((3, size))

        def run(units: Array, step: float, price: float) -> None:
            before = wear[units]
            wear[units] += generator.gamma(process.shape_rate * step, process.scale, units.size)
            clock[units] += step
            cost[units] += price
            failed = wear[units] > process.failure_level
            if policy.downtime_cost and failed.any():
                ends = before[failed], wear[units[failed]]
                down = _time_since_failure(process, *ends, step, generator)
                cost[units[failed]] += policy.downtime_cost * down

        units = np.arange(size)
        while units.size:
            run(units, interval, policy.inspection_cost)
            units = units[wear[units] < threshold]

        refusals_left = _refusals_before_free(policy, size, generator)
        units = np.arange(size)
        while (
            units := units[(wear[units] <= shutdown_threshold) & (refusals_left[units] > 0)]
        ).size:
            refusals_left[units] -= 1
            run(units, retry, policy.retry_cost)

        forced = np.where(wear > shutdown_threshold, policy.shutdown_cost or 0, 0)
        failed = wear > process.failure_level
        return cost + np.where(failed, policy.failure_cost, policy.preventive_cost + forced), clock

    life = policy._typical_life
    attempts = min(life / retry, policy.chance_free.expected_refusals)
    return cost_rate(draw, cycles, rng, 1 + life / interval + attempts)


def _time_since_failure(
    process: Any, before: Array, after: Array, step: float, generator: np.random.Generator
) -> Array:
    """Find the crossing by halving: the first half's share of a step's wear is a beta variable."""
    down = np.zeros(before.size)
    for _ in range(20):
        step /= 2
        shape = process.shape_rate * step
        midway = before + (after - before) * generator.beta(shape, shape, before.size)
        already = midway > process.failure_level
        down += step * already
        before, after = np.where(already, before, midway), np.where(already, midway, after)
    return down + step / 2
