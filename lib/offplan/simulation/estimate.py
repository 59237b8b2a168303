"""From simulated cycles to a cost and its standard error, in bounded memory."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.numerics import Array
from offplan.results import Estimate

MAX_CYCLES = 10**9
MAX_EVENTS = 10**10
MAX_EVENTS_IN_A_CYCLE = 10**6
_BATCH = 100_000

Cycles = Callable[[int, np.random.Generator], tuple[Array, Array]]


def check_size(cycles: int, events_per_cycle: float, repeats: int = 1) -> int:
    cycles = arguments.whole("cycles", cycles, 2, MAX_CYCLES)
    total = cycles * repeats * events_per_cycle
    if not (events_per_cycle <= MAX_EVENTS_IN_A_CYCLE and total <= MAX_EVENTS):
        raise ValueError(
            f"cycles: {cycles * repeats:,} cycles of about {events_per_cycle:.3g} events each pass "
            f"the limit of {MAX_EVENTS:.0e} events, or of {MAX_EVENTS_IN_A_CYCLE:.0e} in a cycle"
        )
    return cycles


def as_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise TypeError(f"rng must be a seed or a NumPy generator, not {rng!r}") from None


def cost_rate(draw: Cycles, cycles: int, rng: Any, events_per_cycle: float = 1) -> Estimate:
    """Total cost over total length of the cycles from `draw`, with the delta method's error."""
    cycles, generator = check_size(cycles, events_per_cycle), as_generator(rng)
    sizes = (min(_BATCH, cycles - done) for done in range(0, cycles, _BATCH))
    return _pooled(draw(size, generator) for size in sizes)


def ratio(costs: ArrayLike, lengths: ArrayLike) -> Estimate:
    """Total cost over total length, for cycles that have already been simulated."""
    return _pooled([(costs, lengths)])


def average(values: ArrayLike) -> Estimate:
    return ratio(values, np.ones(np.shape(values)))


def _pooled(batches: Iterable[tuple[ArrayLike, ArrayLike]]) -> Estimate:
    count, totals, products = 0, np.zeros(2), np.zeros((2, 2))
    for batch in batches:
        cost_and_length = np.array(batch, dtype=float)
        count += cost_and_length.shape[1]
        totals += cost_and_length.sum(axis=1)
        products += cost_and_length @ cost_and_length.T
    rate = totals[0] / totals[1]
    residual = np.array([1, -rate])
    sum_of_squares = max(residual @ products @ residual, 0) * count / (count - 1)
    return Estimate(float(rate), float(np.sqrt(sum_of_squares) / totals[1]))
