"""Equipment that wears in small random steps, and fails when the wear passes a level."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from offplan import arguments

MAX_LEVEL_IN_SCALES = 10_000


@dataclass(frozen=True)
class GammaWear:
    """The wear added in a time t is gamma, with shape `shape_rate` · t and the given `scale`."""

    shape_rate: float
    scale: float
    failure_level: float

    def __post_init__(self) -> None:
        check = arguments.positive
        arguments.settle(self, shape_rate=check, scale=check, failure_level=check)
        if self.failure_level > MAX_LEVEL_IN_SCALES * self.scale:
            raise ValueError(f"failure_level must be at most {MAX_LEVEL_IN_SCALES:,} times scale")

    def cdf(self, level: ArrayLike, t: ArrayLike) -> Any:
        """The probability that the wear added in a time t is at most `level`."""
        levels, times = arguments.broadcast(
            level=arguments.zero_to_infinite("level", level), t=arguments.non_negative("t", t)
        )
        below = special.gammainc(self.shape_rate * times, levels / self.scale)
        return arguments.plain(np.where(times > 0, below, 1))

    def survival(self, t: ArrayLike) -> Any:
        """The probability that new equipment has not failed by time t."""
        return self.cdf(self.failure_level, t)
