"""The best age, retry interval and deadline for a `RescheduledReplacement`.

The cost jumps whenever the deadline crosses an attempt, but is smooth for a given number of
attempts. So that number is searched as an integer, and the three times are tuned for each.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from offplan import arguments
from offplan.chance import INSTANT
from offplan.numerics import Array
from offplan.policies.descent import Plan, cheapest, descend, presses_on, valleys
from offplan.policies.search import Range
from offplan.results import Optimum, Status

if TYPE_CHECKING:
    from offplan.policies.rescheduled_age import RescheduledReplacement

Box = dict[str, Range]
NEVER = Range(np.inf, np.inf)
SHORTEST_RETRY = 1e-4
_JUST_BEFORE = 1e-7


def last_attempt(age: float, retry: float, deadline: float) -> float:
    """The j of the last attempt, at age + j · retry. One that falls on the deadline is made."""
    if retry == np.inf or age == np.inf:
        return 0
    return float(np.floor((deadline - age) / retry + 1e-9))


def search(policy: "RescheduledReplacement", given: Box) -> Optimum:
    for name, allowed in given.items():
        arguments.positive_or_infinite(name, allowed.upper)
    box = {"deadline": NEVER} | given
    if box["deadline"].upper < box["age"].lower:
        raise ValueError("deadline must not come before age")

    plans = []
    if box["age"].upper == box["deadline"].upper == np.inf:
        plans.append({"age": np.inf, "retry": box["retry"].upper, "deadline": np.inf})
    parts = list(_parts(policy, box)) if box["age"].lower < np.inf else []
    for part in parts:
        if _is_instant(policy, part) or box["deadline"].upper >= policy.life._landmarks[-1]:
            plans += _without_deadline(policy, part)
    if box["deadline"].lower < np.inf and not (plans and policy.chance_free.is_certain):
        timed = [part for part in parts if not _is_instant(policy, part)]
        plans += [plan for part in timed for plan in _with_deadline(policy, part, plans)]
    if not plans:
        raise ValueError("retry is too short: the refusals would be endless")
    best = cheapest(policy._cost, plans)

    def ordered_cost(age: float, retry: float, deadline: float) -> float:
        return policy._cost(age, retry, max(age, deadline))

    at_a_floor = any(
        given[name].lower == 0 and best[name] <= floor * policy.life.mean * (1 + 1e-3)
        for name, floor in [("age", INSTANT), ("retry", SHORTEST_RETRY)]
    )
    if best["age"] == np.inf:
        status = Status.NO_MAINTENANCE
    elif at_a_floor:
        status = Status.NOT_ATTAINED
    else:
        status = Status.AT_BOUND if presses_on(ordered_cost, best, given) else Status.OPTIMAL
    return Optimum({name: best[name] for name in given}, policy._cost(**best), status)


def _parts(policy: "RescheduledReplacement", box: Box) -> Iterator[Box]:
    """Finite boxes that cover `box`, with its limits and its kink as boxes of their own."""
    mean, oldest = policy.life.mean, float(policy.life._landmarks[-1])
    age, retry = box["age"], box["retry"]
    ages = [Range(age.lower, min(age.upper, box["deadline"].upper)).within(INSTANT * mean, oldest)]
    if ages[0].lower < (first_failure := policy.life.support[0]) < ages[0].upper:
        ages.insert(0, Range(first_failure, first_failure))

    retries = [Range(retry.upper, retry.upper)]
    if not (retry.is_fixed or policy.chance_free.is_certain):
        if retry.lower == 0:
            retries.append(Range(INSTANT * mean, INSTANT * mean))
        retries.append(retry.within(SHORTEST_RETRY * mean, oldest))
    for ages_part, retries_part in product(ages, retries):
        yield {"age": ages_part, "retry": retries_part, "deadline": box["deadline"]}


def _is_instant(policy: "RescheduledReplacement", box: Box) -> bool:
    return box["retry"].upper <= INSTANT * policy.life.mean


def _grids(policy: "RescheduledReplacement", box: Box) -> tuple[Array, Array]:
    life = policy.life
    ages = life._age_at(np.geomspace(1e-4, 12, 20))
    retries = life.mean * np.geomspace(3e-3, 2, 7)
    return np.unique(np.clip(ages, *box["age"])), np.unique(np.clip(retries, *box["retry"]))


def _without_deadline(policy: "RescheduledReplacement", box: Box) -> list[Plan]:
    """The best plans whose deadline is never reached, and so is put as late as it may be."""
    endless = policy.retry_cost > 0 and policy.chance_free.expected_refusals == np.inf
    if endless and _is_instant(policy, box):
        return []
    ages, retries = _grids(policy, box)
    costs = np.array([[policy._cost(age, retry) for retry in retries] for age in ages])
    starts = [
        {"age": float(ages[i]), "retry": float(retries[costs[i].argmin()]), "deadline": np.inf}
        for i in valleys(costs.min(axis=1), most=3)
    ]
    plans = (descend(policy._cost, start, box | {"deadline": NEVER}) for start in starts)
    return [plan | {"deadline": box["deadline"].upper} for plan in plans]


def _with_deadline(policy: "RescheduledReplacement", box: Box, known: list[Plan]) -> list[Plan]:
    latest = 2 * max(box["age"].upper, float(policy.life._landmarks[-1]))
    box = box | {"deadline": box["deadline"].within(box["age"].lower, latest)}
    starts = [(plan["age"], plan["retry"]) for plan in known if plan["age"] < np.inf]
    starts += product(*_grids(policy, box))
    scanned = sorted(
        (
            _best_deadline(policy, box, age, retry)
            for age, retry in np.clip(starts, *np.transpose([box["age"], box["retry"]]))
        ),
        key=lambda found: found[0],
    )
    return [_walk(policy, box, plan) for cost, plan in scanned[:2] if cost < np.inf]


def _best_deadline(
    policy: "RescheduledReplacement", box: Box, age: float, retry: float
) -> tuple[float, Plan]:
    """The best of the deadlines just before an attempt, which one running sum prices together."""
    earliest, latest = max(age, box["deadline"].lower), box["deadline"].upper
    deadlines = [earliest, float(np.clip(1.5 * age, earliest, latest))]
    if retry < np.inf:
        times = age + retry * np.arange(min(last_attempt(age, retry, latest), 1000) + 2)
        refused = policy.chance_free.refusal_chances(times.size - 1)
        rates = policy._rates(times, refused, policy.shutdown_cost or 0)
        best = times[1 + rates.argmin()] - 1e-3 * retry
        deadlines.append(float(np.clip(best, earliest, latest)))
    plans = [
        {"age": float(age), "retry": float(retry), "deadline": float(deadline)}
        for deadline in deadlines
        if last_attempt(age, retry, deadline) < 1e5
    ]
    priced = ((policy._cost(**plan), plan) for plan in plans)
    return min(priced, key=lambda found: found[0], default=(np.inf, {}))


def _walk(policy: "RescheduledReplacement", box: Box, start: Plan) -> Plan:
    """Step the number of attempts up or down, in strides that grow while they gain."""
    best, last = start, int(last_attempt(**start))

    @cache
    def tuned(j: int) -> Plan:
        return _tune(policy, box, best, j)

    best, stride = cheapest(policy._cost, [start, tuned(last)]), 1
    while stride and best["retry"] < np.inf:
        near = [j for j in (last + stride, last - stride) if j >= 0]
        better = cheapest(policy._cost, [best, *map(tuned, near)])
        stride = stride // 2 if better is best else stride * 2
        best, last = better, int(last_attempt(**better))
    return best


def _tune(policy: "RescheduledReplacement", box: Box, near: Plan, last: int) -> Plan:
    """The best plan near `near` whose attempts are numbered 0 to `last`."""

    def slack(age: float, retry: float, deadline: float) -> list[float]:
        if retry == np.inf:
            return [(deadline - age) / age]
        after_last = (deadline - age - last * retry) / near["age"]
        return [after_last, retry / near["age"] - after_last]

    def in_its_step(plan: Plan) -> Plan:
        age, retry, deadline = plan["age"], plan["retry"], plan["deadline"]
        if retry == np.inf:
            return plan | {"deadline": max(age, deadline)}
        # Rounding must not carry the deadline over the attempt that it is meant to miss.
        margin = min(max(_JUST_BEFORE, 1e-14 * age / retry), 0.5)
        deadline = np.clip(deadline, age + last * retry, age + (last + 1 - margin) * retry)
        deadline = max(age, float(np.clip(deadline, *box["deadline"])))
        if last_attempt(age, retry, deadline) != last and deadline > age:
            steps = np.clip((deadline - age) / retry, last, last + 1 - margin)
            retry = float(np.clip((deadline - age) / steps, *box["retry"]))
        return {"age": age, "retry": retry, "deadline": deadline}

    cost = partial(policy._cost_with_attempts, count=last + 1)
    return in_its_step(descend(cost, in_its_step(near), box, slack=slack))
