"""What every `optimize` shares: the range a plan variable may take, and a search along it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from offplan import arguments
from offplan.numerics import Array, Function
from offplan.numerics.roots import upward_roots
from offplan.results import Optimum, Status

Bounds = Mapping[str, tuple[float, float]]
MAX_VISITS = 10_000
ENDLESS_REPAIRS = "life ends within a period of every plan allowed, so repairs are endless"


class Range(NamedTuple):
    lower: float
    upper: float

    @property
    def is_fixed(self) -> bool:
        return self.lower == self.upper

    def within(self, floor: float, ceiling: float) -> "Range":
        """The part to search: an open lower end stops at `floor`, and the upper at `ceiling`."""
        lower = self.lower or min(floor, self.upper)
        return Range(lower, max(lower, min(self.upper, ceiling)))


def ranges(bounds: Bounds | None, **fixed: Any) -> list[Range]:
    """The range of each plan variable: its fixed value, its bounds, or zero to infinity."""
    if not isinstance(bounds, Mapping | None):
        raise TypeError(f"bounds must map a plan variable to (lower, upper), not {bounds!r}")
    bounds = bounds or {}
    for name in bounds:
        if name not in fixed:
            raise ValueError(f"bounds names {name!r}, but the plan has only {', '.join(fixed)}")
        if fixed[name] is not None:
            raise ValueError(f"{name} is both fixed and in bounds: give one or the other")
    return [_range(name, value, bounds.get(name, (0, np.inf))) for name, value in fixed.items()]


def _range(name: str, fixed: Any, pair: Any) -> Range:
    if fixed is not None:
        value = arguments.single(name, fixed, arguments.zero_to_infinite)
        return Range(value, value)
    ends = arguments.zero_to_infinite(f"bounds[{name!r}]", pair)
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise ValueError(f"bounds[{name!r}] must be two single numbers, lower first, not {pair!r}")
    return Range(*ends.tolist())


def past_the_limit(name: str, limit: int = MAX_VISITS) -> ValueError:
    return ValueError(f"{name}: the best plan has over {limit:,}; limit them with bounds")


def count_range(name: str, given: Range, least: int, most: float = np.inf) -> Range:
    """The whole numbers of `given` that lie from `least` to `most`."""
    if given.is_fixed:
        arguments.counts(name, given.lower, least, int(min(most, MAX_VISITS)))
    lower, upper = max(np.ceil(given.lower), least), min(np.floor(given.upper), most)
    if lower > min(upper, MAX_VISITS):
        highest = min(most, MAX_VISITS)
        raise ValueError(
            f"bounds[{name!r}] must hold a whole number from {least} to {highest:,.0f}"
        )
    return Range(float(lower), float(upper))


def best_time(
    name: str,
    cost: Function,
    slope: Function,
    grid: Array,
    allowed: Range,
    least_saving: float | None = None,
) -> Optimum:
    """The cheapest value of a plan's one time, where infinity means no maintenance.

    `slope` has the sign of the cost's derivative, and `grid` must separate its roots and start
    where the cost has stopped changing or is too high to matter. A finite time must beat infinity
    by the fraction `least_saving`. Without that, the sign of `slope` is trusted to the end of the
    grid, where a minimum can be too shallow to show in the cost.
    """
    lower, upper = allowed

    def result(time: float, status: Status) -> Optimum:
        status = Status.NO_MAINTENANCE if time == np.inf else status
        return Optimum({name: time}, float(cost(np.asarray(time))), status)

    if allowed.is_fixed:
        arguments.positive_or_infinite(name, lower)
        return result(lower, Status.OPTIMAL)

    ends = [end for end in allowed if 0 < end < np.inf]
    grid = np.unique(np.append(grid[(grid > lower) & (grid < upper)], ends))
    slopes = slope(grid)
    found = [result(time, Status.OPTIMAL) for time in upward_roots(slope, grid, slopes)]
    if slopes[0] >= 0:
        found.append(result(float(grid[0]), Status.AT_BOUND if lower > 0 else Status.NOT_ATTAINED))

    last = result(upper, Status.AT_BOUND)
    # A cost that is still rising at the end of the grid has been lower before.
    if found and least_saving is None and slopes[-1] > 0 and upper == np.inf:
        return min(found, key=lambda option: option.cost)
    to_beat = last.cost * (1 - (least_saving or 1e-14))
    better = [option for option in found if option.cost < to_beat]
    return min(better, key=lambda option: option.cost, default=last)
