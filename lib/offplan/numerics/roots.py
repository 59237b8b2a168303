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


@np.errstate(all="ignore")
def bracketed_roots(
    function: Function, low: Array, high: Array, below: Array, above: Array
) -> Array:
    """Many roots at once, by Anderson and Björck's method, given values `below` < 0 ≤ `above`.

    SciPy's `find_root` does this too, but on short arrays its own overhead is most of the time.
    """
    kept, at_kept, new, at_new = low, below, high, above
    for step in range(200):
        before, at_before = new, at_new
        new = before - at_before * (before - kept) / (at_before - at_kept)
        # Where false position is slow, as at a jump, every other step halves the bracket.
        new = (before + kept) / 2 if step > 10 and step % 2 else new
        done = (np.abs(at_before) < 1e-13) | (np.abs(before - kept) <= 1e-13 * np.abs(before))
        if done.all():
            return np.where(at_before > 1e-13, kept, before)
        new = np.where(done, before, new)
        at_new = function(new)
        crossed, shrink = (at_new < 0) != (at_before < 0), 1 - at_new / at_before
        kept = np.where(crossed, before, kept)
        at_kept = np.where(crossed, at_before, at_kept * np.where(shrink > 0, shrink, 0.5))
    raise ArithmeticError("a bracketed root did not converge")
