"""Bracketed root finding."""

import numpy as np
from scipy import optimize

from offplan.numerics import Array, Function


def upward_roots(function: Function, grid: Array, values: Array) -> list[float]:
    """One root in each cell of a positive grid over which `values` stop being negative."""

    def bounded(x: float) -> float:
        # Brent's interpolation cannot use an infinite value.
        return float(np.clip(function(np.asarray(x)), -1e100, 1e100))

    def root(left: float, right: float) -> float:
        if bounded(left) >= 0 or bounded(right) <= 0:
            return min(left, right, key=lambda x: abs(bounded(x)))
        return optimize.brentq(bounded, left, right, xtol=1e-15 * left, rtol=1e-15, maxiter=500)

    cells = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return [float(root(grid[i], grid[i + 1])) for i in cells]
