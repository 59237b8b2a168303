"""Age replacement that must wait until the equipment is free (Zhu et al., 2019: P1 to P3)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.chance import INSTANT, as_chance
from offplan.lifetimes import with_finite_mean
from offplan.numerics import Array
from offplan.policies.formula import Formula
from offplan.policies.rescheduled_age_search import last_attempt, search
from offplan.policies.search import Bounds, ranges
from offplan.results import Estimate, Optimum
from offplan.simulation.rescheduling import simulate_rescheduled_replacement

c_pm, c_cm, c_r, c_m = sp.symbols("c_pm c_cm c_r c_m", positive=True)
n, j = sp.symbols("n j", integer=True, nonnegative=True)
F, M, m, t = sp.symbols("F M m t", cls=sp.Function)

# What a refusal at attempt n adds to a cycle's refusals, its chance of failure and its length.
_added = [1 - F(t(n)), F(t(n + 1)) - F(t(n)), M(t(n + 1)) - M(t(n))]
STEP = Formula(
    sp.Tuple(*(m(n + 1) * each for each in _added)),
    refused=m(n + 1),
    failed=F(t(n)),
    failed_next=F(t(n + 1)),
    in_use=M(t(n)),
    in_use_next=M(t(n + 1)),
)
_refusals, _failures, _time = (sp.Sum(term, (n, 0, j)) for term in STEP.expression)
_forced = m(j + 1) * (1 - F(t(j + 1)))
RATE = Formula(
    (c_pm + (c_cm - c_pm) * (F(t(0)) + _failures) + c_r * _refusals + c_m * _forced)
    / (M(t(0)) + _time),
    c_pm=c_pm,
    c_cm=c_cm,
    c_r=c_r,
    c_m=c_m,
    refusals=_refusals,
    failures=_failures,
    time=_time,
    failed_first=F(t(0)),
    in_use_first=M(t(0)),
    refused=m(j + 1),
    failed_last=F(t(j + 1)),
)


@dataclass(frozen=True)
class RescheduledReplacement:
    """Ask to replace a part at `age`, and again every `retry` until the equipment is free.

    With a `shutdown_cost`, the equipment is stopped by force at the age `deadline`.
    """

    life: Any
    _: KW_ONLY
    chance_free: Any
    preventive_cost: float
    failure_cost: float
    retry_cost: float
    shutdown_cost: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", with_finite_mean(self.life))
        object.__setattr__(self, "chance_free", as_chance(self.chance_free))
        check = arguments.non_negative
        arguments.settle(self, preventive_cost=check, failure_cost=check, retry_cost=check)
        if self.shutdown_cost is not None:
            arguments.settle(self, shutdown_cost=check)

    @property
    def formula(self) -> sp.Expr:
        """The cost rate. Attempts fall at t(0), …, t(j), t(j + 1) is the deadline, and m(n) is
        the chance of n refusals in a row. With no deadline, j is infinite."""
        if self.shutdown_cost is None:
            return RATE.expression.subs(c_m, 0).subs(j, sp.oo)
        return RATE.expression

    def cost(self, age: ArrayLike, retry: ArrayLike, deadline: ArrayLike | None = None) -> Any:
        """The long-run cost per unit time. Any of the three times may be infinite."""
        plans = self._checked(age, retry, deadline)
        return arguments.plain(np.vectorize(self._cost, otypes=[float])(*plans))

    def optimize(
        self,
        *,
        age: float | None = None,
        retry: float | None = None,
        deadline: float | None = None,
        bounds: Bounds | None = None,
    ) -> Optimum:
        """The cheapest plan. An infinite `retry` asks only once; an infinite `deadline` is none."""
        fixed = {"age": age, "retry": retry}
        if self.shutdown_cost is not None:
            fixed["deadline"] = deadline
        elif deadline is not None:
            raise TypeError("deadline needs a policy with a shutdown_cost")
        return search(self, dict(zip(fixed, ranges(bounds, **fixed), strict=True)))

    def simulate(
        self,
        age: float,
        retry: float,
        deadline: float | None = None,
        *,
        cycles: int = 200_000,
        rng: Any = None,
    ) -> Estimate:
        """The cost rate of `cycles` simulated parts; `rng` is a seed or a NumPy generator."""
        plan = arguments.one_plan(["age", "retry", "deadline"], self._checked(age, retry, deadline))
        return simulate_rescheduled_replacement(self, **plan, cycles=cycles, rng=rng)

    def _checked(self, age: Any, retry: Any, deadline: Any) -> tuple[Array, ...]:
        if (deadline is None) != (self.shutdown_cost is None):
            raise TypeError(
                "deadline must be given if the policy has a shutdown_cost, and only then"
            )
        check = arguments.positive_or_infinite
        ages, retries, deadlines = arguments.broadcast(
            age=check("age", age),
            retry=check("retry", retry),
            deadline=check("deadline", np.inf if deadline is None else deadline),
        )
        if (deadlines < ages).any():
            raise ValueError("deadline must not come before age")
        return ages, retries, deadlines

    def _cost(self, age: float, retry: float, deadline: float = np.inf) -> float:
        last = last_attempt(age, retry, deadline)
        if last > 1000:
            instant = retry <= INSTANT * self.life.mean
            refused = self._refusals(age, retry, instant, last)
            if refused.size <= last:
                # The deadline, if any, is as good as never reached.
                times = age + (0 if instant else retry) * np.arange(refused.size + 1)
                return float(self._rates(times, refused, shutdown_cost=0)[-1])
        return self._cost_with_attempts(age, retry, deadline, int(last) + 1)

    def _cost_with_attempts(self, age: float, retry: float, deadline: float, count: int) -> float:
        times = np.concatenate([[age], age + retry * np.arange(1, count), [deadline]])
        refused = self.chance_free.refusal_chances(count)
        return float(self._rates(times, refused, self.shutdown_cost or 0)[-1])

    def _refusals(self, age: float, retry: float, instant: bool, last: float = np.inf) -> Array:
        def left_after(counts: Array) -> Array:
            times = age + retry * counts
            time_left = self.life.mean - self.life._restricted_mean(times)
            time_left[time_left < 1e-14 * self.life.mean] = 0
            left = self.life._survival(times) + time_left / min(retry, self.life.mean)
            return np.where(counts > last, 0, left)

        refused = self.chance_free.refusals_that_matter(instant, left_after)
        if instant and self.retry_cost == 0:
            return np.zeros(1)
        if refused[0] == np.inf:
            raise ValueError("retry is too short: the refusals would be endless")
        return refused

    def _rates(self, times: Array, refused: Array, shutdown_cost: float) -> Array:
        """The rate if the equipment is stopped by force at times[1], at times[2], and so on."""
        failed, in_use = self.life._cdf(times), self.life._restricted_mean(times)
        steps = STEP(
            refused=refused,
            failed=failed[:-1],
            failed_next=failed[1:],
            in_use=in_use[:-1],
            in_use_next=in_use[1:],
        )
        refusals, failures, time = np.cumsum(steps, axis=1)
        return RATE(
            c_pm=self.preventive_cost,
            c_cm=self.failure_cost,
            c_r=self.retry_cost,
            c_m=shutdown_cost,
            refusals=refusals,
            failures=failures,
            time=time,
            failed_first=failed[0],
            in_use_first=in_use[0],
            refused=refused,
            failed_last=failed[1:],
        )
