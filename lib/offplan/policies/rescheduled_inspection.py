"""Inspection whose follow-up must wait until the equipment is free (Zhu et al., 2019: P4 to P6)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.chance import INSTANT, as_chance
from offplan.numerics import Array
from offplan.policies.formula import Formula
from offplan.policies.rescheduled_inspection_search import search
from offplan.policies.search import Bounds, ranges
from offplan.policies.wear_cycle import expected_cycle, left_after
from offplan.results import Estimate, Optimum
from offplan.simulation.rescheduling import simulate_rescheduled_inspection
from offplan.wear import GammaWear

_names = "c_pm c_cm c_r c_i c_m c_d delta omega K N P_zeta P_s D"
c_pm, c_cm, c_r, c_i, c_m, c_d, delta, omega, K, N, P_zeta, P_s, D = _symbols = sp.symbols(
    _names, positive=True
)
RATE = Formula(
    (c_pm + (c_cm - c_pm) * P_s + c_m * (P_zeta - P_s) + c_i * K + c_r * N + c_d * D)
    / (delta * K + omega * N),
    **dict(zip(_names.split(), _symbols, strict=True)),
)
_PLAN = ["interval", "threshold", "retry", "shutdown_threshold"]


@dataclass(frozen=True)
class RescheduledInspection:
    """Inspect every `interval`. Once wear is over `threshold`, ask every `retry` to replace.

    A failure is found only at an inspection or an attempt, and costs `downtime_cost` per unit
    time until then. With a `shutdown_cost`, wear found over `shutdown_threshold` forces a stop.
    """

    wear: GammaWear
    _: KW_ONLY
    chance_free: Any
    preventive_cost: float
    failure_cost: float
    retry_cost: float
    inspection_cost: float
    shutdown_cost: float | None = None
    downtime_cost: float = 0

    def __post_init__(self) -> None:
        if not isinstance(self.wear, GammaWear):
            raise TypeError(f"wear must be an offplan.GammaWear, not {self.wear!r}")
        object.__setattr__(self, "chance_free", as_chance(self.chance_free))
        check = arguments.non_negative
        arguments.settle(self, preventive_cost=check, failure_cost=check, retry_cost=check)
        arguments.settle(self, inspection_cost=check, downtime_cost=check)
        if self.shutdown_cost is not None:
            arguments.settle(self, shutdown_cost=check)

    @property
    def formula(self) -> sp.Expr:
        """The cost rate, in a cycle's expected inspections K, refusals N and downtime D, and its
        chances P_zeta and P_s of ending over the shutdown threshold and over the failure level."""
        return RATE.expression.subs(c_m, 0) if self.shutdown_cost is None else RATE.expression

    def cost(
        self,
        interval: ArrayLike,
        threshold: ArrayLike,
        retry: ArrayLike,
        shutdown_threshold: ArrayLike | None = None,
    ) -> Any:
        """The long-run cost per unit time. An endless wait leaves the equipment failed for ever."""
        plans = self._checked(interval, threshold, retry, shutdown_threshold)
        return arguments.plain(np.vectorize(self._cost, otypes=[float])(*plans))

    def optimize(
        self,
        *,
        interval: float | None = None,
        threshold: float | None = None,
        retry: float | None = None,
        shutdown_threshold: float | None = None,
        bounds: Bounds | None = None,
    ) -> Optimum:
        """The cheapest plan: `not_attained` if it is cheapest to leave the equipment failed."""
        fixed = {"interval": interval, "threshold": threshold, "retry": retry}
        if self.shutdown_cost is not None:
            fixed["shutdown_threshold"] = shutdown_threshold
        elif shutdown_threshold is not None:
            raise TypeError("shutdown_threshold needs a policy with a shutdown_cost")
        return search(self, dict(zip(fixed, ranges(bounds, **fixed), strict=True)))

    def simulate(
        self,
        interval: float,
        threshold: float,
        retry: float,
        shutdown_threshold: float | None = None,
        *,
        cycles: int = 200_000,
        rng: Any = None,
    ) -> Estimate:
        """The cost rate of `cycles` simulated units; `rng` is a seed or a NumPy generator."""
        plan = arguments.one_plan(
            _PLAN, self._checked(interval, threshold, retry, shutdown_threshold)
        )
        if self._is_endless(**plan):
            raise ValueError("interval and retry must be finite, or a simulated cycle never ends")
        return simulate_rescheduled_inspection(self, **plan, cycles=cycles, rng=rng)

    def _checked(self, interval: Any, threshold: Any, retry: Any, forced: Any) -> tuple[Array, ...]:
        if (forced is None) != (self.shutdown_cost is None):
            raise TypeError(
                "shutdown_threshold must be given if the policy has a shutdown_cost, and only then"
            )
        level = self.wear.failure_level
        plans = arguments.broadcast(
            interval=arguments.positive_or_infinite("interval", interval),
            threshold=arguments.non_negative("threshold", threshold),
            retry=arguments.positive_or_infinite("retry", retry),
            shutdown_threshold=arguments.non_negative(
                "shutdown_threshold", level if forced is None else forced
            ),
        )
        for name, values in [("threshold", plans[1]), ("shutdown_threshold", plans[3])]:
            if (values > level).any():
                raise ValueError(f"{name} must not be above the failure level, {level:g}")
        if (plans[1] > plans[3]).any():
            raise ValueError("shutdown_threshold must not be below threshold")
        return plans

    @property
    def _typical_life(self) -> float:
        return (self.wear.failure_level / self.wear.scale + 0.5) / self.wear.shape_rate

    def _is_endless(
        self, interval: float, threshold: float, retry: float, shutdown_threshold: float
    ) -> bool:
        can_wait = threshold < shutdown_threshold and not self.chance_free.is_certain
        return interval == np.inf or (retry == np.inf and can_wait)

    def _cost(
        self, interval: float, threshold: float, retry: float, shutdown_threshold: float
    ) -> float:
        if self._is_endless(interval, threshold, retry, shutdown_threshold):
            return self.downtime_cost
        rate, scale = self.wear.shape_rate, self.wear.scale
        level = self.wear.failure_level / scale
        instant = retry <= INSTANT * self._typical_life
        if retry == np.inf or (instant and self.retry_cost == 0):
            retry, refused = 0, np.zeros(1)
        else:
            refused = self.chance_free.refusals_that_matter(
                instant, lambda counts: left_after(counts, rate * retry, level)
            )
        if refused[0] == np.inf:
            raise ValueError("retry is too short: the refusals would be endless")
        cycle = expected_cycle(
            rate * interval,
            threshold / scale,
            rate * retry,
            shutdown_threshold / scale,
            level,
            refused,
            with_downtime=self.downtime_cost > 0,
        )
        return float(
            RATE(
                c_pm=self.preventive_cost,
                c_cm=self.failure_cost,
                c_r=self.retry_cost,
                c_i=self.inspection_cost,
                c_m=self.shutdown_cost or 0,
                c_d=self.downtime_cost,
                delta=interval,
                omega=retry,
                K=cycle.inspections,
                N=cycle.refusals,
                P_zeta=cycle.over_shutdown,
                P_s=cycle.failed,
                D=cycle.downtime / rate,
            )
        )
