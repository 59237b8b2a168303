"""The best age for one part or for a fleet."""

from typing import TYPE_CHECKING, Any

import numpy as np

from offplan.lifetimes import Weibull
from offplan.numerics import Array
from offplan.policies.search import Range, best_time
from offplan.results import Optimum, Status

if TYPE_CHECKING:
    from offplan.policies.age import AgeReplacement

MAX_ASSETS_ONE_BY_ONE = 100_000
_AT_ONCE = 2**14
_STATUSES = np.array(
    [Status.OPTIMAL, Status.AT_BOUND, Status.NOT_ATTAINED, Status.NO_MAINTENANCE], dtype=object
)


def search(policy: "AgeReplacement", allowed: Range) -> Optimum:
    together = isinstance(policy.life, Weibull) and policy.deviation.is_punctual
    solve = _by_iteration if together else _by_scan
    size = int(np.prod(policy._shape)) if policy._shape else 1
    if not policy._shape or (together and size <= _AT_ONCE):
        return solve(policy, allowed)
    if not together and size > MAX_ASSETS_ONE_BY_ONE:
        raise ValueError(
            f"life must be a Weibull, and deviation None, for over {MAX_ASSETS_ONE_BY_ONE:,} assets"
        )
    ages, costs, statuses = np.empty(size), np.empty(size), np.empty(size, dtype=object)
    for start in range(0, size, _AT_ONCE if together else 1):
        some = slice(start, start + _AT_ONCE) if together else start
        best = solve(policy._assets(some), allowed)
        ages[some], costs[some], statuses[some] = best.plan["age"], best.cost, best.status
    shape = policy._shape
    return Optimum({"age": ages.reshape(shape)}, costs.reshape(shape), statuses.reshape(shape))


@np.errstate(all="ignore")
def _by_iteration(policy: "AgeReplacement", allowed: Range) -> Optimum:
    """Dinkelbach's method: move to the age whose hazard breaks even with the last age's cost.

    For a rising hazard each step lowers the cost, from any start, and convergence is quadratic.
    """
    life, p = policy.life, policy.default_probability
    extra = np.subtract(policy.failure_cost, policy.preventive_cost)
    pays = (life.shape > 1) & (extra > 0) & (p < 1) & np.ones(policy._shape, dtype=bool)
    # The root when few parts fail before it, but no later than a few lifetimes.
    failures = (policy.preventive_cost / extra + p) / ((1 - p) * (life.shape - 1))
    is_free = pays & (failures == 0)
    failures = np.minimum(np.maximum(failures, 1e-60 * is_free), 2)

    def within(age: Any) -> Array:
        return np.minimum(np.maximum(np.where(pays, age, np.inf), allowed.lower), allowed.upper)

    age = within(life._age_at(failures))
    for _ in range(200):
        better = life._age_at_hazard(policy._break_even_hazard(policy._cost(age)))
        age, before = within(np.where(is_free, age, better) if is_free.any() else better), age
        # The step is the last one's error, and the error now is about its square.
        if not (np.abs(age / before - 1) * life.shape > 1e-7).any():
            break
    else:
        raise ArithmeticError("the best age did not converge")

    cost = policy._cost(age)
    kind = np.where(age == np.inf, 3, (age == allowed.lower) | (age == allowed.upper))
    if allowed.is_fixed:
        kind = np.where(kind == 1, 0, kind)
    if allowed.lower == 0 and is_free.any():
        kind, cost = np.where(is_free, 2, kind), np.where(is_free, 0, cost)
    if policy._shape:
        return Optimum({"age": age}, cost, _STATUSES[kind])
    return Optimum({"age": float(age)}, float(cost), _STATUSES[kind])


def _by_scan(policy: "AgeReplacement", allowed: Range) -> Optimum:
    life, deviation = policy.life, policy.deviation

    @np.errstate(all="ignore")
    def slope(age: Array) -> Array:
        if policy.default_probability == 1 or policy.failure_cost <= policy.preventive_cost:
            return np.full_like(age, -1.0)  # No later replacement can cost more.
        # The cost is flat once every part has failed, whatever the hazard does there.
        hazard = np.where(age + deviation.lower < life.support[1], _hazard_met(policy, age), 0)
        return hazard - policy._break_even_hazard(policy._cost(age, rough=True))

    shifts = np.unique([deviation.lower, deviation.mean, deviation.upper])
    grid = np.ravel(life._landmarks[:: shifts.size, None] - shifts)
    if deviation.mean > 0:
        grid = np.append(grid, 1e-12 * deviation.mean)
    allowed = Range(max(allowed.lower, deviation.shortest_plan), allowed.upper)
    best = best_time("age", policy._cost, slope, grid, allowed)
    if best.status == Status.NOT_ATTAINED and deviation.mean > 0:
        return Optimum({"age": 0.0}, policy.cost(0), Status.AT_BOUND)
    return best


def _hazard_met(policy: "AgeReplacement", age: Array) -> Array:
    """The hazard at the moment of replacement, among the parts that get that far."""
    life, deviation = policy.life, policy.deviation
    if deviation.is_punctual:
        return life._hazard(age)
    failing, reaching = (
        deviation.expect(
            lambda t, law=law: np.exp(-policy.discount_rate * t) * law(t), age, rough=True
        )
        for law in (life._density, life._survival)
    )
    return np.where(reaching > 0, failing / reaching, life._hazard(age + deviation.lower))
