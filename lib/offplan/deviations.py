"""How far a visit falls from its planned time: a bounded law, or the deviations observed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from offplan import arguments
from offplan.distributions import Distribution, continuous
from offplan.numerics import Array, Function
from offplan.numerics.measures import Rule, gauss_and_lobatto

MAX_OBSERVATIONS = 1_000_000
_ORDERS = (8, 16, 32, 64)
_AGREE = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class Deviation:
    """Expectations use two rules whose errors have opposite signs, at rising orders until they
    agree. Where they never do, as across a kink, a far finer rule decides."""

    given: Distribution | Array
    lower: float
    upper: float

    def __repr__(self) -> str:
        if isinstance(self.given, Distribution):
            return repr(self.given)
        return "None" if self.is_punctual else np.array2string(self.given, threshold=8)

    @property
    def is_punctual(self) -> bool:
        return self.lower == self.upper == 0

    @cached_property
    def mean(self) -> float:
        return float(self._fine.nodes @ self._fine.weights)

    def checked(self, name: str, planned: Any) -> Array:
        """`planned`, as times that are positive on average, and never negative."""
        if self.is_punctual:
            return arguments.positive_or_infinite(name, planned)
        times = arguments.zero_to_infinite(name, planned)
        if (times < -self.lower).any():
            raise ValueError(
                f"{name} must be at least {-self.lower:g}, the earliest deviation, or a visit "
                "could come before the one it follows"
            )
        if (times + self.mean <= 0).any():
            raise ValueError(f"{name} must be over {-self.mean:g}, or a cycle takes no time")
        return times

    @property
    def shortest_plan(self) -> float:
        return max(-self.lower, 0.0)

    def sample(self, size: int, generator: np.random.Generator) -> Array:
        if isinstance(self.given, Distribution):
            return self.given.ppf(generator.random(size))
        if self.given.size == 1:
            return np.full(size, self.lower)
        return generator.choice(self.given, size)

    @np.errstate(invalid="ignore")
    def expect(self, function: Function, times: Array, sign: int = 1, rough: bool = False) -> Array:
        """E[function(time + sign · Y)] for each time, where no sum is negative but by rounding.

        A `rough` answer, which is enough to steer a search, never resorts to the finest rule.
        """

        def apply(rule: Rule, at: Array) -> Array:
            return rule.average(lambda y: function(np.maximum(at[:, None] + sign * y, 0)), at.size)

        flat = np.ravel(times)
        result, undecided = np.empty(flat.size), np.arange(flat.size)
        for gauss, lobatto in self._pairs():
            value, check = apply(gauss, flat[undecided]), apply(lobatto, flat[undecided])
            result[undecided] = np.where(check < np.inf, value, np.inf)
            if not (undecided := undecided[~_agree(value, check)]).size:
                break
        else:
            if not (rough and isinstance(self.given, Distribution)):
                result[undecided] = apply(self._fine, flat[undecided])
        return result.reshape(np.shape(times))

    @np.errstate(invalid="ignore")
    def expect_pair(self, function: Callable[[Array, Array], Array], terms: int = 1) -> float:
        """E[function(Y, Y′)] for two independent deviations, given as a column and a row.

        `terms` is the size of the arrays that `function` builds for each pair.
        """

        def apply(rows: Rule, columns: Rule) -> float:
            def across(y: Array) -> Array:
                return function(y[:, None], columns.nodes) @ columns.weights

            return float(rows.average(across, terms * columns.nodes.size))

        inner = self._fine
        for gauss, lobatto in self._pairs():
            if _agree(value := apply(gauss, gauss), apply(lobatto, lobatto)):
                return value
            if isinstance(self.given, Distribution) or self._fine.nodes.size > 2000:
                inner = gauss
        return apply(self._fine, inner)

    def _pairs(self) -> Iterator[tuple[Rule, Rule]]:
        known = self.__dict__.setdefault("_known_pairs", {})
        for order in _ORDERS:
            if self._fine.nodes.size > 3 * order:
                if order not in known:
                    known[order] = gauss_and_lobatto(self._fine, order, self.lower, self.upper)
                yield known[order]

    @cached_property
    def _fine(self) -> Rule:
        if not isinstance(self.given, Distribution):
            values, counts = np.unique(self.given, return_counts=True)
            return Rule(values, counts / counts.sum())
        towards_ends = 4.0 ** -np.arange(4, 18)
        fractions = np.concatenate([np.linspace(0, 1, 257), towards_ends, 1 - towards_ends])
        edges = self.lower + (self.upper - self.lower) * fractions
        edges = np.union1d(edges, self.given.ppf(np.arange(0.5, 256) / 256))
        nodes, weights = map(np.ravel, self.given.rule(edges))
        return Rule(nodes[weights > 0], weights[weights > 0])


def _agree(first: Any, second: Any) -> Any:
    return (first == second) | (np.abs(first - second) < _AGREE * np.abs(first))


PUNCTUAL = Deviation(np.zeros(1), 0.0, 0.0)


def as_deviation(given: Any) -> Deviation:
    if given is None or isinstance(given, Deviation):
        return given or PUNCTUAL
    if hasattr(given, "support") and callable(given.support):
        law = continuous("deviation", given, otherwise="an array of observations or ")
        if not np.isfinite([law.lower, law.upper]).all():
            raise ValueError(
                "deviation must be bounded, or visits could fall out of order: truncate it, as "
                "in scipy.stats.truncnorm, or pass the observed deviations"
            )
        return Deviation(law, law.lower, law.upper)
    observed = np.atleast_1d(arguments.numbers("deviation", given))
    if observed.ndim > 1 or not 0 < observed.size <= MAX_OBSERVATIONS:
        raise ValueError(f"deviation must be one list of 1 to {MAX_OBSERVATIONS:,} observations")
    if not np.isfinite(observed).all():
        raise ValueError("deviation must be bounded, but an observation is infinite")
    observed.flags.writeable = False
    return Deviation(observed, float(observed.min()), float(observed.max()))
