"""The best intervals of a given number, when each PM's effect depends on the schedule."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import optimize

from offplan.effects import Canfield
from offplan.hazards import telling_ages
from offplan.numerics import Array
from offplan.policies.search import Range

if TYPE_CHECKING:
    from offplan.policies.sequential import SequentialPM

_STEP = 1e-6


def best_intervals(policy: "SequentialPM", periods: int, each: Range) -> tuple[Array, float]:
    length = _best_equal_length(policy, periods, each)
    lower, upper = (np.full(periods, end) for end in each)
    boxes = [(lower, upper)]
    # Canfield's cost has a kink where an interval equals the restoration, and the best plan often
    # lies on it. A descent stalls at a kink but not at a bound, so each side is searched alone.
    effects = policy._effects(periods - 1)
    if any(isinstance(effect, Canfield) for effect in effects):
        kinks = np.clip([*(getattr(effect, "restoration", 0) for effect in effects), 0], *each)
        boxes = [(kinks, upper), (lower, np.where(kinks > lower, kinks, upper))]
    found = (_descend(policy, length, *box) for box in boxes)
    return min(found, key=lambda plan_and_cost: plan_and_cost[1])


def _best_equal_length(policy: "SequentialPM", periods: int, each: Range) -> float:
    grid = np.unique(np.clip(telling_ages(policy.life), *each))
    for _ in range(2):
        at = int(np.nan_to_num(policy._cost(np.tile(grid, (periods, 1))), nan=np.inf).argmin())
        length = float(grid[at])
        grid = np.geomspace(grid[max(at - 1, 0)], grid[min(at + 1, grid.size - 1)], 41)
    return length


def _descend(
    policy: "SequentialPM", length: float, lower: Array, upper: Array
) -> tuple[Array, float]:
    start = np.clip(length, lower, upper)
    scale, count = float(policy._cost(start)), start.size
    if (lower == upper).all() or not 0 < scale < np.inf:
        return start, scale
    low, high, moves = lower / length, upper / length, _STEP * np.eye(count)

    def cost_and_slope(point: Array) -> tuple[float, Array]:
        here = point[:, None]
        ups, downs = np.minimum(here + moves, high[:, None]), np.maximum(here - moves, low[:, None])
        costs = policy._cost(length * np.hstack([here, ups, downs]))
        costs = count * np.nan_to_num(costs / scale, nan=1e6, posinf=1e6)
        up, down = np.split(costs[1:], 2)
        return costs[0], (up - down) / np.maximum(np.diag(ups - downs), 1e-12)

    found = optimize.minimize(
        cost_and_slope,
        start / length,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(low, high),
        options={"ftol": 1e-14, "gtol": 1e-8, "maxiter": 60 if count > 50 else 500},
    )
    plan = np.where(found.x <= low, lower, np.where(found.x >= high, upper, length * found.x))
    return plan, float(policy._cost(plan))
