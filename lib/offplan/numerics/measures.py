"""Short quadrature rules for a law that is known through a long one."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from offplan.numerics import Array, Function

_AT_ONCE = 10**6


class Rule(NamedTuple):
    nodes: Array
    weights: Array

    def average(self, function: Function, size: int) -> Array:
        """Average along the last axis of a function that builds `size` numbers for each node."""
        step = max(1, _AT_ONCE // max(size, 1))
        total = function(self.nodes[:step]) @ self.weights[:step]
        for start in range(step, self.nodes.size, step):
            total += function(self.nodes[start : start + step]) @ self.weights[start : start + step]
        return total


def gauss_and_lobatto(fine: Rule, order: int, lower: float, upper: float) -> tuple[Rule, Rule]:
    """The law's Gauss rule, and its Lobatto rule, which has a node at each end (Golub, 1973)."""
    centre, half = (lower + upper) / 2, (upper - lower) / 2
    x = (fine.nodes - centre) / half
    diagonal, off = np.zeros(order + 1), np.zeros(order)
    # Stieltjes's recurrence for the orthonormal polynomials, at the fine nodes and at ±1.
    points, weights = np.append(x, [-1, 1]), np.append(fine.weights, [0, 0])
    previous, current = np.zeros_like(points), np.ones_like(points)
    for k in range(order):
        diagonal[k] = weights @ (points * current**2)
        following = (points - diagonal[k]) * current - (off[k - 1] if k else 0) * previous
        off[k] = np.sqrt(weights @ following**2)
        previous, current = current, following / off[k]

    def rule(diagonal: Array, off: Array) -> Rule:
        nodes, vectors = linalg.eigh_tridiagonal(diagonal, off)
        return Rule(np.clip(centre + half * nodes, lower, upper), vectors[0] ** 2)

    gauss = rule(diagonal[:-1], off[:-1])
    ratios = previous[-2:] / (off[-1] * current[-2:])
    square = 2 / (ratios[1] - ratios[0])
    if not 0 < square < np.inf:
        return gauss, fine
    diagonal[-1], off[-1] = 1 - square * ratios[1], np.sqrt(square)
    return gauss, rule(diagonal, off)
