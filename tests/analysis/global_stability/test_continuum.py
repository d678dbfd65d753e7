"""A second disease-free equilibrium refutes global stability, and only where no conserved total tells the two apart."""

import pytest
import sympy
from scipy.integrate import solve_ivp

import symepi
from symepi.analysis.global_stability import continuum
from tests.oracle import analysed
from tests.published import published

START = {"S": 990, "I": 10}


def second_state(results):
    """It is checked to be an equilibrium, with SymPy alone."""
    proof = results.dfe.globally_stable_below_threshold.proof
    numbers = {sympy.Symbol(name): value for name, value in (proof.values | proof.state).items()}
    numbers = dict.fromkeys(results.model.classes, 0) | numbers
    assert all(right.subs(numbers) == 0 for right in results.model.equations.values())
    return proof.state


def test_a_closed_outbreak_with_deaths():
    results = published("closed_outbreak")
    assert second_state(results)["S"] != sum(results.model.initial.values())
    values = {p: str(value) for p, value in results.dfe.globally_stable_below_threshold.counterexample.items()}
    assert symepi.analyze(symepi.load(results.model.files[0], values=values)).r0.value < 1


def test_the_second_state_has_the_same_population(tmp_path):
    results = analysed("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I", START)
    state = second_state(results)
    assert state["S"] + state["R"] == 1000 and state["R"] > 0
    symepi.write_report(results, tmp_path)
    assert "is a second equilibrium" in next(tmp_path.glob("*.tex")).read_text()


def test_the_infection_dies_out_where_nobody_returns():
    results = analysed("S' = -b*S*I; E' = b*S*I - k*E; I' = k*E - g*I; R' = g*I", START, b=0.01, k=1, g=1)
    assert "some disease-free state" in results.dfe.globally_stable_below_threshold.reason

    def rates(_, state):
        S, E, infectious = state
        return [-0.01 * S * infectious, 0.01 * S * infectious - E, E - infectious]

    assert solve_ivp(rates, (0, 60), [990, 0, 10], atol=1e-12).y[1:, -1].max() < 1e-8


def test_that_is_not_said_where_the_recovered_relapse():
    results = analysed("S' = -b*S*I; I' = b*S*I - (g + d)*I + r*L; L' = g*I - r*L; R' = d*I", START)
    assert not results.dfe.globally_stable_below_threshold.proof.dies_out


@pytest.mark.parametrize(
    "equations",
    [
        "S' = w*R - b*S*I; I' = b*S*I - g*I; R' = g*I - w*R",
        "S' = g*I - b*S*I; I' = b*S*I - g*I; C' = b*S*I",
        "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I",
    ],
)
def test_a_total_or_a_counter_makes_no_continuum(equations):
    assert continuum.attempt(analysed(equations, START).derivation) is None
