"""What must hold for every policy, on seeded random cases."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import stats

import offplan as op

quick = settings(
    max_examples=8, deadline=None, derandomize=True, database=None, phases=[Phase.generate]
)
TIMES = {"age", "interval", "intervals", "retry", "deadline"}
COUNTS = {"periods", "visits", "level"}


@dataclass(frozen=True)
class Case:
    """Numbers from which any policy can be built, in any units of time and money."""

    family: str
    shape: float
    failure: float
    chance: float
    factor: float
    early: float
    time: float = 1
    money: float = 1

    @property
    def life(self):
        return {
            "weibull": lambda: op.Weibull(self.shape, self.time),
            "frozen": lambda: stats.gamma(2 * self.shape, scale=self.time / 4),
            "new style": lambda: self.time * stats.Uniform(a=0.2, b=1 + self.shape),
            "failure-free": lambda: stats.weibull_min(self.shape, 0.3 * self.time, self.time),
        }[self.family]()

    @property
    def deviation(self):
        return stats.triang(0.3, -0.1 * self.early * self.time, 0.1 * self.time)

    def prices(self, **amounts):
        return {f"{name}_cost": amount * self.money for name, amount in amounts.items()}


def age(c):
    prices = c.prices(preventive=1, failure=c.failure)
    options = {"deviation": c.deviation, "discount_rate": 0.1 / c.time}
    return op.AgeReplacement(c.life, **prices, default_probability=c.chance / 2, **options)


def block(c):
    prices = c.prices(preventive=1, failure=c.failure)
    return op.BlockReplacement(c.life, **prices, default_probability=c.chance / 2)


def rescheduled(c):
    prices = c.prices(preventive=1, failure=c.failure, retry=0.2, shutdown=c.factor)
    return op.RescheduledReplacement(c.life, chance_free=stats.beta(0.5 + c.chance, 1), **prices)


def inspection(c):
    prices = c.prices(preventive=1, failure=c.failure, retry=0.2, inspection=0.05)
    wear = op.GammaWear(5 * c.shape / c.time, 1, 5 * c.shape)
    chance = stats.beta(0.5 + c.chance, 1)
    return op.RescheduledInspection(
        wear, chance_free=chance, downtime_cost=50 * c.money / c.time, **prices
    )


def sequential(c):
    effect = (
        op.Malik(c.factor - 1) if c.early < 0.3 else op.HybridEffect(c.factor, c.chance / c.time)
    )
    return op.SequentialPM(
        c.life, effect=effect, **c.prices(repair=c.failure, preventive=1, replacement=4)
    )


def periodic(c):
    prices = c.prices(repair=c.failure, preventive=1, replacement=4)
    return op.PeriodicPM(c.life, hazard_factor=c.factor, deviation=c.deviation, **prices)


def finite_horizon(c):
    prices = c.prices(repair=c.failure, preventive=1)
    return op.FiniteHorizonPM(
        c.life, horizon=2 * c.time, hazard_factor=c.factor, deviation=c.deviation, **prices
    )


def warranty(c):
    return op.WarrantyPM(
        c.life,
        age_limit=1.5 * c.time,
        usage_limit=1.5,
        usage_rate=stats.gamma(4, scale=0.25 / c.time),
        nominal_rate=1 / c.time,
        acceleration=c.chance,
        repair_cost=c.failure * c.money,
        level_costs=[0.1 * c.money, 0.3 * c.money],
        level_age_factors=[0.6, c.factor - 1],
        deviation=[-0.05 * c.early * c.time, 0.04 * c.time],
    )


BUILDERS = [age, block, rescheduled, inspection, sequential, periodic, finite_horizon, warranty]
every_policy = pytest.mark.parametrize("build", BUILDERS)
cases = st.builds(
    Case,
    family=st.sampled_from(["weibull", "frozen", "new style", "failure-free"]),
    shape=st.floats(1.5, 4),
    failure=st.floats(3, 30),
    chance=st.floats(0, 1),
    factor=st.floats(1.1, 1.8),
    early=st.floats(0, 1),
)


@every_policy
@quick
@given(case=cases, time=st.sampled_from([1e-6, 7.3, 1e8]), money=st.sampled_from([1e-7, 1e9]))
def test_no_answer_depends_on_the_units(build, case, time, money):
    best = build(case).optimize()
    converted = build(replace(case, time=time, money=money))
    unit = money if build in (finite_horizon, warranty) else money / time
    plan = {name: value * time if name in TIMES else value for name, value in best.plan.items()}
    assert converted.cost(**plan) == pytest.approx(best.cost * unit, rel=1e-7)
    found = converted.optimize()
    assert (found.cost, found.status) == (pytest.approx(best.cost * unit, rel=1e-6), best.status)


@every_policy
@quick
@given(case=cases)
def test_no_nearby_plan_is_better_and_simulation_agrees(build, case):
    policy = build(case)
    best = policy.optimize()
    rng, tried = np.random.default_rng(0), 0
    for _ in range(20):
        plan = {
            name: value + rng.integers(-1, 2)
            if name in COUNTS
            else value * rng.uniform(0.95, 1.05, np.shape(value))
            for name, value in best.plan.items()
        }
        try:
            cost = policy.cost(**plan)
        except ValueError:
            continue  # The step left the feasible plans.
        tried += 1
        assert cost >= best.cost * (1 - 1e-8)
    assert tried

    # After dozens of PMs the cost can come from delays too rare for a short simulation to see.
    plan = best.plan | ({"periods": min(best.plan["periods"], 6)} if build is periodic else {})
    if not any(np.isinf(plan.get(name, 0)).any() for name in ("interval", "intervals")):
        estimate = policy.simulate(**plan, cycles=20_000, rng=1)
        no_failure_seen = estimate.standard_error < 1e-6
        assert estimate.mean == pytest.approx(
            policy.cost(**plan), abs=4.5 * estimate.standard_error, rel=2e-3 * no_failure_seen
        )


@quick
@given(case=cases, T=st.floats(0.4, 1.2))
def test_each_model_reduces_to_its_classical_case(case, T):
    life = age(case).life
    failed, repairs = life.cdf(T), case.failure * life.cumulative_hazard(T)
    by_age = (1 + (case.failure - 1) * failed) / life.restricted_mean(T)
    by_block = (1 + case.failure * op.renewal_function(life, T)) / T
    wear = inspection(case).wear
    by_inspection = (1.05 + (case.failure - 1) * (1 - wear.survival(T))) / T
    nominal = {"acceleration": 0, "usage_limit": 1e6, "age_limit": T}
    pairs = [
        (
            replace(age(case), default_probability=0, deviation=None, discount_rate=0).cost(T),
            by_age,
        ),
        (replace(block(case), default_probability=0).cost(T), by_block),
        (replace(rescheduled(case), chance_free=1).cost(T, 1, 2), by_age),
        (replace(inspection(case), chance_free=1, downtime_cost=0).cost(T, 0, 1), by_inspection),
        (sequential(case).cost([T]), (4 + repairs) / T),
        (replace(periodic(case), deviation=None).cost(T, 1), (4 + repairs) / T),
        (
            replace(finite_horizon(case), horizon=3 * T, deviation=None, hazard_factor=1).cost(2),
            2 + 3 * repairs,
        ),
        (replace(warranty(case), **nominal).cost(0, 0), repairs),
    ]
    np.testing.assert_allclose(*np.transpose(pairs), rtol=1e-7)


PLAIN = Case("weibull", 3, 10, 0.5, 1.3, 0.5)


@every_policy
@pytest.mark.parametrize("bad", [np.nan, -1, "5"])
def test_every_argument_refuses_nonsense_by_name(build, bad):
    policy = build(PLAIN)
    for field in fields(policy):
        if (field.name, bad) != ("deviation", -1):
            with pytest.raises((TypeError, ValueError), match=field.name):
                replace(policy, **{field.name: bad})
    plan = policy.optimize().plan
    for name in plan:
        for method in (policy.cost, policy.simulate, policy.optimize):
            with pytest.raises((TypeError, ValueError), match=name):
                method(**plan | {name: bad})
    with pytest.raises(TypeError, match="prevntive_cost"):
        replace(policy, prevntive_cost=1)
    with pytest.raises(ValueError, match="cycles"):
        policy.simulate(**plan, cycles=10**12)


@pytest.mark.parametrize("build", [each for each in BUILDERS if each is not inspection])
def test_a_life_that_can_be_negative_is_told_how_to_truncate(build):
    with pytest.raises(ValueError, match=r"life can be negative.*truncate"):
        replace(build(PLAIN), life=stats.Normal(mu=1, sigma=0.2))
    truncated = stats.truncate(stats.Normal(mu=1, sigma=0.2), lb=0)
    assert np.isfinite(replace(build(PLAIN), life=truncated).optimize().cost)


@every_policy
@pytest.mark.parametrize("life", [stats.lognorm(0.3), stats.fisk(5), stats.exponweib(0.2, 5)])
def test_a_hazard_that_is_not_monotone(build, life):
    policy = build(PLAIN) if build is inspection else replace(build(PLAIN), life=life)
    best = policy.optimize()
    assert policy.cost(**best.plan) == pytest.approx(best.cost, rel=1e-12)
