"""Equipment that is serviced now and then, and minimally repaired whenever it fails."""

from typing import Any

import numpy as np

from offplan.effects import Stage
from offplan.lifetimes import Lifetime
from offplan.numerics import Array
from offplan.results import Estimate
from offplan.simulation.estimate import cost_rate

Generator = np.random.Generator


def _failures(
    life: Lifetime, start: Any, end: Array, intensity: float, generator: Generator
) -> Array:
    """Step from failure to failure: each uses up an exponential amount of cumulative hazard."""
    used = life._cumulative_hazard(np.full(end.shape, start, dtype=float))
    available = life._cumulative_hazard(np.maximum(end, 0))
    counts, running = np.zeros(end.size), np.arange(end.size)
    while running.size:
        used[running] += generator.exponential(1 / intensity, running.size)
        running = running[used[running] < available[running]]
        counts[running] += 1
    return counts


@np.errstate(all="ignore")
def simulate_sequential_pm(
    policy: Any, intervals: Array, stages: Stage, *, cycles: int, rng: Any
) -> Estimate:
    life = policy.life

    def draw(size: int, generator: Generator) -> tuple[Array, Array]:
        repairs = np.zeros(size)
        for length, *parts in zip(intervals, *stages, strict=True):
            stage = Stage(*parts)
            if length and stage.pace * length < 1e-8 * stage.age:
                # The virtual age stands still, to within rounding.
                repairs += generator.poisson(length * stage.hazard(life.hazard, 0), size)
            elif length:
                end = np.full(size, stage.age_after(length))
                repairs += _failures(life, stage.age, end, stage.factor / stage.pace, generator)
                repairs += generator.poisson(max(stage.shift, 0) * length, size)
        planned = (intervals.size - 1) * policy.preventive_cost + policy.replacement_cost
        return planned + policy.repair_cost * repairs, np.full(size, intervals.sum())

    events = intervals.size + policy._repairs(stages, intervals).sum()
    return cost_rate(draw, cycles, rng, events)


def simulate_periodic_pm(
    policy: Any, interval: float, periods: int, *, cycles: int, rng: Any
) -> Estimate:
    factors = policy.hazard_factor.products(periods)

    def draw(size: int, generator: Generator) -> tuple[Array, Array]:
        cost = np.full(size, (periods - 1) * policy.preventive_cost + policy.replacement_cost)
        clock = np.zeros(size)
        for factor in factors:
            length = interval + policy.deviation.sample(size, generator)
            cost += policy.repair_cost * _failures(policy.life, 0, length, factor, generator)
            clock += length
        return cost, clock

    most = policy.life.cumulative_hazard(interval + policy.deviation.upper)
    return cost_rate(draw, cycles, rng, periods + float(factors.sum()) * most)


def _visit_time(
    policy: Any, j: int, visits: int, horizon: float, size: int, generator: Generator
) -> Array:
    """When visit j happens. The one after the last is the end of the horizon."""
    if j > visits:
        return np.full(size, horizon)
    return j * horizon / (visits + 1) + policy.deviation.sample(size, generator)


def simulate_finite_horizon_pm(policy: Any, visits: int, *, cycles: int, rng: Any) -> Estimate:
    factors = policy.hazard_factor.products(visits + 1)

    def draw(size: int, generator: Generator) -> tuple[Array, Array]:
        cost, last = np.full(size, visits * policy.preventive_cost), np.zeros(size)
        for j, factor in enumerate(factors, start=1):
            now = _visit_time(policy, j, visits, policy.horizon, size, generator)
            cost += policy.repair_cost * _failures(policy.life, 0, now - last, factor, generator)
            last = now
        return cost, np.ones(size)

    lower, upper = policy.deviation.lower, policy.deviation.upper
    stretch = max(upper, -lower, (upper - lower) * (visits > 1)) * (visits > 0)
    most = policy.life.cumulative_hazard(policy.horizon / (visits + 1) + stretch)
    return cost_rate(draw, cycles, rng, visits + float(factors.sum()) * most)


def simulate_warranty_pm(
    policy: Any, visits: int, level: int, *, cycles: int, rng: Any
) -> Estimate:
    def draw(size: int, generator: Generator) -> tuple[Array, Array]:
        rate = policy.usage_rate.ppf(generator.random(size))
        speed = (rate / policy.nominal_rate) ** policy.acceleration
        # A heavy user reaches each visit, and the warranty's end, by usage and so sooner.
        hurry = 1 / np.maximum(rate * policy.age_limit / policy.usage_limit, 1)
        cost = np.full(size, visits * policy.level_costs[level])
        last, virtual_age = np.zeros((2, size))
        for j in range(1, visits + 2):
            now = hurry * _visit_time(policy, j, visits, policy.age_limit, size, generator)
            ages = speed * virtual_age, speed * (virtual_age + now - last)
            cost += policy.repair_cost * _failures(policy.life, ages[0], ages[1], 1, generator)
            virtual_age += policy.level_age_factors[level] * (now - last)
            last = now
        return cost, np.ones(size)

    unserviced = policy._customers.cumulative_hazard(np.asarray(policy.age_limit))
    return cost_rate(draw, cycles, rng, visits + float(unserviced))
