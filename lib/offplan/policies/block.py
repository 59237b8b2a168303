"""Block replacement with defaulting (Alotaibi, Cavalcante, Lopes and Scarf, 2020)."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.lifetimes import with_finite_mean
from offplan.numerics import Array, Function
from offplan.policies.formula import Formula
from offplan.policies.search import Bounds, Range, best_time, ranges
from offplan.results import Estimate, Optimum
from offplan.simulation.replacement import simulate_block_replacement

MAX_DEFAULT_PROBABILITY = 0.9999
_LEAST_SAVING = 1e-9
_TERMS_AT_ONCE = 50_000

T, p, c_p, c_f = sp.symbols("T p c_p c_f", positive=True)
j = sp.Symbol("j", integer=True, positive=True)
H, N = sp.Function("H"), sp.Function("N")(T)

_chance_of_ending = (1 - p) * p ** (j - 1)
_failures = sp.Sum(_chance_of_ending * H(j * T), (j, 1, sp.oo))
_rate = (c_p + c_f * N) / (T / (1 - p))
_ingredients = {"T": T, "p": p, "c_p": c_p, "c_f": c_f}
CHANCE_OF_ENDING = Formula(_chance_of_ending, p=p, j=j)
RATE = Formula(_rate.subs(N, _failures), failures=_failures, **_ingredients)
SLOPE = Formula(_rate.diff(T), failures=N, failures_slope=N.diff(T), **_ingredients)


@dataclass(frozen=True)
class BlockReplacement:
    """Replace a part when it fails, and at every multiple of an interval whatever its age.

    Each planned replacement is skipped with probability `default_probability`, independently.
    """

    life: Any
    _: KW_ONLY
    preventive_cost: float
    failure_cost: float
    default_probability: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", with_finite_mean(self.life))
        arguments.settle(
            self,
            preventive_cost=arguments.non_negative,
            failure_cost=arguments.non_negative,
            default_probability=arguments.probability,
        )
        if MAX_DEFAULT_PROBABILITY < self.default_probability < 1:
            raise ValueError(
                f"default_probability must be at most {MAX_DEFAULT_PROBABILITY}, or exactly 1: "
                "in between, a cycle has too many dates to sum over"
            )

    @property
    def formula(self) -> sp.Expr:
        """The cost rate, in the renewal function H."""
        return RATE.expression

    def cost(self, interval: ArrayLike) -> Any:
        """The long-run cost per unit time. An infinite interval runs every part to failure."""
        return arguments.plain(self._cost(arguments.positive_or_infinite("interval", interval)))

    def optimize(self, *, interval: float | None = None, bounds: Bounds | None = None) -> Optimum:
        """The cheapest interval, over all local minima of the cost."""
        (allowed,) = ranges(bounds, interval=interval)
        grid = np.empty(0) if allowed.is_fixed else self._intervals_to_scan(allowed)
        return best_time("interval", self._cost, self._slope, grid, allowed, _LEAST_SAVING)

    def simulate(self, interval: float, *, cycles: int = 200_000, rng: Any = None) -> Estimate:
        """The cost rate of `cycles` simulated spells between planned replacements."""
        return simulate_block_replacement(
            self.life,
            interval=arguments.single("interval", interval, arguments.positive_or_infinite),
            preventive_cost=self.preventive_cost,
            failure_cost=self.failure_cost,
            default_probability=self.default_probability,
            cycles=cycles,
            rng=rng,
        )

    @property
    def _run_to_failure(self) -> float:
        return self.failure_cost / self.life.mean

    @cached_property
    def _endings(self) -> tuple[Array, Array]:
        """The dates on which a cycle can end, and their chances.

        H is subadditive, so the dates left out hold under 1e-12 of the cycle's failures plus one.
        """
        skip = self.default_probability
        dates = np.arange(1.0, 2 + np.log(1e-14) / np.log(max(skip, 1e-300)))
        return dates, CHANCE_OF_ENDING(p=skip, j=dates)

    def _over_endings(self, function: Function, interval: Array, weights: Array) -> Array:
        dates = self._endings[0]
        batches = np.array_split(interval.ravel(), 1 + interval.size * dates.size // _TERMS_AT_ONCE)
        sums = [function(batch[:, None] * dates) @ weights for batch in batches]
        return np.concatenate(sums).reshape(interval.shape)

    def _ingredients(self, interval: Array) -> dict[str, Any]:
        return {
            "T": interval,
            "p": self.default_probability,
            "c_p": self.preventive_cost,
            "c_f": self.failure_cost,
            "failures": self._over_endings(self.life._renewal_function, interval, self._endings[1]),
        }

    def _cost(self, interval: Array) -> Array:
        costs = np.full(interval.shape, self._run_to_failure)
        if self.default_probability < 1:
            finite = interval < np.inf
            costs[finite] = RATE(**self._ingredients(interval[finite]))
        return costs

    def _slope(self, interval: Array) -> Array:
        if self.default_probability == 1:
            return np.full_like(interval, -1.0)  # The cost is flat: prefer the longest interval.
        ingredients = self._ingredients(interval)
        dates, chances = self._endings
        growth = self._over_endings(self.life._renewal_density, interval, dates * chances)
        return SLOPE(failures_slope=growth, **ingredients)

    def _intervals_to_scan(self, allowed: Range) -> Array:
        """A grid outside which no interval can beat those on it.

        The planned replacements alone cost (1 − p) c_p / T, which bounds T below. Since
        H(t) ≥ t / mean − 1, it saves at most (1 − p)(c_f − c_p) / T, which bounds T above.
        """
        life, kept = self.life, 1 - self.default_probability
        if kept == 0 or self.failure_cost == 0:
            return np.array([life.mean])
        quartiles = life._age_at(-np.log([0.75, 0.25]))
        step = np.clip(np.log(quartiles[1] / quartiles[0]) / 8, 0.002, 0.05)
        trial = np.clip(kept * life.mean * np.geomspace(0.01, 1, 12), *allowed)
        to_beat = float(self._cost(np.append(trial, allowed.upper)).min())

        shortest = kept * self.preventive_cost / max(to_beat, 1e-300) / 2
        shortest = np.clip(shortest, 1e-12 * kept * life._median, kept * life.mean)
        saving = max(self._run_to_failure - to_beat, _LEAST_SAVING * self._run_to_failure)
        longest = max(kept * (self.failure_cost - self.preventive_cost) / saving, 2 * shortest)
        if allowed.upper < np.inf and to_beat >= self._run_to_failure:
            longest = allowed.upper

        # H's ripples, and the minima they cause, have died out after 1 / step² lifetimes.
        rippling = min(longest, life.mean / step**2)
        fine = np.exp(np.arange(np.log(shortest), np.log(rippling) + step, step))
        coarse = np.exp(np.arange(np.log(rippling), np.log(longest) + 0.25, 0.25))
        grid = np.concatenate([[shortest], fine, coarse])
        return np.append(grid, self._teeth(grid))

    def _teeth(self, grid: Array) -> Array:
        """Intervals near the grid's best that put a date just either side of an end of the life.

        The density can jump there, which gives the cost a saw-tooth finer than any fixed grid.
        """
        ends = [end for end in self.life.support if 0 < end < np.inf]
        if not ends:
            return np.empty(0)
        teeth = np.divide.outer(ends, self._endings[0]).ravel()
        nearest = np.argsort(np.abs(np.log(teeth / grid[self._cost(grid).argmin()])))[:40]
        return np.outer(teeth[nearest], [1 - 1e-9, 1 + 1e-9]).ravel()
