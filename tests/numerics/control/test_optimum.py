import pickle

import numpy as np
import pytest

import symepi
from symepi.analysis.control.infection import Infection
from symepi.analysis.control.pontryagin import Conditions
from symepi.numerics.control.dynamics import compiled
from symepi.numerics.control.effectiveness import Strategy, with_ratios
from symepi.numerics.control.runge_kutta import course_of, gradient_of
from symepi.numerics.control.setting import equations_of
from tests.control_problems import TWO_CONTROLS, Oracle, changed, random_problem, through
from tests.oracle import from_spec


def optimum(folder, spec, **options):
    return symepi.optimal_control(from_spec(folder, spec, **options), only="optimum")


def test_the_least_cost_of_two_controls(tmp_path):
    model = pickle.loads(pickle.dumps(from_spec(tmp_path, TWO_CONTROLS)))
    found = symepi.optimal_control(model)
    assert found.cost == pytest.approx(1024.26, rel=1e-5) and found.cost_without == pytest.approx(10702.05, rel=1e-5)
    assert found.solution.converged and not found.warnings
    assert {row.controls for row in found.strategies} == {("u1",), ("u2",), ("u1", "u2")}

    # With the infections for a cost, the oracle counts them; with the controls' part, what is spent.
    controls = through(found.solution.times, found.solution.controls.values())
    counter = Oracle(from_spec(tmp_path, changed(("I + B1/2*u1^2 + B2/2*u2^2", "beta*S*I"))))
    spender = Oracle(from_spec(tmp_path, changed(('"I + ', '"'))))
    both = found.strategies[-1]
    assert both.averted == pytest.approx(counter.cost(lambda _: [0, 0]) - counter.cost(controls), rel=1e-5)
    assert both.spent == pytest.approx(spender.cost(controls), rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_gradient_of_the_steps_equals_finite_differences(tmp_path, seed):
    dynamics = compiled(equations_of(Conditions(from_spec(tmp_path, random_problem(seed))), Infection()))
    draw = np.random.default_rng(seed)
    times = np.linspace(0, 1, 41) ** 1.3 * dynamics.until
    controls, direction = draw.uniform(0.1, 0.5, (41, 2)), draw.normal(size=(41, 2))
    gradient, _ = gradient_of(dynamics, course_of(dynamics, times, controls))
    above, below = (course_of(dynamics, times, controls + step * direction).cost for step in (1e-5, -1e-5))
    assert (gradient * direction).sum() == pytest.approx((above - below) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("seed", range(10, 15))
def test_no_perturbation_within_the_bounds_lowers_the_cost(tmp_path, seed):
    found = optimum(tmp_path, random_problem(seed))
    oracle, solution = Oracle(found.conditions.model), found.solution
    best = np.array(list(solution.controls.values()))
    assert solution.converged
    assert oracle.cost(through(solution.times, best), 1e-8) == pytest.approx(found.cost, rel=1e-5)
    low, high = np.array(list(oracle.problem.bounds.values()), dtype=float).T[:, :, None]
    draw = np.random.default_rng(seed)
    for size in (0.2, -0.03):
        wave = np.sin(draw.uniform(0, 1, (2, 1)) * solution.times + draw.uniform(0, 6, (2, 1)))
        perturbed = np.clip(best + size * wave, low, high)
        assert oracle.cost(through(solution.times, perturbed), 1e-8) > found.cost * (1 - 1e-6)


def test_it_converges_where_a_sweep_oscillates(tmp_path):
    found = optimum(tmp_path, TWO_CONTROLS)
    dynamics = compiled(equations_of(found.conditions, Infection()))
    times, controls, costs = np.linspace(0, 60, 201), np.zeros((201, 2)), []
    for _ in range(30):
        course = course_of(dynamics, times, controls)
        controls = np.clip(gradient_of(dynamics, course)[1] * course.states[:, :2] / [500, 1000], 0, [0.1, 0.5])
        costs.append(course.cost)
    assert abs(costs[-1] - costs[-2]) > 0.01 * found.cost
    assert found.solution.converged and found.cost < min(costs)


@pytest.mark.parametrize(
    "changes",
    [
        [("gamma = 0.1", "gamma = 20"), ("0.0005", "0.024"), ("until = 60", "until = 20")],
        [("[0, 0.5]", "[0, 20]")],
        [("B2/2*u2^2", "-10*log(1 - 2*u2)")],
    ],
)
def test_fast_rates_wide_bounds_and_a_barrier(tmp_path, changes):
    found = optimum(tmp_path, changed(*changes))
    controls = through(found.solution.times, found.solution.controls.values())
    assert found.solution.converged and found.cost < found.cost_without
    assert Oracle(found.conditions.model).cost(controls) == pytest.approx(found.cost, rel=1e-4)


def test_a_descent_that_is_cut_short_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("symepi.numerics.control.descent._RESTARTS", 0)
    found = optimum(tmp_path, TWO_CONTROLS)
    assert not found.solution.converged and "did not converge" in found.warnings[0]


def test_a_switch_with_a_known_time(tmp_path):
    """The adjoint is 1 - exp(t - T) while u = 0, so u falls from 1 to 0 where that is 1/2."""
    spec = """equations = "x' = 1 - x - u"
    initial = { x = 1 }
    control = { bounds = { u = [0, 1] }, minimise = "x + u/2", until = 3 }"""
    found = optimum(tmp_path, spec)
    switch = 3 - np.log(2)
    cost = 3 - switch / 2 + (1 - np.exp(-switch)) / 2
    assert found.cost == pytest.approx(cost, rel=2e-5) and found.solution.converged


def test_ratios_leave_out_what_is_dominated():
    points = {"a": (10, 100), "b": (20, 400), "c": (30, 450), "d": (25, 500), "e": (-1, 5)}
    rows = with_ratios([Strategy((name,), 0, spent, averted, True) for name, (averted, spent) in points.items()])
    ratios = [(row.controls[0], row.acer, row.icer) for row in rows]
    assert ratios == [("e", None, None), ("a", 10, 10), ("b", 20, None), ("d", 20, None), ("c", 15, 17.5)]
