"""Visits spread evenly over a fixed horizon: how many fit, and the search for the best number."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from offplan import arguments
from offplan.deviations import Deviation
from offplan.numerics import Array
from offplan.policies.search import MAX_VISITS, Range, past_the_limit
from offplan.results import Status


class Count(NamedTuple):
    cost: float
    visits: int
    status: Status


def most_visits(horizon: float, deviation: Deviation) -> float:
    """Every visit must fall inside the horizon, and after the one before it."""

    def fitting(clearance: float) -> float:
        return np.ceil(horizon / clearance * (1 - 1e-12)) - 2 if clearance else np.inf

    inside = fitting(max(deviation.upper, -deviation.lower))
    return max(min(inside, max(fitting(deviation.upper - deviation.lower), 1)), 0)


def checked_visits(visits: Any, horizon: float, deviation: Deviation) -> Array:
    numbers = arguments.counts("visits", visits, 0, MAX_VISITS)
    if (numbers > (most := most_visits(horizon, deviation))).any():
        raise ValueError(
            f"visits must be at most {most:.0f}: with deviations from {deviation.lower:g} to "
            f"{deviation.upper:g}, more could overlap, or fall outside the horizon of {horizon:g}"
        )
    return numbers


def best_count(
    cost: Callable[[int], float],
    price: float,
    number: Range,
    least_repair_cost: float = 0,
    to_beat: float = np.inf,
) -> Count:
    """Try each number until the visits alone, with the least that repairs can cost, cost too much.

    Free visits that gain all the way to the limit are `not_attained`.
    """
    least, most = int(number.lower), int(min(number.upper, MAX_VISITS))
    lowest, best = np.inf, least
    for visits in range(least, most + 1):
        if visits * price + least_repair_cost >= min(lowest, to_beat) * (1 - 1e-13):
            break
        if (total := cost(visits)) < lowest * (1 - 1e-13):
            lowest, best = total, visits
    if best == MAX_VISITS < number.upper:
        if price:
            raise past_the_limit("visits")
        return Count(lowest, best, Status.NOT_ATTAINED)
    if best == 0:
        return Count(lowest, 0, Status.NO_MAINTENANCE)
    on_a_bound = best in number and not number.is_fixed
    return Count(lowest, best, Status.AT_BOUND if on_a_bound else Status.OPTIMAL)
