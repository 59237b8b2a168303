"""Unpunctual PM under a warranty limited in age and usage (Wang, Li and Xie, 2020)."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.deviations import as_deviation
from offplan.hazards import wears_out
from offplan.lifetimes import as_lifetime
from offplan.numerics import Array
from offplan.policies.calendar import Count, best_count, checked_visits, most_visits
from offplan.policies.formula import Formula
from offplan.policies.search import MAX_VISITS, Bounds, count_range, ranges
from offplan.results import Estimate, Optimum, Status
from offplan.simulation.repairs import simulate_warranty_pm
from offplan.usage import Customers, as_usage_rate

c_f, C_p, delta = sp.symbols("c_f C_p delta", positive=True)
j, n = sp.symbols("j n", integer=True, nonnegative=True)
E, L, tau = sp.symbols("E L tau", cls=sp.Function)

_start, _end = delta * tau(j), tau(j + 1) - (1 - delta) * tau(j)
AGES = Formula(sp.Tuple(_start, _end), delta=delta, visit=tau(j), next_visit=tau(j + 1))
REPAIRS = Formula(L(_end) - L(_start), by_start=L(_start), by_end=L(_end))
_repairs = E(sp.Sum(REPAIRS.expression, (j, 0, n)))
TOTAL = Formula(c_f * _repairs + n * C_p, c_f=c_f, C_p=C_p, n=n, repairs=_repairs)


@dataclass(frozen=True)
class WarrantyPM:
    """Spread `visits` evenly over a warranty, by age or by usage, whichever runs out first.

    A visit at `level` costs `level_costs[level]`, and leaves the fraction
    `level_age_factors[level]` of the age gained since the last. A customer with usage rate r ages
    the product (r / nominal_rate) ** acceleration times as fast as `life` says.
    """

    life: Any
    _: KW_ONLY
    age_limit: float
    usage_limit: float
    usage_rate: Any
    nominal_rate: float
    acceleration: float
    repair_cost: float
    level_costs: Any
    level_age_factors: Any
    deviation: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", as_lifetime(self.life))
        object.__setattr__(self, "usage_rate", as_usage_rate(self.usage_rate))
        object.__setattr__(self, "deviation", as_deviation(self.deviation))
        check = arguments.positive
        arguments.settle(self, age_limit=check, nominal_rate=check)
        arguments.settle(self, usage_limit=arguments.positive_or_infinite)
        check = arguments.non_negative
        arguments.settle(self, acceleration=check, repair_cost=check)
        costs = arguments.non_negative("level_costs", self.level_costs)
        factors = arguments.probability("level_age_factors", self.level_age_factors)
        if costs.ndim != 1 or not costs.size or costs.shape != factors.shape:
            raise ValueError("level_costs and level_age_factors must be lists of the same length")
        object.__setattr__(self, "level_costs", tuple(costs.tolist()))
        object.__setattr__(self, "level_age_factors", tuple(factors.tolist()))

    @property
    def formula(self) -> sp.Expr:
        """The total cost of n visits at the times tau(j), where E averages over their deviations
        and L is the cumulative hazard averaged over customers."""
        return TOTAL.expression

    def cost(self, visits: ArrayLike, level: ArrayLike) -> Any:
        """The expected total cost of one warranty."""
        numbers, levels = arguments.broadcast(
            visits=checked_visits(visits, self.age_limit, self.deviation),
            level=arguments.counts("level", level, 0, len(self.level_costs) - 1),
        )
        costs = [self._cost(int(a), int(b)) for a, b in zip(numbers.flat, levels.flat, strict=True)]
        return arguments.plain(np.reshape(costs, numbers.shape))

    def optimize(
        self, *, visits: int | None = None, level: int | None = None, bounds: Bounds | None = None
    ) -> Optimum:
        """The cheapest of all the levels, and all the numbers of visits that cannot overlap."""
        given, levels = ranges(bounds, visits=visits, level=level)
        checked_visits(np.ceil(given.lower), self.age_limit, self.deviation)
        number = count_range("visits", given, 0, most_visits(self.age_limit, self.deviation))
        top = len(self.level_costs) - 1
        levels = count_range("level", levels, 0, top)

        best, chosen = Count(np.inf, 0, Status.OPTIMAL), 0
        for each in range(int(levels.lower), int(levels.upper) + 1):
            floor = self._cost_of_endless_visits(each) if wears_out(self.life) else 0
            if self.level_age_factors[each] == 1:
                floor = self._cost(0, each)
            price, cost = self.level_costs[each], partial(self._cost, level=each)
            found = best_count(cost, price, number, floor, to_beat=best.cost)
            if found.status == Status.NOT_ATTAINED:
                found = found._replace(cost=self._cost_of_endless_visits(each))
            if found.cost < best.cost * (1 - 1e-13):
                best, chosen = found, each
        held_back = chosen == levels.upper < top or chosen == levels.lower > 0
        if best.status == Status.OPTIMAL and held_back and not levels.is_fixed:
            best = best._replace(status=Status.AT_BOUND)
        return Optimum({"visits": best.visits, "level": chosen}, best.cost, best.status)

    def simulate(
        self, visits: int, level: int, *, cycles: int = 200_000, rng: Any = None
    ) -> Estimate:
        """The mean cost of `cycles` simulated customers; `rng` is a seed or a NumPy generator."""
        number = arguments.whole("visits", visits, 0, MAX_VISITS)
        checked_visits(number, self.age_limit, self.deviation)
        level = arguments.whole("level", level, 0, len(self.level_costs) - 1)
        return simulate_warranty_pm(self, number, level, cycles=cycles, rng=rng)

    @cached_property
    def _customers(self) -> Customers:
        return Customers(
            self.life,
            self.usage_rate,
            self.age_limit,
            self.usage_limit,
            self.nominal_rate,
            self.acceleration,
        )

    def _cost_of_endless_visits(self, level: int) -> float:
        """The cost of repairs if the virtual age is always δ times the age."""
        kept = max(self.level_age_factors[level], 1e-9)
        repairs = self._customers.cumulative_hazard(np.asarray(kept * self.age_limit)) / kept
        return max(self.repair_cost * float(repairs), 0)

    def _cost(self, visits: int, level: int) -> float:
        L = self._customers.cumulative_hazard
        numbers = np.arange(visits + 2.0)[:, None, None]
        dates = numbers * (self.age_limit / (visits + 1))
        can_deviate = (numbers > 0) & (numbers <= visits)

        def repairs(y: Array, y_next: Array) -> Array:
            start, end = AGES(
                delta=self.level_age_factors[level],
                visit=dates[:-1] + can_deviate[:-1] * y,
                next_visit=dates[1:] + can_deviate[1:] * y_next,
            )
            return REPAIRS(by_start=L(start), by_end=L(end)).sum(axis=0)

        expected = self.deviation.expect_pair(repairs, terms=visits + 1)
        return TOTAL(c_f=self.repair_cost, C_p=self.level_costs[level], n=visits, repairs=expected)
