"""The best intervals for a `SequentialPM`, and their number.

If the stages do not depend on the schedule, the whole plan follows from one root. If they do, the
intervals are tuned for each number in turn. Either way the best finite plan is then set against
PMs that go on for ever.
"""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from offplan.effects import Stage
from offplan.hazards import FAR, ages_at_hazard, telling_ages, wears_out
from offplan.numerics import Array, Function
from offplan.policies.search import ENDLESS_REPAIRS, MAX_VISITS, Range, past_the_limit
from offplan.policies.sequential_tuning import best_intervals
from offplan.results import Optimum, Status

if TYPE_CHECKING:
    from offplan.policies.sequential import SequentialPM

MAX_TUNED_PERIODS = 200
_TIE = 1e-9
_REACHES = (32, 256, 2048, MAX_VISITS)


class Found(NamedTuple):
    intervals: Array
    cost: float


def search(policy: "SequentialPM", each: Range, number: Range) -> Optimum:
    effects = policy.effect if isinstance(policy.effect, tuple) else [policy.effect]
    by_root = all(effect._ignores_schedule for effect in effects)
    least = int(number.lower)
    limit = MAX_VISITS if by_root else MAX_TUNED_PERIODS
    if least > limit:
        raise ValueError(f"periods must be at most {limit:,} for this effect")
    if policy.repair_cost == 0 and each.upper == np.inf:
        plan = np.append(np.full(least - 1, each.lower), np.inf)
        return Optimum({"intervals": plan}, 0.0, Status.NO_MAINTENANCE)

    method = _by_root if by_root else _by_tuning
    best, for_ever = method(
        policy, each, least, int(min(number.upper, limit)), number.upper > limit
    )
    periods = best.intervals.size
    if best.cost >= 1e300:
        raise ValueError(ENDLESS_REPAIRS)
    if for_ever < best.cost * (1 + _TIE) and (periods > 16 or for_ever < best.cost * (1 - _TIE)):
        return Optimum({"intervals": best.intervals}, for_ever, Status.NOT_ATTAINED)
    if periods == limit < number.upper:
        raise past_the_limit("periods", limit)

    ends = [end for end in each if 0 < end < np.inf and not each.is_fixed]
    on_a_bound = periods == number.upper or periods == least > 1
    is_free = policy.preventive_cost == 0 and number.upper == np.inf
    if best.intervals[-1] == np.inf:
        status = Status.NO_MAINTENANCE if periods == least else Status.NOT_ATTAINED
    elif is_free and 0 < best.intervals[-1] < 1e-6 * best.intervals[0]:
        status = Status.NOT_ATTAINED  # Each further PM gains something, too little to show.
    elif np.isin(best.intervals, ends).any() or (on_a_bound and not number.is_fixed):
        status = Status.AT_BOUND
    else:
        status = Status.OPTIMAL
    return Optimum({"intervals": best.intervals}, policy.cost(best.intervals), status)


def _by_root(
    policy: "SequentialPM", each: Range, least: int, most: int, unlimited: bool
) -> tuple[Found, float]:
    """The best plan, and the rate of PMs for ever if their number is unlimited."""
    for_ever, scale = np.inf, None
    for reach in sorted({min(max(size, least), most) for size in _REACHES}):
        stage = _usable(policy._stages(np.zeros(reach)), least)
        best = _solve(policy, stage, each, least)
        size = stage.factor.size
        if size < reach or (best.intervals.size < size and _only_worsens(policy, stage)):
            break
        if unlimited and scale is None:
            for_ever = _steady_rate(policy, _final_stage(policy), each)
            scale = _solve(policy, Stage(*(part[:1] for part in stage)), each, 1).cost
        if (
            scale is not None
            and best.intervals.size > 16
            and abs(best.cost - for_ever) < 1e-7 * scale
        ):
            break
    if unlimited and size < reach:
        for_ever = _steady_rate(policy, Stage(*(part[-1:] for part in stage)), each)
    return best, for_ever


def _usable(stage: Stage, least: int) -> Stage:
    """The stages up to the first whose coefficients are about to overflow."""
    fits = np.append(np.max(stage, axis=0) < 1e120, False)
    return Stage(*(part[: max(fits.argmin(), least)] for part in stage))


def _only_worsens(policy: "SequentialPM", stage: Stage) -> bool:
    """Whether each stage's hazard is sure to lie above the last, in the stages not yet seen too."""
    if isinstance(policy.effect, tuple) or policy.effect._varies:
        return False
    return bool((np.diff(stage, axis=1) >= 0).all()) and wears_out(policy.life)


def _final_stage(policy: "SequentialPM") -> Stage:
    """The limit of the stages if they have one, and otherwise the last within reach."""
    if not policy.effect._varies:
        # A constant effect is an affine map, and squaring it 60 times applies it 2 ** 60 times.
        a, alpha, beta, b = (float(part[1]) for part in policy._stages(np.zeros(2)))
        for _ in range(60):
            a, alpha, beta, b = a * a, alpha * alpha, beta + alpha * beta, a * b + b
        if np.isfinite([a, alpha, beta, b]).all():
            return Stage(*np.array([[a], [max(alpha, 1e-300)], [beta], [b]]))
    for reach in _REACHES:
        if (stage := _usable(policy._stages(np.zeros(reach)), 1)).factor.size < reach:
            break
    return Stage(*(part[-1:] for part in stage))


@np.errstate(all="ignore")
def _best_lengths(policy: "SequentialPM", stage: Stage, each: Range, rate: float) -> Array:
    """For each stage, the length that gains most when time is worth `rate`."""
    longest = min(each.upper, FAR * policy.life._median)
    hazard = (rate / policy.repair_cost - stage.shift) / np.maximum(stage.factor, 1e-300)
    options = [np.full_like(hazard, each.lower), np.full_like(hazard, longest)]
    for age in ages_at_hazard(policy.life, hazard):
        options.insert(
            1, np.clip(np.nan_to_num((age - stage.age) / stage.pace), each.lower, longest)
        )
    gains = [rate / policy.repair_cost * t - policy._repairs(stage, t) for t in options]
    return np.choose(np.argmax(gains, axis=0), options)


@np.errstate(all="ignore")
def _solve(policy: "SequentialPM", stage: Stage, each: Range, least: int) -> Found:
    """Dinkelbach's iteration, which is Newton's method for the root, over every number at once."""
    periods = np.arange(1, stage.factor.size + 1)
    lengths = np.full(periods.size, np.clip(policy.life._median, *each))
    lengths[1:] = each.lower
    best = Found(lengths[:least], np.inf)
    for _ in range(1000):
        repairs = np.cumsum(policy._repairs(stage, lengths))
        rates = np.nan_to_num(policy._rate(repairs, np.cumsum(lengths), periods), nan=np.inf)
        number = least + int(rates[least - 1 :].argmin())
        before = best.cost
        if rates[number - 1] <= before * (1 + 1e-14):
            best = Found(lengths[:number], float(rates[number - 1]))
        if (
            not best.cost < before * (1 - 1e-14)
            or policy.repair_cost == 0 == each.lower - each.upper
        ):
            break
        lengths = _best_lengths(policy, stage, each, best.cost)
    return _or_endless(policy, best, each, least, policy._endless_rate(stage))


def _or_endless(
    policy: "SequentialPM", best: Found, each: Range, least: int, rates: Array
) -> Found:
    """`best`, unless it is as cheap to let one of the stages last for ever."""
    number = least + int(rates[least - 1 :].argmin())
    if each.upper < np.inf or rates[number - 1] > best.cost * (1 + _TIE):
        return best
    return Found(np.append(np.full(number - 1, each.lower), np.inf), float(rates[number - 1]))


@np.errstate(all="ignore")
def _steady_rate(policy: "SequentialPM", stage: Stage, each: Range) -> float:
    """The best rate if every period is in the one given stage, and the replacement never comes."""
    if each.upper == np.inf and (stage.factor[0] == 0 or stage.pace[0] <= 1e-300):
        # The hazard is flat, so the periods are as long as we please and their PMs cost nothing.
        flat = stage.hazard(policy._baseline, 0) if stage.factor[0] else stage.shift
        return policy.repair_cost * float(flat[0])

    def rate(lengths: Array) -> Array:
        return _per_period(policy, policy._repairs(stage, lengths), lengths)

    return _lowest(policy, rate, each)


def _per_period(policy: "SequentialPM", repairs: Array, lengths: Array) -> Array:
    return policy._rate(FAR * repairs, FAR * lengths, FAR)


def _lowest(policy: "SequentialPM", rate: Function, each: Range) -> float:
    """The minimum of a rate over one length, on ever finer grids."""
    ages = telling_ages(policy.life)
    grid = np.unique(np.clip([*ages[:: 1 + ages.size // 100], ages[-1]], *each))
    for _ in range(7):
        rates = np.nan_to_num(rate(grid), nan=np.inf)
        at = int(rates.argmin())
        grid = np.geomspace(grid[max(at - 1, 0)], grid[min(at + 1, grid.size - 1)], 33)
    return float(rates[at])


@np.errstate(all="ignore")
def _by_tuning(
    policy: "SequentialPM", each: Range, least: int, most: int, unlimited: bool
) -> tuple[Found, float]:
    @cache
    def tuned(periods: int) -> Found:
        return Found(*best_intervals(policy, periods, each))

    def cheapest(numbers: list[int]) -> int:
        lowest = min(tuned(n).cost for n in numbers)
        return next(n for n in numbers if tuned(n).cost <= lowest * (1 + _TIE))

    for_ever = _periodic_for_ever(policy, each, tuned(least).cost) if unlimited else np.inf
    ladder: list[int] = []
    for rung in np.unique(np.geomspace(least, most, 12).round().astype(int)).tolist():
        # Once the best lies well behind, only the far end can still beat it.
        is_past = len(ladder) > 3 and 3 * cheapest(ladder) < ladder[-1]
        if not is_past or (rung == most and (not unlimited or for_ever < np.inf)):
            ladder.append(rung)
    while True:
        at = ladder.index(centre := cheapest(ladder))
        left, right = ladder[max(at - 1, 0)], ladder[min(at + 1, len(ladder) - 1)]
        if max(centre - left, right - centre) <= 1 or (unlimited and centre == most):
            break
        ladder = sorted({left, (left + centre) // 2, centre, (centre + right + 1) // 2, right})
    rates = policy._endless_rate(policy._stages(np.full(most, each.lower)))
    return _or_endless(policy, tuned(centre), each, least, rates), for_ever


def _periodic_for_ever(policy: "SequentialPM", each: Range, scale: float) -> float:
    """The rate to which equal intervals settle, or infinity if they do not settle."""

    def at(period: int) -> float:
        def rate(lengths: Array) -> Array:
            stage = policy._stages(np.tile(lengths, (period, 1)))
            last = Stage(*(part[-1] for part in stage))
            return _per_period(policy, policy._repairs(last, lengths), lengths)

        return _lowest(policy, rate, each)

    earlier, later = at(1000), at(2000)
    vanishes = later <= earlier < 1e-6 * scale
    return later if vanishes or abs(later - earlier) <= 1e-6 * later else np.inf
