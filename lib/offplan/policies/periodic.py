"""Imperfect PM whose next date is counted from the last visit (Wang et al., 2020: Model A)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.deviations import as_deviation
from offplan.hazard_factors import as_factors
from offplan.hazards import FAR, final_hazard
from offplan.lifetimes import as_lifetime
from offplan.numerics import Array
from offplan.policies.formula import Formula
from offplan.policies.periodic_search import search
from offplan.policies.search import MAX_VISITS, Bounds, count_range, ranges
from offplan.results import Estimate, Optimum
from offplan.simulation.repairs import simulate_periodic_pm

T, c_m, c_p, c_r = sp.symbols("T c_m c_p c_r", positive=True)
mu_y = sp.Symbol("mu_y", real=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
N = sp.Symbol("N", integer=True, positive=True)
A, m = sp.symbols("A m", cls=sp.Function)

_factors = sp.Sum(A(j), (j, 0, N - 1))
_ingredients = {"c_m": c_m, "c_p": c_p, "c_r": c_r, "mu_y": mu_y, "N": N, "T": T}
_ingredients |= {"factors": _factors, "repairs": m(T)}
_cycle_cost, _cycle_length = c_m * m(T) * _factors + (N - 1) * c_p + c_r, N * (T + mu_y)
RATE = Formula(_cycle_cost / _cycle_length, **_ingredients)
SLOPE = Formula(
    _cycle_cost.diff(T) / _cycle_length.diff(T) / RATE.expression - 1,
    hazard=m(T).diff(T),
    **_ingredients,
)


@dataclass(frozen=True)
class PeriodicPM:
    """Each of `periods` periods lasts `interval` plus a deviation; the last ends in replacement.

    A PM restarts the hazard and multiplies it by `hazard_factor`. Failures are minimally repaired.
    """

    life: Any
    _: KW_ONLY
    hazard_factor: Any
    repair_cost: float
    preventive_cost: float
    replacement_cost: float
    deviation: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", as_lifetime(self.life))
        object.__setattr__(self, "hazard_factor", as_factors(self.hazard_factor))
        object.__setattr__(self, "deviation", as_deviation(self.deviation))
        check = arguments.non_negative
        arguments.settle(
            self, repair_cost=check, preventive_cost=check, replacement_cost=arguments.positive
        )

    @property
    def formula(self) -> sp.Expr:
        """The cost rate, where m(T) is the expected cumulative hazard at T plus a deviation, mu_y
        the mean deviation, and A(j) the product of the first j hazard factors."""
        return RATE.expression

    def cost(self, interval: ArrayLike, periods: ArrayLike) -> Any:
        """The long-run cost per unit time. Either variable may be infinite."""
        times, numbers = self._checked(interval, periods)
        return arguments.plain(self._rate(times, numbers, self._mean_factor(numbers)))

    def optimize(
        self,
        *,
        interval: float | None = None,
        periods: int | None = None,
        bounds: Bounds | None = None,
    ) -> Optimum:
        """The cheapest plan, over every number of periods and every local minimum."""
        times, number = ranges(bounds, interval=interval, periods=periods)
        self._checked(times.upper, 1)
        return search(self, times, count_range("periods", number, 1))

    def simulate(
        self, interval: float, periods: int, *, cycles: int = 200_000, rng: Any = None
    ) -> Estimate:
        """The cost rate of `cycles` simulated parts; `rng` is a seed or a NumPy generator."""
        time = arguments.single("interval", interval, arguments.non_negative)
        number = arguments.whole("periods", periods, 1, MAX_VISITS)
        self._checked(time, number)
        return simulate_periodic_pm(self, time, number, cycles=cycles, rng=rng)

    def _checked(self, interval: ArrayLike, periods: ArrayLike) -> tuple[Array, ...]:
        times = self.deviation.checked("interval", interval)
        numbers = arguments.counts("periods", periods, 1, MAX_VISITS, or_infinite=True)
        return arguments.broadcast(interval=times, periods=numbers)

    def _mean_factor(self, periods: Array) -> Array:
        finite = np.where(periods < np.inf, periods, 1).astype(int)
        totals = np.cumsum(self.hazard_factor.products(finite.max(initial=1)))
        if (periods < np.inf).all():
            return totals[finite - 1] / finite
        if (limit := self.hazard_factor.limit(MAX_VISITS)) is None:
            raise ValueError("periods must be finite, as the hazard factors show no limit")
        return np.where(periods < np.inf, totals[finite - 1] / finite, limit)

    def _ingredients(
        self, times: Array, periods: Array, mean_factor: Array, rough: bool = False
    ) -> dict[str, Any]:
        periods = np.minimum(periods, FAR)
        repairs = self.deviation.expect(self.life._cumulative_hazard, times, rough=rough)
        return {
            "c_m": self.repair_cost,
            "c_p": self.preventive_cost,
            "c_r": self.replacement_cost,
            "mu_y": self.deviation.mean,
            "N": periods,
            "T": times,
            "factors": np.where(repairs > 0, periods * mean_factor, 0),
            "repairs": np.where(self.repair_cost * mean_factor > 0, repairs, 0),
        }

    @np.errstate(all="ignore")
    def _rate(self, times: Array, periods: Array, mean_factor: Array) -> Array:
        rate = np.nan_to_num(
            RATE(**self._ingredients(times, periods, mean_factor)), nan=np.inf, posinf=np.inf
        )
        if (endless := times == np.inf).any():
            weight = self.repair_cost * mean_factor
            return np.where(
                endless, np.where(weight > 0, weight * final_hazard(self.life), 0), rate
            )
        return rate

    @np.errstate(all="ignore")
    def _slope(self, times: Array, periods: Array, mean_factor: Array) -> Array:
        """The marginal cost of a longer interval over the average cost, less one."""
        hazard = self.deviation.expect(self.life._hazard, times, rough=True)
        slope = SLOPE(hazard=hazard, **self._ingredients(times, periods, mean_factor, rough=True))
        return np.fmin(slope, 10)
