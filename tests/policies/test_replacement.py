import dataclasses

import numpy as np
import pytest
from scipy import integrate, special, stats

import offplan as op

SEAL = op.Weibull(3, 10)
either_policy = pytest.mark.parametrize(
    ("kind", "time"), [(op.AgeReplacement, "age"), (op.BlockReplacement, "interval")]
)


def make(kind, life=SEAL, p=0.0, planned=1, failure=5):
    return kind(life, preventive_cost=planned, failure_cost=failure, default_probability=p)


@pytest.mark.parametrize(
    ("shape", "p", "age", "age_cost", "interval", "block_cost"),
    [
        (2, 0.2, 5.71045529, 0.45683642, 4.34562245, 0.44921922),
        (3, 0, 5.02609582, 0.30313967, 4.84391907, 0.31799066),
        (3, 0.4, 6.04646130, 0.43871633, 2.96765725, 0.38828774),
        (3, 0.99, 6.82086357, 0.55829016, 0.05162241, 0.45678512),
        (4, 0.6, 6.60255740, 0.46052853, 1.92548341, 0.38145838),
    ],
)
def test_reference_optima(shape, p, age, age_cost, interval, block_cost):
    by_age = make(op.AgeReplacement, op.Weibull(shape, 10), p).optimize()
    by_calendar = make(op.BlockReplacement, op.Weibull(shape, 10), p).optimize()
    found = [by_age.plan["age"], by_age.cost, by_calendar.plan["interval"], by_calendar.cost]
    assert found == pytest.approx([age, age_cost, interval, block_cost], abs=1e-8)
    assert by_age.status == by_calendar.status == "optimal"


def test_age_cost_against_quadrature():
    law, age, p = stats.lognorm(0.8, scale=4), 3, 0.3
    length = p * law.mean() + (1 - p) * integrate.quad(law.sf, 0, age, epsrel=1e-12)[0]
    expected = (5 - 4 * (1 - p) * law.sf(age)) / length
    assert make(op.AgeReplacement, law, p).cost(age) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("p", [0, 0.5, 0.99, 0.9999])
@pytest.mark.parametrize("interval", [1e-3, 0.7, 40])
def test_block_cost_against_the_closed_form_for_a_gamma_lifetime(p, interval):
    decay = np.exp(-2 * interval)
    failures = interval / (2 * (1 - p)) - 1 / 4 + (1 - p) * decay / (1 - p * decay) / 4
    expected = (1 + 5 * failures) * (1 - p) / interval
    cost = make(op.BlockReplacement, stats.gamma(2), p).cost(interval)
    assert cost == pytest.approx(expected, rel=1e-9)


@either_policy
@pytest.mark.parametrize("p", [0, 0.6])
@pytest.mark.parametrize(
    "life",
    [
        op.Weibull(4, 10),
        op.Weibull(20, 10),
        stats.lognorm(0.5),
        stats.expon(2),
        stats.Mixture([stats.Uniform(a=1, b=1.5), stats.Uniform(a=6, b=7)], weights=[0.1, 0.9]),
    ],
)
def test_no_plan_on_a_fine_grid_beats_the_optimum(kind, time, life, p):
    policy = make(kind, life, p)
    best = policy.optimize()
    assert policy.cost(**best.plan) == best.cost
    grid = policy.life.mean * np.geomspace(0.01, 2, 1500)
    assert best.cost <= policy.cost(**{time: grid}).min() * (1 + 1e-12)


def test_block_finds_a_later_minimum_when_it_is_the_lower():
    early_or_late = stats.Mixture(
        [stats.Uniform(a=1, b=1.2), stats.Uniform(a=8, b=9)], weights=[0.15, 0.85]
    )
    policy = make(op.BlockReplacement, early_or_late)
    first = policy.optimize(bounds={"interval": (0.5, 1.15)})
    assert first.status == "optimal"
    assert policy.optimize().plan["interval"] == pytest.approx(8)
    assert policy.optimize().cost < first.cost


@either_policy
@pytest.mark.parametrize(
    "setting",
    [
        {"life": op.Weibull(1, 10)},
        {"life": op.Weibull(0.8, 10)},
        {"life": stats.gamma(2), "failure": 2},
        {"planned": 5},
        {"failure": 0},
        {"p": 1},
    ],
)
def test_when_no_plan_pays(kind, time, setting):
    policy = make(kind, **setting)
    best = policy.optimize()
    assert (best.status, best.plan) == ("no_maintenance", {time: np.inf})
    assert best.cost == pytest.approx(policy.failure_cost / policy.life.mean, rel=1e-14)


@either_policy
def test_free_replacements_have_no_best_time(kind, time):
    best = make(kind, planned=0).optimize()
    assert best.status == "not_attained"
    assert 0 < best.plan[time] < 1e-9
    assert best.cost == pytest.approx(0, abs=1e-15)


@either_policy
def test_bounds_and_fixed_plans(kind, time):
    policy = make(kind)
    for bounds, expected in [((1, 3), 3), ((7, 9), 7), ((7, np.inf), 7), ((0, 1e-3), 1e-3)]:
        best = policy.optimize(bounds={time: bounds})
        assert (best.status, best.plan) == ("at_bound", {time: expected})
    assert policy.optimize(bounds={time: (1, 9)}).cost == pytest.approx(policy.optimize().cost)
    assert policy.optimize(**{time: 2}).cost == policy.cost(2)


@either_policy
@pytest.mark.parametrize(("p", "plan"), [(0, 5), (0.4, 3), (0.95, 1), (1, 3), (0.4, np.inf)])
def test_simulation_agrees(kind, time, p, plan):
    policy = make(kind, p=p)
    estimate = policy.simulate(**{time: plan}, rng=1)
    assert (
        abs(estimate.mean - policy.cost(plan)) < 4 * estimate.standard_error < 0.02 * estimate.mean
    )


def test_availability():
    policy = make(op.AgeReplacement, p=0.4)
    up = 10 * special.gamma(4 / 3) * (0.4 + 0.6 * special.gammainc(1 / 3, 0.125))
    down = 1 - 0.9 * 0.6 * np.exp(-0.125)
    found = policy.availability(age=5, preventive_downtime=0.1, failure_downtime=1)
    assert found == pytest.approx(up / (up + down), rel=1e-12)


@either_policy
def test_plans_broadcast(kind, time):
    policy = make(kind, p=0.3)
    costs = policy.cost([[1, 2], [3, np.inf]])
    assert costs.shape == (2, 2)
    assert costs[1, 0] == pytest.approx(policy.cost(3), rel=1e-14)
    assert type(policy.cost(3)) is float


@either_policy
def test_policies_are_immutable(kind, time):
    with pytest.raises(dataclasses.FrozenInstanceError):
        make(kind).failure_cost = 2


@either_policy
def test_errors_name_the_argument(kind, time):
    policy = make(kind)
    for name, call in [
        ("preventive_cost", lambda: make(kind, planned=-1)),
        ("failure_cost", lambda: make(kind, failure=np.nan)),
        ("default_probability", lambda: make(kind, p=40)),
        ("life", lambda: make(kind, stats.pareto(0.9))),
        ("failure_costs", lambda: kind(SEAL, preventive_cost=1, failure_costs=5)),
        (time, lambda: policy.cost(0)),
        (time, lambda: policy.cost([1, np.nan])),
        (time, lambda: policy.optimize(**{time: 0})),
        (time, lambda: policy.optimize(**{time: 1}, bounds={time: (1, 2)})),
        ("bounds", lambda: policy.optimize(bounds={time: (3, 2)})),
        ("bounds", lambda: policy.optimize(bounds={"when": (1, 2)})),
        ("cycles", lambda: policy.simulate(1, cycles=10**12)),
        ("rng", lambda: policy.simulate(1, rng="seed")),
    ]:
        with pytest.raises((TypeError, ValueError), match=name):
            call()
