"""What is proved in place of a statement, against eigenvalues and simulation that use none of the engine."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from scipy.optimize import root

import symepi
from symepi.analysis.structure.mechanisms import mechanisms
from tests.published import FOLDER, published


class Flow:
    """A model's right sides and their Jacobian, in floating point."""

    def __init__(self, model):
        self.classes = list(model.classes)
        self.names = [p.symbol.name for p in model.parameters]
        arguments = [self.classes, [p.symbol for p in model.parameters]]
        rights = sympy.Matrix([model.equations[x] for x in self.classes])
        self._rights = sympy.lambdify(arguments, list(rights), dummify=True)
        self._jacobian = sympy.lambdify(arguments, rights.jacobian(self.classes), dummify=True)

    def rights(self, state, values):
        return self._rights(state, [values[name] for name in self.names])

    def growth(self, state, values):
        return np.linalg.eigvals(self._jacobian(state, [values[name] for name in self.names])).real.max()

    def limit(self, start, values):
        solution = solve_ivp(
            lambda _, x: self.rights(x, values), (0, 2e4), start, method="LSODA", rtol=1e-8, atol=1e-11
        )
        return solution.y[:, -1]


def of_kind(statement, kind):
    return [theorem for theorem in statement.partial if theorem.kind == kind]


def constants(case):
    return {p.name: float(value) for p, value in case.set.items()}


def mechanisms_of(equations):
    steps = symepi.analyze(symepi.from_equations(equations)).derivation
    occupied = [x for x, value in steps.free.state.items() if value]
    found = mechanisms(steps.graph, steps.transmission, occupied)
    return {each.name: {p.name: value for p, value in each.off.items()} for each in found}


def test_mechanisms_are_found_by_their_place_and_not_by_name():
    found = mechanisms_of("""
        A' = q1 - q2*A*D/(1 + q3*D) - (q4 + q5)*A + q6*B + q7*F
        B' = q5*A - (1 - q8)*q2*B*D/(1 + q3*D) - (q4 + q6)*B
        C' = q2*(A + (1 - q8)*B + q9*F)*D/(1 + q3*D) - (q4 + q10)*C + q11*D
        D' = q10*C - (q4 + q11 + q12 + q13)*D
        F' = q13*D - q9*q2*F*D/(1 + q3*D) - (q4 + q7)*F
    """)
    assert found == {
        "disease deaths": {"q12": 0},
        "waning immunity": {"q6": 0, "q7": 0},
        "reinfection": {"q9": 0},
        "relapse": {"q11": 0},
        "vaccine failure": {"q8": 1},
        "saturation": {"q3": 0},
    }


def test_the_only_death_rate_of_a_class_is_no_mechanism():
    assert mechanisms_of("x' = s - d*x - b*x*v \n y' = b*x*v - a*y \n v' = k*y - u*v") == {}


def test_a_special_case_keeps_its_infection():
    """Without waning this closed population has no endemic state, and every theorem about one would be empty."""
    model = symepi.from_equations("""
        S' = w*Q - b*S*I
        I' = b*S*I - g*I
        R' = g*I - v*R
        P' = v*R - v*P
        Q' = v*P - w*Q
    """)
    statement = symepi.analyze(model).endemic.globally_stable_above_threshold
    assert statement.status != "proved"
    assert of_kind(statement, "special_case") == []


@pytest.mark.parametrize("name", ["tb_standard", "sairs_vaccination", "two_patch_travel"])
def test_solutions_converge_in_a_globally_stable_special_case(name):
    results = published(name)
    (case, *_) = of_kind(results.endemic.globally_stable_above_threshold, "special_case")
    flow, random = Flow(results.model), np.random.RandomState(0)
    for _ in range(5):
        values = {p: 10 ** random.uniform(-1, 0) for p in flow.names} | constants(case)
        values |= {p: 30 * values[p] for p in flow.names if p.startswith("beta")}
        first, second = (flow.limit(10 ** random.uniform(-2, 1, len(flow.classes)), values) for _ in range(2))
        assert first == pytest.approx(second, rel=1e-4, abs=1e-7)
        assert flow.growth(first, values) < 0


@pytest.mark.parametrize("name", ["seiahrs", "quarantine_waning"])
def test_an_oscillation_needs_waning(name):
    results = published(name)
    statement = results.endemic.stable_above_threshold
    (case,) = of_kind(statement, "special_case")
    assert (statement.status, case.without) == ("refuted", ("waning immunity",))
    assert statement.instead.endswith("needs waning immunity.")
    flow, random = Flow(results.model), np.random.RandomState(0)
    endemic = 0
    for _ in range(8):
        values = {p: 10 ** random.uniform(-2, 0) for p in flow.names} | {"beta": 30} | constants(case)
        near = flow.limit(np.ones(len(flow.classes)), values)
        state = root(flow.rights, near, args=(values,)).x
        endemic += state.min() > 1e-6
        assert flow.growth(state, values) < 0
    assert endemic >= 4


def test_a_backward_bifurcation_names_its_cause():
    backward = published("tb_standard").bifurcation.backward_possible
    assert backward.instead.endswith("A backward bifurcation needs reinfection.")


def test_a_condition_holds_at_its_example():
    results = published("svirs_conserved")
    (condition,) = of_kind(results.dfe.globally_stable_below_threshold, "condition")
    values = {sympy.Symbol(p): sympy.Rational(x) for p, x in condition.example.items()}
    assert all(results.expand(formula).xreplace(values) > 0 for formula in condition.positive)
    assert results.expand(results.r0.formula).xreplace(values) < 1


def test_the_stable_ranges_end_where_the_eigenvalues_cross():
    given = {"Lambda": 2, "beta": 9.5, "c": 5, "mu": 0.8, "p": 0.9, "k": 0.7, "sigma": 1, "r": 1, "d": 20}
    model = symepi.load(FOLDER / "tb_standard.toml", values=given)
    first, last = of_kind(symepi.analyze(model).endemic.stable_above_threshold, "along")
    assert (first.r0[0], last.r0[1]) == (1, None)

    def growth(r0):
        """R0 = k beta c/((k + mu)(r + d + mu)). Newton's method follows the state down from R0 = 1.5."""
        flow, state = Flow(model), None
        for step in np.linspace(1.5, r0, 200):
            values = given | {"beta": step * 1.5 * 21.8 / 3.5}
            state = flow.limit(np.ones(4), values) if state is None else root(flow.rights, state, args=(values,)).x
        return flow.growth(state, values)

    assert growth(first.r0[1] - 1e-3) < 0 < growth(first.r0[1] + 1e-3)
    assert growth(last.r0[0] + 1e-3) < 0 < growth(last.r0[0] - 1e-3)


def test_nothing_is_claimed_near_a_threshold_that_can_be_backward():
    assert of_kind(published("tb_standard").endemic.stable_above_threshold, "near_threshold") == []
    assert of_kind(published("seiahrs").endemic.stable_above_threshold, "near_threshold") != []


def test_the_json_lists_them_for_statements_that_are_not_proved():
    endemic = symepi.to_json(published("sairs_vaccination"), only=["endemic"])["endemic"]
    assert "partial" not in endemic["unique_above_threshold"]
    case = endemic["globally_stable_above_threshold"]["partial"][0]
    assert (case["kind"], case["set"]) == ("special_case", {"gamma": 0})


def test_a_backward_bifurcation_is_found_without_a_formula_for_it():
    """At the example, an endemic state lies beside a stable disease-free one."""
    results = published("malaria_logistic")
    assert results.bifurcation.backward_possible.status == "proved"
    example = results.dfe.globally_stable_below_threshold.counterexample
    there = symepi.analyze(
        symepi.load(FOLDER / "malaria_logistic.toml", values={p: str(x) for p, x in example.items()})
    )
    flow, values = Flow(results.model), {p: float(Fraction(x)) for p, x in example.items()}
    assert flow.growth([there.dfe.values[x.name] for x in flow.classes], values) < 0
    state = np.array([there.endemic.points[0].values[x.name] for x in flow.classes])
    assert state.min() > 0
    assert flow.rights(state, values) == pytest.approx(np.zeros(len(state)), abs=1e-8 * state.max())
