"""Endemic states of models beyond the reference ones. Expected values are derived independently."""

import math
import pickle
from fractions import Fraction

import pytest
from pytest import approx

import symepi
from tests.oracle import analysed, evaluate

SIR = "S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I"


def states(results):
    return [dict(point.values) for point in results.endemic.points]


@pytest.mark.parametrize(
    ("equations", "values", "expected"),
    [
        ("I' = b*I*(1 - I) - g*I", {"b": 4, "g": 1}, [{"I": 0.75}]),
        ("x' = a*y*(1 - x) - x; y' = a*x*(1 - y) - y", {"a": 2}, [{"x": 0.5, "y": 0.5}]),
        # I^2 - I + 3/16 = 0, although R0 = 0
        ("S' = 1 - b*S*I^2 - S; I' = b*S*I^2 - I", {"b": "16/3"}, [{"S": 0.75, "I": 0.25}, {"S": 0.25, "I": 0.75}]),
        # the two meet
        ("S' = 1 - b*S*I^2 - S; I' = b*S*I^2 - I", {"b": 4}, [{"S": 0.5, "I": 0.5}]),
        # with and without an immune response
        (
            "S' = 1 - 4*S*I - S; I' = 4*S*I - I - I*Z; Z' = 4*I*Z - Z",
            {},
            [{"S": 0.5, "I": 0.25, "Z": 1}, {"S": 0.25, "I": 0.75, "Z": 0}],
        ),
        # superinfection lets the two strains coexist
        (
            "S' = 1 - 4*S*I - S*J - S; I' = 4*S*I - I - 4*I*J; J' = S*J + 4*I*J - 2*J",
            {},
            [{"S": 4 / 11, "I": 9 / 22, "J": 5 / 44}, {"S": 0.25, "I": 0.75, "J": 0}],
        ),
        # a value of 0 lowers the polynomial's degree
        ("S' = 1 - 4*S*I - S; I' = 4*S*I - I - r*I/(1 + I)", {"r": 0}, [{"S": 0.25, "I": 0.75}]),
    ],
)
def test_exact_points(equations, values, expected):
    results = analysed(equations, **values)
    assert states(results) == [approx(state) for state in expected]
    assert results.endemic.is_complete


def test_stability_at_a_fold_is_undecided():
    assert analysed("S' = 1 - 4*S*I^2 - S; I' = 4*S*I^2 - I").endemic.points[0].stable is None


def test_two_forces_that_both_stay_nonlinear_give_a_resultant():
    results = analysed(
        "S' = 1 - b*S*I/(S + I + V) - 2*S; V' = S - b*V*I/(2*(S + I + V)) - V; "
        "I' = b*(S + V/2)*I/(S + I + V) - 2*I - r*I/(1 + I)",
        b=9,
        r=1,
    )
    data = symepi.to_json(results, only=["endemic"])
    (point,), polynomial = states(results), data["endemic"]["polynomial"]
    known = point | {"b": 9, "r": 1}
    assert [evaluate(str(right), known) for right in results.model.equations.values()] == approx([0] * 3)
    u = evaluate(polynomial["force"] or polynomial["variable"], known)
    terms = [evaluate(c, known, data["abbreviations"]) * u**n for n, c in enumerate(polynomial["coefficients"][::-1])]
    assert abs(sum(terms)) < 1e-12 * max(terms)


def test_a_model_that_is_not_rational_gets_numerical_points():
    """S = exp(I)/b and S + I = 1, which I = 1/2 solves for b = 2 sqrt(e)."""
    results = analysed("S' = 1 - b*exp(-I)*S*I - S; I' = b*exp(-I)*S*I - I", b=2 * math.exp(0.5))
    (point,) = results.endemic.points
    assert (dict(point.values), point.stable, point.numerical) == (approx({"S": 0.5, "I": 0.5}), True, True)
    assert results.endemic.is_complete is False and any("numerical search" in w for w in results.warnings)
    assert results.endemic.stable_above_threshold.status == "proved"


def test_many_groups_get_numerical_points():
    """Groups whose contact rates all add up to 4 behave as one."""
    force = " + ".join(f"b{{n}}{j}*I{j}" for j in range(5))
    equations = "; ".join(
        f"S{n}' = 1 - ({force})*S{n} - S{n}; I{n}' = ({force})*S{n} - I{n}".format(n=n) for n in range(5)
    )
    results = analysed(equations, **{f"b{n}{j}": 2.4 if n == j else 0.4 for n in range(5) for j in range(5)})
    assert states(results) == [approx({f"{x}{n}": size for n in range(5) for x, size in (("S", 0.25), ("I", 0.75))})]
    assert results.endemic.points[0].numerical and results.bifurcation.direction == "forward"


def test_a_numerical_fold():
    """b (1 - I) exp(3 I) = 1 has a double root at I = 2/3."""
    found = analysed("I' = b*exp(3*I)*I*(1 - I) - I", b=0.9).bifurcation
    assert (found.direction, found.critical_r0, found.fold.numerical) == ("backward", approx(3 / math.e**2), True)


def test_a_continuum_of_endemic_states_is_not_listed():
    results = analysed("S' = 1 - a*S*I - b*S*J - S; I' = a*S*I - I; J' = b*S*J - J", a=2, b=2)
    assert results.endemic.points is None and any("continuum" in warning for warning in results.warnings)


def test_a_closed_epidemic_has_no_endemic_state():
    results = symepi.analyze(symepi.load("sir"))
    assert (results.endemic.points, results.endemic.unique_above_threshold.status) == ((), "refuted")
    assert (results.bifurcation.direction, results.bifurcation.backward_possible.status) == (None, "refuted")


def test_each_strain_has_its_branch():
    endemic = symepi.analyze(symepi.load("two_strain")).endemic
    assert endemic.polynomial is None
    assert [branch.classes for branch in endemic.branches] == [("S", "I1", "R"), ("S", "I2", "R")]


def test_the_centre_manifold_coefficients():
    """At b = g + m, with w = (-b/m, 1) and v = (0, 1): a = 2 b w_S and b = S = 1."""
    results = analysed(SIR, b=1, g=3, m=2)
    found = results.bifurcation
    assert (found.parameter, found.threshold.value, found.a.value, found.b.value) == ("b", 5, -25, 1)
    assert results.expand(found.a.formula).subs({"b": 5, "g": 3, "m": 2}) == -25


def test_the_bifurcation_parameter_is_a_transmission_rate():
    equations = "S' = L - (1 - e)*beta*S*(I + eta*A) - m*S; A' = (1 - e)*beta*S*(I + eta*A) - s*A; I' = s*A - g*I"
    assert analysed(equations).bifurcation.parameter == "beta"


def test_a_counterexample_respects_the_ranges():
    """Reinfection at p times the rate of first infection gives a backward bifurcation only if p > 1."""
    equations = "S' = m - b*S*I - m*S\nI' = b*(S + p*R)*I - (g + m)*I\nR' = g*I - p*b*R*I - m*R"
    bounded, free = (
        symepi.analyze(symepi.from_equations(equations, parameters={"m": {}, "b": {}, "g": {}, "p": p})).bifurcation
        for p in ({"max": 1}, {})
    )
    assert (bounded.backward_possible.status, free.backward_possible.status) == ("refuted", "proved")
    example = free.backward_possible.example
    assert example["p"] > 1 + Fraction(example["m"], example["g"])


def test_past_the_budget_the_rest_still_appears():
    stages = "; ".join(f"I{n}' = g{n - 1}*I{n - 1} - g{n}*I{n}" for n in range(1, 12))
    model = f"S' = 1 - b*S*I11 - S + g11*I11/200; I0' = b*S*I11 - g0*I0; {stages}"
    data = symepi.to_json(analysed(model), only=["endemic", "r0"])
    assert data["r0"]["formula"] == "b/g11" and data["endemic"]["unique_above_threshold"]["status"] == "proved"
    statement = data["endemic"]["stable_above_threshold"]
    assert statement["status"] == "undecided" and "past its budget" in statement["reason"]


def test_results_with_proofs_can_be_pickled():
    results = symepi.analyze(symepi.load("leaky_vaccine"))
    data = symepi.to_json(results)
    assert symepi.to_json(pickle.loads(pickle.dumps(results))) == data


def test_no_warning_that_the_recovered_are_absent_without_disease():
    equations = "S' = 1 - b*S*I - S + R; I' = b*(S + R/2)*I - 2*I; R' = I - b*R*I/2 - 2*R"
    assert analysed(equations, b=3).warnings == ()
