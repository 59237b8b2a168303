"""The local steps of a search over several plan variables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import optimize

from offplan.numerics import Array
from offplan.policies.search import Range

Plan = dict[str, float]
Cost = Callable[..., float]

# Costs this close are a tie, which goes to the simpler plan.
TIE = 1e-11


def descend(
    cost: Cost,
    start: Plan,
    box: Mapping[str, Range],
    *,
    linear: Sequence[str] = (),
    slack: Callable[..., Any] | None = None,
) -> Plan:
    """A local minimum near `start`, within `box`, and with no entry of `slack` negative.

    Variables move on a log scale, except those in `linear`, which move in proportion to their box.
    """
    free = [name for name in start if not box[name].is_fixed]
    if not free:
        return start

    def position(name: str, value: float) -> float:
        return value / box[name].upper if name in linear else np.log(value)

    def plan(point: Array) -> Plan:
        values = (
            x * box[name].upper if name in linear else np.exp(x)
            for name, x in zip(free, point, strict=True)
        )
        return start | {n: _snapped(v, box[n]) for n, v in zip(free, values, strict=True)}

    scale = cost(**start)
    if scale == 0:
        return start
    found = optimize.minimize(
        lambda point: 10 * cost(**plan(point)) / scale,
        [position(name, start[name]) for name in free],
        method="SLSQP",
        bounds=[[position(name, end) for end in box[name]] for name in free],
        constraints=[{"type": "ineq", "fun": lambda x: slack(**plan(x))}] if slack else [],
        options={"ftol": 1e-12, "eps": 1e-7, "maxiter": 200},
    )
    result = plan(found.x)
    feasible = slack is None or np.min(slack(**result)) > -1e-8
    return result if feasible and cost(**result) < scale else start


def _snapped(value: float, allowed: Range) -> float:
    for end in allowed:
        if abs(value - end) <= 1e-12 * end:
            return end
    return float(min(max(value, allowed.lower), allowed.upper))


def valleys(costs: Array, most: int) -> list[int]:
    """The positions of the lowest local minima in a row of costs, lowest first."""
    padded = np.pad(costs, 1, constant_values=np.inf)
    low = np.flatnonzero((costs < padded[:-2]) & (costs <= padded[2:]))
    return low[np.argsort(costs[low], kind="stable")][:most].tolist()


def cheapest(cost: Cost, plans: Sequence[Plan]) -> Plan:
    """The first of the plans that tie for the lowest cost."""
    costs = np.array([cost(**plan) for plan in plans])
    return plans[int(np.argmax(costs <= costs.min() * (1 + TIE)))]


def presses_on(cost: Cost, plan: Plan, box: Mapping[str, Range]) -> bool:
    """Whether a free variable lies on an end of `box`, and the cost rises as it moves inside."""
    for name, allowed in box.items():
        if not allowed.is_fixed and plan[name] in allowed and 0 < plan[name] < np.inf:
            step = min(1e-3 * plan[name], allowed.upper - allowed.lower)
            moved = plan[name] + (step if plan[name] == allowed.lower else -step)
            if cost(**plan | {name: moved}) > cost(**plan) * (1 + 1e-13):
                return True
    return False
