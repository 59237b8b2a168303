"""The factors by which successive PMs multiply the hazard, and their running products."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from offplan import arguments
from offplan.numerics import Array

_OUT_OF_RANGE = 1e150


@dataclass(frozen=True, repr=False)
class HazardFactors:
    given: float | Callable[[int], float]

    def __repr__(self) -> str:
        return repr(self.given)

    def products(self, count: int) -> Array:
        """A_0 = 1, A_1, …: `count` of them. Once they pass 1e150 or 1e-150 they stay there."""
        known = self.__dict__.get("_known", np.ones(1))
        while known.size < count and 1 / _OUT_OF_RANGE < known[-1] < _OUT_OF_RANGE:
            numbers = range(known.size, min(count, 2 * known.size + 32))
            if callable(self.given):
                given = [arguments.for_pm("hazard_factor", self.given, j) for j in numbers]
                factors = arguments.positive("hazard_factor", given)
            else:
                factors = np.full(len(numbers), self.given)
            if factors.ndim > 1:
                raise TypeError("hazard_factor must return one number for each PM")
            with np.errstate(over="ignore", under="ignore"):
                more = known[-1] * np.cumprod(factors)
            known = np.append(known, np.clip(more, 1 / _OUT_OF_RANGE, _OUT_OF_RANGE))
        self.__dict__["_known"] = known
        return np.pad(known[:count], (0, max(count - known.size, 0)), mode="edge")

    def limit(self, count: int) -> float | None:
        """The limit of the products, if the first `count` of them show it."""
        if not callable(self.given):
            return float(self.given**np.inf)
        before, last = self.products(count)[-2:]
        if before != last:
            return None
        return np.inf if last >= _OUT_OF_RANGE else 0.0 if last <= 1 / _OUT_OF_RANGE else last


def as_factors(given: Any) -> HazardFactors:
    if isinstance(given, HazardFactors):
        return given
    if not callable(given):
        return HazardFactors(arguments.single("hazard_factor", given, arguments.positive))
    factors = HazardFactors(given)
    factors.products(2)
    return factors
