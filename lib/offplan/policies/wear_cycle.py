"""What one cycle of inspections and retries holds, on average, under gamma wear.

Everything here is in the process's own units: wear in multiples of its scale, and time as the
shape that it adds. `unavailability/wear` in the book derives the integrals.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from offplan.chance import terms_needed
from offplan.numerics import Array, Function, gamma_sums
from offplan.numerics.gamma_sums import DistributionSum, root_spaced
from offplan.numerics.quadrature import gauss, tanh_sinh


class Cycle(NamedTuple):
    inspections: float
    refusals: float
    over_shutdown: float
    failed: float
    downtime: float


def left_after(counts: Array, step: float, level: float) -> Array:
    """A bound on Σ F(level; k · step) from k = counts on. The mean life is under level + 1."""
    return special.gammainc(counts * step, level) * (1 + (level + 1) / step)


def certain_failure(level: float) -> float:
    """A time by which all but 1e-15 of units have failed."""
    return float(special.gdtrib(1, 1e-15, level))


def expected_cycle(
    interval: float,
    threshold: float,
    retry: float,
    shutdown: float,
    level: float,
    refused: Array,
    with_downtime: bool,
) -> Cycle:
    """`refused[n]` is the chance that attempts 0 to n would all be refused."""
    nodes, weights = tanh_sinh(min(1 / 12, 0.6 / np.sqrt(level)))
    short_of_threshold, passed = _inspections_passed(interval, threshold, level)

    def after_inspections(function: Function, limit: float) -> float:
        return float(function(limit - threshold + short_of_threshold) @ passed)

    found = [
        after_inspections(lambda room: special.gammaincc(interval, room), limit)
        for limit in (shutdown, level)
    ]
    downtime = 0.0
    if with_downtime:
        downtime = after_inspections(_TimeFailed(interval, level), level)
    if shutdown == threshold or not refused.any():
        return Cycle(passed.sum(), 0, found[0], found[1], downtime)

    # B(x) counts the refusals made at a wear of at most x: on a grid, and last at `shutdown`.
    span = shutdown - threshold
    above_threshold = span * np.append(nodes, 1)
    attempts = retry * np.arange(refused.size)
    at_once = DistributionSum(attempts, refused, level)
    change = DistributionSum(
        np.append(interval + attempts, attempts), np.append(refused, -refused), level
    )
    B = at_once(threshold + above_threshold)
    B += change(above_threshold[:, None] + short_of_threshold) @ passed
    later_refusals = (B[-1] - B[:-1]) * span * weights

    # By parts, ∫ φ(limit − x) dB(x) needs φ at the threshold, and its slope on the grid.
    for place, limit in enumerate((shutdown, level)):
        room = limit - shutdown + span * nodes[::-1]
        slope = gamma_sums.density(np.array([retry]), np.ones(1), room)
        found[place] += special.gammaincc(retry, limit - threshold) * B[-1] + slope @ later_refusals
    if with_downtime:
        time_failed = _TimeFailed(retry, level)
        downtime += float(time_failed(np.asarray(level - threshold))) * B[-1]
        downtime += (
            gamma_sums.density(time_failed.times, time_failed.weights, room) @ later_refusals
        )
    return Cycle(passed.sum(), B[-1], found[0], found[1], downtime)


@lru_cache(maxsize=1024)
def _inspections_passed(interval: float, threshold: float, level: float) -> tuple[Array, Array]:
    """The expected number of intervals that start at each wear, given as its way to `threshold`.

    The last node is zero wear. It takes the first interval, and with it whatever the other nodes
    miss of a density that is infinite there.
    """
    if threshold == 0:
        return np.zeros(1), np.ones(1)
    nodes, weights = tanh_sinh(min(1 / 12, 0.6 / np.sqrt(level)))
    count = terms_needed("interval", lambda counts: left_after(counts, interval, threshold))
    times = interval * np.arange(1, count + 1)
    passed = threshold * weights * gamma_sums.density(times, np.ones(count), threshold * nodes)
    total = 1 + special.gammainc(times, threshold).sum()
    return threshold * np.append(nodes[::-1], 1), np.append(passed, total - passed.sum())


@lru_cache(maxsize=256)
class _TimeFailed:
    """The expected time spent failed during a `step` that starts some room short of failure."""

    def __init__(self, step: float, level: float) -> None:
        end = min(step, certain_failure(level))
        edges = np.unique(np.minimum([0, 0.06, 0.25, *root_spaced(1, end)], end))
        self.step = step
        self.times, self.weights = map(np.ravel, gauss(edges[:-1], edges[1:]))
        self._time_alive = DistributionSum(self.times, self.weights, level)

    def __call__(self, room: Array) -> Array:
        return self.step - self._time_alive(room)
