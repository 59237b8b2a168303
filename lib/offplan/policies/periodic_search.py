"""The best interval and number of periods for a `PeriodicPM`, stopping on a bound."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from offplan.hazards import telling_ages
from offplan.numerics import Array
from offplan.numerics.roots import bracketed_roots
from offplan.policies.search import ENDLESS_REPAIRS, MAX_VISITS, Range, past_the_limit
from offplan.results import Optimum, Status

if TYPE_CHECKING:
    from offplan.policies.periodic import PeriodicPM

_TIE = 1e-9


def search(policy: "PeriodicPM", allowed: Range, number: Range) -> Optimum:
    times = Range(max(allowed.lower, policy.deviation.shortest_plan), allowed.upper)
    least, most = int(number.lower), int(min(number.upper, MAX_VISITS))
    every = np.arange(least, most + 1.0)
    factors = policy._mean_factor(every)
    # No plan from the N-th on has a lower mean factor, or a lower price per period, than these.
    lowest_factor = np.minimum.accumulate(factors[::-1])[::-1]
    spread_over = np.inf if policy.replacement_cost >= policy.preventive_cost else None

    cost, time, periods, done, closed = np.inf, times.upper, float(least), 0, False
    while done < every.size and not closed:
        upto = min(4 * done + 48, done + 1024, every.size)
        following = min(upto, every.size - 1)
        found, costs = _best_intervals(
            policy,
            times,
            np.append(every[done:upto], spread_over or every[following]),
            np.append(factors[done:upto], lowest_factor[following]),
        )
        at = int(np.argmax(costs[:-1] <= costs[:-1].min() * (1 + 1e-14)))
        if costs[at] < cost * (1 - 1e-14):
            cost, time, periods = float(costs[at]), float(found[at]), every[done + at]
        done, closed = upto, costs[-1] >= cost * (1 - 1e-14)

    if number.upper > MAX_VISITS:
        limit = policy.hazard_factor.limit(MAX_VISITS)
        if limit is not None and (limit < np.inf or policy.life.support[0] > 0):
            # If the factors grow without limit, only a period too short for any failure can last.
            safe = np.clip(_longest_safe(policy), *times)
            allowed_for_ever = times if limit < np.inf else Range(safe, safe)
            for_ever = np.full(1, np.inf), np.full(1, limit)
            found, costs = _best_intervals(policy, allowed_for_ever, *for_ever)
            if costs[0] < cost * (1 - _TIE):
                plan = {"interval": float(found[0]), "periods": np.inf}
                return Optimum(plan, float(costs[0]), Status.NOT_ATTAINED)
        if periods == MAX_VISITS:
            raise past_the_limit("periods")

    if cost == np.inf:
        raise ValueError(ENDLESS_REPAIRS)
    on_a_bound = periods == number.upper or periods == least > 1
    if time == np.inf:
        status = Status.NO_MAINTENANCE
    elif (time in times and not allowed.is_fixed) or (on_a_bound and not number.is_fixed):
        status = Status.AT_BOUND
    else:
        status = Status.OPTIMAL
    return Optimum({"interval": time, "periods": int(periods)}, policy.cost(time, periods), status)


def _longest_safe(policy: "PeriodicPM") -> float:
    first_failure, latest = policy.life.support[0], policy.deviation.upper
    return first_failure - latest - 1e-15 * (first_failure + abs(latest)) * (latest != 0)


def _best_intervals(
    policy: "PeriodicPM", times: Range, periods: Array, factors: Array
) -> tuple[Array, Array]:
    """For each number of periods and its mean hazard factor, the best interval and its cost."""
    mean = policy.deviation.mean
    grid = telling_ages(policy.life) - mean
    ends = [end for end in times if -mean < end < np.inf]
    grid = np.unique(
        np.append(grid[(grid > times.lower) & (grid < times.upper) & (grid > -mean)], ends)
    )
    best = np.full(periods.size, times.upper)
    costs = policy._rate(best, periods, factors)
    if times.is_fixed:
        return best, costs

    slopes = policy._slope(grid, periods[:, None], factors[:, None])
    # Where the hazard has levelled off, the slope changes sign by rounding alone.
    rows, cells = np.nonzero((slopes[:, :-1] < 0) & (slopes[:, 1:] >= 0) & (np.diff(slopes) > 1e-8))
    found = bracketed_roots(
        partial(policy._slope, periods=periods[rows], mean_factor=factors[rows]),
        *(grid[cells], grid[cells + 1]),
        *(slopes[rows, cells], slopes[rows, cells + 1]),
    )
    rising_from_the_start = np.flatnonzero(slopes[:, 0] >= 0)
    found = np.append(found, np.full(rising_from_the_start.size, grid[0]))
    rows = np.append(rows, rising_from_the_start)
    to_beat = costs * (1 - _TIE) if times.upper == np.inf else costs.copy()
    for row, time, cost in zip(
        rows, found, policy._rate(found, periods[rows], factors[rows]), strict=True
    ):
        if cost < to_beat[row]:
            best[row], costs[row], to_beat[row] = time, cost, cost
    return best, costs
