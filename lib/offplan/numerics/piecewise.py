"""Functions held as one Chebyshev series on each of a row of panels."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from offplan.numerics import Array, Function

DEGREE = 16
NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
MAX_PANELS = 20_000

_VALUES_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE))


class ResolutionError(ValueError):
    """A function has more detail, or more noise, than MAX_PANELS can hold."""


@dataclass(frozen=True)
class Piecewise:
    """Column i of `series` holds from `edges[i]` to `edges[i + 1]`; constant past the ends."""

    edges: Array
    series: Array

    def __call__(self, x: Array) -> Array:
        x = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], x)
        left = self.edges[panel]
        z = 2 * (x - left) / (self.edges[panel + 1] - left) - 1
        # Clenshaw's recurrence, a row at a time: chebval would copy a series for every x.
        twice_z, current, previous = 2 * z, self.series[-1][panel], np.zeros_like(z)
        for row in self.series[-2:0:-1]:
            current, previous = row[panel] + twice_z * current - previous, current
        return self.series[0][panel] + z * current - previous

    def integral(self) -> "Piecewise":
        """The integral from the first edge."""
        series = chebyshev.chebint(self.series, lbnd=-1) * np.diff(self.edges) / 2
        series[0, 1:] += np.cumsum(series.sum(axis=0))[:-1]
        return Piecewise(self.edges, series)


def approximate(function: Function, edges: Array, error: float, area: float) -> Piecewise:
    """Halve the panels until each is right to `error`, or its integral is right to `area`."""
    left, right = edges[:-1], edges[1:]
    starts, accepted = [], []
    while left.size:
        if left.size > MAX_PANELS:
            raise ResolutionError("is too noisy or too detailed to integrate")
        width = right - left
        series = _VALUES_TO_SERIES @ function(left + width * NODES[:, None])
        tail = np.abs(series[-2:]).sum(axis=0)
        done = (tail <= error) | (tail * width <= area) | (width <= 1e-14 * np.abs(right))
        starts.append(left[done])
        accepted.append(series[:, done])
        left, right = left[~done], right[~done]
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    lefts = np.concatenate(starts)
    order = np.argsort(lefts)
    return Piecewise(np.append(lefts[order], edges[-1]), np.hstack(accepted)[:, order])


def nodes_of(edges: Array) -> Array:
    """The points at which `interpolate` needs a function's values, a panel a column."""
    return edges[:-1] + np.diff(edges) * NODES[:, None]


def interpolate(edges: Array, values: Array) -> Piecewise:
    return Piecewise(edges, _VALUES_TO_SERIES @ values)
