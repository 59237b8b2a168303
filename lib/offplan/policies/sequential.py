"""Imperfect PM at unequal intervals, with minimal repair in between (Wu and Zuo, 2010)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from offplan import arguments
from offplan.effects import Canfield, Effect, Stage, stages_in_bulk
from offplan.hazards import final_hazard, mean_hazard, wears_out
from offplan.lifetimes import as_lifetime
from offplan.numerics import Array
from offplan.policies.formula import Formula
from offplan.policies.search import MAX_VISITS, Bounds, count_range, ranges
from offplan.policies.sequential_search import search
from offplan.results import Estimate, Optimum, Status
from offplan.simulation.repairs import simulate_sequential_pm

c_m, c_p, c_r, x = sp.symbols("c_m c_p c_r x", positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)
N = sp.Symbol("N", integer=True, positive=True)
A, B, Phi, Psi, t, h_0 = sp.symbols("A B Phi Psi t h_0", cls=sp.Function)

_baseline = sp.Integral(h_0(Phi(k) * x + Psi(k)), (x, 0, t(k)))
REPAIRS = Formula(A(k) * _baseline + B(k) * t(k), A=A(k), B=B(k), t=t(k), baseline=_baseline)
_repairs, _length = (sp.Sum(term, (k, 0, N - 1)) for term in (REPAIRS.expression, t(k)))
RATE = Formula(
    (c_m * _repairs + (N - 1) * c_p + c_r) / _length,
    c_m=c_m,
    c_p=c_p,
    c_r=c_r,
    N=N,
    repairs=_repairs,
    length=_length,
)


@dataclass(frozen=True)
class SequentialPM:
    """A PM ends each of the `intervals` but the last, which ends in a replacement.

    `effect` is what every PM does, or a sequence that says what each one does.
    """

    life: Any
    _: KW_ONLY
    effect: Any
    repair_cost: float
    preventive_cost: float
    replacement_cost: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", as_lifetime(self.life))
        given = self.effect if isinstance(self.effect, list | tuple) else [self.effect]
        if not all(isinstance(effect, Effect) for effect in given):
            raise TypeError(
                "effect must be an offplan.HybridEffect, a named one such as offplan.Malik(0.5), "
                f"or a sequence of them, not {self.effect!r}"
            )
        if any(isinstance(value, sp.Expr) for each in given for value in vars(each).values()):
            raise TypeError("effect must have numbers for its parameters, not SymPy expressions")
        if any(isinstance(effect, Canfield) for effect in given) and not wears_out(self.life):
            raise ValueError("effect: Canfield's model needs a life whose hazard never falls")
        if isinstance(self.effect, list):
            object.__setattr__(self, "effect", tuple(self.effect))
        check = arguments.non_negative
        arguments.settle(
            self, repair_cost=check, preventive_cost=check, replacement_cost=arguments.positive
        )

    @property
    def formula(self) -> sp.Expr:
        """The cost rate of N intervals t(k), in which the hazard is A·h_0(Phi·x + Psi) + B."""
        return RATE.expression

    def cost(self, intervals: ArrayLike) -> Any:
        """The long-run cost per unit time. Plans run along the last axis of `intervals`."""
        return arguments.plain(self._cost(np.moveaxis(self._checked(intervals), -1, 0)))

    def hazard(self, t: ArrayLike, intervals: ArrayLike) -> Any:
        """The hazard a time t into a cycle. At the moment of a PM, it is the hazard before it."""
        plan, times = self._one_plan(intervals), arguments.non_negative("t", t)
        ends = np.cumsum(plan)
        if (times > ends[-1] * (1 + 1e-12)).any():
            raise ValueError(f"t must be within the cycle, which ends at {ends[-1]:g}")
        period = np.searchsorted(ends[:-1], times)
        stage = Stage(*(part[period] for part in self._stages(plan)))
        since = times - np.append(0, ends[:-1])[period]
        return arguments.plain(stage.hazard(self._baseline, since))

    def optimize(
        self,
        *,
        intervals: ArrayLike | None = None,
        periods: int | None = None,
        bounds: Bounds | None = None,
    ) -> Optimum:
        """The cheapest intervals. `periods` is their number, and their bounds apply to each."""
        if intervals is not None:
            if periods is not None or bounds:
                raise ValueError("intervals fixes the whole plan: give no periods or bounds")
            plan = self._one_plan(intervals)
            return Optimum({"intervals": plan}, self.cost(plan), Status.OPTIMAL)
        each, number = ranges(bounds, intervals=None, periods=periods)
        arguments.positive_or_infinite("bounds['intervals']", each.upper)
        return search(self, each, count_range("periods", number, 1, self._most_periods))

    def simulate(self, intervals: ArrayLike, *, cycles: int = 200_000, rng: Any = None) -> Estimate:
        """The cost rate of `cycles` simulated parts; `rng` is a seed or a NumPy generator."""
        plan = arguments.non_negative("intervals", self._one_plan(intervals))
        return simulate_sequential_pm(self, plan, self._stages(plan), cycles=cycles, rng=rng)

    @property
    def _most_periods(self) -> float:
        return len(self.effect) + 1 if isinstance(self.effect, tuple) else np.inf

    def _checked(self, intervals: ArrayLike) -> Array:
        plans = np.atleast_1d(arguments.zero_to_infinite("intervals", intervals))
        most = min(self._most_periods, MAX_VISITS)
        if not 1 <= plans.shape[-1] <= most:
            raise ValueError(f"intervals must number from 1 to {most:,}, not {plans.shape[-1]:,}")
        if (plans[..., :-1] == np.inf).any() or not plans.any(axis=-1).all():
            raise ValueError("intervals must not all be zero, and only the last may be infinite")
        return plans

    def _one_plan(self, intervals: ArrayLike) -> Array:
        plan = self._checked(intervals)
        if plan.ndim > 1:
            raise TypeError("intervals must be one list of numbers here, not several")
        return plan

    def _baseline(self, age: Any) -> Array:
        return self.life._hazard(np.asarray(age, dtype=float))

    def _effects(self, number: int) -> list[Effect]:
        """The effects of the first PMs, with numbers in place of functions."""
        known = self.__dict__.setdefault("_known_effects", [])
        for pm in range(len(known) + 1, number + 1):
            effect = self.effect[pm - 1] if isinstance(self.effect, tuple) else self.effect
            known.append(effect._at(pm))
        return known[:number]

    @np.errstate(all="ignore")
    def _stages(self, plans: Array) -> Stage:
        """Every stage's coefficients, laid out like `plans`: a row for each interval."""
        rows = plans[:-1].tolist() if plans.ndim == 1 else plans[:-1]
        found = stages_in_bulk(self._effects(len(rows)), rows, self._baseline)
        if plans.ndim == 1:
            return Stage(*np.array(found, dtype=float).T)
        table = np.empty((4, *plans.shape))
        for row, stage in enumerate(found):
            for part, value in enumerate(stage):
                table[part, row] = value
        return Stage(*table)

    @np.errstate(all="ignore")
    def _repairs(self, stage: Stage, lengths: Array) -> Array:
        baseline = lengths * mean_hazard(self.life, stage.age, stage.pace * lengths)
        repairs = REPAIRS(A=stage.factor, B=stage.shift, t=lengths, baseline=baseline)
        return np.where(lengths == 0, 0, np.nan_to_num(repairs, nan=np.inf, posinf=np.inf))

    def _rate(self, repairs: Any, length: Any, periods: Any) -> Array:
        return RATE(
            c_m=self.repair_cost,
            c_p=self.preventive_cost,
            c_r=self.replacement_cost,
            N=periods,
            repairs=repairs if self.repair_cost else 0,
            length=length,
        )

    @np.errstate(all="ignore")
    def _endless_rate(self, stage: Stage) -> Array:
        """The rate when a stage lasts for ever, so that nothing before it counts."""
        repairs = REPAIRS(A=stage.factor, B=stage.shift, t=1, baseline=final_hazard(self.life))
        rate = self.repair_cost * np.nan_to_num(repairs, nan=np.inf, posinf=np.inf)
        return rate if self.repair_cost else np.zeros(np.shape(rate))

    @np.errstate(all="ignore")
    def _cost(self, plans: Array) -> Array:
        stage = self._stages(plans)
        rate = self._rate(self._repairs(stage, plans).sum(axis=0), plans.sum(axis=0), len(plans))
        if (endless := plans[-1] == np.inf).any():
            return np.where(endless, self._endless_rate(stage)[-1], rate)
        return rate
