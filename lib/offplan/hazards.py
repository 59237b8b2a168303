"""What minimal repair needs of a lifetime: its hazard, even at ages that few parts reach."""

from functools import lru_cache

import numpy as np
from scipy.optimize import elementwise

from offplan.lifetimes import Lifetime, Weibull
from offplan.numerics import Array
from offplan.numerics.quadrature import gauss

# An age of this many median lives stands for "never".
FAR = 1e30


@np.errstate(all="ignore")
def mean_hazard(life: Lifetime, start: Array, span: Array) -> Array:
    """The average hazard over `span` from age `start`, without cancellation in a short span."""
    start, span = np.broadcast_arrays(start, span)
    at_start = life._cumulative_hazard(start)
    mean = np.array((life._cumulative_hazard(start + span) - at_start) / span)
    if (short := span <= 1e-4 * start).any():
        ages, weights = gauss(0, 1, order=3)
        mean[short] = life._hazard(start[short, None] + span[short, None] * ages) @ weights
    mean[at_start == np.inf] = np.inf
    if (endless := span == np.inf).any():
        mean[endless] = final_hazard(life)
    return mean


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def final_hazard(life: Lifetime) -> float:
    """The limit of the hazard, which is the long-run rate of repairs to a part never replaced."""
    if isinstance(life, Weibull):
        return float(life._hazard(np.asarray(np.inf)))
    if life.support[1] < np.inf:
        return np.inf
    ages = life._median * 2.0 ** np.arange(200)
    slopes = np.diff(life._cumulative_hazard(ages)) / np.diff(ages)
    slopes = slopes[np.isfinite(slopes)]
    if slopes.size < 2 or slopes[-1] > 1.001 * slopes[-2]:
        return np.inf
    return 0.0 if slopes[-1] < 0.999 * slopes[-2] else float(slopes[-1])


@lru_cache(maxsize=64)
def telling_ages(life: Lifetime) -> Array:
    """Ages between which the hazard is monotone, from next to zero to `FAR`."""
    ages = life._median * np.geomspace(1 / FAR, FAR, 61 if isinstance(life, Weibull) else 200)
    if isinstance(life, Weibull):
        ages, most = np.append(ages, life._age_at(np.geomspace(1e-6, 1e6, 13))), 1e200
    else:
        # Past 1e12 failures, SciPy's logarithms are too noisy to give a hazard.
        ages, most = np.append(ages, life._landmarks), 1e12
    ages = np.unique(ages)
    return ages[(ages > 0) & (life._cumulative_hazard(ages) < most)]


@lru_cache(maxsize=64)
def rising_stretches(life: Lifetime) -> list[tuple[Array, Array]]:
    """The ages and hazards of each stretch over which the hazard does not fall."""
    ages = telling_ages(life)
    hazards = np.minimum(life._hazard(ages), 1e300)
    falls = np.flatnonzero(hazards[1:] < hazards[:-1] * (1 - 1e-7)) + 1
    stretches = np.split(np.arange(ages.size), falls)
    return [(ages[i], np.maximum.accumulate(hazards[i])) for i in stretches if i.size > 1]


def wears_out(life: Lifetime) -> bool:
    """Whether the hazard never falls."""
    stretches = rising_stretches(life)
    return len(stretches) == 1 and stretches[0][0].size == telling_ages(life).size


@np.errstate(all="ignore")
def ages_at_hazard(life: Lifetime, hazard: Array) -> list[Array]:
    """For each rising stretch, the age at which it comes nearest to each `hazard`."""
    if isinstance(life, Weibull):
        return [life._age_at_hazard(np.maximum(hazard, 0))] if life.shape > 1 else []
    found = []
    for ages, hazards in rising_stretches(life):
        cell = np.searchsorted(hazards, hazard)
        nearest = ages[np.minimum(cell, ages.size - 1)]
        inside = (cell > 0) & (cell < ages.size)
        root = elementwise.find_root(
            lambda age, level: np.minimum(life._hazard(age), 1e300) / level - 1,
            (ages[cell[inside] - 1], ages[cell[inside]]),
            args=(hazard[inside],),
            tolerances={"xrtol": 1e-12, "fatol": 1e-13},
        )
        nearest[inside] = np.where(root.success, root.x, nearest[inside])
        found.append(nearest)
    return found
