"""A lifetime's failures and running time, each weighted by its present value."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from offplan.lifetimes import Lifetime, Weibull
from offplan.numerics import Array
from offplan.numerics.measures import Rule
from offplan.numerics.piecewise import Piecewise, approximate
from offplan.numerics.quadrature import tanh_sinh


class UpTo(NamedTuple):
    """The chances of reaching an age and of failing before it, and the time in use until then."""

    reached: Array
    failed: Array
    in_use: Array


def up_to(life: Lifetime, rate: Any, age: Array, fit: bool = False) -> UpTo:
    """`fit` builds a table for one life first, which pays when very many ages will be asked."""
    if not np.any(rate):
        failed = life._cdf(age)
        return UpTo(1 - failed, failed, life._restricted_mean(age))
    integrals = _weibull_integrals if isinstance(life, Weibull) and not fit else _fitted_integrals
    end, in_use, down = integrals(life, rate, age)  # type: ignore[arg-type]
    worth = np.exp(-rate * end)
    # By parts, so that no density is needed and no terms cancel.
    return UpTo(worth * life._survival(age), worth * life._cdf(end) + rate * down, in_use)


@np.errstate(divide="ignore")
def _weibull_integrals(life: Weibull, rate: Any, age: Array) -> tuple[Array, Array, Array]:
    """Where the integrals of discounted survival and failure end, and their values."""
    end = np.minimum(
        age, np.minimum(life._age_at(np.asarray(45.0)), np.divide(60 + 3 * life.shape, rate))
    )
    knee = np.minimum(end, life._age_at(np.asarray(0.01)))
    rule = Rule(*tanh_sinh(1 / 16))

    def over(start: Any, span: Array) -> Array:
        def integrands(fractions: Array) -> Array:
            t = start + span * fractions.reshape(-1, *[1] * span.ndim)
            worth, hazard = np.exp(-rate * t), life._cumulative_hazard(t)
            return np.moveaxis(worth * [np.exp(-hazard), -np.expm1(-hazard)], 1, -1)

        return span * rule.average(integrands, 2 * span.size)

    in_use, down = over(0, knee) + over(knee, end - knee)
    return end, in_use, down


def _fitted_integrals(life: Lifetime, rate: Any, age: Array) -> tuple[Array, Array, Array]:
    alive, down = _fits(life, float(rate))
    end = np.minimum(age, alive.edges[-1])
    in_use = np.where(
        age * rate < 1e-5, life._restricted_mean(age) * (1 - rate * end / 2), alive(end)
    )
    return end, in_use, down(end)


@lru_cache(maxsize=64)
def _fits(life: Lifetime, rate: float) -> tuple[Piecewise, Piecewise]:
    edges = life._survival_panels.edges
    edges = np.unique(np.minimum([*edges, *2.0 ** np.arange(8) / rate], min(edges[-1], 128 / rate)))
    alive, down = (
        approximate(lambda t, f=f: np.exp(-rate * t) * f(t), edges, 1e-14, 1e-16 * edges[-1])  # type: ignore[misc]
        for f in (life._survival, life._cdf)
    )
    return alive.integral(), down.integral()
