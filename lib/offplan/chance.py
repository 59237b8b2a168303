"""The chance p that equipment is free at an attempt: a number, or drawn once a cycle."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from offplan import arguments
from offplan.distributions import Distribution, continuous
from offplan.numerics import Array

MAX_TERMS = 2_000_000
# A retry this many mean lives long, or shorter, takes no time.
INSTANT = 1e-12

_COUNTS = np.unique(np.geomspace(1, MAX_TERMS, 80).round())


def terms_needed(name: str, left_after: Callable[[Array], Array]) -> int:
    """How many terms of a sum leave less than 1e-12, by the caller's bound on what is left."""
    enough = left_after(_COUNTS) < 1e-12
    if not enough.any():
        raise ValueError(f"{name} is too short: a cycle could hold over {MAX_TERMS:,} of them")
    return int(_COUNTS[enough.argmax()])


@dataclass(frozen=True, repr=False)
class ChanceFree:
    given: float | Distribution

    def __repr__(self) -> str:
        return repr(self.given)

    @property
    def is_certain(self) -> bool:
        return self.given == 1

    def all_busy(self, attempts: Any) -> Any:
        """E[(1 − p) ** attempts]: the chance that so many attempts in a row are all refused."""
        p, weights = self._rule
        counts = arguments.non_negative("attempts", attempts)
        return arguments.plain((1 - p) ** counts[..., None] @ weights)

    def refusal_chances(self, count: int) -> Array:
        """`all_busy` for 1, 2, …, `count` attempts."""
        known = self.__dict__.get("_known", np.empty(0))
        if known.size < count:
            p, weights = self._rule
            side = int(np.sqrt(2 * count)) + 1
            steps = np.arange(side)[:, None]
            table = ((1 - p) ** (side * steps) * weights) @ ((1 - p) ** (steps + 1)).T
            known = self.__dict__["_known"] = table.ravel()
        return known[:count]

    def refusals_that_matter(self, instant: bool, left_after: Callable[[Array], Array]) -> Array:
        """`refusal_chances`, as far as needed if `left_after` bounds what sure refusal leaves.

        Instant retries all happen at once, so they are one term: their expected number.
        """
        if instant:
            return np.array([self.expected_refusals])
        count = terms_needed("retry", lambda counts: self._all_busy_at_counts * left_after(counts))
        return self.refusal_chances(count)

    @cached_property
    def expected_refusals(self) -> float:
        """E[(1 − p) / p], which is infinite if p is too often near zero."""
        p, weights = self._rule
        if p.min() == 0:
            return np.inf
        terms = weights * (1 - p) / p
        return np.inf if terms[p < 1e-12].sum() > 1e-6 * terms.sum() else float(terms.sum())

    def sample(self, size: int, generator: np.random.Generator) -> Array:
        if isinstance(self.given, Distribution):
            return self.given.ppf(generator.random(size))
        return np.full(size, self.given)

    @cached_property
    def _all_busy_at_counts(self) -> Array:
        return self.all_busy(_COUNTS)

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        if not isinstance(self.given, Distribution):
            return np.array([self.given]), np.ones(1)
        # Long runs of refusals come from the p nearest zero, so panels shrink towards it.
        edges = np.clip([0, *4.0 ** -np.arange(24)], max(self.given.lower, 0), self.given.upper)
        p, weights = self.given.rule(np.unique(edges))
        return p.ravel(), weights.ravel()


def as_chance(given: Any) -> ChanceFree:
    if isinstance(given, ChanceFree):
        return given
    if not hasattr(given, "support"):
        return ChanceFree(arguments.single("chance_free", given, arguments.probability))
    law = continuous("chance_free", given, otherwise="a number or ")
    if law.lower < -1e-12 or law.upper > 1 + 1e-12:
        raise ValueError(
            f"chance_free must lie between 0 and 1, not from {law.lower:g} to {law.upper:g}"
        )
    return ChanceFree(law)
