"""Fixed quadrature rules, applied to many intervals at once."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from offplan.numerics import Array

_legendre = cache(np.polynomial.legendre.leggauss)


def gauss(lower: ArrayLike, upper: ArrayLike, order: int = 16) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights for each interval, along a new last axis."""
    nodes, weights = _legendre(order)
    start = np.asarray(lower, dtype=float)[..., None]
    half = (np.asarray(upper, dtype=float)[..., None] - start) / 2
    return start + half * (nodes + 1), half * weights


@cache
def tanh_sinh(step: float) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1) that crowd both ends. Reversed, the nodes are 1 − nodes."""
    t = step * np.arange(-int(3.1 / step), int(3.1 / step) + 1)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    return nodes, step * np.pi * np.cosh(t) * nodes * nodes[::-1]
