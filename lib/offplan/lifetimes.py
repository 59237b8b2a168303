"""How long a part lives: the Weibull law in closed form, and any SciPy law by quadrature."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from offplan import arguments
from offplan.distributions import Distribution, continuous
from offplan.numerics import Array, Function
from offplan.numerics.piecewise import Piecewise, ResolutionError, approximate
from offplan.numerics.quadrature import tanh_sinh
from offplan.numerics.renewal import RenewalSolver

_LAGUERRE = special.roots_laguerre(12)


class Lifetime(ABC):
    """A positive, continuous time to failure. Each method takes an age or an array of ages."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @abstractmethod
    def _hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def _cumulative_hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def _age_at(self, cumulative_hazard: Array) -> Array: ...

    @abstractmethod
    def _restricted_mean(self, t: Array) -> Array: ...

    def _survival(self, t: Array) -> Array:
        return np.exp(-self._cumulative_hazard(t))

    def _cdf(self, t: Array) -> Array:
        return -np.expm1(-self._cumulative_hazard(t))

    def _density(self, t: Array) -> Array:
        survival = self._survival(t)
        return np.where(survival > 0, self._hazard(t), 0) * survival

    def survival(self, t: ArrayLike) -> Any:
        """The probability of living past age t."""
        return _evaluate(self._survival, t)

    def cdf(self, t: ArrayLike) -> Any:
        """The probability of failing by age t."""
        return _evaluate(self._cdf, t)

    def density(self, t: ArrayLike) -> Any:
        return _evaluate(self._density, t)

    def hazard(self, t: ArrayLike) -> Any:
        """The rate of failure at age t among parts that have reached it."""
        return _evaluate(self._hazard, t)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        return _evaluate(self._cumulative_hazard, t)

    def restricted_mean(self, t: ArrayLike) -> Any:
        """The mean of the lifetime cut off at t: the integral of survival from 0 to t."""
        return _evaluate(self._restricted_mean, t)

    def sample(self, size: int, rng: Any = None) -> Array:
        """Independent lifetimes; `rng` is a seed or a NumPy generator."""
        size = arguments.whole("size", size, 0, 10**8 // math.prod(self._fleet))
        draws = np.random.default_rng(rng).exponential(size=(size, *self._fleet))
        return self._age_at(draws)

    @property
    def _fleet(self) -> tuple[int, ...]:
        return ()

    @cached_property
    def _median(self) -> float:
        return float(self._age_at(np.log(2.0)))

    @cached_property
    def _landmarks(self) -> Array:
        """Ages close enough together to show every feature of the law, out to 1e-15 survival."""
        edges = self._survival_panels.edges
        ages = np.linspace(edges[:-1], edges[1:], 25).ravel()
        ages = np.unique(np.append(ages, edges[1] * 2.0 ** -np.arange(5, 100)))
        return ages[(ages > 0) & (self._survival(ages) > 1e-15)]

    @cached_property
    def _infancy(self) -> float:
        """An age by which one part in a million has failed, or a few more."""
        return float(self._landmarks[np.argmax(self._cdf(self._landmarks) > 1e-6)])

    @cached_property
    def _survival_panels(self) -> Piecewise:
        lower, upper = self.support
        ends = self._median * 2.0 ** np.arange(200)
        spent = ~(ends * self._survival(ends) > 1e-17 * self._median)
        end = min(ends[spent.argmax() if spent.any() else -1], upper)
        edges = np.unique([0, lower, *ends[ends < end], end])
        try:
            return approximate(self._survival, edges, error=1e-13, area=1e-15 * self._median)
        except ResolutionError as error:
            raise ValueError(f"life has a survival function that {error}") from None

    @cached_property
    def _renewals(self) -> RenewalSolver:
        return RenewalSolver(self._survival_panels, first_width=self._median)

    def _renewal_function(self, t: Array) -> Array:
        try:
            renewals = np.array(self._renewals.function(t))
        except ResolutionError as error:
            raise ValueError(f"life {error}") from None
        # F ≤ H ≤ F / (1 − F) holds for every law, and is tighter than the solver at small t.
        if (early := t < self._infancy).any():
            failed = self._cdf(t[early])
            renewals[early] = np.clip(renewals[early], failed, failed / (1 - failed))
        return renewals

    def _renewal_density(self, t: Array) -> Array:
        rates = np.array(self._renewals.density(t))
        # Until a second failure is possible, h is the density, which is known more exactly.
        if (early := t < self._infancy).any():
            young = t[early]
            rates[early] = np.where(self._cdf(young) < 1e-10, self._density(young), rates[early])
        return rates


def _evaluate(function: Function, t: ArrayLike) -> Any:
    return arguments.plain(function(arguments.zero_to_infinite("t", t)))


@dataclass(frozen=True)
class Weibull(Lifetime):
    """The lifetime with cumulative hazard (t / scale) ** shape. Arrays describe a fleet."""

    shape: Any
    scale: Any

    def __post_init__(self) -> None:
        arguments.settle_arrays(self, shape=arguments.positive, scale=arguments.positive)
        arguments.common_shape(shape=self.shape, scale=self.scale)

    @cached_property
    def mean(self) -> Any:
        return arguments.plain(self.scale * special.gamma(1 + 1 / self.shape))

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    @property
    def _fleet(self) -> tuple[int, ...]:
        return np.shape(self.mean)

    @np.errstate(divide="ignore", over="ignore")
    def _hazard(self, t: Array) -> Array:
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)

    @np.errstate(over="ignore")
    def _cumulative_hazard(self, t: Array) -> Array:
        return (t / self.scale) ** self.shape

    @np.errstate(over="ignore")
    def _age_at(self, cumulative_hazard: Array) -> Array:
        return self.scale * cumulative_hazard ** (1 / self.shape)

    @np.errstate(all="ignore")
    def _age_at_hazard(self, hazard: Array) -> Array:
        return self.scale * (hazard * self.scale / self.shape) ** np.divide(1, self.shape - 1)

    def _restricted_mean(self, t: Array) -> Array:
        hazard = self._cumulative_hazard(t)
        # At a large shape the cumulative hazard underflows long before t does.
        return np.where(hazard < 1e-17, t, self.mean * special.gammainc(1 / self.shape, hazard))


@dataclass(frozen=True, repr=False)
class SciPyLifetime(Lifetime):
    law: Distribution

    def __repr__(self) -> str:
        return repr(self.law)

    @cached_property
    def mean(self) -> float:
        end = self._survival_panels.edges[-1:]
        # Quadrature beats SciPy's generic mean, unless the tail outruns double precision.
        if end[0] < 1e4 * self._median:
            return float(self._area_under_survival(end)[0])
        return float(np.nan_to_num(self.law.source.mean(), nan=np.inf, posinf=np.inf))

    @property
    def support(self) -> tuple[float, float]:
        return self.law.lower, self.law.upper

    def _survival(self, t: Array) -> Array:
        # Some of SciPy's survival functions lose digits at early ages, where the other keeps them.
        failed = self.law.cdf(t)
        return np.where(failed < 0.5, 1 - failed, self.law.sf(t))

    def _cdf(self, t: Array) -> Array:
        return self.law.cdf(t)

    def _density(self, t: Array) -> Array:
        return self.law.pdf(t)

    @np.errstate(all="ignore")
    def _hazard(self, t: Array) -> Array:
        log_survival = -self._cumulative_hazard(t)
        hazard = np.where(log_survival > -np.inf, np.exp(self.law.logpdf(t) - log_survival), np.inf)
        # Far out, the two logarithms are too large for their difference to keep any digits.
        if (far := (log_survival < -1e4) & (hazard < np.inf)).any():
            step = 1e-5 * np.minimum(t[far], self.law.upper - t[far])
            drop = self._log_survival(t[far] - step) - self._log_survival(t[far] + step)
            hazard[far] = drop / (2 * step)
        return hazard

    @np.errstate(divide="ignore")
    def _cumulative_hazard(self, t: Array) -> Array:
        failed = self.law.cdf(t)
        return np.where(failed < 0.5, -np.log1p(-failed), -self._log_survival(t))

    @np.errstate(all="ignore")
    def _log_survival(self, t: Array) -> Array:
        """Where SciPy's survival underflows, the density is integrated from t in logarithms."""
        log_survival = np.array(self.law.logsf(t))
        if (lost := ~(log_survival > -600) & (t < self.law.upper)).any():
            ages, logpdf = t[lost, None], self.law.logpdf
            decay = (logpdf(ages * (1 - 1e-6)) - logpdf(ages)) / (1e-6 * ages)
            x, weights = _LAGUERRE
            excess = np.clip(logpdf(ages + x / decay) - logpdf(ages) + x, -50, 50)
            excess = np.where(logpdf(ages) < -1e9, 0, excess)
            found = (logpdf(ages) - np.log(decay))[:, 0] + np.log(np.exp(excess) @ weights)
            known = log_survival[lost]
            trusted = (known < -750) & (known > -np.inf) | ~np.isfinite(found)
            log_survival[lost] = np.where(trusted, np.fmin(known, -600), found)
        return log_survival

    def _age_at(self, cumulative_hazard: Array) -> Array:
        hazard = np.asarray(cumulative_hazard)
        young, ages = hazard < 1, np.empty(hazard.shape)
        if young.any():
            ages[young] = self.law.ppf(-np.expm1(-hazard[young]))
        if not young.all():
            ages[~young] = self.law.isf(np.exp(-hazard[~young]))
        return ages

    def _restricted_mean(self, t: Array) -> Array:
        area = np.where(t < np.inf, self._area_under_survival(t), self.mean)
        # The series is right to a fraction of its panel, which is too coarse for a tiny t.
        if (tiny := t < 1e-4 * self._median).any():
            x, weights = tanh_sinh(1 / 6)
            area[tiny] = t[tiny] * (1 - self._cdf(t[tiny, None] * x) @ weights)
        return area

    @cached_property
    def _area_under_survival(self) -> Piecewise:
        return self._survival_panels.integral()


def as_lifetime(life: Any, fleet: bool = False) -> Lifetime:
    if isinstance(life, Lifetime) and life._fleet and not fleet:
        raise TypeError("life must be one Weibull here: only AgeReplacement plans a fleet")
    if isinstance(life, Lifetime):
        return life
    law = continuous("life", life, otherwise="offplan.Weibull or ")
    if law.lower < 0:
        raise ValueError(
            f"life can be negative (its support starts at {law.lower:g}): truncate it, as in "
            "scipy.stats.truncate(scipy.stats.Normal(mu=10, sigma=2), lb=0)"
        )
    return SciPyLifetime(law)


def with_finite_mean(life: Any, fleet: bool = False) -> Lifetime:
    lifetime = as_lifetime(life, fleet)
    if not np.isfinite(lifetime.mean).all():
        raise ValueError("life must have a finite mean, or there is no long-run cost rate")
    return lifetime


def renewal_function(life: Any, t: ArrayLike) -> Any:
    """The expected number of failures in [0, t] when each failed part is replaced by a new one."""
    return arguments.plain(as_lifetime(life)._renewal_function(arguments.non_negative("t", t)))
