"""A plain minimiser, for the models that live on one page and not in the library."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize


class Minimum(NamedTuple):
    at: float
    value: float


def minimum(function: Callable[[Any], Any], grid: ArrayLike) -> Minimum:
    """The lowest point of a vectorised function on a grid, refined between its neighbours."""
    points = np.asarray(grid, dtype=float)
    values = np.asarray(function(points))
    if np.isnan(values).any():
        raise ValueError("function is NaN on part of the grid")
    best = int(values.argmin())
    if best in (0, points.size - 1):
        raise ValueError(f"grid ends at {points[best]:g}, where the function is still falling")
    left, right = points[best - 1], points[best + 1]
    found = optimize.minimize_scalar(
        function, bounds=(left, right), options={"xatol": 1e-9 * (right - left)}
    )
    return Minimum(float(found.x), float(found.fun))
