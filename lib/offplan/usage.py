"""Customers who use a product at different rates, under a limit on both age and usage."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from offplan.distributions import Distribution, continuous
from offplan.lifetimes import Lifetime, Weibull
from offplan.numerics import Array, Function
from offplan.numerics.measures import Rule
from offplan.numerics.piecewise import ResolutionError, approximate


def as_usage_rate(given: Any) -> Distribution:
    law = continuous("usage_rate", given)
    if law.lower < 0:
        raise ValueError(f"usage_rate can be negative (its support starts at {law.lower:g})")
    return law


@lru_cache(maxsize=64)
def _rates(law: Distribution, split: float) -> Rule:
    """A rule for the usage rate, with a panel's edge at `split`."""
    tail = 10.0 ** -np.arange(2, 15.1, 0.5)
    edges = np.concatenate(
        [[law.lower], law.ppf(np.append(tail, np.arange(1, 64) / 64)), law.isf(tail)]
    )
    edges = np.append(edges, law.upper)
    edges = edges[np.isfinite(edges)]
    edges = np.unique(np.append(edges, np.clip(split, edges.min(), edges.max())))
    return Rule(*map(np.ravel, law.rule(edges)))


@dataclass(frozen=True)
class Customers:
    life: Lifetime
    usage_rate: Distribution
    age_limit: float
    usage_limit: float
    nominal_rate: float
    acceleration: float

    @cached_property
    def paces(self) -> Rule:
        """How fast each customer's product ages, per unit of the schedule's own time."""
        even = self.usage_limit / self.age_limit
        rates, weights = _rates(self.usage_rate, even)
        paces = (rates / self.nominal_rate) ** self.acceleration / np.maximum(rates / even, 1)
        return Rule(paces[weights > 0], weights[weights > 0])

    @cached_property
    @np.errstate(over="ignore", invalid="ignore")
    def cumulative_hazard(self) -> Function:
        """The failures by each virtual age on the schedule, averaged over the customers."""
        paces, weights = self.paces
        shares = weights * self.life._cumulative_hazard(paces * self.age_limit)
        total = float(shares.sum())
        if not np.isfinite(total):
            raise ValueError("life ends within some customers' warranty, so repairs are endless")
        if (
            self.usage_rate.upper == np.inf
            and shares[np.cumsum(weights[::-1])[::-1] < 1e-14].sum() > 1e-8 * total
        ):
            raise ValueError("usage_rate has too heavy a tail for this acceleration: truncate it")
        if isinstance(self.life, Weibull):
            shape = self.life.shape
            return lambda ages: total * (ages / self.age_limit) ** shape

        def average(ages: Array) -> Array:
            Lambda = self.life._cumulative_hazard
            return self.paces.average(lambda paces: Lambda(ages[..., None] * paces), ages.size)

        edges = self.age_limit * np.append(0, 2.0 ** np.arange(-8, 1))
        try:
            return approximate(average, edges, 1e-12 * total, 1e-13 * total * self.age_limit)
        except ResolutionError as error:
            raise ValueError(f"life has a hazard that {error}") from None
