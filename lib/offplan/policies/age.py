"""Age replacement with defaulting (Alotaibi et al., 2020), deviations and discounting."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.deviations import as_deviation
from offplan.discounting import UpTo, up_to
from offplan.lifetimes import Weibull, with_finite_mean
from offplan.numerics import Array
from offplan.policies.age_search import search
from offplan.policies.formula import Formula
from offplan.policies.search import Bounds, ranges
from offplan.results import Estimate, Optimum, Status
from offplan.simulation.replacement import simulate_age_replacement

T, p, c_p, c_f, mu, phi, rho, r, Q = sp.symbols("T p c_p c_f mu phi rho r Q", positive=True)
S, F, M = (sp.Function(name)(T) for name in "SFM")

_cycle_cost = c_p * (1 - p) * S + c_f * (p * phi + (1 - p) * F)
_cycle_length = p * mu + (1 - p) * M
_prices = {"c_p": c_p, "c_f": c_f}
RATE = Formula(
    _cycle_cost / _cycle_length, **_prices, p=p, mean=mu, fails=phi, reached=S, failed=F, in_use=M
)

# Both derivatives carry a factor (1 − p)·S. Their ratio does not, so it keeps its sign at ages
# that almost no part reaches.
_slopes = {S.diff(T): -(r + rho) * S, F.diff(T): r * S, M.diff(T): S}
_marginal = sp.cancel((_cycle_cost.diff(T) / _cycle_length.diff(T)).xreplace(_slopes))
BREAK_EVEN_HAZARD = Formula(
    (Q - _marginal.subs(r, 0)) / _marginal.diff(r), **_prices, rate=Q, discount_rate=rho
)

_PER_ASSET = {
    "preventive_cost": arguments.non_negative,
    "failure_cost": arguments.non_negative,
    "default_probability": arguments.probability,
    "discount_rate": arguments.non_negative,
}


@dataclass(frozen=True)
class AgeReplacement:
    """Replace a part when it fails or reaches a planned age, whichever comes first.

    With probability `default_probability` the planned replacement is skipped, and the part runs
    until it fails. Otherwise it comes a `deviation` away from the planned age. Arrays of costs,
    probabilities, discount rates or Weibull parameters describe a fleet.
    """

    life: Any
    _: KW_ONLY
    preventive_cost: Any
    failure_cost: Any
    default_probability: Any = 0
    deviation: Any = None
    discount_rate: Any = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", with_finite_mean(self.life, fleet=True))
        object.__setattr__(self, "deviation", as_deviation(self.deviation))
        arguments.settle_arrays(self, **_PER_ASSET)
        self._shape  # noqa: B018

    @property
    def formula(self) -> sp.Expr:
        """The cost rate, in the distribution function F, the restricted mean M and the mean mu.

        With discounting these are present values, as are the survival S and the chance phi of
        failing at all. With a deviation Y, E averages over it.
        """
        rate = RATE.expression
        if not np.any(self.discount_rate):
            rate = rate.xreplace({S: 1 - F, phi: sp.S.One})
        if not self.deviation.is_punctual:
            E, Y = sp.Function("E"), sp.Symbol("Y", real=True)
            rate = rate.xreplace({part: E(part.subs(T, T + Y)) for part in (S, F, M)})
        return rate

    def cost(self, age: ArrayLike) -> Any:
        """The long-run cost per unit time, or the constant rate of equal present value.

        An infinite age runs every part to failure.
        """
        return arguments.plain(self._cost(self._checked(age)))

    def availability(
        self, age: ArrayLike, *, preventive_downtime: ArrayLike, failure_downtime: ArrayLike
    ) -> Any:
        """The long-run fraction of time that the part is in use."""
        ages, planned, unplanned = arguments.broadcast(
            age=self._checked(age),
            preventive_downtime=arguments.non_negative("preventive_downtime", preventive_downtime),
            failure_downtime=arguments.non_negative("failure_downtime", failure_downtime),
        )
        in_time = replace(self, preventive_cost=planned, failure_cost=unplanned, discount_rate=0)
        return 1 / (1 + in_time.cost(ages))

    def optimize(self, *, age: ArrayLike | None = None, bounds: Bounds | None = None) -> Optimum:
        """The cheapest age, over all local minima of the cost. A fleet gets arrays."""
        if age is not None and not bounds:
            ages = self._checked(age)
            status = np.array([Status.OPTIMAL, Status.NO_MAINTENANCE], dtype=object)
            plan = {"age": arguments.plain(ages)}
            return Optimum(plan, self.cost(ages), status[(ages == np.inf).astype(int)])
        (allowed,) = ranges(bounds, age=age)
        self._checked(allowed.upper)
        return search(self, allowed)

    def simulate(self, age: ArrayLike, *, cycles: int = 200_000, rng: Any = None) -> Estimate:
        """The cost rate of `cycles` simulated parts; `rng` is a seed or a NumPy generator."""
        ages = self._checked(age)
        if ages.shape != self._shape:
            raise TypeError("age must be a single number to be simulated, or one for each asset")
        return simulate_age_replacement(self, ages, cycles=cycles, rng=rng)

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        given = {name: getattr(self, name) for name in _PER_ASSET}
        return arguments.common_shape(life=self.life.mean, **given)

    def _assets(self, index: int | slice) -> Self:
        """Some of the fleet, counted along its flattened shape."""

        def pick(values: Any) -> Any:
            return np.broadcast_to(values, self._shape).flat[index] if np.ndim(values) else values

        life = self.life
        if isinstance(life, Weibull):
            life = Weibull(pick(life.shape), pick(life.scale))
        return replace(self, life=life, **{name: pick(getattr(self, name)) for name in _PER_ASSET})

    def _checked(self, age: ArrayLike) -> Array:
        ages = self.deviation.checked("age", age)
        if self._shape:
            return np.broadcast_to(
                ages, arguments.common_shape(age=ages, fleet=np.empty(self._shape, bool))
            )
        return ages

    @cached_property
    def _whole_life(self) -> UpTo:
        if not np.any(self.discount_rate):
            return UpTo(np.zeros(()), np.ones(()), self.life.mean)
        return up_to(self.life, self.discount_rate, np.full(self._shape, np.inf))

    @property
    def _is_vectorised(self) -> bool:
        """Whether the ingredients of a whole fleet can be computed at once."""
        if not self.deviation.is_punctual:
            return not np.ndim(self.life.mean) and not np.ndim(self.discount_rate)
        return isinstance(self.life, Weibull) or not np.ndim(self.discount_rate)

    def _up_to(self, age: Array, rough: bool) -> UpTo:
        def part(name: str) -> Array:
            def at(times: Array) -> Array:
                return getattr(up_to(self.life, self.discount_rate, times, fit=True), name)

            return self.deviation.expect(at, age, rough=rough)

        if self.deviation.is_punctual:
            return up_to(self.life, self.discount_rate, age)
        failed = part("failed")
        return UpTo(part("reached") if self.discount_rate else 1 - failed, failed, part("in_use"))

    def _cost(self, age: Array, rough: bool = False) -> Array:
        if not self._is_vectorised:
            asset = np.broadcast_to(np.arange(np.prod(self._shape)).reshape(self._shape), age.shape)
            costs = np.empty(age.shape)
            for number in np.unique(asset):
                costs[asset == number] = self._assets(number)._cost(age[asset == number])
            return costs
        return RATE(
            c_p=self.preventive_cost,
            c_f=self.failure_cost,
            p=self.default_probability,
            mean=self._whole_life.in_use,
            fails=self._whole_life.failed,
            **self._up_to(age, rough)._asdict(),
        )

    def _break_even_hazard(self, rate: Any) -> Any:
        """The hazard at which running on costs `rate` per unit time."""
        return BREAK_EVEN_HAZARD(
            c_p=self.preventive_cost,
            c_f=self.failure_cost,
            rate=rate,
            discount_rate=self.discount_rate,
        )
