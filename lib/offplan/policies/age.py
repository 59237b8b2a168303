"""Age replacement with defaulting (Alotaibi, Cavalcante, Lopes and Scarf, 2020)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.lifetimes import with_finite_mean
from offplan.numerics import Array
from offplan.policies.formula import Formula
from offplan.policies.search import Bounds, best_time, ranges
from offplan.results import Estimate, Optimum
from offplan.simulation.replacement import simulate_age_replacement

T, p, c_p, c_f, mu = sp.symbols("T p c_p c_f mu", positive=True)
F, M, r = (sp.Function(name)(T) for name in "FMr")

_cycle_cost = c_p * (1 - p) * (1 - F) + c_f * (p + (1 - p) * F)
_cycle_length = p * mu + (1 - p) * M
_ingredients = {"p": p, "c_p": c_p, "c_f": c_f, "mean": mu, "failed": F, "time_in_use": M}
RATE = Formula(_cycle_cost / _cycle_length, **_ingredients)

# Both derivatives carry a factor (1 − p)(1 − F). Their ratio does not, so it keeps its sign
# at ages that almost no part reaches.
_marginal_cost = sp.cancel(
    (_cycle_cost.diff(T) / _cycle_length.diff(T)).xreplace(
        {F.diff(T): r * (1 - F), M.diff(T): 1 - F}
    )
)
SLOPE = Formula(sp.factor(_marginal_cost) - RATE.expression, hazard=r, **_ingredients)


@dataclass(frozen=True)
class AgeReplacement:
    """Replace a part when it fails or reaches a planned age, whichever comes first.

    With probability `default_probability` the planned replacement is skipped, and the part
    runs until it fails.
    """

    life: Any
    _: KW_ONLY
    preventive_cost: float
    failure_cost: float
    default_probability: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", with_finite_mean(self.life))
        arguments.settle(
            self,
            preventive_cost=arguments.non_negative,
            failure_cost=arguments.non_negative,
            default_probability=arguments.probability,
        )

    @property
    def formula(self) -> sp.Expr:
        """The cost rate, in the distribution function F, the restricted mean M and the mean mu."""
        return RATE.expression

    def cost(self, age: ArrayLike) -> Any:
        """The long-run cost per unit time. An infinite age runs every part to failure."""
        return arguments.plain(self._cost(arguments.positive_or_infinite("age", age)))

    def availability(
        self, age: ArrayLike, *, preventive_downtime: ArrayLike, failure_downtime: ArrayLike
    ) -> Any:
        """The long-run fraction of time that the part is in use."""
        ages, planned, unplanned = arguments.broadcast(
            age=arguments.positive_or_infinite("age", age),
            preventive_downtime=arguments.non_negative("preventive_downtime", preventive_downtime),
            failure_downtime=arguments.non_negative("failure_downtime", failure_downtime),
        )
        down_per_time_up = RATE(**self._ingredients(ages) | {"c_p": planned, "c_f": unplanned})
        return arguments.plain(1 / (1 + down_per_time_up))

    def optimize(self, *, age: float | None = None, bounds: Bounds | None = None) -> Optimum:
        """The cheapest age, over all local minima of the cost."""
        (allowed,) = ranges(bounds, age=age)
        return best_time("age", self._cost, self._slope, self.life._landmarks, allowed)

    def simulate(self, age: float, *, cycles: int = 200_000, rng: Any = None) -> Estimate:
        """The cost rate of `cycles` simulated parts; `rng` is a seed or a NumPy generator."""
        return simulate_age_replacement(
            self.life,
            age=arguments.single("age", age, arguments.positive_or_infinite),
            preventive_cost=self.preventive_cost,
            failure_cost=self.failure_cost,
            default_probability=self.default_probability,
            cycles=cycles,
            rng=rng,
        )

    def _ingredients(self, age: Array) -> dict[str, Any]:
        return {
            "p": self.default_probability,
            "c_p": self.preventive_cost,
            "c_f": self.failure_cost,
            "mean": self.life.mean,
            "failed": self.life._cdf(age),
            "time_in_use": self.life._restricted_mean(age),
        }

    def _cost(self, age: Array) -> Array:
        return RATE(**self._ingredients(age))

    def _slope(self, age: Array) -> Array:
        if self.default_probability == 1 or self.failure_cost <= self.preventive_cost:
            return np.full_like(age, -1.0)  # No later replacement can cost more.
        # The cost is flat once every part has failed, whatever the hazard does there.
        hazard = np.where(age < self.life.support[1], self.life._hazard(age), 0)
        return SLOPE(hazard=hazard, **self._ingredients(age))
