"""Weighted sums of standard gamma distributions, with shapes from zero upwards."""

from functools import cache

import numpy as np
from scipy import special

from offplan.numerics import Array
from offplan.numerics.piecewise import interpolate, nodes_of

_LOG_EDGES_BELOW_ONE = [-40, -26, -16, -9, -4.5, -1.8]
_SHAPES_AT_ONCE = 2000


def root_spaced(start: float, stop: float) -> Array:
    """Edges that reach `stop`, each about three standard deviations of a gamma law on."""
    return np.arange(np.sqrt(start), np.sqrt(max(start, stop)) + 1.5, 1.5) ** 2


@cache
def _panels(reach: float) -> tuple[Array, Array]:
    edges = np.append(_LOG_EDGES_BELOW_ONE, np.log(root_spaced(1, reach)))
    return edges, nodes_of(edges)


def density(shapes: Array, weights: Array, y: Array) -> Array:
    """Σ weight · f(y; shape) at positive y. A shape of zero is an atom, and adds nothing."""
    log_y, total = np.log(y)[..., None], np.zeros(y.shape)
    for start in range(0, shapes.size, _SHAPES_AT_ONCE):
        some = slice(start, start + _SHAPES_AT_ONCE)
        exponent = (shapes[some] - 1) * log_y - special.gammaln(shapes[some]) - y[..., None]
        total += np.exp(np.maximum(exponent, -600)) @ weights[some]
    return total


class DistributionSum:
    """Σ weight · F(y; shape) for y up to `reach`, held as a series in log y.

    In log y even a density that is infinite at zero is smooth, and densities cost far less
    than incomplete gamma functions.
    """

    def __init__(self, shapes: Array, weights: Array, reach: float) -> None:
        edges, log_y = _panels(reach)
        y = np.exp(log_y)
        self._smallest = np.exp(edges[0])
        self._start = np.exp(shapes * edges[0] - special.gammaln(shapes + 1)) @ weights
        self._rise = interpolate(edges, y * density(shapes, weights, y)).integral()

    def __call__(self, y: Array) -> Array:
        return self._start + self._rise(np.log(np.maximum(y, self._smallest)))
