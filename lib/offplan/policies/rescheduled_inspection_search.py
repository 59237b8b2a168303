"""The best plan for a `RescheduledInspection`.

A cycle has two stages, inspecting and retrying, and each stage's best settings depend only weakly
on the other's. So the two are scanned in turn, and the valleys found are then descended together.
"""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from offplan import arguments
from offplan.chance import INSTANT
from offplan.numerics import Array
from offplan.policies.descent import Cost, Plan, cheapest, descend, presses_on, valleys
from offplan.policies.search import Range
from offplan.policies.wear_cycle import certain_failure
from offplan.results import Optimum, Status

if TYPE_CHECKING:
    from offplan.policies.rescheduled_inspection import RescheduledInspection

Box = dict[str, Range]
SHORTEST_STEP = 1e-4
_LINEAR = ["threshold", "shutdown_threshold"]


def search(policy: "RescheduledInspection", given: Box) -> Optimum:
    level, life = policy.wear.failure_level, policy._typical_life
    box = _feasible(given, level)

    def cost(interval: float, threshold: float, retry: float, shutdown_threshold: float) -> float:
        return policy._cost(interval, min(threshold, shutdown_threshold), retry, shutdown_threshold)

    endless = {name: allowed.upper for name, allowed in box.items()}
    endless["threshold"] = box["threshold"].lower
    plans = [endless] if policy._is_endless(**endless) else []
    if not plans or (policy.downtime_cost > 0 and box["interval"].lower < np.inf):
        plans += [plan for part in _parts(policy, box) for plan in _minima(policy, cost, part)]
    best = cheapest(cost, plans)
    best["threshold"] = min(best["threshold"], best["shutdown_threshold"])

    at_a_floor = any(
        box[name].lower == 0 and best[name] <= SHORTEST_STEP * life * (1 + 1e-3)
        for name in ("interval", "retry")
    )
    if policy._is_endless(**best) or at_a_floor:
        status = Status.NOT_ATTAINED
    elif presses_on(cost, best, given):
        status = Status.AT_BOUND
    else:
        status = Status.NO_MAINTENANCE if best["threshold"] == level else Status.OPTIMAL
    return Optimum({name: best[name] for name in given}, cost(**best), status)


def _feasible(given: Box, level: float) -> Box:
    for name in ("interval", "retry"):
        arguments.positive_or_infinite(name, given[name].upper)
    threshold, forced = given["threshold"], given.get("shutdown_threshold", Range(level, level))
    for name, allowed in zip(_LINEAR, (threshold, forced), strict=True):
        if allowed.lower > level:
            raise ValueError(f"{name} must not be above the failure level, {level:g}")
    if threshold.lower > forced.upper:
        raise ValueError("shutdown_threshold must not be below threshold")
    return given | {
        "threshold": Range(threshold.lower, min(threshold.upper, forced.upper, level)),
        "shutdown_threshold": Range(max(forced.lower, threshold.lower), min(forced.upper, level)),
    }


def _parts(policy: "RescheduledInspection", box: Box) -> Iterator[Box]:
    """Finite boxes that cover `box`. Past certain failure the cost is monotone in either step."""
    wear, life, chance = policy.wear, policy._typical_life, policy.chance_free
    longest = certain_failure(wear.failure_level / wear.scale) / wear.shape_rate

    def finite(allowed: Range) -> Range:
        return allowed.within(SHORTEST_STEP * life, longest if allowed.upper == np.inf else np.inf)

    retry, forced = box["retry"], box["shutdown_threshold"]
    retries = [Range(retry.upper, retry.upper) if chance.is_certain else finite(retry)]
    can_be_instant = policy.retry_cost == 0 or chance.expected_refusals < np.inf
    if retry.lower == 0 and can_be_instant and not chance.is_certain:
        retries.insert(0, Range(INSTANT * life, INSTANT * life))
    # Searching the plans that never force a stop on their own makes a tie go to them.
    forcing = [forced] if forced.is_fixed else [Range(forced.upper, forced.upper), forced]
    for forcing_part, retries_part in product(forcing, retries):
        parts = {"retry": retries_part, "shutdown_threshold": forcing_part}
        yield box | parts | {"interval": finite(box["interval"])}


def _minima(policy: "RescheduledInspection", cost: Cost, box: Box) -> list[Plan]:
    level, life = policy.wear.failure_level, policy._typical_life
    # Valleys in the interval are about as wide as the life is uncertain.
    spread = np.clip(np.sqrt(policy.wear.scale / level), 0.03, 0.15)
    grids = {
        "interval": life * np.append([0.02, 0.05, 0.1, 3], np.exp(np.arange(0.3, -1.9, -spread))),
        "threshold": level * np.array([0.1, 0.4, 0.55, 0.7, 0.85, 1]),
        "retry": life * np.array([0.002, 0.008, 0.03, 0.1, 0.3, 1, 3]),
        "shutdown_threshold": level * np.array([0.5, 0.75, 0.88, 0.96, 0.995]),
    }
    for name, allowed in box.items():
        grids[name] = np.unique(np.clip(grids[name], *allowed))
    for name in ("interval", "retry"):
        if box[name].upper > 3 * life:
            grids[name] = np.union1d(grids[name], [box[name].upper])

    def scan(plan: Plan, outer: str, inner: str, most: int) -> list[Plan]:
        table = [
            [plan | {outer: a, inner: b} for b in grids[inner].tolist()]
            for a in grids[outer].tolist()
        ]
        costs: Array = np.array([[cost(**each) for each in row] for row in table])
        lowest = costs.min(axis=1)
        near = [i for i in valleys(lowest, most) if lowest[i] <= 1.25 * lowest.min()]
        return [table[i][costs[i].argmin()] for i in near]

    usual = [0.7 * life, 0.1 * level, 0.03 * life, level]
    start = {
        name: float(np.clip(value, *box[name])) for name, value in zip(grids, usual, strict=True)
    }
    starts = [
        plan
        for retrying in scan(start, "retry", "shutdown_threshold", most=2)
        for plan in scan(retrying, "interval", "threshold", most=3)
    ]
    return [descend(cost, plan, box, linear=_LINEAR) for plan in starts]
