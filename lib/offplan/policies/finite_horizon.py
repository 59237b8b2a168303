"""Imperfect PM on a fixed calendar, over a fixed horizon (Wang et al., 2020: Model B)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.deviations import as_deviation
from offplan.hazard_factors import as_factors
from offplan.lifetimes import as_lifetime
from offplan.policies.calendar import best_count, checked_visits, most_visits
from offplan.policies.formula import Formula
from offplan.policies.search import (
    ENDLESS_REPAIRS,
    MAX_VISITS,
    Bounds,
    count_range,
    past_the_limit,
    ranges,
)
from offplan.results import Estimate, Optimum, Status
from offplan.simulation.repairs import simulate_finite_horizon_pm

S, c_m, c_p = sp.symbols("S c_m c_p", positive=True)
Y, Y_next = sp.symbols("Y Y'", real=True)
j, N = sp.symbols("j N", integer=True, positive=True)
A, E, Lambda = sp.symbols("A E Lambda", cls=sp.Function)

_first, _middle, _last = (E(Lambda(S / (N + 1) + y)) for y in (Y, Y_next - Y, -Y))
_factors = sp.Sum(A(j), (j, 1, N - 1))
TOTAL = Formula(
    N * c_p + c_m * (_first + _factors * _middle + A(N) * _last),
    c_m=c_m,
    c_p=c_p,
    N=N,
    first=_first,
    middle=_middle,
    last=_last,
    middle_factors=_factors,
    last_factor=A(N),
)


@dataclass(frozen=True)
class FiniteHorizonPM:
    """Spread `visits` evenly over `horizon`. Each falls a deviation away from its date.

    A PM restarts the hazard and multiplies it by `hazard_factor`. Failures are minimally repaired.
    """

    life: Any
    _: KW_ONLY
    horizon: float
    hazard_factor: Any
    repair_cost: float
    preventive_cost: float
    deviation: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", as_lifetime(self.life))
        object.__setattr__(self, "hazard_factor", as_factors(self.hazard_factor))
        object.__setattr__(self, "deviation", as_deviation(self.deviation))
        check = arguments.non_negative
        arguments.settle(self, horizon=arguments.positive, repair_cost=check, preventive_cost=check)

    @property
    def formula(self) -> sp.Expr:
        """The total cost of N ≥ 1 visits, where E averages over the deviations Y and Y', and A(j)
        is the product of the first j hazard factors. With no visit, only c_m·Lambda(S) is left."""
        return TOTAL.expression

    def cost(self, visits: ArrayLike) -> Any:
        """The expected total cost over the horizon."""
        numbers = checked_visits(visits, self.horizon, self.deviation).astype(int)
        return arguments.plain(np.vectorize(self._cost, otypes=[float])(numbers))

    def optimize(self, *, visits: int | None = None, bounds: Bounds | None = None) -> Optimum:
        """The cheapest of all the numbers of visits that cannot overlap."""
        (number,) = ranges(bounds, visits=visits)
        checked_visits(np.ceil(number.lower), self.horizon, self.deviation)
        most = most_visits(self.horizon, self.deviation)
        best = best_count(self._cost, self.preventive_cost, count_range("visits", number, 0, most))
        if best.status == Status.NOT_ATTAINED:
            return Optimum({"visits": best.visits}, self._cost_of_endless_visits(), best.status)
        if best.cost == np.inf:
            raise ValueError(ENDLESS_REPAIRS)
        return Optimum({"visits": best.visits}, best.cost, best.status)

    def simulate(self, visits: int, *, cycles: int = 200_000, rng: Any = None) -> Estimate:
        """The mean cost of `cycles` simulated horizons; `rng` is a seed or a NumPy generator."""
        number = arguments.whole("visits", visits, 0, MAX_VISITS)
        checked_visits(number, self.horizon, self.deviation)
        return simulate_finite_horizon_pm(self, number, cycles=cycles, rng=rng)

    def _cost(self, visits: int) -> float:
        Lambda, deviation = self.life._cumulative_hazard, self.deviation
        interval = np.asarray(self.horizon / (visits + 1))
        first = middle = last = 0.0
        if self.repair_cost and visits == 0:
            first = float(Lambda(interval))
        elif self.repair_cost:
            first, last = (float(deviation.expect(Lambda, interval, sign)) for sign in (1, -1))
            if visits > 1:
                middle = deviation.expect_pair(lambda y, z: Lambda(np.maximum(interval + z - y, 0)))
        factors = self.hazard_factor.products(visits + 1)
        return float(
            TOTAL(
                c_m=self.repair_cost,
                c_p=self.preventive_cost,
                N=visits,
                first=first,
                middle=middle,
                last=last,
                middle_factors=float(factors[1:-1].sum()),
                last_factor=float(factors[-1]),
            )
        )

    def _cost_of_endless_visits(self) -> float:
        factor = self.hazard_factor.limit(MAX_VISITS)
        if factor is None or factor == np.inf or self.deviation.lower < self.deviation.upper:
            raise past_the_limit("visits")
        return self.repair_cost * self.horizon * factor * self.life.hazard(0) if factor else 0.0
