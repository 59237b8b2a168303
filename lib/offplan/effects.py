"""What an imperfect PM does to the hazard: the models surveyed and proposed by Wu and Zuo (2010).

Each parameter is a number, a function of the PM's number k = 1, 2, …, or a SymPy expression.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import repeat
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import sympy as sp

from offplan import arguments
from offplan.arguments import non_negative, positive, probability

Hazard = Callable[[Any], Any]


class Stage(NamedTuple):
    """A time t after a PM, the hazard is factor · h(pace · t + age) + shift."""

    factor: Any = 1
    pace: Any = 1
    age: Any = 0
    shift: Any = 0

    def age_after(self, t: Any) -> Any:
        return self.pace * t + self.age

    def hazard(self, baseline: Hazard, t: Any) -> Any:
        return self.factor * baseline(self.age_after(t)) + self.shift


class Effect(ABC):
    _checks: ClassVar[dict[str, arguments.Check]] = {}

    def __post_init__(self) -> None:
        for name, check in self._checks.items():
            value = getattr(self, name)
            if not (callable(value) or isinstance(value, sp.Expr)):
                arguments.settle(self, **{name: check})

    @abstractmethod
    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        """The stage that follows a PM done `interval` into `stage`."""

    def hazard(self, baseline: Hazard, intervals: Iterable[Any], t: Any) -> Any:
        """The hazard a time t after the last PM, if one with this effect ends each interval.

        `baseline` is the hazard of a new part, as a Python function or a SymPy one.
        """
        return stages(repeat(self), intervals, baseline)[-1].hazard(baseline, t)

    @property
    def _varies(self) -> bool:
        return any(callable(getattr(self, name)) for name in self._checks)

    @property
    def _ignores_schedule(self) -> bool:
        return False

    def _at(self, k: int) -> Self:
        values = {name: getattr(self, name) for name in self._checks}
        fixed = {
            name: arguments.for_pm(name, value, k)
            for name, value in values.items()
            if callable(value)
        }
        return replace(self, **fixed) if fixed else self  # type: ignore[type-var]


def stages(effects: Iterable[Effect], intervals: Iterable[Any], baseline: Hazard) -> list[Stage]:
    """The stage of a new part, and the stage after a PM at the end of each interval."""
    found = [Stage()]
    for k, (interval, effect) in enumerate(zip(intervals, effects, strict=False), start=1):
        found.append(effect._at(k).after(found[-1], interval, baseline))
    return found


def stages_in_bulk(
    effects: Sequence[Effect], intervals: Iterable[Any], baseline: Hazard
) -> list[Stage]:
    """`stages` with one call of `baseline`, which can be slow. No age depends on a hazard."""
    ages: list[Any] = []

    def note(age: Any) -> int:
        ages.append(age)
        return 0

    found = stages(effects, intervals, note)
    if not ages:
        return found
    hazards = iter(baseline(np.array(np.broadcast_arrays(*ages))))
    return stages(effects, intervals, lambda _: next(hazards))


@dataclass(frozen=True)
class HybridEffect(Effect):
    """The new hazard is hazard_factor · h(age_factor · t + age_shift) + hazard_shift.

    Here h is the hazard that followed the previous PM. `age_kept` adds that fraction of the last
    interval to `age_shift`, and `hazard_kept` that fraction of its final hazard to `hazard_shift`.
    """

    hazard_factor: Any = 1
    hazard_shift: Any = 0
    age_factor: Any = 1
    age_shift: Any = 0
    _: KW_ONLY
    age_kept: Any = 0
    hazard_kept: Any = 0

    _checks: ClassVar = {
        "hazard_factor": positive,
        "hazard_shift": non_negative,
        "age_factor": positive,
        "age_shift": non_negative,
        "age_kept": probability,
        "hazard_kept": probability,
    }

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        shift = _exact(self.hazard_shift)
        if self.hazard_kept:
            shift = shift + self.hazard_kept * stage.hazard(baseline, interval)
        factor = _exact(self.hazard_factor)
        return Stage(
            factor * stage.factor,
            _exact(self.age_factor) * stage.pace,
            stage.age_after(_exact(self.age_shift) + _exact(self.age_kept) * interval),
            factor * stage.shift + shift,
        )

    @property
    def _ignores_schedule(self) -> bool:
        return self.age_kept == self.hazard_kept == 0


def _exact(value: Any) -> Any:
    """0 and 1 as integers, which keep a SymPy expression free of floats."""
    return int(value) if value in (0, 1) else value


@dataclass(frozen=True)
class AsGoodAsNew(Effect):
    """The hazard starts again as that of a new part."""

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        return Stage()

    _ignores_schedule = True


@dataclass(frozen=True)
class AsBadAsOld(Effect):
    """The hazard carries on as if nothing had been done."""

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        return stage._replace(age=stage.age_after(interval))


@dataclass(frozen=True)
class Malik(Effect):
    """Only the fraction `age_kept` of the age gained since the last PM stays."""

    age_kept: Any
    _checks: ClassVar = {"age_kept": probability}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        return stage._replace(age=stage.age_after(self.age_kept * interval))


@dataclass(frozen=True)
class NakagawaAge(Effect):
    """Only the fraction `age_kept` of the whole virtual age stays."""

    age_kept: Any
    _checks: ClassVar = {"age_kept": probability}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        return stage._replace(age=self.age_kept * stage.age_after(interval))


@dataclass(frozen=True)
class NakagawaHazard(Effect):
    """The hazard starts again, multiplied by `hazard_factor`."""

    hazard_factor: Any
    _checks: ClassVar = {"hazard_factor": positive}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        factor = self.hazard_factor
        return stage._replace(factor=factor * stage.factor, shift=factor * stage.shift)

    _ignores_schedule = True


@dataclass(frozen=True)
class Lin(Effect):
    """Malik's reduction of age, with the hazard multiplied by `hazard_factor` as well."""

    hazard_factor: Any
    age_kept: Any
    _checks: ClassVar = {"hazard_factor": positive, "age_kept": probability}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        factor, age = self.hazard_factor, stage.age_after(self.age_kept * interval)
        return Stage(factor * stage.factor, stage.pace, age, factor * stage.shift)


@dataclass(frozen=True)
class Canfield(Effect):
    """The hazard keeps its level, and climbs on as it did `restoration` earlier, or when new."""

    restoration: Any
    _checks: ClassVar = {"restoration": non_negative}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        age = stage.age_after(interval - self.restoration)
        age = age if isinstance(age, sp.Expr) else np.maximum(age, 0)
        shift = stage.hazard(baseline, interval) - stage.factor * baseline(age)
        return stage._replace(age=age, shift=shift)


@dataclass(frozen=True)
class Kijima(Effect):
    """Kijima's virtual ages: `kind` 1 is Malik's model, and `kind` 2 is Nakagawa's."""

    age_kept: Any
    _: KW_ONLY
    kind: int = 1
    _checks: ClassVar = {"age_kept": probability}

    def __post_init__(self) -> None:
        super().__post_init__()
        arguments.whole("kind", self.kind, 1, 2)

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        before = stage.age if self.kind == 1 else self.age_kept * stage.age
        return stage._replace(age=before + self.age_kept * stage.pace * interval)


@dataclass(frozen=True)
class GeometricProcess(Effect):
    """After each PM the part lives as before, but `ratio` times as fast."""

    ratio: Any
    _checks: ClassVar = {"ratio": positive}

    def after(self, stage: Stage, interval: Any, baseline: Hazard) -> Stage:
        ratio = self.ratio
        return Stage(ratio * stage.factor, ratio * stage.pace, stage.age, ratio * stage.shift)

    _ignores_schedule = True
